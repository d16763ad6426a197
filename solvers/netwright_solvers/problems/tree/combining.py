"""The cheapest choice of branches that share out the inner nodes and have no leaf in common."""

from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.kernels import kernel
from netwright_solvers.runtime.search import Search

SLICE = 10**7
"""Steps between two looks at the clock."""


class Listed(NamedTuple):
    """Group g has the branches `range(start[g], start[g + 1])`, the cheapest first."""

    start: Ints
    leaves: Ints
    cost: Floats
    """With the prices of its leaves."""


class Trail(NamedTuple):
    """Where the search stands, by depth."""

    picks: Ints
    stop: Ints
    left: Ints
    """The inner nodes that the branches above have left."""
    rest: Ints
    """Those that this depth's group leaves in turn."""
    used: Ints
    spent: Floats
    best: Ints


def combine(
    listed: Listed, packed: Floats, price_of: Floats, inner: int, most: int, limit: float, search: Search
) -> tuple[float, Ints] | None:
    """The best choice of at most `most` branches below the limit, with its cost; or else the limit, with no branches.

    Leaves left over hang from the centre. None if the search was over first.
    """
    picks, stop, best = np.full((3, most), -1)
    left, rest = np.full((2, most), inner)
    trail, depth = Trail(picks, stop, left, rest, np.zeros(most, np.int64), np.zeros(most), best), 0
    while depth >= 0:
        if search.over:
            return None
        depth, limit = _advance(listed, packed, price_of, trail, depth, limit, SLICE)
    return limit, best[best >= 0]


@kernel
def _advance(
    listed: Listed, packed: Floats, price_of: Floats, trail: Trail, depth: int, limit: float, steps: int
) -> tuple[int, float]:
    picks, stop, left, rest, used, spent, best = trail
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
            elif cost + price_of[-1] - price_of[leaves] < limit:
                limit = cost + price_of[-1] - price_of[leaves]
                for level in range(len(picks)):
                    best[level] = picks[level] if level <= depth else -1
    return depth, limit
