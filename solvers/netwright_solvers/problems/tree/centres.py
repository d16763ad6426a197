"""The best tree with given degrees, in hops: a centre, and branches that share out the other nodes.

Prices on the leaves let each group choose its leaves alone, which bounds every centre. The centre with the least
bound gets better prices by column generation, and then a search among the branches that its prices leave in.
"""

import math

import numpy as np
from scipy.optimize import linprog

from netwright_solvers.core.tables import Floats
from netwright_solvers.problems.tree.branches import DEAREST, VOLUME, Branches, counts
from netwright_solvers.problems.tree.combining import Listed, combine
from netwright_solvers.problems.tree.estimates import light_leaves, pack
from netwright_solvers.problems.tree.forests import sums
from netwright_solvers.problems.tree.graph import Trees, exact_degrees, links_between, volume_matrix
from netwright_solvers.problems.tree.instance import Graph

MOST_BRANCHES = 1.5e8
"""At four bytes each."""

NEW_GROUPS = 30
"""How many groups are searched for new columns in a round."""

REACH, LEAST_REACH = 0.1, 1e-3
"""How far a round may move a leaf's price, at first and at least, as a share of a node's average traffic."""

SETTLED = 3e-4
"""Prices that promise a relative gain below this are good enough."""


def applies(graph: Graph) -> bool:
    degree = exact_degrees(graph)
    if degree is None or not 1 < (degree > 1).sum() <= 16 or (degree == 1).sum() > 23:
        return False
    return bool(counts(degree)[1].sum() <= MOST_BRANCHES)


