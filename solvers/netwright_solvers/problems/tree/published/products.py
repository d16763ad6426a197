"""The three methods with products of variables (section 4.1), which CP-SAT takes as they are."""

from collections.abc import Iterator

import networkx
import numpy as np

from netwright_solvers.problems.tree.graph import limits_diameter, links_between, volume_matrix
from netwright_solvers.problems.tree.infeasibility import no_tree
from netwright_solvers.problems.tree.instance import Instance
from netwright_solvers.problems.tree.published.shared import PaperModel
from netwright_solvers.runtime.search import Search


def enumeration(instance: Instance, search: Search) -> None:
    """F0Q: every tree of the inner nodes, and for each a quadratic assignment of the leaves (problem 2)."""
    tree = PaperModel(search)
    search.refuse({"max_diameter": limits_diameter(graph := tree.graph)})
    if instance.nodes < 2:
        return
    inner = np.flatnonzero(tree.inner) if tree.inner.any() else np.zeros(1, np.int64)
    leaf, (a, b) = ~np.isin(np.arange(tree.nodes), inner), np.triu_indices(len(inner), 1)
    # Each node has a place: an inner node its own, and a leaf that of the inner node that it hangs from.
    node, place = np.nonzero(leaf[:, None] | (np.arange(tree.nodes)[:, None] == inner))
    placed = tree.joined(node, inner[place]) + ~leaf[node]
    tree.model.add(placed.sum_by(node, tree.nodes) == 1)
    tree.require_memory(len(node) ** 2)
    one, two = np.nonzero((np.triu(volume_matrix(graph))[node][:, node] > 0) & (place[:, None] != place))
    pair, leaves = tree.pair[node[one], node[two]], leaf[node[one]] & leaf[node[two]]
    products = tree.product(placed[one[leaves]], placed[two[leaves]]).sum_by(np.flatnonzero(leaves), len(one))
    both = products + (placed[one] + placed[two] - 1) * ~leaves
    for code in _codes((graph.most[inner] - 1).tolist(), len(inner) - 2):
        skeleton = networkx.from_prufer_sequence(code) if len(inner) > 1 else networkx.empty_graph(1)
        if (links_between(graph, *inner[np.array(skeleton.edges, np.int64).reshape(-1, 2).T]) >= 0).all():
            apart = networkx.floyd_warshall_numpy(skeleton, range(len(inner)))
            between = (both * apart[place[one], place[two]]).sum_by(pair, len(tree.a))
            hops = between + leaf[tree.a] + leaf[tree.b]
            tree.solve_on_cpsat(hops[tree.busy], tree.joined(inner[a], inner[b]) == (apart[a, b] == 1))
        if search.over:
            return
    if not search.decisions:
        raise no_tree(instance)
    search.prove(search.best)


def _codes(room: list[int], length: int) -> Iterator[list[int]]:
    """Prüfer codes in which no node comes more often than it has room for (2)."""
    if length <= 0:
        yield []
        return
    for node in np.flatnonzero(room).tolist():
        for rest in _codes([left - (other == node) for other, left in enumerate(room)], length - 1):
            yield [node, *rest]


def laplacian(instance: Instance, search: Search) -> None:
    """F1Q (6): the entries off the diagonal of L·D + 2I = (2·1 − d)·1ᵀ."""
    tree = PaperModel(search)
    if instance.nodes < 2:
        return
    tree.keep_leaves_apart()
    model, most, other = tree.model, tree.most_hops, ~np.eye(tree.nodes, dtype=np.bool_)
    a, b = np.nonzero(other)
    tree.require_memory(6 * tree.nodes * tree.links)
    apart = model.integers(len(tree.a), lower=1, upper=most)
    degree = model.integers(tree.nodes, lower=tree.graph.least, upper=tree.graph.most)
    arc, far = np.nonzero(other[tree.tail] & other[tree.head])
    onward = tree.product(tree.chosen[arc % tree.links], apart[tree.pair[tree.head[arc], far]], most)
    around = onward.sum_by(tree.tail[arc] * tree.nodes + far, tree.nodes**2)[a * tree.nodes + b]
    own = tree.product(degree[a], apart[tree.pair[a, b]], most * tree.nodes)
    model.add(degree == tree.degree, own - around == 2 - degree[a])
    tree.solve_on_cpsat(apart[tree.busy])


def hop_products(instance: Instance, search: Search) -> None:
    """F2Q (8)."""
    tree = PaperModel(search)
    if instance.nodes > 1:
        tree.keep_leaves_apart()
        tree.solve_on_cpsat(tree.reach_by_hops(tree.product))
