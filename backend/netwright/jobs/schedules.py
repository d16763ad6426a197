"""Add, pause, fire and remove schedules."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import Any

from pydantic import Field

from netwright.graph import jobs, networks, schedules
from netwright.graph.database import Database
from netwright.graph.jobs import Job
from netwright.graph.pull import pull_whole
from netwright.graph.schedules import Schedule
from netwright.graph.transactions import Tx
from netwright.jobs.cron import Cron
from netwright.jobs.feeds import with_file_demands
from netwright.jobs.queue import cancel, new_job
from netwright.planning.request import Request
from netwright.planning.started import has_periods
from netwright_solvers.core.errors import InputError, listing
from netwright_solvers.core.inputs import matrix_names
from netwright_solvers.core.registry import problem_named
from netwright_solvers.core.replay import Case


class ScheduleRequest(Request):
    id: str = Field(pattern=r"^\w[\w.-]{0,63}$", description="Letters, digits, dots and dashes.")
    cron: str = Field(max_length=200, description="When to run, as in crontab.")
    timezone: str = Field("UTC", description="The time zone of the cron expression, such as Europe/Paris.")
    min_improvement: float = Field(
        0.0,
        ge=0,
        lt=1,
        description="How much better a plan must be to replace one that still holds: 0.02 is 2%.",
    )
    matrix_by_time: str | None = Field(
        None,
        max_length=200,
        description="Name the matrix from the firing's time, by strftime: %H gives 00 to 23.",
    )
    keep: int = Field(100, ge=2, le=100_000, description="How many of its unpublished plans to keep.")


def add_schedule(database: Database, asked: ScheduleRequest, **local: Any) -> Schedule:
    """`local` is what only the command line may set: the file of demands with its options, and `webhook`."""
    now = datetime.now(UTC)
    due = Cron(asked.cron, asked.timezone).next_after(now)
    if due is None:
        raise InputError(f'cron is "{asked.cron}", which never comes. Check its day and month.')
    if asked.what_if:
        raise InputError("A schedule plans for the network as it is; leave out without and scale.")
    own = asked.model_dump(exclude=set(Request.model_fields))
    schedule = Schedule(
        **own,
        **local,
        problem=asked.problem,
        network=asked.network,
        request=asked.to_dict(),
        created=now,
        next_due=due,
    )
    _try_out(database, schedule, due)

    def work(tx: Tx) -> None:
        networks.lock(tx, schedule.network)
        schedules.create(tx, schedule)

    database.write(work)
    return schedule


def _try_out(database: Database, schedule: Schedule, due: datetime) -> None:
    """What would fail at the first firing fails now."""
    problem, request = problem_named(schedule.problem), request_at(schedule, due)
    problem.method(request.method)
    has_periods(request)
    pulled = pull_whole(database, schedule.network)
    if schedule.demands_file:
        pulled.record.must_be_imported("load files into it")
        pulled = replace(pulled, network=with_file_demands(schedule, pulled.network))
    network = request.applied_to(pulled, request.selected(database))
    if schedule.matrix_by_time and request.params["matrix"] not in (names := matrix_names(network)):
        raise InputError(
            f'The pattern "{schedule.matrix_by_time}" gives the matrix "{request.params["matrix"]}" '
            f"at the first firing, and there is none of that name. The matrices are: {listing(names) or 'none'}."
        )
    Case.of(problem, network, request.params)


def request_at(schedule: Schedule, time: datetime) -> Request:
    request = Request.check(schedule.request)
    if not schedule.matrix_by_time:
        return request
    matrix = time.astimezone(Cron(schedule.cron, schedule.timezone).zone).strftime(schedule.matrix_by_time)
    return request.model_copy(update={"params": request.params | {"matrix": matrix}})


def set_paused(database: Database, id_: str, paused: bool) -> Schedule:
    """Firings that fall in a pause are not caught up."""

    def work(tx: Tx) -> Schedule:
        schedule = schedules.lock(tx, id_)
        if schedule.paused != paused:
            due = None if paused else Cron(schedule.cron, schedule.timezone).next_after(datetime.now(UTC))
            schedules.update(tx, id_, paused=paused, next_due=due)
        return schedules.find(tx, id_)

    return database.write(work)


def remove_schedule(database: Database, id_: str) -> None:
    """Its plans and past runs stay; a run under way is cancelled."""

    def work(tx: Tx) -> list[Job]:
        schedules.lock(tx, id_)
        schedules.delete(tx, id_)
        return jobs.select(tx, schedule=id_, limit=1)[0]

    for job in database.write(work):
        cancel(database, job.id)


def fire(database: Database, id_: str, now: datetime) -> Job | None:
    """Queue a run if one is due. However many servers ask, and however many firings were missed, it is one.

    While the run before is still going the schedule stays due, and fires when that has ended.
    """

    def work(tx: Tx) -> Job | None:
        schedule = schedules.lock(tx, id_)
        if schedule.next_due is None or schedule.next_due > now or schedules.is_busy(tx, id_):
            return None
        cron = Cron(schedule.cron, schedule.timezone)
        following = cron.next_after(schedule.next_due)
        # A run that catches up plans for the present, not for the hour that was missed.
        late = (following is not None and following <= now) or now - schedule.next_due > timedelta(hours=1)
        fired_for = now if late else schedule.next_due
        job = new_job(
            request_at(schedule, fired_for), by=f"schedule {id_}", schedule=id_, fired_for=fired_for
        )
        schedules.update(tx, id_, next_due=cron.next_after(now))
        jobs.create(tx, job)
        return job

    return database.write(work)


def describe_schedule(tx: Tx, schedule: Schedule) -> dict[str, Any]:
    """The file and the webhook are shown only as being there: their addresses may be secrets."""
    firings = Cron(schedule.cron, schedule.timezone).describe(datetime.now(UTC))
    last, _ = jobs.select(tx, schedule=schedule.id, limit=1)
    return schedule.to_dict() | {
        **firings,
        **({"next_firings": []} if schedule.paused else {}),
        "reads_demands_file": schedule.demands_file is not None,
        "calls_webhook": schedule.webhook is not None,
        "last_run": last[0].to_dict() if last else None,
    }
