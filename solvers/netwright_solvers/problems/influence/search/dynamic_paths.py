"""Dynamic shortest paths (Ramalingam and Reps 1996): the spread, kept up to date at the cost of what changes.

Each node has a row of `label`, with the TIME and the version (FLIPPED) that it passes on. The row also counts, in
ARRIVALS, how many arcs bring the node each version at the EARLIEST time. A node whose time or version no longer
follows from its arrivals is corrected, in order of time. A row is saved before it changes, so a move can be undone.
"""

from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Flags, Ints
from netwright_solvers.engines.arrays import Ints2
from netwright_solvers.engines.kernels import entry_point, kernel
from netwright_solvers.engines.paths import FAR, pop, push
from netwright_solvers.problems.influence.instance import Instance

SEED, KEEPS_FLIPPED, TIME, FLIPPED, EARLIEST, ARRIVALS, SAVED, COLUMNS = 0, 1, 2, 3, 4, 5, 7, 8
"""Columns of `label`. ARRIVALS takes two: for the true version, and for the flipped one. KEEPS_FLIPPED is what the
node chooses if both arrive."""

OTHER, DELAY, NEGATIVE = 0, 1, 2
"""Columns of `arc`."""


class Labels(NamedTuple):
    """For n nodes, the arcs out of v start at `arc[first[v]]` and those into it at `arc[first[n + v]]`."""

    first: Ints
    arc: Ints2
    penalty: Ints
    label: Ints2
    saved: Ints2
    """Rows as they were before the move, with the node in the SAVED column."""
    keys: Ints
    items: Ints
    """This and `keys` are room for a heap."""


def empty_labels(instance: Instance, needed: Flags | None = None) -> Labels:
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
    label = np.zeros((size, COLUMNS), np.int64)
    label[:, [TIME, EARLIEST]] = FAR
    keys, items = np.empty((2, 2 * len(owner) + 4 * size + 4), np.int64)
    first = np.searchsorted(owner[order], np.arange(2 * size + 1))
    return Labels(first, arc[order], instance.penalty, label, label.copy(), keys, items)


@kernel
def save(label: Ints2, saved: Ints2, count: int, node: int) -> int:
    """Remember the node's row, once in a move; gives the number of rows saved."""
    for column in range(SAVED):
        saved[count, column] = label[node, column]
    saved[count, SAVED], label[node, SAVED] = node, 1
    return count + 1


@entry_point
def close_move(label: Ints2, saved: Ints2, count: int, undo: bool) -> None:
    """Forget the `count` saved rows, or with `undo` put them back."""
    for row in range(count):
        node = saved[row, SAVED]
        label[node, SAVED] = 0
        if undo:
            for column in range(SAVED):
                label[node, column] = saved[row, column]


@entry_point
def propagate(labels: Labels, count: int) -> tuple[int, int, int]:
    """Spread the changes made to the `count` saved nodes.

    Gives the number of rows now saved, the change in penalties, and the work done.
    """
    first, arc, penalty, label, saved, keys, items = labels
    nodes, size, change, work = len(label), 0, 0, 0
    for row in range(count):
        node = saved[row, SAVED]
        size = push(keys, items, size, 0 if label[node, SEED] else label[node, TIME], node)
    while size:
        now, node = keys[0], items[0]
        size = pop(keys, items, size)
        if not label[node, SEED] and label[node, ARRIVALS] + label[node, ARRIVALS + 1] == 0:
            work += _count_arrivals(first, arc, label, node, nodes)
        was_time, was_flipped = label[node, TIME], label[node, FLIPPED]
        time, flipped = 0, 0
        if not label[node, SEED]:
            time = label[node, EARLIEST]
            flipped = int(
                label[node, ARRIVALS + 1] > 0
                and (label[node, ARRIVALS] == 0 or label[node, KEEPS_FLIPPED] > 0)
            )
        if time == was_time and flipped == was_flipped:
            continue
        if now < min(time, was_time):
            size = push(keys, items, size, min(time, was_time), node)
            continue
        if time > was_time:  # Its message is withdrawn, and sent again at the later time.
            if time < FAR:
                size = push(keys, items, size, time, node)
            time, flipped = FAR, 0
        label[node, TIME], label[node, FLIPPED] = time, flipped
        change += penalty[node] * (flipped - was_flipped)
        work += 8 + first[node + 1] - first[node]
        for out in range(first[node], first[node + 1]):
            head, delay = arc[out, OTHER], arc[out, DELAY]
            earliest = label[head, EARLIEST]
            if min(time, was_time) + delay > earliest:
                continue
            if not label[head, SAVED]:
                count = save(label, saved, count, head)
            had = (label[head, ARRIVALS] > 0) + 2 * (label[head, ARRIVALS + 1] > 0)
            if was_time + delay == earliest:
                label[head, ARRIVALS + (was_flipped ^ arc[out, NEGATIVE])] -= 1
            if time + delay < earliest:
                label[head, EARLIEST], label[head, ARRIVALS], label[head, ARRIVALS + 1], had = (
                    time + delay,
                    0,
                    0,
                    -1,
                )
            if time + delay <= earliest:
                label[head, ARRIVALS + (flipped ^ arc[out, NEGATIVE])] += 1
            if (
                had != (label[head, ARRIVALS] > 0) + 2 * (label[head, ARRIVALS + 1] > 0)
                and not label[head, SEED]
            ):
                size = push(keys, items, size, min(label[head, EARLIEST], label[head, TIME]), head)
    return count, change, work


@kernel
def _count_arrivals(first: Ints, arc: Ints2, label: Ints2, node: int, nodes: int) -> int:
    earliest, arrivals, flipped = FAR, 0, 0
    for into in range(first[nodes + node], first[nodes + node + 1]):
        tail = arc[into, OTHER]
        arrival = label[tail, TIME] + arc[into, DELAY]
        if arrival < earliest:
            earliest, arrivals, flipped = arrival, 0, 0
        if arrival == earliest:
            arrivals += 1
            flipped += label[tail, FLIPPED] ^ arc[into, NEGATIVE]
    label[node, EARLIEST], label[node, ARRIVALS], label[node, ARRIVALS + 1] = (
        earliest,
        arrivals - flipped,
        flipped,
    )
    return int(first[nodes + node + 1] - first[nodes + node])
