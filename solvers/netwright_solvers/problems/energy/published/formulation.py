"""The thesis's model, which leaves the routes free, and its two ways of making them the routing's own.

Equation numbers are those of Bouras 2019.
"""

import numpy as np

from netwright_solvers.core.tables import Ints
from netwright_solvers.engines.linear import Linear, Model
from netwright_solvers.problems.energy.evaluation.flows import LARGEST, conserved_flows, supplies
from netwright_solvers.problems.energy.model.design import equipment
from netwright_solvers.problems.energy.model.follower import Follower


class Thesis:
    """4.1a to 4.1e and 4.1g to 4.1i, with flows by destination; for single paths, by demand (4.8b)."""

    def __init__(self, follower: Follower) -> None:
        instance, model, link = follower.instance, Model(), follower.instance.arcs.link
        self.instance, self.model, self.awake = instance, model, equipment(model, follower)
        self.whole, self.unit = (
            instance.params.routing == "single-path",
            instance.volume.max(initial=0) / LARGEST or 1,
        )
        volume, demands = instance.volume / self.unit, np.arange(len(instance.volume))
        commodity = demands if self.whole else np.searchsorted(instance.sinks, instance.target)
        supply = supplies(instance, demands, commodity, 1.0 if self.whole else volume)
        sinks = instance.target if self.whole else instance.sinks
        flows = conserved_flows(
            model, instance, np.arange(len(link)), sinks, supply.ravel(), whole=self.whole
        )
        model.upper[flows.amount.columns] = supply.sum(axis=1)[flows.commodity]
        self.flows, self.load = flows, flows.load(volume if self.whole else None)
        self.room = np.minimum(instance.limit[link] / self.unit, volume.sum())
        self.weight = instance.reciprocal[link] / instance.reciprocal[link].min(initial=2**62)
        self.effort = self.weight @ flows.load()
        """What the routing minimises (4.1f, 4.8a)."""
        self.most_effort = float(self.weight.sum() * len(demands) if self.whole else self.weight @ self.room)
        model.add(self.load <= self.room * self.awake[link])
        model.minimise(instance.power @ self.awake + instance.per_unit[link] * self.unit @ self.load)

    def complementary_slackness(self) -> None:
        """4.2d and 4.3b to 4.3e.

        No bound on the duals is known, so 4.3c and 4.3d are indicator constraints: a guessed M could cut off the
        optimum.
        """
        dual, used = self.model.continuous(len(self.room)), self._used()
        reduced = self._reduced_costs(np.inf) + dual[self.flows.arc]
        self.model.add(reduced >= 0)
        self.model.add_if(self._has_room(), dual <= 0)
        self.model.add_if(used, reduced <= 0)

    def no_negative_cycles(self) -> None:
        """4.6a, 4.6d, 4.6f, 4.7c and 4.7d: necessary for the routing's optimum, but not enough.

        The residual network has every awake arc with room, used or not, and every used arc backwards. 4.6c and
        4.6e are left out, as they forbid partly loaded arcs; with one variable for each arc, 4.6b has no part.
        """
        longest, arc = float(np.sort(self.weight)[::-1][: self.instance.nodes - 1].sum()), self.flows.arc
        reduced = self._reduced_costs(longest)
        self.model.add(
            reduced >= -longest * (1 - self._has_room()[arc]),
            reduced <= (longest + self.weight[arc]) * (1 - self._used()),
        )

    def _has_room(self) -> Linear:
        spare = self.model.binaries(len(self.room))
        self.model.add(self.room * self.awake[self.instance.arcs.link] - self.load <= self.room * spare)
        return spare

    def _used(self) -> Linear:
        amount, used = self.flows.amount, self.model.binaries(len(self.flows.arc))
        self.model.add(
            amount <= np.minimum(self.model.upper[amount.columns], self.room[self.flows.arc]) * used
        )
        return used

    def _reduced_costs(self, highest: float) -> Linear:
        instance, (_, commodity, arc, _) = self.instance, self.flows
        potential = self.model.continuous(len(instance.sinks) * instance.nodes, upper=highest)

        def at(end: Ints) -> Linear:
            return potential[commodity * instance.nodes + end[arc]]

        return Linear.of(at(instance.arcs.tail) - at(instance.arcs.head) + self.weight[arc])
