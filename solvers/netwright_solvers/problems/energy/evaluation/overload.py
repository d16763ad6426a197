"""Say why traffic does not fit: by a cut wherever one can be found."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csgraph

from netwright_solvers.core.errors import listing
from netwright_solvers.core.network import describe
from netwright_solvers.core.replay import Infeasible
from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.core.values import figure
from netwright_solvers.problems.energy.evaluation.failures import graph_of
from netwright_solvers.problems.energy.evaluation.flows import LeastPeak
from netwright_solvers.problems.energy.evaluation.routes import digraph
from netwright_solvers.problems.energy.instance import FULL, Instance


class EcmpOverload(Infeasible):
    """The traffic would fit if it were routed otherwise."""


def too_much_traffic(instance: Instance, awake: Flags) -> Infeasible | None:
    """Why no routing at all can carry the traffic over these links, if that is so."""
    arcs, nodes = np.flatnonzero(awake[instance.arcs.link]), np.arange(instance.nodes)
    if reason := _fullest_cut(instance, arcs, (nodes == node for node in nodes)):
        return reason
    load, length, _ = LeastPeak(instance, "highs").solve(awake, instance.traffic[0])
    congestion, length = (load / instance.limit[instance.arcs.link]).max(), length[arcs]
    if congestion <= FULL:
        return None
    if reason := _fullest_cut(instance, arcs, _within_reach(instance, arcs, length)):
        return reason
    ids = [instance.network.links.ids[link] for link in np.unique(instance.arcs.link[arcs[length > 0]])]
    return Infeasible(
        f"However it is routed, only {figure(100 / congestion)}% of the traffic fits before these links are "
        f"full{_at_most(instance)}: {listing(ids)}.",
        links=ids,
    )


def cannot_be_packed(instance: Instance, awake: Flags, load: Floats) -> Infeasible:
    """Why traffic that would fit if it were split does not fit on single paths; `load` is the shortest paths'."""
    network, limit = instance.network, instance.limit
    for demand in np.argsort(-instance.volume):
        volume, row = instance.volume[demand], instance.rows[demand]
        if volume <= limit[awake].min():
            break
        wide = graph_of(instance, awake & (FULL * limit >= volume))
        if instance.target[demand] not in csgraph.breadth_first_order(wide, instance.source[demand])[0]:
            return Infeasible(
                f"No single path is wide enough for the {figure(volume)} of {describe(network, 'demand', row)}"
                f"{_at_most(instance)}. It would fit with routing=multipath.",
                demands=[network.demands.ids[row]],
            )
    over = np.unique(instance.arcs.link[load > FULL * limit[instance.arcs.link]])
    ids = [network.links.ids[link] for link in over]
    return Infeasible(
        f"The demands cannot be packed on one path each; their shortest paths overload {listing(ids)}"
        f"{_at_most(instance)}. They would fit with routing=multipath.",
        links=ids,
    )


def overloaded_by_ecmp(instance: Instance, load: Floats) -> Infeasible:
    network, arcs = instance.network, instance.arcs
    limit = instance.limit[arcs.link]
    worst = int(np.argmax(load / limit))
    return EcmpOverload(
        f"ECMP sends {figure(load[worst])} from {network.nodes.ids[arcs.tail[worst]]} over "
        f"{describe(network, 'link', arcs.link[worst])}, which carries {figure(limit[worst])}{_at_most(instance)}.",
        links=[network.links.ids[link] for link in np.unique(arcs.link[load > FULL * limit])],
    )


def _at_most(instance: Instance) -> str:
    share = instance.params.max_utilization
    return f" at max_utilization {share:g}" if share < 1 else ""


def _within_reach(instance: Instance, arcs: Ints, length: Floats) -> Iterator[Flags]:
    """The sets of nodes within some distance of a node, or it of them."""
    graph = digraph(instance.nodes, instance.arcs.tail[arcs], instance.arcs.head[arcs], length / length.max())
    distance = csgraph.dijkstra(graph).round(4)
    for row in np.unique(np.vstack([distance, distance.T]), axis=0):
        yield from (row <= radius for radius in np.unique(row)[:-1])


def _fullest_cut(instance: Instance, arcs: Ints, sides: Iterator[Flags]) -> Infeasible | None:
    tail, head, link = instance.arcs.tail[arcs], instance.arcs.head[arcs], instance.arcs.link[arcs]
    worst, reason, limit = FULL, None, instance.limit
    for side in sides:
        side = side if 2 * side.sum() <= len(side) else ~side
        for verb, inside in (("leave", side), ("enter", ~side)):
            traffic = instance.volume[inside[instance.source] & ~inside[instance.target]].sum()
            across = np.sort(link[inside[tail] & ~inside[head]])
            room = limit[across].sum()
            if traffic > worst * room > 0:
                worst = traffic / room
                nodes = [instance.network.nodes.ids[node] for node in np.flatnonzero(side)]
                links = [instance.network.links.ids[row] for row in across]
                reason = Infeasible(
                    f"{figure(traffic)} must {verb} {{{listing(nodes)}}} but the links across that cut "
                    f"({listing(links)}) carry {figure(room)}{_at_most(instance)}.",
                    links=links,
                    nodes=nodes,
                )
    return reason
