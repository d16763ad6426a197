"""The routes that demands take when no link is full."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Mapping

import numpy as np
from scipy.sparse import csgraph, csr_array

from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.problems.energy.instance import Instance

Route = dict[int, float]
"""The share of a demand on each arc. It is empty where there is no way through."""

NextHops = Mapping[int, Mapping[int, float]]
"""For one destination: how each node divides what it forwards among its arcs."""


def shortest_routes(instance: Instance, awake: Flags) -> list[Route]:
    """Equal shares among next hops for ecmp; else, of the shortest paths, the one that draws least power."""
    arcs = instance.arcs
    entering = defaultdict(list)
    for arc in np.flatnonzero(awake[arcs.link]).tolist():
        link = arcs.link[arc]
        step = (arc, int(arcs.tail[arc]), int(instance.weight[link]), float(instance.per_unit[link]))
        entering[int(arcs.head[arc])].append(step)

    routes: list[Route] = [{}] * len(instance.volume)
    for target in np.unique(instance.target).tolist():
        label, hops, queue = {target: (0, 0.0)}, dict[int, list[int]](), [(0, 0.0, target)]
        while queue:
            length, power, node = heapq.heappop(queue)
            if (length, power) > label[node]:
                continue
            for arc, tail, weight, per_unit in entering[node]:
                offered = (length + weight, power + per_unit)
                if instance.params.routing == "ecmp" and tail in label and offered[0] == label[tail][0]:
                    hops[tail].append(arc)
                elif tail not in label or offered < label[tail]:
                    label[tail], hops[tail] = offered, [arc]
                    heapq.heappush(queue, (*offered, tail))
        demands = np.flatnonzero(instance.target == target).tolist()
        split = {node: dict.fromkeys(out, 1 / len(out)) for node, out in hops.items()}
        for demand, route in zip(demands, follow(instance, split, demands), strict=True):
            routes[demand] = route
    return routes


def follow(instance: Instance, hops: NextHops, demands: Iterable[int]) -> list[Route]:
    """The routes of these demands, which share a destination, along next hops that form no cycle."""
    sources = instance.source[list(demands)].tolist()
    onward: dict[int, Route] = {}
    waiting = sources.copy()
    while waiting:
        node = waiting.pop()
        if node in onward:
            continue
        steps = [(arc, share, int(instance.arcs.head[arc])) for arc, share in hops.get(node, {}).items()]
        if unknown := [head for _, _, head in steps if head not in onward]:
            waiting += [node, *unknown]
            continue
        route = onward[node] = {}
        for arc, share, head in steps:
            route[arc] = share
            for later, part in onward[head].items():
                route[later] = route.get(later, 0.0) + share * part
    return [onward[source] for source in sources]


def loads_of(instance: Instance, routes: list[Route]) -> Floats:
    """The traffic on each arc."""
    load = [0.0] * len(instance.arcs.link)
    for volume, route in zip(instance.volume.tolist(), routes, strict=True):
        for arc, share in route.items():
            load[arc] += volume * share
    return np.array(load)


def digraph(nodes: int, tail: Ints, head: Ints, length: Floats) -> csr_array:
    """For SciPy: without the arcs of infinite length, and with only the shortest of parallel ones."""
    order = np.flatnonzero(np.isfinite(length))
    order = order[np.argsort(length[order], kind="stable")]
    order = order[np.unique(tail[order] * nodes + head[order], return_index=True)[1]]
    first = np.searchsorted(tail[order], np.arange(nodes + 1))
    return csr_array(
        (length[order], head[order].astype(np.int32), first.astype(np.int32)), shape=(nodes, nodes)
    )


def distances(instance: Instance, length: Floats) -> Floats:
    """To each sink (row) from each node, for these lengths of the arcs."""
    if not len(instance.sinks):
        return np.zeros((0, instance.nodes))
    backwards = digraph(instance.nodes, instance.arcs.head, instance.arcs.tail, length)
    return np.asarray(csgraph.dijkstra(backwards, indices=instance.sinks))


def ecmp_loads(instance: Instance, length: Floats, distance: Floats, traffic: Floats) -> Floats:
    """The load on each arc, without the routes: all traffic moves on by one hop at a time."""
    arcs, onward = instance.arcs, distance[:, instance.arcs.head] + length
    sink, arc = np.nonzero((onward == distance[:, arcs.tail]) & np.isfinite(onward))
    here, there = sink * instance.nodes + arcs.tail[arc], sink * instance.nodes + arcs.head[arc]
    share, total = 1 / np.bincount(here)[here], np.zeros(len(arc))
    moving = traffic.ravel()[here] * share
    while moving.any():
        total += moving
        moving = np.bincount(there, moving, traffic.size)[here] * share
    return np.bincount(arc, total, len(length)).astype(np.float64)
