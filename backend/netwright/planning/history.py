"""Stored plans: list them, publish one again, delete one."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from netwright.graph import networks, plans
from netwright.graph.database import Database
from netwright.graph.ids import never_noted
from netwright.graph.plans import StoredPlan
from netwright.graph.publish import publish, withdraw
from netwright.graph.pull import Pulled, pull, pull_whole
from netwright.graph.transactions import Tx
from netwright.planning.request import Request
from netwright.planning.staleness import checked, fingerprint_now
from netwright_solvers.core.errors import InputError, Message, joined, listing
from netwright_solvers.core.inputs import pick_demands
from netwright_solvers.core.network import Network
from netwright_solvers.core.parameters import DemandParameters
from netwright_solvers.core.registry import problem_named
from netwright_solvers.core.replay import Case
from netwright_solvers.core.tables import KINDS


def list_plans(
    database: Database,
    network: str | None = None,
    *,
    problem: str | None = None,
    recheck: bool = True,
    **filters: Any,
) -> tuple[list[StoredPlan], int]:
    """A page of plans, the newest first, and how many there are in all."""
    if problem:
        problem_named(problem)

    def select(tx: Tx) -> tuple[list[StoredPlan], int]:
        if network:
            networks.find(tx, network)
        return plans.select(tx, network, problem=problem, **filters)

    found, total = database.read(select)
    return checked(database, found) if recheck else found, total


def load_plan(database: Database, id_: str) -> StoredPlan:
    return checked(database, [database.read(lambda tx: plans.find(tx, id_))])[0]


def network_of(database: Database, plan: StoredPlan) -> Network:
    """Today's network as the plan's request sees it, or the whole of it if the request no longer applies."""
    pulled, request = pull_whole(database, plan.network), Request.check(plan.request)
    with suppress(InputError):
        params = problem_named(plan.problem).parameters.check(plan.params)
        network = request.applied_to(pulled, request.selected(database))
        return pick_demands(
            network, params if isinstance(params, DemandParameters) else DemandParameters(), []
        )
    return pulled.network


def publish_plan(database: Database, id_: str, *, by: str, force: bool = False) -> StoredPlan:
    """Publish a stored plan, which is also the roll-back. A stale one must still hold, unless forced."""
    plan = database.read(lambda tx: plans.find(tx, id_))
    if not plan.found:
        raise InputError(f"Plan {id_} is {plan.status} and has no decisions to publish.")
    if plan.what_if:
        raise InputError(
            f"Plan {id_} is a what-if, not a plan for the stored network; it cannot be published."
        )
    request = Request.check(plan.request)
    selected = request.selected(database)

    def work(tx: Tx) -> StoredPlan:
        pulled = pull(tx, networks.lock(tx, plan.network))
        plans.find(tx, id_, decisions=False)  # It may have been deleted while we waited for the lock.
        if fingerprint_now(request, pulled, selected) == plan.fingerprint:
            return publish(tx, pulled, replace(plan, stale=False), by=by)
        broken = _renumbered(tx, plan) or _broken(plan, request, pulled, selected)
        if broken and not force:
            raise InputError(
                joined(f"Plan {id_} does not hold on today's data.", broken),
                Message("Plan again.", command="Or publish it with --force."),
            )
        lost = _lost(plan, pulled)
        holds = f"It acts on {listing(lost)}, which the network no longer has; its other" if lost else "Its"
        warning = joined(
            "This plan is stale: its figures are out of date.", broken or f"{holds} decisions still hold."
        )
        return publish(tx, pulled, replace(plan, stale=True, warnings=(*plan.warnings, warning)), by=by)

    return database.write(work)


def _lost(plan: StoredPlan, pulled: Pulled) -> list[str]:
    """The rows that are gone, and for which the plan does something."""
    return [
        f"{kind} {id_}"
        for kind in KINDS
        if (main := problem_named(plan.problem).main_decision(kind))
        for id_, decided in plan[kind].items()
        if id_ not in pulled.network[kind].row_of and decided[main.name] != main.usual
    ]


def _renumbered(tx: Tx, plan: StoredPlan) -> str | None:
    for kind in KINDS[1:]:
        if ids := never_noted(tx, plan.network, kind, plan[kind]):
            return f"It names {listing(ids)}, and the parallel {kind}s there have been renumbered since."
    return None


def _broken(plan: StoredPlan, request: Request, pulled: Pulled, selected: set[str] | None) -> str | None:
    try:
        case = Case.of(problem_named(plan.problem), request.applied_to(pulled, selected), request.params)
        return case.replay(case.chosen_in(plan), plan.method).explanation
    except InputError as error:
        return joined(*error.faults)


def delete_plan(database: Database, id_: str, *, withdraw_it: bool = False) -> None:
    """A published plan goes only on request, and takes its decisions off the graph with it."""

    def work(tx: Tx) -> None:
        locked = networks.lock(tx, plans.find(tx, id_, decisions=False).network)
        plan = plans.find(tx, id_, decisions=False)
        if plan.published and not withdraw_it:
            raise InputError(
                Message(
                    f"Plan {id_} is published. Publish another first.",
                    command="Or add --withdraw to take it off the graph.",
                )
            )
        if plan.published:
            withdraw(tx, locked, problem_named(plan.problem))
        plans.delete(tx, id_)

    database.write(work)
