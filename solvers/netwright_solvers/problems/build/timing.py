"""Numbers that are really dates, and candidates that the horizon leaves no time for."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta

from netwright_solvers.core.errors import Message, count, listing
from netwright_solvers.core.inputs import Inputs
from netwright_solvers.core.network import with_columns
from netwright_solvers.core.tables import Kind
from netwright_solvers.problems.build.definition import BuildParameters
from netwright_solvers.problems.build.jobs import Job
from netwright_solvers.problems.build.periods import NO_CALENDAR

YEARS = range(1950, 2200)
SERIALS = range(25_569, 73_051)
"""A spreadsheet's numbers for the days from 1970 to 2099."""
SERIAL_ZERO = date(1899, 12, 30)
MOMENTS: tuple[tuple[Kind, str], ...] = (
    ("link", "earliest"),
    ("link", "pin_build_start"),
    ("demand", "begins"),
    ("demand", "ends"),
)


def with_dates(inputs: Inputs[BuildParameters], horizon: int) -> Inputs[BuildParameters]:
    """2028, 46753 and 20280101 are dates, unless the horizon is long enough to have such a period."""
    network, params, calendar = inputs.network, inputs.params, inputs.params.calendar
    taken, doubted = [], []

    def read(name: str, value: object) -> object:
        if type(value) is not int or not (day := _as_date(value, last=name == "ends")):
            return value
        if calendar and value <= horizon:
            doubted.append(f"{name} {value}")
        if not calendar and value > horizon and value not in YEARS:
            inputs.faults.append(f"{name} is {value}, which looks like the date {day}; {NO_CALENDAR}.")
        if not calendar or value <= horizon:
            return value
        taken.append(f"{name} {value} as {'that year' if value in YEARS else day}")
        # Periods need not begin in January: a year's first is the first that begins in it.
        this_year = value in YEARS and name != "ends" and value >= calendar.start.year
        return calendar.first_day(calendar.not_before(day)) if this_year else day

    for kind, name in MOMENTS:
        if name in network[kind].columns:
            network = with_columns(
                network, kind, {name: [read(name, v) for v in network[kind].columns[name]]}
            )
    params = params.model_copy(update={"as_of": read("as_of", params.as_of)})
    if taken:
        inputs.warnings.append(f"Took {listing(dict.fromkeys(taken), 3)}, as the plan has no such period.")
    if doubted:
        fact = f"Took {listing(dict.fromkeys(doubted), 3)} as the number of a period."
        inputs.warnings.append(Message(fact, advice="If it is a date, write it as 2030-01-31."))
    return replace(inputs, network=network, params=params)


def _as_date(number: int, *, last: bool) -> date | None:
    if number in YEARS:
        return date(number, 12, 31) if last else date(number, 1, 1)
    if number in SERIALS:
        return SERIAL_ZERO + timedelta(days=number)
    with suppress(ValueError):
        if number // 10_000 in YEARS:
            return date.fromisoformat(str(number))
        if number // 100 in YEARS:
            year, month = divmod(number, 100)
            first = date(year, month, 1)
            return date(year + month // 12, month % 12 + 1, 1) - timedelta(days=1) if last else first
    return None


def too_late(jobs: Sequence[Job], as_of: int, horizon: int, *, given: bool) -> list[str]:
    """A warning of the jobs that could not be ready within the horizon, even with every crew and all the money."""
    ready: list[int] = []
    for job in jobs:
        ready.append(
            (job.pin or max(job.earliest, as_of, *(ready[other] for other in job.after))) + job.duration
        )
    late = {
        job.name: period
        for job, period in zip(jobs, ready, strict=True)
        if period > horizon and not job.barred and not job.pin
    }
    if not late:
        return []
    each = listing((f'"{name}" in period {period:,}' for name, period in late.items()), 20)
    needed = max(late.values())
    return [
        Message(
            f"The {'' if given else 'default '}horizon ends with period {horizon:,}, before "
            f"{count(len(late), 'candidate')} can be ready: {each}.",
            advice=f"That takes a horizon of at least {needed:,}, and a longer one counts more of the benefit.",
            command=f"Try --set horizon={needed}.",
        )
    ]
