"""Why there is no plan. Opening a link never strands a shipment, so the most open network decides it."""

import numpy as np

from netwright_solvers.core.errors import count, listing
from netwright_solvers.core.network import describe
from netwright_solvers.core.replay import Infeasible
from netwright_solvers.core.tables import Flags
from netwright_solvers.problems.hazmat.carriers import OpenRoads
from netwright_solvers.problems.hazmat.instance import Instance


def too_many_closed(instance: Instance, closed: Flags, how: str) -> Infeasible:
    ids = [instance.network.links.ids[row] for row in np.flatnonzero(closed)]
    return Infeasible(
        f"max_closed is {instance.params.max_closed}, but {count(len(ids), 'link')} "
        f"{'is' if len(ids) == 1 else 'are'} {how}: {listing(ids)}.",
        links=ids,
    )


def stranded(instance: Instance, is_open: Flags, how: str) -> Infeasible:
    """Name the first shipment without an open path, and what stands in its way."""
    network, links, roads = instance.network, instance.network.links, OpenRoads(instance, is_open)
    first, *others = rows = roads.choices().stranded
    source, target = network.demands.source[first], network.demands.target[first]
    reached = roads.reached_from(source)
    left = reached & instance.through
    left[source] = True

    def leading_out(inside: Flags) -> Flags:
        ahead, back = (
            inside[links.source] & ~reached[links.target],
            inside[links.target] & ~reached[links.source],
        )
        out: Flags = ahead | (back & ~links.directed)
        return out

    blocking, zones = [], []
    if OpenRoads(instance, np.ones_like(is_open)).reached_from(source)[target]:
        blocking = [links.ids[row] for row in np.flatnonzero(leading_out(left))]
        why = f"every way there crosses a link that is {how} ({listing(blocking)})"
    elif (beyond := leading_out(reached & ~left)).any():
        ends = np.union1d(links.source[beyond], links.target[beyond])
        zones = [network.nodes.ids[node] for node in ends if reached[node]]
        why = f"no road leads there without passing through a node with through=false ({listing(zones)})"
    else:
        one_way = (links.directed & reached[links.target] & ~reached[links.source]).nonzero()[0]
        blocking = [links.ids[row] for row in one_way]
        why = "no road leads there" + (
            f" (one-way in the other direction: {listing(blocking)})" * bool(blocking)
        )
    more = f" Nor can {listing(network.demands.ids[row] for row in others)}." if others else ""
    return Infeasible(
        f"The shipment{describe(network, 'demand', first).removeprefix('demand')} cannot be routed: {why}.{more}",
        links=blocking,
        nodes=zones,
        demands=[network.demands.ids[row] for row in rows],
    )
