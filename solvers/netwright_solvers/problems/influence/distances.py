"""Shortest paths between all pairs, and what they say of who can turn whom. For small networks only."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import dijkstra

from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.problems.influence.instance import Instance, delay_matrix

SMALL = 400
"""Up to so many nodes, tables of all pairs are cheap: the branch and bound runs, and annealing skips needless arcs."""


@dataclass(frozen=True)
class Distances:
    """Row k of each table is about the messages that reach node k; `source[k]` lists their senders, nearest first.

    A sender is `hostile` if k is sure to be inverted when no seed comes before that sender in the list. So

        seed(h) ≤ inverted(k) + Σ seed(g) over the senders g before h that are not hostile

    holds in every plan for each hostile h. These are the nearest-seed inequalities. Where two versions
    arrive together they assume the cheaper one, and ignore that a node passes on only one, so they give a bound.
    """

    between: Floats
    """By [listener, sender]; infinite where there is no path."""
    source: Ints
    hostile: Flags
    """By place in `source`."""
    senders: Ints
    """How much of each row of `source` counts: barred nodes and those with no path come last."""

    @classmethod
    def of(cls, instance: Instance) -> "Distances":
        true, flipped = _by_version(instance)
        between = np.minimum(true, flipped)
        rank = np.where(flipped < true, 2, 1)
        if instance.params.ties == "flipped":
            rank[_flipped_from_the_start(instance) == between] = 0
        usable = np.where(instance.barred, np.inf, between)
        source = np.lexsort((rank, usable))
        return cls(between, source, np.take_along_axis(rank != 1, source, 1), np.isfinite(usable).sum(1))

    def needed_arcs(self, instance: Instance) -> Flags:
        """The arcs that are a shortest way between their ends; no other is ever the first to arrive."""
        return np.asarray(instance.delay == self.between[instance.arcs.head, instance.arcs.tail])


def _by_version(instance: Instance) -> tuple[Floats, Floats]:
    """The shortest walks with an even and with an odd number of negative links, in a network with two layers."""
    size, tail, head, turn = instance.size, instance.arcs.tail, instance.arcs.head, instance.negative
    tails, heads = (
        np.concatenate([tail, size + tail]),
        np.concatenate([head + size * turn, head + size * ~turn]),
    )
    found = dijkstra(
        delay_matrix(2 * size, tails, heads, np.tile(instance.delay, 2)), indices=np.arange(size)
    )
    return found[:, :size].T, found[:, size:].T


def _flipped_from_the_start(instance: Instance) -> Floats:
    """The shortest paths whose first link alone is negative: where the flipped version wins ties, it keeps them."""
    size, arcs = instance.size, instance.arcs
    tails = arcs.tail + size * ~instance.negative
    found = dijkstra(delay_matrix(2 * size, tails, size + arcs.head, instance.delay), indices=np.arange(size))
    return np.asarray(found[:, size:].T)
