"""The methods that build or improve a tree without a model."""

import heapq
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from netwright_solvers.core.tables import Ints
from netwright_solvers.problems.tree import graph as graphs
from netwright_solvers.problems.tree.graph import Graph, links_between
from netwright_solvers.problems.tree.instance import Instance
from netwright_solvers.problems.tree.search.bounds import cut_tree
from netwright_solvers.problems.tree.search.heuristic import any_tree
from netwright_solvers.problems.tree.search.moves import offer
from netwright_solvers.runtime.search import Search


def gomory_hu(instance: Instance, search: Search) -> None:
    """Hu 1974."""
    graph = _with_degrees_alone(search)
    search.refuse({"degree or max_degree": graphs.limits_degrees(graph)})
    if instance.nodes > 1:
        tree, cost = cut_tree(graph)
        offer(graph, search, tree)
        search.prove(cost * graph.length.min())


def huffman(instance: Instance, search: Search) -> None:
    """Goubko 2016. It proves no bound: it is optimal only if each volume is the product of two nodes' weights
    and heavier inner nodes have no smaller degrees."""
    graph = _with_degrees_alone(search)
    if instance.nodes > 1:
        degree = graphs.exact_degrees(graph)
        search.refuse({"nodes without a degree": degree is None})
        assert degree is not None
        offer(graph, search, _huffman_tree(graph, degree))


def local_search(instance: Instance, search: Search) -> None:
    """Goubko and Kuznetsov 2020: move to the best tree one exchange away, until none is better."""
    graph, before = search.once(graphs.graph_of), np.inf
    if instance.nodes < 2:
        return
    if (degree := graphs.exact_degrees(graph)) is not None:
        offer(graph, search, _huffman_tree(graph, degree))
    any_tree(instance, search)
    while search.decisions and search.best < before:
        before = search.best
        for tree in _exchanges(graph, graphs.links_in(graph, search, search.decisions)):
            if search.over:
                return
            offer(graph, search, tree)


def _with_degrees_alone(search: Search) -> Graph:
    graph = search.once(graphs.graph_of)
    search.refuse({"links of different lengths": not graphs.has_equal_lengths(graph)})
    search.refuse({"networks where some two nodes have no usable link": not graphs.is_complete(graph)})
    search.refuse({"pins": graph.forced.any(), "max_diameter": graphs.limits_diameter(graph)})
    return graph


def _huffman_tree(graph: Graph, degree: Ints) -> Ints:
    """The inner node of least degree, the lightest among those, takes the lightest branches and becomes one."""
    weight = graphs.traffic(graph).tolist()
    order = sorted(range(graph.nodes), key=lambda node: (degree[node], weight[node]))
    branches: list[tuple[float, int]] = []
    pairs = []
    for node in order:
        taken = [heapq.heappop(branches) for _ in range(degree[node] - (node != order[-1]))]
        pairs += [(node, top) for _, top in taken]
        heapq.heappush(branches, (weight[node] + sum(heft for heft, _ in taken), node))
    return links_between(graph, *np.array(pairs).T)


def _exchanges(graph: Graph, tree: Ints) -> Iterator[Ints]:
    """Two links swap ends, or two nodes swap places and the one of larger degree keeps its spare links."""
    ends = np.c_[graph.source[tree], graph.target[tree]]
    for one, other in combinations(range(len(tree)), 2):
        for side in (0, 1):
            swapped = ends.copy()
            swapped[one, 0], swapped[other, side] = ends[other, side], ends[one, 0]
            yield links_between(graph, *swapped.T)
    for a, b in combinations(range(graph.nodes), 2):
        apart = ~np.isin(ends, (a, b)).all(axis=1, keepdims=True)
        at_a, at_b = sorted((np.flatnonzero((ends == node) & apart) for node in (a, b)), key=len)
        for shift in range(len(at_b) if len(at_a) < len(at_b) else 1):
            swapped, given = ends.copy(), np.roll(at_b, shift)[: len(at_a)]
            swapped.flat[at_a], swapped.flat[given] = ends.flat[given], ends.flat[at_a]
            yield links_between(graph, *swapped.T)
