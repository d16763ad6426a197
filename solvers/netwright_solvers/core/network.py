"""Nodes, links and demands, held by column."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from netwright_solvers.core.assemble import Rows, assemble
from netwright_solvers.core.coordinates import WGS84
from netwright_solvers.core.errors import InputError, Message, choices, listing
from netwright_solvers.core.frames import columns_in, frame_of, kind_of
from netwright_solvers.core.lookalikes import near_duplicates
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
        """Make a network from frames, or from one dictionary a row, with the keys of the folder format."""
        given = Rows(columns_in(links))
        if len(given) and not {"source", "target"} <= given.columns.keys():
            raise InputError(
                Message(
                    'The links need a "source" and a "target".',
                    detail=f"They have: {listing(given.columns, 12)}.",
                    advice="netwright.read takes a frame with other names, or with lines that name no ends.",
                )
            )
        tables = assemble(links=given, nodes=Rows(columns_in(nodes)), demands=Rows(columns_in(demands)))
        warnings = near_duplicates("node ids", tables["nodes"].ids)
        return cls(**tables, params=dict(params or {}), warnings=tuple(warnings))

    @classmethod
    def from_networkx(cls, graph: "networkx.Graph") -> "Network":
        """Convert any networkx graph. Demands and parameters are read from `graph.graph`, if it has them."""
        from netwright_solvers.core.networkx_graphs import tables_of_graph

        params, units = (dict(graph.graph.get(name, {})) for name in ("params", "units"))
        warnings: list[str] = []
        tables = tables_of_graph(graph, units, warnings)
        warnings += near_duplicates("node ids", tables["nodes"].ids)
        return cls(**tables, params=params, units=units, warnings=tuple(warnings))

    def to_frame(self, table: str = "links", *, geometry: bool = False) -> Any:
        """The links, nodes or demands as a pandas frame indexed by id; with `geometry`, as a GeoDataFrame."""
        kind = kind_of(table)
        return frame_of(columns_of(self, kind), shapes_of(self, kind) if geometry else None)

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


def shapes_of(network: Network, kind: Kind) -> tuple[list[str | None], str | None]:
    """Each row as well-known text, and their coordinate system. A link with no `geometry` runs straight."""
    nodes, table = network.nodes, network[kind]
    axes = next((axes for axes in (("lon", "lat"), ("x", "y")) if set(axes) <= nodes.columns.keys()), None)
    if not axes:
        raise InputError("The nodes have no coordinates. Give them lon and lat, or x and y.")
    named = network.units.get("node.x", "")
    system = WGS84 if "lon" in axes else named if named.upper().startswith("EPSG:") else None
    points = [
        None if None in pair else f"{pair[0]} {pair[1]}"
        for pair in zip(*map(nodes.column, axes), strict=True)
    ]
    if not isinstance(table, Pairs):
        return [point and f"POINT ({point})" for point in points], system
    rows = zip(table.column("geometry"), table.source.tolist(), table.target.tolist(), strict=True)
    return [
        own
        if str(own).startswith(("LINESTRING", "MULTILINESTRING"))
        else points[a] and points[b] and f"LINESTRING ({points[a]}, {points[b]})"
        for own, a, b in rows
    ], system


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
