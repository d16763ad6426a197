"""Lagrange's bound on the flow model, for any lengths.

Each pair may take any path, but pays its own toll on each link; the tree is then the one that collects the most.
A real tree gets back all that its pairs pay, so at any tolls from 0 up the difference is a lower bound.
"""

import math

import numpy as np
from scipy.sparse import csgraph

from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.engines.arcs import Arcs, arcs_of
from netwright_solvers.engines.kernels import kernel
from netwright_solvers.engines.paths import shortest_paths
from netwright_solvers.engines.spanning import cycles, lightest_forest
from netwright_solvers.problems.tree.bounds import shortest_distances
from netwright_solvers.problems.tree.flows import Pair
from netwright_solvers.problems.tree.graph import Trees, adjacency

MOST_TOLLS = 4_000_000
"""Pairs × links. Beyond this only the busiest pairs pay tolls, and the others count at their shortest paths."""

PACE, PATIENCE = 0.2, 20
"""The first step, as a share of Polyak's, and how many steps may fail before it is halved."""

MEMORY = 0.85
"""How much of its last direction each step keeps."""


class Tolls:
    def __init__(self, trees: Trees) -> None:
        self.trees, self.graph = trees, trees.graph
        graph, links = self.graph, len(trees.graph.source)
        busiest = np.argsort(-graph.volume, kind="stable")
        paying, others = np.split(busiest, [max(1, MOST_TOLLS // links)])
        self.pairs = graph.origin[paying], graph.destination[paying], graph.volume[paying]
        self.untolled = (
            float(graph.volume[others] @ shortest_distances(graph)[others]) if len(others) else 0.0
        )
        self.tolls, self.bound = np.zeros((len(paying), links)), -math.inf
        self.takings = np.zeros(links)

    def improve(self) -> None:
        """Deflected subgradient steps, shorter whenever they stop paying. A price at each node keeps its degree."""
        graph, search = self.graph, self.trees.search
        arcs = arcs_of(graph.nodes, graph.source, graph.target, np.zeros(len(graph.source), np.bool_))
        tolls, heading = self.tolls.copy(), np.zeros_like(self.tolls)
        prices, drift, weight = np.zeros(graph.nodes), np.zeros(graph.nodes), graph.volume.sum() / graph.nodes
        pace, idle, step = PACE, 0, 0.0
        while pace > 1e-3 and not search.over:
            takings = _advance(tolls, heading, step, self.pairs[2])
            takings -= prices[graph.source] + prices[graph.target]
            tree = self._richest(takings)
            paid, steepness = _route(arcs, graph.length, tolls, heading, *self.pairs, tree)
            degree = np.bincount(np.r_[graph.source[tree], graph.target[tree]], minlength=graph.nodes)
            aim = np.where(
                prices > 0,
                graph.most,
                np.where(prices < 0, graph.least, degree.clip(graph.least, graph.most)),
            )
            bound = self.untolled + paid - takings[tree].sum() - prices @ aim
            idle = 0 if bound > self.bound + 1e-3 * (search.best - bound) else idle + 1
            if bound > self.bound:
                self.bound, self.takings, self.tolls[:] = bound, takings, tolls
                search.prove(bound)
                self.trees.offer(tree)
            if idle == PATIENCE:
                pace, idle = pace / 2, 0
            drift = MEMORY * drift + (1 - MEMORY) * (degree - aim)
            steepness += weight * drift @ drift
            if steepness < 1e-12 * weight:
                return
            step = pace * (search.best - self.bound) / steepness
            moved = prices + step * weight * drift
            prices = np.where((moved * prices < 0) & (graph.least < graph.most), 0, moved)

    def _richest(self, takings: Floats) -> Ints:
        graph = self.graph
        return lightest_forest(
            graph.nodes, graph.source, graph.target, np.where(graph.forced, -np.inf, -takings)
        )

    def usable(self) -> dict[Pair, Flags]:
        """For each paying pair, the links that its path could take in a tree no worse than the best one known."""
        graph, search = self.graph, self.trees.search
        room = np.full(len(graph.source), search.best * (1 + 1e-9) - self.bound)
        weight = np.where(graph.forced, -np.inf, -self.takings)
        for link, *others in cycles(graph.nodes, graph.source, graph.target, weight):
            room[link] -= weight[link] - weight[others].max()
        usable = {}
        for origin, destination, volume, tolls in zip(*self.pairs, self.tolls, strict=True):
            length = graph.length + tolls
            out, back = csgraph.dijkstra(
                adjacency(graph, length), directed=False, indices=[origin, destination]
            )
            through = length + np.minimum(
                out[graph.source] + back[graph.target], out[graph.target] + back[graph.source]
            )
            usable[int(origin), int(destination)] = volume * (through - out[destination]) <= room
        return usable


@kernel
def _advance(tolls: Floats, heading: Floats, step: float, volume: Floats) -> Floats:
    """Move the tolls, and give what each link then takes."""
    takings = np.zeros(tolls.shape[1])
    for pair in range(len(tolls)):
        for link in range(len(takings)):
            tolls[pair, link] = max(0.0, tolls[pair, link] + step * heading[pair, link])
            takings[link] += volume[pair] * tolls[pair, link]
    return takings


@kernel
def _route(
    arcs: Arcs,
    length: Floats,
    tolls: Floats,
    heading: Floats,
    origin: Ints,
    destination: Ints,
    volume: Floats,
    tree: Ints,
) -> tuple[float, float]:
    """What the pairs pay on their cheapest paths. Turns `heading` towards raising the tolls on those paths and
    lowering them on the tree, and gives its squared length too."""
    paid, steepness, weight, every = 0.0, 0.0, length.copy(), np.ones(len(length), np.bool_)
    for pair in range(len(tolls)):
        toll, turn = tolls[pair], heading[pair]
        for link in range(len(length)):
            weight[link] = length[link] + toll[link]
            turn[link] *= MEMORY
        distance, via = shortest_paths(arcs, weight, every, origin[pair], math.inf)
        node = destination[pair]
        paid += volume[pair] * distance[node]
        while via[node] >= 0:
            turn[arcs.link[via[node]]] += 1 - MEMORY
            node = arcs.tail[via[node]]
        for link in tree:
            turn[link] -= 1 - MEMORY
        for link in range(len(length)):
            if turn[link] > 0 or toll[link] > 0:
                steepness += volume[pair] * turn[link] ** 2
    return paid, steepness
