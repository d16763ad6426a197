"""A dive: depth-first search below one node of the branch and bound, with pseudocosts and reduced-cost fixing."""

from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.engines.arrays import (
    Bytes,
    Bytes2,
    Floats2,
    Floats3,
)
from netwright_solvers.engines.kernels import entry_point, kernel
from netwright_solvers.engines.tallies import FREE, IN, OUT, recount
from netwright_solvers.problems.influence.search.annealing import Seeding
from netwright_solvers.problems.influence.search.rows import Rows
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


class Dive(NamedTuple):
    """A stack of open nodes, and what the dive has learnt."""

    fixings: Bytes2
    bounds: Floats
    branches: Floats2
    """For each open node: the seed that was branched on to make it (or -1), and how far that moved it."""
    pseudocosts: Floats3
    """By [seed, OUT or IN]: the sum of the bound's gains for each unit moved, and how many were seen."""
    tally: Ints
    best_seed: Flags
    best_inverted: Flags
    bases: Bases


@entry_point
def dive(lp: Rows, simplex: Simplex, net: TieGraph, seeding: Seeding, state: Dive, steps: int) -> int:
    """Work off the stack, which starts with one node, for so many steps; gives the number left on it."""
    fixings, bounds, branches, pseudocosts, tally, _, _, bases = state
    nodes, top, onward = fixings.shape[1], 1, True
    for _ in range(steps):
        if top == 0 or top == len(bounds):
            break
        top, back, onward = top - 1, not onward, False
        fixed, enough = fixings[top], tally[CUTOFF] - 1.0
        if bounds[top] > enough:
            continue
        if back:
            restore_basis(simplex, bases, top)
        for node in range(nodes):
            simplex.low[node], simplex.high[node] = fixed[node] == IN, fixed[node] != OUT
        own, pivots = optimise(lp, simplex, enough + 1e-3 + 1e-6 * enough)
        tally[PIVOTS] += 2 + pivots
        parent = int(branches[top, 0])
        if parent >= 0:
            pseudocosts[parent, fixed[parent], 0] += (
                max(min(own, 1.2 * enough) - bounds[top], 0.0) / branches[top, 1]
            )
            pseudocosts[parent, fixed[parent], 1] += 1.0
        bound = max(own, bounds[top])
        if bound > enough:
            continue
        for node in range(nodes):
            if fixed[node] == FREE and own + abs(simplex.reduced[node]) > enough:
                fixed[node] = OUT if simplex.reduced[node] > 0.0 else IN
        node, whole = _branching_seed(fixed, simplex.x, pseudocosts)
        solved = whole and _try_seeds(
            net, seeding, state, fixed, simplex.x, TIE_STEPS if node < 0 else 4 * nodes
        )
        if node < 0:
            tally[UNRESOLVED] = tally[UNRESOLVED] if solved else min(tally[UNRESOLVED], int(np.ceil(bound)))
            continue
        save_basis(simplex, bases, top)
        onward = True
        for other in range(nodes):
            fixings[top + 1, other] = fixed[other]
        for side in (OUT, IN):
            fixings[top, node], bounds[top] = side, bound
            branches[top, 0], branches[top, 1] = -1 if whole else node, abs(side - simplex.x[node])
            top += 1
    return top


@kernel
def _branching_seed(fixed: Fixings, x: Floats, pseudocosts: Floats) -> tuple[int, bool]:
    """The free seed that promises most on both sides, going by its pseudocosts (or -1); and whether x is whole."""
    usual_out, usual_in, seen_out, seen_in = 1.0, 1.0, 1.0, 1.0
    for node in range(len(fixed)):
        usual_out, seen_out = usual_out + pseudocosts[node, OUT, 0], seen_out + pseudocosts[node, OUT, 1]
        usual_in, seen_in = usual_in + pseudocosts[node, IN, 0], seen_in + pseudocosts[node, IN, 1]
    chosen, best = -1, -np.inf
    for node in range(len(fixed)):
        if fixed[node] != FREE:
            continue
        score = x[node] - 2.0
        if 1e-6 < x[node] < 1.0 - 1e-6:
            down = (
                x[node]
                * (pseudocosts[node, OUT, 0] + usual_out / seen_out)
                / (pseudocosts[node, OUT, 1] + 1.0)
            )
            up = (
                (1.0 - x[node])
                * (pseudocosts[node, IN, 0] + usual_in / seen_in)
                / (pseudocosts[node, IN, 1] + 1.0)
            )
            score = down * up
        if score > best:
            chosen, best = node, score
    return chosen, best < 0.0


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
