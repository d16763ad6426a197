"""Whether stored plans still stand.

A plan is stale when its request, put to today's graph, would give a solver another input. A published plan is
missing where the graph no longer holds its decisions.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from netwright.graph import plans
from netwright.graph.database import Database
from netwright.graph.plans import StoredPlan
from netwright.graph.publish import missing_from
from netwright.graph.pull import Pulled, pull_in_turn
from netwright.graph.transactions import Tx
from netwright.planning.request import Request
from netwright_solvers.core.errors import InputError, Message, count
from netwright_solvers.core.inputs import check_inputs
from netwright_solvers.core.registry import problem_named


def fingerprint_now(request: Request, pulled: Pulled, selected: set[str] | None) -> str | None:
    """None if the request can no longer be put."""
    try:
        network = request.applied_to(pulled, selected)
        return check_inputs(problem_named(request.problem), network, request.params).fingerprint()
    except InputError:
        return None


def checked(database: Database, stored: Sequence[StoredPlan]) -> list[StoredPlan]:
    """The plans with `stale` and `missing` worked out afresh. Both are noted on them too, for Cypher's readers."""
    now: dict[str, StoredPlan] = {}
    for name in {plan.network for plan in stored}:
        own, selections = [plan for plan in stored if plan.network == name], {}
        for question, request in _questions(own).items():
            with suppress(InputError):
                selections[question] = request.selected(database)
        now |= {plan.id: plan for plan in database.look(partial(_check, stored=own, selections=selections))}
    return [_with_warning(now[plan.id]) for plan in stored]


def _questions(stored: list[StoredPlan]) -> dict[str, Request]:
    return {request.question(): request for request in (Request.check(plan.request) for plan in stored)}


def _check(
    tx: Tx, writable: bool, stored: list[StoredPlan], selections: dict[str, set[str] | None]
) -> list[StoredPlan]:
    """Plans of one network. `selections` lacks the questions whose `where` no longer runs."""
    name = stored[0].network
    try:
        pulled = pull_in_turn(tx, name, writable=writable)
    except InputError:
        found = [replace(plan, stale=True) for plan in stored]
    else:
        fingerprints = {
            question: fingerprint_now(request, pulled, selections[question])
            for question, request in _questions(stored).items()
            if question in selections
        }
        # Only under the lock is it certain which plans are published.
        published = {plan.id for plan in plans.select(tx, name, published=True)[0]}
        found = [
            replace(
                plan,
                published=plan.id in published,
                stale=fingerprints.get(Request.check(plan.request).question()) != plan.fingerprint,
                missing=_count_missing(tx, pulled, plan) if plan.id in published else 0,
            )
            for plan in stored
        ]
    changed = [
        new
        for old, new in zip(stored, found, strict=True)
        if (old.stale, old.missing) != (new.stale, new.missing)
    ]
    if writable:
        plans.note(tx, changed)
    return found


def _count_missing(tx: Tx, pulled: Pulled, plan: StoredPlan) -> int:
    return sum(map(len, missing_from(tx, pulled, plan).values()))


def missing_warning(plan: StoredPlan) -> str:
    return Message(
        f"The published {plan.problem} plan {plan.id} is missing from the graph: its decisions were removed or "
        f"edited in {count(plan.missing, 'place')}.",
        command=f"To write them back: netwright plans publish {plan.id}",
    )


def _with_warning(plan: StoredPlan) -> StoredPlan:
    return replace(plan, warnings=(*plan.warnings, missing_warning(plan))) if plan.missing else plan
