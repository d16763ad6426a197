"""The follower's problem: route a design as the network would, try its failures, and offer it if it is the best."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from netwright_solvers.core.decimals import common_step
from netwright_solvers.core.replay import Decisions
from netwright_solvers.core.tables import Flags, Floats
from netwright_solvers.problems.energy.evaluation.congestion import OutOfTime
from netwright_solvers.problems.energy.evaluation.failures import cut_off
from netwright_solvers.problems.energy.evaluation.routes import Route, shortest_routes
from netwright_solvers.problems.energy.evaluation.routing import fitted_routes, lane_loads
from netwright_solvers.problems.energy.evaluation.scenarios import INTACT, Scenario, Scenarios
from netwright_solvers.problems.energy.infeasibility import (
    ASLEEP,
    AWAKE,
    FREE,
    State,
    decisions_of,
    design_of,
    explain,
    pinned_state,
)
from netwright_solvers.problems.energy.instance import Instance
from netwright_solvers.runtime.search import DEFAULT_GAP, Search

FINEST_GAP = 1e-8
"""What solvers' tolerances still tell apart."""


class Routing(NamedTuple):
    load: Floats
    """By lane, as the mean over the matrices."""
    routes: list[Route] | None = None


def carrying(load: Floats) -> Flags:
    """Which links have some of this load by lane."""
    return load[::2] + load[1::2] > 0


def scenarios_of(instance: Instance, search: Search) -> Scenarios:
    return Scenarios(instance, instance.params.survive)


