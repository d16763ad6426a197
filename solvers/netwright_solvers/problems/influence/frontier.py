"""The branch-and-bound tree: threads take the open node with the least bound and dive below it for a while."""

import heapq
import itertools
import math
import threading
import time

import numpy as np

from netwright_solvers.core.tables import Floats
from netwright_solvers.engines.paths import FAR
from netwright_solvers.problems.influence.branching import (
    CUTOFF,
    FOUND,
    FREE,
    IN,
    OUT,
    PIVOTS,
    UNSETTLED,
    Dive,
    Fixings,
    Limits,
    dive,
)
from netwright_solvers.problems.influence.cells import silent_cells
from netwright_solvers.problems.influence.distances import Distances
from netwright_solvers.problems.influence.instance import Instance
from netwright_solvers.problems.influence.relaxation import relaxation_of
from netwright_solvers.problems.influence.reports import offer, prove
from netwright_solvers.problems.influence.simplex import Shelf, empty_shelf, slack_simplex
from netwright_solvers.problems.influence.ties import Contagion
from netwright_solvers.runtime.search import Search

DIVE_STEPS, DIVE_DEPTH = 200, 32


class Tree:
    """It needs a plan in the search to start from. `local` adds the side rows; `fixing` uses reduced costs."""

    def __init__(
        self,
        instance: Instance,
        distances: Distances,
        search: Search,
        *,
        local: bool = True,
        fixing: bool = True,
    ) -> None:
        self._instance, self._search, self._fixing = instance, search, fixing
        self._lp = relaxation_of(instance, distances, local=local)
        cells, between = (
            silent_cells(instance, distances.needed_arcs(instance)),
            np.minimum(distances.between, FAR).astype(np.int64, order="C"),
        )
        self._net = Contagion(
            cells.first, cells.arc, between, instance.penalty, instance.params.ties == "best"
        )
        self._limits = Limits(instance.seed_cost, instance.circle, instance.budget, instance.max_seeds)
        self._gains = np.zeros((instance.size, 2, 2))
        self._lock, self._tickets, self._dives = threading.Lock(), itertools.count(1), itertools.count()
        root = np.where(instance.forced, IN, np.where(instance.barred, OUT, FREE)).astype(np.int8)
        self._open: list[tuple[float, int, Fixings, Floats]] = [(0.0, 0, root, np.array([-1.0, 0.0]))]
        self._diving: dict[int, float] = {}
        self._closed = math.inf
        """The least bound of all that has been dropped from the tree."""

    @property
    def exhausted(self) -> bool:
        with self._lock:
            return not self._open and not self._diving

    def grow(self, pivots: float) -> None:
        """Search for about so many pivots. Several threads may do so at once."""
        shelf = empty_shelf(self._lp, DIVE_DEPTH)
        while pivots > 0 and not self._search.over and not self.exhausted:
            with self._lock:
                node = heapq.heappop(self._open) if self._open else None
                if node:
                    self._diving[node[1]] = node[0]
            if not node:
                time.sleep(0.001)
                continue
            pivots -= self._dive(shelf, *node)

    def _dive(self, shelf: Shelf, bound: float, ticket: int, fixed: Fixings, branch: Floats) -> int:
        instance, size = self._instance, self._instance.size
        unit = float(instance.cost_unit)
        cutoff = min(round(self._search.best / unit), math.ceil(self._search.cutoff / unit))
        state = Dive(
            fixings=np.empty((DIVE_DEPTH, size), np.int8),
            bounds=np.empty(DIVE_DEPTH),
            branches=np.empty((DIVE_DEPTH, 2)),
            gains=self._gains,  # Threads may lose each other's updates; these only guide the branching.
            tally=np.array([cutoff, 0, cutoff, 0]),
            best_seed=np.zeros(size, np.bool_),
            best_inverted=np.zeros(size, np.bool_),
            shelf=shelf,
        )
        state.fixings[0], state.bounds[0], state.branches[0] = fixed, bound, branch
        # Early dives are short, so that the weak bounds near the root are soon left behind.
        steps = min(DIVE_STEPS, 8 + next(self._dives) // 5)
        left = dive(self._lp, slack_simplex(self._lp), self._net, self._limits, state, steps, self._fixing)
        if state.tally[FOUND]:
            offer(instance, self._search, state.best_seed, state.best_inverted)
        with self._lock:
            for row in range(left):
                rest = state.fixings[row].copy(), state.branches[row].copy()
                heapq.heappush(self._open, (float(state.bounds[row]), next(self._tickets), *rest))
            del self._diving[ticket]
            self._closed = min(self._closed, int(state.tally[UNSETTLED]), int(state.tally[CUTOFF]))
            least = min([self._closed, *self._diving.values(), *(node[0] for node in self._open[:1])])
        prove(instance, self._search, least)
        return int(state.tally[PIVOTS])
