"""A dive: depth-first search below one node of the branch and bound, with reduced-cost fixing."""

from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.engines.arrays import Bytes, Bytes2
from netwright_solvers.engines.kernels import entry_point, kernel
from netwright_solvers.engines.tallies import FREE, IN, OUT, recount
from netwright_solvers.problems.influence.search.annealing import Seeding
from netwright_solvers.problems.influence.search.rows import Rows, harm_of_seeds
from netwright_solvers.problems.influence.search.simplex import (
    Bases,
    Simplex,
    optimise,
    restore_basis,
    save_basis,
)
from netwright_solvers.problems.influence.search.ties import TieGraph, least_penalties

Fixings = Bytes

CUTOFF, FOUND, UNRESOLVED, PIVOTS = range(4)
"""Places in `Dive.tally`: what a plan must cost less than, whether one did, the least bound of the seed sets
whose ties were too many to search, and the work done."""

TIE_STEPS = 200_000
"""How long the search over ties may take once every seed is fixed. Before that it gets little more than one pass."""

PIVOTS_A_NODE = 4
"""What the work at a node comes to besides its pivots."""


class Dive(NamedTuple):
    """A stack of open nodes, each with its fixings, its bound and its parent's basis; and what the dive has found."""

    fixings: Bytes2
    bounds: Floats
    bases: Bases
    tally: Ints
    best_seed: Flags
    best_inverted: Flags


@entry_point
def dive(lp: Rows, simplex: Simplex, net: TieGraph, seeding: Seeding, state: Dive, pivots: int) -> int:
    """Work off the stack, which starts with one node, for about so many pivots; gives the number left on it."""
    fixings, bounds, bases, tally, _, _ = state
    _, _, x, low, high, _, _, reduced, _, _, _ = simplex
    nodes, top, plunging = fixings.shape[1], 1, True
    harm = np.empty(nodes)
    while 0 < top < len(bounds) and tally[PIVOTS] < pivots:
        top, backtracking, plunging = top - 1, not plunging, False
        fixed, enough = fixings[top], tally[CUTOFF] - 1.0
        if bounds[top] > enough:
            continue
        if backtracking:
            restore_basis(simplex, bases, top)
        for node in range(nodes):
            low[node], high[node] = fixed[node] == IN, fixed[node] != OUT
        own, used = optimise(lp, simplex, enough + 1e-3 + 1e-6 * enough)
        tally[PIVOTS] += PIVOTS_A_NODE + used
        bound = max(own, bounds[top])
        if bound > enough:
            continue
        for node in range(nodes):
            if fixed[node] == FREE and own + abs(reduced[node]) > enough:
                fixed[node] = OUT if reduced[node] > 0.0 else IN
        harm_of_seeds(lp, x, high, harm)
        node, whole = _branching_seed(fixed, x, lp.cost, harm)
        solved = whole and _try_seeds(net, seeding, state, fixed, x, TIE_STEPS if node < 0 else 4 * nodes)
        if node < 0:
            tally[UNRESOLVED] = tally[UNRESOLVED] if solved else min(tally[UNRESOLVED], int(np.ceil(bound)))
            continue
        save_basis(simplex, bases, top)
        plunging = True
        for other in range(nodes):
            fixings[top + 1, other] = fixed[other]
        for side in (OUT, IN):
            fixings[top, node], bounds[top] = side, bound
            top += 1
    return top


@kernel
def _branching_seed(fixed: Fixings, x: Floats, cost: Floats, harm: Floats) -> tuple[int, bool]:
    """The free seed to branch on (or -1), and whether x is whole.

    The relaxation is weak because a fraction of a seed helps its friends and is too small to harm its foes. So the
    choice is a seed on which x spends much, which makes the OUT branch dear, and whose harm makes the IN branch dear.
    """
    chosen, best, whole = -1, -np.inf, True
    for node in range(len(fixed)):
        if fixed[node] == FREE:
            fractional = 1e-6 < x[node] < 1.0 - 1e-6
            score, whole = x[node] - 2.0, whole and not fractional
            if fractional or (x[node] > 0.5 and harm[node] > 1e-3):
                score = x[node] * (1.0 + cost[node]) * (1.0 + harm[node]) ** 2
            if score > best:
                chosen, best = node, score
    return chosen, whole


@kernel
def _try_seeds(net: TieGraph, seeding: Seeding, state: Dive, fixed: Fixings, x: Floats, steps: int) -> bool:
    """Keep the plan with these seeds if it beats the cutoff. False if a better choice at ties may remain."""
    seed, under = np.zeros(len(fixed), np.bool_), state.tally[CUTOFF]
    for node in range(len(fixed)):
        seed[node] = x[node] > 0.5 if fixed[node] == FREE else fixed[node] == IN
        under -= seeding.cost[node] * seed[node]
    if recount(seeding.required, seed) or recount(seeding.rules, seed):
        return True
    penalties, used = least_penalties(net, seed, under, steps, state.best_inverted)
    state.tally[PIVOTS] += used // len(fixed)
    if penalties < under:
        state.tally[CUTOFF] -= under - penalties
        state.tally[FOUND] = 1
        for node in range(len(fixed)):
            state.best_seed[node] = seed[node]
    return used < steps
