"""Linear programmes that feed every site, and the bound that their prices give for the whole problem."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_array

from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.problems.supply.graph import Graph


class Feeding(NamedTuple):
    flow: Floats
    """In halves; whole where the links have no odd cycle."""
    prices: Floats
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
    ends = np.r_[graph.source[links], graph.target[links]], np.tile(np.arange(len(links)), 2)
    result = linprog(
        graph.cost[links].clip(max=1e15),
        A_ub=coo_array((-np.ones(2 * len(links)), ends), shape=(graph.nodes, len(links))),
        b_ub=-graph.need,
        bounds=np.c_[least[links], np.full(len(links), np.inf)],
        method="highs-ds",
    )
    if not result.success:
        return None
    flow[links] = np.round(2 * result.x) / 2
    return Feeding(flow, (-result.ineqlin.marginals).clip(0), float(graph.cost @ flow))


def best_at_each_node(graph: Graph, weight: Floats, number: int) -> Flags:
    """The lightest few links of each node. Ties are spread, so that equal links do not all meet at one node."""
    ends = np.r_[graph.source, graph.target]
    spread = np.random.default_rng(0).random(len(weight))
    order = np.lexsort((np.tile(spread, 2), np.tile(np.where(graph.pinned, np.inf, weight), 2), ends))
    rank = np.arange(len(order)) - np.searchsorted(ends[order], ends[order])
    best = np.zeros(len(weight), np.bool_)
    best[order[rank < number] % max(1, len(weight))] = True
    return best


def first_prices(graph: Graph) -> Floats:
    """Half of each node's cheapest link."""
    cheapest = np.full(graph.nodes, np.inf)
    for ends in (graph.source, graph.target):
        np.minimum.at(cheapest, ends[~graph.pinned], graph.cost[~graph.pinned])
    return np.nan_to_num(cheapest / 2, posinf=0.0)


def best_prices(graph: Graph) -> Floats:
    """The prices of feeding every site over all links, found by taking in the links that would pay."""
    usable, prices = best_at_each_node(graph, graph.cost, 6), first_prices(graph)
    while feeding := feed(graph, usable):
        prices = feeding.prices
        reduced = graph.reduced(prices)
        paying = (reduced < -1e-7) & ~usable
        if not paying.any():
            break
        usable |= paying & best_at_each_node(graph, np.where(paying, reduced, np.inf), 3)
    return prices


def bound(graph: Graph, prices: Floats) -> float:
    """Lagrange's bound, valid at any prices from 0 up: pay for every need, and buy the lightest spanning tree
    at reduced costs. A link that costs less than its ends are worth is given all the flow it has a use for."""
    reduced = graph.reduced(prices)
    connect = reduced[graph.lightest_tree(reduced)].clip(0).sum()
    return float(
        graph.unit * (graph.pinned_cost + prices @ graph.need + connect + reduced.clip(max=0) @ graph.most)
    )
