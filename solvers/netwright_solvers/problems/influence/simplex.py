"""A dense dual simplex for the relaxation, which finds its constraints as it goes.

A general solver spends a millisecond on a node of the tree before it pivots; this one needs only the pivots.
It keeps as many tight constraints as there are variables, one in each slot. `table[j, slot]` is how variable j
moves as that constraint slackens, and `price[slot]` how the cost does.

Rounding here cannot make a bound wrong: `safe_bound` works it out afresh from the prices, by weak duality.
"""

from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.kernels import kernel
from netwright_solvers.problems.influence.relaxation import Relaxation, most_violated, spell


class Simplex(NamedTuple):
    table: Floats
    price: Floats
    x: Floats
    low: Floats
    high: Floats
    code: Ints
    """The constraint in each slot."""
    slot: Ints
    """The slot that holds each variable at a bound, or -1. Such a variable's row of `table` is not kept."""
    reduced: Floats
    step: Floats
    terms: Ints
    weights: Floats
    """This and the two before it are room to work in."""


class Shelf(NamedTuple):
    """A copy of the simplex for each level of a dive: going back to one takes far fewer pivots than going on."""

    table: Floats
    price: Floats
    x: Floats
    code: Ints
    slot: Ints


def empty_shelf(lp: Relaxation, levels: int) -> Shelf:
    shape = levels, len(lp.cost)
    whole = np.empty(shape, np.int64)
    return Shelf(np.empty((*shape, len(lp.cost))), np.empty(shape), np.empty(shape), whole, whole.copy())


def slack_simplex(lp: Relaxation) -> Simplex:
    """Every variable at 0. Prices are nudged apart, or ties among them would stall the pivots."""
    size = len(lp.cost)
    nudge = 1e-7 * (1 + np.arange(size) * 0.618034 % 1) * np.maximum(lp.cost, 1)
    x, low, reduced, step = np.zeros((4, size))
    return Simplex(
        table=np.empty((size, size)),
        price=lp.cost + nudge,
        x=x,
        low=low,
        high=np.ones(size),
        code=np.arange(size),
        slot=np.arange(size),
        reduced=reduced,
        step=step,
        terms=np.zeros(size + 2, np.int64),
        weights=np.zeros(size + 2),
    )


@kernel
def shelve(simplex: Simplex, shelf: Shelf, level: int) -> None:
    for row in range(len(simplex.x)):
        shelf.price[level, row], shelf.x[level, row] = simplex.price[row], simplex.x[row]
        shelf.code[level, row], shelf.slot[level, row] = simplex.code[row], simplex.slot[row]
        for column in range(len(simplex.x) if simplex.slot[row] < 0 else 0):
            shelf.table[level, row, column] = simplex.table[row, column]


@kernel
def restore(simplex: Simplex, shelf: Shelf, level: int) -> None:
    for row in range(len(simplex.x)):
        simplex.price[row], simplex.x[row] = shelf.price[level, row], shelf.x[level, row]
        simplex.code[row], simplex.slot[row] = shelf.code[level, row], shelf.slot[level, row]
        for column in range(len(simplex.x) if simplex.slot[row] < 0 else 0):
            simplex.table[row, column] = shelf.table[level, row, column]


@kernel
def optimise(lp: Relaxation, simplex: Simplex, enough: float) -> int:
    """Pivot until the bounds `low` and `high` are met at least cost, or that cost is `enough`; gives the pivots."""
    table, price, x, low, high, code, slot, _, step, index, value = simplex
    size = len(x)
    _follow_bounds(simplex)
    cost = 0.0
    for variable in range(size):
        cost += lp.cost[variable] * x[variable]
    for pivots in range(10 * size):
        entering, shortfall = most_violated(lp, x, low, high)
        if entering < 0 or cost > enough:
            return pivots
        for column in range(size):
            step[column] = 0.0
        for term in range(spell(lp, entering, index, value)[0]):
            variable, weight = index[term], value[term]
            if slot[variable] >= 0:
                step[slot[variable]] += weight if code[slot[variable]] < size else -weight
            elif weight:
                for column in range(size):
                    step[column] += weight * table[variable, column]
        leaving = _ratio_test(price, step, code, low, high)
        if leaving < 0:
            return pivots
        cost += shortfall * max(price[leaving], 0.0) / step[leaving]
        _pivot(simplex, leaving, entering, shortfall)
    return 10 * size


@kernel
def _follow_bounds(simplex: Simplex) -> None:
    """Move the variables that are held at a bound along with it. Bounds only tighten, so prices stay valid."""
    table, _, x, low, high, code, slot, _, _, _, _ = simplex
    size = len(x)
    for variable in range(size):
        held = slot[variable]
        wanted = low[variable] if code[held] < size else high[variable]
        if held >= 0 and wanted != x[variable]:
            slack, x[variable] = wanted - x[variable] if code[held] < size else x[variable] - wanted, wanted
            for row in range(size):
                if slot[row] < 0:
                    x[row] += slack * table[row, held]


@kernel
def _ratio_test(price: Floats, step: Floats, code: Ints, low: Floats, high: Floats) -> int:
    size, leaving, least = len(price), -1, np.inf
    for column in range(size):
        if step[column] > 1e-7 and max(price[column], 0.0) + 1e-10 < least * step[column]:
            variable = code[column] % size
            if code[column] >= 2 * size or low[variable] < high[variable]:
                leaving, least = column, (max(price[column], 0.0) + 1e-10) / step[column]
    return leaving


@kernel
def _pivot(simplex: Simplex, leaving: int, entering: int, shortfall: float) -> None:
    table, price, x, low, high, code, slot, _, step, _, _ = simplex
    size = len(x)
    if code[leaving] < 2 * size:
        freed = code[leaving] % size
        for column in range(size):
            table[freed, column] = 0.0
        table[freed, leaving], slot[freed] = 1.0 if code[leaving] < size else -1.0, -1
    ratio = max(price[leaving], 0.0) / step[leaving]
    for column in range(size):
        price[column] -= ratio * step[column]
    price[leaving], code[leaving] = ratio, entering
    for row in range(size):
        if slot[row] < 0 and abs(table[row, leaving]) > 1e-11:
            ratio = table[row, leaving] / step[leaving]
            for column in range(size):
                table[row, column] -= ratio * step[column]
            table[row, leaving] = ratio
            x[row] += ratio * shortfall
    if entering < 2 * size:
        held = entering % size
        slot[held], x[held] = leaving, low[held] if entering < size else high[held]


@kernel
def safe_bound(lp: Relaxation, simplex: Simplex) -> float:
    """The Lagrangian bound at the present prices, less its own rounding. It fills in the `reduced` costs."""
    _, price, _, low, high, code, _, reduced, _, index, value = simplex
    size, bound, magnitude = len(price), 0.0, 0.0
    for variable in range(size):
        reduced[variable] = lp.cost[variable]
    for column in range(size):
        if code[column] >= 2 * size and price[column] > 0.0:
            length, least = spell(lp, code[column], index, value)
            bound += price[column] * least
            magnitude += price[column] * length
            for term in range(length):
                reduced[index[term]] -= price[column] * value[term]
    for variable in range(size):
        bound += reduced[variable] * (low[variable] if reduced[variable] > 0.0 else high[variable])
    return bound - 1e-12 * (magnitude + abs(bound)) - 1e-7
