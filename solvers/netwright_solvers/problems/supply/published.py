"""The four models of Sun, Zhao and Chen. Without `tree`, M2 to M4 only ask that the flows contain their tree."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from ortools.math_opt.python import mathopt

from netwright_solvers.core.tables import Flags
from netwright_solvers.engines.spanning import components
from netwright_solvers.engines.terms import Cuts, Values, solve_mip
from netwright_solvers.problems.supply.graph import graph_of
from netwright_solvers.problems.supply.infeasibility import no_tree
from netwright_solvers.problems.supply.instance import Instance
from netwright_solvers.runtime.search import Search


def connectivity_cuts(instance: Instance, search: Search) -> None:
    """M1 (3). Flows stay whole: without 3c the model is still not totally unimodular."""
    search.refuse({"tree": instance.tree})
    model = _Model(instance, search)
    present = [flow + int(pinned) for flow, pinned in zip(model.flows, model.graph.pinned, strict=True)]
    model.solve(model.for_each_island(present, model.leave_the_island))


def subtour(instance: Instance, search: Search) -> None:
    """M2 (4)."""
    model = _Model(instance, search)
    model.solve(model.for_each_island(model.choose_tree_links(), model.close_no_subtour))


def cutset(instance: Instance, search: Search) -> None:
    """M3 (5)."""
    model = _Model(instance, search)
    model.solve(model.for_each_island(model.choose_tree_links(), model.leave_the_island))


def martin(instance: Instance, search: Search) -> None:
    """M4 (6)."""
    model = _Model(instance, search)
    chosen = model.choose_tree_links()
    for root in range(instance.nodes):
        if not search.over:
            model.point_towards(root, chosen)
    model.solve(None)


class _Model:
    """Whole flows that feed each site at the least cost (3a, 3b, 3d)."""

    def __init__(self, instance: Instance, search: Search) -> None:
        self.graph, self.search, self.model = graph_of(instance), search, mathopt.Model()
        graph, self.add = self.graph, self.model.add_linear_constraint
        self.flows = [self.model.add_integer_variable(lb=0, ub=most) for most in graph.most.tolist()]
        for node, need in enumerate(graph.need.tolist()):
            self.add(_total(self.flows, (graph.source == node) | (graph.target == node)) >= need)
        spend = (cost * flow for cost, flow in zip(graph.cost.tolist(), self.flows, strict=True))
        self.model.minimize(graph.pinned_cost + mathopt.fast_sum(spend))

    def choose_tree_links(self) -> list[Any]:
        """n − 1 links, the only ones with flow (4b, 4d). Each must have some, which the paper's models leave out."""
        graph, tree = self.graph, self.graph.instance.tree
        chosen = [self.model.add_integer_variable(lb=int(tree and pinned), ub=1) for pinned in graph.pinned]
        self.add(mathopt.fast_sum(chosen) == max(0, graph.nodes - 1))
        for link in np.flatnonzero(~graph.pinned).tolist():
            self.add(self.flows[link] >= chosen[link])
            if tree:
                self.add(self.flows[link] <= self.flows[link].upper_bound * chosen[link])
        return chosen

    def close_no_subtour(self, links: list[Any], island: Flags) -> Any:
        """4c."""
        return _total(links, island[self.graph.source] & island[self.graph.target]) <= int(island.sum()) - 1

    def leave_the_island(self, links: list[Any], island: Flags) -> Any:
        """3c and 5c."""
        return _total(links, island[self.graph.source] != island[self.graph.target]) >= 1

    def point_towards(self, root: int, chosen: list[Any]) -> None:
        """Each chosen link has the root on one side (6c), and every other node has one link towards it (6d)."""
        towards: list[list[Any]] = [[] for _ in range(self.graph.nodes)]
        for a, b, link in zip(self.graph.source.tolist(), self.graph.target.tolist(), chosen, strict=True):
            if root in (a, b):
                towards[a + b - root].append(link)
            else:
                towards[a].append(self.model.add_binary_variable())
                towards[b].append(self.model.add_binary_variable())
                self.add(towards[a][-1] + towards[b][-1] == link)
        for node, links in enumerate(towards):
            if node != root:
                self.add(mathopt.fast_sum(links) == 1)

    def for_each_island(self, links: list[Any], rule: Callable[[list[Any], Flags], Any]) -> Cuts:
        def cuts(values: Values) -> Iterator[Any]:
            used = np.array(
                [mathopt.evaluate_expression(link, values) > 0.5 for link in links], dtype=np.bool_
            )
            part = components(self.graph.nodes, self.graph.source[used], self.graph.target[used])
            for island in np.unique(part) if part.any() else ():
                yield rule(links, part == island)

        return cuts

    def solve(self, lazy: Cuts | None) -> None:
        def found(values: Values) -> None:
            self.graph.offer(
                self.search, np.array([round(values[flow]) for flow in self.flows], dtype=np.int64)
            )

        if solve_mip(self.model, self.search, unit=self.graph.unit, lazy=lazy, found=found).infeasible:
            raise no_tree(self.graph.instance)


def _total(links: list[Any], which: Flags) -> Any:
    return mathopt.fast_sum(links[link] for link in np.flatnonzero(which).tolist())
