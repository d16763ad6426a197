"""Compiled moves from one spanning tree to another, and the annealing that makes them."""

import math
from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.engines.kernels import kernel
from netwright_solvers.problems.tree.instance import Graph


class Hung(NamedTuple):
    """A tree hung from node 0. In `order` each node comes after its parent."""

    order: Ints
    parent: Ints
    via: Ints
    depth: Ints
    degree: Ints


@kernel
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


@kernel
def _misfit(degree: int, least: int, most: int) -> int:
    return max(0, least - degree, degree - most)


@kernel
def judge(graph: Graph, hung: Hung) -> tuple[float, int]:
    """A tree's cost, and by how much it breaks the limits on degrees and diameter."""
    parent, via, depth, length = hung.parent, hung.via, hung.depth, graph.length
    cost, faults = 0.0, 0
    for pair in range(len(graph.volume)):
        a, b, distance = graph.origin[pair], graph.destination[pair], 0.0
        while a != b:
            if depth[a] < depth[b]:
                a, b = b, a
            distance += length[via[a]]
            a = parent[a]
        cost += graph.volume[pair] * distance
    height = np.zeros(graph.nodes, np.int64)
    for index in range(graph.nodes - 1, -1, -1):
        node = hung.order[index]
        faults += _misfit(hung.degree[node], graph.least[node], graph.most[node])
        if index:
            faults += max(0, height[parent[node]] + height[node] + 1 - graph.max_diameter)
            height[parent[node]] = max(height[parent[node]], height[node] + 1)
    return cost, faults


@kernel
def _haul(graph: Graph, hung: Hung, top: int) -> tuple[Flags, Floats, float]:
    """Cut the link above `top`. Gives the nodes below it, what it costs to bring the traffic that must cross
    to each node from that node's side, and the volume of that traffic."""
    nodes, order, parent = graph.nodes, hung.order, hung.parent
    below, crossing, haul = np.zeros(nodes, np.bool_), np.zeros(nodes), np.zeros(nodes)
    for index in range(1, nodes):
        below[order[index]] = order[index] == top or below[parent[order[index]]]
    for pair in range(len(graph.volume)):
        a, b = graph.origin[pair], graph.destination[pair]
        if below[a] != below[b]:
            crossing[a] += graph.volume[pair]
            crossing[b] += graph.volume[pair]
    for index in range(nodes - 1, 0, -1):
        if order[index] != top:
            crossing[parent[order[index]]] += crossing[order[index]]
    for index in range(1, nodes):
        node = order[index]
        if node != top:  # Each side's figures are relative to its own top, which shifts all choices alike.
            haul[node] = haul[parent[node]] + graph.length[hung.via[node]] * (
                crossing[0] - 2 * crossing[node]
            )
    return below, haul, crossing[0]


@kernel
def _exchange(graph: Graph, hung: Hung, tree: Ints, place: int, heat: float, fine: float) -> bool:
    """Replace one link by another across the same cut, drawn by its cost; every choice is priced at once."""
    old = tree[place]
    ends = graph.source[old], graph.target[old]
    below, haul, volume = _haul(
        graph, hung, ends[0] if hung.depth[ends[0]] > hung.depth[ends[1]] else ends[1]
    )
    fines = np.empty(graph.nodes)
    for node in range(graph.nodes):
        degree = hung.degree[node] - (node == ends[0]) - (node == ends[1])
        least, most = graph.least[node], graph.most[node]
        fines[node] = fine * (_misfit(degree + 1, least, most) - _misfit(degree, least, most))
    best = math.inf
    for link in range(len(graph.source)):
        a, b = graph.source[link], graph.target[link]
        if below[a] != below[b]:
            price = haul[a] + haul[b] + volume * graph.length[link] + fines[a] + fines[b]
            if price < best + 8 * heat:
                price += heat * math.log(1e-300 - math.log(1 - np.random.random()))  # Gumbel noise
                if price < best:
                    best, tree[place] = price, link
    return bool(tree[place] != old)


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
def _trade(graph: Graph, hung: Hung, tree: Ints, whole: bool) -> bool:
    """Two nodes trade one link each, or as many as they can, so that every degree stays."""
    a = np.random.randint(0, graph.nodes)
    b = np.random.randint(0, graph.nodes)
    start, joined = np.random.randint(0, len(tree)), hung.parent[a] == b or hung.parent[b] == a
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
def anneal(
    graph: Graph, tree: Ints, best: Ints, steps: int, heat: float, fine: float, trades: float, seed: int
) -> None:
    """Walk on from `tree` at one heat, leaving in `best` the best tree seen: fewest faults, then least cost.

    Each fault costs `fine`. The share `trades` of the moves keep every degree; the rest exchange one link.
    """
    np.random.seed(seed)
    best_cost, best_faults = judge(graph, hang(graph, best)[1])
    hung = hang(graph, tree)[1]
    cost, faults = judge(graph, hung)
    trial = tree.copy()
    for _ in range(steps):
        for place in range(len(tree)):
            trial[place] = tree[place]
        trading, place = np.random.random() < trades, np.random.randint(0, len(tree))
        if trading:
            moved = _trade(graph, hung, trial, np.random.random() < 0.4)
        else:
            moved = not graph.forced[tree[place]] and _exchange(graph, hung, trial, place, heat, fine)
        if not moved:
            continue
        spans, after = hang(graph, trial)
        if not spans:
            continue
        new_cost, new_faults = judge(graph, after)
        rise = new_cost - cost + fine * (new_faults - faults)
        if (not trading and new_faults <= faults) or rise <= -heat * math.log(1 - np.random.random()):
            hung, cost, faults = after, new_cost, new_faults
            record = faults < best_faults or (faults == best_faults and cost < best_cost)
            if record:
                best_cost, best_faults = cost, faults
            for place in range(len(tree)):
                tree[place] = trial[place]
                if record:
                    best[place] = trial[place]
