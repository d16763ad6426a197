"""Stored plans: a Plan node, and a PlanDecision node for each link, node and demand that it decides on."""

import json
from dataclasses import dataclass, field, fields
from datetime import datetime
from typing import Any

from netwright.graph.properties import is_storable, native
from netwright.graph.statements import statement
from netwright.graph.transactions import Tx, send
from netwright_solvers.core.errors import Message, NotFoundError, parts_of
from netwright_solvers.core.plan import ById, Plan, Status, StoppedBy
from netwright_solvers.core.registry import problem_named
from netwright_solvers.core.tables import KINDS, id_order

AS_JSON = ("summary", "params", "request")
TABLES = ("links", "nodes", "demands")


@dataclass(frozen=True, kw_only=True, repr=False)
class StoredPlan(Plan):
    """A plan with its place in a network's history."""

    id: str
    network: str
    created: datetime
    headline: str | None = None
    published: bool = False
    published_at: datetime | None = None
    """When it was last published, even if another has been since."""
    published_by: str | None = None
    stale: bool = False
    """The input is no longer what it was solved on."""
    missing: int = 0
    """If it is published: on how many links, nodes and demands the graph does not hold what it decided."""
    where: str | None = None
    what_if: bool = False
    fingerprint: str = ""
    request: dict[str, Any] = field(default_factory=dict)
    """What was asked for, which is enough to ask again."""
    job: str | None = None
    sweep: str | None = None
    schedule: str | None = None

    def __repr__(self) -> str:
        return super().__repr__().replace("<Plan", f"<Plan {self.id}", 1)


def brief(plan: StoredPlan) -> dict[str, Any]:
    """As `to_dict`, without the decisions and the summary."""
    return {key: value for key, value in plan.to_dict().items() if key not in (*TABLES, "summary")}


def store(tx: Tx, plan: StoredPlan) -> None:
    properties = {item.name: getattr(plan, item.name) for item in fields(plan) if item.name not in TABLES}
    properties |= {key: json.dumps(properties[key], default=str) for key in AS_JSON}
    properties |= {f"param_{key}": value for key, value in plan.params.items() if is_storable(value)}
    properties |= {
        "gap": plan.gap,
        "warning_parts": json.dumps([parts_of(warning) for warning in plan.warnings]),
        "status": plan.status.value,
        "stopped_by": plan.stopped_by and plan.stopped_by.value,
    }
    tx.run(statement("plans/create"), network=plan.network, properties=properties).consume()
    rows = ({**values, "kind": kind, "id": id_} for kind in KINDS for id_, values in plan[kind].items())
    send(tx, statement("plans/create_decisions"), rows, id=plan.id)
    send(tx, statement("plans/create_rules"), plan.summary.get("rules", ()), id=plan.id)


def find(tx: Tx, id_: str, *, decisions: bool = True) -> StoredPlan:
    # The decisions first: if the plan is deleted in between, it is not found, rather than found empty.
    rows = tx.run(statement("plans/find_decisions"), id=id_).value()[0] if decisions else []
    for properties, network in tx.run(statement("plans/find"), id=id_).values():
        return _plan(properties, network, rows)
    raise NotFoundError(Message(f'There is no plan "{id_}".', command="See: netwright plans list"))


def select(
    tx: Tx, network: str | None = None, *, offset: int = 0, limit: int | None = None, **filters: Any
) -> tuple[list[StoredPlan], int]:
    """Plans without their decisions and summaries, the newest first; and how many there are in all."""
    wanted = {key: value for key, value in filters.items() if value is not None}
    result = tx.run(statement("plans/list"), network=network, filters=wanted, offset=offset, limit=limit)
    total, entries = result.single(strict=True)
    return [_plan(dict(properties), name, []) for properties, name in entries], total


def published(tx: Tx, network: str, problem: str, *, decisions: bool = False) -> StoredPlan | None:
    plans, _ = select(tx, network, problem=problem, published=True)
    return find(tx, plans[0].id, decisions=decisions) if plans else None


def note(tx: Tx, checked: list[StoredPlan]) -> None:
    """Keep what a check found, for those who ask in Cypher."""
    send(
        tx,
        statement("plans/note"),
        [(plan.id, {"stale": plan.stale, "missing": plan.missing}) for plan in checked],
    )


def published_digest(tx: Tx, id_: str) -> str | None:
    """Of the decisions as they were written on the graph. The first release noted none."""
    return next(iter(tx.run(statement("plans/digest"), id=id_).value()), None)


def count_decisions(tx: Tx, id_: str) -> int:
    return int(tx.run(statement("plans/count_decisions"), id=id_).value()[0])


def delete(tx: Tx, id_: str) -> None:
    tx.run(statement("plans/delete"), id=id_).consume()


def _plan(properties: dict[str, Any], network: str, rows: list[dict[str, Any]]) -> StoredPlan:
    values = {
        item.name: native(properties[item.name]) for item in fields(StoredPlan) if item.name in properties
    }
    values |= {key: json.loads(values[key]) for key in AS_JSON if key in values}
    parted = {
        str(m): m for m in (Message(**parts) for parts in json.loads(properties.get("warning_parts", "[]")))
    }
    values |= {
        "network": network,
        "status": Status(values["status"]),
        "stopped_by": StoppedBy(values["stopped_by"]) if "stopped_by" in values else None,
        "warnings": tuple(parted.get(text, text) for text in values.get("warnings", ())),
    }
    rows.sort(key=lambda row: id_order(row["id"]))
    for kind in KINDS if rows else ():
        names = [decision.name for decision in problem_named(values["problem"]).decisions_of(kind)]
        table: ById = {
            row["id"]: {n: native(row.get(n)) for n in names} for row in rows if row["kind"] == kind
        }
        values[f"{kind}s"] = table
    return StoredPlan(**values)
