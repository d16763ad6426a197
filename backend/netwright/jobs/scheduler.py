"""APScheduler keeps the time; the schedules themselves, and whether each has fired, are in Neo4j."""

import logging
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from typing import Self

from apscheduler.schedulers.background import BackgroundScheduler
from apscheduler.triggers.base import BaseTrigger

from netwright.graph import schedules
from netwright.graph.database import Database
from netwright.jobs.cron import Cron
from netwright.jobs.schedules import fire
from netwright.jobs.webhooks import deliver_due
from netwright_solvers.core.errors import InputError, NetwrightError, NotFoundError

log = logging.getLogger(__name__)

LOOK_SECONDS = 2


class CronTrigger(BaseTrigger):  # type: ignore[misc]
    def __init__(self, cron: Cron) -> None:
        self._cron = cron

    def get_next_fire_time(self, previous_fire_time: datetime | None, now: datetime) -> datetime | None:
        return self._cron.next_after(now)


class Scheduler:
    def __init__(self, database: Database, on_fired: Callable[[], None]) -> None:
        self._database, self._on_fired = database, on_fired
        self._timers: dict[str, Cron] = {}
        self._clock = BackgroundScheduler(
            timezone=UTC, job_defaults={"coalesce": True, "misfire_grace_time": None}
        )

    def __enter__(self) -> Self:
        for chore in (self._follow_schedules, lambda: deliver_due(self._database)):
            self._clock.add_job(
                _logged, "interval", [chore], seconds=LOOK_SECONDS, next_run_time=datetime.now(UTC)
            )
        self._clock.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._clock.shutdown(wait=False)

    def _follow_schedules(self) -> None:
        """Keep a timer for each schedule, and catch up on those that are overdue."""
        active = [schedule for schedule in self._database.read(schedules.every) if schedule.next_due]
        wanted = {schedule.id: Cron(schedule.cron, schedule.timezone) for schedule in active}
        for id_ in [id_ for id_, cron in self._timers.items() if wanted.get(id_) != cron]:
            self._clock.remove_job(f"schedule {id_}")
            del self._timers[id_]
        for schedule in active:
            self._set_timer(schedule.id, wanted[schedule.id])
            if schedule.next_due and schedule.next_due <= datetime.now(UTC):
                self._fire(schedule.id)

    def _set_timer(self, id_: str, cron: Cron) -> None:
        if id_ not in self._timers:
            with suppress(InputError):  # An expression spoilt by hand is reported when it is due.
                self._clock.add_job(self._fire, CronTrigger(cron), [id_], id=f"schedule {id_}")
                self._timers[id_] = cron

    def _fire(self, id_: str) -> None:
        try:
            with suppress(NotFoundError):
                if job := fire(self._database, id_, datetime.now(UTC)):
                    log.info("Schedule %s fired: job %s", id_, job.id)
                    self._on_fired()
        except NetwrightError as error:
            log.warning("Schedule %s could not fire, and will try again: %s", id_, error)


def _logged(chore: Callable[[], None]) -> None:
    try:
        chore()
    except NetwrightError as error:
        log.warning("%s", error)
