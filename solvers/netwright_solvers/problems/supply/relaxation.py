"""A model of some of the links whose bound holds for all of them.

Each link that is left out is cut in two, and its halves are priced so that together they cost no more than it does.
A node's halves are then one *stub*, which can feed that node and stand in for links of the spanning tree. Every plan
is a solution of this model at no greater cost, and a solution that uses no stub is a plan.
"""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from ortools.math_opt.python import mathopt
from scipy.cluster.hierarchy import DisjointSet

from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.engines.spanning import components, cycles
from netwright_solvers.engines.terms import Values
from netwright_solvers.problems.supply.graph import Graph

LARGEST_CLUSTER = 500
"""Larger sets get their subtour rows only when a solution breaks them, as such rows are long."""


def _stub_costs(graph: Graph, peak: Floats, left_out: Flags) -> Floats:
    """From 0 up, and no two together above the cost of a link that is left out between them."""
    cost = np.full(graph.nodes, np.inf)
    for end, other in ((graph.source, graph.target), (graph.target, graph.source)):
        half = ((graph.cost + peak[end] - peak[other]) / 2).clip(0, graph.cost)
        np.minimum.at(cost, end[left_out], half[left_out])
    return cost


class Relaxation:
    """`joins` marks a spanning tree among the links with flow; without `tree` other links may have flow too."""

    def __init__(self, graph: Graph, prices: Floats, peak: Floats, kept: Flags) -> None:
        """`prices` pick the first subtour rows, and `peak` tells where to cut each link in two."""
        self.graph, self.links, self.model = graph, np.flatnonzero(kept), mathopt.Model()
        self.source, self.target = graph.source[self.links], graph.target[self.links]
        self.joins = [self.model.add_binary_variable() for _ in self.links]
        self.flows: list[Any] = []
        self.amounts: dict[int, list[mathopt.Variable]] = {}
        """For each free link, the variables that make up its flow, in the order in which they fill."""
        self.fed: list[list[Any]] = [[] for _ in range(graph.nodes)]
        for join, link, most in zip(self.joins, self.links.tolist(), graph.most[kept].tolist(), strict=True):
            self.flows.append(self._flow(join, link, most))

        stub_cost = _stub_costs(graph, peak, ~kept)
        self.stubs = {
            node: self.model.add_variable(lb=0, is_integer=not graph.instance.tree)
            for node in np.flatnonzero(np.isfinite(stub_cost)).tolist()
        }
        self.halves = self.model.add_variable(lb=0)
        self._feed_each_site()
        self._count_the_tree()
        self.model.minimize(
            graph.pinned_cost
            + mathopt.fast_sum(
                cost * flow for cost, flow in zip(graph.cost[kept].tolist(), self.flows, strict=True)
            )
            + mathopt.fast_sum(float(stub_cost[node]) * stub for node, stub in self.stubs.items())
        )
        for nodes in self._clusters(graph.reduced(prices)[kept]):
            self.add(self.no_subtour(nodes))

    def _flow(self, join: mathopt.Variable, link: int, most: int) -> Any:
        graph, model = self.graph, self.model
        small, large = sorted((graph.source[link], graph.target[link]), key=graph.need.__getitem__)
        if graph.pinned[link]:
            join.lower_bound = float(graph.instance.tree)
            return 0 * join
        if not graph.instance.tree:
            flow = shared = model.add_integer_variable(lb=0, ub=most)
            model.add_linear_constraint(flow >= join)
            self.amounts[link] = [flow]
        else:
            # Flow beyond the smaller need feeds only the other end. On a tree the best flows are whole anyway.
            both = max(1, int(graph.need[small]))
            self.amounts[link] = [join, self._up_to(both - 1, join), self._up_to(most - both, join)]
            shared, flow = mathopt.fast_sum(self.amounts[link][:2]), mathopt.fast_sum(self.amounts[link])
        self.fed[small].append(shared)
        self.fed[large].append(flow)
        return flow

    def _up_to(self, most: int, join: mathopt.Variable) -> mathopt.Variable:
        amount = self.model.add_variable(lb=0, ub=most)
        self.model.add_linear_constraint(amount <= most * join)
        return amount

    def _feed_each_site(self) -> None:
        for node, need in enumerate(self.graph.need.tolist()):
            if need:
                self.model.add_linear_constraint(
                    mathopt.fast_sum(self.fed[node]) + self.stubs.get(node, 0) >= need
                )

    def _count_the_tree(self) -> None:
        """Each link of the tree that is left out puts a unit on two stubs, and no stub pairs with itself."""
        missing = self.graph.nodes - 1 - mathopt.fast_sum(self.joins)
        self.add(
            [missing >= 0, self.halves == mathopt.fast_sum(self.stubs.values()), self.halves >= 2 * missing]
        )
        self.add(2 * stub <= self.halves for stub in self.stubs.values())

    def _clusters(self, weight: Floats) -> Iterator[list[int]]:
        """The sets that Kruskal's method forms. Their subtour rows alone give Lagrange's bound."""
        sets = DisjointSet(range(self.graph.nodes))
        for link in np.argsort(weight, kind="stable").tolist():
            a = int(self.source[link])
            if sets.merge(a, int(self.target[link])) and 2 < sets.subset_size(a) < min(
                self.graph.nodes, LARGEST_CLUSTER
            ):
                yield sorted(sets.subset(a))

    def add(self, rows: Iterable[Any]) -> None:
        for row in rows:
            self.model.add_linear_constraint(row)

    def no_subtour(self, nodes: list[int] | Ints) -> Iterator[Any]:
        inside = np.flatnonzero(np.isin(self.source, nodes) & np.isin(self.target, nodes))
        if len(inside) >= len(nodes):
            yield mathopt.fast_sum(self.joins[link] for link in inside) <= len(nodes) - 1

    def broken_by(self, values: Values) -> Iterator[Any]:
        """The rows that cut off each cycle and each island of a whole-number solution."""
        joined = np.array([values[join] > 0.5 for join in self.joins], dtype=np.bool_)
        ends = self.graph.nodes, self.source[joined], self.target[joined]
        part = components(*ends)
        for ring in cycles(*ends, np.zeros(joined.sum())):
            yield from self.no_subtour(np.union1d(ends[1][ring], ends[2][ring]))
            yield from self.no_subtour(np.flatnonzero(part == part[ends[1][ring[0]]]))

    def flow_of(self, values: Values) -> Floats:
        flow = np.zeros(len(self.graph.cost))
        flow[self.links] = [mathopt.evaluate_expression(amount, values) for amount in self.flows]
        return flow.round()

    def values_of(self, flow: Ints) -> Values:
        """A plan as a solution."""
        values = dict.fromkeys(self.model.variables(), 0.0)
        for link, amounts in self.amounts.items():
            left = float(flow[link])
            for amount in amounts:
                values[amount] = min(left, amount.upper_bound)
                left -= values[amount]
        tree = np.isin(self.links, self.graph.lightest_tree(-flow.astype(np.float64)))
        return values | dict(zip(self.joins, tree.astype(np.float64).tolist(), strict=True))

    def stubs_in(self, values: Values) -> list[int]:
        return [node for node, stub in self.stubs.items() if values[stub] > 1e-6]
