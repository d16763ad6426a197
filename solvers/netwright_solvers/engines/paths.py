"""Dijkstra's algorithm for shortest paths, and its binary heap."""

from typing import Any, NamedTuple

import numpy as np

from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.engines.arcs import Arcs
from netwright_solvers.engines.kernels import entry_point, kernel

FAR = 2**61
"""The distance to what cannot be reached; two of them still add up without overflow."""


@kernel
def push(keys: Any, items: Ints, size: int, key: Any, item: int) -> int:
    """Add to a binary heap held in two arrays; gives its new size."""
    place = size
    while place > 0:
        parent = (place - 1) >> 1
        if keys[parent] <= key:
            break
        keys[place], items[place] = keys[parent], items[parent]
        place = parent
    keys[place], items[place] = key, item
    return size + 1


@kernel
def pop(keys: Any, items: Ints, size: int) -> int:
    """Drop the least entry, `keys[0]` and `items[0]`; gives the heap's new size."""
    size -= 1
    key, item, place = keys[size], items[size], 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        if child + 1 < size and keys[child + 1] < keys[child]:
            child += 1
        if key <= keys[child]:
            break
        keys[place], items[place] = keys[child], items[child]
        place = child
    keys[place], items[place] = key, item
    return size


class PathTree(NamedTuple):
    """Room for one run of `dijkstra`, and its result."""

    distance: Any
    via: Ints
    """The last arc on the way to each node, or -1."""
    order: Ints
    """The nodes that were settled, nearest first. Ties, and second criteria, take one pass over these."""
    keys: Any
    items: Ints


@kernel
def path_tree(arcs: Arcs, weight: Any) -> PathTree:
    """For weights of this array's type."""
    nodes, entries = len(arcs.first) - 1, len(arcs.head) + 1
    via, order, items = np.empty(nodes, np.int64), np.empty(nodes, np.int64), np.empty(entries, np.int64)
    return PathTree(np.empty(nodes, weight.dtype), via, order, np.empty(entries, weight.dtype), items)


@kernel
def dijkstra(arcs: Arcs, weight: Any, usable: Flags, source: int, goal: int, far: Any, tree: PathTree) -> int:
    """Over the usable links, weighted by link, until `goal` is settled (-1 for none). Gives how many nodes are.

    A node that was not reached is at `far`, and a link whose weight is `far` is never taken.
    """
    distance, via, order, keys, items = tree
    distance.fill(far)
    via.fill(-1)
    distance[source] = keys[0] = 0
    items[0], settled = source, 0
    size: Any = np.int64(1)  # A literal would compile the heap a second time.
    while size:
        reached, node = keys[0], items[0]
        size = pop(keys, items, size)
        if reached > distance[node]:
            continue
        order[settled], settled = node, settled + 1
        if node == goal:
            break
        for arc in range(arcs.first[node], arcs.first[node + 1]):
            link, head = arcs.link[arc], arcs.head[arc]
            if usable[link] and reached + weight[link] < distance[head]:
                distance[head], via[head] = reached + weight[link], arc
                size = push(keys, items, size, distance[head], head)
    return settled


@entry_point
def shortest_paths(
    arcs: Arcs, weight: Floats | Ints, usable: Flags, source: int, far: float | int
) -> tuple[Any, Ints]:
    """Each node's distance and last arc."""
    tree = path_tree(arcs, weight)
    no_goal: Any = np.int64(-1)
    dijkstra(arcs, weight, usable, source, no_goal, far, tree)
    return tree.distance, tree.via
