"""Offer a schedule, without the builds that neither the objective nor a pin nor a rule needs."""

from netwright_solvers.core.replay import Infeasible
from netwright_solvers.problems.build.evaluation import checks, valuer
from netwright_solvers.problems.build.evaluation.checks import Schedule, decisions_of
from netwright_solvers.problems.build.instance import Instance
from netwright_solvers.runtime.search import ROUNDING, Search


def offer(instance: Instance, search: Search, schedule: Schedule) -> None:
    try:
        checks.check_budget(instance, schedule)
    except Infeasible:  # A solver's tolerances may let a few cents through.
        return
    value_of = valuer(instance)
    value, size = value_of(schedule), -1
    while size != len(schedule) and value + ROUNDING * abs(value) >= search.best and search.remaining:
        size = len(schedule)
        for job in sorted(schedule, key=schedule.__getitem__, reverse=True):
            rest = {other: start for other, start in schedule.items() if other != job}
            held = instance.jobs[job].pin or any(job in instance.jobs[other].after for other in rest)
            if held or not search.case.keeps_rules(decisions_of(instance, rest)):
                continue
            if (without := value_of(rest)) >= value - 1e-3 * ROUNDING * abs(value):
                schedule, value = rest, without
    search.offer(decisions_of(instance, schedule), value)
