"""What the methods search over: the jobs that could matter, and what the pins leave of the crews and the money."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from netwright_solvers.core.limits import Limit
from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.engines.arrays import (
    Ints2,
)
from netwright_solvers.problems.build.evaluation.throughput import Throughput
from netwright_solvers.problems.build.graph import SINK, SOURCE
from netwright_solvers.problems.build.instance import Instance

LARGEST_FLOW = 1e6
"""In a model, whose tolerances are absolute."""


class Terms(NamedTuple):
    """The jobs and their limits, for kernels. Arrays by period run from 0 to one past the horizon."""

    duration: Ints
    cost: Ints
    pin: Ints
    """0 where there is none."""
    release: Ints
    latest: Ints
    """The first and last period in which a job may start."""
    required: Flags
    """Unpinned, but a pinned job waits for it."""
    after_first: Ints
    after: Ints
    rival_first: Ints
    rivals: Ints
    crews: int
    need: Ints2
    room: Ints2
    """What each job holds of each resource while it is under way, and by period what the pins leave of it.
    The first resource is the crews; the others are the rules on `link.under_way` without negative weights."""
    afford: Ints
    """By period, the most that the unpinned jobs started until then may cost."""
    worth: Floats
    """By period, what a unit of flow from then on adds to the objective."""


@dataclass(frozen=True, kw_only=True)
class Programme:
    instance: Instance
    terms: Terms
    free: Ints
    """The unpinned jobs that may be worth building, each after those that it waits for."""
    needed: Ints
    """Those of them that a pin or a rule may need."""
    counts: Floats
    quota: Floats
    """By job, its weight in each rule on `link.built` that has no negative ones; and the most for each."""
    tail: Ints
    head: Ints
    capacity: Ints
    job: Ints
    ultimate: int

    @property
    def horizon(self) -> int:
        return self.instance.horizon

    @property
    def scale(self) -> float:
        """The units of flow that count as 1 in a model."""
        return max(1.0, self.ultimate / LARGEST_FLOW)


def programme_of(instance: Instance, limits: Sequence[Limit], *, reduce: bool = True) -> Programme:
    """`reduce` drops the arcs that no flow can use and the jobs that nothing needs, and tightens capacities."""
    graph, jobs = instance.graph, instance.jobs
    counts, quota, helps_a_total = _packing_rows(instance, limits, "link.built")
    need, most, helps_a_period = _packing_rows(instance, limits, "link.under_way")
    helps = helps_a_total | helps_a_period
    terms = _terms(instance, helps, need.astype(np.int64), most.astype(np.int64))
    live = terms.release <= terms.latest
    kept = np.append(live, True)[instance.job_of] & (graph.capacity > 0)
    if reduce:
        kept &= _reached(graph.nodes, graph.tail[kept], graph.head[kept], SOURCE)[graph.tail]
        kept &= _reached(graph.nodes, graph.head[kept], graph.tail[kept], SINK)[graph.head]
        carrying = np.isin(np.arange(len(jobs)), instance.job_of[kept])
        live &= with_predecessors(instance, carrying | helps | (terms.pin > 0))
    tail, head, ultimate = graph.tail[kept], graph.head[kept], Throughput(graph).flow(kept)
    capacity, free = np.minimum(graph.capacity[kept], ultimate), live & (terms.pin == 0)
    if reduce:
        capacity = _tightened(graph.nodes, tail, head, capacity)
    return Programme(
        instance=instance,
        terms=terms,
        free=np.flatnonzero(free),
        needed=np.flatnonzero(free & with_predecessors(instance, helps | (terms.pin > 0))),
        counts=counts,
        quota=quota,
        tail=tail,
        head=head,
        capacity=capacity,
        job=instance.job_of[kept],
        ultimate=ultimate,
    )


def with_predecessors(instance: Instance, chosen: Flags) -> Flags:
    chosen = chosen.copy()
    for index in reversed(range(len(chosen))):
        if chosen[index]:
            chosen[list(instance.jobs[index].after)] = True
    return chosen


def _packing_rows(instance: Instance, limits: Sequence[Limit], state: str) -> tuple[Floats, Floats, Flags]:
    """By job and group, the weights of the rules that more building can only break, and their limits; and the
    jobs that bring some total nearer to a limit that building nothing may miss."""
    weights, most, helps = (
        [np.zeros((len(instance.jobs), 0))],
        [np.zeros(0)],
        np.zeros(len(instance.jobs), np.bool_),
    )
    for limit in (limit for limit in limits if limit.state.name == state):
        weight = np.zeros((len(instance.jobs), len(limit.groups)))
        np.add.at(weight, (instance.job_of_link[limit.row], limit.group), limit.weight)
        helps |= ((weight > 0) & (limit.least > -np.inf) | (weight < 0) & (limit.most < np.inf)).any(axis=1)
        packing = (weight >= 0).all(axis=0) & (0 <= limit.most < weight.sum(axis=0).max(initial=0))
        weights.append(weight[:, packing])
        most.append(np.full(packing.sum(), limit.most))
    return np.hstack(weights), np.concatenate(most), helps


def _terms(instance: Instance, helps: Flags, need: Ints, most: Ints) -> Terms:
    """A job that `helps` a rule may start too late to be ready within the horizon."""
    jobs, horizon = instance.jobs, instance.horizon
    duration, cost = _ints(job.duration for job in jobs), _ints(job.cost for job in jobs)
    pin = _ints(job.pin or 0 for job in jobs)
    need = np.ascontiguousarray(np.column_stack([np.ones_like(pin), need]))
    room, pinned_cost = (
        np.tile(np.append(instance.crews, most), (horizon + 2, 1)),
        np.zeros(horizon + 2, np.int64),
    )
    for index in np.flatnonzero(pin).tolist():
        room[pin[index] : pin[index] + duration[index]] -= need[index]
        pinned_cost[pin[index] :] += cost[index]
    total, budget = int(cost.sum()), instance.budget
    above, below = (0, 1) if budget is None else budget.as_integer_ratio()
    income = _ints(total if budget is None else min(total, t * above // below) for t in range(horizon + 2))
    afford = np.minimum.accumulate((income - pinned_cost)[::-1])[::-1].copy()

    certain = with_predecessors(instance, pin > 0)
    release, latest = np.zeros_like(pin), np.where(pin > 0, pin, horizon - duration * ~helps)
    for index, job in enumerate(jobs):
        waits = (release[other] + duration[other] for other in job.after)
        paid = int(np.searchsorted(afford, job.cost))
        barred = job.barred or not instance.crews or certain[list(job.excludes)].any()
        earliest = horizon + 1 if barred else max(job.earliest, instance.as_of, paid, *waits)
        release[index] = job.pin or min(earliest, horizon + 1)
    for index in np.flatnonzero(certain)[::-1].tolist():
        for other in jobs[index].after:
            latest[other] = pin[other] or min(latest[other], latest[index] - duration[other])
    weights = np.concatenate([[0.0], instance.weights * float(instance.graph.unit), [0.0]])
    return Terms(
        duration=duration,
        cost=cost,
        pin=pin,
        release=release,
        latest=latest,
        required=certain & (pin == 0),
        after_first=np.cumsum([0, *(len(job.after) for job in jobs)]),
        after=_ints(other for job in jobs for other in job.after),
        rival_first=np.cumsum([0, *(len(job.excludes) for job in jobs)]),
        rivals=_ints(other for job in jobs for other in job.excludes),
        crews=instance.crews,
        need=need,
        room=room,
        afford=afford,
        worth=np.cumsum(weights[::-1])[::-1].copy(),
    )


def _ints(values: Iterable[int]) -> Ints:
    return np.fromiter(values, np.int64)


def _reached(nodes: int, tail: Ints, head: Ints, start: int) -> Flags:
    matrix = csr_array((np.ones(len(tail)), (tail, head)), (nodes, nodes))
    return np.isin(np.arange(nodes), breadth_first_order(matrix, start, return_predecessors=False))


def _tightened(nodes: int, tail: Ints, head: Ints, capacity: Ints) -> Ints:
    """No arc carries more than can enter its tail or leave its head. The sums are exact below 2⁵³."""
    for _ in range(20):
        into, out_of = (np.bincount(end, capacity, nodes).astype(np.float64) for end in (head, tail))
        into[SOURCE] = out_of[SINK] = np.inf
        most = np.minimum(into[tail], out_of[head])
        lower = most < np.minimum(capacity, 2**53)
        if not lower.any():
            break
        capacity = capacity.copy()
        capacity[lower] = most[lower]
    return capacity
