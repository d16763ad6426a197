"""Simulated annealing, from the best plan so far."""

import numpy as np

from netwright_solvers.engines.annealing import Schedule, Slice, anneal
from netwright_solvers.engines.rng import Rng
from netwright_solvers.engines.tallies import recount, violation
from netwright_solvers.problems.influence.instance import Instance
from netwright_solvers.problems.influence.model import distances_of, first_plans
from netwright_solvers.problems.influence.reports import chosen, offer
from netwright_solvers.problems.influence.search.annealing import metropolis, seeding_of
from netwright_solvers.problems.influence.search.cells import (
    FLIPPED,
    KEEPS_FLIPPED,
    SAVED,
    SEED,
    VOTES,
    close_move,
    propagate,
    silent_cells,
)
from netwright_solvers.runtime.search import Search

SMALL = 400
"""Up to so many nodes, tables of all pairs are cheap: the branch and bound runs, and annealing skips needless arcs."""

HOTTEST, COOL, FROZEN = (0.55, 0.8, 0.5, 1.2), 0.3, 0.23
"""Where rounds start, in turn; and between which two the walk is quenched to 0. In units of a node's stake."""

SECONDS_AN_ARC = (5000, 70_000), (1e-8, 3.3e-8)
"""By the number of nodes, as a large network does not fit the processor's cache."""


def solve(instance: Instance, search: Search) -> None:
    """Until a whole series of rounds finds nothing better."""
    best, lane = np.inf, 0
    search.once(first_plans)
    while search.best < best and not search.over:
        best, walk, lane = search.best, SeedWalk(instance, search), lane + 1
        anneal(walk, walk.schedule(30 * lane), search, lane=lane, rounds=8)


def warm_up(instance: Instance, search: Search) -> None:
    search.once(first_plans)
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


class SeedWalk:
    def __init__(self, instance: Instance, search: Search) -> None:
        needed = search.once(distances_of).needed_arcs(instance) if instance.size <= SMALL else None
        self._instance, self._search = instance, search
        self._cells, self._seeding = silent_cells(instance, needed), seeding_of(instance, search)
        stakes = np.minimum(instance.seed_cost, instance.penalty)
        self._stake = float(np.median(stakes[stakes > 0])) if stakes.any() else 1.0
        self._sweep = len(self._cells.arc) // 2 + 30 * instance.size
        self.sweep_seconds = self._sweep * float(np.interp(instance.size, *SECONDS_AN_ARC))

    def schedule(self, sweeps: int, hottest: tuple[float, ...] = HOTTEST) -> Schedule:
        """A move counts as the arcs that it looks at, and a sweep as a pass over the network."""
        return Schedule(moves=sweeps * self._sweep, hottest=hottest, coldest=0.95 * FROZEN)

    def restart(self, rng: Rng, round_: int) -> None:
        assert self._search.decisions
        (seed, inverted), cells, seeding = chosen(self._search.decisions), self._cells, self._seeding
        cell, cells.saved[:, SAVED] = cells.cell, np.arange(len(seed))
        cell[:, SEED], cell[:, KEEPS_FLIPPED], cell[:, SAVED] = seed, inverted | (not seeding.choose_ties), 1
        close_move(cell, cells.saved, propagate(cells, len(cell))[0], False)
        if seeding.choose_ties:  # Ties that a move creates go to the true version at first.
            cell[cell[:, VOTES] == 0, KEEPS_FLIPPED] = 0
        for tallies in (seeding.required, seeding.rules):
            recount(tallies, seed)
        self._best = np.array([seed, cell[:, FLIPPED] > 0])
        self._costs = np.full(2, self._instance.cost(*self._best))

    def run(self, rng: Rng, moves: int, temperature: float, penalty: float) -> Slice:
        temperature = min(temperature, float(np.interp(temperature, [FROZEN, COOL], [0, COOL], right=np.inf)))
        record, stake = self._costs[1], self._stake
        metropolis(
            self._cells,
            self._seeding,
            rng,
            moves,
            stake * temperature,
            stake * penalty,
            self._costs,
            self._best,
        )
        if self._costs[1] < record:
            offer(self._instance, self._search, *self._best)
        return Slice(moves / self._sweep * self.sweep_seconds, not violation(self._seeding.rules))
