"""The properties that are ours, and values on their way to and from Neo4j."""

import re
from collections.abc import Iterator
from datetime import date, time
from typing import Any

from neo4j import time as neo4j_time

from netwright_solvers.core.errors import InputError
from netwright_solvers.core.network import Network
from netwright_solvers.core.problem import Problem
from netwright_solvers.core.registry import problems
from netwright_solvers.core.tables import KINDS, SHAPE, Column, Kind, Table, fault_in_rows

PLAIN = frozenset({type(None), str, int, float, bool})

LONGEST = 1500
"""Characters of an id or a name. At four bytes each, that stays within the 8 kB of an entry in an index."""

HALF_CHARACTER = re.compile("[\ud800-\udfff]")


def plan_property(problem: Problem) -> str:
    return f"{problem.name}_plan"


def published_names(problem: Problem, kind: Kind) -> list[str]:
    """What publishing writes on each row of this kind: the decisions, in order, and then the plan's id."""
    decisions = [f"{problem.name}_{decision.name}" for decision in problem.decisions_of(kind)]
    return [*decisions, plan_property(problem)] if decisions else []


def every_published_name(kind: Kind) -> set[str]:
    return {name for problem in problems() for name in published_names(problem, kind)}


def every_pin_name() -> set[str]:
    return {problem.pin_name(item) for problem in problems() for item in problem.decisions if item.pin}


def not_content(kind: Kind) -> set[str]:
    """The properties that say nothing of which row this is among those with the same ends."""
    return {*SHAPE["link"], *every_pin_name(), *every_published_name(kind)}


def native(value: Any) -> Any:
    """A value from the driver as a Network holds it."""
    if type(value) in PLAIN:
        return value
    if isinstance(value, neo4j_time.Date | neo4j_time.DateTime):
        return value.to_native()
    return [native(item) for item in value] if type(value) in (list, bytes, bytearray) else str(value)


def native_column(values: Column) -> Column:
    return values if PLAIN.issuperset(map(type, values)) else [native(value) for value in values]


def is_storable(value: Any) -> bool:
    if isinstance(value, list | tuple):
        kinds = {float if type(item) is int else type(item) for item in value}
        return len(kinds) <= 1 and not kinds & {list, tuple, type(None)} and all(map(is_storable, value))
    if isinstance(value, int):
        return -(2**63) <= value < 2**63
    return value is None or isinstance(value, str | float | date | time)


def check_storable(network: Network) -> None:
    faults = []
    if "network" in network.nodes.columns:
        faults.append(
            'Nodes have an attribute "network", which the graph needs for the network\'s name; rename it.'
        )
    for kind in KINDS:
        table = network[kind]
        faults += _faults_in_text(table, kind)
        for name, values in table.columns.items():
            if (PLAIN - {int}).issuperset(map(type, values)):
                continue
            if rows := [row for row, value in enumerate(values) if not is_storable(value)]:
                text = f"{name} is {values[rows[0]]!r:.80}; it must be text, a number, a date or a flat list."
                faults.append(fault_in_rows(table, kind, rows, text))
    if faults:
        raise InputError(*faults)


def _faults_in_text(table: Table, kind: Kind) -> Iterator[str]:
    for name in table.columns:
        if not name or len(name) > LONGEST or "\0" in name or HALF_CHARACTER.search(name):
            yield f"{name!r:.80} cannot name an attribute of {kind}s in Neo4j; rename it."
    if kind == "node" and (rows := [row for row, id_ in enumerate(table.ids) if len(id_) > LONGEST]):
        yield f"The node id {table.ids[rows[0]]!r:.40}… is too long for Neo4j; use at most {LONGEST:,} characters."
    for name, values in {"id": table.ids, **table.columns}.items():
        if rows := [
            row for row, value in enumerate(values) if type(value) in (str, list) and _is_broken(value)
        ]:
            fault = f"{name} is {values[rows[0]]!r:.80}, which is not valid Unicode; retype it."
            yield fault_in_rows(table, kind, rows, fault).encode(errors="backslashreplace").decode()


def _is_broken(value: str | list[Any]) -> bool:
    return bool(HALF_CHARACTER.search(value if isinstance(value, str) else "".join(map(str, value))))
