"""The follower's problem, exactly: list each demand's shortest paths under a choice of types, and pack them."""

from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Ints
from netwright_solvers.engines.arrays import Floats2
from netwright_solvers.engines.kernels import entry_point, kernel
from netwright_solvers.problems.equipment.evaluation.routing import EFFORT, Routing
from netwright_solvers.problems.equipment.instance import Instance
from netwright_solvers.problems.equipment.plans import offer, offer_if_routable
from netwright_solvers.problems.equipment.search.data import Data, all_distances, data_of
from netwright_solvers.runtime.search import Search

FITS, OVERLOADED, UNDECIDED = range(3)

MOST_PATHS, BACKTRACKS = 48, 200_000
"""With more shortest paths for one demand, or more steps of backtracking, CP-SAT takes over."""


class Listed(NamedTuple):
    """Demand k has the paths `range(first[k], first[k + 1])` and takes `taken[k]`.

    Path p is `links[start[p] : start[p + 1]]`, from the destination backwards.
    """

    first: Ints
    start: Ints
    links: Ints
    taken: Ints
    distance: Floats2


class Follower:
    """Each thread needs its own."""

    def __init__(self, instance: Instance, search: Search) -> None:
        self.instance, self.search, self.data = instance, search, search.once(data_of)
        nodes, demands = len(instance.network.nodes), len(instance.volume)
        sizes = demands + 1, demands * MOST_PATHS + 1, min(demands * MOST_PATHS * nodes, 2**26), demands
        first, start, links, taken = (np.zeros(size, dtype=np.int64) for size in sizes)
        self.listed = Listed(first, start, links, taken, np.zeros((nodes, nodes)))

    def offer_if_routable(self, types: Ints) -> bool | None:
        """None if not even CP-SAT could tell."""
        listed = self.listed
        complete = list_paths(self.data, types, listed)
        verdict = backtrack(self.data, types, listed, BACKTRACKS)
        if verdict == FITS:
            paths = [listed.links[listed.start[path] : listed.start[path + 1]][::-1] for path in listed.taken]
            offer(self.instance, self.search, types, [path.tolist() for path in paths])
            return True
        if verdict == OVERLOADED and complete:
            return False
        self.search.spend(0.05)
        return offer_if_routable(self.search, Routing(self.instance, types), EFFORT)


@entry_point
def list_paths(data: Data, types: Ints, listed: Listed) -> bool:
    """List the shortest paths by walking back along arcs that keep the distance. True if none was left out."""
    first, start, links, _, distance = listed
    back, nodes = data.back, len(distance)
    weight = np.empty(len(types))
    for link in range(len(types)):
        weight[link] = data.metric[types[link]]
    all_distances(data.arcs, weight, distance)

    trail, paths, complete = np.empty(nodes, np.int64), 0, True
    for demand in range(len(data.volume)):
        origin, node = data.origin[demand], data.destination[demand]
        arc = back.first[node]
        depth = 0 if distance[origin, node] < np.inf else -1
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
            elif distance[origin, back.head[arc]] + weight[back.link[arc]] == distance[origin, node]:
                trail[depth], node = arc, back.head[arc]
                depth, arc = depth + 1, back.first[node]
            else:
                arc += 1
        first[demand + 1] = paths
    return complete


@entry_point
def backtrack(data: Data, types: Ints, listed: Listed, steps: int) -> int:
    """Choose among the listed paths by backtracking, the demand with the fewest paths that fit first."""
    first, start, links, taken, _ = listed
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
