"""The exact cost in hops of one branch with given degrees, by dynamic programming over its subsets."""

import math

import numpy as np

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.arrays import (
    Floats2,
)
from netwright_solvers.engines.kernels import entry_point, kernel


@entry_point
def sums(values: Floats) -> Floats:
    """The sum of each subset."""
    total = np.zeros(1 << len(values))
    for bit in range(len(values)):
        for subset in range(1 << bit):
            total[subset | 1 << bit] = total[subset] + values[bit]
    return total


@entry_point
def cuts(volume: Floats2, members: Ints) -> Floats:
    """The volume that leaves each subset of these nodes."""
    cut = np.zeros(1 << len(members))
    for bit in range(len(members)):
        own, half = volume[members[bit]], 1 << bit
        for other in range(len(volume)):
            cut[half] += own[other]
        for other in range(bit):
            for subset in range(half, half + (1 << other)):
                cut[subset + (1 << other)] = cut[subset] - 2 * own[members[other]]
        for subset in range(half):
            cut[half + subset] += cut[subset]
    return cut


@entry_point
def shared_with(volume: Floats2, leaves: Ints, inner: Ints, group: int) -> Floats:
    """The volume between a group and each subset of these leaves."""
    total = np.zeros(len(leaves))
    for bit in range(len(inner)):
        if group >> bit & 1:
            for leaf in range(len(leaves)):
                total[leaf] += volume[inner[bit], leaves[leaf]]
    return sums(total)


@entry_point
def forests(volume: Floats2, degree: Ints, sets: Ints, first: Ints, nodes: Ints, leaves: int) -> Floats:
    """The least cost of each subset of a branch's nodes, as the forest that its degrees make of it.

    The first `leaves` nodes are leaves. The sets of k bits begin at `sets[first[k]]`, in rising order.
    """
    inner = nodes[leaves:]
    leaf_cut, group_cut = cuts(volume, nodes[:leaves]), cuts(volume, inner)
    best = np.zeros(1 << len(nodes))
    for subset in range(1 << leaves, len(best)):
        best[subset] = math.inf
    need, spread = np.zeros(len(group_cut), np.int64), np.zeros(1 << leaves, np.int64)
    for group in range(1, len(group_cut)):
        widest, size, need[group] = 1, 0, 1
        for bit in range(len(inner)):
            if group >> bit & 1:
                need[group] += degree[inner[bit]] - 2
                size += 1
            else:
                widest = max(widest, degree[inner[bit]] - 1)
        shared, others = shared_with(volume, nodes[:leaves], inner, group), group & (group - 1)
        for trees in range(1, min(widest, leaves + 1 - need[group]) + 1):
            for index in range(first[need[group] + trees - 1], first[need[group] + trees]):
                taken = sets[index]
                if taken >> leaves:
                    break
                subset, cost = group << leaves | taken, math.inf
                # Take off the top of a single tree, or a leaf that stands alone in a forest.
                loose = group << leaves if trees == 1 else taken
                while loose:
                    cost = min(cost, best[subset ^ loose & -loose])
                    loose &= loose - 1
                if trees == 1:
                    cost += group_cut[group] + leaf_cut[taken] - 2 * shared[taken]
                elif trees <= size:
                    cost = min(cost, _best_split(sets, first, best, need, spread, others, subset, leaves))
                best[subset] = cost
    return best


@kernel
def _best_split(
    sets: Ints, first: Ints, best: Floats, need: Ints, spread: Ints, others: int, subset: int, leaves: int
) -> float:
    """The best way to part from a forest the tree of its lowest inner node; `others` are the rest of those."""
    ways = 1
    for bit in range(leaves):
        if subset >> bit & 1:
            for pick in range(ways):
                spread[ways + pick] = spread[pick] | 1 << bit
            ways *= 2
    cost, rest = math.inf, others
    while rest:
        group = subset >> leaves ^ rest
        for index in range(first[need[group]], first[need[group] + 1]):
            if sets[index] >= ways:
                break
            part = group << leaves | spread[sets[index]]
            cost = min(cost, best[part] + best[subset ^ part])
        rest = (rest - 1) & others
    return cost
