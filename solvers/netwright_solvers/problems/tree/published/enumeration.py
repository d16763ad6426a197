"""F0Q (section 4.1.1): every tree of the inner nodes, and for each a quadratic assignment of the leaves."""

from collections.abc import Iterator
from itertools import combinations, product

import networkx
import numpy as np
from ortools.sat.python import cp_model

from netwright_solvers.core.decimals import Scaled, scale
from netwright_solvers.engines.cpsat import solve_cpsat
from netwright_solvers.problems.tree.graph import Trees, limits_diameter, links_between
from netwright_solvers.problems.tree.infeasibility import no_tree
from netwright_solvers.problems.tree.instance import Instance
from netwright_solvers.problems.tree.models import Sat
from netwright_solvers.problems.tree.published.rules import busy_pairs, refuse_unequal_lengths
from netwright_solvers.runtime.search import Search


def solve(instance: Instance, search: Search) -> None:
    trees = Trees(instance, search)
    refuse_unequal_lengths(trees)
    search.refuse({"max_diameter": limits_diameter(trees.graph)})
    if instance.nodes < 2:
        return
    graph = trees.graph
    inner = np.flatnonzero(graph.most > 1).tolist() or [0]
    volumes = scale(graph.volume * graph.length.min(), total=2**48)
    for code in _codes((graph.most[inner] - 1).tolist(), len(inner) - 2):
        skeleton = networkx.from_prufer_sequence(code) if len(inner) > 1 else networkx.empty_graph(1)
        skeleton = networkx.relabel_nodes(skeleton, dict(enumerate(inner)))
        ends = np.array(skeleton.edges, dtype=np.int64).reshape(-1, 2)
        if (links_between(graph, *ends.T) >= 0).all():
            _assign_leaves(trees, skeleton, volumes)
        if search.over:
            return
    if not search.decisions:
        raise no_tree(instance)
    search.prove(search.best)


def _codes(room: list[int], length: int) -> Iterator[list[int]]:
    """Prüfer codes in which no node comes more often than it has room for (2)."""
    if length <= 0:
        yield []
        return
    for node in np.flatnonzero(room).tolist():
        for rest in _codes([left - (other == node) for other, left in enumerate(room)], length - 1):
            yield [node, *rest]


def _assign_leaves(trees: Trees, skeleton: networkx.Graph, volumes: Scaled) -> None:
    """Problem 2, cut off by the best tree so far."""
    model, search, hops = Sat(trees), trees.search, dict(networkx.shortest_path_length(skeleton))
    for a, b in combinations(skeleton, 2):
        model.add(model.joined(a, b) == int(skeleton.has_edge(a, b)))
    places = {node: {node: 1} for node in skeleton}
    for leaf in set(range(trees.graph.nodes)) - set(skeleton):
        places[leaf] = {node: model.joined(leaf, node) for node in model.around[leaf] if node in skeleton}
        model.add(model.total(places[leaf].values()) == 1)
    terms = []
    for (a, b), volume in zip(busy_pairs(trees.graph), volumes.integers.tolist(), strict=True):
        terms.append(volume * ((a not in skeleton) + (b not in skeleton)))
        for (here, at_here), (there, at_there) in product(places[a].items(), places[b].items()):
            if here != there:
                both = (
                    at_here * at_there
                    if a in skeleton or b in skeleton
                    else model.product(at_here, at_there, 1)
                )
                terms.append(volume * hops[here][there] * both)
    cost = cp_model.LinearExpr.sum(terms)
    if search.decisions:
        model.add(cost < round(search.best / volumes.unit))
    model.model.minimize(cost)
    solve_cpsat(model.model, search, found=model.offer)
