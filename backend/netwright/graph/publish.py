"""Write a plan's decisions onto the links, nodes and demands themselves."""

import json
from dataclasses import replace
from datetime import UTC, datetime
from functools import cache
from hashlib import sha256
from typing import Any

from netwright.graph import plans
from netwright.graph.layout import laid_out
from netwright.graph.networks import NetworkRecord
from netwright.graph.plans import StoredPlan
from netwright.graph.properties import plan_property, published_names
from netwright.graph.pull import Pulled
from netwright.graph.statements import statement
from netwright.graph.transactions import Tx, update
from netwright_solvers.core.errors import InputError, Message, count, listing
from netwright_solvers.core.problem import Problem
from netwright_solvers.core.registry import problem_named
from netwright_solvers.core.tables import KINDS, Kind


def publish(tx: Tx, pulled: Pulled, plan: StoredPlan, *, by: str) -> StoredPlan:
    """Put a stored plan in the place of the one before. `pulled` was read in this transaction, under the lock."""
    problem, record = problem_named(plan.problem), pulled.record
    before, warnings = plans.published(tx, record.name, plan.problem), []
    if record.attachment:
        _refuse_to_overwrite(tx, pulled, problem, plan, before)
    if (cleared := _write(tx, pulled, problem, plan)) and plan.where:
        warnings.append(
            f"This plan is for a part, so publishing it took the {problem.name} decisions off the rest of the "
            f"network: {cleared}. To bring them back, publish a plan for the whole."
        )
    # Finding what has left the network means reading the whole database, so first see whether anything has.
    marked = (
        sum(pulled.column(kind, plan_property(problem)).count(before.id) for kind in KINDS) if before else 0
    )
    if before and marked != plans.count_decisions(tx, before.id):
        _sweep_up(tx, record, problem, keep=plan.id)
    now, digest = datetime.now(UTC), _digest([_values(problem, plan, kind) for kind in KINDS])
    tx.run(
        statement("plans/mark_published"), id=plan.id, at=now, by=by, stale=plan.stale, digest=digest
    ).consume()
    return replace(
        plan,
        published=True,
        published_at=now,
        published_by=by,
        missing=0,
        warnings=(*plan.warnings, *warnings),
    )


def missing_from(tx: Tx, pulled: Pulled, plan: StoredPlan) -> dict[Kind, list[str]]:
    """The rows that do not hold what the published plan decided, and those that hold what it did not decide.

    The plan's decisions are read only if the digest of those on the graph is not that of those that were published.
    """
    problem = problem_named(plan.problem)
    held = {kind: _held(problem, pulled, kind) for kind in KINDS}
    marked = [{id_: row for id_, row in held[kind].items() if row[-1] is not None} for kind in KINDS]
    if _digest(marked) == plans.published_digest(tx, plan.id):
        return {kind: [] for kind in KINDS}
    whole = plan if plan.links or plan.nodes else plans.find(tx, plan.id)
    foreign, found = _other_networks_plans(tx, pulled, problem), {}
    for kind in KINDS:
        wanted = _values(problem, whole, kind)
        found[kind] = [
            id_
            for id_, row in held[kind].items()
            if (row != wanted[id_] if id_ in wanted else row[-1] is not None and str(row[-1]) not in foreign)
        ]
    return found


def withdraw(tx: Tx, record: NetworkRecord, problem: Problem) -> None:
    """Remove the decisions that this network's plans wrote for the problem, even if it can no longer be read."""
    _erase(tx, "plans/withdraw", record, problem)
    _sweep_up(tx, record, problem, keep="")


def _sweep_up(tx: Tx, record: NetworkRecord, problem: Problem, *, keep: str) -> None:
    """Take our decisions off nodes and relationships that have left the network."""
    _erase(tx, "plans/sweep_up", record, problem, keep=keep)