class Centres:
    """Missing links, pins and the diameter are left out, and every link is as short as the shortest.
    So the bound always holds, and the tree that meets it is offered if it keeps to them."""

    def __init__(self, trees: Trees, *, estimates: bool = True) -> None:
        self.trees, self.search, graph = trees, trees.search, trees.graph
        degree = exact_degrees(graph)
        assert degree is not None
        self.order = np.argsort(degree > 1, kind="stable")
        volume = volume_matrix(graph)[np.ix_(self.order, self.order)] / graph.volume.sum() * VOLUME
        self.unit = float(graph.length.min() * graph.volume.sum() / VOLUME)
        self.branches = Branches(volume, degree[self.order], estimates=estimates)
        self.leaves = self.branches.leaves
        self.degree = self.branches.degree[self.leaves :]
        self.weight = volume[: self.leaves].sum(axis=1)
        self.others = (1 << len(self.degree)) - 1 ^ 1 << np.arange(len(self.degree))
        self.bounds = np.full(len(self.degree), -math.inf)
        self.prices = np.zeros((len(self.degree), self.leaves))
        self.reach = np.full(len(self.degree), REACH * VOLUME / len(degree))
        self.columns: dict[int, float] = {}

    def solve(self) -> None:
        rounds, steps, solved = [0] * len(self.degree), [0.0] * len(self.degree), set()
        for rate in (0.5, 1, 1.5):
            prices = light_leaves(self.weight, rate, 0.8)
            self._bound(prices, self.branches.charge(prices))
        while not self.search.over and (centre := int(self.bounds.argmin())) not in solved:
            if not steps[centre]:
                rounds[centre] += 1
                if not self._generate(centre, rounds[centre]):
                    steps[centre] = 5e-4 * self.bounds[centre]
            else:
                if self._look_below(centre, self.bounds[centre] + steps[centre]):
                    solved.add(centre)
                steps[centre] *= 1.3

    def _bound(self, prices: Floats, least: Floats) -> Floats:
        """Bound every centre at these prices, from each group's least cost at them. Gives `pack`'s table."""
        packed = pack(least, min(self.degree.max(), len(self.degree)))
        bounds = (
            self.weight.sum() - prices.sum() + packed[self.others, self.degree.clip(max=len(self.degree))]
        )
        self.prices[bounds > self.bounds] = prices
        self.bounds = np.maximum(self.bounds, bounds)
        self.search.prove(self.bounds.min() * self.unit)
        return packed

    def _around(self, centre: int, prices: Floats, packed: Floats) -> Floats:
        """For each group, the least that the rest of a tree costs if that group hangs from the centre."""
        every = np.arange(len(packed))
        rest = packed[self.others[centre] & ~every, min(self.degree[centre], len(self.degree)) - 1]
        return np.where(every >> centre & 1, math.inf, self.weight.sum() - prices.sum() + rest)

    def _generate(self, centre: int, round_: int) -> bool:
        """One round of column generation for a centre; False when its prices can get little better."""
        before, old = self.bounds[centre], self.prices[centre].copy()
        prices, hope = self._master(centre) if round_ > 1 else (old, math.inf)
        least = self.branches.charge(prices)
        around = self._around(centre, prices, self._bound(prices, least))
        limit = min(hope, self.search.cutoff / self.unit)
        for group in np.argsort(least + around, kind="stable")[:NEW_GROUPS].tolist():
            if least[group] + around[group] < limit:
                room = min(limit - around[group], least[group] + 0.02 * VOLUME)
                least[group] = self._add_columns(group, room, 4 + round_)
        self._bound(prices, least)

        gain, held_back = self.bounds[centre] - before, np.abs(prices - old).max() >= self.reach[centre] - 1
        if round_ > 1 and held_back and gain > 0.3 * (hope - before):
            self.reach[centre] *= 1.5
        elif round_ > 1 and gain <= 0:
            self.reach[centre] = max(0.8 * self.reach[centre], LEAST_REACH * VOLUME / len(self.order))
        return bool(hope > self.bounds[centre] * (1 + SETTLED) or (held_back and gain > SETTLED * before))

    def _add_columns(self, group: int, room: float, most: int) -> float:
        """Settle the group's branches that look cheapest below `room`. Gives a bound on all of its branches."""
        for number, (place, floor) in enumerate(zip(*self.branches.below(group, room), strict=True)):
            if floor >= room or number >= most or self.search.over:
                return min(room, float(floor))
            branch, cost = self.branches.settle(group, place)
            self.columns[branch] = self.branches.costs[branch]
            room = min(room, cost)
        return room

    def _master(self, centre: int) -> tuple[Floats, float]:
        """The best prices within reach of the centre's own, by the columns so far, and the bound they promise."""
        node, nodes = self.leaves + centre, len(self.order)
        branches, cost = np.array(list(self.columns), np.int64), np.array(list(self.columns.values()))
        usable = branches >> node & 1 == 0
        holds = branches[usable] >> np.arange(nodes)[:, None] & 1
        alone = np.full(nodes, 50.0 * VOLUME)
        alone[node] = 0
        alone[: self.leaves] = -(self.prices[centre] - self.reach[centre]).clip(0)
        twice = (self.prices[centre] + self.reach[centre]).clip(max=DEAREST)
        scale = 1e3 / VOLUME
        result = linprog(
            scale * np.r_[cost[usable], alone, twice],
            A_eq=np.c_[holds, np.eye(nodes), -np.eye(nodes, self.leaves)],
            b_eq=np.ones(nodes),
            options={"presolve": False},
        )
        if not result.success:
            return self.prices[centre].copy(), self.bounds[centre]
        prices = (-result.eqlin.marginals[: self.leaves] / scale).clip(0, DEAREST).round()
        return prices, self.weight.sum() + result.fun / scale

    def _look_below(self, centre: int, limit: float) -> bool:
        """Find the centre's best tree if it costs less than the limit, or else raise its bound to the limit."""
        branches, prices = self.branches, self.prices[centre].copy()
        least = branches.charge(prices)
        cutoff = self.search.cutoff / self.unit
        limit, base = min(limit, cutoff), self.weight.sum() - prices.sum()
        room = limit - self._around(centre, prices, self._bound(prices, least))
        sizes, listed = np.zeros(len(least), np.int64), []
        for group in np.flatnonzero(least < room).tolist():
            found = []
            for place in branches.below(group, room[group])[0].tolist():
                if self.search.over:
                    return False
                branch, cost = branches.settle(group, place)
                if cost < room[group]:
                    found.append((cost, branch))
            listed += sorted(found)
            sizes[group], least[group] = len(found), min(found)[0] if found else room[group]

        kept, priced = np.array([branch for _, branch in listed], np.int64), [cost for cost, _ in listed]
        lists = Listed(np.r_[0, np.cumsum(sizes)], kept & (1 << self.leaves) - 1, np.array(priced))
        packed, most = self._bound(prices, least), min(self.degree[centre], len(self.degree))
        best = combine(lists, packed, sums(prices), self.others[centre], most, limit - base, self.search)
        if best is None:
            return False
        total, picks = best
        self.bounds[centre] = max(self.bounds[centre], base + total)
        if len(picks):
            self._offer(self.leaves + centre, kept[picks].tolist())
        self.search.prove(self.bounds.min() * self.unit)
        return bool(len(picks) or limit == cutoff)

    def _offer(self, centre: int, chosen: list[int]) -> None:
        pairs = [pair for branch in chosen for pair in self.branches.pairs_in(branch, centre)]
        pairs += [(centre, leaf) for leaf in sorted(set(range(self.leaves)) - {child for _, child in pairs})]
        self.trees.offer(links_between(self.trees.graph, *self.order[np.array(pairs)].T))
