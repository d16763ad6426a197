"""The branches that can hang from the centroid of a tree with given degrees, and what each costs in hops.

A tree's cost in hops is the sum of the cuts under its links. Its nodes are *inner* nodes and leaves; a *group* is a
set of inner nodes, as bits. The degrees in a group fix how many leaves make a branch of it, and every tree has a
centroid whose branches hold at most half the nodes. A branch's cost leaves out the cuts of single leaves, which every
tree pays. Each branch starts with an estimate from below, and gets its exact cost only when that matters.
"""

import math

import numpy as np

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.arrays import Shorts
from netwright_solvers.problems.tree.search.centroid.estimates import Table, cheapest, estimate
from netwright_solvers.problems.tree.search.centroid.forests import forests, sums
from netwright_solvers.runtime.search import Search

VOLUME = 2**25
"""What the volumes must add up to. A branch's cost and its leaves' duals then fit in 32 bits together."""


def counts(degree: Ints) -> tuple[Ints, Ints]:
    """For each group, how many leaves it needs and how many branches it has."""
    inner, leaves = degree[degree > 1], int((degree == 1).sum())
    need, size = (sums(values.astype(np.float64)).astype(np.int64) + 1 for values in (inner - 2, inner - 1))
    ways = np.array([math.comb(leaves, number) for number in range(need.max() + 1)])
    return need, np.where((size > 1) & (size <= len(degree) // 2), ways[need], 0)


class Branches:
    """Nodes are numbered leaves first, and a branch is its nodes as bits."""

    def __init__(self, volume: Floats, degree: Ints, search: Search) -> None:
        self.volume, self.degree, self.leaves = volume, degree, int((degree == 1).sum())
        need, ways = counts(degree)
        size = np.bitwise_count(np.arange(1 << self.leaves))
        self.first = np.r_[0, np.cumsum(np.bincount(size))]
        sets = np.argsort(size, kind="stable")[: self.first[need[ways > 0].max(initial=0) + 1]].copy()
        self.table = Table(
            np.r_[0, np.cumsum(ways)], self.first[need * (ways > 0)], sets, np.zeros(ways.sum(), np.int32)
        )
        estimate(self.table, volume, degree, search)
        self.search = search
        self.costs: dict[int, float] = {}
        """The exact costs that are known."""
        self._charges: Shorts = np.zeros(len(sets), np.int32)

    def charge(self, duals: Floats) -> Floats:
        """Put these whole duals on the leaves; gives a bound on each group's cheapest branch, with its leaves."""
        self._charges = sums(duals).astype(np.int32)[self.table.sets]
        self.search.spend(3e-10 * len(self.table.lower) + 4e-9 * 2**self.leaves)
        return cheapest(self.table, self._charges)

    def below(self, group: int, room: float) -> tuple[Ints, Shorts]:
        """The places in a group of the branches that may cost less than `room` with their leaves, and the least
        that they can cost, cheapest first."""
        table = self.table
        lower = table.lower[table.start[group] : table.start[group + 1]]
        reduced = lower + self._charges[table.first[group] :][: len(lower)]
        places = np.flatnonzero(reduced < math.ceil(min(room, 2**31 - 1)))
        places = places[np.argsort(reduced[places], kind="stable")]
        return places, reduced[places]

    def exact(self, group: int, place: int) -> tuple[int, float]:
        """The branch at this place in a group, and its exact cost with its leaves."""
        index = self.table.first[group] + place
        branch = group << self.leaves | int(self.table.sets[index])
        if branch not in self.costs:
            self.costs[branch] = float(self._forests(self._members(branch))[-1])
            self.table.lower[self.table.start[group] + place] = int(self.costs[branch])
        return branch, self.costs[branch] + int(self._charges[index])

    def pairs_in(self, branch: int, centroid: int) -> list[tuple[int, int]]:
        """The links of a branch at its best, the one to the centroid among them."""
        nodes = self._members(branch)
        best = self._forests(nodes)
        trees, every = sums((2 - self.degree[nodes]).astype(np.float64)), np.arange(len(best))
        pairs, todo = [], [(centroid, len(best) - 1)]
        for parent, forest in todo:
            if forest:
                parts = every[(every & forest == every) & (trees == 1)]
                part = int(parts[np.argmin(best[parts] + best[forest ^ parts])])
                tops = [bit for bit in range(len(nodes)) if part >> bit & 1]
                top = min(tops, key=lambda bit: (nodes[bit] < self.leaves, best[part ^ 1 << bit]))
                pairs.append((parent, int(nodes[top])))
                todo += [(parent, forest ^ part), (int(nodes[top]), part ^ 1 << top)]
        return pairs

    def _members(self, branch: int) -> Ints:
        return np.flatnonzero(branch >> np.arange(len(self.degree)) & 1)

    def _forests(self, nodes: Ints) -> Floats:
        leaves = int((nodes < self.leaves).sum())
        self.search.spend(3e-5 + 1e-8 * 2 ** len(nodes))
        return forests(self.volume, self.degree, self.table.sets, self.first, nodes, leaves)
