"""The best tree with given degrees, in hops: a centre, and branches that share out the other nodes.

Prices on the leaves let each group choose its leaves alone, which bounds every centre. The centre with the least
bound gets better prices by column generation, and then a search among the branches that its prices leave in.
"""

import math

import numpy as np
from scipy.optimize import linprog

from netwright_solvers.kernels import kernel
from netwright_solvers.network import Floats, Ints
from netwright_solvers.tree.branches import (
    LOW,
    Branches,
    branches_of,
    counts,
    estimate,
    members,
    pairs_in,
    settle,
    split,
    sums,
)
from netwright_solvers.tree.graph import Trees, exact_degrees, links_between, volume_matrix
from netwright_solvers.tree.instance import Graph

MOST_BRANCHES = 9e7
"""At nine bytes each."""

NEW_COLUMNS = 40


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
        volume = volume_matrix(graph)[np.ix_(self.order, self.order)] * (1e3 / graph.volume.sum())
        self.unit = float(graph.length.min() * graph.volume.sum() / 1e3)
        self.branches = branches_of(volume, degree[self.order])
        if estimates:
            estimate(self.branches)
        self.leaves = self.branches.leaves
        self.degree = self.branches.degree[self.leaves :]
        self.leaf_cuts = float(volume[: self.leaves].sum())
        self.others = (1 << len(self.degree)) - 1 ^ 1 << np.arange(len(self.degree))
        self.bounds = np.zeros(len(self.degree))
        self.prices = np.zeros((len(self.degree), self.leaves))
        self.columns: dict[int, Ints] = {}

    def solve(self) -> None:
        rounds, steps, solved = [0] * len(self.degree), [0.0] * len(self.degree), set()
        self._price(np.zeros(self.leaves))
        while not self.search.over and (centre := int(self.bounds.argmin())) not in solved:
            if not steps[centre]:
                rounds[centre] += 1
                if not self._generate(centre, rounds[centre]):
                    steps[centre] = 5e-4 * self.bounds[centre]
            else:
                if self._look_below(centre, self.bounds[centre] + steps[centre]):
                    solved.add(centre)
                steps[centre] *= 1.3

    def _price(self, prices: Floats) -> tuple[Floats, Floats]:
        """Bound every centre at these prices. Gives each group's least priced cost, and `split`'s table."""
        least, packed = _cheapest(self.branches, prices, self.degree.max() + 1)
        bounds = self.leaf_cuts - prices.sum() + packed[self.others, self.degree, 0]
        self.prices[bounds > self.bounds] = prices
        self.bounds = np.maximum(self.bounds, bounds)
        self.search.prove(self.bounds.min() * self.unit)
        return least[:, 0], packed[:, :, 0]

    def _generate(self, centre: int, round_: int) -> bool:
        """One round of column generation for a centre; False when its prices can get no better."""
        node, nodes = self.leaves + centre, len(self.order)
        columns = [branch for branch, held in self.columns.items() if node not in held]
        holds = np.c_[np.zeros((nodes, len(columns))), np.eye(nodes)]
        for column, branch in enumerate(columns):
            holds[self.columns[branch], column] = 1
        alone = np.where(np.arange(nodes) < self.leaves, 0, 1e3 * nodes)
        alone[node] = 0
        result = linprog(np.r_[self.branches.cost[columns], alone], A_eq=holds, b_eq=np.ones(nodes))
        duals = result.eqlin.marginals
        prices = (-duals[: self.leaves]).clip(0)
        worth = sums(duals[self.leaves :].copy())
        gain = worth - self._price(prices)[0]
        gain[np.arange(len(gain)) >> centre & 1 == 1] = 0
        groups = [group for group in np.argsort(-gain, kind="stable")[:NEW_COLUMNS] if gain[group] > 1e-4]
        for group in groups:
            branch = _best_of(self.branches, prices, group, worth[group], round_)
            self.columns[branch] = members(self.branches, branch)
        return bool(groups) and self.leaf_cuts + result.fun > self.bounds[centre] * (1 + 1e-5)

    def _look_below(self, centre: int, limit: float) -> bool:
        """Find the centre's best tree if it costs less than the limit, or else raise its bound to the limit."""
        branches, prices = self.branches, self.prices[centre].copy()
        least, packed = self._price(prices)
        best = self.search.best / self.unit * (1 - 1e-10)
        limit, base = min(limit, best), self.leaf_cuts - prices.sum()
        every = np.arange(len(least))
        room = limit - base - packed[self.others[centre] & ~every, self.degree[centre] - 1]
        sizes, kept, priced = np.zeros(len(least), np.int64), [np.zeros(0, np.int64)], [np.zeros(0)]
        taken, price_of = [np.zeros(0, np.int64)], sums(prices)
        for group in np.flatnonzero((least < room) & (every >> centre & 1 == 0)).tolist():
            found = np.arange(branches.start[group], branches.start[group + 1])
            sets = branches.sets[branches.first[branches.need[group]] :][: len(found)]
            for branch in found[
                (branches.cost[found] + price_of[sets] < room[group]) & ~branches.exact[found]
            ]:
                if self.search.over:
                    return False
                settle(branches, group, branch)
            cost = branches.cost[found] + price_of[sets]
            order = np.flatnonzero(cost < room[group])
            order = order[np.argsort(cost[order], kind="stable")]
            sizes[group] = len(order)
            kept, taken, priced = [*kept, found[order]], [*taken, sets[order]], [*priced, cost[order]]

        start, packed = np.r_[0, np.cumsum(sizes)], self._price(prices)[1]
        lists = start, np.concatenate(taken), np.concatenate(priced)
        total, picks = _combine(
            *lists, packed.copy(), price_of, self.others[centre], self.degree[centre], limit - base
        )
        self.bounds[centre] = max(self.bounds[centre], base + total)
        if picks[0] >= 0:
            self._offer(self.leaves + centre, np.concatenate(kept)[picks[picks >= 0]].tolist())
        self.search.prove(self.bounds.min() * self.unit)
        return bool(picks[0] >= 0 or limit == best)

    def _offer(self, centre: int, chosen: list[int]) -> None:
        pairs = [pair for branch in chosen for pair in pairs_in(self.branches, branch, centre)]
        pairs += [(centre, leaf) for leaf in sorted(set(range(self.leaves)) - {child for _, child in pairs})]
        self.trees.offer(links_between(self.trees.graph, *self.order[np.array(pairs)].T))


