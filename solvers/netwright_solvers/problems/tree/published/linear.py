"""The three linear models (section 4.2)."""

from itertools import combinations
from typing import Any

from netwright_solvers.problems.tree.flows import minimise_flows
from netwright_solvers.problems.tree.graph import Trees, has_equal_lengths, limits_diameter
from netwright_solvers.problems.tree.instance import Instance
from netwright_solvers.problems.tree.models import Linear, Model, Sat
from netwright_solvers.problems.tree.published.rules import (
    busy_pairs,
    keep_leaves_apart,
    most_hops,
    reach_by_hops,
    refuse_unequal_lengths,
)
from netwright_solvers.runtime.search import Search


def flow(instance: Instance, search: Search) -> None:
    """F0L (10)."""
    trees = Trees(instance, search)
    if instance.nodes > 1:
        model = Linear(trees)
        keep_leaves_apart(model)
        minimise_flows(model, {})


def distance(instance: Instance, search: Search) -> None:
    """F1L (12), with 12c′ for links of different lengths."""
    trees = Trees(instance, search)
    if instance.nodes < 2:
        return
    graph, equal = trees.graph, has_equal_lengths(trees.graph)
    search.refuse(
        {
            "max_diameter with links of different lengths": not equal and limits_diameter(graph),
            "links of length 0, or 10,000 times shorter than others": not equal
            and graph.length.min() < 1e-4 * graph.length.max(),
        }
    )
    model: Model = Sat(trees) if equal else Linear(trees)
    keep_leaves_apart(model)
    length = [1] * len(graph.length) if equal else (graph.length / graph.length.min()).tolist()
    far, apart = sum(sorted(length)[-most_hops(graph) :]), {}
    for a, b in combinations(range(graph.nodes), 2):
        apart[a, b] = apart[b, a] = model.whole(1, far) if equal else model.amount(far)
    for a, b in combinations(range(graph.nodes), 2):
        _go_by_next_node(model, apart, length, far, a, b)
    model.minimise(graph.volume * graph.length.min(), [apart[pair] for pair in busy_pairs(graph)])


def _go_by_next_node(
    model: Model, apart: dict[tuple[int, int], Any], length: list[Any], far: int, a: int, b: int
) -> None:
    """Unless they are joined, the way from a to b is one link longer than that from some neighbour (12b–12f)."""
    direct = length[model.around[a][b]] if b in model.around[a] else 0
    model.add(apart[a, b] >= 2 + (direct - 2) * model.joined(a, b))
    next_ = {way: model.whole(0, 1) for way in model.ways(a, b)}
    model.add(model.total(next_.values()) + model.joined(a, b) == 1)
    for way, taken in next_.items():
        step = length[model.around[a][way]]
        model.add(taken <= model.joined(a, way))
        model.add(apart[a, b] >= apart[way, b] + step - (far + step - 1) * (1 - taken))


def hop_layers(instance: Instance, search: Search) -> None:
    """F2L (13)."""
    trees = Trees(instance, search)
    refuse_unequal_lengths(trees)
    if instance.nodes < 2:
        return
    model = Sat(trees)

    def both(a: Any, b: Any) -> Any:
        product = model.amount(1)
        model.add(product <= a)
        model.add(product <= b)
        return product

    keep_leaves_apart(model)
    model.minimise(trees.graph.volume * trees.graph.length.min(), reach_by_hops(model, both))
