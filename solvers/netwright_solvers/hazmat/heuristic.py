"""Good plans without proof: rounds of annealing, each from the best plan so far."""

import numpy as np

from netwright_solvers.hazmat.annealing import anneal
from netwright_solvers.hazmat.instance import Instance
from netwright_solvers.hazmat.plans import Plans
from netwright_solvers.hazmat.roads import CLOSED, roads_of
from netwright_solvers.hazmat.routing import reset, routing_for
from netwright_solvers.kernels import shortest_paths
from netwright_solvers.search import Search


def solve(instance: Instance, search: Search) -> None:
    plans = Plans(instance, roads_of(instance), search)
    start_from_safest_paths(plans)
    annealer = Annealer(plans, search.seed)
    for sweeps in (2, 8, 32, 128, 128):
        annealer.round(sweeps * len(plans.best))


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
    def __init__(self, plans: Plans, seed: int) -> None:
        self._plans, self._routing = plans, routing_for(plans.roads)
        self._dice = np.random.default_rng(seed).integers(1, 2**31 - 1, 1)

    def round(self, moves: int) -> None:
        plans, roads = self._plans, self._plans.roads
        if not len(roads.source):
            return
        best = plans.best.copy()
        least = reset(roads, self._routing, best)
        for heat in least / len(roads.source) * np.geomspace(0.1, 0.002, max(2, moves // 50)):
            if plans.search.over:
                break
            least = anneal(roads, self._routing, self._dice, 50, heat, best, least)
        plans.offer(best)
