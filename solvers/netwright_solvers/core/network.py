"""Nodes, links and demands, held by column."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from netwright_solvers.core.assemble import Rows, assemble
from netwright_solvers.core.errors import InputError, Message, choices
from netwright_solvers.core.tables import KINDS, SHAPE, Column, Kind, Links, Pairs, Table

if TYPE_CHECKING:
    import networkx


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
        tables = assemble(links=Rows.of(links), nodes=Rows.of(nodes), demands=Rows.of(demands))
        return cls(**tables, params=dict(params or {}))

    @classmethod
    def from_networkx(cls, graph: "networkx.Graph") -> "Network":
        """Convert any networkx graph. Demands and parameters are read from `graph.graph`, if it has them."""
        from netwright_solvers.core.networkx_graphs import tables_of_graph

        notes = graph.graph
        return cls(
            **tables_of_graph(graph), params=dict(notes.get("params", {})), units=dict(notes.get("units", {}))
        )

    def to_networkx(self) -> "networkx.MultiGraph":
        """A multigraph keyed by link id; directed if any link is one-way. `from_networkx` reverses it."""
        from netwright_solvers.core.networkx_graphs import graph_of_records

        graph = graph_of_records(*(records_of(columns_of(self, kind)) for kind in KINDS))
        graph.graph.update(params=dict(self.params), units=dict(self.units))
        return graph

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
            hint = choices(column, list(columns))
            faults.append(Message(f'no {kind} has "{column}".', advice=hint, option=f"--map {key}={column}"))
    if faults:
        raise InputError(*faults)
    for key, default in defaults.items():
        kind, name = attribute_key(key)
        filled = [default if value is None else value for value in network[kind].column(name)]
        network = with_columns(network, kind, {name: filled})
    return network
