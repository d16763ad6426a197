"""Good trees without proof: simple starts, then rounds of annealing that grow longer."""

import numpy as np
from scipy.sparse import csgraph

from netwright_solvers.core.tables import Ints
from netwright_solvers.engines.spanning import lightest_forest
from netwright_solvers.problems.tree.bounds import shortest_paths_bound
from netwright_solvers.problems.tree.graph import (
    Trees,
    adjacency,
    exact_degrees,
    limits_degrees,
    limits_diameter,
    links_between,
)
from netwright_solvers.problems.tree.instance import Graph, Instance
from netwright_solvers.problems.tree.moves import anneal, hang, judge
from netwright_solvers.runtime.search import Search

SLICE = 2e7
"""Links and demands looked at between two looks at the clock."""

HEATS = 24


def solve(instance: Instance, search: Search) -> None:
    trees = Trees(instance, search)
    if not search.over:
        annealer = Annealer(trees)
        search.prove(shortest_paths_bound(trees.graph))
        for sweeps in (2, 10, 50, 50, 200, 200, 200):
            annealer.round(sweeps)


class Annealer:
    def __init__(self, trees: Trees, stream: int = 0) -> None:
        self.trees, self.graph = trees, trees.graph
        self.random = np.random.default_rng([trees.search.seed, stream])
        self.best = min(_starts(trees), key=self._rank)
        self.rounds = 0
        trees.offer(self.best)

    def _rank(self, tree: Ints) -> tuple[int, float]:
        cost, faults = judge(self.graph, hang(self.graph, tree)[1])
        return faults, cost

    def round(self, sweeps: int) -> None:
        """Heat the best tree and cool it again, trying each link `sweeps` times at each heat."""
        graph, search = self.graph, self.trees.search
        if search.over:
            return
        if search.decisions:
            self.best = self.trees.links_in(search.decisions)
        tree, per_link = self.best.copy(), self._rank(self.best)[1] / graph.nodes or 1.0
        trades = 0.0
        if limits_degrees(graph) or limits_diameter(graph):
            trades = 0.6 if exact_degrees(graph) is None else 0.9
        steps = int(sweeps * graph.nodes / (1 - 0.8 * trades))
        at_once = max(1, int(SLICE / (len(graph.source) + 4 * len(graph.volume) + 10 * graph.nodes)))
        hottest = (0.03, 0.3, 0.1, 3)[self.rounds % 4]
        self.rounds += 1
        # Limits may be broken at a price while it is hot, which opens ways between trees that keep them.
        for heat, fine in zip(np.geomspace(hottest, 1e-3, HEATS), np.geomspace(0.3, 30, HEATS), strict=True):
            if self._rank(self.best)[0]:  # Until the limits are kept, they alone matter.
                heat, fine = heat * 1e3 if self.rounds > 2 else heat, 100 * max(1, fine)
            for done in range(0, steps, at_once):
                if search.over:
                    return
                seed, now = int(self.random.integers(2**31)), min(at_once, steps - done)
                anneal(graph, tree, self.best, now, heat * per_link, fine * per_link, trades, seed)
                self.trees.offer(self.best)

    def keep_going(self) -> None:
        while not self.trees.search.over:
            self.round(min(10 * (self.rounds + 1), 500))


def _starts(trees: Trees) -> list[Ints]:
    """The tree of least length, trees of shortest paths from the busiest nodes, and the earlier plan."""
    graph = trees.graph
    liked = [np.zeros(0, np.int64)]
    if trees.search.start:
        liked.append(trees.links_in(trees.search.start))
    traffic = np.bincount(np.r_[graph.origin, graph.destination], np.tile(graph.volume, 2), graph.nodes)
    roots = np.argsort(-traffic, kind="stable")[
        : max(1, min(30, 10**6 // (len(graph.source) + len(graph.volume))))
    ]
    for by_hops in {False, limits_diameter(graph)}:
        _, parents = csgraph.dijkstra(
            adjacency(graph, graph.length),
            directed=False,
            indices=roots,
            return_predecessors=True,
            unweighted=by_hops,
        )
        for parent in parents.astype(np.int64):
            liked.append(links_between(graph, np.flatnonzero(parent >= 0), parent[parent >= 0]))
    return [_tree_with(graph, links) for links in liked]


def _tree_with(graph: Graph, liked: Ints) -> Ints:
    weight = graph.length.copy()
    weight[liked] = -1
    weight[graph.forced] = -2
    return lightest_forest(graph.nodes, graph.source, graph.target, weight)
