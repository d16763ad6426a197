"""What carriers do on a set of open links, from the definition. The methods use none of this."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from netwright_solvers.core.tables import Flags, Floats
from netwright_solvers.problems.hazmat.instance import Instance

Paths = dict[int, list[int]]
"""The links of each shipment's path in order, by demand row."""


@dataclass(frozen=True)
class Choices:
    """The shortest paths under each tie rule, and the shipments that have none."""

    best: Paths
    worst: Paths
    stranded: list[int]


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

    def choices(self) -> Choices:
        instance, found = self._instance, Choices({}, {}, [])
        graph = self._graph(instance.length.astype(np.float64))
        entering = self._entering()
        risks = instance.risk.tolist()
        for origin, material, rows in self._by_origin():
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
        found.stranded.sort()
        return found

    def least_risk(self) -> float:
        """The risk if every shipment took its safest path, however long."""
        instance, total = self._instance, 0.0
        graphs = [self._graph(risk) for risk in instance.risk]
        for origin, material, rows in self._by_origin():
            risk = dijkstra(graphs[material], indices=origin)
            total += float(instance.volume[rows] @ risk[instance.network.demands.target[rows]])
        return total

    def reached_from(self, node: int) -> Flags:
        distance = dijkstra(self._graph(np.ones(len(self._instance.length))), indices=self._exit[node])
        reached: Flags = np.isfinite(distance).reshape(2, -1).any(axis=0)
        return reached

    def _by_origin(self) -> Iterator[tuple[int, int, list[int]]]:
        instance, groups = self._instance, defaultdict(list)
        for row in instance.shipments.tolist():
            origin = self._exit[instance.network.demands.source[row]]
            groups[int(origin), int(instance.material[row])].append(row)
        return ((origin, material, rows) for (origin, material), rows in groups.items())

    def _graph(self, weight: Floats) -> Any:
        """Of parallel links, the lightest."""
        order = np.argsort(weight[self._link], kind="stable")
        kept = order[np.unique((self._tail * self._nodes + self._head)[order], return_index=True)[1]]
        ends = self._tail[kept].astype(np.int32), self._head[kept].astype(np.int32)
        return csr_array((weight[self._link[kept]], ends), shape=(self._nodes, self._nodes))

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
