"""The follower's problem: list each demand's shortest paths under a choice of types, and choose ones that fit."""

from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.engines.arcs import Arcs, arcs_of
from netwright_solvers.engines.arrays import (
    Flags2,
    Floats2,
)
from netwright_solvers.engines.kernels import entry_point, kernel
from netwright_solvers.engines.paths import shortest_paths
from netwright_solvers.engines.tallies import tallies_of
from netwright_solvers.problems.equipment.instance import Instance
from netwright_solvers.problems.equipment.plans import offer, removable
from netwright_solvers.runtime.search import Search

FITS, OVERLOADED, UNDECIDED = range(3)
MOST_PATHS = 48
"""Of one demand. Where there are more, routing can still succeed, but cannot prove that it must fail."""

SMALL = 40
"""Up to this many nodes, Floyd and Warshall's method is quicker than Dijkstra's from each origin."""


class Data(NamedTuple):
    """The instance as kernels take it. `back` holds the arcs reversed."""

    arcs: Arcs
    back: Arcs
    cost: Floats2
    allowed: Flags2
    metric: Floats
    capacity: Ints
    origin: Ints
    destination: Ints
    volume: Ints
    unique_paths: bool
    mean_volume: float
    removable: Flags
    unit_cost: Floats
    """By link: the least that a unit of capacity costs."""
    traffic: Floats
    """By node: what starts or ends there."""


class Routes(NamedTuple):
    """Demand k has the paths `range(first[k], first[k + 1])` and takes `taken[k]`.

    Path p is `links[start[p] : start[p + 1]]`, from the destination backwards.
    """

    first: Ints
    start: Ints
    links: Ints
    taken: Ints
    load: Ints
    distance: Floats2
    row: Ints
    """Each origin's row of `distance`."""


def data_of(instance: Instance, search: Search) -> Data:
    links, usable = instance.network.links, instance.allowed[:, 1:].sum(axis=1) > 0
    return Data(
        instance.arcs,
        arcs_of(len(instance.network.nodes), links.target, links.source, links.directed, usable),
        *(instance.cost, instance.allowed, instance.metric, instance.capacity),
        *(instance.origin, instance.destination, instance.volume, instance.unique_paths),
        float(instance.volume.mean()) if len(instance.volume) else 1.0,
        removable(instance, search),
        (instance.cost[:, 1:] / instance.capacity[1:].clip(1)).min(axis=1),
        instance.traffic_at_nodes(),
    )


class Router:
    """One thread's room for routing, and for counting towards the rules."""

    def __init__(self, instance: Instance, search: Search) -> None:
        self.instance, self.search, self.data = instance, search, search.once(data_of)
        nodes, links, demands = len(instance.network.nodes), len(instance.cost), len(instance.volume)
        origins, row = np.arange(nodes) if nodes <= SMALL else np.unique(instance.origin), np.full(nodes, -1)
        row[origins] = np.arange(len(origins))
        sizes = (
            demands + 1,
            demands * MOST_PATHS + 1,
            min(demands * MOST_PATHS * nodes, 2**26),
            demands,
            links,
        )
        first, start, steps, taken, load = (np.zeros(size, dtype=np.int64) for size in sizes)
        self.routes = Routes(first, start, steps, taken, load, np.zeros((len(origins), nodes)), row)
        self.tallies = tallies_of(search.limits, links, {"link.fitted": np.arange(links)})
        self.seconds = 2e-7 * demands + len(origins) * (5e-10 * nodes**2 if nodes <= SMALL else 3e-8 * links)
        """What one routing takes."""

    def offer_if_fits(self, types: Ints, steps: int, *, greedy: bool = False) -> int:
        data, routes = self.data, self.routes
        complete = list_paths(data, types, routes)
        fits = greedy and assign_greedily(data, types, routes) == 0
        if (verdict := FITS if fits else backtrack(data, types, routes, steps)) == FITS:
            paths = [routes.links[routes.start[path] : routes.start[path + 1]][::-1] for path in routes.taken]
            offer(self.instance, self.search, types, [path.tolist() for path in paths])
        return verdict if complete or verdict == FITS else UNDECIDED


@kernel
def all_distances(arcs: Arcs, weight: Floats, distance: Floats) -> None:
    """Floyd and Warshall's method, weighted by link."""
    nodes = len(distance)
    for tail in range(nodes):
        for head in range(nodes):
            distance[tail, head] = 0.0 if tail == head else np.inf
    for arc in range(len(arcs.link)):
        tail, head = arcs.tail[arc], arcs.head[arc]
        distance[tail, head] = min(distance[tail, head], weight[arcs.link[arc]])
    for via in range(nodes):
        for tail in range(nodes):
            before = distance[tail, via]
            if before < np.inf and tail != via:
                for head in range(nodes):
                    through, known = before + distance[via, head], distance[tail, head]
                    distance[tail, head] = through if through < known else known


