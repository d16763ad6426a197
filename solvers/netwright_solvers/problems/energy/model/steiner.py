"""Steiner trees: Wong's dual ascent (1984), the reductions that it allows, and the shortest-path heuristic.

The awake links join the largest set of terminals, so they contain a tree that leads from any one of them to the
others. Entering a node costs its power, so that tree costs no more than the equipment does.
"""

import heapq
from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph

from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.engines.spanning import lightest_forest
from netwright_solvers.problems.energy.evaluation.routes import digraph
from netwright_solvers.problems.energy.infeasibility import ASLEEP, AWAKE, FREE
from netwright_solvers.problems.energy.instance import Instance
from netwright_solvers.problems.energy.model.follower import Follower
from netwright_solvers.runtime.search import Search

MOST_ASCENTS, PATIENCE, LINKS_AN_ASCENT = 80, 15, 60
"""The graph is reduced from one root after another, until so many in a row drop next to nothing: one for so many
links, as a larger graph makes the linear programmes dearer."""


class Ascent(NamedTuple):
    bound: float
    reduced: Floats
    cuts: list[Ints]
    """Sets of lanes, of each of which the tree needs one."""


class Steiner:
    """One-way links count as two-way here, which only weakens the bounds."""

    def __init__(self, instance: Instance, search: Search) -> None:
        self._follower = follower = search.once(Follower)
        self.tail = instance.lane_tail
        self.head = self.tail[np.arange(len(self.tail)) ^ 1]
        usable = np.isin(np.arange(instance.links), instance.arcs.link) & follower.links_of(follower.pinned)
        link, node = np.split(instance.power * (follower.pinned == FREE), [instance.links])
        self.cost = np.where(usable, link, np.inf).repeat(2) + node[self.head]
        """By lane, beyond what is awake in any case."""
        self._instance, self.fixed = instance, float(instance.power @ (follower.pinned == AWAKE))

    def reduce(self, *, below_best: bool) -> tuple[Flags, list[Ints]]:
        """The lanes that the tree from the first terminal may need, and cuts for it.

        With `below_best`, a lane is dropped if by its reduced cost every plan with it is worse than the best.
        """
        search, terminals, cost = self._follower.search, self._instance.terminal_sets[0], self.cost.copy()
        roots, idle = list(np.resize(terminals, MOST_ASCENTS if below_best else 1)), 0
        patience = min(PATIENCE, len(terminals), self._instance.links // LINKS_AN_ASCENT)
        while True:
            root = int(roots.pop())
            ascent, before = self._ascend(cost, root, terminals), np.isfinite(cost).sum()
            needless = np.isinf(cost)
            if below_best:
                search.prove(min(self.fixed + ascent.bound, search.best))
                self.offer_forest(np.where(ascent.reduced > 0, 30, 1) * cost, root)
                needless |= self.fixed + self._least_with(ascent, root) > search.best * (1 + 1e-9)
            if not roots:
                return ~needless, ascent.cuts
            cost[(needless[::2] & needless[1::2]).repeat(2)] = np.inf
            idle = idle + 1 if np.isfinite(cost).sum() > 0.99 * before else 0
            roots = roots[:1] if idle > patience or search.over else roots

    def offer_forest(self, length: Floats, root: int | None = None) -> None:
        """Takahashi and Matsuyama (1980): add the nearest terminal, again and again."""
        instance, follower, tail = self._instance, self._follower, self.tail
        if follower.failures:
            return
        length = length + 1e-9 * self.cost[np.isfinite(self.cost)].max(initial=0)
        nodes = np.zeros(instance.nodes, np.bool_)
        for terminals in instance.terminal_sets:
            graph, tree = digraph(instance.nodes, tail, self.head, length), np.zeros(instance.nodes, np.bool_)
            tree[root if root in terminals else terminals[0]] = True
            while len(left := terminals[~tree[terminals]]):
                distance, via, _ = csgraph.dijkstra(graph, True, tree.nonzero()[0], True, min_only=True)
                if np.isinf(distance[node := left[distance[left].argmin()]]):
                    return
                while not tree[node]:
                    tree[node], node = True, via[node]
            length, nodes = np.where(tree[tail] & tree[self.head], 0.01, 1) * length, nodes | tree
            follower.spend(len(terminals) * (2e-4 + 1e-7 * len(tail)))
        self.offer_spanning(nodes)

    def offer_spanning(self, nodes: Flags) -> None:
        """These nodes, joined by a minimum spanning forest."""
        instance, follower, tail = self._instance, self._follower, self.tail
        nodes = nodes | (follower.pinned[instance.links :] == AWAKE)
        links = nodes[tail[::2]] & nodes[tail[1::2]] & (follower.pinned[: instance.links] != ASLEEP)
        if instance.params.link_sleep:
            among = np.flatnonzero(links & np.isfinite(self.cost[::2]))
            links = follower.pinned[: instance.links] == AWAKE
            ends, power = tail.reshape(-1, 2)[among].T, (instance.link_power * ~links)[among]
            links[among[lightest_forest(instance.nodes, ends[0], ends[1], power)]] = True
        follower.consider(np.concatenate([links, nodes]).astype(np.int8), tidy=False)

    def _ascend(self, cost: Floats, root: int, terminals: Ints) -> Ascent:
        """Raise the dual of the smallest cut round a terminal, until each is reached at no reduced cost."""
        tail, nodes, reduced, lanes = (
            self.tail,
            self._instance.nodes,
            cost.copy(),
            np.flatnonzero(np.isfinite(cost)),
        )
        lanes = lanes[np.argsort(self.head[lanes], kind="stable")]
        entering = np.split(lanes, np.searchsorted(self.head[lanes], np.arange(1, nodes)))
        active, bound, cuts = np.isin(np.arange(nodes), terminals), 0.0, []
        queue = [
            (len(entering[t]), t, entering[t], np.arange(nodes) == t) for t in terminals.tolist() if t != root
        ]
        heapq.heapify(queue)
        while queue:
            _, terminal, cut, inside = heapq.heappop(queue)
            while len(new := tail[cut[reduced[cut] <= 0]]) and not active[new].any():
                inside[new] = True
                cut = np.concatenate([cut, *(entering[node] for node in set(new.tolist()))])
                cut = cut[~inside[tail[cut]]]
            if len(new):
                active[terminal] = False
                continue
            if not len(cut):
                return Ascent(np.inf, reduced, [cut])
            if not queue or len(cut) <= 1.25 * queue[0][0]:
                step = reduced[cut].min()
                reduced[cut] -= step
                bound += step
                cuts.append(cut)
            heapq.heappush(queue, (len(cut), terminal, cut, inside))
        self._follower.spend(1e-3 + 4e-5 * len(cuts) + 2e-6 * nodes)
        return Ascent(bound, reduced, cuts)

    def _least_with(self, ascent: Ascent, root: int) -> Floats:
        """For each lane, a bound on a tree that has it: the lane lies on a path from the root to an endpoint."""
        graph = digraph(self._instance.nodes, self.tail, self.head, ascent.reduced)
        ends = np.flatnonzero(self._instance.endpoint & (np.arange(self._instance.nodes) != root))
        to, onward = (
            csgraph.dijkstra(graph, indices=root),
            csgraph.dijkstra(graph.T, indices=ends, min_only=True),
        )
        return np.asarray(ascent.bound + to[self.tail] + ascent.reduced + onward[self.head])