class Follower:
    """Every method's designs pass through here. It is safe to share between threads."""

    def __init__(self, instance: Instance, search: Search) -> None:
        self.instance, self.search, self.pinned = instance, search, pinned_state(instance)
        self.scenarios, self.per_unit = search.once(scenarios_of), instance.per_unit.repeat(2)
        self.failures = list(range(len(self.scenarios.failures)))
        """Those that broke a design most recently come first."""
        self._routing, self._threat = lru_cache(64)(self._route), lru_cache(64)(self._first_breach)
        if not instance.per_unit.any():
            search.step = common_step(instance.power)
        if search.step and search.gap == DEFAULT_GAP:  # It must not hide a whole step of a large total.
            search.gap = float(np.clip(search.step / (2 * instance.power.sum()), FINEST_GAP, DEFAULT_GAP))

    @cached_property
    def vital(self) -> Flags:
        """The links whose failure cuts traffic off even with everything awake."""
        everything = np.ones(self.instance.links, np.bool_)
        lost = cut_off(self.instance, everything, shortest_routes(self.instance, everything))
        return np.isin(np.arange(len(everything)), list(lost))

    def begin(self) -> None:
        """Offer the earlier plan, or else as much awake as the pins allow. Raise `Infeasible` if no flow fits that."""
        search, scenarios, links = self.search, self.scenarios, self.links_of(self.pinned)
        if search.start:
            self.consider(design_of(search.start))
        if search.decisions is None and self.consider(self.pinned, tidy=False) == np.inf:
            for failure in [INTACT, *(() if links.all() else self.failures)]:
                if any(scenarios.breach(links, scenario, free=True) for scenario in scenarios.of(failure)):
                    raise explain(self.instance)

    def links_of(self, state: State) -> Flags:
        return np.asarray(state[: self.instance.links] != ASLEEP)

    def routing(self, state: State) -> Routing | None:
        """Over all that is not asleep; None if the traffic does not fit. It may raise `OutOfTime`."""
        return self._routing(self.links_of(state).tobytes())

    def threat(self, state: State) -> Scenario | None:
        """A failure that these links do not survive, given that the traffic fits without one."""
        return self._threat(self.links_of(state).tobytes()) if self.failures else None

    def power(self, design: State, routing: Routing) -> float:
        return float(self.instance.power @ design + self.per_unit @ routing.load)

    def consider(self, state: State, *, tidy: bool = True) -> float:
        """The power with all awake that is not asleep, or infinity if that is not known to be a plan.

        A design is offered without what carries nothing, since sleep for that changes no route. Where a failure or
        a rule needs some of it, `tidy` tries the idle items one by one.
        """
        design, routing = (state != ASLEEP).astype(np.int8), None
        with suppress(OutOfTime):
            routing = self.routing(design) if self.is_wired(design) else None
        if routing is None:
            return np.inf
        power, bare = self.power(design, routing), self.without(design, self.idle(design, routing))
        if self.power(bare, routing) < self.search.best and self._holds(bare):
            self._offer(bare, routing)
            return power
        if not self._holds(design):
            return np.inf
        for leaner in self._tidied(design, routing) if tidy and power < self.search.best else [design]:
            self._offer(leaner, routing)
        return power

    def is_wired(self, design: State) -> bool:
        """Whether it keeps the pins, and its links go with its routers."""
        link, node = np.split(design, [self.instance.links])
        both = node[self.instance.lane_tail[::2]] & node[self.instance.lane_tail[1::2]]
        wired = link <= both if self.instance.params.link_sleep else link == both
        return bool(wired.all() and ((self.pinned == FREE) | (self.pinned == design)).all())

    def spend(self, work: float = 0.0) -> None:
        done, self.scenarios.work = self.scenarios.work, 0.0
        self.search.spend(work + done)

    def _route(self, key: bytes) -> Routing | None:
        instance, scenarios, links = self.instance, self.scenarios, np.frombuffer(key, np.bool_)
        if instance.params.routing == "ecmp":
            mean = np.zeros(len(instance.arcs.link))
            for scenario in map(Scenario, scenarios.matrices):
                outcome = scenarios.outcome(links, scenario)
                if outcome.stranded.any() or scenarios.overloads(outcome, scenario):
                    return None
                mean += outcome.load / len(scenarios.matrices)
            self.spend()
            return Routing(instance.by_lane(mean))
        routes = fitted_routes(instance, links, self.search.remaining)
        searched = len(instance.sinks) * links.sum()
        # Loads at their limits, like traffic that does not fit, mean that a linear programme was solved.
        load = None if routes is None else lane_loads(instance, routes)
        full = load is None or (load >= (1 - 1e-6) * instance.limit.repeat(2))[load > 0].any()
        self.spend(5e-4 + 4e-6 * searched + 5e-6 * len(instance.volume) + full * (2e-3 + 4e-5 * searched))
        return None if load is None else Routing(load.mean(axis=0), routes)

    def _first_breach(self, key: bytes) -> Scenario | None:
        links, scenarios = np.frombuffer(key, np.bool_), self.scenarios
        for failure in () if links.all() else self.failures:
            touched = links[scenarios.failures[failure].links].any()
            if touched or scenarios.floor(failure) < scenarios.floor(INTACT):
                for scenario in scenarios.of(failure):
                    if self._breaks(links, scenario):
                        self.failures = [failure, *(other for other in self.failures if other != failure)]
                        return scenario
        return None

    def _breaks(self, links: Flags, scenario: Scenario) -> bool:
        self.spend()
        return self.scenarios.breach(links, scenario) is not None

    def _holds(self, design: State) -> bool:
        return self.search.case.keeps_rules(decisions_of(self.instance, design)) and not self.threat(design)

    def idle(self, design: State, routing: Routing) -> Flags:
        instance, busy = self.instance, carrying(routing.load)
        nodes = np.bincount(instance.lane_tail, busy.repeat(2), instance.nodes) > 0
        needed = np.concatenate([busy | (not instance.params.link_sleep), nodes])
        return np.asarray(~needed & (design == AWAKE) & (self.pinned == FREE))

    def without(self, design: State, items: Flags) -> State:
        design = design * ~items
        link, node = np.split(design, [self.instance.links])
        link &= node[self.instance.lane_tail[::2]] & node[self.instance.lane_tail[1::2]]
        return design

    def _tidied(self, design: State, routing: Routing) -> Iterator[State]:
        yield design
        for item in np.flatnonzero(self.idle(design, routing)):
            trial = self.without(design, np.arange(len(design)) == item)
            if self.search.remaining and self._holds(trial):
                yield (design := trial)

    def _offer(self, design: State, routing: Routing) -> None:
        chosen, single = decisions_of(self.instance, design), self.instance.params.routing == "single-path"
        routes = {"route": routing.routes} if single and routing.routes else {}
        self.search.offer(
            Decisions(links=chosen.links, nodes=chosen.nodes, demands=routes), self.power(design, routing)
        )
