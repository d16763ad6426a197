"""Branch and bound on the seeds. Its bounds are those of the model's linear relaxation with every nearest-seed
inequality, and a full set of seeds gets its true cost from a search over its ties."""

import math
from itertools import count

import numpy as np

from netwright_solvers.core.tables import Floats
from netwright_solvers.engines.branch_and_bound import BranchAndBound, Expansion
from netwright_solvers.engines.paths import FAR
from netwright_solvers.engines.tallies import FREE, IN, OUT
from netwright_solvers.problems.influence.infeasibility import no_seeds
from netwright_solvers.problems.influence.instance import Instance
from netwright_solvers.problems.influence.model import distances_of
from netwright_solvers.problems.influence.model.relaxation import Relaxation
from netwright_solvers.problems.influence.reports import offer
from netwright_solvers.problems.influence.search.annealing import seeding_of
from netwright_solvers.problems.influence.search.cells import silent_cells
from netwright_solvers.problems.influence.search.diving import FOUND, PIVOTS, UNRESOLVED, Dive, Fixings, dive
from netwright_solvers.problems.influence.search.heuristic import SMALL
from netwright_solvers.problems.influence.search.rows import rows_of
from netwright_solvers.problems.influence.search.simplex import room_for_bases, slack_simplex
from netwright_solvers.problems.influence.search.ties import TieGraph
from netwright_solvers.runtime.search import Search

Node = tuple[Fixings, Floats]
"""Its fixings, and its entry in `Dive.branches`."""

DIVE_STEPS, DIVE_DEPTH = 200, 32
"""Early dives are shorter, so that the weak bounds near the root are soon left behind."""


def solve(instance: Instance, search: Search, lane: int) -> None:
    if instance.size <= SMALL and (search.limits or not instance.separable) and not search.over:
        search.once(_Tree).run()


class _Tree:
    def __init__(self, instance: Instance, search: Search) -> None:
        self._instance, self._search, distances = instance, search, search.once(distances_of)
        self._rows = rows_of(instance, distances, Relaxation(instance).with_rules(search))
        cells = silent_cells(instance, distances.needed_arcs(instance))
        between = np.minimum(distances.between, FAR).astype(np.int64, order="C")
        self._ties = TieGraph(
            cells.first, cells.arc, between, instance.penalty, instance.params.ties == "best"
        )
        self._pseudocosts, self._dives = np.zeros((instance.size, 2, 2)), count()
        root = (
            np.select([instance.forced, instance.barred], [IN, OUT], FREE).astype(np.int8),
            np.array([-1.0, 0.0]),
        )
        self._queue = BranchAndBound[Node](
            search, root, 0.0, node_bytes=instance.size + 300, explain=no_seeds
        )

    def run(self) -> None:
        """Threads may lose each other's updates to the pseudocosts, which only guide the branching."""
        instance, size, unit = self._instance, self._instance.size, float(self._instance.cost_unit)
        seeding, (seed, inverted) = seeding_of(instance, self._search), np.zeros((2, size), np.bool_)
        stack = np.empty((DIVE_DEPTH, size), np.int8), np.empty(DIVE_DEPTH), np.empty((DIVE_DEPTH, 2))
        (fixings, bounds, branches), tally = stack, np.zeros(4, np.int64)
        state = Dive(*stack, self._pseudocosts, tally, seed, inverted, room_for_bases(self._rows, DIVE_DEPTH))

        def expand(bound: float, node: Node, cutoff: float) -> Expansion[Node]:
            (fixings[0], branches[0]), bounds[0], under = (
                node,
                bound / unit * (1 - 1e-12),
                math.ceil(cutoff / unit),
            )
            tally[:], steps = (under, 0, under, 0), min(DIVE_STEPS, 8 + next(self._dives) // 5)
            left = dive(self._rows, slack_simplex(self._rows), self._ties, seeding, state, steps)
            if tally[FOUND]:
                offer(instance, self._search, seed, inverted)
            return Expansion(
                [(bounds[row] * unit, (fixings[row].copy(), branches[row].copy())) for row in range(left)],
                2e-4 + int(tally[PIVOTS]) * (2e-6 + 5e-10 * size**2),
                tally[UNRESOLVED] * unit if tally[UNRESOLVED] < under else None,
            )

        self._queue.run(expand)
