"""Moves between spanning trees, and the Metropolis steps that make them.

Degrees, rules and the diameter may be broken at a penalty, which opens ways between the trees that keep them.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.engines.annealing import tolerance
from netwright_solvers.engines.arrays import (
    Ints2,
)
from netwright_solvers.engines.kernels import entry_point, kernel
from netwright_solvers.engines.rng import Rng, below, uniform
from netwright_solvers.engines.tallies import Tallies, shift, tallies_of, violation
from netwright_solvers.problems.tree.graph import Graph, plan_of
from netwright_solvers.runtime.search import Search

WHOLE_TRADES = 0.4
"""The share of trades in which two nodes swap all the links that they can, and so change places."""


class Hung(NamedTuple):
    """A tree hung from node 0. In `order` each node comes after its parent."""

    order: Ints
    parent: Ints
    via: Ints
    depth: Ints
    degree: Ints


def degrees_and_rules(graph: Graph, search: Search) -> Tallies:
    """A row for each node's degree, and then those of the rules."""
    links, link_of = len(graph.row), np.full(len(search.case.instance.length), -1)
    link_of[graph.row] = np.arange(links)
    rules, nodes = tallies_of(search.limits, links, {"link.chosen": link_of}), graph.nodes
    weights = sparse.csr_array((rules.weight, rules.row, rules.first), (links, len(rules.unit)))
    ends, unit = sparse.eye_array(nodes, format="csr"), np.r_[np.ones(nodes), rules.unit]
    both = sparse.hstack([ends[graph.source] + ends[graph.target], weights], format="csr")
    least, most = np.r_[graph.least, rules.least], np.r_[graph.most, rules.most]
    return Tallies(both.indptr.astype(int), both.indices.astype(int), both.data, least, most, unit, 0 * unit)


def offer(graph: Graph, search: Search, tree: Ints) -> None:
    """Offer these links if they are a tree that keeps every limit, and better than the best."""
    if len(tree) != graph.nodes - 1 or tree.min() < 0 or graph.forced[tree].sum() < graph.forced.sum():
        return
    spans, hung = hang(graph, tree)
    cost, excess = measure(graph, hung) if spans else (math.inf, 0)
    if cost < search.best and not excess and (hung.degree.clip(graph.least, graph.most) == hung.degree).all():
        search.offer(plan_of(graph, search, tree), cost)


@entry_point
def hang(graph: Graph, tree: Ints) -> tuple[bool, Hung]:
    """Whether these n − 1 links span the graph, and if so how. It peels off leaves, so needs no lists."""
    nodes = graph.nodes
    space = np.zeros((6, nodes), np.int64)
    order, parent, via, depth, degree, left = space[0], space[1], space[2], space[3], space[4], space[5]
    for link in tree:
        for node in (graph.source[link], graph.target[link]):
            degree[node] += 1
            left[node] += 1
            via[node] ^= link
    place = nodes
    for first in range(1, nodes):
        node = first
        while node and left[node] == 1:
            above = graph.source[via[node]] + graph.target[via[node]] - node
            place -= 1
            order[place], parent[node], left[node] = node, above, 0
            left[above] -= 1
            via[above] ^= via[node]
            node = above
    for index in range(place, nodes):
        node = order[index]
        depth[node] = depth[parent[node]] + 1
    return place == 1, Hung(order, parent, via, depth, degree)


@entry_point
def measure(graph: Graph, hung: Hung) -> tuple[float, int]:
    """A tree's cost, and by how many links its longest paths exceed the diameter."""
    parent, via, depth, length = hung.parent, hung.via, hung.depth, graph.length
    cost, excess = 0.0, 0
    for pair in range(len(graph.volume)):
        a, b, distance = graph.origin[pair], graph.destination[pair], 0.0
        while a != b:
            if depth[a] < depth[b]:
                a, b = b, a
            distance += length[via[a]]
            a = parent[a]
        cost += graph.volume[pair] * distance
    height = np.zeros(graph.nodes, np.int64)
    for index in range(graph.nodes - 1, 0, -1):
        node = hung.order[index]
        excess += max(0, height[parent[node]] + height[node] + 1 - graph.max_diameter)
        height[parent[node]] = max(height[parent[node]], height[node] + 1)
    return cost, excess


@kernel
def _haul(graph: Graph, hung: Hung, top: int) -> tuple[Flags, Floats, float]:
    """Cut the link above `top`. Gives the nodes below it, what it costs to bring the traffic that must cross
    to each node from that node's side, and the volume of that traffic."""
    nodes, order, parent, length = graph.nodes, hung.order, hung.parent, graph.length
    under, crossing, haul = np.zeros(nodes, np.bool_), np.zeros(nodes), np.zeros(nodes)
    for index in range(1, nodes):
        under[order[index]] = order[index] == top or under[parent[order[index]]]
    for pair in range(len(graph.volume)):
        a, b = graph.origin[pair], graph.destination[pair]
        if under[a] != under[b]:
            crossing[a] += graph.volume[pair]
            crossing[b] += graph.volume[pair]
    for index in range(nodes - 1, 0, -1):
        if order[index] != top:
            crossing[parent[order[index]]] += crossing[order[index]]
    for index in range(1, nodes):
        node = order[index]
        if node != top:  # Each side's figures are relative to its own top, which shifts all choices alike.
            haul[node] = haul[parent[node]] + length[hung.via[node]] * (crossing[0] - 2 * crossing[node])
    return under, haul, crossing[0]


