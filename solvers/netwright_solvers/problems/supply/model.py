"""Whole flows that feed every site, over links that contain a spanning tree (subtour elimination, added lazily).

The model may hold only some of the links. With `stub_cost` it is then still a relaxation of the whole problem: each
link that is left out is cut in two, and its halves together cost no more than it does. A node's halves are one
*stub*, which can feed that node and stand in for links of the tree. A solution that uses no stub is a plan.
"""

from collections.abc import Iterator

import numpy as np
from scipy.cluster.hierarchy import DisjointSet
from scipy.sparse import coo_array

from netwright_solvers.core.replay import Decisions
from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.engines.formulation import Choices, Formulation
from netwright_solvers.engines.linear import Constraints, Linear, Model
from netwright_solvers.engines.spanning import components, cycles
from netwright_solvers.problems.supply.graph import Graph, graph_of
from netwright_solvers.problems.supply.infeasibility import no_tree
from netwright_solvers.problems.supply.instance import Instance
from netwright_solvers.runtime.search import Search

LARGEST_CLUSTER = 500
"""Larger sets get their subtour rows only when a solution breaks them, as such rows are long."""


def nonzeros(instance: Instance) -> int:
    return 30 * len(instance.cost)


def first_plan(instance: Instance, search: Search) -> None:
    graph = search.once(graph_of)
    graph.offer(search, graph.topped_up(graph.cost))


def formulate(instance: Instance, search: Search) -> Formulation:
    first_plan(instance, search)
    graph = search.once(graph_of)
    return SupplyModel(graph, search, np.ones(len(graph.cost), np.bool_)).formulation()


class SupplyModel:
    """`joins` marks a spanning tree among the links with flow. Without `tree`, other links may have flow too."""

    def __init__(self, graph: Graph, search: Search, kept: Flags, stub_cost: Floats | None = None) -> None:
        self.graph, self.search, self.links, self.model = graph, search, np.flatnonzero(kept), Model()
        self.source, self.target, self.free = graph.source[kept], graph.target[kept], ~graph.pinned[kept]
        stub_cost = np.full(graph.nodes, np.inf) if stub_cost is None else stub_cost
        self.stub_nodes = np.flatnonzero(np.isfinite(stub_cost))
        self.stubs = (self.model.continuous if graph.instance.tree else self.model.integers)(
            len(self.stub_nodes)
        )
        self.joins = self.model.binaries(len(self.links), lower=~self.free & graph.instance.tree)
        self.flow, self.shared, self.used = (
            self._tree_flows() if graph.instance.tree else self._network_flows()
        )
        self.model.add(self._feed_each_site(), *self._count_the_tree())
        spend = graph.cost[kept] @ self.flow + stub_cost[self.stub_nodes] @ self.stubs
        self.model.minimise(graph.unit * (graph.pinned_cost + spend))

    def formulation(self) -> Formulation:
        rows = len(self.graph.instance.cost)
        return Formulation(
            model=self.model,
            found=self._offer,
            lazy=self._broken_subtours,
            cuts=self._fractional_subtours,
            options={"cuts": "off", "heuristics": "off"},  # Here SCIP's own cost ten times what they save.
            states={"link.used": self.used.sum_by(self.graph.row[self.links], rows)},
            choices=Choices(variables=self.joins, values=self._tree_of, node=self.source),
            explain=lambda: no_tree(self.graph.instance),
        )

    def _tree_flows(self) -> tuple[Linear, Linear, Linear]:
        """Flow beyond the smaller need feeds only the other end. On a tree the best flows are whole anyway."""
        need, model, size = self.graph.need, self.model, len(self.links)
        both = np.minimum(need[self.source], need[self.target]).clip(1) * self.free
        most = self.graph.most[self.links]
        to_both, to_one = model.continuous(size), model.continuous(size)
        model.add(to_both <= (both - self.free) * self.joins, to_one <= (most - both) * self.joins)
        shared = self.free * self.joins + to_both
        return shared + to_one, shared, self.joins

    def _network_flows(self) -> tuple[Linear, Linear, Linear]:
        """Only rules need to know which links have flow."""
        most, used = self.graph.most[self.links], self.joins
        flow = self.model.integers(len(self.links), upper=most)
        if self.search.limits:
            used = self.model.binaries(len(self.links), lower=~self.free)
            self.model.add(self.joins <= used, flow <= most * used)
        self.model.add(flow >= self.free * used)
        return flow, flow, used

    def _feed_each_site(self) -> Constraints:
        need, nodes = self.graph.need, self.graph.nodes
        ends = self.source, self.target
        small, large = np.where(need[self.source] <= need[self.target], ends, ends[::-1])
        fed = self.shared.sum_by(small, nodes) + self.flow.sum_by(large, nodes)
        return fed + self.stubs.sum_by(self.stub_nodes, nodes) >= need

    def _count_the_tree(self) -> list[Constraints]:
        """Each link of the tree that is left out puts a unit on two stubs, and no stub pairs with itself."""
        missing, halves = max(0, self.graph.nodes - 1) - self.joins.sum(), self.model.continuous(1)
        return [missing >= 0, halves == self.stubs.sum(), halves >= 2 * missing, 2 * self.stubs <= halves]

    def no_subtours(self, sets: list[Ints]) -> Constraints:
        """Among n nodes, a tree has at most n − 1 links."""
        sizes = np.array([len(nodes) for nodes in sets], np.int64)
        entries = np.repeat(np.arange(len(sets)), sizes), np.concatenate([sizes[:0], *sets])
        member = coo_array((np.ones(sizes.sum()), entries), shape=(len(sets), self.graph.nodes)).tocsc()
        return self.joins.combined(member[:, self.source] * member[:, self.target]) <= sizes - 1

    def clusters(self, order: Ints) -> list[Ints]:
        """The sets that Kruskal's algorithm forms from the links in this order."""
        sets, found = DisjointSet(range(self.graph.nodes)), []
        for a, b in zip(self.source[order].tolist(), self.target[order].tolist(), strict=True):
            if sets.merge(a, b) and sets.subset_size(a) < min(self.graph.nodes, LARGEST_CLUSTER):
                found.append(np.array(sorted(sets.subset(a))))
        return found

    def _broken_subtours(self, values: Floats) -> Iterator[Constraints]:
        """For each cycle of a whole-number solution, and the island that it is on."""
        joined = self.joins.at(values) > 0.5
        source, target = self.source[joined], self.target[joined]
        if rings := list(cycles(self.graph.nodes, source, target, np.zeros(len(source)))):
            part = components(self.graph.nodes, source, target)
            islands = np.unique([part[source[ring[0]]] for ring in rings])
            yield self.no_subtours([np.union1d(source[ring], target[ring]) for ring in rings])
            yield self.no_subtours([np.flatnonzero(part == island) for island in islands])

    def _fractional_subtours(self, values: Floats) -> Iterator[Constraints]:
        joins = self.joins.at(values)
        yield self.no_subtours(self.clusters(np.argsort(-joins, kind="stable")[: (joins > 1e-6).sum()]))

    def flow_at(self, values: Floats) -> Floats:
        flow = np.zeros(len(self.graph.cost))
        flow[self.links] = self.flow.at(values)
        return flow

    def _offer(self, values: Floats) -> None:
        self.graph.offer(self.search, self.graph.rounded(self.flow_at(values).round(5)))

    def _tree_of(self, plan: Decisions) -> Flags:
        return np.isin(self.links, self.graph.lightest_tree(-self.graph.flow_in(plan).astype(np.float64)))
