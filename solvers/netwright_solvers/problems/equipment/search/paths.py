"""Path enumeration: every simple path of a small network, and the loads forced by those that a node still allows.

Each part of a shortest path is shortest, so a path is dropped with any of its parts.
"""

from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.arrays import Shorts, Shorts2
from netwright_solvers.engines.kernels import kernel
from netwright_solvers.problems.equipment.search.data import Data

PREFIX, SUFFIX, LAST, ENDS = range(4)


class Candidates(NamedTuple):
    """Paths, the empty one first and each after its parts. Where all links are two-way, one stands for its reverse."""

    parts: Shorts2
    """By path: itself without its last link, and without its first; that last link; origin × nodes + destination."""
    links: Ints
    """By path: its links, as bits."""
    unit_cost: Floats
    """By path: the least that a unit of capacity along it costs."""
    first: Ints
    demands: Ints
    """Those with the ends e are `demands[first[e] : first[e + 1]]`."""


NO_CANDIDATES = Candidates(
    np.zeros((0, 4), np.int32),
    np.zeros(0, np.int64),
    np.zeros(0),
    np.zeros(0, np.int64),
    np.zeros(0, np.int64),
)


def candidates_of(data: Data, most: int) -> Candidates:
    """`NO_CANDIDATES` if there are more than `most` paths."""
    arcs, nodes, unit_cost = data.arcs, len(data.arcs.first) - 1, data.unit_cost
    two_way = len(arcs.link) == 2 * np.count_nonzero(arcs.forward)
    # The paths of one length. Those of no length, one a node, all have the number 0.
    origin = end = np.arange(nodes)
    visited, paid = 1 << end, np.zeros(nodes)
    links = number = suffix = keys = np.zeros(nodes, dtype=np.int64)
    levels, total = [(np.zeros((1, 4), dtype=np.int64), links[:1], paid[:1])], 1
    while len(end):
        degree = arcs.first[end + 1] - arcs.first[end]
        parent = np.repeat(np.arange(len(end)), degree)
        arc = np.arange(len(parent)) + (arcs.first[end + 1] - np.cumsum(degree))[parent]
        simple = visited[parent] >> arcs.head[arc] & 1 == 0
        parent, arc = parent[simple], arc[simple]
        if total + len(arc) // (1 + two_way) > most:
            return NO_CANDIDATES
        onward = suffix[parent] * len(arcs.link) + arc
        suffix = arcs.head[arc] if len(levels) == 1 else np.searchsorted(keys, onward)
        keys, link = parent * len(arcs.link) + arc, arcs.link[arc]
        origin, end, visited = origin[parent], arcs.head[arc], visited[parent] | 1 << arcs.head[arc]
        links, paid = links[parent] | 1 << link, paid[parent] + unit_cost[link]
        parts = np.column_stack([number[parent], number[suffix], link, origin * nodes + end])
        kept = np.flatnonzero(origin < end) if two_way else np.arange(len(end))
        # Like paths in a row keep branches predictable.
        kept = kept[np.argsort(parts[kept, ENDS], kind="stable")]
        name = links if two_way else keys
        by_name = np.argsort(name[kept])
        number = total + by_name[np.searchsorted(name[kept][by_name], name)]
        levels.append((parts[kept], links[kept], paid[kept]))
        total += len(kept)

    pair = np.stack([data.origin, data.destination])
    ends = np.array([nodes, 1]) @ (np.sort(pair, axis=0) if two_way else pair)
    demands = np.argsort(ends, kind="stable")
    parts, links, paid = (np.concatenate(column) for column in zip(*levels, strict=True))
    first = np.searchsorted(ends[demands], np.arange(nodes**2 + 1))
    return Candidates(parts.astype(np.int32), links, paid, first, demands)


@kernel
def filter_paths(
    parts: Shorts2,
    lowest: Floats,
    longest: Floats,
    length: Floats,
    pool: Shorts,
    begin: int,
    end: int,
    target: int,
) -> int:
    """Copy to `pool[target:]` the paths of `pool[begin:end]` that can still be shortest; gives the copy's end.

    Such a path, with its links at their `lowest` metrics, is no longer than the `longest` that the distance
    between its ends can be; and the same holds for its parts.
    """
    for place in range(begin, end):
        path = np.uint32(pool[place])
        at_best = length[np.uint32(parts[path, PREFIX])] + lowest[np.uint32(parts[path, LAST])]
        possible = (at_best <= longest[np.uint32(parts[path, ENDS])]) & (at_best < np.inf)
        possible &= length[np.uint32(parts[path, SUFFIX])] < np.inf
        length[path] = at_best if possible else np.inf
        pool[np.uint64(target)] = path
        target += possible
    return target


@kernel
def force_loads(
    candidates: Candidates,
    alive: Shorts,
    volume: Ints,
    most: Ints,
    least: Ints,
    barred: Ints,
    cheapest: Ints,
) -> tuple[float, int]:
    """Raise `least` to the load of the demands that cannot avoid a link, and bar it to others that no longer fit.

    Gives the least that the traffic's capacity costs, infinite at a dead end, and the links that it can still use.
    """
    parts, links, unit_cost, first, demands = candidates
    forced, usable = np.empty(len(volume), np.int64), np.empty(len(volume), np.int64)
    paid, load = np.empty(len(volume)), np.empty(len(most), np.int64)
    while True:
        for demand in range(len(volume)):
            forced[demand], usable[demand], paid[demand] = -1, 0, np.inf
        for place in range(len(alive)):
            path = np.uint32(alive[place])
            ends, taken = parts[path, ENDS], links[path]
            for position in range(first[np.uint32(ends)], first[np.uint32(ends + 1)]):
                own = np.uint32(demands[np.uint32(position)])
                if not taken & barred[own]:
                    forced[own] &= taken
                    usable[own] |= taken
                    if unit_cost[path] < paid[own]:
                        paid[own], cheapest[own] = unit_cost[path], taken
        total, used, again = 0.0, 0, False
        for demand in range(len(volume)):
            total, used = total + volume[demand] * paid[demand], used | usable[demand]
        if total == np.inf:
            return total, used
        for link in range(len(most)):
            load[link] = traffic_on(link, forced, volume)
            if load[link] > most[link]:
                return np.inf, used
            least[link] = max(least[link], load[link])
            for demand in range(len(volume)):
                if load[link] + volume[demand] <= most[link]:
                    break  # The largest demands come first.
                if (usable[demand] & ~forced[demand]) >> link & 1:
                    barred[demand] |= 1 << link
                    again = True
        if not again:
            return total * (1 - 1e-12), used


@kernel
def busiest_link(pull: Floats, cheapest: Ints, volume: Ints) -> int:
    """Of the links with the greatest `pull`, the one that the demands' cheapest paths load the most."""
    chosen, greatest, busiest = -1, 0.0, -1
    for link in range(len(pull)):
        greatest = max(greatest, pull[link])
    for link in range(len(pull)):
        load = traffic_on(link, cheapest, volume) if pull[link] == greatest else -1
        if load > busiest:
            chosen, busiest = link, load
    return chosen


@kernel
def traffic_on(link: int, paths: Ints, volume: Ints) -> int:
    """The volume of the demands whose set of links has this one."""
    total = 0
    for demand in range(len(volume)):
        total += volume[demand] & -(paths[demand] >> link & 1)
    return total
