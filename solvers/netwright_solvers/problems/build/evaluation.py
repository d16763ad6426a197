"""Replay a schedule: check its rules, then find the maximum flow in every period."""

from itertools import pairwise
from typing import Any

import numpy as np

from netwright_solvers.core.replay import Decisions, Evaluation
from netwright_solvers.problems.build import rules
from netwright_solvers.problems.build.instance import Instance
from netwright_solvers.problems.build.summary import Replay, summarise
from netwright_solvers.problems.build.throughput import Throughput


def evaluate(instance: Instance, decisions: Decisions) -> Evaluation:
    schedule = rules.schedule_of(instance, decisions.links["start"])
    rules.check_pins(instance, schedule)
    rules.check_dates(instance, schedule)
    rules.check_precedence(instance, schedule)
    rules.check_alternatives(instance, schedule)
    rules.check_budget(instance, schedule)
    crew = rules.assign_crews(instance, schedule)

    end = instance.horizon + 1
    ready = {job: start + instance.jobs[job].duration for job, start in schedule.items()}
    opens = np.array([*(ready.get(job, end) for job in range(len(instance.jobs))), 1])[instance.job_of]
    throughput = Throughput(instance.graph)
    changes = sorted({1, end, *(period for period in ready.values() if period < end)})
    stages = [throughput.stage(first, after - 1, opens <= first) for first, after in pairwise(changes)]
    weights = instance.weights
    objective = sum(
        instance.graph.amount(stage.flow) * weights[stage.first - 1 : stage.last].sum() for stage in stages
    )

    names = ("start", "ready", "crew", "start_date", "ready_date")
    links: dict[str, list[Any]] = {name: [None] * len(instance.link_ids) for name in names}
    for job, start in schedule.items():
        values = (start, ready[job], crew[job], instance.day(start), instance.day(ready[job]))
        for name, value in zip(names, values, strict=True):
            for row in instance.jobs[job].links:
                links[name][row] = value
    summary = summarise(Replay(instance, throughput, schedule, crew, stages))
    return Evaluation(links=links, objective=objective, summary=summary)
