"""A build programme's data, checked."""

from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from functools import cached_property

import numpy as np

from netwright_solvers.core.errors import InputError, Message
from netwright_solvers.core.inputs import Inputs
from netwright_solvers.core.limits import Limit
from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.problems.build.definition import BuildParameters
from netwright_solvers.problems.build.graph import Graph, graph_of
from netwright_solvers.problems.build.jobs import Job, jobs_of
from netwright_solvers.problems.build.periods import MOST_PERIODS, Calendar
from netwright_solvers.problems.build.timing import too_late, with_dates
from netwright_solvers.problems.build.traffic import Traffic, traffic_of


@dataclass(frozen=True, kw_only=True)
class Instance:
    link_ids: list[str]
    node_ids: list[str]
    graph: Graph
    jobs: tuple[Job, ...]
    job_of: Ints
    """Each arc's job, or -1 if it exists."""
    job_of_link: Ints
    horizon: int
    crews: int
    budget: Fraction | None
    """For one period, in `cost_unit`s like the jobs' costs."""
    cost_unit: Fraction
    discount: float
    as_of: int
    calendar: Calendar | None
    limits: tuple[Limit, ...]
    npv: bool
    traffic: Traffic | None
    """None if the objective is the periods' maximum flows, with nothing closed."""

    @cached_property
    def durations(self) -> Ints:
        return np.array([job.duration for job in self.jobs], np.int64)

    @cached_property
    def costs(self) -> Ints:
        return np.array([job.cost for job in self.jobs], np.int64)

    @cached_property
    def weights(self) -> Floats:
        """What a unit of flow counts for in each period, from the first."""
        return np.power(1.0 + self.discount, -np.arange(self.horizon, dtype=np.float64))

    def day(self, period: int) -> date | None:
        return self.calendar.first_day(period) if self.calendar else None

    def start_day(self, job: int, start: int) -> date | None:
        return self.jobs[job].begun or self.day(start)

    def when(self, period: int) -> str:
        day = self.day(period) if period <= self.horizon else None
        return f"period {period} ({day})" if day else f"period {period}"

    def ids_of(self, *jobs: int) -> list[str]:
        return [self.link_ids[row] for job in jobs for row in self.jobs[job].links]


def load(inputs: Inputs[BuildParameters]) -> Instance:
    params, links, calendar = inputs.params, inputs.network.links, inputs.params.calendar
    if len(links) and inputs.values("link", "candidate").count(None) == len(links):
        inputs.faults.append(
            Message(
                'No link has "candidate".',
                detail="It is true for a link that has yet to be built.",
                command="Try --map link.candidate=COLUMN or --default link.candidate=false.",
            )
        )
    candidate, cost = inputs.flags("link", "candidate"), inputs.decimals("link", "cost")
    horizon = params.horizon or int(inputs.numbers("link", "duration")[candidate].sum()) + 1
    inputs = with_dates(inputs, horizon)
    params, graph = inputs.params, graph_of(inputs)
    jobs = jobs_of(inputs, candidate, cost.integers)
    job_of = np.full(len(links) + 1, -1)  # The spare entry answers for the arcs that are no link.
    for index, job in enumerate(jobs):
        job_of[list(job.links)] = index

    _check_length(horizon, max((job.duration for job in jobs), default=1), calendar)
    as_of = calendar.not_before(params.as_of) if calendar and isinstance(params.as_of, date) else params.as_of
    assert as_of is None or isinstance(as_of, int)
    if as_of and as_of >= horizon > 1:
        inputs.warnings.append(
            f"as_of is period {as_of} and the horizon is {horizon}, so no new build can be ready in time."
        )
    else:
        inputs.warnings.extend(too_late(jobs, as_of or 1, horizon, given=bool(params.horizon)))
    open_before = [job for job in jobs if as_of and (job.pin or job.earliest) < as_of and not job.barred]
    if open_before and not any(job.pin for job in open_before):
        inputs.warnings.append(
            f"as_of is period {as_of} and no work is pinned before it, so the plan assumes that nothing has "
            "started. Pin the starts of the work that is under way or done."
        )
    if params.npv and jobs and not any(job.cost or job.begun for job in jobs):
        inputs.warnings.append(
            "No candidate has a cost, so the net present value counts only what is carried."
        )
    if params.budget is not None and jobs and not any(job.cost for job in jobs):
        inputs.warnings.append("The budget limits nothing, as no candidate has a cost.")
    return Instance(
        link_ids=links.ids,
        node_ids=inputs.network.nodes.ids,
        graph=graph,
        jobs=jobs,
        job_of=job_of[graph.link],
        job_of_link=job_of[:-1],
        horizon=horizon,
        crews=min(params.crews, len(jobs)),
        budget=None if params.budget is None else Fraction(repr(params.budget)) / cost.unit,
        cost_unit=cost.unit,
        discount=params.discount,
        as_of=as_of or 1,
        calendar=calendar,
        limits=inputs.limits,
        npv=params.npv,
        traffic=traffic_of(inputs, graph, job_of[:-1], horizon, float(cost.unit)),
    )


def _check_length(horizon: int, longest: int, calendar: Calendar | None) -> None:
    if horizon > MOST_PERIODS:
        raise InputError(
            Message(
                f"The durations add up to {horizon - 1:,} periods, and a plan has at most {MOST_PERIODS:,}.",
                advice="Set a horizon, or use longer periods.",
                command="Try --set horizon=N.",
                parameter=True,
            )
        )
    try:
        if calendar:
            calendar.first_day(horizon + longest)
    except (ValueError, OverflowError):
        raise InputError(
            f"A horizon of {horizon:,} periods and a build of {longest:,} run past the year 9999. "
            "Shorten the horizon or the period."
        ) from None
