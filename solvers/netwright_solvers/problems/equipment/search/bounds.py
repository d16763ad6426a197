"""A first bound by cost splitting: each card pays in part for its capacity, and in part for joining two nodes."""

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from netwright_solvers.core.tables import Floats
from netwright_solvers.engines.paths import shortest_paths
from netwright_solvers.problems.equipment.instance import Instance


def first_bound(instance: Instance) -> float:
    """The pinned cards, plus the best of some ways to split the others' cost between capacity and presence."""
    pinned = ~instance.allowed[:, 0]
    sunk = float((instance.cost * instance.allowed)[pinned].sum())
    if not len(instance.volume):
        return sunk
    cost = np.where(instance.allowed, instance.cost * ~pinned[:, None], np.inf)[:, 1:]
    capacity = instance.capacity[1:]
    rate = (cost / capacity).min(axis=1)
    carrying = _carrying_cost(instance, rate)
    charged = np.outer(np.where(np.isfinite(rate), rate, 0), capacity)
    return sunk + max(
        share * carrying + _joining_cost(instance, (cost - share * charged).min(axis=1))
        for share in (0, 0.5, 1)
    )


def _carrying_cost(instance: Instance, rate: Floats) -> float:
    """Every demand on its cheapest path, paying each link's lowest cost for a unit of capacity."""
    arcs, total = instance.arcs, 0.0
    for origin in np.unique(instance.origin):
        distance = shortest_paths(arcs, rate, np.isfinite(rate), origin, np.inf)[0]
        own = instance.origin == origin
        total += float(distance[instance.destination[own]] @ instance.volume[own])
    return total


def _joining_cost(instance: Instance, cost: Floats) -> float:
    """Kruskal's method as a dual: while the cheaper links leave j joins to make, j dearer links are needed."""
    links, nodes = instance.network.links, range(len(instance.network.nodes))
    built, wanted = DisjointSet(nodes), DisjointSet(nodes)
    for ends in zip(instance.origin.tolist(), instance.destination.tolist(), strict=True):
        wanted.merge(*ends)
    total = level = 0.0
    for link in np.argsort(cost).tolist():
        if built.n_subsets == wanted.n_subsets or cost[link] == np.inf:
            break
        total += (built.n_subsets - wanted.n_subsets) * (cost[link] - level)
        level = cost[link]
        for sets in (built, wanted):
            sets.merge(int(links.source[link]), int(links.target[link]))
    return float(total)
