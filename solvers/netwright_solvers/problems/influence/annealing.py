"""Simulated annealing over seeds and ties: add, drop, swap, or change what a tied node keeps."""

from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Flags, Ints
from netwright_solvers.engines.kernels import kernel
from netwright_solvers.problems.influence.cells import (
    FLIPPED,
    KEEPS_FLIPPED,
    OTHER,
    SEED,
    VOTES,
    Cells,
    close_move,
    save,
    settle,
)

COST, SPENT, SEEDS, RECORD = range(4)
"""Places in `Walk.tally`."""


TIE_HEAT = 0.3
"""Ties are kept cooler than seeds: there are so many that their noise would drown what a seed is worth."""


class Walk(NamedTuple):
    """The rules of the walk, where it stands, and the best plan that it has passed."""

    seed_cost: Ints
    pinned: Flags
    circle: Ints
    budget: int
    max_seeds: int
    choose_ties: bool
    in_circle: Ints
    """The number of seeds in each circle. The last entry, for nodes in none, never falls to 0."""
    tally: Ints
    best_seed: Flags
    best_inverted: Flags


@kernel
def anneal(cells: Cells, walk: Walk, heat: float, effort: int, random_seed: int) -> None:
    """Walk at one temperature until about `effort` arcs have been looked at."""
    np.random.seed(random_seed)
    first, arc, cell, saved, tally = cells.first, cells.arc, cells.cell, cells.saved, walk.tally
    seed_cost, pinned, circle, in_circle = walk.seed_cost, walk.pinned, walk.circle, walk.in_circle
    work = recorded_at = 0
    while work < effort:
        work += 4
        tie, add, drop = _pick_move(first, arc, cell, walk.choose_ties)
        spent, seeds, count = tally[SPENT], tally[SEEDS], 0
        if add >= 0:
            spent, seeds = spent + seed_cost[add], seeds + 1
        if drop >= 0:
            spent, seeds = spent - seed_cost[drop], seeds - 1
            if pinned[drop] or (in_circle[circle[drop]] == 1 and (add < 0 or circle[add] != circle[drop])):
                continue
        if (add >= 0 and pinned[add]) or max(tie, add, drop) < 0:
            continue
        if spent > walk.budget or seeds > walk.max_seeds:
            continue
        for node, column in ((tie, KEEPS_FLIPPED), (add, SEED), (drop, SEED)):
            if node >= 0:
                count = save(cell, saved, count, node)
                cell[node, column] ^= 1
        count, change, looked = settle(cells, count)
        work += 20 + looked
        change += spent - tally[SPENT]
        accepted = change <= -(heat if tie < 0 else TIE_HEAT * heat) * np.log(1.0 - np.random.random())
        close_move(cell, saved, count, not accepted)
        if accepted:
            tally[COST], tally[SPENT], tally[SEEDS] = tally[COST] + change, spent, seeds
            in_circle[circle[add]] += add >= 0
            in_circle[circle[drop]] -= drop >= 0
            if tally[COST] < tally[RECORD] and work - recorded_at > len(cell) // 8:
                recorded_at = work
                _record(cell, walk)
    if tally[COST] < tally[RECORD]:
        _record(cell, walk)


@kernel
def _pick_move(first: Ints, arc: Ints, cell: Ints, choose_ties: bool) -> tuple[int, int, int]:
    """A node whose tie is to go the other way, one to add and one to drop; -1 for none."""
    nodes = len(cell)
    node, dice = int(np.random.random() * nodes), np.random.random()
    if cell[node, SEED]:
        if dice < 0.25:
            return -1, -1, node
        other = _sender(first, arc, nodes, node) if dice < 0.6 else int(np.random.random() * nodes)
        return (-1, -1, -1) if cell[other, SEED] else (-1, other, node)
    if choose_ties and cell[node, VOTES] and cell[node, VOTES + 1] and dice < 0.6:
        return node, -1, -1
    if cell[node, FLIPPED] and np.random.random() < 0.6:
        node = _sender(first, arc, nodes, node)
    elif not cell[node, FLIPPED] and np.random.random() < 0.7:
        return -1, -1, -1
    return (-1, -1, node) if cell[node, SEED] else (-1, node, -1)


@kernel
def _sender(first: Ints, arc: Ints, nodes: int, node: int) -> int:
    """Somebody with an arc to the node, or the node itself if nobody has."""
    start, end = first[nodes + node], first[nodes + node + 1]
    return int(arc[start + int(np.random.random() * (end - start)), OTHER]) if end > start else node


@kernel
def _record(cell: Ints, walk: Walk) -> None:
    walk.tally[RECORD] = walk.tally[COST]
    for node in range(len(cell)):
        walk.best_seed[node], walk.best_inverted[node] = cell[node, SEED] > 0, cell[node, FLIPPED] > 0
