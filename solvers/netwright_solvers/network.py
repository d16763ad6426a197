"""Nodes, links and demands, held by column."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
from numpy.typing import NDArray

from netwright_solvers.errors import InputError, choices, listing

if TYPE_CHECKING:
    import networkx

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


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Network:
    """A network, with its default parameters, its units by `KIND.ATTRIBUTE`, and its reader's warnings."""

    nodes: Table
    links: Links
    demands: Pairs
    params: dict[str, Any] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"<Network: {len(self.nodes)} nodes, {len(self.links)} links, {len(self.demands)} demands>"

    @classmethod
    def from_rows(
        cls,
        links: Iterable[Mapping[str, Any]],
        *,
        nodes: Iterable[Mapping[str, Any]] = (),
        demands: Iterable[Mapping[str, Any]] = (),
        params: Mapping[str, Any] | None = None,
    ) -> "Network":
        """Make a network from one dictionary a row, with the keys of the folder format."""
        from netwright_solvers.assemble import Rows, assemble

        network = assemble(links=Rows.of(links), nodes=Rows.of(nodes), demands=Rows.of(demands))
        return replace(network, params=dict(params or {}))

    @classmethod
    def from_networkx(cls, graph: "networkx.Graph") -> "Network":
        """Convert any networkx graph. Demands and parameters are read from `graph.graph`, if it has them."""
        from netwright_solvers.networkx_graphs import from_networkx

        return from_networkx(graph)

    def to_networkx(self) -> "networkx.MultiGraph":
        """A multigraph keyed by link id; directed if any link is one-way. `from_networkx` reverses it."""
        from netwright_solvers.networkx_graphs import to_networkx

        return to_networkx(self)

    def __getitem__(self, kind: Kind) -> Table:
        return {"node": self.nodes, "link": self.links, "demand": self.demands}[kind]


def rows_in(network: Network) -> int:
    return sum(len(network[kind]) for kind in KINDS)


def columns_of(network: Network, kind: Kind) -> dict[str, Column]:
    """The shape and the attributes of these rows, as in the folder format."""
    table = network[kind]
    columns: dict[str, Column] = {"id": table.ids}
    if isinstance(table, Pairs):
        columns["source"] = [network.nodes.ids[row] for row in table.source.tolist()]
        columns["target"] = [network.nodes.ids[row] for row in table.target.tolist()]
    if isinstance(table, Links):
        columns["directed"] = table.directed.tolist()
    return columns | {name: values for name, values in table.columns.items() if name not in columns}


def records_of(columns: Mapping[str, Column]) -> list[dict[str, Any]]:
    """A dictionary for each row, without its missing values."""
    return [
        {name: value for name, value in zip(columns, row, strict=True) if value is not None}
        for row in zip(*columns.values(), strict=True)
    ]


def with_columns(network: Network, kind: Kind, columns: Mapping[str, Column]) -> Network:
    """The network with these columns added or replaced."""
    table = network[kind]
    changed: dict[str, Any] = {f"{kind}s": replace(table, columns={**table.columns, **columns})}
    return replace(network, **changed)


def describe(network: Network, kind: Kind, row: int) -> str:
    """A row in the network's own terms: `link "l3" (Albany – Troy)`."""
    table = network[kind]
    if not isinstance(table, Pairs):
        return f'{kind} "{table.ids[row]}"'
    two_way = isinstance(table, Links) and not table.directed[row]
    source, target = network.nodes.ids[table.source[row]], network.nodes.ids[table.target[row]]
    return f'{kind} "{table.ids[row]}" ({source} {"–" if two_way else "to"} {target})'


def attribute_key(text: str) -> tuple[Kind, str]:
    """Split `link.length` into its kind and its attribute."""
    prefix, _, name = text.partition(".")
    for kind in KINDS:
        if prefix.strip().lower() == kind and name.strip():
            return kind, name.strip()
    raise InputError(f'"{text}" must be KIND.ATTRIBUTE, where KIND is link, node or demand: say link.length.')


def adapt(network: Network, mapping: Mapping[str, str], defaults: Mapping[str, Any]) -> Network:
    """Read each mapped `KIND.ATTRIBUTE` from another attribute, then fill missing values with defaults."""
    original, faults = network, []
    for key in (*mapping, *defaults):
        if attribute_key(key)[1] in SHAPE["link"]:
            faults.append(f"{key} is part of the network's shape; it can be set only when files are read.")
    for key, column in mapping.items():
        kind, name = attribute_key(key)
        columns = original[kind].columns
        if column in columns:
            network = with_columns(network, kind, {name: columns[column]})
        else:
            faults.append(f'--map {key}={column}: no {kind} has "{column}". {choices(column, list(columns))}')
    if faults:
        raise InputError(*faults)
    for key, default in defaults.items():
        kind, name = attribute_key(key)
        filled = [default if value is None else value for value in network[kind].column(name)]
        network = with_columns(network, kind, {name: filled})
    return network


def fault_in_rows(table: Table, kind: Kind, rows: Sequence[int], text: str) -> str:
    """One message for many rows with the same fault: the first in full, the rest by place."""
    if table.file and table.lines is not None and all(table.lines[row] for row in rows):
        first, word = f"{table.file} line {table.lines[rows[0]]}", "line"
        others: list[object] = [table.lines[row] for row in rows[1:]]
    else:
        first, word = f'{kind.capitalize()} "{table.ids[rows[0]]}"', kind
        others = [table.ids[row] for row in rows[1:]]
    more = f" {len(others):,} more like it: {word}{'s' * (len(others) > 1)} {listing(others)}."
    return f"{first}: {text}{more if others else ''}"
