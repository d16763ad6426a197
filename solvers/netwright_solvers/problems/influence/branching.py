"""Depth-first branch and bound on seeds, for a limited number of steps below one node of the tree."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.engines.kernels import kernel
from netwright_solvers.problems.influence.relaxation import Relaxation
from netwright_solvers.problems.influence.simplex import Shelf, Simplex, optimise, restore, safe_bound, shelve
from netwright_solvers.problems.influence.ties import Contagion, least_penalties

Fixings = NDArray[np.int8]
OUT, IN, FREE = 0, 1, 2

CUTOFF, FOUND, UNSETTLED, PIVOTS = range(4)
"""Places in `Dive.tally`: what a plan must cost less than, whether one did, the least bound of the seed sets
whose ties were too many to search, and the work done."""

TIE_STEPS = 200_000


class Dive(NamedTuple):
    """A stack of open nodes, and what the dive has learnt."""

    fixings: Fixings
    bounds: Floats
    branches: Floats
    """For each open node: the seed that was branched on to make it (or -1), and how far that moved it."""
    gains: Floats
    """By [seed, OUT or IN]: the sum of the bound's gains for each unit moved, and how many were seen."""
    tally: Ints
    best_seed: Flags
    best_inverted: Flags
    shelf: Shelf


class Limits(NamedTuple):
    seed_cost: Ints
    circle: Ints
    budget: int
    max_seeds: int


@kernel
def dive(
    lp: Relaxation, simplex: Simplex, net: Contagion, limits: Limits, state: Dive, steps: int, fix: bool
) -> int:
    """Work off the stack, which starts with one node; gives the number left on it.

    With `fix`, a seed is fixed when its reduced cost shows that the other choice cannot beat the cutoff.
    """
    fixings, bounds, branches, gains, tally, _, _, shelf = state
    nodes, top, onward = fixings.shape[1], 1, True
    for _ in range(steps):
        if top == 0 or top == len(bounds):
            break
        top, back, onward = top - 1, not onward, False
        fixed, enough = fixings[top], tally[CUTOFF] - 1.0
        if bounds[top] > enough or not _can_reach_everybody(limits, fixed):
            continue
        if back:
            restore(simplex, shelf, top)
        for node in range(nodes):
            simplex.low[node], simplex.high[node] = fixed[node] == IN, fixed[node] != OUT
        tally[PIVOTS] += 2 + optimise(lp, simplex, enough + 1e-3 + 1e-6 * enough)
        own = safe_bound(lp, simplex)
        parent = int(branches[top, 0])
        if parent >= 0:
            gains[parent, fixed[parent], 0] += max(own - bounds[top], 0.0) / branches[top, 1]
            gains[parent, fixed[parent], 1] += 1.0
        bound = max(own, bounds[top])
        if bound > enough:
            continue
        for node in range(nodes):
            if fix and fixed[node] == FREE and own + abs(simplex.reduced[node]) > enough:
                fixed[node] = OUT if simplex.reduced[node] > 0.0 else IN
        node, whole = _branching_seed(fixed, simplex.x, gains)
        if whole and not _try_seeds(
            net, limits, state, fixed, simplex.x, TIE_STEPS if node < 0 else 4 * nodes
        ):
            tally[UNSETTLED] = min(tally[UNSETTLED], int(np.ceil(bound))) if node < 0 else tally[UNSETTLED]
        if node < 0:
            continue
        shelve(simplex, shelf, top)
        onward = True
        for other in range(nodes):
            fixings[top + 1, other] = fixed[other]
        for side in (OUT, IN):
            fixings[top, node], bounds[top] = side, bound
            branches[top, 0], branches[top, 1] = -1 if whole else node, abs(side - simplex.x[node])
            top += 1
    return top


@kernel
def _can_reach_everybody(limits: Limits, fixed: Fixings) -> bool:
    """Whether any plan has these fixings. If so, the relaxation has a solution too."""
    seed_cost, circle, budget, max_seeds = limits
    needed = np.full(len(fixed), -1, np.int64)
    for node in range(len(fixed)):
        if circle[node] >= 0:
            needed[circle[node]] = budget + 1
    for node in range(len(fixed)):
        if fixed[node] == FREE and circle[node] >= 0:
            needed[circle[node]] = min(needed[circle[node]], seed_cost[node])
    for node in range(len(fixed)):
        if fixed[node] == IN:
            budget, max_seeds = budget - int(seed_cost[node]), max_seeds - 1
            if circle[node] >= 0:
                needed[circle[node]] = -1
    for cost in needed:
        if cost >= 0:
            budget, max_seeds = budget - int(cost), max_seeds - 1
    return budget >= 0 and max_seeds >= 0


@kernel
def _branching_seed(fixed: Fixings, x: Floats, gains: Floats) -> tuple[int, bool]:
    """The free seed that promises most on both sides, going by past gains (or -1); and whether x is whole."""
    usual_out, usual_in, seen_out, seen_in = 1.0, 1.0, 1.0, 1.0
    for node in range(len(fixed)):
        usual_out, seen_out = usual_out + gains[node, OUT, 0], seen_out + gains[node, OUT, 1]
        usual_in, seen_in = usual_in + gains[node, IN, 0], seen_in + gains[node, IN, 1]
    chosen, best = -1, -np.inf
    for node in range(len(fixed)):
        if fixed[node] != FREE:
            continue
        score = x[node] - 2.0
        if 1e-6 < x[node] < 1.0 - 1e-6:
            down = x[node] * (gains[node, OUT, 0] + usual_out / seen_out) / (gains[node, OUT, 1] + 1.0)
            up = (1.0 - x[node]) * (gains[node, IN, 0] + usual_in / seen_in) / (gains[node, IN, 1] + 1.0)
            score = down * up
        if score > best:
            chosen, best = node, score
    return chosen, best < 0.0


@kernel
def _try_seeds(net: Contagion, limits: Limits, state: Dive, fixed: Fixings, x: Floats, steps: int) -> bool:
    """Keep the plan with these seeds if it beats the cutoff. False if a better choice at ties may remain."""
    seed, rounded = np.zeros(len(fixed), np.bool_), fixed.copy()
    under = state.tally[CUTOFF]
    for node in range(len(fixed)):
        seed[node] = x[node] > 0.5 if fixed[node] == FREE else fixed[node] == IN
        rounded[node] = IN if seed[node] else OUT
        under -= limits.seed_cost[node] * seed[node]
    if not _can_reach_everybody(limits, rounded):
        return True
    penalties, complete = least_penalties(net, seed, under, steps, state.best_inverted)
    if penalties < under:
        state.tally[CUTOFF] -= under - penalties
        state.tally[FOUND] = 1
        for node in range(len(fixed)):
            state.best_seed[node] = seed[node]
    return complete
