"""Components and spanning trees of two-way links, for the problems that must connect every node."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import coo_array, csgraph

from netwright_solvers.core.errors import count, listing
from netwright_solvers.core.network import Network, describe
from netwright_solvers.core.replay import Infeasible
from netwright_solvers.core.tables import Flags, Floats, Ints


def components(nodes: int, source: Ints, target: Ints) -> Ints:
    """Each node's component, numbered from 0."""
    graph = coo_array((np.ones(len(source)), (source, target)), shape=(nodes, nodes))
    return np.asarray(csgraph.connected_components(graph, directed=False)[1], dtype=np.int64)


def pair_keys(nodes: int, source: Ints, target: Ints) -> Ints:
    """One number for each link, the same for links between the same two nodes."""
    return np.minimum(source, target) * nodes + np.maximum(source, target)


def lightest_of_parallels(nodes: int, source: Ints, target: Ints, weight: Floats) -> Ints:
    """The first of the lightest links between each two nodes, in order of `pair_keys`."""
    order = np.argsort(weight, kind="stable")
    return order[np.unique(pair_keys(nodes, source, target)[order], return_index=True)[1]]


def lightest_forest(nodes: int, source: Ints, target: Ints, weight: Floats) -> Ints:
    """The links of a minimum spanning forest, lightest first. Weights may be negative or infinite."""
    links = lightest_of_parallels(nodes, source, target, weight)
    links = links[np.argsort(weight[links], kind="stable")]
    ranks = coo_array((np.arange(1.0, len(links) + 1), (source[links], target[links])), shape=(nodes, nodes))
    return links[np.sort(csgraph.minimum_spanning_tree(ranks).data).astype(np.int64) - 1]


def cycles(nodes: int, source: Ints, target: Ints, weight: Floats) -> Iterator[list[int]]:
    """The cycle that each link closes with the lightest forest, as links, the closing one first."""
    forest = lightest_forest(nodes, source, target, weight).tolist()
    around: list[list[tuple[int, int]]] = [[] for _ in range(nodes)]
    for link in forest:
        around[source[link]].append((int(target[link]), link))
        around[target[link]].append((int(source[link]), link))
    above: dict[int, tuple[int, int, int]] = {}
    for root in range(nodes):
        queue = [] if root in above else [root]
        above.setdefault(root, (0, root, -1))
        for node in queue:
            for other, link in around[node]:
                if other not in above:
                    above[other] = (above[node][0] + 1, node, link)
                    queue.append(other)
    for closing in np.setdiff1d(np.arange(len(source)), forest).tolist():
        cycle, a, b = [closing], int(source[closing]), int(target[closing])
        while a != b:
            a, b = (a, b) if above[a][0] >= above[b][0] else (b, a)
            cycle.append(above[a][2])
            a = above[a][1]
        yield cycle


def require_connected(network: Network, among: Flags, what: str) -> None:
    """Raise `Infeasible`, naming the nodes that these links leave out. `what` is such a link, in words."""
    links, ids = network.links, network.nodes.ids
    part = components(len(ids), links.source[among], links.target[among])
    if part.any():
        main = part == np.bincount(part).argmax()
        apart = [ids[node] for node in np.flatnonzero(~main)]
        across = [links.ids[link] for link in np.flatnonzero(main[links.source] != main[links.target])]
        hint = f" {count(len(across), 'link')} could: {listing(across)}." if across else " Add a link."
        raise Infeasible(
            f"No {what} joins {listing(apart)} to the other nodes.{hint}", nodes=apart, links=across
        )


def require_no_cycle(network: Network, among: Flags, what: str) -> None:
    """Raise `Infeasible`, naming a cycle of these links. `what` is such links, in words."""
    links, rows = network.links, np.flatnonzero(among)
    for cycle in cycles(len(network.nodes), links.source[rows], links.target[rows], np.zeros(len(rows))):
        ring = sorted(rows[cycle].tolist())
        named = listing(describe(network, "link", link) for link in ring)
        raise Infeasible(
            f"The {what} form a cycle, which a tree cannot have: {named}.",
            links=[links.ids[link] for link in ring],
        )
