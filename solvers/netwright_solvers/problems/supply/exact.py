"""The method `auto`: quick plans, then a relaxation that takes in links until its best solution is a plan."""

import numpy as np
from ortools.math_opt.python import mathopt

from netwright_solvers.core.tables import Flags, Floats
from netwright_solvers.engines.terms import Values, solve_mip
from netwright_solvers.problems.supply.graph import Graph, graph_of
from netwright_solvers.problems.supply.heuristic import complete, improve, quick_plans
from netwright_solvers.problems.supply.infeasibility import no_tree
from netwright_solvers.problems.supply.instance import Instance
from netwright_solvers.problems.supply.prices import best_at_each_node
from netwright_solvers.problems.supply.relaxation import Relaxation
from netwright_solvers.runtime.search import Search

MARGIN = 1.2
"""Links are kept that are up to this much dearer, at reduced costs, than the dearest of the lightest tree."""


def solve(instance: Instance, search: Search, *, neighbours: int = 20) -> None:
    graph = graph_of(instance)
    prices = quick_plans(graph, search)
    if search.over:
        return
    # A stub must look dear at every price that the search may come by, or it will stand in for real links.
    peak = np.maximum(prices, improve(graph, search, prices))
    reduced, at_peak = graph.reduced(prices), graph.reduced(peak)
    tree = graph.lightest_tree(reduced)
    kept = (at_peak <= MARGIN * reduced[tree].max()) & best_at_each_node(graph, at_peak, neighbours)
    kept |= graph.pinned | best_at_each_node(graph, at_peak, neighbours // 5)
    kept[tree] = True
    while not search.over and (stubs := _solve_relaxation(graph, search, prices, peak, kept)):
        kept |= best_at_each_node(graph, np.where(kept, np.inf, at_peak), 2)
        for node in stubs:
            own = np.flatnonzero(~kept & ((graph.source == node) | (graph.target == node)))
            kept[own[np.argsort(at_peak[own], kind="stable")[:neighbours]]] = True


def _solve_relaxation(graph: Graph, search: Search, prices: Floats, peak: Floats, kept: Flags) -> list[int]:
    """Gives the nodes whose stubs its best solution uses."""
    best = graph.flow_in(search.decisions) if search.decisions else None
    relaxation = Relaxation(graph, prices, peak, kept if best is None else kept | (best > 0))

    def found(values: Values) -> None:
        flow = relaxation.flow_of(values)
        if graph.offer(search, flow.astype(np.int64)) == np.inf:
            complete(graph, search, flow, prices)

    outcome = solve_mip(
        relaxation.model,
        search,
        found=found,
        lazy=relaxation.broken_by,
        unit=graph.unit,
        hint=None if best is None else relaxation.values_of(best),
        cuts=mathopt.Emphasis.OFF,  # Here SCIP's own cuts and heuristics cost ten times what they save.
        heuristics=mathopt.Emphasis.OFF,
    )
    if outcome.infeasible and best is None:
        raise no_tree(graph.instance)
    return [] if outcome.values is None else relaxation.stubs_in(outcome.values)
