"""A plan is stale when its request, put to today's graph, would give a solver another input."""

from collections.abc import Sequence
from dataclasses import replace

from netwright.graph import plans
from netwright.graph.database import Database
from netwright.graph.plans import StoredPlan
from netwright.graph.pull import Pulled, pull_whole
from netwright.planning.request import Request
from netwright_solvers.core.errors import InputError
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
    """The plans with `stale` worked out afresh. It is noted on them too, for those who ask in Cypher."""
    now: dict[str, str | None] = {}
    requests = {plan.id: Request.check(plan.request) for plan in stored}
    for name in {plan.network for plan in stored}:
        questions = {request.question(): request for request in requests.values() if request.network == name}
        try:
            pulled = pull_whole(database, name)
        except InputError:
            continue
        for question, request in questions.items():
            try:
                now[question] = fingerprint_now(request, pulled, request.selected(database))
            except InputError:
                continue
    stale = {plan.id: now.get(requests[plan.id].question()) != plan.fingerprint for plan in stored}
    if changed := {plan.id: stale[plan.id] for plan in stored if stale[plan.id] != plan.stale}:
        database.write(lambda tx: plans.mark_stale(tx, changed))
    return [replace(plan, stale=stale[plan.id]) for plan in stored]
