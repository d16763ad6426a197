"""Work that the published plan has started, when a programme is planned again from `as_of`."""

from datetime import date
from typing import Any

from netwright.graph.plans import StoredPlan
from netwright.planning.request import Request
from netwright_solvers.core.errors import InputError, Message, listing
from netwright_solvers.core.inputs import Inputs
from netwright_solvers.core.registry import problem_named


def has_periods(request: Request) -> bool:
    timed = "as_of" in problem_named(request.problem).parameters.model_fields
    if request.hold_started and not timed:
        raise InputError(
            Message(
                f"holding started work keeps the starts before as_of, and {request.problem} has none; leave it out.",
                option="--hold-started",
            )
        )
    return timed


def holding_started(
    request: Request, inputs: Inputs[Any], current: StoredPlan | None
) -> tuple[Request, list[str]]:
    """With `hold_started`, the request with a pin on each start before `as_of`; without it, a warning of those.

    The pins become part of the plan's request, so what is published later does not make the plan stale.
    """
    starts = _started(inputs.params, current) if current else {}
    links, warnings = inputs.network.links, list[str]()
    candidate, project = inputs.values("link", "candidate"), inputs.values("link", "project")
    pinned = {
        project[row] or row for row in inputs.pins("link", "start")
    }  # A pin holds for its whole project.
    free = {
        id_: start
        for id_, start in starts.items()
        if (row := links.row_of.get(id_)) is not None
        and candidate[row]
        and (project[row] or row) not in pinned
        and f"link:{id_}" not in request.pins
    }
    if not request.hold_started:
        if current and free:
            fact = f"The published plan {current.id} starts {listing(free)} before as_of"
            warnings.append(
                Message(
                    f"{fact}, and this plan takes that work as not begun.",
                    command="To keep those starts, add --hold-started.",
                )
            )
        return request, warnings
    if gone := [id_ for id_ in starts if id_ not in links.row_of]:
        warnings.append(
            f"The published plan has started {listing(gone)}, which this plan lacks and cannot hold."
        )
    if not starts and inputs.params.as_of is None:
        warnings.append(Message("No work is held, as there is no as_of.", command="Try --set as_of=today."))
    pins = {f"link:{id_}": start for id_, start in free.items()}
    return request.model_copy(update={"pins": request.pins | pins}), warnings


def _started(params: Any, current: StoredPlan) -> dict[str, int | str]:
    """By link, its start. That is a date where both plans have a calendar, as the calendar may have moved on."""
    calendar, as_of = params.calendar, params.as_of or 1
    first = calendar.not_before(as_of) if isinstance(as_of, date) else as_of
    starts: dict[str, int | str] = {}
    for id_, link in current.links.items():
        if calendar and link["start_date"]:
            if link["start_date"] < calendar.first_day(first):
                starts[id_] = link["start_date"].isoformat()
        elif link["start"] and link["start"] < first:
            starts[id_] = link["start"]
    return starts
