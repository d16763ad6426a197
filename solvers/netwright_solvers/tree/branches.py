"""The branches that can hang from the centre of a tree with given degrees, and what each costs in hops.

A tree's cost in hops is the sum of the cuts under its links. Its nodes are *inner* nodes and leaves; a *group* is a
set of inner nodes, as bits. The degrees in a group fix how many leaves make a branch of it, and every tree has a
centre whose branches hold at most half the nodes. A branch's cost leaves out the cuts of single leaves, which every
tree pays. Each branch starts with an estimate from below, and gets its exact cost only when that matters.
"""

import math
from typing import NamedTuple

import numpy as np

from netwright_solvers.kernels import kernel
from netwright_solvers.network import Flags, Floats, Ints

LOW = 10
"""A sum over a set of leaves is looked up in two tables: one for this many low bits, one for the rest."""


class Branches(NamedTuple):
    """Nodes are numbered leaves first. The branches of group g are `range(start[g], start[g + 1])`, and take
    in turn the sets of `need[g]` leaves, which begin at `sets[first[need[g]]]`."""

    volume: Floats
    degree: Ints
    leaves: int
    need: Ints
    start: Ints
    sets: Ints
    first: Ints
    cost: Floats
    exact: Flags


@kernel
def sums(values: Floats) -> Floats:
    """The sum of each subset."""
    total = np.zeros(1 << len(values))
    for bit in range(len(values)):
        for subset in range(1 << bit):
            total[subset | 1 << bit] = total[subset] + values[bit]
    return total


@kernel
def _cuts(volume: Floats, members: Ints) -> Floats:
    cut, shared = np.zeros(1 << len(members)), np.zeros(len(members))
    for bit in range(len(members)):
        own = 0.0
        for other in range(len(volume)):
            own += volume[members[bit], other]
        for other in range(bit):
            shared[other] = volume[members[bit], members[other]]
        inside = sums(shared[:bit])
        for subset in range(1 << bit):
            cut[subset | 1 << bit] = cut[subset] + own - 2 * inside[subset]
    return cut


@kernel
def _to_group(volume: Floats, leaves: Ints, inner: Ints, group: int) -> Floats:
    """Each leaf's volume with the group."""
    total = np.zeros(len(leaves))
    for bit in range(len(inner)):
        if group >> bit & 1:
            for leaf in range(len(leaves)):
                total[leaf] += volume[inner[bit], leaves[leaf]]
    return total


