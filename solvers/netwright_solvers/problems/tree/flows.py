"""The flow model (F0L), and the depth model that only asks whether there is a tree."""

from collections.abc import Mapping
from itertools import combinations
from typing import Any

import numpy as np

from netwright_solvers.core.tables import Flags
from netwright_solvers.problems.tree.graph import Trees, limits_diameter
from netwright_solvers.problems.tree.instance import Graph
from netwright_solvers.problems.tree.models import Linear, Sat

Pair = tuple[int, int]


def pairs_to_route(graph: Graph) -> dict[Pair, float]:
    """With their volumes: pairs with traffic, and those without that hold the tree together or its diameter down."""
    if limits_diameter(graph):
        idle = list(combinations(range(graph.nodes), 2))
    else:
        idle = [(0, node) for node in range(1, graph.nodes)]
    busy = zip(graph.origin.tolist(), graph.destination.tolist(), strict=True)
    return dict.fromkeys(idle, 0.0) | dict(zip(busy, graph.volume.tolist(), strict=True))


def minimise_flows(model: Linear, usable: Mapping[Pair, Flags]) -> None:
    """Send a unit between each pair over chosen links (10b–10f). `usable` may keep a pair to some links."""
    graph, weights, terms = model.graph, [], []
    ends = list(zip(graph.source.tolist(), graph.target.tolist(), strict=True))
    for (origin, destination), volume in pairs_to_route(graph).items():
        if model.trees.search.over:
            return
        leaving: list[list[Any]] = [[] for _ in range(graph.nodes)]
        entering: list[list[Any]] = [[] for _ in range(graph.nodes)]
        for link in np.flatnonzero(usable.get((origin, destination), np.ones(len(ends)))).tolist():
            both = []
            for tail, head in (ends[link], ends[link][::-1]):
                passes = all(graph.most[node] > 1 for node in {tail, head} - {origin, destination})
                if passes and head != origin and tail != destination:
                    both.append(flow := model.amount(1))
                    leaving[tail].append(flow)
                    entering[head].append(flow)
            if both:
                model.add(model.total(both) <= model.chosen[link])
                weights += [volume * graph.length[link]] * len(both)
                terms += both
        for node in range(graph.nodes):
            sent = (node == origin) - (node == destination)
            model.add(model.total(leaving[node]) - model.total(entering[node]) == sent)
        if limits_diameter(graph):
            model.add(model.total(flow for flows in leaving for flow in flows) <= graph.max_diameter)
    model.minimise(np.array(weights), terms)


def find_any_tree(trees: Trees, workers: int) -> None:
    """Hang every node from a centre, no deeper than half the diameter; an odd diameter has two centres."""
    model, graph = Sat(trees), trees.graph
    depth = [model.whole(0, graph.max_diameter // 2) for _ in range(graph.nodes)]
    root = [model.whole(0, 1) for _ in range(graph.nodes)]
    twin = [model.whole(0, graph.max_diameter % 2) for _ in range(graph.nodes)]
    hangs = {
        (node, parent): model.whole(0, 1) for node in range(graph.nodes) for parent in model.around[node]
    }
    model.add(model.total(root) == 1)
    model.add(model.total(twin) <= 1)
    for node in range(graph.nodes):
        model.add(root[node] + model.total(hangs[node, parent] for parent in model.around[node]) == 1)
        model.add(depth[node] == 0).only_enforce_if(root[node])
    for (node, parent), hung in hangs.items():
        model.add(hung + hangs[parent, node] == model.joined(node, parent))
        model.add(depth[node] == depth[parent] + 1).only_enforce_if(hung, ~twin[node])
        model.add(root[parent] == 1).only_enforce_if(hung, twin[node])
    model.minimise(np.zeros(0), [], workers)
