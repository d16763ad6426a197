"""The two models with products of variables (sections 4.1.2 and 4.1.3), which CP-SAT takes as they are."""

from itertools import combinations
from typing import Any

from netwright_solvers.problems.tree.graph import Trees
from netwright_solvers.problems.tree.instance import Instance
from netwright_solvers.problems.tree.models import Sat
from netwright_solvers.problems.tree.published.rules import (
    busy_pairs,
    keep_leaves_apart,
    most_hops,
    reach_by_hops,
    refuse_unequal_lengths,
)
from netwright_solvers.runtime.search import Search


def laplacian(instance: Instance, search: Search) -> None:
    """F1Q (6): the entries off the diagonal of L·D + 2I = (2·1 − d)·1ᵀ."""
    trees = Trees(instance, search)
    refuse_unequal_lengths(trees)
    if instance.nodes < 2:
        return
    graph, model, most = trees.graph, Sat(trees), most_hops(trees.graph)
    keep_leaves_apart(model)
    apart: dict[tuple[int, int], Any] = {}
    for a, b in combinations(range(graph.nodes), 2):
        apart[a, b] = apart[b, a] = model.whole(1, most)
    for (a, b), hops in apart.items():
        degree = model.whole(int(graph.least[a]), int(graph.most[a]))
        model.add(degree == model.degree(a))
        neighbours = (model.product(model.joined(a, c), apart[c, b], most) for c in model.around[a] if c != b)
        model.add(model.product(degree, hops, most * graph.nodes) - model.total(neighbours) == 2 - degree)
    model.minimise(graph.volume * graph.length.min(), [apart[pair] for pair in busy_pairs(graph)])


def hop_products(instance: Instance, search: Search) -> None:
    """F2Q (8)."""
    trees = Trees(instance, search)
    refuse_unequal_lengths(trees)
    if instance.nodes > 1:
        model = Sat(trees)
        keep_leaves_apart(model)
        hops = reach_by_hops(model, lambda a, b: model.product(a, b, 1))
        model.minimise(trees.graph.volume * trees.graph.length.min(), hops)
