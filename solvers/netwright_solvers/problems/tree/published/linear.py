"""The three linear models (section 4.2)."""

import numpy as np

from netwright_solvers.engines.linear import Linear
from netwright_solvers.problems.tree.graph import has_equal_lengths, limits_diameter, links_between
from netwright_solvers.problems.tree.instance import Instance
from netwright_solvers.problems.tree.published.shared import PaperModel
from netwright_solvers.runtime.search import Search


def flow(instance: Instance, search: Search) -> None:
    """F0L (10). Pairs without traffic are routed only to hold the tree together, or its diameter down."""
    tree = PaperModel(search, in_hops=False)
    if instance.nodes < 2:
        return
    graph, nodes, links, tail, head = tree.graph, tree.nodes, tree.links, tree.tail, tree.head
    volume = np.bincount(tree.busy, graph.volume, len(tree.a))
    routed = np.flatnonzero((volume > 0) | (tree.a == 0) | limits_diameter(graph))
    tree.require_memory(4 * len(routed) * links)
    a, b = tree.a[routed, None], tree.b[routed, None]
    passable = (tree.inner[tail] | (tail == a)) & (tree.inner[head] | (head == b))
    pair, arc = np.nonzero(passable & (head != a) & (tail != b))
    flows = tree.model.continuous(len(arc), upper=1)
    sent = 1 * (np.arange(nodes) == a) - (np.arange(nodes) == b)
    leaving, entering = (flows.sum_by(pair * nodes + end[arc], sent.size) for end in (tail, head))
    crossed, both_ways = np.unique(pair * links + arc % links, return_inverse=True)
    tree.keep_leaves_apart()
    tree.model.add(leaving - entering == sent.ravel())
    tree.model.add(flows.sum_by(both_ways, len(crossed)) <= tree.chosen[crossed % links])
    if limits_diameter(graph):
        tree.model.add(flows.sum_by(pair, len(routed)) <= graph.max_diameter)
    tree.solve_on_highs((volume[routed[pair]] * graph.length[arc % links]) @ flows)


def distance(instance: Instance, search: Search) -> None:
    """F1L (12), with 12c′ for links of different lengths. Unless they are joined, the way from a to b is one link
    longer than that from some neighbour of a."""
    tree = PaperModel(search, in_hops=False)
    if instance.nodes < 2:
        return
    graph, model = tree.graph, tree.model
    equal, shortest = has_equal_lengths(graph), graph.length.min()
    tiny = shortest < 1e-4 * graph.length.max()
    search.refuse({"max_diameter with links of different lengths": not equal and limits_diameter(graph)})
    search.refuse({"links of length 0, or 10,000 times shorter than others": tiny})
    tree.keep_leaves_apart()
    length = np.ones(tree.links) if equal else graph.length / shortest
    far, pairs, (pair, way) = np.sort(length)[-tree.most_hops :].sum(), len(tree.a), tree.ways()
    apart = model.integers(pairs, lower=1, upper=far) if equal else model.continuous(pairs, upper=far)
    direct, next_ = tree.joined(tree.a, tree.b), model.binaries(len(way))
    first = links_between(graph, tree.a[pair], way)
    model.add(apart >= 2 + (length[links_between(graph, tree.a, tree.b)] - 2) * direct)
    model.add(next_.sum_by(pair, pairs) + direct == 1, next_ <= tree.chosen[first])
    onward = apart[tree.pair[way, tree.b[pair]]] + length[first]
    model.add(apart[pair] >= onward - (far + length[first] - 1) * (1 - next_))
    if equal:
        tree.solve_on_cpsat(apart[tree.busy])
    else:
        tree.solve_on_highs((graph.volume * shortest) @ apart[tree.busy])


def hop_layers(instance: Instance, search: Search) -> None:
    """F2L (13)."""
    tree = PaperModel(search)

    def both(one: Linear, other: Linear) -> Linear:
        product = tree.model.binaries(len(one))
        tree.model.add(product <= one, product <= other)
        return product

    if instance.nodes > 1:
        tree.keep_leaves_apart()
        tree.solve_on_cpsat(tree.reach_by_hops(both))
