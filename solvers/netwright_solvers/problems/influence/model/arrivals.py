"""The relaxation made exact: each node has a time at which it hears, and an arc that brings its version then."""

import numpy as np

from netwright_solvers.core.tables import Ints
from netwright_solvers.engines.linear import Constraints, concatenate
from netwright_solvers.problems.influence.distances import Distances
from netwright_solvers.problems.influence.instance import Instance
from netwright_solvers.problems.influence.model.relaxation import Relaxation

NEAREST = 80
"""The nearest-seed inequalities for so many senders of each node are included. Later ones are long, and seldom bind."""


class ArrivalModel(Relaxation):
    """Without `distances` it is still exact, and grows no faster than the links."""

    def __init__(self, instance: Instance, distances: Distances | None) -> None:
        super().__init__(instance)
        if distances:
            arcs = np.flatnonzero(distances.needed_arcs(instance))
            latest = np.where(np.isfinite(distances.between), distances.between, 0).max(1, initial=0)
            self.model.add(self._follow_the_nearest_seed(distances))
        else:  # A path enters each node at most once.
            arcs = np.arange(len(instance.delay))
            latest = np.full(instance.size, instance.graph.max(axis=0).sum())
        self._time, self._latest = self.model.integers(instance.size, upper=latest), latest
        self.model.add(self._time <= latest * (1 - self.seed), *self._hear_the_first_version(arcs))

    def _hear_the_first_version(self, arcs: Ints) -> list[Constraints]:
        """No arc arrives before its head hears. One that is `heeded` arrives just then, with the head's version."""
        instance, heeded = self.instance, self.model.binaries(len(arcs))
        tail, head, delay = instance.arcs.tail[arcs], instance.arcs.head[arcs], instance.delay[arcs]
        late, differs = self._time[tail] + delay - self._time[head], self.flipped[arcs] - self.inverted[head]
        return [
            self.seed + heeded.sum_by(head, instance.size) >= 1,
            late >= 0,
            late <= (self._latest[tail] + delay) * (1 - heeded),
            differs <= 1 - heeded,
            differs >= heeded - 1,
            *([late >= differs] if instance.params.ties == "flipped" else []),
        ]

    def _follow_the_nearest_seed(self, distances: Distances) -> Constraints:
        """As in `Distances`. The end of a node's list stands for a hostile sender that is sure to be a seed."""
        hostile, places = distances.hostile[:, :NEAREST], np.arange(self.instance.size)[:NEAREST]
        node, place = np.nonzero(hostile & (places < distances.senders[:, None]))
        senders = self.seed[distances.source[node, place]]
        short = np.flatnonzero(distances.senders <= NEAREST)
        node, place = np.r_[node, short], np.r_[place, distances.senders[short]]
        row, before = np.nonzero(~hostile[node] & (places < place[:, None]))
        friends = self.seed[distances.source[node[row], before]].sum_by(row, len(node))
        return concatenate([senders, np.ones(len(short))]) <= self.inverted[node] + friends
