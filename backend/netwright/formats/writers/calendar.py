"""Write a plan's builds as an iCalendar file."""

import json
import time
import uuid
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from typing import Any

from icalendar import Calendar, Event

from netwright.formats.writers.columns import Export
from netwright_solvers.core.errors import InputError, Message
from netwright_solvers.core.network import Network, describe
from netwright_solvers.core.values import figure

NAMESPACE = uuid.UUID("6e657477-7269-4768-b400-6275696c6473")
DETAILS = {"crew": "Crew", "cost": "Cost", "adds": "Adds to the objective"}
EPOCH = datetime(2025, 1, 1, tzinfo=UTC)

_last_sequence = 0


def write(export: Export, path: Path) -> None:
    if not export.plan or "builds" not in export.plan.summary:
        what = f"This {export.plan.problem} plan has" if export.plan else "A network alone has"
        raise InputError(f"{what} no builds to put on a calendar. Write it as .xlsx or .csv.")
    builds = export.plan.summary["builds"]
    if not all(build["start_date"] for build in builds):
        raise InputError(
            Message(
                "This plan has no calendar.",
                command="Plan again with --set start_date=2030-01-01 --set period=month.",
            )
        )
    calendar = Calendar()
    calendar.add("prodid", "-//Netwright//Plans//EN")
    calendar.add("version", "2.0")
    sequence = _next_sequence()
    for build in builds:
        calendar.add_component(_event(export.network, build, sequence))
    path.write_bytes(calendar.to_ical())


def _next_sequence() -> int:
    """Calendars move an event only for a higher SEQUENCE, and a roll-back moves events too. So it is the second
    of the export, whichever plan is written; from this epoch, that fits in 32 bits until 2093."""
    global _last_sequence
    _last_sequence = max(_last_sequence + 1, int(time.time() - EPOCH.timestamp()))
    return _last_sequence


def _event(network: Network, build: dict[str, Any], sequence: int) -> Event:
    """The UID depends on what is built and not on when, so that a new plan moves the event."""
    row_of = network.links.row_of
    links = [
        describe(network, "link", row_of[id_]) if id_ in row_of else id_ for id_ in sorted(build["links"])
    ]
    start = date.fromisoformat(str(build["start_date"]))
    ready = date.fromisoformat(str(build["ready_date"] or start))
    details = [
        f"{label}: {figure(build[name])}" for name, label in DETAILS.items() if build.get(name) is not None
    ]
    event = Event()
    event.add("uid", str(uuid.uuid5(NAMESPACE, json.dumps([build["name"], links]))))
    event.add("dtstamp", datetime.now(UTC))
    event.add("sequence", sequence)
    event.add("dtstart", start)
    event.add("dtend", max(ready, start + timedelta(days=1)))
    event.add("summary", f"Build {build['name']}")
    event.add("description", "\n".join([*links, f"Ready: {ready}", *details]))
    event.add("transp", "TRANSPARENT")
    return event
