"""What differs between two plans for one problem."""

import math
from typing import Any

from netwright.graph.plans import StoredPlan, brief
from netwright_solvers.core.errors import InputError
from netwright_solvers.core.plan import Plan, json_ready
from netwright_solvers.core.registry import problem_named
from netwright_solvers.core.tables import KINDS


def diff(before: StoredPlan, after: StoredPlan) -> dict[str, Any]:
    """Each difference is `{"before", "after"}`; a row that one plan lacks has None for every decision."""
    if before.problem != after.problem:
        raise InputError(
            f"Plan {before.id} is for {before.problem} and {after.id} for {after.problem}; pick two for one problem."
        )
    change = (
        None if before.objective is None or after.objective is None else after.objective - before.objective
    )
    document = {
        "before": brief(before),
        "after": brief(after),
        "objective_change": change,
        "params": _differences(before.params, after.params),
        "changed": changed_decisions(before, after),
    }
    for kind in KINDS:
        rows = {
            id_: _differences(before[kind].get(id_, {}), after[kind].get(id_, {}))
            for id_ in before[kind] | after[kind]
        }
        document[f"{kind}s"] = json_ready({id_: row for id_, row in rows.items() if row})
    return document


def changed_decisions(before: Plan, after: Plan) -> dict[str, list[str]]:
    """The ids whose chosen decisions differ, as against loads and the like, which follow from those."""
    changed: dict[str, list[str]] = {}
    for kind in KINDS:
        chosen = [item for item in problem_named(after.problem).decisions_of(kind) if item.chosen]
        changed[f"{kind}s"] = [
            id_
            for id_ in before[kind] | after[kind]
            for old, new in [(before[kind].get(id_, {}), after[kind].get(id_, {}))]
            if not all(
                _same(old.get(item.name, item.usual), new.get(item.name, item.usual)) for item in chosen
            )
        ]
    return changed


def _differences(before: dict[str, Any], after: dict[str, Any]) -> dict[str, Any]:
    return {
        name: {"before": before.get(name), "after": after.get(name)}
        for name in before | after
        if not _same(before.get(name), after.get(name))
    }


def _same(one: Any, other: Any) -> bool:
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=1e-9)
    if isinstance(one, list) and isinstance(other, list):
        return len(one) == len(other) and all(map(_same, one, other))
    return bool(one == other)
