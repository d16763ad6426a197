"""Offer a schedule, without the builds that neither the objective nor a pin nor a rule needs."""

from collections.abc import Callable

from netwright_solvers.core.replay import Infeasible
from netwright_solvers.problems.build.evaluation import checks, valuer
from netwright_solvers.problems.build.evaluation.checks import Schedule, decisions_of, starts_of
from netwright_solvers.problems.build.instance import Instance
from netwright_solvers.problems.build.model.cuts import Cuts
from netwright_solvers.runtime.search import ROUNDING, Search

PATIENCE = 1.0
"""Seconds of work after which a schedule is offered as it stands, in case time runs out."""


def offer(instance: Instance, search: Search, schedule: Schedule) -> None:
    try:  # A solver's tolerances may let a few cents through.
        checks.check_budget(instance, schedule)
        checks.check_precedence(instance, schedule)
    except Infeasible:
        return
    if not search.case.keeps_rules(decisions_of(instance, schedule)):
        return
    value_of = _valuer(instance, search)
    value, size = value_of(schedule, search.best), -1
    if value is None:
        return
    began = search.cores.work
    while size != len(schedule):
        size = len(schedule)
        for job in sorted(schedule, key=schedule.__getitem__, reverse=True):
            if search.cores.work > began + PATIENCE:
                search.offer(decisions_of(instance, schedule), value)
                began = search.cores.work
            rest = {other: start for other, start in schedule.items() if other != job}
            held = instance.jobs[job].pin or any(job in instance.jobs[other].after for other in rest)
            if held or not search.remaining or not search.case.keeps_rules(decisions_of(instance, rest)):
                continue
            if (without := value_of(rest, value)) is not None:
                schedule, value = rest, without
    search.offer(decisions_of(instance, schedule), value)


def _valuer(instance: Instance, search: Search) -> Callable[[Schedule, float], float | None]:
    """A schedule's objective, unless that is below a floor."""
    cuts, flows = search.once(Cuts) if instance.traffic else None, valuer(instance)

    def value_of(schedule: Schedule, floor: float) -> float | None:
        floor -= 1e-3 * ROUNDING * abs(floor)
        value = cuts.value(starts_of(instance, schedule), floor) if cuts else flows(schedule)
        return None if value is None or value < floor else value

    return value_of
