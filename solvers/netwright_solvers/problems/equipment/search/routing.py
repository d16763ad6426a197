"""Greedy rerouting: after a change of types, only the demands that it disturbs get new shortest paths."""

from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.arrays import Floats2, Shorts2
from netwright_solvers.engines.kernels import entry_point, kernel
from netwright_solvers.engines.paths import shortest_paths
from netwright_solvers.engines.rng import Rng, below, uniform
from netwright_solvers.problems.equipment.instance import Instance
from netwright_solvers.problems.equipment.search.data import Data, all_distances

SMALL = 40
"""Up to this many nodes, the Floyd-Warshall algorithm is quicker than Dijkstra's from each origin."""

LOST, TIED = 3.0, 0.5
"""A demand with no path, or with a forbidden tie, counts as an overload of so many times its volume."""

SPREAD = 0.04
"""Among paths with equal overload the emptier wins: a full link counts as an overload of this share of a demand."""


class Design(NamedTuple):
    """A type for each link and a path for each demand, which need not fit."""

    types: Ints
    load: Ints
    hops: Ints
    """By demand: the number of links on its path, or 0 if it has none."""
    path: Shorts2
    """By hop and demand: the link."""


class Distances(NamedTuple):
    table: Floats2
    row: Ints
    """Each origin's row of the table."""


def unrouted(instance: Instance, types: Ints) -> Design:
    nodes, demands = len(instance.network.nodes), len(instance.volume)
    path = np.zeros((nodes, demands), np.int32)
    return Design(types.copy(), np.zeros_like(types), np.zeros(demands, np.int64), path)


def distances_for(instance: Instance) -> Distances:
    nodes = len(instance.network.nodes)
    origins, row = np.arange(nodes) if nodes <= SMALL else np.unique(instance.origin), np.full(nodes, -1)
    row[origins] = np.arange(len(origins))
    return Distances(np.zeros((len(origins), nodes)), row)


def seconds_a_routing(instance: Instance) -> float:
    nodes, links = len(instance.network.nodes), len(instance.cost)
    tables = 3e-10 * nodes**3 if nodes <= SMALL else 3e-8 * links * len(np.unique(instance.origin))
    return tables + 1e-6 + (1e-7 if instance.unique_paths else 5e-8) * len(instance.volume)


@kernel
def copy(source: Design, target: Design) -> None:
    types, load, hops, path = source
    new_types, new_load, new_hops, new_path = target
    for link in range(len(types)):
        new_types[link], new_load[link] = types[link], load[link]
    longest = 0
    for demand in range(len(hops)):
        new_hops[demand], longest = hops[demand], max(longest, hops[demand])
    for hop in range(longest):
        for demand in range(len(hops)):
            new_path[hop, demand] = path[hop, demand]


@entry_point
def overload(capacity: Ints, types: Ints, load: Ints, weight: Floats) -> float:
    total = 0.0
    for link in range(len(types)):
        total += weight[link] * max(0, load[link] - capacity[types[link]])
    return total


@entry_point
def reroute(
    data: Data, design: Design, distances: Distances, weight: Floats, rng: Rng, hopeless: float
) -> float:
    """Reroute each demand whose path is no longer shortest; then, once, each that crosses an overloaded link.

    Each takes the shortest path that adds the least overload, weighted by link. The second pass is skipped
    if the overload is `hopeless`. Gives the overload that lost and wrongly tied demands count as.
    """
    types, load, hops, path = design
    distance, row = distances
    origins, destinations, volumes, unique_paths = (
        data.origin,
        data.destination,
        data.volume,
        data.unique_paths,
    )
    first, tails, heads, links = data.back.first, data.back.tail, data.back.head, data.back.link
    metric, capacity, demands = np.empty(len(types)), np.empty(len(types), np.int64), len(volumes)
    for link in range(len(types)):
        metric[link], capacity[link] = data.metric[types[link]], data.capacity[types[link]]
    _measure(data, metric, distances)
    for demand in range(demands):
        length = 0.0
        for hop in range(hops[demand]):
            length += metric[path[hop, demand]]
        if unique_paths or length == np.inf or length > distance[row[origins[demand]], destinations[demand]]:
            for hop in range(hops[demand]):
                load[path[hop, demand]] -= volumes[demand]
            hops[demand] = 0

    harm, marks = np.empty(len(row)), np.zeros((3, len(row)), np.int64)
    frontier, via, seen, stranded, offset = marks[0], marks[1], marks[2], 0.0, below(rng, demands)
    for turn in range(demands if unique_paths else 2 * demands):
        if turn < demands:
            demand = turn
            if hops[demand]:
                continue
        else:
            if turn == demands and not 0 < overload(data.capacity, types, load, weight) < hopeless:
                break
            demand, crowded = (turn + offset) % demands, False
            for hop in range(hops[demand]):
                crowded |= load[path[hop, demand]] > capacity[path[hop, demand]]
            if not crowded:
                continue
            for hop in range(hops[demand]):
                load[path[hop, demand]] -= volumes[demand]
        origin, node, volume = origins[demand], destinations[demand], volumes[demand]
        source = row[origin]
        if distance[source, node] == np.inf:
            stranded += LOST * volume
            continue

        # Dynamic programming on the graph of shortest paths, from the destination back, the farthest node first.
        harm[node], waiting, tied = 0.0, 0, False
        while node != origin:
            for arc in range(first[node], first[node + 1]):
                before, link = heads[arc], links[arc]
                if distance[source, before] + metric[link] == distance[source, node]:
                    after = load[link] + volume
                    total = harm[node] + weight[link] * min(volume, max(0, after - capacity[link]))
                    total += SPREAD * volume * after / capacity[link] * (0.5 + uniform(rng))
                    if seen[before] == turn + 1:
                        tied = True
                    else:
                        seen[before], harm[before], frontier[waiting] = turn + 1, np.inf, before
                        waiting += 1
                    if total < harm[before]:
                        harm[before], via[before] = total, arc
            waiting -= 1
            node = frontier[waiting]
            for place in range(waiting):
                if distance[source, frontier[place]] > distance[source, node]:
                    node, frontier[place] = frontier[place], node
        stranded += TIED * volume * (tied and unique_paths)
        hop = 0
        while node != destinations[demand]:
            path[hop, demand] = link = links[via[node]]
            load[link] += volume
            node, hop = tails[via[node]], hop + 1
        hops[demand] = hop
    return stranded


@kernel
def _measure(data: Data, metric: Floats, distances: Distances) -> None:
    distance, row = distances
    if len(row) <= SMALL:
        all_distances(data.arcs, metric, distance)
        return
    usable = np.ones(len(metric), np.bool_)
    for origin in range(len(row)):
        if row[origin] >= 0:
            found = shortest_paths(data.arcs, metric, usable, origin, np.inf)[0]
            for node in range(len(row)):
                distance[row[origin], node] = found[node]
