"""Branch and bound on the seeds, by iterative deepening.

A node's bound is the model's linear relaxation with every nearest-seed inequality, and a full set of seeds gets its
true cost from a search over its ties.
"""

import math

import numpy as np

from netwright_solvers.engines.branch_and_bound import BranchAndBound, Expansion
from netwright_solvers.engines.paths import FAR
from netwright_solvers.engines.tallies import FREE, IN, OUT
from netwright_solvers.problems.influence.distances import SMALL
from netwright_solvers.problems.influence.infeasibility import no_seeds
from netwright_solvers.problems.influence.instance import Instance
from netwright_solvers.problems.influence.model import distances_of
from netwright_solvers.problems.influence.model.relaxation import Relaxation
from netwright_solvers.problems.influence.reports import offer
from netwright_solvers.problems.influence.search.annealing import seeding_of
from netwright_solvers.problems.influence.search.diving import (
    CUTOFF,
    FOUND,
    PIVOTS,
    UNRESOLVED,
    Dive,
    Fixings,
    dive,
)
from netwright_solvers.problems.influence.search.dynamic_paths import empty_labels
from netwright_solvers.problems.influence.search.rows import rows_of
from netwright_solvers.problems.influence.search.simplex import room_for_bases, slack_simplex
from netwright_solvers.problems.influence.search.ties import TieGraph
from netwright_solvers.runtime.search import Search

DIVE_PIVOTS, DIVE_DEPTH = 12_000, 32
"""Each dive solves its first programme from scratch, so it must be long enough to make up for that."""


def solve(instance: Instance, search: Search, lane: int) -> None:
    """Components that nothing ties together are left to `components`, which comes back here with each of them."""
    if instance.size <= SMALL and (search.limits or not instance.separable) and not search.over:
        search.once(_SeedBranching).run()


class _SeedBranching:
    """What the threads share. Dives count in whole units of cost, and the node queue in the user's."""

    def __init__(self, instance: Instance, search: Search) -> None:
        self._instance, self._search, distances = instance, search, search.once(distances_of)
        self._rows = rows_of(instance, distances, Relaxation(instance).with_rules(search))
        labels = empty_labels(instance, distances.needed_arcs(instance))
        between = np.minimum(distances.between, FAR).astype(np.int64, order="C")
        self._ties = TieGraph(
            labels.first, labels.arc, between, instance.penalty, instance.params.ties == "best"
        )
        root = np.select([instance.forced, instance.barred], [IN, OUT], FREE).astype(np.int8)
        self._queue = BranchAndBound[Fixings](
            search, root, 0.0, node_bytes=instance.size + 100, explain=no_seeds, deepening=True
        )

    def run(self) -> None:
        instance, size, unit = self._instance, self._instance.size, float(self._instance.cost_unit)
        seeding, (seed, inverted) = seeding_of(instance, self._search), np.zeros((2, size), np.bool_)
        fixings, bounds, tally = (
            np.empty((DIVE_DEPTH, size), np.int8),
            np.empty(DIVE_DEPTH),
            np.zeros(4, np.int64),
        )
        state = Dive(fixings, bounds, room_for_bases(self._rows, DIVE_DEPTH), tally, seed, inverted)

        def expand(bound: float, node: Fixings, cutoff: float) -> Expansion[Fixings]:
            under = math.ceil(cutoff / unit)
            fixings[0], bounds[0] = node, bound / unit * (1 - 1e-12)
            tally[[CUTOFF, FOUND, UNRESOLVED, PIVOTS]] = under, 0, under, 0
            left = dive(self._rows, slack_simplex(self._rows), self._ties, seeding, state, DIVE_PIVOTS)
            if tally[FOUND]:
                offer(instance, self._search, seed, inverted)
            return Expansion(
                [(bounds[row] * unit, fixings[row].copy()) for row in range(left)],
                2e-4 + int(tally[PIVOTS]) * (1e-6 + 4e-10 * size**2),
                tally[UNRESOLVED] * unit if tally[UNRESOLVED] < under else None,
            )

        self._queue.run(expand)
