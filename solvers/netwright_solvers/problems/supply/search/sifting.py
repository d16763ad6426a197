"""Sifting: solve the model on the promising links, and take in more until the others cannot matter."""

from dataclasses import replace

import numpy as np

from netwright_solvers.core.tables import Flags, Floats
from netwright_solvers.engines.mip import solve_mip
from netwright_solvers.problems.supply.graph import Graph, graph_of
from netwright_solvers.problems.supply.infeasibility import no_tree
from netwright_solvers.problems.supply.instance import Instance
from netwright_solvers.problems.supply.model import SupplyModel
from netwright_solvers.problems.supply.search.duals import best_at_each_node, best_duals
from netwright_solvers.problems.supply.search.heuristic import complete, improve
from netwright_solvers.runtime.search import Search

MARGIN = 1.2
"""Links are kept that are up to this much dearer, at reduced costs, than the dearest of the lightest tree."""


def solve(instance: Instance, search: Search, *, neighbours: int = 20) -> None:
    graph, duals = search.once(graph_of), search.once(best_duals)
    # A stub must look dear at all the duals that the search may come by, or it will stand in for real links.
    peak = np.maximum(duals, improve(graph, search, duals))
    reduced, at_peak = graph.reduced(duals), graph.reduced(peak)
    tree = graph.lightest_tree(reduced)
    kept = (at_peak <= MARGIN * reduced[tree].max(initial=0)) & best_at_each_node(graph, at_peak, neighbours)
    kept |= graph.pinned | best_at_each_node(graph, at_peak, neighbours // 5)
    kept[tree] = True
    while not search.over and (stubs := _solve_relaxation(graph, search, duals, peak, kept)):
        kept |= best_at_each_node(graph, np.where(kept, np.inf, at_peak), 2)
        for node in stubs:
            own = np.flatnonzero(~kept & ((graph.source == node) | (graph.target == node)))
            kept[own[np.argsort(at_peak[own], kind="stable")[:neighbours]]] = True


def _solve_relaxation(graph: Graph, search: Search, duals: Floats, peak: Floats, kept: Flags) -> list[int]:
    """Gives the nodes whose stubs its best solution uses."""
    kept = kept | (graph.flow_in(search.decisions) > 0) if search.decisions else kept
    model = SupplyModel(graph, search, kept, _stub_costs(graph, peak, ~kept))
    # The subtour rows of these sets alone give the Lagrangian bound.
    model.model.add(model.no_subtours(model.clusters(np.argsort(graph.reduced(duals)[kept], kind="stable"))))

    def found(values: Floats) -> None:
        flow = model.flow_at(values).round()
        if graph.offer(search, flow.astype(np.int64)) == np.inf:
            complete(graph, search, flow, duals)

    cutoff = search.cutoff if search.decisions else None
    outcome = solve_mip(
        replace(model.formulation(), found=found), search, cutoff=cutoff, bounded=search.prove
    )
    if outcome.infeasible:
        raise no_tree(graph.instance)
    return [] if outcome.values is None else model.stub_nodes[model.stubs.at(outcome.values) > 1e-6].tolist()


def _stub_costs(graph: Graph, peak: Floats, left_out: Flags) -> Floats:
    """From 0 up, and no two together above the cost of a link that is left out between them."""
    cost = np.full(graph.nodes, np.inf)
    for end, other in ((graph.source, graph.target), (graph.target, graph.source)):
        half = ((graph.cost + peak[end] - peak[other]) / 2).clip(0, graph.cost)
        np.minimum.at(cost, end[left_out], half[left_out])
    return cost
