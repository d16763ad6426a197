"""The method `auto`."""

from netwright_solvers.influence.arrivals import ArrivalModel
from netwright_solvers.influence.distances import Distances
from netwright_solvers.influence.heuristic import LocalSearch
from netwright_solvers.influence.instance import Instance
from netwright_solvers.search import Search

MODEL_NODES = 1000


def solve(instance: Instance, search: Search) -> None:
    local = LocalSearch(instance, search)
    local.anneal(sweeps := 100)
    if instance.size <= MODEL_NODES and not search.over:
        ArrivalModel(instance, Distances.of(instance)).solve(search, optimize_with_core=True)
    while not search.over:
        local.anneal(sweeps := 2 * sweeps)
