"""What the methods search over: the jobs that could matter, and what the pins leave of the crews and the money."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.problems.build.flows import Residual, flow_with, no_flow, residual_of
from netwright_solvers.problems.build.graph import SINK, SOURCE
from netwright_solvers.problems.build.instance import Instance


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
    room: Ints
    """By period, the crews that the pins leave free."""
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
    tail: Ints
    head: Ints
    capacity: Ints
    job: Ints
    residual: Residual
    ultimate: int

    @property
    def horizon(self) -> int:
        return self.instance.horizon


def programme_of(instance: Instance, *, reduce: bool = True) -> Programme:
    """`reduce` drops the arcs and jobs that no flow can use, and lowers capacities that no flow can fill."""
    graph, jobs = instance.graph, instance.jobs
    terms = _terms(instance)
    live = terms.release <= terms.latest
    kept = np.append(live, True)[instance.job_of] & (graph.capacity > 0)
    if reduce:
        kept &= _reached(graph.nodes, graph.tail[kept], graph.head[kept], SOURCE)[graph.tail]
        kept &= _reached(graph.nodes, graph.head[kept], graph.tail[kept], SINK)[graph.head]
        carrying = np.isin(np.arange(len(jobs)), instance.job_of[kept])
        live &= with_predecessors(instance, carrying | (terms.pin > 0))
    tail, head, capacity, job = (
        graph.tail[kept],
        graph.head[kept],
        graph.capacity[kept],
        instance.job_of[kept],
    )
    whole = residual_of(graph.nodes, len(jobs), tail, head, capacity, job)
    ultimate = flow_with(whole, no_flow(whole), live)
    capacity = np.minimum(capacity, ultimate)
    if reduce:
        capacity = _tightened(graph.nodes, tail, head, capacity)
    return Programme(
        instance=instance,
        terms=terms,
        free=np.flatnonzero(live & (terms.pin == 0)),
        tail=tail,
        head=head,
        capacity=capacity,
        job=job,
        residual=residual_of(graph.nodes, len(jobs), tail, head, capacity, job),
        ultimate=ultimate,
    )


def with_predecessors(instance: Instance, chosen: Flags) -> Flags:
    chosen = chosen.copy()
    for index in reversed(range(len(chosen))):
        if chosen[index]:
            chosen[list(instance.jobs[index].after)] = True
    return chosen


def _terms(instance: Instance) -> Terms:
    jobs, horizon = instance.jobs, instance.horizon
    duration, cost = _ints(job.duration for job in jobs), _ints(job.cost for job in jobs)
    pin = _ints(job.pin or 0 for job in jobs)
    room, pinned_cost = np.full(horizon + 2, instance.crews), np.zeros(horizon + 2, np.int64)
    for index in np.flatnonzero(pin).tolist():
        room[pin[index] : pin[index] + duration[index]] -= 1
        pinned_cost[pin[index] :] += cost[index]
    total, budget = int(cost.sum()), instance.budget
    above, below = (0, 1) if budget is None else budget.as_integer_ratio()
    income = _ints(total if budget is None else min(total, t * above // below) for t in range(horizon + 2))
    afford = np.minimum.accumulate((income - pinned_cost)[::-1])[::-1].copy()

    certain = with_predecessors(instance, pin > 0)
    release, latest = np.zeros_like(pin), np.where(pin > 0, pin, horizon - duration)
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
