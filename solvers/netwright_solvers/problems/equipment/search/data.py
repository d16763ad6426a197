"""The instance as kernels take it, and the distances between all its nodes."""

from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.engines.arcs import Arcs, arcs_of
from netwright_solvers.engines.arrays import Flags2, Floats2
from netwright_solvers.engines.kernels import kernel
from netwright_solvers.engines.tallies import Tallies, tallies_of
from netwright_solvers.problems.equipment.instance import Instance
from netwright_solvers.problems.equipment.plans import removable
from netwright_solvers.runtime.search import Search


class Data(NamedTuple):
    arcs: Arcs
    back: Arcs
    """The arcs reversed."""
    cost: Floats2
    allowed: Flags2
    metric: Floats
    capacity: Ints
    origin: Ints
    destination: Ints
    volume: Ints
    unique_paths: bool
    mean_volume: float
    removable: Flags
    unit_cost: Floats
    """By link: the least that a unit of capacity costs."""
    traffic: Floats
    """By node: what starts or ends there."""


def data_of(instance: Instance, search: Search) -> Data:
    links, usable = instance.network.links, instance.allowed[:, 1:].sum(axis=1) > 0
    return Data(
        instance.arcs,
        arcs_of(len(instance.network.nodes), links.target, links.source, links.directed, usable),
        *(instance.cost, instance.allowed, instance.metric, instance.capacity),
        *(instance.origin, instance.destination, instance.volume, instance.unique_paths),
        float(instance.volume.mean()) if len(instance.volume) else 1.0,
        removable(instance, search),
        (instance.cost[:, 1:] / instance.capacity[1:].clip(1)).min(axis=1),
        instance.traffic_at_nodes(),
    )


def tallies_for(instance: Instance, search: Search) -> Tallies:
    """Each thread needs its own."""
    links = len(instance.cost)
    return tallies_of(search.limits, links, {"link.fitted": np.arange(links)})


@kernel
def all_distances(arcs: Arcs, weight: Floats, distance: Floats2) -> None:
    """The Floyd-Warshall algorithm, weighted by link."""
    nodes = len(distance)
    for tail in range(nodes):
        for head in range(nodes):
            distance[tail, head] = 0.0 if tail == head else np.inf
    for arc in range(len(arcs.link)):
        tail, head = arcs.tail[arc], arcs.head[arc]
        distance[tail, head] = min(distance[tail, head], weight[arcs.link[arc]])
    for via in range(nodes):
        for tail in range(nodes):
            before = distance[tail, via]
            if before < np.inf and tail != via:
                for head in range(nodes):
                    through, known = before + distance[via, head], distance[tail, head]
                    distance[tail, head] = through if through < known else known