def _erase(tx: Tx, name: str, record: NetworkRecord, problem: Problem, **params: Any) -> None:
    tx.run(
        laid_out(name, record.attachment),
        params,
        network=record.name,
        problem=problem.name,
        plan=plan_property(problem),
        erased={kind: dict.fromkeys(published_names(problem, kind)) for kind in KINDS},
    ).consume()


def _values(problem: Problem, plan: StoredPlan, kind: Kind) -> dict[str, tuple[Any, ...]]:
    """By id, the values of `published_names`."""
    decisions = [decision.name for decision in problem.decisions_of(kind)]
    return {id_: (*map(decided.get, decisions), plan.id) for id_, decided in plan[kind].items()}


def _held(problem: Problem, pulled: Pulled, kind: Kind) -> dict[str, tuple[Any, ...]]:
    """As `_values`, from the graph."""
    rows = zip(*(pulled.column(kind, name) for name in published_names(problem, kind)), strict=True)
    return dict(zip(pulled.network[kind].ids, rows, strict=False))


def _digest(values: list[dict[str, tuple[Any, ...]]]) -> str:
    return sha256(json.dumps(values, sort_keys=True, default=repr).encode()).hexdigest()


def _write(tx: Tx, pulled: Pulled, problem: Problem, plan: StoredPlan) -> str:
    """Gives, in words, how many rows lost their decisions and got no new ones."""
    foreign, cleared = _other_networks_plans(tx, pulled, problem), []
    for kind in KINDS:
        names = published_names(problem, kind)
        if not names:
            continue
        decided, erased = _values(problem, plan, kind), dict.fromkeys(names)
        rows: list[tuple[str, dict[str, Any]]] = []
        ids, before = pulled.network[kind].ids, pulled.column(kind, plan_property(problem))
        for element, id_, old in zip(pulled.elements[kind], ids, before, strict=True):
            if id_ in decided:
                rows.append((element, dict(zip(names, decided[id_], strict=True))))
            elif old is not None and str(old) not in foreign:
                rows.append((element, erased))
        update(tx, kind, rows)
        if number := sum(values is erased for _, values in rows):
            cleared.append(count(number, kind))
    return ", ".join(cleared)


def _other_networks_plans(tx: Tx, pulled: Pulled, problem: Problem) -> dict[str, str]:
    """Two attached networks can share nodes. Gives the other network's name by plan id."""
    if not pulled.record.attachment:
        return {}
    ids = {str(id_) for kind in KINDS for id_ in pulled.column(kind, plan_property(problem)) if id_}
    return dict(map(tuple, tx.run(statement("plans/owners"), ids=sorted(ids), network=pulled.record.name)))


def _refuse_to_overwrite(
    tx: Tx, pulled: Pulled, problem: Problem, plan: StoredPlan, before: StoredPlan | None
) -> None:
    foreign = _other_networks_plans(tx, pulled, problem)
    # Where the plan before was written, the properties are ours even if its id has been wiped off.
    decided_before = cache(lambda: plans.find(tx, before.id) if before else dict.fromkeys(KINDS, ()))
    for kind in KINDS:
        table, marks = pulled.network[kind], pulled.column(kind, plan_property(problem))
        rows = [row for row, id_ in enumerate(table.ids) if id_ in plan[kind]]
        if others := {foreign[old] for row in rows if (old := str(marks[row])) in foreign}:
            raise InputError(
                Message(
                    f"These {kind}s hold a published {problem.name} plan of the network "
                    f"{listing(sorted(others))}, which is attached to them too. Withdraw that plan first, "
                    "or plan without publishing.",
                    command="That is --no-publish.",
                )
            )
        for name in published_names(problem, kind):
            values = pulled.column(kind, name)
            unmarked = [table.ids[row] for row in rows if marks[row] is None and values[row] is not None]
            if own := [id_ for id_ in unmarked if id_ not in decided_before()[kind]]:
                raise InputError(
                    Message(
                        f'Publishing would overwrite your own property "{name}" on {kind} {listing(own)}. '
                        "Rename it, or plan without publishing.",
                        command="That is --no-publish.",
                    )
                )
