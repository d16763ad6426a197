"""What a design must withstand: each matrix, with no failure and with each failure that it has to survive."""

import math
from collections.abc import Collection, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.problems.energy.evaluation.flows import LeastPeak
from netwright_solvers.problems.energy.evaluation.routes import distances, ecmp_loads
from netwright_solvers.problems.energy.instance import FULL, Instance

INTACT = -1

SOLVED_FULL = 1 + 1e-7
"""As FULL, for a peak that comes from a linear programme."""


class Failure(NamedTuple):
    """A router's failure is that of its links, which leaves its own demands without a path."""

    kind: str
    name: str
    links: Ints

    @property
    def key(self) -> str:
        return f"{self.kind}:{self.name}"


class Scenario(NamedTuple):
    matrix: int
    failure: int = INTACT


class Outcome(NamedTuple):
    stranded: Flags
    """The traffic that has no path, by sink and node. The rest is carried."""
    load: Floats
    peak: float
    length: Floats | None = None
    """By arc, where the flow is the one with the least peak: the duals that prove it."""


def failures_of(instance: Instance, kinds: Collection[str]) -> list[Failure]:
    links, failures = instance.network.links, list[Failure]()
    if "links" in kinds:
        failures += [Failure("link", id_, np.array([row])) for row, id_ in enumerate(links.ids)]
    if "routers" in kinds:
        failures += [
            Failure("router", id_, np.flatnonzero((links.source == node) | (links.target == node)))
            for node, id_ in enumerate(instance.network.nodes.ids)
        ]
    if "groups" in kinds:
        failures += [Failure("group", name, np.array(rows)) for name, rows in instance.risk_groups.items()]
    return failures


class Scenarios:
    """The first `loaded` failures must leave room for the traffic. Those of `redundant` need only leave a path."""

    def __init__(self, instance: Instance, kinds: Collection[str]) -> None:
        self.instance, self.failures, self.work = instance, failures_of(instance, kinds), 0.0
        self.loaded = len(self.failures)
        if instance.params.redundant and "links" not in kinds:
            self.failures += failures_of(instance, ["links"])
        traffic = instance.traffic
        self.matrices: list[int] = np.argsort(-traffic.sum(axis=(1, 2)), kind="stable").tolist()
        """The heaviest first."""
        self.covered_by = {
            matrix: next(other for other in self.matrices if (traffic[other] >= traffic[matrix]).all())
            for matrix in self.matrices
        }
        self._usual: dict[Scenario, Outcome] = {}

    def of(self, failure: int) -> Iterator[Scenario]:
        """A matrix is left out if a larger one in every demand is held to the same ceiling."""
        for matrix, other in self.covered_by.items():
            if matrix == other or self.ceiling(Scenario(other, failure)) > self.floor(failure):
                yield Scenario(matrix, failure)

    def left(self, links: Flags, failure: int) -> Flags:
        links = links.copy()
        if failure != INTACT:
            links[self.failures[failure].links] = False
        return links

    def floor(self, failure: int) -> float:
        """The peak that is allowed, whatever everything awake would do."""
        params = self.instance.params
        if failure == INTACT:
            return params.max_utilization
        return params.failure_utilization if failure < self.loaded else math.inf

    def ceiling(self, scenario: Scenario) -> float:
        floor = self.floor(scenario.failure)
        return max(floor, self.usual(scenario).peak) if 0 <= scenario.failure < self.loaded else floor

    def usual(self, scenario: Scenario) -> Outcome:
        """With everything awake."""
        if scenario not in self._usual:
            everything = np.ones(self.instance.links, np.bool_)
            self._usual[scenario] = self.outcome(everything, scenario, enough=self.floor(scenario.failure))
        return self._usual[scenario]

    def traffic(self, scenario: Scenario) -> Floats:
        """What must be carried, by sink and node."""
        traffic: Floats = self.instance.traffic[scenario.matrix]
        return traffic if scenario.failure == INTACT else traffic * ~self.usual(scenario).stranded

    def outcome(
        self, links: Flags, scenario: Scenario, *, enough: float = 0.0, free: bool = False
    ) -> Outcome:
        """Under ecmp its loads; otherwise, or if `free`, a flow whose peak is the least or is `enough`."""
        instance, links = self.instance, self.left(links, scenario.failure)
        traffic, capacity = instance.traffic[scenario.matrix], instance.capacity[instance.arcs.link]
        weight = np.where(links, instance.weight, np.inf)[instance.arcs.link]
        distance = distances(instance, weight)
        stranded = np.isinf(distance) & (traffic > 0)
        load, length = ecmp_loads(instance, weight, distance, traffic), None
        self.work += 4e-4 + 6e-8 * len(distance) * len(weight)
        if (free or instance.params.routing != "ecmp") and (load > FULL * enough * capacity).any():
            load, length, work = self._least_peak.solve(links, traffic * ~stranded)
            self.work += work
        return Outcome(stranded, load, float((load / capacity).max(initial=0)), length)

    def lost(self, outcome: Outcome, scenario: Scenario) -> Flags:
        """The traffic that has no path, though it must have one."""
        return outcome.stranded & (self.traffic(scenario) > 0) if outcome.stranded.any() else outcome.stranded

    def overloads(self, outcome: Outcome, scenario: Scenario) -> bool:
        peak = outcome.peak / (FULL if outcome.length is None else SOLVED_FULL)
        return peak > self.floor(scenario.failure) and peak > self.ceiling(scenario)

    def breach(self, links: Flags, scenario: Scenario, *, free: bool = False) -> Outcome | None:
        """The outcome, if these links do not withstand the scenario."""
        found = self.outcome(links, scenario, enough=self.ceiling(scenario), free=free)
        return found if self.lost(found, scenario).any() or self.overloads(found, scenario) else None

    @cached_property
    def _least_peak(self) -> LeastPeak:
        return LeastPeak(self.instance, "glop")
