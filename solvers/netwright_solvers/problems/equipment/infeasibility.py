"""Why there is no plan, in the network's own terms."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order

from netwright_solvers.core.errors import count, listing
from netwright_solvers.core.network import describe
from netwright_solvers.core.replay import Infeasible
from netwright_solvers.core.tables import Flags, Ints
from netwright_solvers.core.values import figure
from netwright_solvers.engines.arcs import arcs_of
from netwright_solvers.problems.equipment.cuts import Cuts
from netwright_solvers.problems.equipment.instance import Instance


def check_paths(instance: Instance) -> None:
    """Each demand needs a path whose links can all carry it whole."""
    network, largest = instance.network, _largest(instance)
    for below, size in zip([-1, *np.unique(largest)], [*np.unique(largest), np.inf], strict=True):
        demands = np.flatnonzero((below < instance.volume) & (instance.volume <= size))
        if not (lost := _unreachable(instance, demands, largest >= max(1, size))):
            continue
        volume = instance.volume[lost[0]]
        if _unreachable(instance, np.array(lost[:1]), largest > 0):
            why = "no path of links that may be fitted joins its ends"
        elif volume > instance.capacity.max():
            why = (
                f"its volume of {instance.traffic(volume)} must stay on one path, and the largest type carries "
                f"{figure(instance.rating.max())}. Split it into several demands, or add a larger type"
            )
        else:
            why = f"each of its paths has a link pinned to less than its volume of {instance.traffic(volume)}"
        raise Infeasible(
            f"The {describe(network, 'demand', instance.rows[lost[0]])} cannot be carried: {why}.",
            demands=[network.demands.ids[row] for row in instance.rows[lost]],
        )


def check_cuts(instance: Instance, cuts: Cuts) -> None:
    """Of the cuts that are too small for the largest types, name the one with the fewest links."""
    network, most = instance.network, cuts.crossing @ _largest(instance)
    if not len(short := np.flatnonzero(most < cuts.volume)):
        return
    cut = short[cuts.crossing[short].sum(axis=1).argmin()]
    nodes = [network.nodes.ids[node] for node in np.flatnonzero(cuts.inside[cut])]
    links = [network.links.ids[link] for link in np.flatnonzero(cuts.crossing[cut])]
    across = cuts.inside[cut, instance.origin] != cuts.inside[cut, instance.destination]
    raise Infeasible(
        f"{instance.traffic(cuts.volume[cut])} must enter or leave {{{listing(nodes)}}}, but that cut has "
        f"{count(len(links), 'link')} ({listing(links)}) and carries {instance.traffic(most[cut])} "
        "with the largest types allowed.",
        nodes=nodes,
        links=links,
        demands=[network.demands.ids[row] for row in np.sort(instance.rows[across])],
    )


def no_choice_fits(instance: Instance) -> Infeasible:
    """The reason to give when a complete search has found nothing."""
    pinned = np.flatnonzero(instance.allowed.sum(axis=1) == 1)
    links = instance.network.links
    ids = [links.ids[link] for link in pinned if links.source[link] != links.target[link]]
    tie = " or leaves a demand with several, which unique_paths forbids" if instance.unique_paths else ""
    lift = f", or lift a pin ({listing(ids)})" if ids else ""
    return Infeasible(
        f"Every choice of types overloads a link once each demand takes one shortest path{tie}. "
        f"Add a link, or a type with more capacity or another metric{lift}.",
        links=ids,
    )


def _largest(instance: Instance) -> Ints:
    largest: Ints = (instance.allowed * instance.capacity).max(axis=1)
    return largest


def _unreachable(instance: Instance, demands: Ints, usable: Flags) -> list[int]:
    links, nodes = instance.network.links, len(instance.network.nodes)
    arcs = arcs_of(nodes, links.source, links.target, links.directed, usable)
    graph = coo_array((np.ones(len(arcs.link)), (arcs.tail, arcs.head)), shape=(nodes, nodes)).tocsr()
    lost: list[int] = []
    for origin in np.unique(instance.origin[demands]):
        reached = breadth_first_order(graph, origin, return_predecessors=False)
        own = demands[instance.origin[demands] == origin]
        lost += own[~np.isin(instance.destination[own], reached)].tolist()
    return sorted(lost)
