"""Good trees without proof: shortest-path trees, simulated annealing, and CP-SAT where those find none."""

import numpy as np
from scipy.sparse import csgraph

from netwright_solvers.core.tables import Ints
from netwright_solvers.engines.annealing import Schedule, Slice, anneal
from netwright_solvers.engines.formulation import with_rules
from netwright_solvers.engines.mip import NODES_A_SECOND, solve_mip
from netwright_solvers.engines.rng import Rng
from netwright_solvers.engines.tallies import recount
from netwright_solvers.problems.tree import graph as graphs
from netwright_solvers.problems.tree.instance import Instance
from netwright_solvers.problems.tree.model import TreeModel
from netwright_solvers.problems.tree.search.bounds import NEARLY_EQUAL, cut_tree, shortest_distances
from netwright_solvers.problems.tree.search.moves import degrees_and_rules, hang, measure, metropolis, offer
from netwright_solvers.runtime.search import Search

MOST_CUT_STEPS = 2e7
"""Nodes × pairs with traffic, for the Gomory–Hu tree."""

ROUNDS, MOVES_A_NODE, HOTTEST, COLDEST = 9, 50, (0.03, 0.3, 0.1, 3), 1e-3
"""The heuristic's rounds, the exchanges in the first, and temperatures as shares of a link's mean cost."""


def solve(instance: Instance, search: Search) -> None:
    first_plans(instance, search)
    improve(instance, search, 0, ROUNDS)


def first_plans(instance: Instance, search: Search) -> None:
    graph = search.once(graphs.graph_of)
    if search.over:
        return
    for tree in search.once(_starts):
        offer(graph, search, tree)
    search.prove(float(graph.volume @ shortest_distances(graph)))
    if graphs.has_equal_lengths(graph, NEARLY_EQUAL) and graph.nodes * len(graph.volume) <= MOST_CUT_STEPS:
        tree, cost = cut_tree(graph)
        offer(graph, search, tree)
        search.prove(cost * graph.length.min())


def improve(instance: Instance, search: Search, lane: int, rounds: int | None = None) -> None:
    if not search.over:
        walk = _Walk(search)
        moves = int(MOVES_A_NODE * instance.nodes / (1 - 0.8 * walk.trades))
        schedule = Schedule(moves=moves, hottest=HOTTEST, coldest=COLDEST)
        anneal(walk, schedule, search, lane=lane, rounds=rounds)


def any_tree(instance: Instance, search: Search) -> None:
    """The model without its traffic, which is far smaller, finds a tree or shows that there is none."""
    search.cores.defer(0.1 + 1e-3 * instance.nodes)
    nodes = NODES_A_SECOND
    while not search.decisions and not search.over:
        tree = TreeModel(search)
        tree.span()
        mip, nodes = with_rules(tree.formulation(backend="cp-sat"), search), 3 * nodes
        if solve_mip(mip, search, nodes=nodes, stop=lambda: search.decisions is not None).infeasible:
            raise mip.explain()


class _Walk:
    def __init__(self, search: Search) -> None:
        graph = self.graph = search.once(graphs.graph_of)
        self.search, self.tallies = search, degrees_and_rules(graph, search)
        self.trees = np.array([min(search.once(_starts), key=self._rank)] * 2)
        # The tighter the limits, the fewer exchanges keep them.
        limited = graphs.limits_degrees(graph) or graphs.limits_diameter(graph)
        self.trades = 0.6 * limited if graphs.exact_degrees(graph) is None else 0.9

    def _rank(self, tree: Ints) -> tuple[float, float]:
        """How far it breaks the limits, and its cost. The tallies then count this tree."""
        cost, excess = measure(self.graph, hang(self.graph, tree)[1])
        return excess + recount(self.tallies, np.bincount(tree, None, len(self.graph.row)) > 0), cost

    def restart(self, rng: Rng, round_: int) -> None:
        if plan := self.search.decisions:
            self.trees[0] = graphs.links_in(self.graph, self.search, plan)
        self.unit = self._rank(self.trees[0])[1] / self.graph.nodes or 1.0

    def run(self, rng: Rng, moves: int, temperature: float, penalty: float) -> Slice:
        graph = self.graph
        if not self.search.decisions:  # Until the limits are kept, it is their violation that is annealed.
            temperature *= max(1.0, penalty)
        setting = temperature * self.unit, penalty * self.unit, self.trades
        feasible = metropolis(graph, self.tallies, rng, self.trees, moves, setting)
        offer(graph, self.search, self.trees[1])
        steps = (moves + 2) * (len(graph.row) + 4 * len(graph.volume) + 40 * graph.nodes)
        return Slice(5e-5 + 1.5e-9 * steps, feasible)


def _starts(instance: Instance, search: Search) -> list[Ints]:
    """The tree of least length, the earlier plan, and trees of shortest paths from the busiest nodes."""
    graph = search.once(graphs.graph_of)
    liked = [np.zeros(0, np.int64), *([graphs.links_in(graph, search, search.start)] if search.start else [])]
    affordable = max(1, min(10, 10**6 // (len(graph.row) + len(graph.volume))))
    roots, lengths = np.argsort(-graphs.traffic(graph), kind="stable")[:affordable], graphs.adjacency(graph)
    for by_hops in {False, graphs.limits_diameter(graph)}:
        for parent in csgraph.dijkstra(lengths, False, roots, True, by_hops)[1].astype(np.int64):
            liked.append(graphs.links_between(graph, np.flatnonzero(parent >= 0), parent[parent >= 0]))
    every = np.arange(len(graph.row))
    return [graphs.lightest_tree(graph, np.where(np.isin(every, links), -1, graph.length)) for links in liked]
