"""Column generation with box steps (Marsten, Hogan and Blankenship 1975) over the branches of each centroid.

With a Lagrange multiplier on each leaf, each group chooses its leaves alone, which bounds every centroid. The one
with the least bound gets better duals, and then a search among the branches that reduced costs leave in.
Missing links and pins are left out, and every link is as short as the shortest, which can only lower the bound.
"""

import math

import numpy as np

from netwright_solvers.core.tables import Floats
from netwright_solvers.engines.linear import Model
from netwright_solvers.engines.lp import LinearProgramme
from netwright_solvers.problems.tree import graph as graphs
from netwright_solvers.problems.tree.instance import Instance
from netwright_solvers.problems.tree.search.bounds import NEARLY_EQUAL
from netwright_solvers.problems.tree.search.centroid.branches import VOLUME, Branches, counts
from netwright_solvers.problems.tree.search.centroid.combining import Listed, combine
from netwright_solvers.problems.tree.search.centroid.estimates import light_leaves, pack
from netwright_solvers.problems.tree.search.centroid.forests import sums
from netwright_solvers.problems.tree.search.moves import offer
from netwright_solvers.runtime.search import Search

MOST_BRANCHES = 1.5e8
"""At four bytes each."""

NEW_GROUPS = 30
"""How many groups are searched for new columns in a round."""

BOX, LEAST_BOX = 0.1, 1e-3
"""How far a round may move a leaf's dual, at first and at least, as a share of a node's average traffic."""

TAILING_OFF = 3e-4
"""Duals that promise a relative gain below this are good enough."""


def solve(instance: Instance, search: Search) -> None:
    graph = search.once(graphs.graph_of)
    if not search.over and _fits(graph, NEARLY_EQUAL):
        Centroids(graph, search).solve()


def is_exact(graph: graphs.Graph) -> bool:
    """Whether it leaves nothing out of this graph but the diameter."""
    return graphs.is_complete(graph) and not graph.forced.any() and _fits(graph, 0)


def _fits(graph: graphs.Graph, spread: float) -> bool:
    degree = graphs.exact_degrees(graph)
    if degree is None or not 1 < (degree > 1).sum() <= 16 or (degree == 1).sum() > 23:
        return False
    in_hops = graphs.has_equal_lengths(graph, spread) and graph.length.all() and len(graph.volume)
    return bool(in_hops and counts(degree)[1].sum() <= MOST_BRANCHES)