@kernel
def _exchange(
    graph: Graph, hung: Hung, tallies: Tallies, rng: Rng, old: int, temperature: float, penalty: float
) -> int:
    """A heat-bath step: draw a link across the cut that `old` leaves, the cheaper the likelier."""
    a, b = graph.source[old], graph.target[old]
    under, haul, volume = _haul(graph, hung, a if hung.depth[a] > hung.depth[b] else b)
    shift(tallies, old, False)
    best, new, reach = np.inf, old, 8 * temperature + penalty * violation(tallies)
    for link in range(len(graph.source)):
        a, b = graph.source[link], graph.target[link]
        hauled = haul[a] + haul[b] + volume * graph.length[link]
        if hauled < best + reach and under[a] != under[b]:
            cost = hauled + penalty * shift(tallies, link, True)
            shift(tallies, link, False)
            if cost < best + 8 * temperature:
                noisy = cost + temperature * math.log(1e-300 + tolerance(rng, 1.0))  # Gumbel noise
                if noisy < best:
                    best, new = noisy, link
    shift(tallies, old, True)
    return new


@kernel
def _rewire(graph: Graph, tree: Ints, place: int, old: int, new: int) -> bool:
    """Move one end of a link from node `old` to node `new`, if the graph has the link that results."""
    kept = graph.source[tree[place]] + graph.target[tree[place]] - old
    a, b = min(kept, new), max(kept, new)
    low, high = 0, len(graph.source) - 1
    while low < high:
        middle = (low + high) // 2
        if graph.source[middle] < a or (graph.source[middle] == a and graph.target[middle] < b):
            low = middle + 1
        else:
            high = middle
    free = not graph.forced[tree[place]]
    tree[place] = low
    return bool(free and graph.source[low] == a and graph.target[low] == b)


@kernel
def _trade(graph: Graph, hung: Hung, rng: Rng, tree: Ints) -> bool:
    """Two nodes trade one link each, or as many as they can, so that every degree stays."""
    a, b, whole = below(rng, graph.nodes), below(rng, graph.nodes), uniform(rng) < WHOLE_TRADES
    start, joined = below(rng, len(tree)), hung.parent[a] == b or hung.parent[b] == a
    from_a = from_b = min(hung.degree[a], hung.degree[b]) - joined if whole else 1
    for step in range(len(tree)):
        place = (start + step) % len(tree)
        at_a = graph.source[tree[place]] == a or graph.target[tree[place]] == a
        at_b = graph.source[tree[place]] == b or graph.target[tree[place]] == b
        if at_a and not at_b and from_a:
            from_a -= 1
            if not _rewire(graph, tree, place, a, b):
                return False
        elif at_b and not at_a and from_b:
            from_b -= 1
            if not _rewire(graph, tree, place, b, a):
                return False
    return a != b


@kernel
def _replace(tallies: Tallies, tree: Ints, other: Ints) -> None:
    for place in range(len(tree)):
        if tree[place] != other[place]:
            shift(tallies, tree[place], False)
            shift(tallies, other[place], True)
            tree[place] = other[place]


@entry_point
def metropolis(
    graph: Graph, tallies: Tallies, rng: Rng, trees: Ints2, moves: int, setting: tuple[float, float, float]
) -> bool:
    """Walk on from `trees[0]`, which the tallies count, and leave the best feasible tree seen in `trees[1]`.

    The share `trades` of the moves keep every degree; the rest exchange one link. True if it ends feasible.
    """
    (temperature, penalty, trades), tree, best = setting, trees[0], trees[1]
    hung, trial, before = hang(graph, tree)[1], tree.copy(), tree.copy()
    cost, excess = measure(graph, hung)
    broken, least = excess + violation(tallies), math.inf
    for _ in range(moves):
        for place in range(len(tree)):
            trial[place] = before[place] = tree[place]
        trading, place = uniform(rng) < trades, below(rng, len(tree))
        if not trading and not graph.forced[tree[place]]:
            trial[place] = _exchange(graph, hung, tallies, rng, tree[place], temperature, penalty)
        if not (_trade(graph, hung, rng, trial) if trading else trial[place] != tree[place]):
            continue
        spans, after = hang(graph, trial)
        if not spans:
            continue
        _replace(tallies, tree, trial)
        new_cost, new_excess = measure(graph, after)
        new_broken = new_excess + violation(tallies)
        # An exchange has weighed all but the diameter already.
        rise = (
            new_cost - cost + penalty * (new_broken - broken) if trading else penalty * (new_excess - excess)
        )
        if rise > tolerance(rng, temperature):
            _replace(tallies, tree, before)
            continue
        hung, cost, excess, broken = after, new_cost, new_excess, new_broken
        if not broken and cost < least:
            least = cost
            for place in range(len(tree)):
                best[place] = tree[place]
    return not broken
