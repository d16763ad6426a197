"""Good designs without proof: simulated annealing, and greedy passes by the real routing."""

import numpy as np

from netwright_solvers.core.tables import Ints
from netwright_solvers.engines.annealing import Schedule, Slice, anneal
from netwright_solvers.engines.rng import Rng, uniform
from netwright_solvers.problems.energy.evaluation.scenarios import Scenario
from netwright_solvers.problems.energy.infeasibility import ASLEEP, AWAKE, FREE, State, design_of
from netwright_solvers.problems.energy.instance import Instance
from netwright_solvers.problems.energy.search.annealing import Requirements, walk
from netwright_solvers.problems.energy.search.designs import switch_off, switch_on
from netwright_solvers.problems.energy.search.follower import QuickFollower
from netwright_solvers.problems.energy.search.graph import awake_tallies
from netwright_solvers.problems.energy.search.routing import overflow
from netwright_solvers.runtime.search import Search

HOTTEST, COLDEST = (0.1, 0.3, 0.05, 0.2), 0.005
"""As shares of the mean power of a switch."""

FIRST_SECONDS = 0.2
"""Of routings, before the bounds get their turn."""

LEAN = 0.5
"""A good design takes about this share of the time that routing over everything does."""

HEAVY = 4
"""Routers that draw so many times a link's power are first chosen on their own."""

FULL_LINK = 10
"""An overflow of one typical link's capacity is at first as bad as so many switches."""


def solve(instance: Instance, search: Search) -> None:
    first_plans(instance, search, bound=False)
    annealer = TwoLevelAnnealer(search.once(QuickFollower))
    schedule = Schedule(moves=50 * annealer.size, doublings=2, hottest=HOTTEST, coldest=COLDEST)
    anneal(annealer, schedule, search, rounds=10)
    annealer.descend()


def first_plans(instance: Instance, search: Search, *, bound: bool = True) -> None:
    follower = search.once(QuickFollower)
    annealer = Annealer(follower)
    follower.begin()
    if bound:
        search.prove(float(instance.power @ (follower.pinned == AWAKE)))
    if search.decisions is None:
        follower.consider(annealer.mended(np.ones_like(follower.pinned)), tidy=False)
    moves = min(5 * annealer.size, int(FIRST_SECONDS / follower.seconds))
    anneal(annealer, Schedule(moves=moves, hottest=(0.02,), coldest=COLDEST), search, rounds=1)
    annealer.hand_in()
    if search.decisions:
        follower.consider(design_of(search.decisions))
    if instance.params.front:
        from netwright_solvers.problems.energy.model.front import trace_front  # Most solves never load SCIP.

        search.once(trace_front)


def improve(instance: Instance, search: Search, lane: int) -> None:
    annealer = TwoLevelAnnealer(follower := search.once(QuickFollower))
    if follower.scenarios.loaded and not lane:
        annealer.descend()
    schedule = Schedule(moves=30 * annealer.size, doublings=4, hottest=HOTTEST, coldest=COLDEST)
    anneal(annealer, schedule, search, lane=lane)


