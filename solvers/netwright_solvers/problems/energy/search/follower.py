"""The follower's problem by kernels, wherever shortest paths or a greedy packing answer it."""

from functools import lru_cache

import numpy as np

from netwright_solvers.core.tables import Flags, Floats
from netwright_solvers.problems.energy.evaluation.scenarios import INTACT, Scenario
from netwright_solvers.problems.energy.infeasibility import AWAKE, State
from netwright_solvers.problems.energy.instance import Instance
from netwright_solvers.problems.energy.model.follower import Follower, Routing
from netwright_solvers.problems.energy.search.exposure import exposure
from netwright_solvers.problems.energy.search.graph import fabric_of
from netwright_solvers.problems.energy.search.routing import overflow, route_greedily
from netwright_solvers.runtime.search import Search

SECONDS_A_LANE = 1.2e-8
"""For one sink's shortest paths."""

MOST_WATCHED, KEPT_BYTES = 64, 10**8
"""Scenarios that annealing tries on each move; and the memory for the arrays of those that were met."""


class QuickFollower(Follower):
    def __init__(self, instance: Instance, search: Search) -> None:
        super().__init__(instance, search)
        self.fabric, self.vital = fabric_of(instance), np.zeros(instance.links, np.bool_)
        self.unavoidable = 0
        """The exposure to failures with everything awake, which comes from the `vital` links."""
        if self.fabric.redundant:
            self.unavoidable = exposure(self.fabric, np.full_like(self.pinned, AWAKE), self.vital)
        self.watched: tuple[Scenario, ...] = ()
        """Scenarios that have broken a design, the latest first."""
        self.seconds = 2e-6 + SECONDS_A_LANE * (len(instance.sinks) + 3) * len(self.fabric.limit)
        """For one routing."""
        self.arrays = lru_cache(
            MOST_WATCHED + KEPT_BYTES // (self.fabric.volume.nbytes + 16 * instance.links + 1)
        )(self._arrays)

    def shortest(self, state: State, scenario: Scenario) -> tuple[float, Floats]:
        """The overflow of shortest paths, and their loads."""
        load = np.empty(len(self.fabric.limit))
        self.spend(2e-5 + self.seconds)
        return overflow(self.fabric, *self.arrays(scenario), state, load), load

    def _arrays(self, scenario: Scenario) -> tuple[Floats, Floats]:
        """The limits of the lanes, and the traffic."""
        instance, scenarios = self.instance, self.scenarios
        limit = np.minimum(
            scenarios.ceiling(scenario) * instance.capacity[instance.arcs.link], instance.volume.sum()
        )
        usable = scenarios.left(np.ones(instance.links, np.bool_), scenario.failure)
        return instance.by_lane(limit) * usable.repeat(2), scenarios.traffic(scenario)

    def _route(self, key: bytes) -> Routing | None:
        state, total, matrices = (
            np.frombuffer(key, np.int8).copy(),
            np.zeros(len(self.per_unit)),
            self.scenarios.matrices,
        )
        for matrix in matrices:
            excess, load = self.shortest(state, Scenario(matrix, INTACT))
            if excess == np.inf:
                return None
            if excess:
                if len(matrices) > 1:
                    self._watch(Scenario(matrix, INTACT))
                return None if self.fabric.ecmp else super()._route(key)
            total += load / len(matrices)
        return Routing(total)

    def _first_breach(self, key: bytes) -> Scenario | None:
        state = np.frombuffer(key, np.int8).copy()
        if not self.scenarios.loaded and exposure(self.fabric, state, self.vital.copy()) == self.unavoidable:
            return None
        return super()._first_breach(key)

    def _breaks(self, links: Flags, scenario: Scenario) -> bool:
        state, loaded = links.astype(np.int8), scenario.failure < self.scenarios.loaded
        excess, load = self.shortest(state, scenario)
        if not excess or not loaded:
            return excess == np.inf
        if excess < np.inf and not self.fabric.ecmp:
            if not route_greedily(self.fabric, *self.arrays(scenario), state, load, 0.0):
                return False
            if not super()._breaks(links, scenario):
                return False
        self._watch(scenario)
        return True

    def _watch(self, scenario: Scenario) -> None:
        if scenario not in self.watched:
            self.watched = (scenario, *self.watched[: MOST_WATCHED - 1])
