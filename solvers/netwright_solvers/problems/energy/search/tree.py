"""Branch and bound on links and routers, with Lagrangian bounds and cut sets that are sought throughout."""

import threading
from functools import partial
from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Floats
from netwright_solvers.engines.branch_and_bound import BranchAndBound, Expansion
from netwright_solvers.engines.tallies import Tallies
from netwright_solvers.problems.energy.evaluation.congestion import OutOfTime
from netwright_solvers.problems.energy.infeasibility import ASLEEP, AWAKE, FREE, State, explain
from netwright_solvers.problems.energy.instance import Instance
from netwright_solvers.problems.energy.model.cut_sets import CutSets, distinct
from netwright_solvers.problems.energy.search.branching import (
    Pruning,
    Stack,
    choose,
    dive,
    propagate,
    tighten,
)
from netwright_solvers.problems.energy.search.follower import QuickFollower
from netwright_solvers.problems.energy.search.graph import awake_tallies
from netwright_solvers.problems.energy.search.lagrangian import Cuts
from netwright_solvers.runtime.search import Search

STEPS = 6
"""Of the volume algorithm at each node; the first few nodes get more."""

FIRST_ROUNDS, CUTS_A_ROUND, MOST_CUTS = 8, 30, 600
"""After the first rounds, cuts are sought each time the turns taken have grown by a share."""

SLICE = 0.04
"""The seconds that a kernel may work at a time."""

FIXING = True
"""Whether to decide links by their reduced costs."""


class Node(NamedTuple):
    state: State
    multipliers: np.ndarray
    ripe: bool = False
    """The kernels have done what they can, and it needs the real routing."""


def solve(instance: Instance, search: Search, lane: int) -> None:
    tree = search.once(Tree)
    tree.nodes.run(tree.expand)


class Tree:
    def __init__(self, instance: Instance, search: Search) -> None:
        follower = self._follower = search.once(QuickFollower)
        self._fabric, self._sets, self._rng = (
            follower.fabric,
            CutSets(follower),
            np.random.default_rng(search.seed),
        )
        self._ceiling = 1.01 * (instance.power.sum() + self._fabric.per_unit @ self._fabric.limit) or 1.0
        """More than any design can draw."""
        self._seconds = 1.5 * follower.seconds + 6e-8 * instance.links
        """For one step."""
        self._rows, self._lock = self._sets.around_nodes(), threading.Lock()
        tallies: Tallies = awake_tallies(instance, search)
        self._pruning = Pruning(Cuts.of(self._rows), tallies, follower.unavoidable, FIXING)
        self._rounds, self._turns, self._next_cuts = FIRST_ROUNDS, 0, 12.0
        root, size = Node(follower.pinned, np.zeros(0)), 9 * instance.links + instance.nodes + 4 * MOST_CUTS
        self.nodes = BranchAndBound(search, root, 0.0, node_bytes=size, explain=partial(explain, instance))

    def expand(self, bound: float, node: Node, cutoff: float) -> Expansion[Node]:
        with self._lock:
            self._turns += 1
            if self._turns >= self._next_cuts:
                self._rounds, self._next_cuts = max(1, self._rounds), 1.15 * self._turns + 4
            cutting = self._rounds > 0 and len(self._rows) < MOST_CUTS and self._sets.matter and not node.ripe
            self._rounds -= cutting
        try:
            if node.ripe:
                return Expansion([(bound, child) for child in self._by_real_routing(node)], 1e-4)
        except OutOfTime:
            return Expansion((), 1e-4, unresolved=bound)
        return (self._cut if cutting else self._dive)(bound, node, min(cutoff, self._ceiling))

    def _stack(self, bound: float, node: Node, pruning: Pruning, rows: int) -> Stack:
        """Cuts that were found after the node start with no multiplier."""
        multipliers = np.zeros((rows, len(self._fabric.limit) + len(pruning.cuts.first) - 1))
        multipliers[0, : len(node.multipliers)] = node.multipliers
        return Stack(np.tile(node.state, (rows, 1)), multipliers, np.full(rows, bound))

    def _cut(self, bound: float, node: Node, cutoff: float) -> Expansion[Node]:
        """Look for cut sets that the node's relaxation breaks. They hold everywhere, so all nodes get them."""
        pruning, steps = self._pruning, min(10 * STEPS, 4 + int(SLICE / self._seconds))
        [state], [multipliers], _ = self._stack(bound, node, pruning, 1)
        means = np.empty((2, self._follower.instance.links))
        if not propagate(self._fabric, pruning, state):
            return Expansion((), self._seconds)
        if (bound := tighten(self._fabric, pruning, state, multipliers, cutoff, steps, means)) >= cutoff:
            return Expansion((), steps * self._seconds)
        found = self._sets.most_broken(means[0], CUTS_A_ROUND, self._rng, margin=0.2)
        with self._lock:
            known, self._rows = len(self._rows), distinct(np.vstack([self._rows, found]))
            self._pruning = pruning._replace(cuts=Cuts.of(self._rows))
            self._rounds *= len(self._rows) > known
        return Expansion([(bound, Node(state, multipliers.astype(np.float32)))], steps * self._seconds)

    def _dive(self, bound: float, node: Node, cutoff: float) -> Expansion[Node]:
        """Dives grow longer as nodes pile up, which holds the memory down."""
        pruning, most = self._pruning, 4 + int(SLICE / self._seconds)
        nodes = min(2 + self.nodes.open_nodes // 100, max(1, most // STEPS))
        steps = min(STEPS * (8 if self._turns < 30 else 1), most)
        stack = self._stack(bound, node, pruning, min(nodes, len(node.state)) + 2)
        size, done = dive(self._fabric, pruning, stack, cutoff, nodes, steps)
        children = [
            (float(own), Node(state.copy(), multipliers.astype(np.float32), done < 0 and row == size - 1))
            for row, state, multipliers, own in zip(range(size), *stack, strict=False)
        ]
        return Expansion(children, 6e-5 + abs(done) * steps * (self._seconds + 2e-9 * len(pruning.cuts.link)))

    def _by_real_routing(self, node: Node) -> list[Node]:
        """Route over all that may be awake. If that needs nothing undecided, it is the routing of all the node."""
        follower, state = self._follower, node.state.copy()
        if not propagate(self._fabric, self._pruning, state):
            return []
        if (state != node.state).any():
            return [Node(state, node.multipliers)]
        # What does not fit now will not with less awake. That is untrue of ecmp, but its nodes ripen only once
        # all the links with traffic are decided.
        if (routing := follower.routing(state)) is None:
            return []
        item, least = self._busiest(state, routing.load), (state == AWAKE).astype(np.int8)
        if item >= 0:
            follower.consider(state, tidy=False)
        elif scenario := follower.threat(least):
            # The same argument, after that failure.
            excess, load = follower.shortest(state, scenario)
            item = self._busiest(state, load)
            if excess == np.inf or (excess and self._fabric.ecmp and item < 0):
                return []
        elif follower.consider(least) < np.inf:
            return []
        if item < 0 and not (state == FREE).any():
            return []
        chosen = np.arange(len(state)) == (item if item >= 0 else (state == FREE).argmax())
        return [
            Node(np.where(chosen, value, state).astype(np.int8), node.multipliers)
            for value in (ASLEEP, AWAKE)
        ]

    def _busiest(self, state: State, load: Floats) -> int:
        return choose(self._fabric, state, load[::2] + load[1::2])
