"""The instance as the methods see it."""

from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.engines.arcs import Arcs, arcs_of
from netwright_solvers.problems.hazmat.infeasibility import too_many_closed
from netwright_solvers.problems.hazmat.instance import Instance

CLOSED, OPEN, FREE = 0, 1, 2
"""What is settled about a link, by a pin or in a part of the search."""


class Roads(NamedTuple):
    """A node that may not be passed through is entered at a copy of it that nothing leaves.

    Shipments with the same ends and material behave alike, so they may be merged.
    """

    out: Arcs
    back: Arcs
    """The same arcs, reversed."""
    ends: Ints
    """By link, the tail and head of each of its two arcs; -1 where there is no such arc."""
    length: Ints
    risk: Floats
    fixed_cost: Floats
    pins: Ints
    source: Ints
    target: Ints
    volume: Floats
    material: Ints
    tie: float
    """Among equally short paths carriers minimise `tie` × risk."""
    max_closed: int


def roads_of(instance: Instance, *, merge: bool = True) -> Roads:
    network, links, params = instance.network, instance.network.links, instance.params
    max_closed = len(links) if params.max_closed is None else min(params.max_closed, len(links))
    if instance.pinned_closed.sum() > max_closed:
        raise too_many_closed(instance, instance.pinned_closed, "pinned closed")

    zones = np.flatnonzero(~instance.through)
    nodes, entrance = len(network.nodes) + len(zones), np.arange(len(network.nodes))
    entrance[zones] = np.arange(len(network.nodes), nodes)
    out = arcs_of(nodes, links.source, links.target, links.directed, ~instance.pinned_closed)
    out = out._replace(head=entrance[out.head])
    ends = np.full((len(links), 2, 2), -1, dtype=np.int64)
    ends[out.link, np.where(out.forward, 0, 1)] = np.column_stack([out.tail, out.head])

    rows = instance.shipments
    trips = np.array([network.demands.source, entrance[network.demands.target], instance.material])[:, rows]
    volume = instance.volume[rows]
    if merge and len(rows):
        trips, merged = np.unique(trips, axis=1, return_inverse=True)
        volume = np.bincount(merged.ravel(), volume).astype(np.float64)
    source, target, material = (row.copy() for row in trips)
    pins = np.select([instance.pinned_closed, instance.pinned_open], [CLOSED, OPEN], FREE).astype(np.int64)
    # An array that has been through a pickle may be read-only, for which kernels would be compiled again.
    length, risk, fixed_cost = instance.length.copy(), instance.risk.copy(), instance.fixed_cost.copy()
    tie = -1.0 if params.ties == "worst" else 1.0
    return Roads(
        out,
        _reversed(out),
        ends,
        length,
        risk,
        fixed_cost,
        pins,
        source,
        target,
        volume,
        material,
        tie,
        max_closed,
    )


def _reversed(arcs: Arcs) -> Arcs:
    order = np.argsort(arcs.head, kind="stable")
    first = np.searchsorted(arcs.head[order], np.arange(len(arcs.first)))
    forward: Flags = ~arcs.forward[order]
    return Arcs(first, arcs.head[order], arcs.tail[order], arcs.link[order], forward)


def open_in_series(roads: Roads) -> Ints:
    """The pins, and as open one of any two links that meet only each other where no shipment begins or ends.

    Closing the other does as well. Where the first has a fixed cost, or the other is pinned, it does not.
    """
    state, terminals = roads.pins.copy(), {*roads.source.tolist(), *roads.target.tolist()}
    for node in sorted(set(range(len(roads.out.first) - 1)) - terminals):
        around = (arcs.link[arcs.first[node] : arcs.first[node + 1]] for arcs in (roads.out, roads.back))
        links = np.union1d(*around)
        if len(links) == 2 and (state[links] == FREE).all():
            arcs = roads.ends[links].reshape(4, 2)
            first = links[np.argmin(roads.fixed_cost[links])]
            # The copies of a node that may not be passed through each have only some of their links' arcs.
            if ((arcs == node) | (arcs < 0)).any(axis=1).all() and not roads.fixed_cost[first]:
                state[first] = OPEN
    return state
