"""Branch and bound on the links, with the Lagrangian bound, the volume algorithm and reduced-cost fixing.

The bound leaves out the diameter. That is still exact, as a node is dropped only for its bound, for its degrees
or rules, or when it holds one tree, which is then offered.
"""

import time
from typing import Any

import numpy as np

from netwright_solvers.core.tables import Floats
from netwright_solvers.engines.branch_and_bound import BranchAndBound, Expansion
from netwright_solvers.engines.spanning import cycles
from netwright_solvers.engines.subgradient import BLEND, BOUND, Ascent, ascent_from, step
from netwright_solvers.engines.tallies import FREE, IN, OUT, propagate
from netwright_solvers.problems.tree.graph import graph_of, lightest_tree, limits_diameter
from netwright_solvers.problems.tree.infeasibility import no_tree
from netwright_solvers.problems.tree.instance import Instance
from netwright_solvers.problems.tree.search.centroid.column_generation import is_exact
from netwright_solvers.problems.tree.search.lagrangian import Lagrangian
from netwright_solvers.problems.tree.search.moves import degrees_and_rules, offer
from netwright_solvers.runtime.search import Search

Node = tuple[Any, Floats | None]
"""The links' domain, and the multipliers to start from; the root has none."""

ROOT, BELOW = (300, 0.1, 0.1, 0.03), (60, 0.2, 0.1, 0.3)
"""For a run of the volume algorithm: its steps, haste and first pace, and the share of the gap that earns another.
Each further run at the root is twice as long and gentler, which large sparse networks need."""

ROUNDING = 30
"""After so many steps, the links that were chosen most often are tried as a tree."""


def solve(instance: Instance, search: Search, lane: int) -> None:
    graph = search.once(graph_of)
    if is_exact(graph) and not search.limits and not limits_diameter(graph):
        return
    while not search.decisions and not search.over:  # The volume algorithm aims at the best plan.
        time.sleep(0.005 * (search.workers > 1))
        search.cores.defer(0.05)
    if not search.over:
        search.once(_node_queue).run(Worker(search).expand)


def _node_queue(instance: Instance, search: Search) -> BranchAndBound[Node]:
    graph = search.once(graph_of)
    root, roots = np.where(graph.forced, IN, FREE).astype(np.int8), min(graph.nodes, 2 * len(graph.volume))
    size = len(root) + 8 * graph.nodes * roots
    return BranchAndBound[Node](search, (root, None), 0.0, node_bytes=size, explain=lambda: no_tree(instance))


class Worker:
    def __init__(self, search: Search) -> None:
        self.search, self.graph = search, search.once(graph_of)
        self.tallies = degrees_and_rules(self.graph, search)
        self.lagrangian = Lagrangian(self.graph, self.tallies)

    def expand(self, bound: float, node: Node, cutoff: float) -> Expansion[Node]:
        search, domain, at_root = self.search, node[0], node[1] is None
        multipliers = self.lagrangian.start() if node[1] is None else node[1].copy()
        steps, haste, pace, enough = ROOT if at_root else BELOW
        while not search.over and propagate(self.tallies, domain):
            if FREE not in domain:
                offer(self.graph, search, np.flatnonzero(domain == IN))
                break
            before, ascent = bound, ascent_from(multipliers, pace)
            mean, load = self._ascend(ascent, domain, steps, haste, at_root)
            if at_root:
                steps, haste, pace = 2 * steps, haste / 2.5, pace / 2.5
            bound, tree, _ = self.lagrangian.solve(multipliers, domain, exact=True)
            offer(self.graph, search, tree)
            if bound >= search.cutoff:
                break
            self._fix(domain, search.cutoff - bound)
            search.spend(self.lagrangian.work + 1e-3 + 5e-6 * np.count_nonzero(domain))
            if FREE in domain and bound - before <= enough * (search.best - before):
                without, link = domain.copy(), np.where(domain == FREE, load * (1 - mean), -1).argmax()
                without[link], domain[link] = OUT, IN
                return Expansion([(bound, (without, multipliers)), (bound, (domain, multipliers))], 0.0)
        return Expansion([(bound, node)] if search.over else [], 1e-5)

    def _ascend(self, ascent: Ascent, domain: Any, steps: int, haste: float, at_root: bool) -> Floats:
        """Improve the multipliers. Gives how often each link was chosen, and how many pairs of roots it parted."""
        search, lagrangian, means = self.search, self.lagrangian, np.zeros((2, len(domain)))
        for done in range(1, steps + 1):
            bound, tree, subgradient = lagrangian.solve(ascent.trial, domain)
            rising = step(ascent, bound, subgradient, 1.002 * search.best, haste)
            near, blend = lagrangian.near[tree].sum(axis=1), ascent.state[BLEND]
            means *= 1 - blend
            means[0, tree] += blend
            means[1, tree] += blend * (1 + near * (len(lagrangian.roots) - near))
            if at_root:  # What was fixed out is no better than the cutoff.
                offer(self.graph, search, tree)
                search.prove(min(bound, search.cutoff))
            if done % ROUNDING == 0:
                offer(self.graph, search, lightest_tree(self.graph, -means[0]))
            search.spend(lagrangian.work)
            if not rising or search.over or ascent.state[BOUND] >= search.cutoff:
                break
        return means

    def _fix(self, domain: Any, room: float) -> None:
        """Fix each link that the bound's tree cannot take in, or do without, for less than `room`."""
        graph, links = self.graph, np.flatnonzero(domain != OUT)
        cost = np.where(domain == IN, -np.inf, self.lagrangian.cost)[links]
        costs, needed = cost.tolist(), np.ones(len(links), np.bool_)
        for closing, *path in cycles(graph.nodes, graph.source[links], graph.target[links], cost):
            replaceable = [link for link in path if costs[closing] - costs[link] < room]
            needed[[closing, *replaceable]] = False
            if not replaceable and costs[closing] > -np.inf:
                domain[links[closing]] = OUT
        domain[links[needed]] = IN
