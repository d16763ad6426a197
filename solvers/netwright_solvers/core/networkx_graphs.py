"""Networks to and from networkx."""

from typing import Any

import networkx

from netwright_solvers.core.assemble import Rows, Tables, assemble
from netwright_solvers.core.values import plain


def tables_of_graph(graph: networkx.Graph) -> Tables:
    """Edges of a directed graph are one-way links, unless their `directed` says otherwise."""
    nodes = [{**_values(data), "id": node} for node, data in graph.nodes(data=True)]
    links = [
        {"directed": graph.is_directed(), **_values(data), "source": source, "target": target}
        for source, target, data in graph.edges(data=True)
    ]
    for link, (_, _, data) in zip(links, graph.edges(data=True), strict=True):
        # An undirected graph forgets which end came first; `to_networkx` leaves a note of it.
        if "source" in data and data["source"] == link["target"]:
            link["source"], link["target"] = link["target"], link["source"]
    demands = [_values(demand) for demand in graph.graph.get("demands", ())]
    return assemble(links=Rows.of(links), nodes=Rows.of(nodes), demands=Rows.of(demands))


def graph_of_records(
    nodes: list[dict[str, Any]], links: list[dict[str, Any]], demands: list[dict[str, Any]]
) -> networkx.MultiGraph:
    """A link is one edge, so in a directed graph a two-way link is one edge with `directed=False`."""
    graph = networkx.MultiDiGraph() if any(link["directed"] for link in links) else networkx.MultiGraph()
    graph.add_nodes_from((node.pop("id"), node) for node in nodes)
    graph.add_edges_from((link["source"], link["target"], link["id"], link) for link in links)
    graph.graph.update(demands=demands)
    return graph


def _values(data: dict[Any, Any]) -> dict[str, Any]:
    return {str(name): value if value == float("inf") else plain(value) for name, value in data.items()}
