"""Networks to and from networkx."""

from dataclasses import replace
from typing import Any

import networkx

from netwright_solvers.assemble import Rows, assemble
from netwright_solvers.network import KINDS, Network, columns_of, records_of
from netwright_solvers.values import plain


def from_networkx(graph: networkx.Graph) -> Network:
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
    network = assemble(links=Rows.of(links), nodes=Rows.of(nodes), demands=Rows.of(demands))
    return replace(
        network, params=dict(graph.graph.get("params", {})), units=dict(graph.graph.get("units", {}))
    )


def to_networkx(network: Network) -> networkx.MultiGraph:
    """A link is one edge, so in a directed graph a two-way link is one edge with `directed=False`."""
    graph = networkx.MultiDiGraph() if network.links.directed.any() else networkx.MultiGraph()
    graph.add_nodes_from((id_, network.nodes.attributes(row)) for row, id_ in enumerate(network.nodes.ids))
    links, demands = (records_of(columns_of(network, kind)) for kind in KINDS[1:])
    graph.add_edges_from((link["source"], link["target"], link["id"], link) for link in links)
    graph.graph.update(demands=demands, params=dict(network.params), units=dict(network.units))
    return graph


def _values(data: dict[Any, Any]) -> dict[str, Any]:
    return {str(name): value if value == float("inf") else plain(value) for name, value in data.items()}
