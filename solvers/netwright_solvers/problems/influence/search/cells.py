"""Dynamic shortest paths (Ramalingam and Reps 1996): the spread, kept up to date at the cost of what changes.

Each node has a row of `cell`. It announces a TIME and a version (FLIPPED) to its neighbours, and counts in VOTES
how many of their announcements bring it each version at the EARLIEST time. Nodes whose announcement no longer
follows from their votes are corrected in order of time. Every row that changes is saved first, for undoing.
"""

from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Flags, Ints
from netwright_solvers.engines.arrays import (
    Ints2,
)
from netwright_solvers.engines.kernels import entry_point, kernel
from netwright_solvers.engines.paths import FAR, pop, push
from netwright_solvers.problems.influence.instance import Instance

SEED, KEEPS_FLIPPED, TIME, FLIPPED, EARLIEST, VOTES, SAVED, COLUMNS = 0, 1, 2, 3, 4, 5, 7, 8
"""Columns of `cell`. VOTES takes two: for the true version, and for the flipped one."""

OTHER, DELAY, NEGATIVE = 0, 1, 2
"""Columns of `arc`."""


class Cells(NamedTuple):
    """For n nodes, the arcs out of v start at `arc[first[v]]` and those into it at `arc[first[n + v]]`."""

    first: Ints
    arc: Ints2
    penalty: Ints
    cell: Ints2
    saved: Ints2
    """Rows as they were before the move, with the node in the SAVED column."""
    keys: Ints
    items: Ints


def silent_cells(instance: Instance, needed: Flags | None = None) -> Cells:
    """Nobody is a seed and nobody has heard. Arcs that are not `needed` are left out, and so are repeats."""
    arcs, size = instance.arcs, instance.size
    kept = np.argsort(instance.delay, kind="stable")
    kept = kept if needed is None else kept[needed[kept]]
    alike = 2 * (arcs.tail * size + arcs.head) + instance.negative
    kept = kept[np.unique(alike[kept], return_index=True)[1]]
    tail, head, delay, negative = (
        of[kept] for of in (arcs.tail, arcs.head, instance.delay, instance.negative)
    )
    owner = np.append(tail, size + head)
    order = np.argsort(owner, kind="stable")
    arc = np.column_stack([np.append(head, tail), np.tile(delay, 2), np.tile(negative, 2).astype(np.int64)])
    cell = np.zeros((size, COLUMNS), np.int64)
    cell[:, [TIME, EARLIEST]] = FAR
    keys, items = np.empty((2, 2 * len(owner) + 4 * size + 4), np.int64)
    first = np.searchsorted(owner[order], np.arange(2 * size + 1))
    return Cells(first, arc[order], instance.penalty, cell, cell.copy(), keys, items)


@kernel
def save(cell: Ints, saved: Ints, count: int, node: int) -> int:
    """Remember the node's row, once in a move; gives the number of rows saved."""
    for column in range(SAVED):
        saved[count, column] = cell[node, column]
    saved[count, SAVED], cell[node, SAVED] = node, 1
    return count + 1


@entry_point
def close_move(cell: Ints2, saved: Ints2, count: int, undo: bool) -> None:
    for row in range(count):
        node = saved[row, SAVED]
        cell[node, SAVED] = 0
        if undo:
            for column in range(SAVED):
                cell[node, column] = saved[row, column]


@entry_point
def propagate(cells: Cells, count: int) -> tuple[int, int, int]:
    """Spread the changes made to the `count` saved nodes.

    Gives the number of rows now saved, the change in penalties, and the work done.
    """
    first, arc, penalty, cell, saved, keys, items = cells
    nodes, size, change, work = len(cell), 0, 0, 0
    for row in range(count):
        node = saved[row, SAVED]
        size = push(keys, items, size, 0 if cell[node, SEED] else cell[node, TIME], node)
    while size:
        now, node = keys[0], items[0]
        size = pop(keys, items, size)
        if not cell[node, SEED] and cell[node, VOTES] + cell[node, VOTES + 1] == 0:
            work += _count_votes(first, arc, cell, node, nodes)
        was_time, was_flipped = cell[node, TIME], cell[node, FLIPPED]
        time, flipped = 0, 0
        if not cell[node, SEED]:
            time = cell[node, EARLIEST]
            flipped = int(
                cell[node, VOTES + 1] > 0 and (cell[node, VOTES] == 0 or cell[node, KEEPS_FLIPPED] > 0)
            )
        if time == was_time and flipped == was_flipped:
            continue
        if now < min(time, was_time):
            size = push(keys, items, size, min(time, was_time), node)
            continue
        if time > was_time:  # It falls silent until its later time comes.
            if time < FAR:
                size = push(keys, items, size, time, node)
            time, flipped = FAR, 0
        cell[node, TIME], cell[node, FLIPPED] = time, flipped
        change += penalty[node] * (flipped - was_flipped)
        work += 8 + first[node + 1] - first[node]
        for out in range(first[node], first[node + 1]):
            head, delay = arc[out, OTHER], arc[out, DELAY]
            earliest = cell[head, EARLIEST]
            if min(time, was_time) + delay > earliest:
                continue
            if not cell[head, SAVED]:
                count = save(cell, saved, count, head)
            had = (cell[head, VOTES] > 0) + 2 * (cell[head, VOTES + 1] > 0)
            if was_time + delay == earliest:
                cell[head, VOTES + (was_flipped ^ arc[out, NEGATIVE])] -= 1
            if time + delay < earliest:
                cell[head, EARLIEST], cell[head, VOTES], cell[head, VOTES + 1], had = time + delay, 0, 0, -1
            if time + delay <= earliest:
                cell[head, VOTES + (flipped ^ arc[out, NEGATIVE])] += 1
            if had != (cell[head, VOTES] > 0) + 2 * (cell[head, VOTES + 1] > 0) and not cell[head, SEED]:
                size = push(keys, items, size, min(cell[head, EARLIEST], cell[head, TIME]), head)
    return count, change, work


@kernel
def _count_votes(first: Ints, arc: Ints, cell: Ints, node: int, nodes: int) -> int:
    earliest, votes, flipped = FAR, 0, 0
    for into in range(first[nodes + node], first[nodes + node + 1]):
        tail = arc[into, OTHER]
        arrival = cell[tail, TIME] + arc[into, DELAY]
        if arrival < earliest:
            earliest, votes, flipped = arrival, 0, 0
        if arrival == earliest:
            votes += 1
            flipped += cell[tail, FLIPPED] ^ arc[into, NEGATIVE]
    cell[node, EARLIEST], cell[node, VOTES], cell[node, VOTES + 1] = earliest, votes - flipped, flipped
    return int(first[nodes + node + 1] - first[nodes + node])
