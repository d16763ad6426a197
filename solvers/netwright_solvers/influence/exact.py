"""The method `auto`: annealing for plans, and for bounds whatever suits the size of the network."""

import math
from collections.abc import Callable
from functools import cache

from netwright_solvers.influence.arrivals import ArrivalModel
from netwright_solvers.influence.distances import Distances
from netwright_solvers.influence.heuristic import LocalSearch
from netwright_solvers.influence.instance import Instance
from netwright_solvers.influence.neighbours import neighbour_bound
from netwright_solvers.influence.reports import prove
from netwright_solvers.influence.tree import Tree
from netwright_solvers.search import Search

TREE_NODES, MODEL_NODES = 300, 1000
"""The largest networks for the branch and bound, and for CP-SAT. Both need distances between all pairs."""


def solve(instance: Instance, search: Search) -> None:
    local = LocalSearch(instance, search)
    if search.over:
        return
    if instance.size <= MODEL_NODES:
        _solve_small(instance, search, local)
    else:
        _solve_large(instance, search, local)


def _solve_small(instance: Instance, search: Search, local: LocalSearch) -> None:
    """One thread takes turns at everything, for twice as long each round; the others keep to the proof."""
    local.anneal(500)
    distances = Distances.of(instance)
    tree = Tree(instance, distances, search) if instance.size <= TREE_NODES else None
    model = cache(lambda: ArrivalModel(instance, distances))

    def take_turns() -> None:
        effort = 1
        while not search.over:
            if tree:
                tree.grow(20_000 * effort)
            if effort == (4 if tree else 1) and not search.over:
                prove(instance, search, neighbour_bound(instance, search.remaining))
            local.anneal(2000 * effort)
            if effort >= 16 and (tree or search.workers == 1) and not search.over:
                model().solve(search, workers=1, optimize_with_core=True, max_deterministic_time=effort / 32)
            effort *= 2

    def keep_to_the_proof() -> None:
        if tree:
            tree.grow(math.inf)
        else:
            model().solve(search, workers=search.workers - 1, optimize_with_core=True)

    others: list[Callable[[], None]] = [keep_to_the_proof] * (search.workers - 1)
    search.side_by_side(take_turns, *(others if tree else others[:1]))


def _solve_large(instance: Instance, search: Search, local: LocalSearch) -> None:
    def bound() -> None:
        prove(instance, search, neighbour_bound(instance, search.remaining / 2))

    def improve() -> None:
        sweeps = 100
        while not search.over:
            local.anneal(sweeps := 3 * sweeps)

    local.anneal(30)
    if search.workers > 1:
        search.side_by_side(bound, improve)
    else:
        bound()
        improve()
