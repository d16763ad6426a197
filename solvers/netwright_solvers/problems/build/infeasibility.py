"""Only pins can leave a programme without a plan. Find a way to meet them, or say which cannot be met."""

import numpy as np
from ortools.sat.python import cp_model

from netwright_solvers.core.replay import Infeasible
from netwright_solvers.core.tables import Ints
from netwright_solvers.engines.cpsat import Value, solve_cpsat
from netwright_solvers.problems.build import rules
from netwright_solvers.problems.build.instance import Instance
from netwright_solvers.problems.build.programme import Programme, programme_of, with_predecessors
from netwright_solvers.problems.build.schedules import timetable
from netwright_solvers.runtime.search import Search


def checked_programme(instance: Instance, *, reduce: bool = True) -> Programme:
    """The programme, unless a pin breaks a rule by itself or with the other pins."""
    pins = {index: job.pin for index, job in enumerate(instance.jobs) if job.pin}
    rules.check_dates(instance, pins)
    needed = with_predecessors(instance, np.array([bool(job.pin) for job in instance.jobs], np.bool_))
    rules.check_alternatives(instance, dict.fromkeys(np.flatnonzero(needed).tolist(), 1))
    rules.check_budget(instance, pins)
    rules.assign_crews(instance, pins)
    programme = programme_of(instance, reduce=reduce)
    for index, start in pins.items():
        for other in instance.jobs[index].after:
            if programme.terms.release[other] + instance.jobs[other].duration > start:
                raise _late(programme, index, other)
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
    waits = "".join(f"waits for {rules.names(instance, [job])}, which " for job in chain)
    text = f"{rules.names(instance, [pinned])} is pinned to start in {instance.when(release[pinned])}"
    return rules.broken(instance, f"{text}, but it {waits}{why}.", pinned, *chain)


def required_order(programme: Programme, search: Search) -> Ints | None:
    """An order in which the jobs that the pins wait for are all in time; None if the search ends first."""
    terms = programme.terms
    required = np.flatnonzero(terms.required)
    order = required[np.argsort(terms.latest[required], kind="stable")]
    if timetable(terms, order, np.empty_like(terms.pin)):
        return order
    model, starts = _in_time(programme, required.tolist())
    found: list[int] = []

    def keep(value: Value) -> None:
        found[:] = sorted(starts, key=lambda job: value(starts[job]))

    if solve_cpsat(model, search, found=keep, workers=1) == cp_model.INFEASIBLE:
        instance = programme.instance
        waiting = [
            job
            for job in np.flatnonzero(terms.pin).tolist()
            if terms.required[list(instance.jobs[job].after)].any()
        ]
        means = "the crews" if instance.budget is None else "the crews and the budget"
        raise rules.broken(
            instance,
            f"The pins on {rules.names(instance, waiting)} cannot be met: {means} cannot finish "
            f"{rules.names(instance, required.tolist())} in time for them.",
            *waiting,
            *required,
        )
    return np.array(found, np.int64) if found else None


def _in_time(
    programme: Programme, required: list[int]
) -> tuple[cp_model.CpModel, dict[int, cp_model.IntVar]]:
    instance, terms, model = programme.instance, programme.terms, cp_model.CpModel()
    jobs = [*required, *np.flatnonzero(terms.pin).tolist()]
    start = {job: model.new_int_var(int(terms.release[job]), int(terms.latest[job]), "") for job in jobs}
    work = [model.new_fixed_size_interval_var(start[job], instance.jobs[job].duration, "") for job in jobs]
    model.add_cumulative(work, [1] * len(work), instance.crews)
    for job in jobs:
        for other in instance.jobs[job].after:
            model.add(start[other] + instance.jobs[other].duration <= start[job])
    if instance.budget is not None:
        # Money is a resource that a job holds from its start to the end, and that income releases.
        end = int(terms.latest[required].max()) + 1
        held = [
            model.new_interval_var(start[job], model.new_int_var(1, end, ""), end, "") for job in required
        ]
        unearned = [model.new_fixed_size_interval_var(period, 1, "") for period in range(1, end)]
        most = int(terms.afford[end])
        amounts = [*terms.cost[required].tolist(), *(most - terms.afford[1:end]).tolist()]
        model.add_cumulative(held + unearned, amounts, most)
    return model, {job: start[job] for job in required}
