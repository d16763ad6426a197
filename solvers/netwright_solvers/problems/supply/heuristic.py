"""Good plans without proof: feed the sites by linear programme, break its cycles, and connect what is left."""

import numpy as np

from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.engines.spanning import cycles
from netwright_solvers.problems.supply import equal_costs
from netwright_solvers.problems.supply.graph import Graph, graph_of
from netwright_solvers.problems.supply.instance import Instance
from netwright_solvers.problems.supply.prices import best_at_each_node, best_prices, bound, feed, first_prices
from netwright_solvers.runtime.search import Search

CARE = 20_000
"""Nodes × the cycles that are broken with care, at five linear programmes each."""


def solve(instance: Instance, search: Search) -> None:
    graph = graph_of(instance)
    improve(graph, search, quick_plans(graph, search))


def quick_plans(graph: Graph, search: Search) -> Floats:
    """Offer the plans and prove the bounds that come quickly; gives the prices of the last bound."""
    prices = first_prices(graph)
    search.prove(bound(graph, prices))
    if equal_costs.applies(graph):
        equal_costs.solve(graph, search)
    if not search.over:
        graph.offer(search, _topped_up(graph, graph.lightest_tree(graph.cost)))
    if search.over:
        return prices
    prices = best_prices(graph)
    search.prove(bound(graph, prices))
    if search.start:
        complete(graph, search, graph.flow_in(search.start).astype(np.float64), prices)
    if graph.instance.tree:
        _break_cycles(graph, search, prices, care=0)
    elif feeding := feed(graph, _promising(graph, prices)):
        complete(graph, search, feeding.flow, prices)
    return prices


def improve(graph: Graph, search: Search, prices: Floats) -> Floats:
    """Look for a better tree; gives the highest price met at each node on the way."""
    return (
        _break_cycles(graph, search, prices, care=CARE // len(prices))
        if graph.instance.tree and not search.over
        else prices
    )


def complete(graph: Graph, search: Search, flow: Floats, prices: Floats) -> None:
    """Make a plan of any flows: keep a forest of the largest, join it up cheaply, and feed the sites anew."""
    tree = graph.lightest_tree(np.where(flow > 0, -flow, graph.reduced(prices).clip(0)))
    usable = np.zeros(len(flow), np.bool_) if graph.instance.tree else _promising(graph, prices) | (flow > 0)
    if feeding := feed(graph, usable, tree):
        graph.offer(search, _rounded(graph, feeding.flow))


def _break_cycles(graph: Graph, search: Search, prices: Floats, *, care: int) -> Floats:
    """Forbid a link of each cycle until none is left: that with the least flow, or for the first `care` cycles
    that which the linear programme misses least."""
    usable, peak = _promising(graph, prices), prices
    feeding = feed(graph, usable)
    while feeding and not search.over:
        peak = np.maximum(peak, feeding.prices)
        used = np.flatnonzero((feeding.flow > 0) | graph.pinned)
        weight = np.where(graph.pinned, -np.inf, -feeding.flow)[used]
        rings = [used[ring] for ring in cycles(graph.nodes, graph.source[used], graph.target[used], weight)]
        if not rings:
            complete(graph, search, feeding.flow, feeding.prices)
            break
        if care:
            care -= 1
            ring = rings[0][~graph.pinned[rings[0]]]
            ring = ring[np.argsort(feeding.flow[ring], kind="stable")][:5].tolist()
            without = {link: feed(graph, usable & (np.arange(len(usable)) != link)) for link in ring}
            link = min(ring, key=lambda link: trial.cost if (trial := without[link]) else np.inf)
            usable[link], feeding = False, without[link]
        else:
            usable[[ring[0] for ring in rings]] = False
            feeding = feed(graph, usable)
    return peak


def _promising(graph: Graph, prices: Floats) -> Flags:
    return best_at_each_node(graph, graph.reduced(prices), 6) | best_at_each_node(graph, graph.cost, 3)


def _topped_up(graph: Graph, tree: Ints) -> Ints:
    flow = np.zeros(len(graph.cost), np.int64)
    free = tree[~graph.pinned[tree]]
    flow[free] = 1
    lacking = graph.need - graph.supplied(flow)
    for link in free.tolist():
        ends = [graph.source[link], graph.target[link]]
        more = max(0, *lacking[ends])
        flow[link] += more
        lacking[ends] -= more
    return flow


def _rounded(graph: Graph, halves: Floats) -> Ints:
    """Round up, and then back down wherever both ends can spare it, dearest link first."""
    flow = np.ceil(halves).astype(np.int64)
    spare = graph.supplied(flow) - graph.need
    for link in sorted(np.flatnonzero(flow > halves).tolist(), key=lambda link: -graph.cost[link]):
        ends = [graph.source[link], graph.target[link]]
        if spare[ends].min() > 0:
            flow[link] -= 1
            spare[ends] -= 1
    return flow
