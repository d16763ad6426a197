"""What a schedule must keep to. Each check names the builds that break it."""

from collections.abc import Sequence

import numpy as np

from netwright_solvers.core.errors import count, listing
from netwright_solvers.core.replay import Decisions, Infeasible
from netwright_solvers.core.tables import Flags, Ints
from netwright_solvers.core.values import figure
from netwright_solvers.problems.build.instance import Instance

Schedule = dict[int, int]
"""The start of each job that is built."""


def broken(instance: Instance, text: str, *jobs: int) -> Infeasible:
    return Infeasible(text, links=instance.ids_of(*jobs))


def names(instance: Instance, jobs: Sequence[int]) -> str:
    return listing(f'"{instance.jobs[job].name}"' for job in jobs)


def schedule_of(instance: Instance, starts: Sequence[int | None]) -> Schedule:
    """From a start for each link."""
    candidates = {row for job in instance.jobs for row in job.links}
    if built := [instance.link_ids[row] for row, at in enumerate(starts) if at and row not in candidates]:
        raise Infeasible(f"Only a candidate can have a start, and {listing(built)} exists.", links=built)
    for index, job in enumerate(instance.jobs):
        if len({starts[row] for row in job.links}) > 1:
            raise broken(instance, f'The links of the project "{job.name}" must start together.', index)
    return {index: int(at) for index, job in enumerate(instance.jobs) if (at := starts[job.links[0]])}


def starts_in(instance: Instance, decisions: Decisions) -> Ints:
    """By job; 0 if it is not built."""
    return np.array([decisions.links["start"][job.links[0]] or 0 for job in instance.jobs], np.int64)


def starts_of(instance: Instance, schedule: Schedule) -> Ints:
    return np.array([schedule.get(job, 0) for job in range(len(instance.jobs))], np.int64)


def schedule_from(starts: Ints) -> Schedule:
    return {job: start for job, start in enumerate(starts.tolist()) if start}


def links_under_way(instance: Instance, starts: Ints) -> Flags:
    """By period and link."""
    start, duration = (np.append(by_job, 0)[instance.job_of_link] for by_job in (starts, instance.durations))
    period = np.arange(1, instance.horizon + 1)[:, None]
    return np.asarray((start > 0) & (start <= period) & (period < start + duration))


def decisions_of(instance: Instance, schedule: Schedule) -> Decisions:
    return Decisions(links={"start": [schedule.get(job) for job in instance.job_of_link.tolist()]})


def check_pins(instance: Instance, schedule: Schedule) -> None:
    for index, job in enumerate(instance.jobs):
        if job.pin and schedule.get(index) != job.pin:
            raise broken(instance, f'"{job.name}" is pinned to start in {instance.when(job.pin)}.', index)


def check_dates(instance: Instance, schedule: Schedule) -> None:
    for index, start in schedule.items():
        job = instance.jobs[index]
        if job.barred:
            why = f"it {job.barred}"
        elif start < job.earliest:
            why = f"its earliest start is {instance.when(job.earliest)}"
        elif start < instance.as_of and not job.pin:
            why = f"it is not pinned, and as_of is {instance.when(instance.as_of)}"
        elif start > instance.horizon:
            why = f"the horizon ends with {instance.when(instance.horizon)}"
        else:
            continue
        verb = "is pinned to start" if job.pin else "starts"
        raise broken(instance, f'"{job.name}" {verb} in {instance.when(start)}, but {why}.', index)


def check_precedence(instance: Instance, schedule: Schedule) -> None:
    for index, start in schedule.items():
        for other in instance.jobs[index].after:
            if other not in schedule or schedule[other] + instance.jobs[other].duration > start:
                text = f"{names(instance, [index])} starts in {instance.when(start)}, "
                raise broken(instance, f"{text}before {names(instance, [other])} is ready.", index, other)


def check_alternatives(instance: Instance, schedule: Schedule) -> None:
    for index in schedule:
        for other in filter(schedule.__contains__, instance.jobs[index].excludes):
            pair = f"{names(instance, [index])} and {names(instance, [other])}"
            raise broken(instance, f"{pair} are alternatives: only one can be built.", index, other)


def check_budget(instance: Instance, schedule: Schedule) -> None:
    spent = 0
    for index in sorted(schedule, key=schedule.__getitem__):
        spent, start = spent + instance.jobs[index].cost, schedule[index]
        if instance.budget is not None and spent > start * instance.budget:
            begun = [job for job, at in schedule.items() if at <= start and instance.jobs[job].cost]
            cost = sum(instance.jobs[job].cost for job in begun) * instance.cost_unit
            raise broken(
                instance,
                f"What starts by {instance.when(start)} ({names(instance, begun)}) costs {figure(float(cost))}, "
                f"but the budget until then is {figure(float(start * instance.budget * instance.cost_unit))}.",
                *begun,
            )


def assign_crews(instance: Instance, schedule: Schedule) -> dict[int, int]:
    """Each job, in order of start, goes to the lowest-numbered crew that is free. Finished work has none."""
    free, crew = [1] * instance.crews, {}
    for index in sorted(schedule, key=schedule.__getitem__):
        start = schedule[index]
        if not instance.jobs[index].duration:
            continue
        idle = next((number for number, since in enumerate(free) if since <= start), None)
        if idle is None:
            busy = [job for job, at in schedule.items() if at <= start < at + instance.jobs[job].duration]
            raise broken(
                instance,
                f"In {instance.when(start)} the work on {names(instance, busy)} needs "
                f"{count(len(busy), 'crew')}, but crews is {instance.crews}.",
                *busy,
            )
        free[idle], crew[index] = start + instance.jobs[index].duration, idle + 1
    return crew
