"""From an instance to the graph that the methods work on, and from their trees back to plans."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csr_array

from netwright_solvers.core.decimals import common_step
from netwright_solvers.core.replay import Decisions
from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.engines.spanning import lightest_forest, pair_keys
from netwright_solvers.problems.tree.infeasibility import no_tree, rule_out
from netwright_solvers.problems.tree.instance import Instance
from netwright_solvers.runtime.search import Search


class Graph(NamedTuple):
    """The usable links by `source` and then `target`, and volumes summed by pair. A tree is an array of links.

    Among parallel links the pinned or else the shortest comes first, and only rules need the others.
    """

    nodes: int
    source: Ints
    target: Ints
    length: Floats
    forced: Flags
    row: Ints
    """Each link's row in the network."""
    origin: Ints
    destination: Ints
    volume: Floats
    least: Ints
    most: Ints
    max_diameter: int


def graph_of(instance: Instance, search: Search) -> Graph:
    """Raises `Infeasible` where counting shows that there is no tree, and solves a network of one node."""
    rule_out(instance)
    links, demands, nodes = instance.network.links, instance.network.demands, instance.nodes
    search.step = common_step(instance.length) * common_step(instance.volume)
    search.prove(0.0)
    if nodes < 2 and not (search.offer(Decisions(links={"chosen": instance.forced}), 0) or search.decisions):
        raise no_tree(instance)
    keys = pair_keys(nodes, links.source, links.target)
    row = np.lexsort((instance.length, ~instance.forced, keys))
    row = row[instance.allowed[row]]
    row = row if search.limits else row[np.unique(keys[row], return_index=True)[1]]
    real = (demands.source != demands.target) & (instance.volume > 0)
    pairs, back = np.unique(pair_keys(nodes, demands.source, demands.target)[real], return_inverse=True)
    (source, target), (origin, destination) = np.divmod(keys[row], nodes), np.divmod(pairs, nodes)
    volume = np.bincount(back, instance.volume[real]).astype(np.float64)
    usable = source, target, instance.length[row], instance.forced[row], row
    diameter = nodes if instance.max_diameter is None else min(instance.max_diameter, nodes)
    most = np.minimum(instance.most, nodes - 1)
    return Graph(nodes, *usable, origin, destination, volume, instance.least, most, diameter)


def plan_of(graph: Graph, search: Search, tree: Ints) -> Decisions:
    rows = len(search.case.instance.length)
    return Decisions(links={"chosen": np.bincount(graph.row[tree], minlength=rows) > 0})


def links_in(graph: Graph, search: Search, plan: Decisions) -> Ints:
    """The graph's links that a plan has, or that stand for them."""
    links, chosen = search.case.inputs.network.links, np.array(plan.links["chosen"], dtype=np.bool_)
    found = links_between(graph, links.source[chosen], links.target[chosen])
    return np.flatnonzero(chosen[graph.row]) if search.limits else found[found >= 0]


def links_between(graph: Graph, source: Ints, target: Ints) -> Ints:
    """The first link between each two of these nodes, or -1."""
    keys, wanted = pair_keys(graph.nodes, graph.source, graph.target), pair_keys(graph.nodes, source, target)
    found = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    return np.where(keys[found] == wanted, found, -1)


def lightest_tree(graph: Graph, weight: Floats) -> Ints:
    """With the pinned links."""
    return lightest_forest(graph.nodes, graph.source, graph.target, np.where(graph.forced, -np.inf, weight))


def adjacency(graph: Graph) -> csr_array:
    """The length of the first link between each two nodes, for SciPy's undirected searches."""
    first = np.unique(links_between(graph, graph.source, graph.target))
    ends = graph.source[first], graph.target[first]
    return coo_array((graph.length[first], ends), shape=(graph.nodes,) * 2).tocsr()


def traffic(graph: Graph) -> Floats:
    """The volume that starts or ends at each node."""
    ends = np.r_[graph.origin, graph.destination]
    return np.bincount(ends, np.tile(graph.volume, 2), graph.nodes).astype(np.float64)


def volume_matrix(graph: Graph) -> Floats:
    matrix = np.zeros((graph.nodes, graph.nodes))
    matrix[graph.origin, graph.destination] = matrix[graph.destination, graph.origin] = graph.volume
    return matrix


def exact_degrees(graph: Graph) -> Ints | None:
    """Every node's degree, if the limits leave no choice."""
    return next((limit for limit in (graph.least, graph.most) if limit.sum() == 2 * graph.nodes - 2), None)


def is_complete(graph: Graph) -> bool:
    return len(graph.source) == graph.nodes * (graph.nodes - 1) // 2


def has_equal_lengths(graph: Graph, within: float = 0.0) -> bool:
    return bool(graph.length.max(initial=0) <= (1 + within) * graph.length.min(initial=1e200))


def limits_degrees(graph: Graph) -> bool:
    return bool((graph.least > 1).any() or (graph.most < graph.nodes - 1).any())


def limits_diameter(graph: Graph) -> bool:
    return graph.max_diameter < longest_possible_path(graph)


def longest_possible_path(graph: Graph) -> int:
    """In links: one more than the number of nodes that need not be leaves."""
    return min(graph.nodes - 1, int((graph.most > 1).sum()) + 1)
