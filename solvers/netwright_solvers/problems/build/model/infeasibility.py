"""Only pins and rules can leave a programme without a plan. Find a way to meet them, or say which cannot be met."""

import numpy as np

from netwright_solvers.core.replay import Infeasible
from netwright_solvers.engines.formulation import keep_rule
from netwright_solvers.engines.mip import Mip, solve_mip
from netwright_solvers.problems.build.evaluation import checks
from netwright_solvers.problems.build.evaluation.checks import Schedule
from netwright_solvers.problems.build.instance import Instance
from netwright_solvers.problems.build.model.programme import Programme, programme_of, with_predecessors
from netwright_solvers.problems.build.model.timetable import Timetable
from netwright_solvers.runtime.search import Search

MOST_STEPS = 20_000
"""Jobs × periods up to which `any_schedule` looks for a first plan that keeps the rules. Beyond, annealing does."""


def checked_programme(instance: Instance, search: Search, *, reduce: bool = True) -> Programme:
    """The programme, unless a pin cannot be met by itself or with the other pins."""
    pins = {index: job.pin for index, job in enumerate(instance.jobs) if job.pin}
    checks.check_dates(instance, pins)
    needed = with_predecessors(instance, np.array([bool(job.pin) for job in instance.jobs], np.bool_))
    checks.check_alternatives(instance, dict.fromkeys(np.flatnonzero(needed).tolist(), 1))
    checks.check_budget(instance, pins)
    checks.assign_crews(instance, pins)
    programme = programme_of(instance, search.limits, reduce=reduce and not instance.traffic)
    search.step = 0.0 if instance.discount or instance.traffic else float(instance.graph.unit)
    for index, start in pins.items():
        for other in instance.jobs[index].after:
            if programme.terms.release[other] + instance.jobs[other].duration > start:
                raise _late(programme, index, other)
    if (programme.terms.required & (programme.terms.release > programme.terms.latest)).any():
        raise no_schedule(programme)
    return programme


def _late(programme: Programme, pinned: int, other: int) -> Infeasible:
    instance, release = programme.instance, programme.terms.release
    chain = [other]
    while not instance.jobs[chain[-1]].pin and (
        blocked := [job for job in instance.jobs[chain[-1]].after if release[job] > instance.horizon]
    ):
        chain.append(blocked[0])
    if barred := instance.jobs[chain[-1]].barred:
        why = barred
    elif release[chain[-1]] > instance.horizon:
        why = "cannot start within the horizon"
    else:
        why = f"cannot be ready before {instance.when(release[other] + instance.jobs[other].duration)}"
    waits = "".join(f"waits for {checks.names(instance, [job])}, which " for job in chain)
    text = f"{checks.names(instance, [pinned])} is pinned to start in {instance.when(release[pinned])}"
    return checks.broken(instance, f"{text}, but it {waits}{why}.", pinned, *chain)


def any_schedule(programme: Programme, search: Search) -> Schedule | None:
    """One that meets the pins and the rules with few builds; None if the search ends first."""
    instance = programme.instance
    pins = {index: job.pin for index, job in enumerate(instance.jobs) if job.pin}
    if not programme.terms.required.any() and search.case.keeps_rules(checks.decisions_of(instance, pins)):
        return pins
    timetable, found = Timetable(programme, programme.needed), list[Schedule]()
    model, states = timetable.model, timetable.states(search.limits)
    model.add(
        *(keep_rule(limit, states[limit.state.name], len(instance.link_ids)) for limit in search.limits)
    )
    model.minimise(timetable.built)
    mip = Mip(model=model, found=lambda values: found.append(timetable.schedule_at(values)))
    if solve_mip(mip, search, stop=lambda: bool(found)).infeasible:
        raise no_schedule(programme)
    return found[-1] if found else None


def no_schedule(programme: Programme) -> Infeasible:
    instance, terms = programme.instance, programme.terms
    required, pinned = np.flatnonzero(terms.required).tolist(), np.flatnonzero(terms.pin).tolist()
    waiting = [job for job in pinned if terms.required[list(instance.jobs[job].after)].any()]
    means = "the crews" if instance.budget is None else "the crews and the budget"
    return checks.broken(
        instance,
        f"The pins on {checks.names(instance, waiting)} cannot be met: {means} cannot finish "
        f"{checks.names(instance, required)} in time for them.",
        *waiting,
        *required,
    )
