"""Cron expressions, with cron's meaning rather than APScheduler's."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import islice
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from cronsim import CronSim, CronSimError

from netwright_solvers.core.errors import InputError, suggestion

NICKNAMES = {
    "@hourly": "0 * * * *",
    "@daily": "0 0 * * *",
    "@midnight": "0 0 * * *",
    "@weekly": "0 0 * * 0",
    "@monthly": "0 0 1 * *",
    "@yearly": "0 0 1 1 *",
    "@annually": "0 0 1 1 *",
}


@dataclass(frozen=True)
class Cron:
    """0 and 7 are Sunday; day of month or weekday may match; a clock change neither skips nor repeats a run."""

    expression: str
    timezone: str

    @property
    def zone(self) -> ZoneInfo:
        try:
            return ZoneInfo(self.timezone)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            hint = f"{suggestion(self.timezone, sorted(available_timezones()))} ".lstrip()
            raise InputError(
                f'There is no time zone "{self.timezone}". {hint}Give one such as Europe/Paris or UTC.'
            ) from None

    def firings(self, after: datetime, most: int) -> list[datetime]:
        """In UTC. In the hour that repeats, the parser may offer a time that has passed; that is dropped."""
        times: Iterator[datetime] = (time.astimezone(UTC) for time in self._parsed(after))
        return list(islice((time for time in times if time > after), most))

    def next_after(self, after: datetime) -> datetime | None:
        return next(iter(self.firings(after, 1)), None)

    def describe(self, now: datetime) -> dict[str, Any]:
        return {
            "in_words": f"{self._parsed(now).explain()} ({self.timezone})",
            "next_firings": self.firings(now, 5),
        }

    def _parsed(self, start: datetime) -> CronSim:
        text = self.expression.strip()
        try:
            return CronSim(NICKNAMES.get(text.lower(), text), start.astimezone(self.zone))
        except CronSimError as error:
            raise InputError(
                f'cron is "{self.expression}": {str(error).lower()}. Give minute, hour, day of month, month and '
                'weekday, such as "30 2 * * 1-5"; or @hourly, @daily, @weekly or @monthly.'
            ) from None
