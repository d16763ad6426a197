"""The time-indexed model: a timetable of the jobs, and in each period a flow over the links that are ready."""

import numpy as np

from netwright_solvers.engines.formulation import Formulation
from netwright_solvers.problems.build.instance import Instance
from netwright_solvers.problems.build.model.carriage import carry_the_traffic
from netwright_solvers.problems.build.model.ceilings import Ceilings
from netwright_solvers.problems.build.model.flows import carry_in_each_period
from netwright_solvers.problems.build.model.increments import with_increments
from netwright_solvers.problems.build.model.infeasibility import any_schedule, checked_programme, no_schedule
from netwright_solvers.problems.build.model.offers import offer
from netwright_solvers.problems.build.model.timetable import Timetable
from netwright_solvers.runtime.search import Search, Subsearch

LIGHT = {"presolve": "low", "heuristics": "low", "separating/maxroundsroot": 5, "separating/maxrounds": 1}
"""For SCIP, whose own cuts take far longer here than they save. With no rounds at all it would never give way."""

EFFORT = 6.0
"""Time-indexed programmes are degenerate, and their bases dense."""


def nonzeros(instance: Instance) -> int:
    arcs = 2 * len(instance.job_of) + 2 * int(np.sum(instance.job_of >= 0))
    if traffic := instance.traffic:
        arcs = len(traffic.scenarios) * (3 * len(traffic.hubs) * len(traffic.tail) + len(traffic.end) + arcs)
    return instance.horizon * (arcs + 5 * len(instance.jobs))


def delay(instance: Instance) -> float:
    """The first LP takes about a third of this. The searches prove most small cases sooner than the model."""
    return (8.0 if instance.traffic else 2.0) + 5e-9 * nonzeros(instance) ** 2


def first_plan(instance: Instance, search: Search) -> None:
    programme = search.once(checked_programme)
    if search.decisions is None and (schedule := any_schedule(programme, search)) is not None:
        offer(instance, search, schedule)
        if not instance.traffic:
            offer(instance, search, with_increments(programme, search, schedule))


def formulate(instance: Instance, search: Search) -> Formulation:
    first_plan(instance, search)
    programme = search.once(checked_programme)
    timetable = Timetable(programme, programme.free)
    # HiGHS proves sooner, but it reports only when it stops, and cannot give way to any other search.
    alone = search.settings.method == "model" and not isinstance(search, Subsearch)
    if instance.traffic:
        carry_the_traffic(timetable)
    else:
        carry_in_each_period(timetable, search.once(Ceilings).flow[1:-1])
    return Formulation(
        model=timetable.model,
        backend="highs" if alone else "scip",
        options={} if alone else LIGHT,
        priorities=timetable.priorities(),
        effort=EFFORT,
        found=lambda values: offer(instance, search, timetable.schedule_at(values)),
        states=timetable.states(search.limits),
        choices=timetable.choices(search.case.inputs.network),
        explain=lambda: no_schedule(programme),
    )
