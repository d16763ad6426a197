"""A table with a bound from below on every branch. It holds whole numbers, which compile to vector instructions."""

import math
from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.arrays import (
    Floats2,
    Floats3,
    Ints2,
    Shorts,
    Shorts2,
)
from netwright_solvers.engines.kernels import entry_point, kernel
from netwright_solvers.problems.tree.search.centroid.forests import cuts, shared_with, sums
from netwright_solvers.runtime.search import Search

LOW = 10
"""A sum over a set of leaves is looked up in two tables: one for this many low bits, one for the rest."""

RATES, LEVELS = (0.4, 0.9, 1.6), (0.2, 0.4, 0.6, 0.8, 1)
"""The lists of multipliers that are tried, as `light_leaves` takes them."""


class Table(NamedTuple):
    """Group g has the bounds `lower[start[g] : start[g + 1]]`, for the sets of leaves from `sets[first[g]]` on."""

    start: Ints
    first: Ints
    sets: Ints
    lower: Shorts


def light_leaves(weight: Floats, rate: float, level: float) -> Floats:
    """Whole multipliers for the leaves that have less traffic than the one at the quantile `level`."""
    return np.asarray(rate * (np.quantile(weight, level) - weight).clip(0)).round()


def estimate(table: Table, volume: Floats, degree: Ints, search: Search) -> None:
    """Bound each branch: its own cut, and the cheapest sub-branches made of any leaves whatever.

    To keep those from all taking the lightest leaves, each leaf has a Lagrange multiplier, which the branch gets
    back for the leaves that it has. Any multipliers give a bound; the best of several lists is taken.
    """
    leaves, inner = np.flatnonzero(degree == 1), np.flatnonzero(degree > 1)
    weight = volume[leaves].sum(axis=1)
    lists = [0 * weight] + [light_leaves(weight, rate, level) for rate in RATES for level in LEVELS]
    size = np.bitwise_count(np.arange(1 << len(leaves[:LOW])))
    order, sizes = np.argsort(size, kind="stable"), np.bincount(size)
    runs = np.c_[np.cumsum(sizes) - sizes, np.cumsum(sizes)][size]
    low = np.array([sums(duals[:LOW])[order] for duals in lists], np.int32)
    high = np.array([sums(duals[LOW:]) for duals in lists], np.int32)
    leaf_cut, group_cut = cuts(volume, leaves)[table.sets].astype(np.int32), cuts(volume, inner)

    widest = min(degree.max(), len(inner) + 1)
    least = np.full((len(group_cut), len(lists)), math.inf)
    packed = np.full((len(group_cut), len(lists), widest), math.inf)
    packed[0] = 0.0
    bits, below = 1 << np.arange(len(inner)), degree[inner].clip(max=widest) - 1
    for group in np.flatnonzero(np.diff(table.start)).tolist():
        if search.over:
            return
        tops = group & bits > 0
        inside = packed[group ^ bits[tops], :, below[tops]].min(axis=0).astype(np.int32)
        cut_low = np.floor(group_cut[group] - 2 * shared_with(volume, leaves[:LOW], inner, group)[order])
        cut_high = np.floor(-2 * shared_with(volume, leaves[LOW:], inner, group))
        cut = leaf_cut, cut_low.astype(np.int32), cut_high.astype(np.int32)
        _estimate_group(table, group, runs, (inside, low, high), cut, least[group])
        pack(least, packed, group, group + 1)
        search.spend(1e-4 + 1e-8 * (table.start[group + 1] - table.start[group]))


@entry_point
def _estimate_group(
    table: Table,
    group: int,
    runs: Ints2,
    lists: tuple[Shorts, Shorts2, Shorts2],
    cut: tuple[Shorts, Shorts, Shorts],
    least: Floats,
) -> None:
    """Sets of leaves with the same high bits follow one another, and their low bits are a run in the low tables."""
    branch, (inside, low, high), (leaf_cut, cut_low, cut_high) = table.start[group], lists, cut
    while branch < table.start[group + 1]:
        index = table.first[group] + branch - table.start[group]
        a, b = table.sets[index] & (1 << LOW) - 1, table.sets[index] >> LOW
        begin, size = runs[a, 0], runs[a, 1] - runs[a, 0]
        lower, own, shared = table.lower[branch:], leaf_cut[index:], cut_low[begin:]
        for list_ in range(len(inside)):
            duals, most = low[list_][begin:], inside[list_] - high[list_, b]
            for step in range(size):
                lower[step] = max(lower[step], np.int32(most - duals[step]))
        rest = cut_high[b]
        for step in range(size):
            lower[step] += own[step] + shared[step] + rest
        for list_ in range(len(inside)):
            least[list_] = min(least[list_], _least_sum(lower, low[list_][begin:], size) + high[list_, b])
        branch += size


@kernel
def _least_sum(one: Shorts, other: Shorts, size: int) -> np.int32:
    least = np.int32(2**31 - 1)
    for step in range(size):
        least = min(least, np.int32(one[step] + other[step]))
    return least


@entry_point
def cheapest(table: Table, charges: Shorts) -> Floats:
    """Each group's least bound, with a charge added for each set of leaves."""
    least = np.zeros(len(table.first))
    for group in range(len(least)):
        start, size = table.start[group], table.start[group + 1] - table.start[group]
        least[group] = (
            _least_sum(table.lower[start:], charges[table.first[group] :], size) if size else math.inf
        )
    return least


@entry_point
def pack(least: Floats2, packed: Floats3, begin: int, end: int) -> None:
    """For groups g in this range, `packed[g, i, k]` becomes the least sum of `least[:, i]` over at most k groups
    that partition g. It must be 0 for the empty group, and infinite at first for the others."""
    for group in range(begin, end):
        others, rest = group & (group - 1), group
        while rest:
            rest = (rest - 1) & others
            for list_ in range(least.shape[1] if least[group ^ rest, 0] < math.inf else 0):
                for number in range(1, packed.shape[2]):
                    cost = least[group ^ rest, list_] + packed[rest, list_, number - 1]
                    packed[group, list_, number] = min(packed[group, list_, number], cost)