@entry_point
def list_paths(data: Data, types: Ints, routes: Routes) -> bool:
    """List the shortest paths by walking back along arcs that keep the distance. True if none was left out."""
    first, start, links, _, _, distance, row = routes
    back, nodes = data.back, len(row)
    weight = np.empty(len(types))
    for link in range(len(types)):
        weight[link] = data.metric[types[link]]
    if nodes <= SMALL:
        all_distances(data.arcs, weight, distance)
    else:
        usable = np.ones(len(types), np.bool_)
        for origin in range(nodes):
            if row[origin] >= 0:
                found = shortest_paths(data.arcs, weight, usable, origin, np.inf)[0]
                for node in range(nodes):
                    distance[row[origin], node] = found[node]

    trail, paths, complete = np.empty(nodes, np.int64), 0, True
    for demand in range(len(data.volume)):
        origin, node = data.origin[demand], data.destination[demand]
        source, arc = row[origin], back.first[node]
        depth = 0 if distance[source, node] < np.inf else -1
        while depth >= 0:
            if node == origin:
                if paths - first[demand] == MOST_PATHS or start[paths] + depth > len(links):
                    complete &= data.unique_paths and paths - first[demand] > 1
                    break
                for step in range(depth):
                    links[start[paths] + step] = back.link[trail[step]]
                start[paths + 1] = start[paths] + depth
                paths += 1
            if node == origin or arc == back.first[node + 1]:
                depth -= 1
                if depth >= 0:
                    node, arc = back.tail[trail[depth]], trail[depth] + 1
            elif distance[source, back.head[arc]] + weight[back.link[arc]] == distance[source, node]:
                trail[depth], node = arc, back.head[arc]
                depth, arc = depth + 1, back.first[node]
            else:
                arc += 1
        first[demand + 1] = paths
    return complete


@entry_point
def assign_greedily(data: Data, types: Ints, routes: Routes) -> float:
    """Choose among the listed paths greedily. Gives the traffic that is over capacity, lost or wrongly tied."""
    first, start, links, taken, load, _, _ = routes
    volume, capacity, stranded = data.volume, data.capacity, 0.0
    load.fill(0)
    for demand in range(len(volume)):
        paths = first[demand + 1] - first[demand]
        taken[demand] = first[demand] if paths == 1 else -1
        if paths == 1:
            for place in range(start[first[demand]], start[first[demand] + 1]):
                load[links[place]] += volume[demand]
        elif paths == 0:
            stranded += 3.0 * volume[demand]
        elif data.unique_paths:
            stranded += 0.5 * volume[demand]
    excess = 0
    for _ in range(2):
        for demand in range(len(volume)):
            if first[demand + 1] - first[demand] < 2:
                continue
            if taken[demand] >= 0:
                for place in range(start[taken[demand]], start[taken[demand] + 1]):
                    load[links[place]] -= volume[demand]
            least = np.inf
            for path in range(first[demand], first[demand + 1]):
                harm = 0.0
                for place in range(start[path], start[path + 1]):
                    after, limit = load[links[place]] + volume[demand], capacity[types[links[place]]]
                    harm += min(volume[demand], max(0, after - limit)) + 0.01 * (after / limit) ** 2
                if harm < least:
                    least, taken[demand] = harm, path
            for place in range(start[taken[demand]], start[taken[demand] + 1]):
                load[links[place]] += volume[demand]
        excess = 0
        for link in range(len(types)):
            excess += max(0, load[link] - capacity[types[link]])
        if excess == 0:
            break
    return stranded + excess


@entry_point
def backtrack(data: Data, types: Ints, routes: Routes, steps: int) -> int:
    """Choose among the listed paths by backtracking, the demand with the fewest paths that fit first."""
    first, start, links, taken, _, _, _ = routes
    volume, demands = data.volume, len(data.volume)
    room, uses = np.empty(len(types), np.int64), np.zeros(len(types), np.int64)
    for link in range(len(types)):
        room[link] = data.capacity[types[link]]

    # A link on all of a demand's paths is loaded at once; `need` is what each place on a path adds to that.
    need, tied, ties = np.zeros(start[first[demands]], np.int64), np.empty(demands, np.int64), 0
    for demand in range(demands):
        paths, begin, end = first[demand + 1] - first[demand], start[first[demand]], start[first[demand + 1]]
        if paths == 0 or (paths > 1 and data.unique_paths):
            return OVERLOADED
        for place in range(begin, end):
            uses[links[place]] += 1
        for place in range(begin, end):
            need[place] = volume[demand] if uses[links[place]] < paths else 0
        for place in range(begin, end):
            room[links[place]] -= volume[demand] if uses[links[place]] == paths else 0
            uses[links[place]] = 0
            if room[links[place]] < 0:
                return OVERLOADED
        taken[demand], tied[ties] = first[demand], demand
        ties += paths > 1

    failures, depth, deeper = np.ones(demands), 0, True
    while 0 <= depth < ties:
        steps -= 1
        if steps < 0:
            return UNDECIDED
        if deeper:
            fewest = np.inf
            for position in range(depth, ties):
                demand, fitting = tied[position], 0
                for path in range(first[demand], first[demand + 1]):
                    fitting += _fits(links, need, room, start[path], start[path + 1])
                score = (fitting - 0.99) / (failures[demand] * volume[demand])
                if score < fewest:
                    fewest, tied[depth], tied[position] = score, demand, tied[depth]
        demand = tied[depth]
        path = first[demand] if deeper else taken[demand] + 1
        if not deeper:
            for place in range(start[path - 1], start[path]):
                room[links[place]] += need[place]
        while path < first[demand + 1] and not _fits(links, need, room, start[path], start[path + 1]):
            path += 1
        deeper = path < first[demand + 1]
        if deeper:
            taken[demand] = path
            for place in range(start[path], start[path + 1]):
                room[links[place]] -= need[place]
        else:
            failures[demand] += 1
        depth += 1 if deeper else -1
    return FITS if depth == ties else OVERLOADED


@kernel
def _fits(links: Ints, need: Ints, room: Ints, begin: int, end: int) -> bool:
    while begin < end and need[begin] <= room[links[begin]]:
        begin += 1
    return begin == end
