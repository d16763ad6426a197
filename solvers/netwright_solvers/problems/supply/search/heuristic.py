"""Good plans without proof: feed the sites by linear programme, break its cycles, and connect what is left."""

import numpy as np

from netwright_solvers.core.tables import Flags, Floats
from netwright_solvers.engines.spanning import cycles
from netwright_solvers.problems.supply.graph import Graph, graph_of
from netwright_solvers.problems.supply.instance import Instance
from netwright_solvers.problems.supply.search import equal_costs, kernel_search
from netwright_solvers.problems.supply.search.duals import (
    best_at_each_node,
    best_duals,
    bound,
    feed,
    first_duals,
)
from netwright_solvers.runtime.relaxation import Relaxation
from netwright_solvers.runtime.search import Search

LOOKAHEAD_WORK = 20_000
"""Nodes × the cycles that are broken by trying their links in turn, at five linear programmes each."""


def solve(instance: Instance, search: Search) -> None:
    relaxed = Relaxation(search, ["rules"]) if search.limits else search
    first_plans(relaxed.case.instance, relaxed)
    improve(relaxed.once(graph_of), relaxed, relaxed.once(best_duals))
    if not search.over:
        kernel_search.solve(instance, search, until_found=True)


def first_plans(instance: Instance, search: Search) -> None:
    """Offer the plans and prove the bounds that come quickly."""
    graph = search.once(graph_of)
    duals = first_duals(graph)
    search.prove(bound(graph, duals))
    if equal_costs.applies(graph):
        equal_costs.solve(graph, search)
    if not search.over:
        graph.offer(search, graph.topped_up(graph.cost))
    if search.over:
        return
    duals = search.once(best_duals)
    search.prove(bound(graph, duals))
    if search.start:
        complete(graph, search, graph.flow_in(search.start).astype(np.float64), duals)
    if graph.instance.tree:
        _break_cycles(graph, search, duals, lookaheads=0)
    elif feeding := feed(graph, _promising(graph, duals)):
        complete(graph, search, feeding.flow, duals)


def improve(graph: Graph, search: Search, duals: Floats) -> Floats:
    """Look for a better tree; gives the highest dual met at each node on the way."""
    return (
        _break_cycles(graph, search, duals, lookaheads=LOOKAHEAD_WORK // len(duals))
        if graph.instance.tree and not search.over
        else duals
    )


def complete(graph: Graph, search: Search, flow: Floats, duals: Floats) -> None:
    """Make a plan of any flows: keep a forest of the largest, join it up cheaply, and feed the sites anew."""
    tree = graph.lightest_tree(np.where(flow > 0, -flow, graph.reduced(duals).clip(0)))
    usable = np.zeros(len(flow), np.bool_) if graph.instance.tree else _promising(graph, duals) | (flow > 0)
    if feeding := feed(graph, usable, tree):
        graph.offer(search, graph.rounded(feeding.flow))


def _break_cycles(graph: Graph, search: Search, duals: Floats, *, lookaheads: int) -> Floats:
    """Forbid a link of each cycle until none is left: that with the least flow, or for the first `lookaheads`
    cycles that which the linear programme misses least."""
    usable, peak = _promising(graph, duals), duals
    feeding = feed(graph, usable)
    while feeding and not search.over:
        peak = np.maximum(peak, feeding.duals)
        search.spend(1e-3 + 4e-5 * graph.nodes * (5 if lookaheads else 1))
        used = np.flatnonzero((feeding.flow > 0) | graph.pinned)
        weight = np.where(graph.pinned, -np.inf, -feeding.flow)[used]
        rings = [used[ring] for ring in cycles(graph.nodes, graph.source[used], graph.target[used], weight)]
        if not rings:
            complete(graph, search, feeding.flow, feeding.duals)
            break
        if lookaheads:
            lookaheads -= 1
            ring = rings[0][~graph.pinned[rings[0]]]
            ring = ring[np.argsort(feeding.flow[ring], kind="stable")][:5].tolist()
            without = {link: feed(graph, usable & (np.arange(len(usable)) != link)) for link in ring}
            link = min(ring, key=lambda link: trial.cost if (trial := without[link]) else np.inf)
            usable[link], feeding = False, without[link]
        else:
            usable[[ring[0] for ring in rings]] = False
            feeding = feed(graph, usable)
    return peak


def _promising(graph: Graph, duals: Floats) -> Flags:
    return best_at_each_node(graph, graph.reduced(duals), 6) | best_at_each_node(graph, graph.cost, 3)
