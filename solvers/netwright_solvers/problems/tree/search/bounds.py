"""Quick lower bounds: no path in a tree is shorter than in the whole graph, and the Gomory–Hu tree."""

import numpy as np
from ortools.graph.python.max_flow import SimpleMaxFlow
from scipy.sparse import csgraph

from netwright_solvers.core.decimals import scale
from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.problems.tree.graph import Graph, adjacency, links_between

NEARLY_EQUAL = 0.2
"""Where lengths differ by no more than this share, a bound in hops times the least length is worth having."""


def shortest_distances(graph: Graph) -> Floats:
    """For each pair with traffic, over all links."""
    lengths, distance = adjacency(graph), np.zeros(len(graph.volume))
    origins = np.unique(graph.origin)
    for start in range(0, len(origins), 64):
        some = origins[start : start + 64]
        pairs = np.flatnonzero(np.isin(graph.origin, some))
        table = csgraph.dijkstra(lengths, directed=False, indices=some)
        distance[pairs] = table[np.searchsorted(some, graph.origin[pairs]), graph.destination[pairs]]
    return distance


def cut_tree(graph: Graph) -> tuple[Ints, float]:
    """The Gomory–Hu tree of the volumes, by Gusfield's method: its links (-1 where the graph lacks one), and its
    volume × hops, which no tree on these nodes undercuts (Hu 1974)."""
    scaled, nodes = scale(graph.volume), graph.nodes
    flows = SimpleMaxFlow()
    flows.add_arcs_with_capacity(graph.origin, graph.destination, scaled.integers)
    flows.add_arcs_with_capacity(graph.destination, graph.origin, scaled.integers)
    flows.add_arc_with_capacity(0, nodes - 1, 0)  # So that it knows of every node.
    parent, cut = np.zeros(nodes, np.int64), np.zeros(nodes)
    for node in range(1, nodes):
        other = int(parent[node])
        flows.solve(node, other)
        cut[node] = flows.optimal_flow()
        side = np.zeros(nodes, np.bool_)
        side[flows.get_source_side_min_cut()] = True
        parent[side & (parent == other) & (np.arange(nodes) != node)] = node
        if other and side[parent[other]]:
            parent[node], parent[other] = parent[other], node
            cut[node], cut[other] = cut[other], cut[node]
    return links_between(graph, np.arange(1, nodes), parent[1:]), float(cut.sum() * scaled.unit)
