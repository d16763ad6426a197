"""Kernel search (Angelelli, Mansini and Speranza 2010): plans that keep the rules, from the model on a few links.

The links are those of the best plan and the most promising at each node and in each rule's group, more each round.
"""

from dataclasses import replace
from itertools import count

import numpy as np

from netwright_solvers.core.tables import Flags, Floats
from netwright_solvers.engines.formulation import with_rules
from netwright_solvers.engines.mip import solve_mip
from netwright_solvers.problems.supply.graph import Graph, graph_of
from netwright_solvers.problems.supply.instance import Instance
from netwright_solvers.problems.supply.model import SupplyModel
from netwright_solvers.problems.supply.search.duals import best_at_each_node, best_duals
from netwright_solvers.runtime.search import Search

NEIGHBOURS, NODES = 4, 100
"""Links for each node, and nodes of the solver's tree, in the first round. Both double from round to round."""


def solve(instance: Instance, search: Search, *, until_found: bool = False) -> None:
    graph = search.once(graph_of)
    reduced = graph.reduced(search.once(best_duals))
    for round_ in count() if search.limits else ():
        kept = _kernel(graph, search, reduced, NEIGHBOURS << round_)
        formulation = with_rules(SupplyModel(graph, search, kept).formulation(), search)
        cutoff = search.cutoff if search.decisions else None
        solve_mip(replace(formulation, options={"cuts": "off"}), search, cutoff=cutoff, nodes=NODES << round_)
        if search.over or kept.all() or (until_found and search.decisions):
            return


def _kernel(graph: Graph, search: Search, reduced: Floats, neighbours: int) -> Flags:
    """The best links are chosen twice: among all, and among those that no upper limit counts."""
    place = np.full(len(graph.instance.cost), -1)
    place[graph.row] = np.arange(len(graph.row))
    kept, capped = graph.pinned.copy(), np.zeros(len(reduced), np.bool_)
    for limit in search.limits:
        there = place[limit.row] >= 0
        link, group, weight = place[limit.row][there], limit.group[there], limit.weight[there]
        capped[link[np.where(weight > 0, limit.most < np.inf, limit.least > -np.inf)]] = True
        order = np.lexsort((reduced[link], group))
        rank = np.arange(len(order)) - np.searchsorted(group[order], group[order])
        kept[link[order[rank < neighbours + min(max(limit.least, 0), graph.nodes)]]] = True
    for weight in (reduced, np.where(capped, np.inf, reduced)):
        kept |= best_at_each_node(graph, weight, neighbours)
        kept[graph.lightest_tree(weight)] = True
    return kept | (graph.flow_in(search.decisions) > 0) if search.decisions else kept
