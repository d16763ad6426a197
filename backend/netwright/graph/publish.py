"""Write a plan's decisions onto the links, nodes and demands themselves."""

from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

from netwright.graph.layout import laid_out
from netwright.graph.networks import NetworkRecord
from netwright.graph.plans import StoredPlan
from netwright.graph.properties import plan_property, published_names
from netwright.graph.pull import Pulled
from netwright.graph.statements import statement
from netwright.graph.transactions import Tx, update
from netwright_solvers.core.errors import InputError, listing
from netwright_solvers.core.problem import Problem
from netwright_solvers.core.registry import problem_named
from netwright_solvers.core.tables import KINDS, Kind


def publish(tx: Tx, pulled: Pulled, plan: StoredPlan, *, by: str) -> StoredPlan:
    """Put a stored plan in the place of the one before. `pulled` was read in this transaction, under the lock."""
    problem = problem_named(plan.problem)
    if pulled.record.attachment:
        _refuse_to_overwrite(tx, pulled, problem, plan)
    _write(tx, pulled, problem, plan)
    now = datetime.now(UTC)
    tx.run(statement("plans/mark_published"), id=plan.id, at=now, by=by, stale=plan.stale).consume()
    return replace(plan, published=True, published_at=now, published_by=by)


def withdraw(tx: Tx, record: NetworkRecord, problem: Problem) -> None:
    """Remove the decisions that this network's plans wrote for the problem, even if it can no longer be read."""
    tx.run(
        laid_out("plans/withdraw", record.attachment),
        network=record.name,
        problem=problem.name,
        plan=plan_property(problem),
        erased={kind: dict.fromkeys(published_names(problem, kind)) for kind in KINDS},
    ).consume()


def _write(tx: Tx, pulled: Pulled, problem: Problem, plan: StoredPlan) -> None:
    foreign = _other_networks_plans(tx, pulled, problem)
    for kind in KINDS:
        names = published_names(problem, kind)
        if not names:
            continue
        decided, erased = plan[kind], dict.fromkeys(names)
        decisions = [decision.name for decision in problem.decisions_of(kind)]
        rows: list[tuple[str, dict[str, Any]]] = []
        ids, before = pulled.network[kind].ids, _written_by(pulled, problem, kind)
        for element, id_, old in zip(pulled.elements[kind], ids, before, strict=True):
            if id_ in decided:
                rows.append(
                    (element, dict(zip(names, (*map(decided[id_].get, decisions), plan.id), strict=True)))
                )
            elif old is not None and old not in foreign:
                rows.append((element, erased))
        update(tx, kind, rows)


def _written_by(pulled: Pulled, problem: Problem, kind: Kind) -> list[str | None]:
    return pulled.published[kind].get(plan_property(problem)) or [None] * len(pulled.network[kind])


def _other_networks_plans(tx: Tx, pulled: Pulled, problem: Problem) -> dict[str, str]:
    """Two attached networks can share nodes. Gives the other network's name by plan id."""
    if not pulled.record.attachment:
        return {}
    ids = {str(id_) for kind in KINDS for id_ in _written_by(pulled, problem, kind) if id_}
    return dict(map(tuple, tx.run(statement("plans/owners"), ids=sorted(ids), network=pulled.record.name)))


def _refuse_to_overwrite(tx: Tx, pulled: Pulled, problem: Problem, plan: StoredPlan) -> None:
    foreign = _other_networks_plans(tx, pulled, problem)
    for kind in KINDS:
        table, before = pulled.network[kind], _written_by(pulled, problem, kind)
        rows = [row for row, id_ in enumerate(table.ids) if id_ in plan[kind]]
        if others := {foreign[old] for row in rows if (old := before[row]) in foreign}:
            raise InputError(
                f"These {kind}s hold a published {problem.name} plan of the network {listing(sorted(others))}, "
                "which is attached to them too. Withdraw that plan first, or use --no-publish."
            )
        for name in published_names(problem, kind):
            values = pulled.published[kind].get(name) or table.column(name)
            if own := [table.ids[row] for row in rows if before[row] is None and values[row] is not None]:
                raise InputError(
                    f'Publishing would overwrite your own property "{name}" on {kind} {listing(own)}. '
                    "Rename it, or use --no-publish."
                )
