"""Linear programmes that feed every site, and the bound that their duals give for the whole problem."""

from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.engines.linear import Model
from netwright_solvers.engines.lp import LinearProgramme
from netwright_solvers.problems.supply.graph import Graph, graph_of
from netwright_solvers.problems.supply.instance import Instance
from netwright_solvers.runtime.search import Search


class Feeding(NamedTuple):
    flow: Floats
    """In halves; whole where the links have no odd cycle."""
    duals: Floats
    """What one more unit of need would cost at each node."""
    cost: float


def feed(graph: Graph, usable: Flags, connecting: Ints | None = None) -> Feeding | None:
    """The cheapest flows on the usable links that feed every site, with at least 1 on the connecting links."""
    least = np.zeros(len(graph.cost))
    if connecting is not None:
        least[connecting] = 1
    links = np.flatnonzero((usable | (least > 0)) & ~graph.pinned)
    flow = np.zeros(len(graph.cost))
    if not len(links):
        return None if graph.need.any() else Feeding(flow, np.zeros(graph.nodes), 0.0)
    model, nodes = Model(), graph.nodes
    flows = model.continuous(len(links), lower=least[links])
    model.add(
        flows.sum_by(graph.source[links], nodes) + flows.sum_by(graph.target[links], nodes) >= graph.need
    )
    model.minimise(graph.cost[links] @ flows)
    if not (solution := LinearProgramme(model, "glop").solve()):
        return None
    flow[links] = np.round(2 * solution.values) / 2
    return Feeding(flow, solution.duals.clip(0), float(graph.cost @ flow))


def best_at_each_node(graph: Graph, weight: Floats, number: int) -> Flags:
    """The lightest few links of each node. Ties are spread, so that equal links do not all meet at one node."""
    ends = np.r_[graph.source, graph.target]
    spread = np.random.default_rng(0).random(len(weight))
    order = np.lexsort((np.tile(spread, 2), np.tile(np.where(graph.pinned, np.inf, weight), 2), ends))
    rank = np.arange(len(order)) - np.searchsorted(ends[order], ends[order])
    best = np.zeros(len(weight), np.bool_)
    best[order[rank < number] % max(1, len(weight))] = True
    return best


def first_duals(graph: Graph) -> Floats:
    """Half of each node's cheapest link."""
    cheapest = np.full(graph.nodes, np.inf)
    for ends in (graph.source, graph.target):
        np.minimum.at(cheapest, ends[~graph.pinned], graph.cost[~graph.pinned])
    return np.nan_to_num(cheapest / 2, posinf=0.0)


def best_duals(instance: Instance, search: Search) -> Floats:
    """The duals of feeding every site over all links, by column generation."""
    graph = search.once(graph_of)
    usable, duals = best_at_each_node(graph, graph.cost, 6), first_duals(graph)
    while feeding := feed(graph, usable):
        duals = feeding.duals
        reduced = graph.reduced(duals)
        paying = (reduced < -1e-7) & ~usable
        if not paying.any():
            break
        usable |= paying & best_at_each_node(graph, np.where(paying, reduced, np.inf), 3)
    return duals


def bound(graph: Graph, duals: Floats) -> float:
    """The Lagrangian bound, valid at any duals from 0 up: pay for every need, and buy the lightest spanning tree
    at reduced costs. A link that costs less than its ends are worth is given all the flow it has a use for."""
    reduced = graph.reduced(duals)
    connect = reduced[graph.lightest_tree(reduced)].clip(0).sum()
    return float(
        graph.unit * (graph.pinned_cost + duals @ graph.need + connect + reduced.clip(max=0) @ graph.most)
    )
