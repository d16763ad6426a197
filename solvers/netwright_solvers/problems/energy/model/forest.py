"""The directed-cut formulation of a Steiner forest (Schmidt, Zey and Margot 2021), which the awake links contain.

Each set of terminals has a root, and joins the tree of its own root or of an earlier one. With one set this is the
bidirected cut relaxation of a Steiner tree. The cuts are separated by maximum flows.
"""

from collections.abc import Iterator

import numpy as np
from ortools.graph.python.max_flow import SimpleMaxFlow
from scipy.sparse import csr_array

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.linear import Constraints, Linear, Model, concatenate
from netwright_solvers.problems.energy.instance import Instance
from netwright_solvers.problems.energy.model.follower import Follower
from netwright_solvers.problems.energy.model.steiner import Steiner

MOST_TREES, MOST_LANES = 12, 40_000
"""In all trees together. The smaller sets of terminals beyond that are connected by the traffic's flows."""

WHOLE, NESTED, CUTS_A_ROUND = 10**6, 3, 120
"""A lane that is wholly in a tree, as a whole-number capacity; the cuts for one terminal; and for all."""


def trees(instance: Instance) -> int:
    return min(len(instance.terminal_sets), MOST_TREES, 1 + MOST_LANES // max(1, 2 * instance.links))


class Forest:
    """`taken` says which lanes each tree has, `present` which nodes, and `joins` which sets of terminals."""

    def __init__(self, model: Model, follower: Follower, *, below_best: bool) -> None:
        instance, self._follower, self.steiner = follower.instance, follower, follower.search.once(Steiner)
        self._sets, self._nodes, self._turn = instance.terminal_sets[: trees(instance)], instance.nodes, 0
        count, kept = len(self._sets), np.tile(np.isfinite(self.steiner.cost), (len(self._sets), 1))
        kept[0], first_cuts = self.steiner.reduce(below_best=below_best)
        self._tree, self._lane = np.nonzero(kept)
        self._tail, self._head = self.steiner.tail[self._lane], self.steiner.head[self._lane]
        self.taken = model.continuous(len(self._lane), upper=1)
        self.present = model.binaries(count * self._nodes)
        self.joins = model.binaries(count**2, upper=np.triu(np.ones((count, count))).ravel())
        place = np.cumsum(kept[0]) - 1
        nodes = self.present.sum_by(np.tile(np.arange(self._nodes), count), self._nodes)
        self.equipment = concatenate([self.taken.sum_by(self._lane >> 1, instance.links), nodes])
        """How far each link and then each node is in some tree."""
        model.add(
            *self._each_set_joins_one_tree(),
            *self._one_lane_enters_each_node(),
            *self._links_lie_between_nodes(),
            self._across([place[cut[kept[0, cut]]] for cut in first_cuts]) >= 1,
        )

    def _each_set_joins_one_tree(self) -> Iterator[Constraints]:
        count = len(self._sets)
        tree, group = np.indices((count, count)).reshape(2, -1)
        yield self.joins.sum_by(group, count) == 1
        yield self.joins <= self.joins[tree * (count + 1)]
        for number, terminals in enumerate(self._sets):
            tree = np.arange(count).repeat(len(terminals))
            yield (
                self.present[tree * self._nodes + np.tile(terminals, count)]
                == self.joins[tree * count + number]
            )

    def _one_lane_enters_each_node(self) -> Iterator[Constraints]:
        """But for the root. And one leaves it, unless it is a terminal."""
        size, offset = len(self.present), self._tree * self._nodes
        roots = [tree * self._nodes + terminals[0] for tree, terminals in enumerate(self._sets)]
        yield self.taken.sum_by(offset + self._head, size) == self.present * ~np.isin(np.arange(size), roots)
        passing = ~np.isin(np.arange(size) % self._nodes, np.concatenate(self._sets))
        yield (self.taken.sum_by(offset + self._tail, size) - self.present)[passing] >= 0

    def _links_lie_between_nodes(self) -> Iterator[Constraints]:
        keys = self._tree * len(self.steiner.tail) + (self._lane & ~1)
        _, first, link = np.unique(keys, return_index=True, return_inverse=True)
        for end in (self._tail, self._head):
            yield self.taken.sum_by(link, len(first)) <= self.present[(self._tree * self._nodes + end)[first]]

    def _across(self, cuts: list[Ints]) -> Linear:
        first = np.cumsum([0, *map(len, cuts)])
        entries = np.ones(first[-1]), np.concatenate([first[:0], *cuts]), first
        return self.taken.combined(csr_array(entries, shape=(len(cuts), len(self.taken))))

    def cuts(self, values: Floats) -> Constraints:
        """A tree enters every set of nodes that has one of its terminals and lacks its root.

        A trace of capacity on every lane favours cuts with few lanes. Each cut is then filled, for the next.
        """
        taken, present, cuts, ends = self.taken.at(values), self.present.at(values), list[Ints](), []
        for tree in range(len(self._sets)):
            own, root = np.flatnonzero(self._tree == tree), int(self._sets[tree][0])
            tail, head, flow = self._tail[own], self._head[own], SimpleMaxFlow()
            capacity = (taken[own].clip(0) * WHOLE).astype(np.int64) + 1
            flow.add_arcs_with_capacity(tail, head, capacity)
            flow.add_arc_with_capacity(root, self._nodes - 1, 0)
            for terminal in np.roll(np.concatenate(self._sets[tree:])[1:], -self._turn).tolist():
                wanted, filled = (present[tree * self._nodes + terminal] - 1e-3) * WHOLE, [own[:0]]
                while wanted > 0 and len(filled) <= NESTED and len(cuts) < CUTS_A_ROUND:
                    flow.solve(root, terminal)
                    if flow.optimal_flow() >= wanted:
                        break
                    near, far = np.zeros((2, self._nodes), np.bool_)
                    near[flow.get_source_side_min_cut()] = far[flow.get_sink_side_min_cut()] = True
                    back, front = (
                        np.flatnonzero(far[head] > far[tail]),
                        np.flatnonzero(near[tail] > near[head]),
                    )
                    for cut in [back] if np.array_equal(back, front) else [back, front]:
                        cuts.append(own[cut])
                        ends.append(tree * self._nodes + terminal)
                    filled.append(back)
                    flow.set_arcs_capacity(back, np.full(len(back), WHOLE))
                lanes = np.concatenate(filled)
                flow.set_arcs_capacity(lanes, capacity[lanes])
                self._follower.spend((wanted > 0) * len(filled) * (3e-5 + 1e-7 * len(own)))
        self._turn += CUTS_A_ROUND // (2 * NESTED)
        return self._across(cuts) >= self.present[np.array(ends, np.int64)]
