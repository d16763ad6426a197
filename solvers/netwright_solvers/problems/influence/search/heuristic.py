"""Simulated annealing, from the best plan so far."""

import numpy as np

from netwright_solvers.engines.annealing import Schedule, Slice, anneal
from netwright_solvers.engines.rng import Rng
from netwright_solvers.engines.tallies import recount, violation
from netwright_solvers.problems.influence.distances import SMALL
from netwright_solvers.problems.influence.instance import Instance
from netwright_solvers.problems.influence.model import distances_of, first_plan
from netwright_solvers.problems.influence.reports import chosen, offer
from netwright_solvers.problems.influence.search.annealing import metropolis, seeding_of
from netwright_solvers.problems.influence.search.dynamic_paths import (
    ARRIVALS,
    FLIPPED,
    KEEPS_FLIPPED,
    SAVED,
    SEED,
    close_move,
    empty_labels,
    propagate,
)
from netwright_solvers.runtime.search import Search

HOTTEST, COOL, FROZEN = (0.55, 0.8, 0.5, 1.2), 0.3, 0.23
"""Temperatures, in units of `stake`. Rounds start at each of HOTTEST in turn. From COOL down to FROZEN, the
temperature that is really used falls to 0, so that each round ends in a local optimum."""

SECONDS_AN_ARC = (5000, 70_000), (1e-8, 3.3e-8)
"""By the number of nodes, as a large network does not fit the processor's cache."""


def solve(instance: Instance, search: Search) -> None:
    """Until a whole series of rounds finds nothing better."""
    best, lane = np.inf, 0
    first_plan(instance, search)
    while search.best < best and not search.over:
        best, walk, lane = search.best, SeedWalk(instance, search), lane + 1
        anneal(walk, walk.schedule(30 * lane), search, lane=lane, rounds=8)


def warm_up(instance: Instance, search: Search) -> None:
    """The first plan, and for a small network one round that gives the branch and bound its cutoff."""
    first_plan(instance, search)
    if instance.size <= SMALL and not search.over:
        walk = SeedWalk(instance, search)
        anneal(walk, walk.schedule(1000), search, lane=search.workers, rounds=1)


def improve(instance: Instance, search: Search, lane: int) -> None:
    """A small network has just been annealed. A large one gets a descent first, for a fair plan soon, and then
    rounds as long as the time allows, as a few slow ones do better there than many quick ones."""
    search.cores.defer(0.2 * (small := instance.size <= SMALL))
    if not search.over:
        walk = SeedWalk(instance, search)
        anneal(walk, walk.schedule(20, (FROZEN,)), search, lane=lane, rounds=0 if small else 1)
        anneal(
            walk,
            walk.schedule(round(np.clip(search.budget / 3 / walk.sweep_seconds, 20, 1000))),
            search,
            lane=lane,
        )


def stake(instance: Instance) -> float:
    """What a typical node can cost at most: its penalty, or its seed cost if that is less."""
    stakes = np.minimum(instance.seed_cost, instance.penalty)
    return float(np.median(stakes[stakes > 0])) if stakes.any() else 1.0


class SeedWalk:
    """The `Walk` that the annealing engine drives."""

    def __init__(self, instance: Instance, search: Search) -> None:
        needed = search.once(distances_of).needed_arcs(instance) if instance.size <= SMALL else None
        self._instance, self._search = instance, search
        self._labels, self._seeding = empty_labels(instance, needed), seeding_of(instance, search)
        self._stake = stake(instance)
        self._sweep = len(self._labels.arc) // 2 + 30 * instance.size
        self.sweep_seconds = self._sweep * float(np.interp(instance.size, *SECONDS_AN_ARC))

    def schedule(self, sweeps: int, hottest: tuple[float, ...] = HOTTEST) -> Schedule:
        """A move counts as the arcs that it looks at, and a sweep as a pass over the network."""
        return Schedule(moves=sweeps * self._sweep, hottest=hottest, coldest=0.95 * FROZEN)

    def restart(self, rng: Rng, round_: int) -> None:
        assert self._search.decisions
        (seed, inverted), labels, seeding = chosen(self._search.decisions), self._labels, self._seeding
        label, labels.saved[:, SAVED] = labels.label, np.arange(len(seed))
        label[:, SEED], label[:, SAVED] = seed, 1
        label[:, KEEPS_FLIPPED] = inverted | (not seeding.choose_ties)
        close_move(label, labels.saved, propagate(labels, len(label))[0], False)
        if seeding.choose_ties:  # Ties that a move creates go to the true version at first.
            label[label[:, ARRIVALS] == 0, KEEPS_FLIPPED] = 0
        for tallies in (seeding.required, seeding.rules):
            recount(tallies, seed)
        self._best = np.array([seed, label[:, FLIPPED] > 0])
        self._costs = np.full(2, self._instance.cost(*self._best))

    def run(self, rng: Rng, moves: int, temperature: float, penalty: float) -> Slice:
        temperature = min(temperature, float(np.interp(temperature, [FROZEN, COOL], [0, COOL], right=np.inf)))
        record, unit = self._costs[1], self._stake
        metropolis(
            self._labels,
            self._seeding,
            rng,
            moves,
            unit * temperature,
            unit * penalty,
            self._costs,
            self._best,
        )
        if self._costs[1] < record:
            offer(self._instance, self._search, *self._best)
        return Slice(moves / self._sweep * self.sweep_seconds, not violation(self._seeding.rules))
