"""The best tree of a small network, by dynamic programming over the sets of nodes that hang from one link.

A link costs its length times the volume across the cut under it, whatever lies on either side. Lengths, degrees,
pins and missing links are all kept to; the diameter is not.
"""

import math

import numpy as np
from numpy.typing import NDArray

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.kernels import kernel
from netwright_solvers.problems.tree.graph import Trees, links_between, volume_matrix
from netwright_solvers.problems.tree.infeasibility import no_tree
from netwright_solvers.problems.tree.instance import Graph

SLICE = 1024


def work(graph: Graph) -> float:
    """About how many steps `solve` takes."""
    return float(3.0 ** min(graph.nodes - 2, 100) * _counted(graph).clip(1).sum() / 2)


def _counted(graph: Graph) -> Ints:
    """How many children to count at each node; 0 where any number will do."""
    return np.where((graph.least <= 1) & (graph.most >= graph.nodes - 1), 0, graph.most)


@kernel
def _cuts(volume: Floats) -> Floats:
    """The volume that leaves each set without the last node. It only adds, so that small cuts keep their digits."""
    cut = np.zeros(1 << len(volume) - 1)
    for subset in range(len(cut)):
        for node in range(len(volume)):
            if subset >> node & 1:
                for other in range(len(volume)):
                    cut[subset] += volume[node, other] * (~subset >> other & 1)
    return cut


def solve(trees: Trees) -> None:
    """Prove the least cost, and offer its tree if that keeps to the diameter."""
    graph, search = trees.graph, trees.search
    nodes, counted = graph.nodes, _counted(graph)
    length = np.full((nodes, nodes), math.inf)
    length[graph.source, graph.target] = length[graph.target, graph.source] = graph.length
    tied = np.zeros(nodes, np.int64)
    for a, b in zip(graph.source[graph.forced], graph.target[graph.forced], strict=True):
        tied[a], tied[b] = tied[a] | 1 << b, tied[b] | 1 << a
    cut = _cuts(volume_matrix(graph))
    first = np.r_[0, np.cumsum(counted + 1)]
    forest, hanging = np.full((first[-1], len(cut)), math.inf), np.full((nodes, len(cut)), math.inf)
    head, children = np.zeros(hanging.shape, np.int8), np.zeros(hanging.shape, np.int8)
    for start in range(1, len(cut), SLICE):
        if search.over:
            return
        stop = min(start + SLICE, len(cut))
        _fill(start, stop, length, cut, tied, graph.least, counted, first, forest, hanging, head, children)

    root, everything = nodes - 1, len(cut) - 1
    options = range(graph.least[root], counted[root] + 1) if counted[root] else [0]
    number = min(options, key=lambda number: forest[first[root] + number, everything])
    cost = float(forest[first[root] + number, everything])
    if cost == math.inf:
        raise no_tree(trees.instance)
    pairs, todo = [], [(root, everything, number)]
    every = np.arange(len(cut))
    for node, below, number in todo:
        if below:
            parts, fewer = every[(every & below == every) & (every & below & -below > 0)], max(0, number - 1)
            part = int(parts[np.argmin(hanging[node, parts] + forest[first[node] + fewer, below ^ parts])])
            child = int(head[node, part])
            pairs.append((node, child))
            todo += [(node, below ^ part, fewer), (child, part ^ 1 << child, int(children[child, part]))]
    trees.offer(links_between(graph, *np.array(pairs).T))
    search.prove(cost)


@kernel
def _fill(
    start: int,
    stop: int,
    length: Floats,
    cut: Floats,
    tied: Ints,
    least: Ints,
    counted: Ints,
    first: Ints,
    forest: Floats,
    hanging: Floats,
    head: NDArray[np.int8],
    children: NDArray[np.int8],
) -> None:
    """`hanging[v, S]` is the least cost of S as one branch under v, and `forest[first[v] + k, S]` as k of them.

    The last node is the root, and is in no set. `tied` holds the nodes that pinned links join each node to.
    """
    nodes = len(length)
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
