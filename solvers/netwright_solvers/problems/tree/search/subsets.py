"""The best tree of a small network, by dynamic programming over the sets of nodes that hang from one link.

A link costs its length times the volume across the cut under it, whatever lies on either side. Lengths, degrees,
pins and missing links are all kept to.
"""

import math

import numpy as np

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.arrays import (
    Bytes2,
    Floats2,
)
from netwright_solvers.engines.kernels import entry_point
from netwright_solvers.problems.tree.graph import graph_of, links_between, volume_matrix
from netwright_solvers.problems.tree.infeasibility import no_tree
from netwright_solvers.problems.tree.instance import Instance
from netwright_solvers.problems.tree.search.centroid.column_generation import is_exact
from netwright_solvers.problems.tree.search.centroid.forests import sums
from netwright_solvers.problems.tree.search.moves import offer
from netwright_solvers.runtime.search import Search

SLICE, MOST_SECONDS = 256, 10
"""The sets in one call of the kernel, and the most work that is attempted, which also limits the memory."""


def solve(instance: Instance, search: Search) -> None:
    graph, nodes = search.once(graph_of), instance.nodes
    # How many children to count at each node; 0 where any number will do.
    counted = np.where((graph.least <= 1) & (graph.most >= nodes - 1), 0, graph.most)
    seconds = 1e-9 * 3.0 ** min(nodes - 2, 100) * counted.clip(1).sum()
    if seconds > MOST_SECONDS or is_exact(graph):
        return
    search.cores.defer(seconds / 3)  # It proves nothing until it ends, and the others may be much quicker.
    if search.over:
        return
    length = np.full((nodes, nodes), math.inf)
    length[graph.source, graph.target] = length[graph.target, graph.source] = graph.length
    tied = np.zeros(nodes, np.int64)
    for a, b in zip(graph.source[graph.forced], graph.target[graph.forced], strict=True):
        tied[a], tied[b] = tied[a] | 1 << b, tied[b] | 1 << a
    # Cuts are found by adding alone, so that small ones keep their digits.
    every, cut = np.arange(1 << nodes - 1), np.zeros(1 << nodes - 1)
    for node, volumes in enumerate(volume_matrix(graph)):
        cut += (every >> node & 1) * sums(volumes)[::-1][: len(cut)]
    first = np.r_[0, np.cumsum(counted + 1)]
    forest, hanging = np.full((first[-1], len(cut)), math.inf), np.full((nodes, len(cut)), math.inf)
    head, children = np.zeros(hanging.shape, np.int8), np.zeros(hanging.shape, np.int8)
    by_node, tables = (tied, graph.least, counted, first), (forest, hanging, head, children)
    for start in range(1, len(cut), SLICE):
        if search.over:
            return
        stop = min(start + SLICE, len(cut))
        _fill(start, stop, length, cut, by_node, tables)
        search.spend(seconds * (2.0 ** np.bitwise_count(every[start:stop])).sum() / 3 ** (nodes - 1))

    root, everything = nodes - 1, len(cut) - 1
    options = range(graph.least[root], counted[root] + 1) if counted[root] else [0]
    number = min(options, key=lambda number: forest[first[root] + number, everything])
    cost = float(forest[first[root] + number, everything])
    if cost == math.inf:
        raise no_tree(instance)
    pairs, todo = [], [(root, everything, number)]
    for node, below, number in todo:
        if below:
            parts, fewer = every[(every & below == every) & (every & below & -below > 0)], max(0, number - 1)
            part = int(parts[np.argmin(hanging[node, parts] + forest[first[node] + fewer, below ^ parts])])
            child = int(head[node, part])
            pairs.append((node, child))
            todo += [(node, below ^ part, fewer), (child, part ^ 1 << child, int(children[child, part]))]
    offer(graph, search, links_between(graph, *np.array(pairs).T))
    search.prove(cost)


@entry_point
def _fill(
    start: int,
    stop: int,
    length: Floats2,
    cut: Floats,
    by_node: tuple[Ints, Ints, Ints, Ints],
    tables: tuple[Floats2, Floats2, Bytes2, Bytes2],
) -> None:
    """`hanging[v, S]` is the least cost of S as one branch under v, and `forest[first[v] + k, S]` as k of them.

    The last node is the root, and is in no set. `tied` holds the nodes that pinned links join each node to.
    """
    nodes, (tied, least, counted, first), (forest, hanging, head, children) = len(length), by_node, tables
    for node in range(nodes):
        forest[first[node], 0] = 0.0
    for subset in range(start, stop):
        for top in range(nodes - 1):
            if not subset >> top & 1:
                continue
            inside, below, leaving = math.inf, subset ^ 1 << top, tied[top] & ~subset
            for number in range(least[top] - 1, max(1, counted[top])):
                if forest[first[top] + number, below] < inside:
                    inside, children[top, subset] = forest[first[top] + number, below], number
            for other in range(nodes - 1):
                if below >> other & 1 and tied[other] & ~subset:
                    inside = math.inf
            for node in range(nodes):
                if not subset >> node & 1 and not leaving & ~(1 << node) and length[node, top] < math.inf:
                    cost = inside + length[node, top] * cut[subset]
                    if cost < hanging[node, subset]:
                        hanging[node, subset], head[node, subset] = cost, top
        lowest = subset & -subset
        for node in range(nodes):
            if subset >> node & 1:
                continue
            for number in range(min(1, counted[node]), counted[node] + 1):
                branch, others = hanging[node], forest[first[node] + max(0, number - 1)]
                cost, rest = branch[subset] + others[0], subset ^ lowest
                while rest and number != 1:
                    cost = min(cost, branch[subset ^ rest] + others[rest])
                    rest = (rest - 1) & (subset ^ lowest)
                forest[first[node] + number, subset] = cost
