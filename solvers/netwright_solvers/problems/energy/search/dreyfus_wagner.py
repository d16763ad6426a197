"""The cheapest Steiner tree on a few terminals, by Dreyfus and Wagner's dynamic programme (1971).

For each subset of the terminals and each node, the cheapest tree from that node to that subset either branches
there, or begins with a shortest path to where it does. The tree bounds the power, and is the plan if traffic fits it.
"""

import numpy as np
from scipy.sparse import csgraph

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.problems.energy.evaluation.routes import digraph
from netwright_solvers.problems.energy.instance import Instance
from netwright_solvers.problems.energy.model.steiner import Steiner
from netwright_solvers.runtime.search import Search

MOST_TERMINALS, MOST_ENTRIES = 18, 2 * 10**7
"""The work grows threefold with each terminal, and the table twofold."""

SECONDS_A_SUM = 3e-9


def solve(instance: Instance, search: Search) -> None:
    """The reductions come first: their plans and bounds are worth having on any number of terminals."""
    if len(instance.terminal_sets) != 1:
        return
    steiner, [terminals] = search.once(Steiner), instance.terminal_sets
    kept, _ = steiner.reduce(below_best=True)
    if len(terminals) > MOST_TERMINALS:
        return
    nodes = np.union1d(terminals, [steiner.tail[kept], steiner.head[kept]])
    size, leaves, subsets = len(nodes), np.searchsorted(nodes, terminals), 2 ** (len(terminals) - 1)
    if subsets * size > MOST_ENTRIES or SECONDS_A_SUM * size * 3 ** (len(terminals) - 1) > search.budget:
        return
    # One more node leads to all the others, at what it costs to branch there.
    tail, head = np.searchsorted(nodes, [steiner.tail[kept], steiner.head[kept]])
    starts = np.r_[head, np.full(size, size)], np.r_[tail, np.arange(size)]
    backwards = digraph(size + 1, *starts, np.r_[steiner.cost[kept], np.zeros(size)])
    cost, onward = np.zeros((subsets, size)), np.zeros((subsets, size), np.int32)
    for subset in range(1, subsets):
        if search.over:
            return
        if len(parts := _parts(subset)):
            backwards.data[-size:] = (cost[parts] + cost[subset ^ parts]).min(axis=0)
        else:
            backwards.data[-size:] = np.where(np.arange(size) == leaves[subset.bit_length()], 0, np.inf)
        distance, via = csgraph.dijkstra(backwards, indices=size, return_predecessors=True)
        cost[subset], onward[subset] = distance[:size], via[:size]
        search.spend(1.5e-4 + 1e-7 * len(tail) + SECONDS_A_SUM * size * len(parts))
    if np.isfinite(cost[-1, leaves[0]]):
        steiner.offer_spanning(
            np.isin(np.arange(instance.nodes), nodes[_tree(cost, onward, subsets - 1, leaves[0])])
        )
    search.prove(min(steiner.fixed + cost[-1, leaves[0]], search.best))


def _parts(subset: int) -> Ints:
    """One side of each way to split it in two."""
    parts = np.zeros(1, np.int64)
    for bit in range(subset.bit_length() - 1):
        if subset >> bit & 1:
            parts = np.concatenate([parts, parts | 1 << bit])
    return parts[1:]


def _tree(cost: Floats, onward: np.ndarray, subset: int, node: int) -> list[int]:
    path = [node]
    while onward[subset, node] < cost.shape[1]:
        path.append(node := onward[subset, node])
    if not len(parts := _parts(subset)):
        return path
    part = int(parts[np.argmin(cost[parts, node] + cost[subset ^ parts, node])])
    return path + _tree(cost, onward, part, node) + _tree(cost, onward, subset ^ part, node)
