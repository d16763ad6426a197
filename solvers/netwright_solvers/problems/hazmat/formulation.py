"""The design problem without its shortest-path conditions (Bouras 3.1), which the published methods extend."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from ortools.math_opt.python import mathopt

from netwright_solvers.core.tables import Flags
from netwright_solvers.engines.paths import FAR, shortest_paths
from netwright_solvers.engines.terms import Values
from netwright_solvers.problems.hazmat.graph import CLOSED, OPEN, roads_of
from netwright_solvers.problems.hazmat.instance import Instance
from netwright_solvers.problems.hazmat.plans import Plans
from netwright_solvers.runtime.search import Search


class Detour(NamedTuple):
    """The arcs of a path that the model gave shipment k, and of a shorter open one."""

    k: int
    taken: list[int]
    shortest: list[int]
    slight: bool
    """They differ by so little that a solver's tolerance would let a big-M row pass."""


class Design:
    """`y[link]` says that a link is open, and `x[k][arc]` that shipment k takes an arc."""

    def __init__(self, instance: Instance, search: Search) -> None:
        search.refuse({"ties=worst": instance.params.ties == "worst"})
        self.search, self.roads = search, roads_of(instance, merge=False)
        roads, arcs = self.roads, self.roads.out
        self._plans = Plans(instance, roads, search)
        self.tail, self.head, self._link = arcs.tail.tolist(), arcs.head.tolist(), arcs.link.tolist()
        self.arcs_of_link: dict[int, list[int]] = defaultdict(list)
        for arc, link in enumerate(self._link):
            self.arcs_of_link[link].append(arc)

        length = 100 * roads.length[arcs.link] / roads.length.max(initial=1)
        longest_out = np.zeros(len(arcs.first) - 1)
        np.maximum.at(longest_out, arcs.tail, length)
        self.length: list[float] = length.tolist()
        self.big = float(longest_out.sum())
        """No path is longer. The thesis takes off the shortest arc, which is too little on one-way links."""
        self.unit = (self._plans.least or 1.0) / 1e5

        self.model = mathopt.Model()
        self.y = [
            self.model.add_integer_variable(lb=pin == OPEN, ub=pin != CLOSED) for pin in roads.pins.tolist()
        ]
        self.x: list[list[mathopt.Variable]] = []
        for variable, cost in zip(self.y, roads.fixed_cost.tolist(), strict=True):
            self._charge(variable, cost)
        for k in range(len(roads.source)):
            if search.over:
                return
            self.x.append([self.model.add_binary_variable() for _ in self.tail])
            self._route_shipment(k)
            self._use_only_open_links(k)
        if roads.max_closed < len(self.y):
            self.model.add_linear_constraint(mathopt.fast_sum(self.y) >= len(self.y) - roads.max_closed)
        if instance.params.equal_lengths:
            self._equate_twin_shipments()

    def _charge(self, variable: mathopt.Variable, cost: float) -> None:
        """A cost far above that of a known plan is capped, which changes no optimum and spares the solver."""
        self.model.objective.set_linear_coefficient(variable, min(cost / self.unit, 1e9))

    def _route_shipment(self, k: int) -> None:
        """3.1d, and the shipment's part of the objective 3.1a."""
        roads = self.roads
        supply = np.zeros(len(roads.out.first) - 1)
        supply[roads.source[k]], supply[roads.target[k]] = 1, -1
        balance = [self.model.add_linear_constraint(lb=b, ub=b) for b in supply.tolist()]
        costs = (roads.volume[k] * roads.risk[roads.material[k], roads.out.link]).tolist()
        for variable, tail, head, cost in zip(self.x[k], self.tail, self.head, costs, strict=True):
            balance[tail].set_coefficient(variable, 1)
            balance[head].set_coefficient(variable, -1)
            self._charge(variable, cost)

    def _use_only_open_links(self, k: int) -> None:
        """3.1e."""
        for link, arcs in self.arcs_of_link.items():
            row = self.model.add_linear_constraint(ub=0)
            row.set_coefficient(self.y[link], -1)
            for arc in arcs:
                row.set_coefficient(self.x[k][arc], 1)

    def _equate_twin_shipments(self) -> None:
        """3.10: shipments with the same ends travel equally far."""
        first: dict[tuple[int, int], int] = {}
        for k, ends in enumerate(zip(self.roads.source.tolist(), self.roads.target.tolist(), strict=True)):
            if first.setdefault(ends, k) != k:
                self.model.add_linear_constraint(self.distance(k) == self.distance(first[ends]))

    def potentials(self, k: int) -> list[mathopt.Variable]:
        """3.4c and 3.4d: each node's distance to the shipment's target."""
        nodes, target = len(self.roads.out.first) - 1, self.roads.target[k]
        return [self.model.add_variable(lb=0, ub=0 if v == target else self.big) for v in range(nodes)]

    def crossing(self, k: int, link: int) -> Any:
        return self.taken_among(k, self.arcs_of_link[link])

    def taken_among(self, k: int, arcs: list[int]) -> Any:
        return mathopt.fast_sum(self.x[k][arc] for arc in arcs)

    def open_among(self, arcs: list[int]) -> Any:
        return mathopt.fast_sum(self.y[self._link[arc]] for arc in arcs)

    def distance(self, k: int) -> Any:
        return mathopt.fast_sum(length * x for length, x in zip(self.length, self.x[k], strict=True))

    def exact_length(self, arcs: list[int]) -> int:
        return int(self.roads.length[self.roads.out.link[arcs]].sum())

    def offer(self, values: Values) -> None:
        self._plans.offer(self._open_in(values))

    def detours(self, values: Values) -> Iterator[Detour]:
        """The separation problem: the shipments whose path is not a shortest open one."""
        is_open = self._open_in(values)
        for k, x in enumerate(self.x):
            flow = np.array([values[variable] > 0.5 for variable in x], dtype=np.bool_)
            taken, shortest = self._shortest(k, flow), self._shortest(k, is_open[self.roads.out.link])
            if self.exact_length(taken) > self.exact_length(shortest):
                excess = sum(self.length[arc] for arc in taken) - sum(self.length[arc] for arc in shortest)
                yield Detour(k, taken, shortest, slight=excess < 1e-5 * self.big)

    def _open_in(self, values: Values) -> Flags:
        return np.array([values[variable] > 0.5 for variable in self.y], dtype=np.bool_)

    def _shortest(self, k: int, usable: Flags) -> list[int]:
        """The shipment's shortest path over these arcs."""
        roads, path = self.roads, []
        by_arc = roads.out._replace(link=np.arange(len(usable)))
        via = shortest_paths(by_arc, roads.length[roads.out.link], usable, roads.source[k], FAR)[1]
        node = roads.target[k]
        while via[node] >= 0:
            path.append(int(via[node]))
            node = self.tail[via[node]]
        return path[::-1]
