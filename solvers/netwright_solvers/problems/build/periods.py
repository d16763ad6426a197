"""Periods on a calendar, and the values that may be given as either a period or a date."""

from calendar import monthrange
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any, Literal

from netwright_solvers.core.values import DATE, POSITIVE_WHOLE, WHOLE, ValueType

Length = Literal["day", "week", "month", "quarter", "year"]
DAYS = {"day": 1, "week": 7}
MONTHS = {"month": 1, "quarter": 3, "year": 12}

MOST_PERIODS = 100_000
NEVER = "never"
NO_CALENDAR = "a date needs a calendar: set start_date and period, or give a period's number"


@dataclass(frozen=True)
class Calendar:
    start: date
    length: Length

    def first_day(self, period: int) -> date:
        """Months count from the start, so periods from 31 January begin on 28 February and 31 March."""
        if self.length in DAYS:
            return self.start + timedelta(days=(period - 1) * DAYS[self.length])
        years, month = divmod(self.start.month - 1 + (period - 1) * MONTHS[self.length], 12)
        year = self.start.year + years
        return date(year, month + 1, min(self.start.day, monthrange(year, month + 1)[1]))

    def containing(self, day: date) -> int:
        """The period of a day that is not before the start."""
        if self.length in DAYS:
            return (day - self.start).days // DAYS[self.length] + 1
        months = 12 * (day.year - self.start.year) + day.month - self.start.month
        period = months // MONTHS[self.length] + 1
        return period - (self.first_day(period) > day)

    def not_before(self, day: date) -> int:
        """The first period that begins on this day or later."""
        return 1 if day <= self.start else self.containing(day - timedelta(days=1)) + 1


def _period_or_date(value: Any, number: ValueType = WHOLE) -> Any:
    try:
        return number.parse(value)
    except (ValueError, TypeError):
        return DATE.parse(value)


def _start(value: Any) -> Any:
    never = isinstance(value, str) and value.strip().lower() == NEVER
    return NEVER if never else _period_or_date(value, POSITIVE_WHOLE)


MOMENT = ValueType("text", "a period's number or a date such as 2030-01-31", _period_or_date)
START = ValueType("text", f'a period from 1 up, a date such as 2030-01-31, or "{NEVER}"', _start)
