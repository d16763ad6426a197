"""Branch and bound on which job starts next, depth first with a transposition table, for a few dozen jobs.

Some order of the jobs is best (see `timetable`). A state's bound gives each period the most flow that its own
finished jobs and the crews' remaining time could reach. Negative weights on `link.under_way` are relaxed away.
"""

from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.branch_and_bound import BranchAndBound, Expansion
from netwright_solvers.engines.kernels import entry_point, kernel
from netwright_solvers.engines.tallies import FREE, IN, OUT, Tallies, propagate, recount
from netwright_solvers.problems.build.instance import Instance
from netwright_solvers.problems.build.model.ceilings import Ceilings
from netwright_solvers.problems.build.model.infeasibility import no_schedule
from netwright_solvers.problems.build.model.programme import Terms
from netwright_solvers.problems.build.search.beam import first_free_period
from netwright_solvers.problems.build.search.completion import (
    BUSY,
    COLUMNS,
    FULL,
    MOST_JOBS,
    SCATTER,
    Completions,
    completions_of,
    row_of,
    slot_of,
)
from netwright_solvers.problems.build.search.max_flow import Flow, Residual, no_flow, work_done
from netwright_solvers.problems.build.search.orders import STOP, Plans, idlest, soonest
from netwright_solvers.runtime.search import Search

DONE, BETTER = 0, 1
"""How a dive ends, if not FULL or BUSY: it has searched all there is, or it has met a better schedule."""

SLICE = 30_000
"""The states, and the new sets of jobs, after which a dive reports its work."""


class Transpositions(NamedTuple):
    """For states that were searched, the most that their future can add. A newer state may push one out."""

    started: Ints
    under_way: Ints
    """A digest of the clock, and of when each unfinished job is ready."""
    future: Floats