def counts(degree: Ints) -> tuple[Ints, Ints]:
    """For each group, how many leaves it needs and how many branches it has."""
    inner, leaves = degree[degree > 1], int((degree == 1).sum())
    need, size = (sums(values.astype(np.float64)).astype(np.int64) + 1 for values in (inner - 2, inner - 1))
    ways = np.array([math.comb(leaves, number) for number in range(need.max() + 1)])
    return need, np.where((size > 1) & (size <= len(degree) // 2), ways[need], 0)


def branches_of(volume: Floats, degree: Ints) -> Branches:
    leaves, (need, ways) = int((degree == 1).sum()), counts(degree)
    size = np.bitwise_count(np.arange(1 << leaves))
    start, first = np.r_[0, np.cumsum(ways)], np.r_[0, np.cumsum(np.bincount(size))]
    sets, cost, exact = np.argsort(size, kind="stable"), np.zeros(start[-1]), np.zeros(start[-1], np.bool_)
    return Branches(volume, degree, leaves, need, start, sets, first, cost, exact)


def estimate(branches: Branches) -> None:
    """Bound each branch: its own cut, and the cheapest sub-branches made of any leaves whatever.

    To keep those from all taking the lightest leaves, light leaves carry a price, which the branch gets back for
    the leaves that it has. Any prices give a bound; the best of several price lists is taken.
    """
    weight = branches.volume[: branches.leaves].sum(axis=1)
    levels = np.quantile(weight, (0.2, 0.4, 0.6, 0.8, 1))
    lists = [0 * weight] + [rate * (level - weight).clip(0) for rate in (0.4, 0.9, 1.6) for level in levels]
    low = np.column_stack([sums(prices[:LOW]) for prices in lists])
    high = np.column_stack([sums(prices[LOW:]) for prices in lists])
    _estimate(branches, low, high, min(branches.degree.max(), len(branches.degree) - branches.leaves + 1))


@kernel
def split(start: Ints, least: Floats, packed: Floats, group: int) -> None:
    """`packed[g, k]` becomes the least sum of `least` over at most k groups that make up g, for each price list."""
    lowest, rest = group & -group, group
    while rest:
        rest = (rest - 1) & (group ^ lowest)
        part = group ^ rest
        if start[part] < start[part + 1]:
            for number in range(1, packed.shape[1]):
                for list_ in range(packed.shape[2]):
                    cost = least[part, list_] + packed[rest, number - 1, list_]
                    packed[group, number, list_] = min(packed[group, number, list_], cost)


@kernel
def _estimate(branches: Branches, low: Floats, high: Floats, widest: int) -> None:
    volume, start, sets, lists = branches.volume, branches.start, branches.sets, low.shape[1]
    leaves, inner = np.arange(branches.leaves), np.arange(branches.leaves, len(volume))
    leaf_cut, group_cut = _cuts(volume, leaves), _cuts(volume, inner)
    least = np.full((len(group_cut), lists), math.inf)
    packed = np.full((len(group_cut), widest, lists), math.inf)
    packed[0] = 0.0
    for group in range(1, len(group_cut)):
        if start[group] == start[group + 1]:
            continue
        inside, own = np.full(lists, math.inf), least[group]
        for top in range(len(inner)):
            if group >> top & 1:
                below = packed[group ^ 1 << top, min(widest, branches.degree[inner[top]]) - 1]
                for list_ in range(lists):
                    inside[list_] = min(inside[list_], below[list_])
        shared = _to_group(volume, leaves, inner, group)
        shared_low, shared_high = sums(shared[:LOW]), sums(shared[LOW:])
        for branch in range(start[group], start[group + 1]):
            taken = sets[branches.first[branches.need[group]] + branch - start[group]]
            a, b, cost = taken & (1 << LOW) - 1, taken >> LOW, 0.0
            for list_ in range(lists):
                cost = max(cost, inside[list_] - low[a, list_] - high[b, list_])
            cost += group_cut[group] + leaf_cut[taken] - 2 * (shared_low[a] + shared_high[b])
            branches.cost[branch] = cost
            for list_ in range(lists):
                own[list_] = min(own[list_], cost + low[a, list_] + high[b, list_])
        split(start, least, packed, group)


def members(branches: Branches, branch: int) -> Ints:
    """A branch's nodes, leaves first."""
    group = int(np.searchsorted(branches.start, branch, side="right")) - 1
    taken = branches.sets[branches.first[branches.need[group]] + branch - branches.start[group]]
    return np.flatnonzero((group << branches.leaves | taken) >> np.arange(len(branches.degree)) & 1)


@kernel
def settle(branches: Branches, group: int, branch: int) -> None:
    """Replace a branch's estimate by its cost."""
    if not branches.exact[branch]:
        taken = branches.sets[branches.first[branches.need[group]] + branch - branches.start[group]]
        nodes, size = np.empty(len(branches.degree), np.int64), 0
        for node in range(len(nodes)):
            if (group << branches.leaves | taken) >> node & 1:
                nodes[size] = node
                size += 1
        branches.cost[branch] = _forests(branches, nodes[:size], branches.need[group])[-1]
        branches.exact[branch] = True


@kernel
def _forests(branches: Branches, nodes: Ints, leaves: int) -> Floats:
    """The least cost of each subset of a branch's nodes, as the forest that its degrees make of it."""
    volume, sets, first, inner = branches.volume, branches.sets, branches.first, nodes[leaves:]
    leaf_cut, group_cut = _cuts(volume, nodes[:leaves]), _cuts(volume, inner)
    best = np.full(1 << len(nodes), math.inf)
    best[: 1 << leaves] = 0.0
    need, spread = np.ones(len(group_cut), np.int64), np.zeros(1 << leaves, np.int64)
    for group in range(1, len(group_cut)):
        widest, size = 1, 0
        for bit in range(len(inner)):
            if group >> bit & 1:
                need[group] += branches.degree[inner[bit]] - 2
                size += 1
            else:
                widest = max(widest, branches.degree[inner[bit]] - 1)
        shared = sums(_to_group(volume, nodes[:leaves], inner, group))
        for trees in range(1, min(widest, leaves + 1 - need[group]) + 1):
            for taken in sets[first[need[group] + trees - 1] : first[need[group] + trees]]:
                if taken >> leaves:
                    break
                subset, cost = group << leaves | taken, math.inf
                for bit in range(leaves, len(nodes)) if trees == 1 else range(leaves):
                    if (
                        subset >> bit & 1
                    ):  # The top of a single tree, or a leaf that stands alone in a forest.
                        cost = min(cost, best[subset ^ 1 << bit])
                if trees == 1:
                    cost += group_cut[group] + leaf_cut[taken] - 2 * shared[taken]
                elif trees <= size:
                    cost = min(cost, _best_split(branches, best, need, spread, group, taken, leaves))
                best[subset] = cost
    return best


@kernel
def _best_split(
    branches: Branches, best: Floats, need: Ints, spread: Ints, group: int, taken: int, leaves: int
) -> float:
    """The best way to part one tree, that of the lowest inner node, from a forest."""
    ways = 1
    for bit in range(leaves):
        if taken >> bit & 1:
            for pick in range(ways):
                spread[ways + pick] = spread[pick] | 1 << bit
            ways *= 2
    cost, subset, others = math.inf, group << leaves | taken, group & (group - 1)
    rest = others
    while rest:
        number = need[group ^ rest]
        for index in range(branches.first[number], branches.first[number + 1]):
            if branches.sets[index] >= ways:
                break
            part = (group ^ rest) << leaves | spread[branches.sets[index]]
            cost = min(cost, best[part] + best[subset ^ part])
        rest = (rest - 1) & others
    return cost


def pairs_in(branches: Branches, branch: int, centre: int) -> list[tuple[int, int]]:
    """The links of a branch at its best, the one to the centre among them."""
    nodes = members(branches, branch)
    best = _forests(branches, nodes, int((nodes < branches.leaves).sum()))
    trees, every = sums((2 - branches.degree[nodes]).astype(np.float64)), np.arange(len(best))
    pairs, todo = [], [(centre, len(best) - 1)]
    for parent, forest in todo:
        if forest:
            parts = every[(every & forest == every) & (trees == 1)]
            part = int(parts[np.argmin(best[parts] + best[forest ^ parts])])
            tops = [bit for bit in range(len(nodes)) if part >> bit & 1]
            top = min(tops, key=lambda bit: (nodes[bit] < branches.leaves, best[part ^ 1 << bit]))
            pairs.append((parent, int(nodes[top])))
            todo += [(parent, forest ^ part), (int(nodes[top]), part ^ 1 << top)]
    return pairs
