"""The models and heuristics of Kalinowski, Matsypura and Savelsbergh (2015)."""

import numpy as np

from netwright_solvers.core.errors import InputError, Message
from netwright_solvers.core.values import figure
from netwright_solvers.engines.linear import Model
from netwright_solvers.engines.mip import Mip, solve_mip
from netwright_solvers.problems.build.evaluation.throughput import Throughput
from netwright_solvers.problems.build.instance import Instance
from netwright_solvers.problems.build.model.flows import Levels, carry, carry_in_each_period
from netwright_solvers.problems.build.model.infeasibility import any_schedule, checked_programme
from netwright_solvers.problems.build.model.offers import offer
from netwright_solvers.problems.build.model.programme import Programme
from netwright_solvers.problems.build.model.timetable import Timetable
from netwright_solvers.problems.build.search.orders import Plans
from netwright_solvers.runtime.search import Search, Subsearch

MOST_VARIABLES = 2_000_000


def period_indexed(instance: Instance, search: Search) -> None:
    """IMFP¹. With the paper's options its crew constraint is the paper's one build a period."""
    _refuse_investment(instance, search)
    programme = checked_programme(instance, search, reduce=False)
    _check_size(programme, programme.horizon, "periods")
    if (first := any_schedule(programme, search)) is not None:
        offer(instance, search, first)
        timetable = Timetable(programme, programme.free)
        carry_in_each_period(timetable)
        mip = Mip(
            model=timetable.model,
            backend="highs",
            found=lambda values: offer(instance, search, timetable.schedule_at(values)),
        )
        solve_mip(mip, search, bounded=search.prove)


def flow_indexed(instance: Instance, search: Search) -> None:
    """IMFP²."""
    programme, plans = _paper_problem(instance, search)
    search.refuse({"a horizon too short to build every candidate": instance.horizon <= len(instance.jobs)})
    initial, unit = _flow(programme, []), float(instance.graph.unit)
    _check_size(programme, programme.ultimate - initial, f"steps of {figure(unit)} in the flow")
    if programme.ultimate > initial:
        levels = Levels(programme, initial)
        mip = Mip(model=levels.model, backend="highs", found=lambda at: plans.offer(levels.order_at(at)))
        solve_mip(mip, search, bounded=search.prove)
    else:
        search.prove(search.best)


def quickest_increment(instance: Instance, search: Search) -> None:
    programme, plans = _paper_problem(instance, search)
    _by_increments(programme, plans, search, [], programme.free.tolist())


def quickest_to_ultimate(instance: Instance, search: Search) -> None:
    _by_targets(instance, search, 1)


def quickest_to_target(instance: Instance, search: Search) -> None:
    _by_targets(instance, search, 2)


def _refuse_investment(instance: Instance, search: Search) -> None:
    if traffic := instance.traffic:
        search.refuse(
            {"demands": traffic.demands, "objective=npv": instance.npv, "closes": len(traffic.closures.job)}
        )


def _paper_problem(instance: Instance, search: Search) -> tuple[Programme, Plans]:
    _refuse_investment(instance, search)
    jobs = instance.jobs
    search.refuse(
        {
            "duration": any(job.duration != 1 for job in jobs),
            "crews": jobs and instance.crews != 1,
            "budget": instance.budget is not None,
            "earliest": any(job.earliest > 1 for job in jobs),
            "after": any(job.after for job in jobs),
            "project": any(len(job.links) > 1 for job in jobs),
            "excludes": any(job.excludes for job in jobs),
            "discount": instance.discount,
            "as_of": instance.as_of > 1,
            "pins": any(job.pin for job in jobs),
        }
    )
    programme = checked_programme(instance, search, reduce=False)
    plans = Plans(instance, search)
    plans.offer(np.zeros(0, np.int64))
    return programme, plans


def _check_size(programme: Programme, flows: int, what: str) -> None:
    if flows * len(programme.network.tail) > MOST_VARIABLES:
        raise InputError(
            Message(
                f"This method needs a copy of the network for each of {flows:,} {what}, which is too "
                "large a model.",
                command="Try --method auto.",
            )
        )


def _by_targets(instance: Instance, search: Search, targets: int) -> None:
    """The targets divide the growth evenly. A smallest set reaches each, in order of quickest increment."""
    programme, plans = _paper_problem(instance, search)
    initial, order = _flow(programme, []), list[int]()
    for step in range(1, targets + 1):
        target = initial + (programme.ultimate - initial) * step // targets
        among = [job for job in programme.free.tolist() if job not in order]
        _by_increments(programme, plans, search, order, _fewest(programme, search, order, among, target))


def _by_increments(
    programme: Programme, plans: Plans, search: Search, order: list[int], among: list[int]
) -> None:
    """Extend `order` with links from `among` until they have nothing more to add (section 3.1)."""
    most = _flow(programme, order + among)
    while (flow := _flow(programme, order)) < most and not search.over:
        among = [job for job in among if job not in order]
        more = _fewest(programme, search, order, among, flow + 1, largest=True)
        if not more:
            return
        order += more
        plans.offer(np.array(order, np.int64))


def _fewest(
    programme: Programme,
    search: Search,
    there: list[int],
    among: list[int],
    target: int,
    *,
    largest: bool = False,
) -> list[int]:
    """MINARCS: the fewest links to add for this flow; if `largest`, such a set with the most flow."""
    model, jobs = Model(), np.arange(len(programme.instance.jobs))
    built = model.binaries(len(jobs), lower=np.isin(jobs, there), upper=np.isin(jobs, there + among))
    value = model.continuous(1, lower=target / programme.scale)
    carry(model, programme, built, value)
    model.minimise(built[among].sum() - value * (largest * programme.scale / (2 * programme.ultimate + 1)))
    while (values := solve_mip(Mip(model=model, backend="highs"), _HalfTheTime(search)).values) is not None:
        chosen = [job for job, taken in zip(among, built[among].at(values), strict=True) if taken > 0.5]
        if _flow(programme, there + chosen) >= target:
            return chosen
        # The solver's tolerances let a trickle through a link that is not built.
        model.add(built[np.setdiff1d(among, chosen)].sum() >= 1)
    return []


class _HalfTheTime(Subsearch):
    """One step must leave time for the others."""

    def __init__(self, whole: Search) -> None:
        super().__init__(whole, whole.case, lambda *_: None)

    @property
    def remaining(self) -> float:
        return self.whole.remaining / 2


def _flow(programme: Programme, jobs: list[int]) -> int:
    return Throughput(programme.instance.graph).flow(np.isin(programme.instance.job_of, [-1, *jobs]))
