"""Rules for kernels: each limit's total, kept up to date as items enter and leave their states."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import coo_array

from netwright_solvers.core.limits import Limit
from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.engines.arrays import (
    Bytes,
)
from netwright_solvers.engines.kernels import entry_point

OUT, IN, FREE = 0, 1, 2
"""In a domain: the item is fixed out of its state, fixed in it, or neither."""


class Tallies(NamedTuple):
    """Item i counts `weight[e]` towards row `row[e]`, for e from `first[i]` up to `first[i + 1]`."""

    first: Ints
    row: Ints
    weight: Floats
    least: Floats
    most: Floats
    unit: Floats
    """A row's mean weight. Violations are measured in these, so that one item too many is about 1."""
    total: Floats


def tallies_of(limits: Sequence[Limit], items: int, item_of: Mapping[str, Ints]) -> Tallies:
    """With no item in its state. `item_of` gives, by state, each network row's item, or -1 if it is never in it.

    Limits on other states are left out. Each thread needs its own.
    """
    limits = [limit for limit in limits if limit.state.name in item_of]
    starts = np.cumsum([0, *(len(limit.groups) for limit in limits)])
    none = np.zeros(0, np.int64)
    item = np.concatenate([none, *(item_of[limit.state.name][limit.row] for limit in limits)])
    row = np.concatenate([none, *(start + limit.group for start, limit in zip(starts, limits, strict=False))])
    weight, kept, rows = (
        np.concatenate([np.zeros(0), *(limit.weight for limit in limits)]),
        item >= 0,
        starts[-1],
    )
    least, most = (
        np.repeat([getattr(limit, end) for limit in limits], np.diff(starts)) for end in ("least", "most")
    )
    return tallies_from(coo_array((weight[kept], (item[kept], row[kept])), shape=(items, rows)), least, most)


def tallies_from(weights: Any, least: Floats, most: Floats) -> Tallies:
    """For a problem's own limits: a sparse matrix of whole weights, by item and row."""
    matrix, rows = weights.tocsr(), len(least)
    sizes = np.bincount(matrix.indices, np.abs(matrix.data), rows) / np.bincount(
        matrix.indices, None, rows
    ).clip(1)
    first, rows_of = matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64)
    return Tallies(first, rows_of, matrix.data, least + 0.0, most + 0.0, sizes.clip(1.0), np.zeros(rows))


@entry_point
def recount(tallies: Tallies, state: Flags | Bytes | Ints) -> float:
    """Count the items whose `state` is true. Gives the violation, which is exactly 0 if every limit is kept."""
    tallies.total.fill(0.0)
    for item in range(len(tallies.first) - 1):
        if state[item]:
            for entry in range(tallies.first[item], tallies.first[item + 1]):
                tallies.total[tallies.row[entry]] += tallies.weight[entry]
    return violation(tallies)


@entry_point
def violation(tallies: Tallies) -> float:
    excess = 0.0
    for row, total in enumerate(tallies.total):
        excess += max(0.0, total - tallies.most[row], tallies.least[row] - total) / tallies.unit[row]
    return excess


@entry_point
def shift(tallies: Tallies, item: int, entering: bool) -> float:
    """Let the item enter its state, or leave it. Gives the change in the violation."""
    change = 0.0
    for entry in range(tallies.first[item], tallies.first[item + 1]):
        row = tallies.row[entry]
        before, least, most = tallies.total[row], tallies.least[row], tallies.most[row]
        after = tallies.total[row] = before + (tallies.weight[entry] if entering else -tallies.weight[entry])
        change += (
            max(0.0, after - most, least - after) - max(0.0, before - most, least - before)
        ) / tallies.unit[row]
    return change


@entry_point
def propagate(tallies: Tallies, domain: Bytes | Ints) -> bool:
    """Bounds propagation: fix each FREE item that the limits leave no choice. False if they cannot be kept."""
    first, rows, weights = tallies.first, tallies.row, tallies.weight
    low, high, changed = np.empty(len(tallies.total)), np.empty(len(tallies.total)), len(tallies.total) > 0
    while changed:
        changed = False
        low.fill(0.0)
        high.fill(0.0)
        for item in range(len(first) - 1):
            for entry in range(first[item], first[item + 1] if domain[item] != OUT else 0):
                low[rows[entry]] += weights[entry] if domain[item] == IN else min(weights[entry], 0.0)
                high[rows[entry]] += weights[entry] if domain[item] == IN else max(weights[entry], 0.0)
        for row in range(len(low)):
            if low[row] > tallies.most[row] or high[row] < tallies.least[row]:
                return False
        for item in range(len(first) - 1):
            for entry in range(first[item], first[item + 1] if domain[item] == FREE else 0):
                row, weight = rows[entry], weights[entry]
                if low[row] + abs(weight) > tallies.most[row]:
                    domain[item], changed = OUT if weight > 0 else IN, True
                elif high[row] - abs(weight) < tallies.least[row]:
                    domain[item], changed = IN if weight > 0 else OUT, True
    return True
