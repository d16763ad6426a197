"""The families of constraints that the paper's models share."""

from collections.abc import Callable
from itertools import combinations
from typing import Any

from netwright_solvers.problems.tree.flows import Pair
from netwright_solvers.problems.tree.graph import Trees, has_equal_lengths, longest_possible_path
from netwright_solvers.problems.tree.instance import Graph
from netwright_solvers.problems.tree.models import Model


def refuse_unequal_lengths(trees: Trees) -> None:
    trees.search.refuse({"links of different lengths": not has_equal_lengths(trees.graph)})


def most_hops(graph: Graph) -> int:
    """The paper's L."""
    return min(graph.max_diameter, longest_possible_path(graph))


def busy_pairs(graph: Graph) -> list[Pair]:
    return list(zip(graph.origin.tolist(), graph.destination.tolist(), strict=True))


def keep_leaves_apart(model: Model) -> None:
    """Section 4: no link joins two leaves, and every node has an inner neighbour, bar the centre of a star."""
    graph, leaves = model.graph, int((model.graph.most == 1).sum())
    for node, around in enumerate(model.around if graph.nodes > 2 else ()):
        if graph.most[node] < graph.nodes - 1 or leaves < graph.nodes - 1:
            model.add(
                model.total(model.joined(node, other) for other in around if graph.most[other] > 1) >= 1
            )


def reach_by_hops(model: Model, both: Callable[[Any, Any], Any]) -> list[Any]:
    """Two nodes are within h hops if they are joined, or a neighbour of one is within h − 1 of the other, and
    all are within L (8b–8f). `both` multiplies two flags. Gives each busy pair's hops (7)."""
    graph, most = model.graph, most_hops(model.graph)
    pairs = list(combinations(range(graph.nodes), 2))
    layers = [{pair: model.joined(*pair) for pair in pairs}]
    for hops in range(2, most + 1):
        if model.trees.search.over:
            break
        nearer, layer = layers[-1], {pair: model.whole(int(hops == most), 1) for pair in pairs}
        for (a, b), within in layer.items():
            ways = [(model.joined(a, way), nearer[min(way, b), max(way, b)]) for way in model.ways(a, b)]
            by_neighbour = model.total(both(first, rest) for first, rest in ways if not isinstance(rest, int))
            model.add(within <= model.joined(a, b) + by_neighbour)
        layers.append(layer)
    return [most - model.total(layer[pair] for layer in layers[:-1]) for pair in busy_pairs(graph)]