@kernel
def look_ahead(
    terms: Terms,
    residual: Residual,
    flow: Flow,
    known: Completions,
    ceiling: Floats,
    start: Ints,
    free: Ints,
    since: int,
    clock: int,
) -> tuple[int, float, float, float]:
    """A status; the gain from `since` to `clock`; and the gain from then on, by stopping and at most."""
    worth, table, sets = terms.worth, known.table, known.jobs
    gained, stopping, most = 0.0, 0.0, 0.0
    change, row = since, 0
    for period in range(since, len(worth) - 1):
        if period == change:
            jobs, change = 0, len(worth)
            for job in range(len(start)):
                if start[job] and start[job] + terms.duration[job] <= period:
                    jobs |= 1 << job
                elif start[job]:
                    change = min(change, start[job] + terms.duration[job])
            row = table[slot_of(table, sets, jobs)]
            if row < 0 or known.pending[row]:
                row = row_of(known, residual, flow, jobs)
            if row < 0:
                return row, 0.0, 0.0, 0.0
        weight = worth[period] - worth[period + 1]
        if period < clock:
            gained += weight * known.flow[row]
            continue
        work = 0
        for crew in range(len(free)):
            work += max(0, period - max(free[crew], clock))
        reach = known.most[row, min(work // known.grain, COLUMNS - 1)] if work else known.flow[row]
        stopping += weight * known.flow[row]
        most += weight * min(ceiling[period], reach)
    return DONE, gained, stopping, most


@kernel
def identify(terms: Terms, start: Ints, clock: int, slots: int) -> tuple[int, int, int, bool]:
    """A state's two keys and its slot, and whether it has started all that the pins wait for."""
    started, under_way, complete = 0, clock, True
    for job in range(len(start)):
        if start[job]:
            started |= 1 << job
            if start[job] + terms.duration[job] > clock:
                under_way = (under_way ^ under_way >> 29) * SCATTER + (start[job] << 6) + job
        elif terms.required[job]:
            complete = False
    return started, under_way, ((started * SCATTER + under_way) * SCATTER >> 32) & (slots - 1), complete


@kernel
def may_keep_rules(terms: Terms, tallies: Tallies, start: Ints, clock: int) -> bool:
    domain = np.empty_like(start)
    for job in range(len(start)):
        domain[job] = IN if start[job] else FREE if terms.latest[job] >= clock else OUT
    return propagate(tallies, domain)


@entry_point
def descend(
    terms: Terms,
    residual: Residual,
    flow: Flow,
    known: Completions,
    seen: Transpositions,
    tallies: Tallies,
    ceiling: Floats,
    jobs: Ints,
    cutoff: float,
    best: float,
    order: Ints,
) -> tuple[int, float, int]:
    """Search what might beat `cutoff`. DONE comes with a bound, BETTER with the value of a better `order`.

    After BUSY the next call starts again from the top, and what was learnt takes it back to where it was.
    The last number is how many states it met.
    """
    start, free, levels = terms.pin.copy(), np.zeros(terms.crews, np.int64), len(jobs) + 1
    # By depth: the next job to try, the clock, the money spent, and the crew taken, as it was before.
    stack, gained, bound = np.zeros((levels, 6), np.int64), np.zeros(levels), np.zeros(levels)
    task, ruled = np.zeros_like(free), len(tallies.total) > 0
    depth, steps, fresh = 0, 0, True
    stack[0, 1] = 1
    while True:
        place, clock, spent, crew, was_free, had_task = stack[depth]
        if fresh:
            fresh, steps, above = False, steps + 1, max(depth - 1, 0)
            status, step, stopping, most = look_ahead(
                terms, residual, flow, known, ceiling, start, free, stack[above, 1], clock
            )
            if status != DONE or steps > SLICE:
                return status if status != DONE else BUSY, 0.0, steps
            gained[depth] = gained[above] + step
            started, under_way, slot, complete = identify(terms, start, clock, len(seen.future))
            if ruled and recount(tallies, start):
                complete, most = False, most if may_keep_rules(terms, tallies, start, clock) else -np.inf
            if complete and gained[depth] + stopping > best:
                order[depth] = STOP
                return BETTER, gained[depth] + stopping, steps
            if seen.started[slot] == started and seen.under_way[slot] == under_way:
                most = min(most, seen.future[slot])
            if gained[depth] + most <= cutoff:
                bound[depth], place = gained[depth] + most, len(jobs) + 1
            else:
                bound[depth] = gained[depth] + stopping if complete else -np.inf
        if place < len(jobs):
            job, stack[depth, 0] = jobs[place], place + 1
            at = 0 if start[job] else soonest(terms, job, start, free, task, clock, spent)
            if at:
                order[depth], crew, fresh = job, idlest(free), True
                depth += 1
                stack[depth, 0], stack[depth, 1], stack[depth, 2] = 0, at, spent + terms.cost[job]
                stack[depth, 3], stack[depth, 4], stack[depth, 5] = crew, free[crew], task[crew]
                start[job], free[crew], task[crew] = at, at + terms.duration[job], job
            continue
        if place == len(jobs):
            started, under_way, slot, _ = identify(terms, start, clock, len(seen.future))
            seen.started[slot], seen.under_way[slot] = started, under_way
            seen.future[slot] = bound[depth] - gained[depth]
        if depth == 0:
            return DONE, bound[0], steps
        depth -= 1
        start[order[depth]], free[crew], task[crew] = 0, was_free, had_task
        bound[depth] = max(bound[depth], bound[depth + 1])


def solve(instance: Instance, search: Search) -> None:
    """Where the beam search applies it is the quicker, but it cannot keep rules."""
    programme = search.once(Plans).programme
    if len(instance.jobs) <= MOST_JOBS and (search.limits or not first_free_period(programme)):
        branch(search)


def branch(search: Search, *, memory: bool = True) -> None:
    """The one open node is always the root: the transposition table holds what is finished below it."""
    plans, ceilings = search.once(Plans), search.once(Ceilings)
    programme, flow, tallies = plans.programme, no_flow(plans.residual), plans.tallies()
    known = completions_of(programme, int(ceilings.work[programme.horizon, 0]))
    slots = 2 ** min(22, 2 * len(programme.free) + 6) if memory else 1
    seen = Transpositions(np.zeros(slots, np.int64), np.zeros(slots, np.int64), np.zeros(slots))
    found = -np.inf  # The best that it met, which may break a rule that it relaxes.

    def dive(bound: float, root: None, cutoff: float) -> Expansion[None]:
        nonlocal found
        order, sets = np.full(len(programme.free) + 1, STOP), known.used[0]
        known.used[1], best = sets + SLICE, max(found, search.best) * (1 + 1e-10)
        status, value, steps = descend(
            *(programme.terms, plans.residual, flow, known, seen, tallies, ceilings.flow),
            *(programme.free, max(cutoff, best), best, order),
        )
        work = work_done(flow) + 2e-6 * (known.used[0] - sets) + steps * (1e-6 + 2e-8 * programme.horizon)
        if status == BETTER:
            found = value
            plans.offer(order)
        elif status == DONE:
            search.prove(max(value, found, search.best))
            return Expansion((), work, found)
        return Expansion((), work, bound) if status == FULL else Expansion([(bound, root)], work)

    tree = BranchAndBound(
        search, None, search.bound, node_bytes=0, explain=lambda: no_schedule(programme), deepening=True
    )
    tree.run(dive)
