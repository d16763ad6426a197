"""Local search: rounds of annealing from the best plan so far."""

import numpy as np

from netwright_solvers.influence.annealing import RECORD, Walk, anneal
from netwright_solvers.influence.cells import (
    FLIPPED,
    KEEPS_FLIPPED,
    SAVED,
    SEED,
    VOTES,
    Cells,
    close_move,
    settle,
    silent_cells,
)
from netwright_solvers.influence.infeasibility import fewest_seeds
from netwright_solvers.influence.instance import Instance
from netwright_solvers.influence.reports import chosen, offer, prove
from netwright_solvers.network import Flags
from netwright_solvers.search import Search

SLICE = 2_000_000
"""The most arcs to look at between two looks at the clock."""

STAGES = 20
"""The fewest temperatures in a round."""


def solve(instance: Instance, search: Search) -> None:
    local = LocalSearch(instance, search)
    sweeps, idle = 30, 0
    while not search.over and (idle < 3 or sweeps < 4000):
        best = search.best
        local.anneal(sweeps)
        sweeps, idle = 2 * sweeps, idle + 1 if search.best == best else 0


class LocalSearch:
    """Making one offers a first plan and a first bound, or raises Infeasible."""

    def __init__(self, instance: Instance, search: Search) -> None:
        self._instance, self._search = instance, search
        self._random = np.random.default_rng(search.seed)
        fewest, nobody = fewest_seeds(instance), np.zeros(instance.size, np.bool_)
        prove(instance, search, instance.seed_cost[fewest].sum())
        self._cells = silent_cells(instance)
        self._place(fewest, nobody)
        if search.start:
            seed, inverted = chosen(search.start)
            if instance.within_limits(seed := instance.reaching_everybody(seed)):
                self._place(seed, inverted)
        stakes = np.minimum(instance.seed_cost, instance.penalty)
        self._heat = 0.6 * float(np.median(stakes[stakes > 0])) if stakes.any() else 1.0

    def anneal(self, sweeps: int) -> None:
        """One round from hot to cold, with the work of so many passes over the network.

        It cools faster when the time limit would otherwise catch it hot.
        """
        instance, search = self._instance, self._search
        if search.over or search.decisions is None:
            return
        walk = self._place(*chosen(search.decisions))
        effort = sweeps * (len(instance.delay) + 30 * instance.size)
        stages = max(STAGES, effort // SLICE)
        allowed, stage = search.remaining, 0
        while stage < stages and not search.over:
            stage += 1
            late = 1.3 * (1 - search.remaining / allowed) - 0.25
            heat = self._heat * max(0.0, 1 - max(stage / stages, late))
            record = walk.tally[RECORD]
            anneal(self._cells, walk, heat, effort // stages, int(self._random.integers(2**31)))
            if walk.tally[RECORD] < record:
                offer(instance, search, walk.best_seed, walk.best_inverted)

    def _place(self, seed: Flags, inverted: Flags) -> Walk:
        """Start a walk from these seeds, with ties going as `inverted` has them where they can, and offer it."""
        instance, choose_ties = self._instance, self._instance.params.ties == "best"
        inverted = _move_to(self._cells, seed, inverted | (not choose_ties))
        cell = self._cells.cell
        if choose_ties:  # Ties that a move creates go to the true version at first.
            cell[cell[:, VOTES] == 0, KEEPS_FLIPPED] = 0
        offer(instance, self._search, seed, inverted)
        cost, circle = instance.cost(seed, inverted), instance.circle
        in_circle = np.append(np.bincount(circle[seed & (circle >= 0)]), 2 * instance.size)
        return Walk(
            seed_cost=instance.seed_cost,
            pinned=instance.forced | instance.barred,
            circle=circle,
            budget=instance.budget,
            max_seeds=instance.max_seeds,
            choose_ties=choose_ties,
            in_circle=in_circle,
            tally=np.array([cost, instance.seed_cost[seed].sum(), seed.sum(), cost]),
            best_seed=seed.copy(),
            best_inverted=inverted,
        )


def _move_to(cells: Cells, seed: Flags, keeps_flipped: Flags) -> Flags:
    """Gives who is then inverted."""
    cell = cells.cell
    cell[:, SEED], cell[:, KEEPS_FLIPPED], cell[:, SAVED] = seed, keeps_flipped, 1
    cells.saved[:, SAVED] = np.arange(len(cell))
    close_move(cell, cells.saved, settle(cells, len(cell))[0], False)
    return np.asarray(cell[:, FLIPPED] > 0)
