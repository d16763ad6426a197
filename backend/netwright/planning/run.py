"""One run: pull and check the input, solve, then store and publish in one transaction."""

import secrets
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from datetime import UTC, datetime
from typing import Any

from netwright.graph import networks, plans
from netwright.graph.database import Database
from netwright.graph.plans import StoredPlan
from netwright.graph.publish import publish
from netwright.graph.pull import Pulled, pull, pull_whole
from netwright.graph.transactions import Tx
from netwright.planning.request import Request
from netwright.planning.staleness import fingerprint_now
from netwright.planning.started import has_periods, holding_started
from netwright_solvers.core.errors import InputError, Message
from netwright_solvers.core.inputs import Inputs, check_inputs
from netwright_solvers.core.network import Network, attribute_key
from netwright_solvers.core.plan import Plan, StoppedBy
from netwright_solvers.core.registry import problem_named
from netwright_solvers.core.replay import Case
from netwright_solvers.core.tables import KINDS
from netwright_solvers.runtime.findings import Progress
from netwright_solvers.runtime.solve import Cancel, solve

LABELS = ("name", "project")


@dataclass(frozen=True)
class Prepared:
    """A request with the input that it came to when it was pulled."""

    request: Request
    case: Case
    fingerprint: str
    named: Network
    """The same network with only the columns that name its rows, for showing the plan."""
    cautions: tuple[str, ...] = ()
    """Those of the case's warnings that say that the plan may not be the one that was meant."""


def plan(
    database: Database,
    request: Request,
    *,
    by: str,
    progress: Callable[[Progress], None] | None = None,
    cancel: Cancel | None = None,
) -> tuple[StoredPlan, Prepared]:
    prepared = prepare(database, request)
    found = solve(
        prepared.case, request, start=start_for(database, request), progress=progress, cancel=cancel
    )
    selected = request.selected(database)
    return database.write(lambda tx: record(tx, prepared, found, selected, by=by)), prepared


def prepare(database: Database, request: Request) -> Prepared:
    problem = problem_named(request.problem)
    problem.method(request.method)
    selected, pulled = request.selected(database), pull_whole(database, request.network)
    network = request.applied_to(pulled, selected)
    inputs = check_inputs(problem, network, request.params)
    cautions = _idle_scales(request, pulled, inputs)
    if has_periods(request):
        current = database.read(lambda tx: plans.published(tx, request.network, problem.name, decisions=True))
        held, notes = holding_started(request, inputs, current)
        cautions += notes
        if held.pins != request.pins:
            request, inputs = held, check_inputs(problem, held.applied_to(pulled, selected), held.params)
    case = Case.loaded(replace(inputs, warnings=[*inputs.warnings, *cautions]))
    return Prepared(request, case, case.inputs.fingerprint(), _named(network), tuple(cautions))


def _named(network: Network) -> Network:
    tables: dict[str, Any] = {
        f"{kind}s": replace(
            network[kind], columns={n: v for n, v in network[kind].columns.items() if n in LABELS}
        )
        for kind in KINDS
    }
    return replace(network, **tables)


def _idle_scales(request: Request, pulled: Pulled, inputs: Inputs[Any]) -> list[str]:
    def is_read(key: str) -> bool:
        kind, name = attribute_key(key)
        return name in inputs.network[kind].columns or (kind, name) in inputs.ruled

    return [
        Message(
            f"Scaling {key} changes nothing, as {request.problem} does not read it.",
            command=f"See: netwright problems {request.problem}",
        )
        for key in request.scale
        if not any(map(is_read, request.aliases(pulled).spread({key: 1})))
    ]


def published_for(database: Database, request: Request) -> StoredPlan | None:
    """The published plan of the same problem for the same part of the network, with its decisions."""
    current = database.read(lambda tx: plans.published(tx, request.network, request.problem, decisions=True))
    return current if current and current.where == request.where else None


def start_for(database: Database, request: Request) -> StoredPlan | None:
    """A published method starts as its paper does, and one worker promises the same plan for the same input."""
    cold = request.workers == 1 or problem_named(request.problem).method(request.method).published
    return None if cold else published_for(database, request)


def new_id() -> str:
    """Never all digits, nor like 12e345, which a spreadsheet or JSON would take for a number."""
    return secrets.choice("abcdf") + secrets.token_hex(6)[1:]


def record(
    tx: Tx, prepared: Prepared, found: Plan, selected: set[str] | None, *, by: str, **origin: Any
) -> StoredPlan:
    """Store the plan, and publish it if that was asked for and nothing speaks against it.

    `selected` is what the request's `where` picks now. `origin` names the job, sweep or schedule.
    """
    request = prepared.request
    locked = networks.lock(tx, request.network)
    try:
        pulled: Pulled | None = pull(tx, locked)
    except InputError:  # Somebody broke the network meanwhile; the plan is worth keeping all the same.
        pulled = None
    stale = pulled is None or fingerprint_now(request, pulled, selected) != prepared.fingerprint
    stored = StoredPlan(
        **{item.name: getattr(found, item.name) for item in fields(Plan)},
        **origin,
        id=new_id(),
        network=request.network,
        created=datetime.now(UTC),
        headline=found.summary.get("headline"),
        stale=stale,
        where=request.where,
        what_if=request.what_if,
        fingerprint=prepared.fingerprint,
        request=request.to_dict(),
    )
    wanted = request.publish and found.found and not request.what_if
    if wanted and (obstacle := _obstacle(tx, stored)):
        stored, wanted = replace(stored, warnings=(*stored.warnings, obstacle)), False
    plans.store(tx, stored)
    return publish(tx, pulled, stored, by=by) if wanted and pulled else stored


def _obstacle(tx: Tx, stored: StoredPlan) -> str | None:
    how = f"To publish it: netwright plans publish {stored.id}"
    if stored.stale:
        return (
            "The input changed during the solve, so this plan was stored as stale, not published. Plan again."
        )
    if stored.stopped_by is StoppedBy.CANCELLED:
        return Message("The solve was cancelled, so this plan was stored, not published.", command=how)
    current = plans.published(tx, stored.network, stored.problem) if stored.where else None
    if current and current.where != stored.where:
        scope = f"the part {current.where!r}" if current.where else "the whole network"
        return Message(
            f"Plan {current.id} is published for {scope}, so this plan for a part was stored, not published.",
            detail="Publishing it takes the decisions off the rest of the network.",
            command=how,
        )
    return None
