"""Dijkstra's algorithm for shortest paths, and its binary heap."""

from typing import Any

import numpy as np

from netwright_solvers.core.tables import Flags, Ints
from netwright_solvers.engines.arcs import Arcs
from netwright_solvers.engines.kernels import kernel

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


@kernel
def shortest_paths(arcs: Arcs, weight: Any, usable: Flags, source: int, far: Any) -> tuple[Any, Ints]:
    """Dijkstra over the usable links, weighted by link: each node's distance (or `far`) and last arc (or -1)."""
    distance = np.full(len(arcs.first) - 1, far, weight.dtype)
    via = np.full(len(distance), -1, np.int64)
    keys, items = np.empty(len(arcs.head) + 1, weight.dtype), np.empty(len(arcs.head) + 1, np.int64)
    distance[source] = 0
    size = push(keys, items, 0, distance[source], source)
    while size:
        reached, node = keys[0], items[0]
        size = pop(keys, items, size)
        if reached > distance[node]:
            continue
        for arc in range(arcs.first[node], arcs.first[node + 1]):
            link, head = arcs.link[arc], arcs.head[arc]
            if usable[link] and reached + weight[link] < distance[head]:
                distance[head], via[head] = reached + weight[link], arc
                size = push(keys, items, size, distance[head], head)
    return distance, via
