"""Replay a schedule: check its timetable, then find the best flow in every period."""

from collections.abc import Callable
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np

from netwright_solvers.core.replay import Decisions, Evaluation
from netwright_solvers.core.tables import Flags, Ints
from netwright_solvers.problems.build.evaluation import checks
from netwright_solvers.problems.build.evaluation.carriage import NO_DEMANDS
from netwright_solvers.problems.build.evaluation.checks import Schedule
from netwright_solvers.problems.build.evaluation.investment import appraise
from netwright_solvers.problems.build.evaluation.summary import Replay, summarise
from netwright_solvers.problems.build.evaluation.throughput import Throughput
from netwright_solvers.problems.build.instance import Instance


def evaluate(instance: Instance, decisions: Decisions) -> Evaluation:
    schedule = checks.schedule_of(instance, decisions.links["start"])
    checks.check_pins(instance, schedule)
    checks.check_dates(instance, schedule)
    checks.check_precedence(instance, schedule)
    checks.check_alternatives(instance, schedule)
    checks.check_budget(instance, schedule)
    crew = checks.assign_crews(instance, schedule)

    names = ("start", "ready", "crew", "start_date", "ready_date")
    links: dict[str, list[Any]] = {name: [None] * len(instance.link_ids) for name in names}
    for job, start in schedule.items():
        ready = start + instance.jobs[job].duration
        values = (start, ready, crew.get(job), instance.start_day(job, start), instance.day(ready))
        for name, value in zip(names, values, strict=True):
            for row in instance.jobs[job].links:
                links[name][row] = value
    if instance.traffic:
        objective, summary, demands = appraise(instance, schedule, crew)
        return Evaluation(links=links, demands=demands, objective=objective, summary=summary)

    opens, throughput = _ready(instance, schedule)[instance.job_of], Throughput(instance.graph)
    stages = [throughput.stage(first, after - 1, opens <= first) for first, after in _runs(instance, opens)]
    objective = sum(
        instance.graph.amount(stage.flow) * instance.weights[stage.first - 1 : stage.last].sum()
        for stage in stages
    )
    summary = summarise(Replay(instance, throughput, schedule, crew, stages))
    return Evaluation(links=links, demands=NO_DEMANDS, objective=objective, summary=summary)


def under_way(instance: Instance, decisions: Decisions) -> Flags:
    """By period and link."""
    return checks.links_under_way(instance, checks.starts_in(instance, decisions))


def valuer(instance: Instance) -> Callable[[Schedule], float]:
    """The objective alone, for several schedules that are much alike."""
    throughput, weights = Throughput(instance.graph), instance.weights

    @cache
    def flow(usable: bytes) -> float:
        return instance.graph.amount(throughput.flow(np.frombuffer(usable, np.bool_)))

    def value(schedule: Schedule) -> float:
        opens = _ready(instance, schedule)[instance.job_of]
        runs = _runs(instance, opens)
        return float(sum(flow((opens <= a).tobytes()) * weights[a - 1 : b - 1].sum() for a, b in runs))

    return value


def _ready(instance: Instance, schedule: Schedule) -> Ints:
    """By job, with a last entry for what exists."""
    end = instance.horizon + 1
    return np.array([*(schedule.get(n, end) + job.duration for n, job in enumerate(instance.jobs)), 1])


def _runs(instance: Instance, opens: Ints) -> list[tuple[int, int]]:
    """The first period of each network, and that of the next."""
    return list(pairwise(sorted({1, instance.horizon + 1, *opens[opens <= instance.horizon].tolist()})))
