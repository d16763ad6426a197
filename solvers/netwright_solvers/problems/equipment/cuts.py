"""Cuts: the links around a set of nodes must carry all the traffic that enters or leaves it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Flags, Ints
from netwright_solvers.problems.equipment.instance import Instance
from netwright_solvers.runtime.search import Search

LARGEST = 300
"""Sets are grown by dense matrix products, which suit networks of up to this many nodes."""


class Cuts(NamedTuple):
    """One row a cut, the tightest first."""

    inside: Flags
    crossing: Flags
    """By cut and link."""
    volume: Ints

    def tightest(self, most: int) -> "Cuts":
        """So many, and those of single nodes."""
        kept = (np.arange(len(self.volume)) < most) | (self.inside.sum(axis=1) == 1)
        return Cuts(self.inside[kept], self.crossing[kept], self.volume[kept])


def tight_cuts(instance: Instance, _: Search) -> Cuts:
    """Each node's own cut, and those with the most traffic a link among the connected sets that were grown."""
    links, nodes = instance.network.links, len(instance.network.nodes)
    usable = instance.allowed[:, 1:].any(axis=1)
    if nodes <= LARGEST:
        inside = np.concatenate([np.eye(nodes, dtype=np.bool_), *_grow(instance, np.asarray(usable))])
    else:
        busiest = np.argsort(-np.bincount(np.r_[instance.origin, instance.destination], minlength=nodes))
        inside = busiest[: max(1, 10**7 // (len(links) + len(instance.volume))), None] == np.arange(nodes)
    crossing = (inside[:, links.source] != inside[:, links.target]) & usable
    volume = np.array(
        [instance.volume[row[instance.origin] != row[instance.destination]].sum() for row in inside],
        dtype=np.int64,
    )
    order = np.argsort(-volume / np.maximum(1, crossing.sum(axis=1)), kind="stable")
    order = order[volume[order] > 0]
    return Cuts(inside[order], crossing[order], volume[order])


def _grow(instance: Instance, usable: Flags) -> Iterator[Flags]:
    """Connected sets of 2, 3, … nodes, up to half of all: a beam search that keeps the tightest of each size."""
    links, nodes = instance.network.links, len(instance.network.nodes)
    joins, traffic = np.zeros((2, nodes, nodes))
    np.add.at(joins, (links.source, links.target), usable & (links.source != links.target))
    np.add.at(traffic, (instance.origin, instance.destination), instance.volume)
    joins, traffic = joins + joins.T, traffic + traffic.T
    width = min(300, max(10, 200_000 // max(1, nodes**2)))
    sets = np.eye(nodes, dtype=np.bool_)
    for _ in range(nodes // 2 - 1):
        parent, added = np.nonzero((sets @ joins > 0) & ~sets)
        across = []
        for matrix in (traffic, joins):
            towards = sets @ matrix
            change = matrix.sum(axis=1)[added] - 2 * towards[parent, added]
            across.append((towards * ~sets).sum(axis=1)[parent] + change)
        best = np.argsort(-across[0] / np.maximum(1, across[1]), kind="stable")[: 4 * width]
        grown = sets[parent[best]]
        grown[np.arange(len(best)), added[best]] = True
        distinct = {row.tobytes(): place for place, row in enumerate(grown)}
        sets = grown[list(distinct.values())[:width]]
        yield sets
