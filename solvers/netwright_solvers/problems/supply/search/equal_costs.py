"""Equal costs on a complete graph, where the least flow is known and a plan can be written down."""

import heapq

import numpy as np

from netwright_solvers.engines.spanning import pair_keys
from netwright_solvers.problems.supply.graph import Graph
from netwright_solvers.runtime.search import Search


def applies(graph: Graph) -> bool:
    complete = len(graph.cost) == graph.nodes * (graph.nodes - 1) // 2 > 0
    return complete and not graph.pinned.any() and not np.ptp(graph.cost)


def solve(graph: Graph, search: Search) -> None:
    """Each unit feeds two sites, no site twice, and a connected network has n − 1 links. That bounds the flow,
    and without `tree` the bound can be met (Nakano, Uehara and Uno 2013)."""
    need = graph.need.clip(1)
    total = max(graph.nodes - 1, (int(need.sum()) + 1) // 2, int(need.max()))
    search.prove(total * graph.cost[0] * graph.unit)
    if graph.instance.tree:
        return
    spare = 2 * total - int(need.sum())
    for node in range(graph.nodes):
        extra = min(spare, total - int(need[node]))
        need[node] += extra
        spare -= extra

    # Hang each node, neediest first, from the one that still needs most: that leaves nobody over half the rest.
    first, *others = np.argsort(-need, kind="stable").tolist()
    waiting, given = [(-int(need[first]), first)], []
    for node in others:
        lack, parent = waiting[0]
        heapq.heapreplace(waiting, (lack + 1, parent))
        heapq.heappush(waiting, (1 - int(need[node]), node))
        need[[parent, node]] -= 1
        given.append((parent, node, 1))

    # Lay the remaining needs end to end, and pair each unit with the one half way round.
    ends, half = np.cumsum(need), total - graph.nodes + 1
    marks = np.unique(np.r_[0, ends % max(half, 1), half])
    a, b = (np.searchsorted(ends, marks[:-1] + shift, side="right") for shift in (0, half))
    given += zip(a.tolist(), b.tolist(), np.diff(marks).tolist(), strict=True)

    source, target, units = np.array(given).T
    keys, flow = pair_keys(graph.nodes, graph.source, graph.target), np.zeros(len(graph.cost), np.int64)
    np.add.at(flow, np.searchsorted(keys, pair_keys(graph.nodes, source, target)), units)
    graph.offer(search, flow)
