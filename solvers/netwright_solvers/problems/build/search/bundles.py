"""The ways to raise the flow next, for one crew that never waits.

Until the flow rises the order of work makes no difference, so a best schedule is a chain of bundles: the
unbuilt jobs along an augmenting path, with those that they wait for. `expand` lists a state's bundles by
walking such paths from the source, each step out of the nodes that the step before it reached.
"""

from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.engines.arcs import Arcs
from netwright_solvers.engines.arrays import Flags2
from netwright_solvers.engines.kernels import entry_point, kernel
from netwright_solvers.engines.paths import FAR, shortest_paths
from netwright_solvers.problems.build.graph import SINK, SOURCE
from netwright_solvers.problems.build.model.programme import Programme, Terms
from netwright_solvers.problems.build.search.max_flow import Flow, Residual, flow_with, send

STEPS_FOR_A_PLAN = 300
"""The most steps from one state, where no proof is sought."""

RISING_PERIODS = 8
"""For so many periods a completion bound follows the flow as it rises towards the ceilings."""


class Bounds(NamedTuple):
    """What the completion bounds are made of. Arrays by period end one past the last period that counts."""

    worth: Floats
    ceiling: Floats
    """By period, a flow that no schedule exceeds."""
    remainder: Floats
    """By period, what the ceilings from then on add up to."""
    size: Floats
    """By job, the most that a bundle with it adds to the flow."""
    rate: float
    """The most that the flow can grow for each period of work."""
    length: Ints
    """By job, its duration; or 0 where a bundle might count it twice."""
    dominator: Ints
    """By job, one that must be built first; or -1."""
    backward: Arcs
    """The residual network reversed, with its arcs for links."""


class Found(NamedTuple):
    """Room for the states that `expand` finds: each has its jobs `built` at `time`, and `gained` until then."""

    built: Flags2
    time: Ints
    flow: Ints
    gained: Floats
    bound: Floats
    rank: Floats


class BeamFilter(NamedTuple):
    """Which states to keep."""

    allowed: Flags
    cutoff: float
    """A state whose bound is no higher is dropped."""
    floor: Floats
    """By period, the rank that a state must exceed."""
    lookahead: int
    """A state's rank is its bound, and its flow for this many periods more."""
    detour: int
    """How much more work than the quickest a bundle may take."""
    most_steps: int
    """The most steps to take from one state."""


def bounds_of(programme: Programme, residual: Residual, worth: Floats, ceiling: Floats) -> Bounds:
    terms, jobs = programme.terms, programme.instance.jobs
    size = np.bincount(programme.network.job + 1, programme.network.capacity, len(jobs) + 1)[1:].astype(
        np.float64
    )
    length = terms.duration * np.array([len(job.links) == 1 for job in jobs], np.bool_)
    length[terms.after] = 0
    first, head, mate = residual[:3]
    return Bounds(
        worth=worth,
        ceiling=ceiling,
        remainder=np.cumsum((ceiling * -np.diff(worth, append=0.0))[::-1])[::-1].copy(),
        size=np.full(len(jobs), np.inf) if len(terms.after) else size,
        rate=float((size / terms.duration.clip(1)).max(initial=0.0)),
        length=length,
        dominator=programme.dominator,
        backward=Arcs(first, head[mate], head, mate, np.zeros(len(mate), np.bool_)),
    )


def room_for(states: int, jobs: int) -> Found:
    whole, real = np.empty((2, states), np.int64), np.empty((3, states))
    return Found(np.empty((states, jobs), np.bool_), whole[0], whole[1], real[0], real[1], real[2])


@kernel
def completion_bound(
    worth: Floats, ceiling: Floats, remainder: Floats, rate: float, time: int, flow: float
) -> float:
    """The most that can be gained from `time` on, with this flow at that time."""
    total, stop = 0.0, min(time + RISING_PERIODS, len(worth) - 1)
    while time < stop and flow < ceiling[time]:
        total += flow * (worth[time] - worth[time + 1])
        time, flow = time + 1, flow + rate
    most: float = total + remainder[time]
    return most


@kernel
def work_to_sink(residual: Residual, bounds: Bounds, spare: Ints, built: Flags, allowed: Flags) -> Ints:
    """For each node, the least work that an augmenting path from there still needs."""
    weight, usable = np.empty_like(spare), np.empty(len(spare), np.bool_)
    for arc in range(len(spare)):
        job = residual.job[arc]
        unbuilt = job >= 0 and allowed[job] and not built[job]
        weight[arc], usable[arc] = bounds.length[job] if unbuilt else 0, unbuilt or spare[arc] > 0
    work: Ints = shortest_paths(bounds.backward, weight, usable, SINK, FAR)[0]
    return work


@kernel
def take(terms: Terms, job: int, built: Flags, bundle: Ints, size: int) -> tuple[int, int]:
    """Add a job and those that it waits for. Gives the bundle's size and their work, or FAR if two clash."""
    done, work = size, 0
    built[job], bundle[size] = True, job
    size += 1
    while done < size:
        job = bundle[done]
        done += 1
        work += terms.duration[job]
        for place in range(terms.rival_first[job], terms.rival_first[job + 1]):
            if built[terms.rivals[place]]:
                return size, FAR
        for place in range(terms.after_first[job], terms.after_first[job + 1]):
            if not built[terms.after[place]]:
                built[terms.after[place]], bundle[size] = True, terms.after[place]
                size += 1
    return size, work