class Annealer:
    """A scenario is watched once a design that looked best has failed in it."""

    def __init__(self, follower: QuickFollower, *, with_routers: bool = False) -> None:
        """`with_routers`, a link never sleeps alone: it is awake whenever both its routers are."""
        instance, self._follower = follower.instance, follower
        fabric = self._fabric = follower.fabric._replace(
            link_sleep=follower.fabric.link_sleep and not with_routers
        )
        first = 0 if fabric.link_sleep else instance.links
        self._switches: Ints = first + np.flatnonzero(follower.pinned[first:] == FREE)
        self.size = min(len(self._switches), 20 * int(instance.endpoint.sum()))
        powers = fabric.power[self._switches]
        traffic = fabric.per_unit.sum() / max(1, len(fabric.limit)) * fabric.volume.sum()
        self._unit = float(powers.sum() / max(1, np.count_nonzero(powers)) + 0.01 * traffic) or 1.0
        self._link = float(np.median(fabric.limit[fabric.limit > 0])) if fabric.limit.any() else 1.0
        self._tallies, self._design = awake_tallies(instance, follower.search), follower.pinned
        self._best, self._least, self._unchecked = follower.pinned.copy(), np.inf, 0.0
        self._watch()

    def hand_in(self) -> None:
        """Let the follower check the best design that the walk has met."""
        if self._least < self._follower.search.best:
            self._follower.consider(self._best)
        self._least, self._unchecked = np.inf, 0.0

    def restart(self, rng: Rng, round_: int) -> None:
        follower, search = self._follower, self._follower.search
        self.hand_in()
        if not self._fabric.ecmp and round_ and self._fabric.power @ self._design < search.best:
            follower.consider(self._design)  # The real routing packs traffic tighter than annealing's.
        known = search.decisions or search.start
        wanted = design_of(known) if known and round_ % 3 != 2 else np.ones_like(follower.pinned)
        self._design = self.mended(wanted)

    def run(self, rng: Rng, moves: int, temperature: float, penalty: float) -> Slice:
        follower, unit, work = self._follower, self._unit, np.zeros(1)
        if self._watched != follower.watched:
            self._watch()
        target, stake = self._target(), penalty * unit
        penalties, state = (stake * FULL_LINK / self._link, stake), (self._design, self._best)
        least, feasible = walk(
            self._fabric, self._needs, *state, target, rng, moves, temperature * unit, penalties, work
        )
        seconds = 5e-5 + LEAN * work[0] * follower.seconds + 8e-9 * moves * len(self._best)
        self._least, self._unchecked = least if least < target else self._least, self._unchecked + seconds
        # Trying every failure takes at most half the time.
        if self._unchecked >= follower.scenarios.loaded * follower.seconds:
            self.hand_in()
        return Slice(seconds, feasible)

    def descend(self) -> None:
        """Switch off one thing at a time, by the real routing: the dearest first, and then the least loaded."""
        follower, search = self._follower, self._follower.search
        self.hand_in()
        if not (search.decisions and (routing := follower.routing(design := design_of(search.decisions)))):
            return
        load = np.concatenate([routing.load.reshape(-1, 2).sum(axis=1), np.zeros(follower.instance.nodes)])
        order = np.lexsort((load[self._switches], -self._fabric.power[self._switches]))
        for item in self._switches[order]:
            if (design := design_of(search.decisions))[item] == AWAKE and not search.over:
                switch_off(self._fabric, design, item)
                follower.consider(design, tidy=False)

    def mended(self, wanted: State) -> State:
        """The design nearest to this one that keeps to the pins, if it connects the demands; else the widest."""
        follower, fabric, links = self._follower, self._fabric, self._follower.instance.links
        design = (follower.pinned == AWAKE).astype(np.int8)
        for item in links + np.flatnonzero((wanted & (follower.pinned != ASLEEP) | design)[links:]):
            switch_on(fabric, follower.pinned, design, int(item))
        if fabric.link_sleep:
            design[:links] &= wanted[:links] | (follower.pinned[:links] == AWAKE)
        connected = overflow(fabric, fabric.limit, fabric.volume, design, np.empty(2 * links)) < np.inf
        if wanted.all() or (connected and (follower.search.decisions or not follower.threat(design))):
            return np.asarray(design)
        return self.mended(np.ones_like(wanted))

    def _target(self) -> float:
        """The power below which a design is worth noting."""
        return min(self._least, self._follower.search.best * (1 - 1e-9))

    def _watch(self) -> None:
        follower, fabric, watched = self._follower, self._fabric, self._follower.watched
        limits = np.empty((len(watched), len(fabric.limit)))
        volumes = np.empty((len(watched), *fabric.volume.shape))
        for row, scenario in enumerate(watched):
            limits[row], volumes[row] = follower.arrays(scenario)
        scenarios = limits, volumes, np.arange(len(watched)), bool(follower.failures)
        self._needs = Requirements(follower.pinned, follower.unavoidable, self._tallies, *scenarios)
        self._watched: tuple[Scenario, ...] = watched


class RouterAnnealer(Annealer):
    """It switches routers alone, each with all its links, and keeps its best design to itself."""

    def __init__(self, follower: QuickFollower) -> None:
        super().__init__(follower, with_routers=True)

    def design(self, rng: Rng) -> State:
        """The result of one round from everything awake."""
        schedule = Schedule(moves=100 * self.size, hottest=(0.3,), coldest=0.03)
        anneal(self, schedule, self._follower.search, lane=int(2**31 * uniform(rng)), rounds=1)
        return self._best if self._least < np.inf else self._design

    def restart(self, rng: Rng, round_: int) -> None:
        self._design = self.mended(np.ones_like(self._design))

    def hand_in(self) -> None:
        pass

    def _target(self) -> float:
        return self._least


class TwoLevelAnnealer(Annealer):
    """Where routers draw far more than links, each round begins by annealing the routers alone.

    At the temperatures that suit links no router would ever wake, and with links asleep few could be exchanged.
    """

    def restart(self, rng: Rng, round_: int) -> None:
        super().restart(rng, round_)
        follower, links = self._follower, self._follower.instance.links
        power, switches = self._fabric.power, self._switches
        of_links, of_routers = power[switches[switches < links]], power[switches[switches >= links]]
        if len(of_links) and len(of_routers) and of_routers.mean() > HEAVY * of_links.mean():
            design = RouterAnnealer(follower).design(rng)
            if power[links:] @ design[links:] < power[links:] @ self._design[links:]:
                self._design = design