class Centroids:
    def __init__(self, graph: graphs.Graph, search: Search) -> None:
        self.graph, self.search, degree = graph, search, graphs.exact_degrees(graph)
        assert degree is not None
        self.order = np.argsort(degree > 1, kind="stable")
        volume = graphs.volume_matrix(graph)[np.ix_(self.order, self.order)] / graph.volume.sum() * VOLUME
        self.unit = float(graph.length.min() * graph.volume.sum() / VOLUME)
        self.branches = Branches(volume, degree[self.order], search)
        self.leaves = self.branches.leaves
        inner = len(degree) - self.leaves
        self.widest = self.branches.degree[self.leaves :].clip(max=inner)
        self.weight = volume[: self.leaves].sum(axis=1)
        self.others = (1 << inner) - 1 ^ 1 << np.arange(inner)
        self.bounds = np.full(inner, -math.inf)
        self.duals = np.zeros((inner, self.leaves))
        self.box = np.full(inner, BOX * VOLUME / len(degree))
        self.columns: dict[int, float] = {}

    def solve(self) -> None:
        rounds, steps, solved = [0] * len(self.widest), [0.0] * len(self.widest), set()
        for rate in (0.5, 1, 1.5):
            duals = light_leaves(self.weight, rate, 0.8)
            self._bound(duals, self.branches.charge(duals))
        while not self.search.over and (centroid := int(self.bounds.argmin())) not in solved:
            if not steps[centroid]:
                rounds[centroid] += 1
                if not self._generate(centroid, rounds[centroid]):
                    steps[centroid] = 5e-4 * self.bounds[centroid]
            else:
                if self._look_below(centroid, self.bounds[centroid] + steps[centroid]):
                    solved.add(centroid)
                steps[centroid] *= 1.3

    def _bound(self, duals: Floats, least: Floats) -> Floats:
        """Bound every centroid at these duals, from each group's least cost at them. Gives `pack`'s table."""
        packed = np.full((len(least), self.widest.max() + 1), math.inf)
        packed[0] = 0.0
        pack(least.reshape(-1, 1), packed.reshape(len(least), 1, -1), 1, len(least))
        self.search.spend(1e-4 + 2e-9 * 3 ** len(self.widest))
        bounds = self.weight.sum() - duals.sum() + packed[self.others, self.widest]
        self.duals[bounds > self.bounds] = duals
        self.bounds = np.maximum(self.bounds, bounds)
        self.search.prove(self.bounds.min() * self.unit)
        return packed

    def _around(self, centroid: int, duals: Floats, packed: Floats) -> Floats:
        """For each group, the least that the rest of a tree costs if that group hangs from the centroid."""
        every = np.arange(len(packed))
        rest = packed[self.others[centroid] & ~every, self.widest[centroid] - 1]
        return np.where(every >> centroid & 1, math.inf, self.weight.sum() - duals.sum() + rest)

    def _generate(self, centroid: int, round_: int) -> bool:
        """One round of column generation for a centroid; False when its duals can get little better."""
        before, old = self.bounds[centroid], self.duals[centroid].copy()
        duals, master = self._master(centroid) if round_ > 1 else (old, math.inf)
        least = self.branches.charge(duals)
        around = self._around(centroid, duals, self._bound(duals, least))
        limit = min(master, self.search.cutoff / self.unit)
        for group in np.argsort(least + around, kind="stable")[:NEW_GROUPS].tolist():
            if least[group] + around[group] < limit:
                room = min(limit - around[group], least[group] + 0.02 * VOLUME)
                least[group] = self._add_columns(group, room, 4 + round_)
        self._bound(duals, least)

        gain, held_back = self.bounds[centroid] - before, np.abs(duals - old).max() >= self.box[centroid] - 1
        if round_ > 1 and held_back and gain > 0.3 * (master - before):
            self.box[centroid] *= 1.5
        elif round_ > 1 and gain <= 0:
            self.box[centroid] = max(0.8 * self.box[centroid], LEAST_BOX * VOLUME / len(self.order))
        promising = master > self.bounds[centroid] * (1 + TAILING_OFF)
        return bool(promising or (held_back and gain > TAILING_OFF * before))

    def _add_columns(self, group: int, room: float, most: int) -> float:
        """Cost the group's branches that look cheapest below `room`. Gives a bound on all of its branches."""
        for number, (place, lower) in enumerate(zip(*self.branches.below(group, room), strict=True)):
            if lower >= room or number >= most or self.search.over:
                return min(room, float(lower))
            branch, cost = self.branches.exact(group, place)
            self.columns[branch] = self.branches.costs[branch]
            room = min(room, cost)
        return room

    def _master(self, centroid: int) -> tuple[Floats, float]:
        """The best duals within the box round the centroid's own, by the columns so far, and the bound they promise."""
        node, nodes = self.leaves + centroid, len(self.order)
        branches, cost = np.array(list(self.columns), np.int64), np.array(list(self.columns.values()))
        usable = branches >> node & 1 == 0
        scale, model, old, box = 1e3 / VOLUME, Model(), self.duals[centroid], self.box[centroid]
        # The dual of set partitioning. An inner node that no column covers yet costs more than any tree.
        lower, upper = np.full(nodes, -np.inf), 50.0 * VOLUME * (np.arange(nodes) != node)
        lower[: self.leaves], upper[: self.leaves] = -np.array([old + box, old - box]).clip(0, 2 * VOLUME)
        worth = model.continuous(nodes, lower=scale * lower, upper=scale * upper)
        model.add(worth.combined(branches[usable, None] >> np.arange(nodes) & 1) <= scale * cost[usable])
        model.maximise(worth)
        solution = LinearProgramme(model, "glop").solve()
        assert solution
        self.search.spend(solution.work + 2e-3)
        duals = -solution.values[: self.leaves] / scale
        return duals.round(), self.weight.sum() + solution.objective / scale

    def _look_below(self, centroid: int, limit: float) -> bool:
        """Find the centroid's best tree if it costs less than the limit, or else raise its bound to the limit."""
        branches, duals = self.branches, self.duals[centroid].copy()
        least = branches.charge(duals)
        cutoff = self.search.cutoff / self.unit
        limit, base = min(limit, cutoff), self.weight.sum() - duals.sum()
        room = limit - self._around(centroid, duals, self._bound(duals, least))
        sizes, listed = np.zeros(len(least), np.int64), []
        for group in np.flatnonzero(least < room).tolist():
            found = []
            for place in branches.below(group, room[group])[0].tolist():
                if self.search.over:
                    return False
                branch, cost = branches.exact(group, place)
                if cost < room[group]:
                    found.append((cost, branch))
            listed += sorted(found)
            sizes[group], least[group] = len(found), min(found)[0] if found else room[group]

        kept, reduced = np.array([branch for _, branch in listed], np.int64), [cost for cost, _ in listed]
        lists = Listed(np.r_[0, np.cumsum(sizes)], kept & (1 << self.leaves) - 1, np.array(reduced))
        packed, most = self._bound(duals, least), self.widest[centroid]
        best = combine(lists, packed, sums(duals), self.others[centroid], most, limit - base, self.search)
        if best is None:
            return False
        total, picks = best
        self.bounds[centroid] = max(self.bounds[centroid], base + total)
        if len(picks):
            self._offer(self.leaves + centroid, kept[picks].tolist())
        self.search.prove(self.bounds.min() * self.unit)
        return bool(len(picks) or limit == cutoff)

    def _offer(self, centroid: int, chosen: list[int]) -> None:
        pairs = [pair for branch in chosen for pair in self.branches.pairs_in(branch, centroid)]
        hung = {child for _, child in pairs}
        pairs += [(centroid, leaf) for leaf in range(self.leaves) if leaf not in hung]
        offer(self.graph, self.search, graphs.links_between(self.graph, *self.order[np.array(pairs)].T))
