"""The instance as the kernels read it. Traffic is gathered by sink, so paths are grown backwards from there."""

from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.engines.arcs import Arcs
from netwright_solvers.engines.arrays import (
    Flags2,
    Floats2,
)
from netwright_solvers.engines.tallies import Tallies, tallies_of
from netwright_solvers.problems.energy.instance import Instance
from netwright_solvers.runtime.search import Search


class Fabric(NamedTuple):
    backwards: Arcs
    """From each node against the lanes that enter it: an arc's `link` is that lane."""
    tail: Ints
    power: Floats
    """Of each link and then of each node, as in a State."""
    per_unit: Floats
    weight: Floats
    limit: Floats
    """By lane, like the two before it; 0 where the link does not run that way."""
    every_lane: Flags
    sinks: Ints
    volume: Floats2
    """The mean over the matrices, from each node (column) to each sink (row)."""
    largest_first: Ints
    """The places in `volume.ravel()` that are not 0."""
    guarded: Flags2
    """Pairs, laid out as in `volume`, which a link's failure separates whenever it separates any demand."""
    terminals: Ints
    """The largest set of endpoints that the demands tie together."""
    ecmp: bool
    split: bool
    link_sleep: bool
    redundant: bool
    """Surviving the failure of any link includes that."""
    two_way: bool
    linear: bool
    """Whether the mean matrix fits its shortest paths only if their loads are the real routing's."""


def fabric_of(instance: Instance) -> Fabric:
    params, tail, volume = instance.params, instance.lane_tail, instance.traffic.mean(axis=0)
    lanes = np.flatnonzero(np.isin(np.arange(instance.links), instance.arcs.link).repeat(2))
    lanes = lanes[np.argsort(tail[lanes ^ 1], kind="stable")]
    first = np.searchsorted(tail[lanes ^ 1], np.arange(instance.nodes + 1))
    two_way = not instance.network.links.directed.any()
    guarded = (volume > 0) & (not two_way)
    for terminals in instance.terminal_sets if two_way else ():
        guarded[np.isin(instance.sinks, terminals).argmax(), terminals] = True
    return Fabric(
        backwards=Arcs(first, tail[lanes ^ 1], tail[lanes], lanes, lanes % 2 == 1),
        tail=tail,
        power=instance.power,
        per_unit=instance.per_unit.repeat(2),
        weight=instance.weight.repeat(2).astype(np.float64),
        limit=instance.by_lane(np.minimum(instance.limit[instance.arcs.link], instance.volume.sum())),
        every_lane=np.ones(len(tail), np.bool_),
        sinks=instance.sinks,
        volume=volume,
        largest_first=np.argsort(-volume.ravel(), kind="stable")[: np.count_nonzero(volume)],
        guarded=guarded,
        terminals=[*instance.terminal_sets, instance.sinks][0],
        ecmp=params.routing == "ecmp",
        split=params.routing == "multipath",
        link_sleep=params.link_sleep,
        redundant=params.redundant or "links" in params.survive,
        two_way=two_way,
        linear=params.routing == "ecmp" or len(instance.matrices) == 1,
    )


def awake_tallies(instance: Instance, search: Search) -> Tallies:
    """The rules, restated on what is awake, so that a State is their domain."""
    items = np.arange(len(instance.power))
    rows = {"link.asleep": items[: instance.links], "node.asleep": items[instance.links :]}
    asleep = tallies_of(search.limits, len(items), rows)
    total = np.bincount(asleep.row, asleep.weight, len(asleep.total))
    return asleep._replace(least=total - asleep.most, most=total - asleep.least)