@kernel
def spread(residual: Residual, flow: Flow, built: Flags, seen: Flags, reached: Ints, size: int) -> int:
    """Reach all that can be reached if the flow also had these jobs; gives how many nodes that makes."""
    spare, state, done = flow.spare, flow.built, 0
    while done < size and not seen[SINK]:
        node = reached[done]
        done += 1
        for arc in range(residual.first[node], residual.first[node + 1]):
            head, job = residual.head[arc], residual.job[arc]
            if not seen[head] and (spare[arc] > 0 or (job >= 0 and built[job] and not state[job])):
                seen[head], reached[size] = True, head
                size += 1
    return size


@kernel
def gain(residual: Residual, flow: Flow, bundle: Ints, size: int, spare: Ints) -> int:
    """What the bundle would add to the flow; `spare` is working space."""
    for arc in range(len(spare)):
        spare[arc] = flow.spare[arc]
    for job in bundle[:size]:
        for place in range(residual.job_first[job], residual.job_first[job + 1]):
            spare[residual.job_arcs[place]] = residual.capacity[residual.job_arcs[place]]
    return send(residual, spare, flow.via, flow.queue, SOURCE, SINK, FAR)


@entry_point
def expand(
    terms: Terms,
    residual: Residual,
    bounds: Bounds,
    beam: BeamFilter,
    flow: Flow,
    state: Flags,
    time: int,
    gained: float,
    found: Found,
    count: int,
) -> tuple[int, float]:
    """Add the state's successors to `found`. Gives their new count, and the best bound that was dropped.

    It is a depth-first search over the unbuilt jobs that leave the nodes which the source can reach so far.
    """
    worth, ceiling, remainder, last = bounds.worth, bounds.ceiling, bounds.remainder, len(bounds.worth) - 2
    first, head_of, job_of = residual.first, residual.head, residual.job
    allowed, dominator = beam.allowed, bounds.dominator
    value, nodes, jobs = flow_with(residual, flow, state), len(flow.via), len(state)
    work = work_to_sink(residual, bounds, flow.spare, state, allowed)
    built, bundle, spare = state.copy(), np.empty(jobs, np.int64), np.empty_like(flow.spare)
    seen, reached = np.zeros(nodes, np.bool_), np.empty(nodes, np.int64)
    seen[SOURCE], reached[0] = True, SOURCE
    # By depth: the place in `reached` and the arc to try next, and the nodes, jobs, time and length so far.
    # `most` is what a bundle that holds those jobs can add to the flow.
    stack, most = np.zeros((jobs + 1, 6), np.int64), np.full(jobs + 1, np.inf)
    size = spread(residual, flow, built, seen, reached, 1)
    stack[0, 1], stack[0, 2], stack[0, 4] = first[SOURCE], size, time
    depth, taken, steps, dropped = 0, 0, 0, 0.0
    while depth >= 0:
        place, arc, known = stack[depth, 0], stack[depth, 1], stack[depth, 2]
        held, now, distance = stack[depth, 3], stack[depth, 4], stack[depth, 5]
        while size > known:
            size -= 1
            seen[reached[size]] = False
        while taken > held:
            taken -= 1
            built[bundle[taken]] = False
        if place == known:
            depth -= 1
            continue
        end = first[reached[place] + 1]
        while arc < end and (job_of[arc] < 0 or seen[head_of[arc]] or built[job_of[arc]]):
            arc += 1
        if arc == end:
            stack[depth, 0], stack[depth, 1] = place + 1, first[reached[min(place + 1, known - 1)]]
            continue
        stack[depth, 1], job, head = arc + 1, job_of[arc], head_of[arc]
        if not allowed[job] or (dominator[job] >= 0 and not built[dominator[job]]):
            continue
        soonest = now + terms.duration[job] + work[head]
        if soonest > last:
            continue
        rise = min(most[depth], bounds.size[job])
        so_far = gained + value * (worth[time] - worth[soonest])
        bound = so_far + completion_bound(worth, ceiling, remainder, bounds.rate, soonest, value + rise)
        detour = distance + bounds.length[job] + work[head] - work[SOURCE]
        if bound <= beam.cutoff or detour > beam.detour or steps >= beam.most_steps:
            dropped = max(dropped, bound)
            continue
        steps += 1
        taken, needed = take(terms, job, built, bundle, taken)
        now += needed
        if now > last:
            continue
        size = spread(residual, flow, built, seen, reached, size)
        if not seen[SINK]:
            depth += 1
            stack[depth, 0], stack[depth, 1] = known, first[reached[known]]
            stack[depth, 2], stack[depth, 3], stack[depth, 4] = size, taken, now
            stack[depth, 5], most[depth] = distance + bounds.length[job], rise
            continue
        ahead = worth[now] - worth[min(now + beam.lookahead, last + 1)]
        if rise == np.inf or bound + (value + rise) * ahead > beam.floor[now]:
            raised = value + gain(residual, flow, bundle, taken, spare)
            so_far = gained + value * (worth[time] - worth[now])
            bound = so_far + completion_bound(worth, ceiling, remainder, bounds.rate, now, float(raised))
            if bound > beam.cutoff and bound + raised * ahead > beam.floor[now]:
                for other in range(jobs):
                    found.built[count, other] = built[other]
                found.time[count], found.flow[count], found.gained[count] = now, raised, so_far
                found.bound[count], found.rank[count] = bound, bound + raised * ahead
                count += 1
                continue
        dropped = max(dropped, bound)
    return count, dropped
