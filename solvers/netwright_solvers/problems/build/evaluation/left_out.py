"""The projects that a plan leaves out, each with the reason."""

from collections.abc import Callable
from typing import Any

import numpy as np

from netwright_solvers.core.replay import Infeasible
from netwright_solvers.core.values import figure
from netwright_solvers.problems.build.evaluation import checks
from netwright_solvers.problems.build.evaluation.appraisal import Appraisal
from netwright_solvers.problems.build.evaluation.checks import Schedule
from netwright_solvers.problems.build.instance import Instance

UNCHOSEN = "The plan found no better use of the crews and the money that needs it."


def left_out(instance: Instance, schedule: Schedule, appraisal: Appraisal | None) -> list[dict[str, Any]]:
    """With an appraisal, also what each would be worth at its best start, if the builds kept their dates."""
    found, soonest = [], list[int]()
    for index, job in enumerate(instance.jobs):
        waits = (soonest[other] + instance.jobs[other].duration for other in job.after)
        soonest.append(schedule.get(index) or max(job.earliest, instance.as_of, *waits))
        if index in schedule:
            continue
        entry: dict[str, Any] = {"name": job.name, "links": instance.ids_of(index), "duration": job.duration}
        entry |= {
            "cost": float(job.cost * instance.cost_unit),
            "reason": _ruled_out(instance, schedule, index, soonest[index]),
        }
        if appraisal:
            weighed = _weighed(appraisal, schedule, index, soonest[index])
            entry |= (
                {"worth": None, "best_start": None, "exact": True}
                | weighed
                | {"reason": entry["reason"] or weighed.get("reason")}
            )
        found.append(entry | {"reason": entry["reason"] or UNCHOSEN})
    return found


def _ruled_out(instance: Instance, schedule: Schedule, index: int, soonest: int) -> str | None:
    job = instance.jobs[index]
    if job.barred:
        return f"It {job.barred}."
    if rivals := [other for other in job.excludes if other in schedule]:
        return f"It is an alternative to {checks.names(instance, rivals)}, which is built."
    if soonest + job.duration > instance.horizon:
        return "It cannot be ready within the horizon."
    if missing := [other for other in job.after if other not in schedule]:
        return f"It waits for {checks.names(instance, missing)}, which is not built."
    return None


def _weighed(appraisal: Appraisal, schedule: Schedule, index: int, soonest: int) -> dict[str, Any]:
    instance, job = appraisal.instance, appraisal.instance.jobs[index]
    starts = np.arange(soonest, instance.horizon - job.duration + 1)
    if job.barred or not len(starts) or any(other in schedule for other in job.excludes):
        return {}
    benefit, exact = appraisal.if_added(index), appraisal.exact
    hedge = "" if exact else "at most "
    cost = appraisal.traffic.cost * job.cost * instance.weights
    best = int(starts[np.argmax((benefit - cost)[starts - 1])])
    if benefit[best - 1] <= cost[best - 1] > 0:  # The least loss is nearly always that of the latest start.
        best = int(starts[np.argmax((benefit / instance.weights.clip(1e-300))[starts - 1])])
    brings, costs, when = float(benefit[best - 1]), float(cost[best - 1]), instance.when(best)
    if brings > costs:
        obstacle = _obstacle(instance, schedule | {index: best})
        reason = f"Started in {when} it would add {hedge}{figure(brings - costs)}, but {obstacle}."
    elif not benefit[starts - 1].any():
        reason = "It would carry nothing more, beside what is built."
    elif benefit[starts - 1].max() <= 0:
        reason = "Its closures would lose at least as much as it would ever carry."
    else:
        reason = f"It does not pay. At best, started in {when}, it would bring {hedge}{figure(brings)} "
        reason += f"and cost {figure(costs)}{', both discounted' * bool(instance.discount)}."
    return {"worth": brings - costs, "best_start": best, "exact": exact, "reason": reason}


def _obstacle(instance: Instance, schedule: Schedule) -> str:
    tests: dict[str, Callable[[Instance, Schedule], object]] = {
        "no crew is free then": checks.assign_crews,
        "the budget does not stretch to it": checks.check_budget,
    }
    for words, test in tests.items():
        try:
            test(instance, schedule)
        except Infeasible:
            return words
    start = checks.starts_of(instance, schedule)
    for limit in instance.limits:
        state = (
            checks.links_under_way(instance, start)
            if limit.state.by_period
            else np.append(start, 0)[instance.job_of_link] > 0
        )
        if len(groups := np.flatnonzero(limit.broken(state))):
            return f"it would break {limit.named(groups.tolist())}"
    return "the search found no better schedule with it"
