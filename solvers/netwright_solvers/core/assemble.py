"""Turn loose columns into a network's tables: give ids, join the ends to nodes, and refuse what does not fit."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any, TypedDict

import numpy as np

from netwright_solvers.core.errors import InputError
from netwright_solvers.core.tables import SHAPE, Column, Flags, Ints, Kind, Links, Pairs, Table, fault_in_rows
from netwright_solvers.core.values import FLAG, as_text


@dataclass(frozen=True)
class Rows:
    """Columns as a reader found them, `id`, `source`, `target` and `directed` among them."""

    columns: dict[str, Column] = field(default_factory=dict)
    file: str | None = None
    lines: Sequence[int] | None = None
    made_up: frozenset[str] = frozenset()
    """The ids that the reader gave by position."""

    @classmethod
    def of(cls, records: Iterable[Mapping[str, Any]]) -> "Rows":
        rows = list(records)
        names = dict.fromkeys(name for row in rows for name in row)
        return cls({name: [row.get(name) for row in rows] for name in names})

    def __len__(self) -> int:
        return max(map(len, self.columns.values()), default=0)

    def texts(self, name: str) -> list[str | None]:
        values = self.columns.get(name) or [None] * len(self)
        return [v or None if type(v) is str else None if v is None else as_text(v) for v in values]


@dataclass(frozen=True, eq=False, kw_only=True)
class _ReadTable(Table):
    made_up: frozenset[str]


@dataclass(frozen=True, eq=False, kw_only=True)
class _ReadPairs(Pairs, _ReadTable): ...


@dataclass(frozen=True, eq=False, kw_only=True)
class _ReadLinks(Links, _ReadPairs): ...


def made_up_ids(table: Table) -> frozenset[str]:
    """The ids that say only where their rows stood in the source, and so identify nothing beyond it."""
    return table.made_up if isinstance(table, _ReadTable) else frozenset()


class Tables(TypedDict):
    nodes: Table
    links: Links
    demands: Pairs


def assemble(*, links: Rows, nodes: Rows, demands: Rows) -> Tables:
    """Nodes that only links name are added. A link is two-way unless its `directed` says otherwise."""
    faults: list[str] = []
    listed = _table(nodes, "node", faults)
    link_table, demand_table = _table(links, "link", faults), _table(demands, "demand", faults)

    row_of = dict(listed.row_of)
    link_ends = links.texts("source"), links.texts("target")
    for pair in zip(*link_ends, strict=True):
        for end in pair:
            if end is not None and end not in row_of:
                row_of[end] = len(row_of)

    link_source, link_target = _ends(link_table, "link", link_ends, row_of, faults)
    demand_ends = demands.texts("source"), demands.texts("target")
    demand_source, demand_target = _ends(demand_table, "demand", demand_ends, row_of, faults)
    directed = _directions(link_table, links.columns.get("directed"), faults)
    if faults:
        raise InputError(*faults)

    added = len(row_of) - len(listed)
    return Tables(
        nodes=_ReadTable(
            made_up=nodes.made_up.intersection(row_of),
            ids=list(row_of),
            columns={name: values + [None] * added for name, values in listed.columns.items()},
            file=listed.file,
            lines=None if listed.lines is None else [*listed.lines, *[0] * added],
        ),
        links=_ReadLinks(
            **_fields(link_table, links), source=link_source, target=link_target, directed=directed
        ),
        demands=_ReadPairs(**_fields(demand_table, demands), source=demand_source, target=demand_target),
    )


def _fields(table: Table, rows: Rows) -> dict[str, Any]:
    made_up = frozenset(id_ for id_, given in zip(table.ids, rows.texts("id"), strict=True) if given is None)
    return {
        "ids": table.ids,
        "columns": table.columns,
        "file": table.file,
        "lines": table.lines,
        "made_up": made_up | rows.made_up.intersection(table.ids),
    }


def _table(rows: Rows, kind: Kind, faults: list[str]) -> Table:
    """An empty column is dropped, unless it is for pins: there it says that nothing is pinned."""
    given = rows.texts("id")
    columns = {
        name: values
        for name, values in rows.columns.items()
        if name not in SHAPE[kind] and (name.startswith("pin_") or any(value is not None for value in values))
    }
    table = Table(ids=_fill_ids(given, kind[0]), columns=columns, file=rows.file, lines=rows.lines)
    if kind == "node" and (unnamed := [row for row, id_ in enumerate(given) if id_ is None]):
        faults.append(fault_in_rows(table, kind, unnamed, "it has no id; every node needs one."))
    if len(set(table.ids)) < len(table):
        first: dict[str, int] = {}
        repeated = [row for row, id_ in enumerate(table.ids) if first.setdefault(id_, row) != row]
        text = f'the id "{table.ids[repeated[0]]}" is used twice; give each {kind} its own.'
        faults.append(fault_in_rows(table, kind, repeated, text))
    return table


def _fill_ids(given: list[str | None], letter: str) -> list[str]:
    """Name a row without an id for its position (l1, l2, …), stepping round the ids that are taken."""
    taken = set(given)

    def made_up(row: int) -> str:
        name = f"{letter}{row + 1}"
        return name if name not in taken else next(n for i in count(2) if (n := f"{name}_{i}") not in taken)

    return [made_up(row) if id_ is None else id_ for row, id_ in enumerate(given)]


def _ends(
    table: Table, kind: Kind, ends: Sequence[list[str | None]], row_of: Mapping[Any, int], faults: list[str]
) -> list[Ints]:
    found = []
    for name, ids in zip(("source", "target"), ends, strict=True):
        rows = np.array([row_of.get(id_, -1) for id_ in ids], dtype=np.int64)
        lost = np.flatnonzero(rows < 0).tolist()
        if empty := [row for row in lost if ids[row] is None]:
            faults.append(fault_in_rows(table, kind, empty, f"it has no {name}; give the id of a node."))
        if unknown := [row for row in lost if ids[row] is not None]:
            text = f'{name} is "{ids[unknown[0]]}", and no node has that id; correct it, or add the node.'
            faults.append(fault_in_rows(table, kind, unknown, text))
        found.append(rows)
    return found


def _directions(table: Table, values: Column | None, faults: list[str]) -> Flags:
    if values is None:
        return np.zeros(len(table), dtype=np.bool_)
    flags, bad = FLAG.parse_column(values)
    if bad:
        faults.append(fault_in_rows(table, "link", bad, FLAG.complaint("directed", values[bad[0]])))
    return np.array([bool(flag) for flag in flags], dtype=np.bool_)
