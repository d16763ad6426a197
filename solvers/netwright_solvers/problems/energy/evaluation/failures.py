"""What the failure of a single link would cut off."""

from collections import defaultdict

import numpy as np
from scipy.sparse import csgraph, csr_array

from netwright_solvers.core.tables import Flags, Ints
from netwright_solvers.problems.energy.evaluation.routes import Route, digraph
from netwright_solvers.problems.energy.instance import Instance


def graph_of(instance: Instance, awake: Flags) -> csr_array:
    arcs = instance.arcs
    return digraph(instance.nodes, arcs.tail, arcs.head, np.where(awake[arcs.link], 1, np.inf))


def cut_off(instance: Instance, awake: Flags, routes: list[Route]) -> dict[int, Ints]:
    """The demands left without a path by each link's failure, for the links that have any."""
    whole = defaultdict(list)
    link_of = instance.arcs.link.tolist()
    for demand, route in enumerate(routes):
        for arc, share in route.items():
            if share > 0.999:
                whole[link_of[arc]].append(demand)

    lost = {}
    for link in sorted(whole):
        graph = graph_of(instance, awake & (np.arange(len(awake)) != link))
        _, part = csgraph.connected_components(graph, connection="strong")
        demands = np.array(whole[link])
        demands = demands[part[instance.source[demands]] != part[instance.target[demands]]]
        if len(demands) and instance.network.links.directed.any():
            sources, row = np.unique(instance.source[demands], return_inverse=True)
            hops = csgraph.dijkstra(graph, indices=sources, unweighted=True)
            demands = demands[np.isinf(hops[row, instance.target[demands]])]
        if len(demands):
            lost[link] = demands
    return lost