@kernel
def _cheapest(branches: Branches, prices: Floats, widest: int) -> tuple[Floats, Floats]:
    start, sets, cost = branches.start, branches.sets, branches.cost
    low, high = sums(prices[:LOW]), sums(prices[LOW:])
    least, packed = np.full((len(start) - 1, 1), math.inf), np.full((len(start) - 1, widest, 1), math.inf)
    packed[0] = 0.0
    for group in range(1, len(least)):
        best, shift = math.inf, branches.first[branches.need[group]] - start[group]
        for branch in range(start[group], start[group + 1]):
            taken = sets[shift + branch]
            priced = cost[branch] + low[taken & (1 << LOW) - 1] + high[taken >> LOW]
            if priced < best:
                best = priced
        least[group, 0] = best
        split(start, least, packed, group)
    return least, packed


@kernel
def _best_of(branches: Branches, prices: Floats, group: int, worth: float, effort: int) -> int:
    """Settle the few branches of a group that look cheapest at these prices, and give the best of them."""
    low, high = sums(prices[:LOW]), sums(prices[LOW:])
    shift, best, best_cost = branches.first[branches.need[group]] - branches.start[group], -1, math.inf
    for _ in range(effort):
        pick, least, price = -1, math.inf, 0.0
        for branch in range(branches.start[group], branches.start[group + 1]):
            taken = branches.sets[shift + branch]
            extra = low[taken & (1 << LOW) - 1] + high[taken >> LOW]
            if branches.cost[branch] + extra < least:
                pick, least, price = branch, branches.cost[branch] + extra, extra
        known = branches.exact[pick]
        settle(branches, group, pick)
        if branches.cost[pick] + price < best_cost:
            best, best_cost = pick, branches.cost[pick] + price
        if known or least >= worth:
            break
    return best


@kernel
def _combine(
    start: Ints,
    taken: Ints,
    priced: Floats,
    packed: Floats,
    price_of: Floats,
    inner: int,
    most: int,
    limit: float,
) -> tuple[float, Ints]:
    """The cheapest choice below the limit of at most `most` listed branches that share out the inner nodes and
    have no leaf in common; each group's list is cheapest first. Leaves left over hang from the centre."""
    best, picks = np.full(most, -1), np.full(most, -1)
    left, rest, used = np.full(most, inner), np.full(most, inner), np.zeros(most, np.int64)
    spent, stop, depth = np.zeros(most), np.full(most, -1), 0
    while depth >= 0:
        picks[depth] += 1
        pick = picks[depth]
        to_come = packed[rest[depth], most - 1 - depth]
        if pick >= stop[depth] or spent[depth] + priced[pick] + to_come >= limit:
            if rest[depth]:  # On to the next group that has the lowest inner node left.
                rest[depth] = (rest[depth] - 1) & left[depth] & (left[depth] - 1)
                picks[depth], stop[depth] = (
                    start[left[depth] ^ rest[depth]] - 1,
                    start[(left[depth] ^ rest[depth]) + 1],
                )
            else:
                depth -= 1
        elif not taken[pick] & used[depth]:
            cost, leaves = spent[depth] + priced[pick], used[depth] | taken[pick]
            if rest[depth]:
                depth += 1
                left[depth] = rest[depth] = rest[depth - 1]
                spent[depth], used[depth], stop[depth] = cost, leaves, -1
            elif cost + price_of[-1] - price_of[leaves] < limit:
                limit = cost + price_of[-1] - price_of[leaves]
                for level in range(most):
                    best[level] = picks[level] if level <= depth else -1
    return limit, best
