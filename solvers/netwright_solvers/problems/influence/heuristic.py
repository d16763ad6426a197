"""Local search: rounds of annealing from the best plan so far."""

import itertools

import numpy as np

from netwright_solvers.core.tables import Flags
from netwright_solvers.problems.influence.annealing import RECORD, Walk, anneal
from netwright_solvers.problems.influence.cells import (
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
from netwright_solvers.problems.influence.infeasibility import fewest_seeds
from netwright_solvers.problems.influence.instance import Instance
from netwright_solvers.problems.influence.reports import chosen, offer, prove
from netwright_solvers.runtime.search import Search

SLICE = 2_000_000
"""The most arcs to look at between two looks at the clock."""

HOTTEST, COOL = (0.55, 0.8, 0.5, 1.2), 0.3
"""Where rounds start, in turn, and from where they are quenched; in units of what a typical node has at stake."""

STAGES = 20
"""The fewest temperatures in a round."""


def solve(instance: Instance, search: Search) -> None:
    begin(instance, search)
    local, sweeps, idle = LocalSearch(instance, search), 30, 0
    while not search.over and (idle < 4 or sweeps < 4000):
        best = search.best
        local.anneal(sweeps)
        sweeps, idle = 2 * sweeps, idle + 1 if search.best == best else 0


def begin(instance: Instance, search: Search) -> tuple[Flags, Flags]:
    """Offer a first plan and a first bound, or raise Infeasible. Gives that plan's seeds and who is inverted.

    An earlier plan is spread afresh, as the versions that it records may be out of date.
    """
    fewest, cells = fewest_seeds(instance), silent_cells(instance)
    prove(instance, search, instance.seed_cost[fewest].sum())
    starts = [(fewest, np.zeros(instance.size, np.bool_))]
    if search.start:
        seed, inverted = chosen(search.start)
        starts.append((instance.reaching_everybody(seed), inverted))
    plans = [
        (seed, _move_to(cells, instance, seed, ties)) for seed, ties in starts if instance.within_limits(seed)
    ]
    best = min(plans, key=lambda plan: instance.cost(*plan))
    offer(instance, search, *best)
    return best


class LocalSearch:
    """It may keep to the `needed` arcs, if no other ever arrives first. Each `stream` makes other random choices."""

    def __init__(
        self, instance: Instance, search: Search, needed: Flags | None = None, *, stream: int = 0
    ) -> None:
        self._instance, self._search, self._cells = instance, search, silent_cells(instance, needed)
        self._random = np.random.default_rng([search.seed, stream])
        self._hottest = itertools.islice(itertools.cycle(HOTTEST), stream, None)
        stakes = np.minimum(instance.seed_cost, instance.penalty)
        self._stake = float(np.median(stakes[stakes > 0])) if stakes.any() else 1.0

    def anneal(self, sweeps: int, *, downhill: bool = False) -> None:
        """One round from hot to cold, or cold throughout, with the work of so many passes over the network.

        It cools faster when the time limit would otherwise catch it hot.
        """
        instance, search = self._instance, self._search
        if search.over or search.decisions is None:
            return
        walk = self._walk_from(*chosen(search.decisions))
        effort = sweeps * (len(self._cells.arc) // 2 + 30 * instance.size)
        stages = max(STAGES, effort // SLICE)
        allowed, stage = search.remaining, 0
        heats = np.zeros(3) if downhill else self._stake * np.array([next(self._hottest), COOL, 0])
        while stage < stages and not search.over:
            stage += 1
            late = 1.3 * (1 - search.remaining / allowed) - 0.25
            heat = float(np.interp(max(stage / stages, late), [0, 0.7, 0.97], heats))
            record = walk.tally[RECORD]
            anneal(self._cells, walk, heat, effort // stages, int(self._random.integers(2**31)))
            if walk.tally[RECORD] < record:
                offer(instance, search, walk.best_seed, walk.best_inverted)

    def _walk_from(self, seed: Flags, inverted: Flags) -> Walk:
        instance, choose_ties = self._instance, self._instance.params.ties == "best"
        inverted, cell = _move_to(self._cells, instance, seed, inverted), self._cells.cell
        if choose_ties:  # Ties that a move creates go to the true version at first.
            cell[cell[:, VOTES] == 0, KEEPS_FLIPPED] = 0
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


def _move_to(cells: Cells, instance: Instance, seed: Flags, inverted: Flags) -> Flags:
    """Spread from these seeds, with ties going as `inverted` has them if they may; gives who is then inverted."""
    cell, keeps_flipped = cells.cell, inverted | (instance.params.ties == "flipped")
    cell[:, SEED], cell[:, KEEPS_FLIPPED], cell[:, SAVED] = seed, keeps_flipped, 1
    cells.saved[:, SAVED] = np.arange(len(cell))
    close_move(cell, cells.saved, settle(cells, len(cell))[0], False)
    return np.asarray(cell[:, FLIPPED] > 0)
