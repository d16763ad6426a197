"""Good plans without proof: rounds of annealing, each from the best plan so far."""

import numpy as np

from netwright_solvers.engines.paths import shortest_paths
from netwright_solvers.problems.hazmat.annealing import anneal
from netwright_solvers.problems.hazmat.graph import CLOSED, roads_of
from netwright_solvers.problems.hazmat.instance import Instance
from netwright_solvers.problems.hazmat.plans import Plans
from netwright_solvers.problems.hazmat.routing import reset, routing_for
from netwright_solvers.runtime.search import Search

SLICE = 25
"""Moves between two looks at the clock."""

LONGEST = 128
"""The most moves in a round, for each link."""

HOT, COLD = 0.1, 0.001
"""Temperatures, as shares of the objective per shipment."""


def solve(instance: Instance, search: Search) -> None:
    plans = Plans(instance, roads_of(instance), search)
    start_from_safest_paths(plans)
    annealer = Annealer(plans, 0)
    for _ in range(LONGEST.bit_length()):
        annealer.round()


def start_from_safest_paths(plans: Plans) -> None:
    """No shipment can do better than its safest path: prove that bound, and try opening just those paths."""
    roads = plans.roads
    used, bound = np.zeros(len(roads.pins), dtype=np.bool_), 0.0
    for k, source in enumerate(roads.source):
        risk, via = shortest_paths(
            roads.out, roads.risk[roads.material[k]], roads.pins != CLOSED, source, np.inf
        )
        node = roads.target[k]
        bound += roads.volume[k] * risk[node]
        while via[node] >= 0:
            used[roads.out.link[via[node]]], node = True, roads.out.tail[via[node]]
    plans.search.prove(bound)
    plans.offer(used)


class Annealer:
    """Each round is twice as long as the one before, up to a point, and longer rounds start hotter."""

    def __init__(self, plans: Plans, worker: int) -> None:
        self._plans, self._routing = plans, routing_for(plans.roads)
        self._dice = np.random.default_rng([plans.search.seed, worker]).integers(1, 2**31 - 1, 1)
        self._sweeps = 1

    @property
    def moves(self) -> int:
        """The length of the next round."""
        return self._sweeps * max(len(self._plans.best), SLICE)

    @property
    def out_of_time(self) -> bool:
        return self._plans.search.over or self._time_left <= 0

    @property
    def _time_left(self) -> float:
        """A plan that comes too late to have its needless bans lifted is of no use."""
        return self._plans.search.remaining - self._plans.offer_seconds

    def round(self) -> bool:
        """True if it finds a better plan. It cools faster than planned if time would otherwise run out."""
        plans, roads, moves = self._plans, self._plans.roads, self.moves
        hot = min(HOT, COLD * self._sweeps**1.5)
        self._sweeps = min(2 * self._sweeps, LONGEST)
        if not len(roads.source):
            return False
        best, allowed = plans.best.copy(), self._time_left
        first = least = offered = reset(roads, self._routing, best)
        for done in range(0, moves, SLICE):
            if self.out_of_time:
                break
            progress = max(done / moves, 2 * (0.5 - self._time_left / allowed))
            heat = first / len(roads.source) * hot * (COLD / hot) ** progress
            least = anneal(roads, self._routing, self._dice, SLICE, heat, best, least)
            if least < offered and done % (4 * len(best) + 2000) < SLICE and done:
                plans.offer(best)
                offered = least
        if least < offered:
            plans.offer(best)
        return least < first
