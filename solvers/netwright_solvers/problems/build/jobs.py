"""Group the candidate links into jobs, and check what they say of each other."""

from dataclasses import dataclass
from datetime import date
from graphlib import CycleError, TopologicalSorter

import numpy as np

from netwright_solvers.core.errors import InputError, Message, listing
from netwright_solvers.core.inputs import Inputs
from netwright_solvers.core.tables import Flags, Ints
from netwright_solvers.problems.build.definition import BuildParameters
from netwright_solvers.problems.build.periods import MOST_PERIODS, NEVER, NO_CALENDAR

LONG_AGO = date(100, 1, 1)
"""Some programs write the year 1 for an unknown date, and its period might begin before any date."""


@dataclass(frozen=True, kw_only=True)
class Job:
    """A candidate link, or all the links of a project. `after` and `excludes` hold places in the list of jobs."""

    name: str
    links: tuple[int, ...]
    duration: int
    cost: int
    begun: date | None
    """The day on which it started, if before period 1. It is then paid for, and pinned to period 1 with the
    duration that it has left, which may be 0."""
    earliest: int
    after: tuple[int, ...]
    excludes: tuple[int, ...]
    pin: int | None
    barred: str | None
    """Why it may not be built at all, as the end of a sentence."""


def jobs_of(inputs: Inputs[BuildParameters], candidate: Flags, cost: Ints) -> tuple[Job, ...]:
    """The jobs, each later in the list than those that it waits for."""
    ids, project = inputs.network.links.ids, inputs.values("link", "project")
    duration = inputs.values("link", "duration")
    rows = np.flatnonzero(candidate).tolist()
    if bad := [row for row in rows if not 1 <= duration[row] <= MOST_PERIODS]:
        inputs.fault("link", bad, f"duration is {duration[bad[0]]}; it must be from 1 to {MOST_PERIODS:,}.")

    # A job goes by its first link until the jobs are in order.
    leaders: dict[str | int, int] = {}
    leader = {row: leaders.setdefault(project[row] or row, row) for row in rows}
    members: dict[int, list[int]] = {}
    for row in rows:
        members.setdefault(leader[row], []).append(row)
    name = {job: project[job] or ids[job] for job in members}

    waits, rivals = links_named(inputs, "after", rows), links_named(inputs, "excludes", rows)
    earliest, pins = _earliest(inputs, rows), _pins(inputs, candidate)
    as_given = inputs.pins("link", "start")
    after: dict[int, set[int]] = {job: set() for job in members}
    excludes: dict[int, set[int]] = {job: set() for job in members}
    barred = {}
    for row in rows:
        job = leader[row]
        after[job] |= {leader[other] for other in waits[row] if candidate[other]}
        for other in filter(leader.__contains__, rivals[row]):
            excludes[job].add(leader[other])
            excludes[leader[other]].add(job)
        if existing := [ids[other] for other in rivals[row] if not candidate[other]]:
            barred[job] = f'is an alternative to "{existing[0]}", which exists'
            inputs.warnings.append(f'"{name[job]}" cannot be built: it {barred[job]}.')
    pin: dict[int, int | None] = {}
    for job, links in members.items():
        if job in excludes[job]:
            inputs.fault("link", [job], f'"{name[job]}" excludes itself; name only its alternatives.')
        given = {pins[row] for row in links if row in pins}
        if len(given) > 1:
            each = listing(f"{ids[row]} at {as_given[row]}" for row in links if row in pins)
            inputs.faults.append(
                f'The project "{name[job]}" is one job, but its pins differ: {each}. Keep one.'
            )
        pin[job] = given.pop() if given else None
        if any(pins.get(row, 1) is None for row in links):
            barred[job] = f'is pinned to "{NEVER}"'
    inputs.raise_faults()

    order = _in_order(after, name)
    place = {job: index for index, job in enumerate(order)}
    elapsed = {job: 1 - at for job, at in pin.items() if at is not None and at < 1}
    return tuple(
        Job(
            name=name[job],
            links=tuple(members[job]),
            duration=max(0, max(duration[row] for row in members[job]) - elapsed.get(job, 0)),
            cost=0 if job in elapsed else int(cost[members[job]].sum()),
            begun=min(as_given[row] for row in members[job] if row in pins) if job in elapsed else None,
            earliest=max(earliest.get(row, 1) for row in members[job]),
            after=tuple(sorted(place[other] for other in after[job])),
            excludes=tuple(sorted(place[other] for other in excludes[job])),
            pin=1 if job in elapsed else pin[job],
            barred=barred.get(job),
        )
        for job in order
    )


def _in_order(after: dict[int, set[int]], name: dict[int, str]) -> list[int]:
    try:
        return list(TopologicalSorter(after).static_order())
    except CycleError as error:
        cycle = " after ".join(f'"{name[job]}"' for job in reversed(error.args[1]))
        raise InputError(f'The precedences form a cycle: {cycle}. Remove one of them from "after".') from None


def links_named(inputs: Inputs[BuildParameters], attribute: str, rows: list[int]) -> dict[int, list[int]]:
    """The links that each candidate names, by id or else by project."""
    known: dict[str, list[int]] = {}
    for row, project in enumerate(inputs.values("link", "project")):
        known.setdefault(project, []).append(row)
    known |= {id_: [row] for id_, row in inputs.network.links.row_of.items()}
    given = inputs.values("link", attribute)
    if bad := [row for row in rows if any(name not in known for name in given[row] or ())]:
        stranger = next(name for name in given[bad[0]] if name not in known)
        inputs.fault(
            "link",
            bad,
            f'{attribute} names "{stranger}", which is no link or project; correct it or remove it.',
        )
    return {row: [link for name in given[row] or () for link in known.get(name, ())] for row in rows}


def _earliest(inputs: Inputs[BuildParameters], rows: list[int]) -> dict[int, int]:
    given, calendar = inputs.values("link", "earliest"), inputs.params.calendar
    periods = {row: max(1, given[row]) for row in rows if isinstance(given[row], int)}
    dated = [row for row in rows if isinstance(given[row], date)]
    if calendar:
        return periods | {row: calendar.not_before(given[row]) for row in dated}
    if dated:
        inputs.fault("link", dated, Message(f"earliest is {given[dated[0]]}; {NO_CALENDAR}.", parameter=True))
    return periods


def _pins(inputs: Inputs[BuildParameters], candidate: Flags) -> dict[int, int | None]:
    """The pinned period by link: None for never, and 0 or less for a date before start_date."""
    given, calendar = inputs.pins("link", "start"), inputs.params.calendar
    existing = [row for row in given if not candidate[row]]
    inputs.fault("link", existing, "its start is pinned, but it is not a candidate; remove the pin.")
    periods = {row: None if pin == NEVER else pin for row, pin in given.items() if not isinstance(pin, date)}
    dated = [row for row in given if row not in periods]
    if calendar:
        return periods | {row: calendar.containing(max(given[row], LONG_AGO)) for row in dated}
    if dated:
        inputs.fault("link", dated, f"its start is pinned to {given[dated[0]]}; {NO_CALENDAR}.")
    return periods
