"""From an instance to the graph that the methods work on, and from their trees back to plans."""

import numpy as np
from scipy.sparse import coo_array, csr_array

from netwright_solvers.core.replay import Decisions
from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.spanning import lightest_of_parallels, pair_keys
from netwright_solvers.problems.tree.infeasibility import rule_out
from netwright_solvers.problems.tree.instance import Graph, Instance
from netwright_solvers.problems.tree.moves import hang, judge
from netwright_solvers.runtime.search import Search


def graph_of(instance: Instance) -> Graph:
    """Raises `Infeasible` where counting shows that there is no tree."""
    rule_out(instance)
    links, demands, nodes = instance.network.links, instance.network.demands, instance.nodes
    row = np.flatnonzero(instance.allowed)
    weight = np.where(instance.forced, -1.0, instance.length)
    row = row[lightest_of_parallels(nodes, links.source[row], links.target[row], weight[row])]
    real = (demands.source != demands.target) & (instance.volume > 0)
    pairs, back = np.unique(pair_keys(nodes, demands.source, demands.target)[real], return_inverse=True)
    return Graph(
        nodes=nodes,
        source=np.minimum(links.source[row], links.target[row]),
        target=np.maximum(links.source[row], links.target[row]),
        length=instance.length[row],
        forced=instance.forced[row],
        row=row,
        origin=pairs // max(nodes, 1),
        destination=pairs % max(nodes, 1),
        volume=np.bincount(back, instance.volume[real]).astype(np.float64),
        least=instance.least,
        most=np.minimum(instance.most, nodes - 1),
        max_diameter=nodes if instance.max_diameter is None else min(instance.max_diameter, nodes),
    )


class Trees:
    """Offers trees to a search, and knows the best."""

    def __init__(self, instance: Instance, search: Search) -> None:
        self.instance, self.search, self.graph = instance, search, graph_of(instance)
        if instance.nodes < 2:
            search.offer(Decisions(links={"chosen": instance.forced}), 0.0)
        search.prove(0.0)

    def offer(self, tree: Ints) -> bool:
        """Offer these links if they are a tree that keeps every rule, and say whether they are."""
        graph = self.graph
        if len(tree) != graph.nodes - 1 or tree.min() < 0 or graph.forced[tree].sum() < graph.forced.sum():
            return False
        spans, hung = hang(graph, tree)
        cost, faults = judge(graph, hung) if spans else (0.0, 1)
        if not faults and cost < self.search.best:
            chosen = np.zeros(len(self.instance.length), dtype=np.bool_)
            chosen[graph.row[tree]] = True
            self.search.offer(Decisions(links={"chosen": chosen}), cost)
        return not faults

    def links_in(self, decisions: Decisions) -> Ints:
        """The graph's links between the nodes that a plan joins."""
        links, chosen = self.instance.network.links, np.array(decisions.links["chosen"], dtype=np.bool_)
        found = links_between(self.graph, links.source[chosen], links.target[chosen])
        return found[found >= 0]


def links_between(graph: Graph, source: Ints, target: Ints) -> Ints:
    """The link between each two of these nodes, or -1."""
    keys, wanted = pair_keys(graph.nodes, graph.source, graph.target), pair_keys(graph.nodes, source, target)
    found = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    return np.where(keys[found] == wanted, found, -1)


def adjacency(graph: Graph, weight: Floats) -> csr_array:
    """Each link once, for SciPy's undirected searches."""
    return coo_array((weight, (graph.source, graph.target)), shape=(graph.nodes,) * 2).tocsr()


def volume_matrix(graph: Graph) -> Floats:
    matrix = np.zeros((graph.nodes, graph.nodes))
    matrix[graph.origin, graph.destination] = matrix[graph.destination, graph.origin] = graph.volume
    return matrix


def exact_degrees(graph: Graph) -> Ints | None:
    """Every node's degree, if the limits leave no choice."""
    return next((limit for limit in (graph.least, graph.most) if limit.sum() == 2 * graph.nodes - 2), None)


def is_complete(graph: Graph) -> bool:
    return len(graph.source) == graph.nodes * (graph.nodes - 1) // 2


def has_equal_lengths(graph: Graph) -> bool:
    return len(np.unique(graph.length)) <= 1


def limits_degrees(graph: Graph) -> bool:
    return bool((graph.least > 1).any() or (graph.most < graph.nodes - 1).any())


def limits_diameter(graph: Graph) -> bool:
    return graph.max_diameter < longest_possible_path(graph)


def longest_possible_path(graph: Graph) -> int:
    """In links: one more than the number of nodes that need not be leaves."""
    return min(graph.nodes - 1, int((graph.most > 1).sum()) + 1)
