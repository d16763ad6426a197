"""A table with a bound from below on every branch. It holds whole numbers, which compile to vector instructions."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.kernels import kernel
from netwright_solvers.problems.tree.forests import cuts, shared_with, sums

Shorts = NDArray[np.int32]

LOW = 10
"""A sum over a set of leaves is looked up in two tables: one for this many low bits, one for the rest."""

RATES, LEVELS = (0.4, 0.9, 1.6), (0.2, 0.4, 0.6, 0.8, 1)


class Table(NamedTuple):
    """Group g has the bounds `floor[start[g] : start[g + 1]]`, for the sets of leaves from `sets[first[g]]` on."""

    start: Ints
    first: Ints
    sets: Ints
    floor: Shorts


def light_leaves(weight: Floats, rate: float, level: float) -> Floats:
    """Whole prices for the leaves that have less traffic than the one at the quantile `level`."""
    return np.asarray(rate * (np.quantile(weight, level) - weight).clip(0)).round()


def estimate(table: Table, volume: Floats, degree: Ints) -> None:
    """Bound each branch: its own cut, and the cheapest sub-branches made of any leaves whatever.

    To keep those from all taking the lightest leaves, light leaves carry a price, which the branch gets back for
    the leaves that it has. Any prices give a bound; the best of several price lists is taken.
    """
    leaves, inner = np.flatnonzero(degree == 1), np.flatnonzero(degree > 1)
    weight = volume[leaves].sum(axis=1)
    lists = [0 * weight] + [light_leaves(weight, rate, level) for rate in RATES for level in LEVELS]
    size = np.bitwise_count(np.arange(1 << len(leaves[:LOW])))
    order, sizes = np.argsort(size, kind="stable"), np.bincount(size)
    runs = np.c_[np.cumsum(sizes) - sizes, np.cumsum(sizes)][size]
    low = np.array([sums(prices[:LOW])[order] for prices in lists], np.int32)
    high = np.array([sums(prices[LOW:]) for prices in lists], np.int32)
    leaf_cut, group_cut = cuts(volume, leaves)[table.sets].astype(np.int32), cuts(volume, inner)

    widest = min(degree.max(), len(inner) + 1)
    least = np.full((len(group_cut), len(lists)), math.inf)
    packed = np.full((len(group_cut), widest, len(lists)), math.inf)
    packed[0] = 0.0
    bits, below = 1 << np.arange(len(inner)), degree[inner].clip(max=widest) - 1
    for group in np.flatnonzero(np.diff(table.start)).tolist():
        tops = group & bits > 0
        inside = packed[group ^ bits[tops], below[tops]].min(axis=0).astype(np.int32)
        cut_low = np.floor(group_cut[group] - 2 * shared_with(volume, leaves[:LOW], inner, group)[order])
        cut_high = np.floor(-2 * shared_with(volume, leaves[LOW:], inner, group))
        cut = leaf_cut, cut_low.astype(np.int32), cut_high.astype(np.int32)
        _estimate_group(table, group, runs, inside, low, high, *cut, least[group])
        _split(table.start, least, packed, group)


@kernel
def _estimate_group(
    table: Table,
    group: int,
    runs: Ints,
    inside: Shorts,
    low: Shorts,
    high: Shorts,
    leaf_cut: Shorts,
    cut_low: Shorts,
    cut_high: Shorts,
    least: Floats,
) -> None:
    """Sets of leaves with the same high bits follow one another, and their low bits are a run in the low tables."""
    branch = table.start[group]
    while branch < table.start[group + 1]:
        index = table.first[group] + branch - table.start[group]
        a, b = table.sets[index] & (1 << LOW) - 1, table.sets[index] >> LOW
        begin, size = runs[a, 0], runs[a, 1] - runs[a, 0]
        floor, own, shared = table.floor[branch:], leaf_cut[index:], cut_low[begin:]
        for list_ in range(len(inside)):
            prices, most = low[list_][begin:], inside[list_] - high[list_, b]
            for step in range(size):
                floor[step] = max(floor[step], np.int32(most - prices[step]))
        rest = cut_high[b]
        for step in range(size):
            floor[step] += own[step] + shared[step] + rest
        for list_ in range(len(inside)):
            least[list_] = min(least[list_], _least_sum(floor, low[list_][begin:], size) + high[list_, b])
        branch += size


@kernel
def _least_sum(one: Shorts, other: Shorts, size: int) -> np.int32:
    least = np.int32(2**31 - 1)
    for step in range(size):
        least = min(least, np.int32(one[step] + other[step]))
    return least


@kernel
def cheapest(table: Table, charges: Shorts) -> Floats:
    """Each group's least bound, with a charge added for each set of leaves."""
    least = np.zeros(len(table.first))
    for group in range(len(least)):
        start, size = table.start[group], table.start[group + 1] - table.start[group]
        least[group] = (
            _least_sum(table.floor[start:], charges[table.first[group] :], size) if size else math.inf
        )
    return least


def pack(least: Floats, most: int) -> Floats:
    """`packed[g, k]` is the least sum of `least` over at most k groups that make up g."""
    packed = np.full((len(least), most + 1), math.inf)
    packed[0] = 0.0
    _pack(least, packed)
    return packed


@kernel
def _pack(least: Floats, packed: Floats) -> None:
    for group in range(1, len(least)):
        others, rest = group & (group - 1), group
        while rest:
            rest = (rest - 1) & others
            cost = least[group ^ rest]
            if cost < math.inf:
                for number in range(1, packed.shape[1]):
                    packed[group, number] = min(packed[group, number], cost + packed[rest, number - 1])


@kernel
def _split(start: Ints, least: Floats, packed: Floats, group: int) -> None:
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
