"""Lagrangian decomposition (Guignard and Kim 1987) for scarce bans: each shipment chooses bans of its own, and pays.

A shipment leaves its path only if a ban lies on it. So a tree lists all that can happen to it: the root is its path
today, and each child bans one more link of its parent's path. Any plan leads down that tree to the path that is taken,
through bans that are in the plan. The shipment pays one multiplier for each ban and another for each link that it
uses; closed links earn the first, and open links the second. The cheapest choices then cost no more than any plan.
"""

from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.arrays import (
    Floats3,
    Ints2,
    Shorts2,
)
from netwright_solvers.engines.kernels import entry_point, kernel
from netwright_solvers.engines.paths import dijkstra, path_tree, pop, push
from netwright_solvers.problems.hazmat.graph import CLOSED, FREE, Roads
from netwright_solvers.problems.hazmat.search.path_lists import priced_links
from netwright_solvers.problems.hazmat.search.routing import Routing, route

CELLS, LABELS = 2**23, 2**16
"""The size of the table of paths, and the most sets of bans that one search may hold."""

UNKNOWN, STRANDED = 0, -1


class Memory(NamedTuple):
    """A transposition table (Zobrist 1970) from a shipment and a set of bans to its path, and room for one search."""

    code: Ints
    """A random number for each link and each shipment. The key of a set is their exclusive or."""
    seen: Ints2
    """By slot, its key and the last search that visited it. The last row counts the searches."""
    paths: Shorts2
    """By slot, the number of links and then the links."""
    labels: Ints2
    """Each set of bans as its parent, its last ban and its key."""
    keys: Floats
    items: Ints


def memory_for(roads: Roads, steps: int) -> Memory:
    """For paths of up to so many links; a longer one is routed anew each time."""
    code = np.random.default_rng(0).integers(1, 2**62, len(roads.pins) + len(roads.source))
    slots = 2 ** int(np.log2(max(1, min(CELLS / (steps + 1), len(code) ** 3))))
    table = np.zeros((slots + 1, 2), np.int64), np.zeros((slots, steps + 1), np.int32)
    return Memory(code, *table, np.zeros((LABELS, 3), np.int64), np.zeros(LABELS), np.zeros(LABELS, np.int64))


@kernel
def cheapest_bans(
    roads: Roads,
    routing: Routing,
    memory: Memory,
    state: Ints,
    room: Floats,
    k: int,
    key: int,
    weight: Floats,
    price: Floats,
    floor: float,
    visits: int,
    bans: Floats,
    uses: Floats,
) -> tuple[float, bool]:
    """Best-first search for the least that shipment k pays for bans and path; marks those in `bans` and `uses`.

    No path costs less than `floor`. After so many visits the next set of bans is taken to lead to such a path, which
    understates the cost; then no path is marked, and the flag that is returned is false.
    """
    code, seen, paths, labels, keys, items = memory
    first, rows, counts = routing.tallies[:3]
    is_open, spare, width, found = routing.is_open, routing.spare, roads.width, routing.taken.links[k]
    seen[-1, 0] += 1
    keys[0], items[0], labels[0, 2] = 0.0, 0, key
    size, made, least, best, steps, exact, work = 1, 1, np.inf, 0, 0, True, 0
    while size and keys[0] + floor < least:
        paid, label = keys[0], items[0]
        if work >= visits or made + len(found) > len(keys):
            least, best, steps, exact = paid + floor, label, 0, False
            break
        size, key = pop(keys, items, size), labels[label, 2]
        slot = key & (len(paths) - 1)
        if seen[slot, 0] != key:
            paths[slot, 0] = UNKNOWN
        elif seen[slot, 1] == seen[-1, 0]:
            continue
        seen[slot, 0], seen[slot, 1], length, work = key, seen[-1, 0], paths[slot, 0], work + 1
        earlier = label
        while earlier:
            link, earlier = labels[earlier, 1], labels[earlier, 0]
            is_open[link], item = False, link - roads.layer[k] * width
            for entry in range(first[item], first[item + 1] if state[item] == FREE else 0):
                room[rows[entry]] -= max(0.0, counts[entry])
        if length == UNKNOWN:
            length = spare.steps[k] if route(roads, routing, k) else STRANDED
            paths[slot, 0] = length if length < paths.shape[1] else UNKNOWN
            for place in range(paths[slot, 0]):
                paths[slot, place + 1] = spare.links[k, place]
        else:
            for place in range(length):
                spare.links[k, place] = paths[slot, place + 1]
        cost = paid if length > 0 else np.inf
        for place in range(length):
            cost += weight[spare.links[k, place]]
        if cost < least:
            least, best, steps = cost, label, length
            for place in range(length):
                found[place] = spare.links[k, place]
        for place in range(length):
            link = spare.links[k, place]
            item = link - roads.layer[k] * width
            if state[link] == FREE and paid + price[item] + floor < least:
                fits = True
                for entry in range(first[item], first[item + 1] if state[item] == FREE else 0):
                    fits &= counts[entry] <= room[rows[entry]]
                if fits:
                    labels[made, 0], labels[made, 1], labels[made, 2] = label, link, key ^ code[link]
                    size, made = push(keys, items, size, paid + price[item], made), made + 1
        while label:
            link, label = labels[label, 1], labels[label, 0]
            is_open[link], item = True, link - roads.layer[k] * width
            for entry in range(first[item], first[item + 1] if state[item] == FREE else 0):
                room[rows[entry]] += max(0.0, counts[entry])
    routing.work[0] += 10 * work
    for place in range(steps):
        uses[found[place] % width] += 1
    while best:
        bans[labels[best, 1] % width] += 1
        best = labels[best, 0]
    return least, exact


@entry_point
def cheapest_choices(
    roads: Roads,
    routing: Routing,
    memory: Memory,
    state: Ints,
    room: Floats,
    floors: Floats,
    prices: Floats3,
    visits: int,
    chosen: Floats3,
) -> float:
    """What all shipments pay at least. `prices` and `chosen` are by ban or use, then by shipment and link.

    `room` is what further bans may add to each row of the tallies. No path of a shipment costs less than its floor.
    """
    links, total, key = len(state), 0.0, 0
    tree, far = path_tree(roads.back, room), np.float64(np.inf)
    chosen.fill(0.0)
    for link in range(links):
        routing.is_open[link] = state[link] != CLOSED
        key ^= memory.code[link] * (state[link] == CLOSED)
    for k in range(len(roads.source)):
        (weight, usable), node = priced_links(roads, state, k, prices[1, k]), roads.source[k]
        dijkstra(roads.back, weight, usable, roads.target[k], node, far, tree)
        own, floor = key ^ memory.code[links + k], max(floors[k], tree.distance[node])
        cost, exact = cheapest_bans(
            roads,
            routing,
            memory,
            state,
            room,
            k,
            own,
            weight,
            prices[0, k],
            floor,
            visits,
            chosen[0, k],
            chosen[1, k],
        )
        total += cost
        while not exact and floor <= (1 + 1e-9) * tree.distance[roads.source[k]] and tree.via[node] >= 0:
            chosen[1, k, roads.back.link[tree.via[node]] % roads.width] = 1
            node = roads.back.tail[tree.via[node]]
    routing.work[0] += len(roads.source) * len(roads.out.head) // roads.layers
    return total
