"""What carriers do on a set of open links, from the definition: the follower's problem."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.problems.hazmat.instance import Instance

Paths = dict[int, list[int]]
"""The links of each shipment's path in order, by demand row."""

UNLIMITED = 2**53
"""No path is so long."""

ROUNDING = 1 + 1e-9
"""A sum of risks may be so much above a ceiling that it meets exactly."""


@dataclass(frozen=True)
class Choices:
    """The shortest paths under each tie rule, and the shipments that have none."""

    best: Paths
    worst: Paths
    stranded: list[int]

    def taken(self, instance: Instance) -> Paths:
        return self.worst if instance.params.ties == "worst" else self.best


class Traffic:
    """What a choice of paths puts on each link, and costs each demand."""

    def __init__(self, instance: Instance, paths: Paths) -> None:
        links, demands = len(instance.length), len(instance.volume)
        row = np.array([row for row, path in paths.items() for _ in path], dtype=np.int64)
        link = np.array([link for path in paths.values() for link in path], dtype=np.int64)
        risk = instance.volume[row] * instance.risk[instance.material[row], link]

        def sums(index: Any, values: Any, size: int) -> Floats:
            return np.bincount(index, values, size).astype(np.float64)

        self.paths, self.risk = paths, math.fsum(risk)
        self.load = sums(link, instance.volume[row], links)
        self.link_risk, self.demand_risk = sums(link, risk, links), sums(row, risk, demands)
        self.length = sums(row, instance.length[link] // instance.grain, demands)
        """By demand, in whole `length_unit`s."""


def choices_under(instance: Instance, level: Ints) -> Choices:
    """Where each link is closed to the first `level` classes."""
    found = Choices({}, {}, [])
    for rank in np.unique(instance.rank[instance.shipments]).tolist():
        OpenRoads(instance, level <= rank).choose(
            instance.shipments[instance.rank[instance.shipments] == rank], found
        )
    found.stranded.sort()
    return found


def unregulated(instance: Instance) -> Traffic:
    return Traffic(instance, choices_under(instance, np.zeros_like(instance.length)).taken(instance))


def longest_allowed(instance: Instance, before: Traffic | None = None) -> Ints:
    """By demand, the most `instance.length` that `max_detour` allows. `before` is the unregulated traffic, if known."""
    if instance.params.max_detour is None:
        return np.full(len(instance.volume), UNLIMITED)
    factor, shortest = (
        1 + Fraction(repr(instance.params.max_detour)),
        (before or unregulated(instance)).length,
    )
    longest = ((int(factor * int(length)) + 1) * instance.grain - 1 for length in shortest)
    return np.array([min(UNLIMITED, length) for length in longest], dtype=np.int64)


def lightest_arcs(nodes: int, tail: Ints, head: Ints, weight: Any) -> Any:
    """A graph for SciPy, which would add parallel arcs up."""
    order = np.argsort(weight, kind="stable")
    kept = order[np.unique((tail * nodes + head)[order], return_index=True)[1]]
    ends = tail[kept].astype(np.int32), head[kept].astype(np.int32)
    return csr_array((weight[kept].astype(np.float64), ends), shape=(nodes, nodes))


class OpenRoads:
    """A node that may not be passed through is left from a copy of it that nothing enters."""

    def __init__(self, instance: Instance, is_open: Flags) -> None:
        links, nodes = instance.network.links, len(instance.network.nodes)
        ahead, back = np.flatnonzero(is_open), np.flatnonzero(is_open & ~links.directed)
        self._instance, self._nodes = instance, 2 * nodes
        self._exit = np.arange(nodes) + nodes * ~instance.through
        self._link = np.concatenate([ahead, back])
        self._tail = self._exit[np.concatenate([links.source[ahead], links.target[back]])]
        self._head = np.concatenate([links.target[ahead], links.source[back]])

    def choose(self, shipments: Ints, found: Choices) -> None:
        """Add these shipments' choices. Where length and risk both tie, the order of the links decides."""
        instance = self._instance
        graph = self._graph(instance.length.astype(np.float64))
        entering = self._entering()
        risks = instance.risk.tolist()
        for origin, material, rows in self._by_origin(shipments):
            distance = dijkstra(graph, indices=origin)
            targets = {row: int(instance.network.demands.target[row]) for row in rows}
            found.stranded.extend(row for row in rows if np.isinf(distance[targets[row]]))
            targets = {row: node for row, node in targets.items() if np.isfinite(distance[node])}
            steps = _last_steps(entering, distance, list(targets.values()))
            for paths, pick in ((found.best, min), (found.worst, max)):
                label = {origin: (0.0, -1, -1)}
                for node, options in steps:
                    label[node] = pick((label[tail][0] + risks[material][e], e, tail) for tail, e in options)
                paths.update({row: _trace(label, node) for row, node in targets.items()})

    def least_risk(self) -> float:
        """The risk if every shipment took its safest path, however long."""
        instance, total = self._instance, 0.0
        graphs = [self._graph(risk) for risk in instance.risk]
        for origin, material, rows in self._by_origin(instance.shipments):
            risk = dijkstra(graphs[material], indices=origin)
            total += float(instance.volume[rows] @ risk[instance.network.demands.target[rows]])
        return total

    def reached_from(self, node: int) -> Flags:
        distance = dijkstra(self._graph(np.ones(len(self._instance.length))), indices=self._exit[node])
        reached: Flags = np.isfinite(distance).reshape(2, -1).any(axis=0)
        return reached

    def _by_origin(self, shipments: Ints) -> Iterator[tuple[int, int, list[int]]]:
        instance, groups = self._instance, defaultdict(list)
        for row in shipments.tolist():
            origin = self._exit[instance.network.demands.source[row]]
            groups[int(origin), int(instance.material[row])].append(row)
        return ((origin, material, rows) for (origin, material), rows in groups.items())

    def _graph(self, weight: Floats) -> Any:
        return lightest_arcs(self._nodes, self._tail, self._head, weight[self._link])

    def _entering(self) -> dict[int, list[tuple[int, int, int]]]:
        entering = defaultdict(list)
        columns = self._head, self._tail, self._link, self._instance.length[self._link]
        for head, tail, link, length in zip(*(column.tolist() for column in columns), strict=True):
            entering[head].append((tail, link, length))
        return entering


def _last_steps(
    entering: dict[int, list[tuple[int, int, int]]], distance: Floats, targets: list[int]
) -> list[tuple[int, list[tuple[int, int]]]]:
    """Each node on a shortest path to a target, nearest first, with the (node, link) that can come before it."""
    steps: dict[int, list[tuple[int, int]]] = {}
    waiting, far = list(targets), distance.item
    while waiting:
        node = waiting.pop()
        if node not in steps and (here := far(node)):
            steps[node] = [
                (tail, link) for tail, link, length in entering[node] if far(tail) + length == here
            ]
            waiting += [tail for tail, _ in steps[node]]
    return sorted(steps.items(), key=lambda step: far(step[0]))


def _trace(label: dict[int, tuple[float, int, int]], node: int) -> list[int]:
    path = []
    while label[node][1] >= 0:
        _, link, node = label[node]
        path.append(link)
    return path[::-1]
