"""The models and heuristics of Kalinowski, Matsypura and Savelsbergh (2015)."""

import numpy as np
from ortools.math_opt.python import mathopt

from netwright_solvers.core.errors import InputError
from netwright_solvers.core.values import figure
from netwright_solvers.engines.terms import solve_mip
from netwright_solvers.problems.build.flows import flow_with, no_flow
from netwright_solvers.problems.build.formulation import LevelModel, PeriodModel, carry_flow, scale_of
from netwright_solvers.problems.build.infeasibility import checked_programme, required_order
from netwright_solvers.problems.build.instance import Instance
from netwright_solvers.problems.build.programme import Programme
from netwright_solvers.problems.build.schedules import Plans
from netwright_solvers.runtime.search import Search

MOST_VARIABLES = 2_000_000


def period_indexed(instance: Instance, search: Search) -> None:
    """IMFP¹. With the paper's options its crew constraint is the paper's one build a period."""
    programme = checked_programme(instance, reduce=False)
    _check_size(programme, programme.horizon, "periods")
    required = required_order(programme, search)
    if required is not None:
        plans = Plans(programme, search)
        plans.offer(required)
        PeriodModel(programme).solve(plans, search)


def flow_indexed(instance: Instance, search: Search) -> None:
    """IMFP²."""
    programme, plans = _paper_problem(instance, search)
    search.refuse({"a horizon too short to build every candidate": instance.horizon <= len(instance.jobs)})
    initial, unit = int(plans.flow[1]), float(instance.graph.unit)
    _check_size(programme, programme.ultimate - initial, f"steps of {figure(unit)} in the flow")
    if programme.ultimate > initial:
        LevelModel(programme, initial).solve(plans, search)
    else:
        search.prove(search.best)


def quickest_increment(instance: Instance, search: Search) -> None:
    programme, plans = _paper_problem(instance, search)
    _by_increments(programme, plans, search, [], programme.free.tolist())


def quickest_to_ultimate(instance: Instance, search: Search) -> None:
    _by_targets(instance, search, 1)


def quickest_to_target(instance: Instance, search: Search) -> None:
    _by_targets(instance, search, 2)


def _paper_problem(instance: Instance, search: Search) -> tuple[Programme, Plans]:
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
    programme = checked_programme(instance, reduce=False)
    plans = Plans(programme, search)
    plans.offer(np.zeros(0, np.int64))
    return programme, plans


def _check_size(programme: Programme, flows: int, what: str) -> None:
    if flows * len(programme.tail) > MOST_VARIABLES:
        raise InputError(
            f"This method needs a copy of the network for each of {flows:,} {what}, which is too large a model. "
            "Try --method auto."
        )


def _by_targets(instance: Instance, search: Search, targets: int) -> None:
    """The targets divide the growth evenly. A smallest set reaches each, in order of quickest increment."""
    programme, plans = _paper_problem(instance, search)
    initial, order = int(plans.flow[1]), list[int]()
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
    model, scale = mathopt.Model(), scale_of(programme)
    built = {job: model.add_binary_variable() for job in among}
    value = model.add_variable(lb=target / scale)
    carry_flow(model, programme, {**dict.fromkeys(there, 1), **built}, value)
    model.minimize(
        mathopt.fast_sum(built.values()) - value * (largest * scale / (2 * programme.ultimate + 1))
    )
    while values := solve_mip(model, search, proves=False, seconds=search.remaining / 2).values:
        chosen = [job for job in among if values[built[job]] > 0.5]
        if _flow(programme, there + chosen) >= target:
            return chosen
        # The solver's tolerances let a trickle through a link that is not built.
        model.add_linear_constraint(mathopt.fast_sum(built[job] for job in among if job not in chosen) >= 1)
    return []


def _flow(programme: Programme, jobs: list[int]) -> int:
    wanted = np.isin(np.arange(len(programme.instance.jobs)), jobs)
    return flow_with(programme.residual, no_flow(programme.residual), wanted)
