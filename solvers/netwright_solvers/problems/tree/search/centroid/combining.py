"""Set partitioning by depth-first search: the cheapest branches that share out the inner nodes and have no leaf
in common. The completion bound is that of `estimates.pack`, which lets branches share leaves."""

from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.arrays import (
    Floats2,
)
from netwright_solvers.engines.kernels import entry_point
from netwright_solvers.runtime.search import Search

SLICE = 10**7
"""Steps in one call of the kernel."""


class Listed(NamedTuple):
    """Group g has the branches `range(start[g], start[g + 1])`, the cheapest first."""

    start: Ints
    leaves: Ints
    cost: Floats
    """With the duals of its leaves."""


def combine(
    listed: Listed, packed: Floats, dual_of: Floats, inner: int, most: int, limit: float, search: Search
) -> tuple[float, Ints] | None:
    """The best choice of at most `most` branches below the limit, with its cost; or else the limit, with no branches.

    Leaves left over hang from the centroid. None if the search was over first.
    """
    picks, stop, best = np.full((3, most), -1)
    left, rest = np.full((2, most), inner)
    stack, depth = (picks, stop, left, rest, np.zeros(most, np.int64), np.zeros(most), best), 0
    while depth >= 0:
        if search.over:
            return None
        depth, limit = _advance(listed, packed, dual_of, stack, depth, limit, SLICE)
        search.spend(4e-9 * SLICE if depth >= 0 else 1e-3)
    return limit, best[best >= 0]


@entry_point
def _advance(
    listed: Listed,
    packed: Floats2,
    dual_of: Floats,
    stack: tuple[Ints, Ints, Ints, Ints, Ints, Floats, Ints],
    depth: int,
    limit: float,
    steps: int,
) -> tuple[int, float]:
    """By depth, `left` has the inner nodes that the branches above have left, and `rest` what this one leaves."""
    picks, stop, left, rest, used, spent, best = stack
    while depth >= 0 and steps:
        steps -= 1
        picks[depth] += 1
        pick = picks[depth]
        to_come = packed[rest[depth], len(picks) - 1 - depth]
        if pick >= stop[depth] or spent[depth] + listed.cost[pick] + to_come >= limit:
            if rest[depth]:  # On to the next group that has the lowest inner node left.
                rest[depth] = (rest[depth] - 1) & left[depth] & (left[depth] - 1)
                group = left[depth] ^ rest[depth]
                picks[depth], stop[depth] = listed.start[group] - 1, listed.start[group + 1]
            else:
                depth -= 1
        elif not listed.leaves[pick] & used[depth]:
            cost, leaves = spent[depth] + listed.cost[pick], used[depth] | listed.leaves[pick]
            if rest[depth]:
                depth += 1
                left[depth] = rest[depth] = rest[depth - 1]
                spent[depth], used[depth], stop[depth] = cost, leaves, -1
            elif cost + dual_of[-1] - dual_of[leaves] < limit:
                limit = cost + dual_of[-1] - dual_of[leaves]
                for level in range(len(picks)):
                    best[level] = picks[level] if level <= depth else -1
    return depth, limit
