"""Rows with ids, held by column."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray

from netwright_solvers.core.errors import Message, listing, located, parts_of

Kind = Literal["node", "link", "demand"]
KINDS: tuple[Kind, ...] = ("node", "link", "demand")

SHAPE: dict[Kind, tuple[str, ...]] = {
    "node": ("id",),
    "link": ("id", "source", "target", "directed"),
    "demand": ("id", "source", "target"),
}
"""The columns that say what a row is and where it runs. The rest are attributes."""

Column = list[Any]
"""One value a row: text, a number, true or false, a date, a flat list of one of those, or None if missing."""

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


@dataclass(frozen=True, eq=False, kw_only=True)
class Table:
    """Rows with unique text ids. `file` and `lines` remember where they were read, for error messages."""

    ids: list[str]
    columns: dict[str, Column] = field(default_factory=dict)
    file: str | None = None
    lines: Sequence[int] | None = None

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def row_of(self) -> dict[str, int]:
        return {id_: row for row, id_ in enumerate(self.ids)}

    def column(self, name: str) -> Column:
        """The named column; all None if no row has it."""
        return self.columns.get(name) or [None] * len(self)

    def attributes(self, row: int) -> dict[str, Any]:
        return {name: values[row] for name, values in self.columns.items() if values[row] is not None}

    def take(self, rows: Sequence[int]) -> Self:
        return replace(
            self,
            ids=[self.ids[row] for row in rows],
            columns={name: [values[row] for row in rows] for name, values in self.columns.items()},
            lines=None if self.lines is None else [self.lines[row] for row in rows],
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class Pairs(Table):
    """Rows that run from one node to another; `source` and `target` are rows of the node table."""

    source: Ints
    target: Ints

    def take(self, rows: Sequence[int]) -> Self:
        picked = np.asarray(rows, dtype=np.int64)
        return replace(super().take(rows), source=self.source[picked], target=self.target[picked])


@dataclass(frozen=True, eq=False, kw_only=True)
class Links(Pairs):
    directed: Flags

    def take(self, rows: Sequence[int]) -> Self:
        return replace(super().take(rows), directed=self.directed[np.asarray(rows, dtype=np.int64)])


def id_order(id_: str) -> tuple[str, int, str]:
    """l2 comes before l10."""
    return id_.rstrip("0123456789"), len(id_), id_


def fault_in_rows(table: Table, kind: Kind, rows: Sequence[int], text: str) -> str:
    """One message for many rows with the same fault: the first in full, the rest by place."""
    if table.file and table.lines is not None and all(table.lines[row] for row in rows):
        first, word = f"{table.file} line {table.lines[rows[0]]}", "line"
        others: list[object] = [table.lines[row] for row in rows[1:]]
    else:
        first, word = f'{kind.capitalize()} "{table.ids[rows[0]]}"', kind
        others = [table.ids[row] for row in rows[1:]]
    more = f" {len(others):,} more like it: {word}{'s' * (len(others) > 1)} {listing(others)}."
    parts = parts_of(located(first, text))
    return Message(**parts | {"detail": (parts["detail"] + more * bool(others)).strip()})
