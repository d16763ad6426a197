"""The instance as the kernels read it.

Link e has two directions, called lanes here: 2e from its source to its target, and 2e + 1 back. Traffic is
gathered by destination, so paths are grown backwards from it, along the lanes that enter each node.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csgraph

from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.problems.energy.instance import Instance


class Lanes(NamedTuple):
    """The lanes that enter node v are `entering[first[v]:first[v + 1]]`; a lane ends at `tail[lane ^ 1]`."""

    first: Ints
    entering: Ints
    tail: Ints


class Fabric(NamedTuple):
    lanes: Lanes
    power: Floats
    """Of each link and then of each node, as in a State."""
    per_unit: Floats
    weight: Floats
    limit: Floats
    """By lane, like the two before it; 0 where the link does not run that way."""
    sinks: Ints
    volume: Floats
    """From each node (column) to each sink (row)."""
    largest_first: Ints
    """The places in `volume.ravel()` that are not 0."""
    guarded: Flags
    """Pairs, laid out as in `volume`, which a link's failure separates whenever it separates any demand."""
    terminals: Ints
    """The largest set of endpoints that the demands tie together."""
    ecmp: bool
    split: bool
    link_sleep: bool
    redundant: bool


def fabric_of(instance: Instance) -> Fabric:
    links, params, nodes = instance.network.links, instance.params, len(instance.node_power)
    tail = np.column_stack([links.source, links.target]).ravel()
    lanes = np.flatnonzero(np.repeat(np.isin(np.arange(len(links)), instance.arcs.link), 2))
    entering = lanes[np.argsort(tail[lanes ^ 1], kind="stable")]
    limit = np.zeros(len(tail))
    limit[lanes_of_arcs(instance)] = np.minimum(instance.limit[instance.arcs.link], instance.volume.sum())

    sinks, row = np.unique(instance.target, return_inverse=True)
    volume = np.zeros((len(sinks), nodes))
    np.add.at(volume, (row, instance.source), instance.volume)
    ties = coo_array((np.ones(len(row)), (instance.source, instance.target)), shape=(nodes, nodes))
    _, group = csgraph.connected_components(ties, directed=False)
    if links.directed.any():
        guarded = (volume > 0) & params.redundant  # Too many pairs to watch unless it is asked for.
    else:
        guarded = np.zeros(volume.shape, np.bool_)
        _, leaders = np.unique(group[sinks], return_index=True)
        guarded[leaders] = group[sinks[leaders], None] == group
    return Fabric(
        lanes=Lanes(np.searchsorted(tail[entering ^ 1], np.arange(nodes + 1)), entering, tail),
        power=np.concatenate([instance.link_power, instance.node_power]),
        per_unit=np.repeat(instance.per_unit, 2),
        weight=np.repeat(instance.weight, 2).astype(np.float64),
        limit=limit,
        sinks=sinks,
        volume=volume,
        largest_first=np.argsort(-volume.ravel(), kind="stable")[: np.count_nonzero(volume)],
        guarded=guarded,
        terminals=np.flatnonzero(instance.endpoint & (group == np.bincount(group, minlength=1).argmax())),
        ecmp=params.routing == "ecmp",
        split=params.routing == "multipath",
        link_sleep=params.link_sleep,
        redundant=params.redundant,
    )


def lanes_of_arcs(instance: Instance) -> Ints:
    return 2 * instance.arcs.link + ~instance.arcs.forward
