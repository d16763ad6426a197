"""What the methods search over: the jobs that could matter, and what the pins leave of the crews and the money."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from netwright_solvers.core.limits import Limit
from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.engines.arrays import Ints2
from netwright_solvers.problems.build.evaluation.throughput import Throughput
from netwright_solvers.problems.build.instance import Instance
from netwright_solvers.problems.build.model.reductions import FlowNetwork, dominators, reduced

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
    network: FlowNetwork
    dominator: Ints
    """By job, one that some best schedule starts no later; or -1."""
    ultimate: int
    """The flow with every job built."""

    @property
    def horizon(self) -> int:
        return self.instance.horizon

    @property
    def usual_duration(self) -> int:
        return int(np.median(self.terms.duration[self.free]))

    @property
    def effort(self) -> Floats:
        """By job, the periods of all the crews' time that it takes; or of the budget, if those are more."""
        terms, budget = self.terms, self.instance.budget
        return np.maximum(terms.duration / max(1, terms.crews), terms.cost / float(budget) if budget else 0.0)

    @property
    def scale(self) -> float:
        """The units of flow that count as 1 in a model."""
        return max(1.0, self.ultimate / LARGEST_FLOW)


def programme_of(instance: Instance, limits: Sequence[Limit], *, reduce: bool = True) -> Programme:
    """`reduce` presolves the network, and drops the jobs that nothing needs."""
    graph, jobs = instance.graph, instance.jobs
    counts, quota, helps_a_total = _packing_rows(instance, limits, "link.built")
    need, most, helps_a_period = _packing_rows(instance, limits, "link.under_way")
    helps = helps_a_total | helps_a_period
    terms = _terms(instance, helps, need.astype(np.int64), most.astype(np.int64))
    live = terms.release <= terms.latest
    kept = np.append(live, True)[instance.job_of] & (graph.capacity > 0)
    ultimate = Throughput(graph).flow(kept)
    network = FlowNetwork(graph.nodes, graph.tail, graph.head, graph.capacity, instance.job_of).take(kept)
    if reduce:
        network = reduced(network, ultimate)
        carrying = np.isin(np.arange(len(jobs)), network.job)
        live &= with_predecessors(instance, carrying | helps | (terms.pin > 0))
    network = network._replace(capacity=np.minimum(network.capacity, ultimate))
    free = live & (terms.pin == 0)
    exchangeable = _exchangeable(instance, terms, free) if reduce and not limits else {}
    return Programme(
        instance=instance,
        terms=terms,
        free=np.flatnonzero(free),
        needed=np.flatnonzero(free & with_predecessors(instance, helps | (terms.pin > 0))),
        counts=counts,
        quota=quota,
        network=network,
        dominator=dominators(network, len(jobs), exchangeable),
        ultimate=ultimate,
    )


def with_predecessors(instance: Instance, chosen: Flags) -> Flags:
    chosen = chosen.copy()
    for index in reversed(range(len(chosen))):
        if chosen[index]:
            chosen[list(instance.jobs[index].after)] = True
    return chosen


def _exchangeable(instance: Instance, terms: Terms, free: Flags) -> dict[int, tuple[int, int, int]]:
    """The free jobs that are tied to no other, each with all that limits its start."""
    awaited = set(terms.after.tolist())
    return {
        index: (job.duration, terms.release[index], 0 if instance.budget is None else job.cost)
        for index, job in enumerate(instance.jobs)
        if free[index] and not (job.after or job.excludes or index in awaited)
    }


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
