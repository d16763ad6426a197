"""The four models of Sun, Zhao and Chen. Without `tree`, M2 to M4 only ask that the flows contain their tree."""

from collections.abc import Callable, Iterator

import numpy as np

from netwright_solvers.core.tables import Flags, Floats
from netwright_solvers.engines.linear import Constraints, Linear, Model, Separator
from netwright_solvers.engines.mip import Mip, solve_mip
from netwright_solvers.engines.spanning import components
from netwright_solvers.problems.supply.graph import graph_of
from netwright_solvers.problems.supply.infeasibility import no_tree
from netwright_solvers.problems.supply.instance import Instance
from netwright_solvers.runtime.search import Search


def connectivity_cuts(instance: Instance, search: Search) -> None:
    """M1 (3). Flows stay whole: without 3c the model is still not totally unimodular."""
    search.refuse({"tree": instance.tree})
    model = _Model(search)
    model.solve(model.for_each_island(model.flows + model.graph.pinned, model.leave_the_island))


def subtour(instance: Instance, search: Search) -> None:
    """M2 (4)."""
    model = _Model(search)
    model.solve(model.for_each_island(model.choose_tree_links(), model.close_no_subtour))


def cutset(instance: Instance, search: Search) -> None:
    """M3 (5)."""
    model = _Model(search)
    model.solve(model.for_each_island(model.choose_tree_links(), model.leave_the_island))


def martin(instance: Instance, search: Search) -> None:
    """M4 (6)."""
    model = _Model(search)
    chosen = model.choose_tree_links()
    for root in range(instance.nodes):
        if not search.over:
            model.point_towards(root, chosen)
    model.solve(None)


class _Model:
    """Whole flows that feed each site at the least cost (3a, 3b, 3d)."""

    def __init__(self, search: Search) -> None:
        self.graph, self.search, self.model = search.once(graph_of), search, Model()
        graph, nodes = self.graph, self.graph.nodes
        self.flows = self.model.integers(len(graph.cost), upper=graph.most)
        self.model.add(
            self.flows.sum_by(graph.source, nodes) + self.flows.sum_by(graph.target, nodes) >= graph.need
        )
        self.model.minimise(graph.unit * (graph.pinned_cost + graph.cost @ self.flows))

    def choose_tree_links(self) -> Linear:
        """n − 1 links, the only ones with flow (4b, 4d). Each must have some, which the paper's models leave out."""
        graph, tree = self.graph, self.graph.instance.tree
        chosen = self.model.binaries(len(graph.cost), lower=graph.pinned & tree)
        self.model.add(chosen.sum() == max(0, graph.nodes - 1), self.flows >= ~graph.pinned * chosen)
        if tree:
            self.model.add(self.flows <= graph.most * chosen)
        return chosen

    def close_no_subtour(self, links: Linear, island: Flags) -> Constraints:
        """4c."""
        return links[island[self.graph.source] & island[self.graph.target]].sum() <= int(island.sum()) - 1

    def leave_the_island(self, links: Linear, island: Flags) -> Constraints:
        """3c and 5c."""
        return links[island[self.graph.source] != island[self.graph.target]].sum() >= 1

    def point_towards(self, root: int, chosen: Linear) -> None:
        """Each chosen link has the root on one side (6c), and every other node has one link towards it (6d)."""
        graph, others = self.graph, np.arange(self.graph.nodes) != root
        ahead, back = (
            self.model.binaries(len(chosen), upper=tail != root) for tail in (graph.source, graph.target)
        )
        leaving = ahead.sum_by(graph.source, graph.nodes) + back.sum_by(graph.target, graph.nodes)
        self.model.add(ahead + back == chosen, leaving[others] == 1)

    def for_each_island(self, links: Linear, cut: Callable[[Linear, Flags], Constraints]) -> Separator:
        def cuts(values: Floats) -> Iterator[Constraints]:
            used = links.at(values) > 0.5
            part = components(self.graph.nodes, self.graph.source[used], self.graph.target[used])
            for island in np.unique(part) if part.any() else ():
                yield cut(links, part == island)

        return cuts

    def solve(self, lazy: Separator | None) -> None:
        def found(values: Floats) -> None:
            self.graph.offer(self.search, self.flows.at(values).astype(np.int64))

        mip = Mip(model=self.model, backend="scip" if lazy else "highs", lazy=lazy, found=found)
        if solve_mip(mip, self.search, bounded=self.search.prove).infeasible:
            raise no_tree(self.graph.instance)
