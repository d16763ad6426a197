"""Networks to and from networkx, and from OSMnx, whose graphs are networkx's."""

from collections import Counter
from typing import Any

import networkx

from netwright_solvers.core.assemble import Rows, Tables, assemble
from netwright_solvers.core.coordinates import System, in_degrees, system_named
from netwright_solvers.core.errors import InputError, Message, count
from netwright_solvers.core.frames import columns_in, native
from netwright_solvers.core.values import YES, as_text, plain

Record = dict[str, Any]


def tables_of_graph(graph: networkx.Graph, units: dict[str, str], warnings: list[str]) -> Tables:
    """The graph's own shape holds. An attribute that contradicts it is kept as NAME_original."""
    nodes = Rows.of(_shaped(_values(data), id=node) for node, data in graph.nodes(data=True))
    links = Rows.of(_with_unique_ids(_links(graph, warnings)))
    try:
        if (crs := graph.graph.get("crs")) and (system := system_named(str(crs))):
            _place(nodes, links, system, units)
    except InputError as error:
        warnings.append(f"The graph cannot be placed on a map. {error}")
    return assemble(links=links, nodes=nodes, demands=Rows(columns_in(graph.graph.get("demands", ()))))


def graph_of_records(nodes: list[Record], links: list[Record], demands: list[Record]) -> networkx.MultiGraph:
    """A link is one edge, so in a directed graph a two-way link is one edge with `directed=False`."""
    graph = networkx.MultiDiGraph() if any(link["directed"] for link in links) else networkx.MultiGraph()
    graph.add_nodes_from((node.pop("id"), node) for node in nodes)
    graph.add_edges_from((link["source"], link["target"], link["id"], link) for link in links)
    graph.graph.update(demands=demands)
    return graph


def _links(graph: networkx.Graph, warnings: list[str]) -> list[Record]:
    edges = (
        list(graph.edges(keys=True, data=True))
        if graph.is_multigraph()
        else [(u, v, 0, data) for u, v, data in graph.edges(data=True)]
    )
    parallel = Counter((u, v) for u, v, _, _ in edges)
    own_keys = "crs" in graph.graph or any(key not in range(parallel[u, v]) for u, v, key, _ in edges)
    links, overruled = [], 0
    for source, target, key, data in edges:
        link = _values(data)
        ends = [as_text(link.get(end)) for end in ("source", "target")]
        if noted := sorted(ends) == sorted(map(as_text, (source, target))):
            # `to_networkx` notes the ends, since an undirected graph forgets which came first.
            if not graph.is_directed():
                source, target = ends
            del link["source"], link["target"]
        if not graph.is_directed() and as_text(link.get("directed")).lower() in YES:
            overruled += 1
            link = link | {"directed": False} if noted else _shaped(link, directed=False)
        elif not graph.is_directed() and not noted and as_text(link.get("oneway")).lower() in YES:
            overruled += 1
        if link.get("directed") is None:
            link["directed"] = graph.is_directed()
        if own_keys and as_text(key) != as_text(link.get("id")):
            link.setdefault("key_original", key if type(key) is int else as_text(key))
        links.append(_shaped(link, source=source, target=target))
    if overruled:
        fact = f"The graph is undirected, so {count(overruled, 'link')} marked as one-way became two-way."
        warnings.append(Message(fact, advice="One-way links need a DiGraph or a MultiDiGraph."))
    return links


def _with_unique_ids(links: list[Record]) -> list[Record]:
    """`to_directed` turns a two-way link into two edges with one id. Other links that share ids get new ones."""
    seen: dict[str, Record] = {}
    kept, shared = [], False
    for link in links:
        if link.get("id") is not None and (twin := seen.setdefault(as_text(link["id"]), link)) is not link:
            if (
                link["directed"] is False
                and link | {"source": link["target"], "target": link["source"]} == twin
            ):
                continue
            shared = True
        kept.append(link)
    for link in kept if shared else ():
        link["id_original"] = link.pop("id", None)
    return kept


def _shaped(row: Record, **shape: Any) -> Record:
    for name, value in shape.items():
        if row.get(name) is not None and as_text(row[name]) != as_text(value):
            row[f"{name}_original"] = row[name]
    return row | shape


def _place(nodes: Rows, links: Rows, system: System, units: dict[str, str]) -> None:
    """OSMnx calls its coordinates x and y in every system, and measures in metres."""
    if {"x", "y"} <= nodes.columns.keys():
        nodes.columns.update(in_degrees(system, nodes.columns["x"], nodes.columns["y"]))
        units.update(dict.fromkeys(("node.x", "node.y"), system.name))
    if "geometry" in links.columns and not system.degrees:
        links.columns["geometry"] = system.texts_in_degrees(links.columns["geometry"])
    if {"osmid", "length"} <= links.columns.keys():
        units.setdefault("link.length", "m")


def _values(data: dict[Any, Any]) -> Record:
    return {
        str(name): plain(value) if isinstance(value, tuple) else native(value) for name, value in data.items()
    }
