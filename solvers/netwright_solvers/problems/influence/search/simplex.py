"""A dense dual simplex with row generation, for the nodes of the branch and bound.

The programme has few variables and is solved very many times, where GLOP and SCIP take several times as long.
It keeps as many tight constraints as there are variables, one in each slot. `table[j, slot]` is how variable j
moves as that constraint slackens, and `dual[slot]` how the cost does.

Rounding here cannot make a bound wrong: it is worked out afresh from the duals (Neumaier and Shcherbina 2004).
"""

from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.arrays import Floats2, Floats3, Ints2
from netwright_solvers.engines.kernels import kernel
from netwright_solvers.problems.influence.search.rows import Rows, most_violated, write_row


class Simplex(NamedTuple):
    table: Floats2
    dual: Floats
    x: Floats
    low: Floats
    high: Floats
    code: Ints
    """The constraint in each slot, numbered as in `rows`."""
    slot: Ints
    """The slot that holds each variable at a bound, or -1. Such a variable's row of `table` is not kept."""
    reduced: Floats
    """The reduced costs that go with the last bound."""
    step: Floats
    terms: Ints
    weights: Floats
    """`step`, `terms` and `weights` are room for the entering row, by slot and as a sparse row."""


class Bases(NamedTuple):
    """A copy of the simplex for each level of a dive: going back to one takes far fewer pivots than going on."""

    table: Floats3
    dual: Floats2
    x: Floats2
    code: Ints2
    slot: Ints2


def room_for_bases(lp: Rows, levels: int) -> Bases:
    shape = levels, len(lp.cost)
    whole = np.empty(shape, np.int64)
    return Bases(np.empty((*shape, len(lp.cost))), np.empty(shape), np.empty(shape), whole, whole.copy())


def slack_simplex(lp: Rows) -> Simplex:
    """Every variable at 0. Duals are perturbed, or ties among them would stall the pivots."""
    size = len(lp.cost)
    perturbation = 1e-7 * (1 + np.arange(size) * 0.618034 % 1) * np.maximum(lp.cost, 1)
    (x, low, reduced, step), code = np.zeros((4, size)), np.arange(size)
    room = step, np.zeros(size + 2, np.int64), np.zeros(size + 2)
    return Simplex(
        np.empty((size, size)),
        lp.cost + perturbation,
        x,
        low,
        np.ones(size),
        code,
        code.copy(),
        reduced,
        *room,
    )


@kernel
def save_basis(simplex: Simplex, bases: Bases, level: int) -> None:
    table, dual, x, _, _, code, slot, _, _, _, _ = simplex
    tables, duals, xs, codes, slots = bases
    for row in range(len(x)):
        duals[level, row], xs[level, row] = dual[row], x[row]
        codes[level, row], slots[level, row] = code[row], slot[row]
        for column in range(len(x) if slot[row] < 0 else 0):
            tables[level, row, column] = table[row, column]


@kernel
def restore_basis(simplex: Simplex, bases: Bases, level: int) -> None:
    table, dual, x, _, _, code, slot, _, _, _, _ = simplex
    tables, duals, xs, codes, slots = bases
    for row in range(len(x)):
        dual[row], x[row] = duals[level, row], xs[level, row]
        code[row], slot[row] = codes[level, row], slots[level, row]
        for column in range(len(x) if slot[row] < 0 else 0):
            table[row, column] = tables[level, row, column]


@kernel
def optimise(lp: Rows, simplex: Simplex, enough: float) -> tuple[float, int]:
    """Pivot until the cost exceeds `enough`, or a feasible point shows that it never will.

    Gives a bound, and the number of pivots. Solving to optimality would take more pivots and prune no more.
    """
    table, dual, x, low, high, code, slot, _, step, index, value = simplex
    size, objective = len(x), lp.cost
    _follow_bounds(simplex)
    cost, ray, entering, pivots = 0.0, 0.0, -1, 0
    for variable in range(size):
        cost += objective[variable] * x[variable]
    while pivots < 10 * size:
        entering, shortfall, repair = most_violated(lp, x, low, high)
        if entering < 0 or cost > enough or cost + repair < enough - 1.0:
            break
        for column in range(size):
            step[column] = 0.0
        for term in range(write_row(lp, entering, index, value)[0]):
            variable, weight = index[term], value[term]
            if slot[variable] >= 0:
                step[slot[variable]] += weight if code[slot[variable]] < size else -weight
            elif weight:
                for column in range(size):
                    step[column] += weight * table[variable, column]
        leaving = _ratio_test(dual, step, code, low, high)
        if leaving < 0:  # There is no solution, and the duals can go along a Farkas ray to any bound.
            ray = 2 * (abs(enough) + 1) / shortfall
            break
        cost += shortfall * max(dual[leaving], 0.0) / step[leaving]
        _pivot(simplex, leaving, entering, shortfall)
        pivots += 1
    return _safe_bound(lp, simplex, entering, ray), pivots


@kernel
def _follow_bounds(simplex: Simplex) -> None:
    """Move the variables that are held at a bound along with it. Bounds only tighten, so duals stay valid."""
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
def _ratio_test(dual: Floats, step: Floats, code: Ints, low: Floats, high: Floats) -> int:
    """The slot whose dual reaches 0 first as the entering row's grows, or -1. A fixed variable keeps its slot."""
    size, leaving, least = len(dual), -1, np.inf
    for column in range(size):
        if step[column] > 1e-7 and max(dual[column], 0.0) + 1e-10 < least * step[column]:
            variable = code[column] % size
            if code[column] >= 2 * size or low[variable] < high[variable]:
                leaving, least = column, (max(dual[column], 0.0) + 1e-10) / step[column]
    return leaving


@kernel
def _pivot(simplex: Simplex, leaving: int, entering: int, shortfall: float) -> None:
    table, dual, x, low, high, code, slot, _, step, _, _ = simplex
    size = len(x)
    if code[leaving] < 2 * size:
        freed = code[leaving] % size
        for column in range(size):
            table[freed, column] = 0.0
        table[freed, leaving], slot[freed] = 1.0 if code[leaving] < size else -1.0, -1
    ratio = max(dual[leaving], 0.0) / step[leaving]
    for column in range(size):
        dual[column] -= ratio * step[column]
    dual[leaving], code[leaving] = ratio, entering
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
def _safe_bound(lp: Rows, simplex: Simplex, entering: int, ray: float) -> float:
    """The Lagrangian bound, less its own rounding, with `ray` as the entering row's dual. It fills in `reduced`."""
    _, dual, _, low, high, code, _, reduced, step, index, value = simplex
    size, bound, magnitude = len(dual), 0.0, 0.0
    for variable in range(size):
        reduced[variable] = lp.cost[variable]
    for column in range(size + 1):
        row, multiplier = (
            (code[column], dual[column] - ray * step[column]) if column < size else (entering, ray)
        )
        if row >= 2 * size and multiplier > 0.0:
            length, least = write_row(lp, row, index, value)
            bound, magnitude = bound + multiplier * least, magnitude + multiplier * length
            for term in range(length):
                reduced[index[term]] -= multiplier * value[term]
    for variable in range(size):
        bound += reduced[variable] * (low[variable] if reduced[variable] > 0.0 else high[variable])
    return bound - 1e-12 * (magnitude + abs(bound)) - 1e-7
