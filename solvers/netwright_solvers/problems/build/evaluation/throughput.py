"""Maximum flows and their cuts for the replay, by OR-Tools; the methods have their own."""

from dataclasses import dataclass

import numpy as np
from ortools.graph.python import max_flow, min_cost_flow

from netwright_solvers.core.errors import SolverError
from netwright_solvers.core.tables import Flags, Ints
from netwright_solvers.problems.build.graph import SINK, SOURCE, Graph


@dataclass(frozen=True, kw_only=True)
class Stage:
    """A run of periods with one network. `usable`, `carried` and `cut` are by arc."""

    first: int
    last: int
    flow: int
    usable: Flags
    carried: Ints
    cut: Flags


class Throughput:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._solver = max_flow.SimpleMaxFlow()
        self._arcs = self._solver.add_arcs_with_capacity(graph.tail, graph.head, graph.capacity)
        self._usable = np.ones(len(graph.tail), np.bool_)

    def flow(self, usable: Flags) -> int:
        for arc in np.flatnonzero(usable != self._usable).tolist():
            self._solver.set_arc_capacity(arc, int(self._graph.capacity[arc]) if usable[arc] else 0)
        self._usable = usable
        if (status := self._solver.solve(SOURCE, SINK)) != self._solver.OPTIMAL:
            raise SolverError(f"A maximum flow ended as {status.name}.")
        return int(self._solver.optimal_flow())

    def stage(self, first: int, last: int, usable: Flags) -> Stage:
        """Its cut is the minimum cut nearest to the sources."""
        flow, near = self.flow(usable), np.zeros(self._graph.nodes, np.bool_)
        near[self._solver.get_source_side_min_cut()] = True
        cut = usable & near[self._graph.tail] & ~near[self._graph.head]
        carried = self._solver.flows(self._arcs)
        return Stage(first=first, last=last, flow=flow, usable=usable, carried=carried, cut=cut)

    def direct(self, stage: Stage) -> Ints:
        """The stage's flow over the fewest links: a mere maximum flow may wander and go round in circles."""
        graph, solver = self._graph, min_cost_flow.SimpleMinCostFlow()
        capacity = np.minimum(graph.capacity, stage.flow) * stage.usable
        arcs = solver.add_arcs_with_capacity_and_unit_cost(
            graph.tail, graph.head, capacity, (graph.link >= 0).astype(np.int64)
        )
        solver.set_node_supply(SOURCE, stage.flow)
        solver.set_node_supply(SINK, -stage.flow)
        fits = stage.flow * len(arcs) < 2**62
        return solver.flows(arcs) if fits and solver.solve() == solver.OPTIMAL else stage.carried
