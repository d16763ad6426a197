"""The method `auto`: annealing for plans; branch and bound, or on a large network one linear programme, for bounds."""

import math
from functools import partial

from netwright_solvers.influence.arrivals import ArrivalModel
from netwright_solvers.influence.distances import Distances
from netwright_solvers.influence.heuristic import LocalSearch, begin
from netwright_solvers.influence.instance import Instance
from netwright_solvers.influence.neighbours import neighbour_bound
from netwright_solvers.influence.parts import solve_by_parts
from netwright_solvers.influence.reports import prove
from netwright_solvers.influence.tree import Tree
from netwright_solvers.search import Search

TREE_NODES = 400
"""The branch and bound keeps tables of the square of this size."""

SPARSE = 4
"""With up to this many arcs a node, CP-SAT's cuts and learning can beat the branch and bound."""


def solve(instance: Instance, search: Search) -> None:
    begin(instance, search)
    if not search.over:
        solve_by_parts(instance, search, _attempt, _solve)


def _attempt(instance: Instance, search: Search) -> None:
    if instance.size <= TREE_NODES:
        distances = Distances.of(instance)
        LocalSearch(instance, search).anneal(1000)
        Tree(instance, distances, search).grow(100_000)


def _solve(instance: Instance, search: Search) -> None:
    (_solve_small if instance.size <= TREE_NODES else _solve_large)(instance, search)


def _solve_small(instance: Instance, search: Search) -> None:
    """One thread takes turns at the tree, at annealing and, where it helps, at CP-SAT; others keep to the tree."""
    distances = Distances.of(instance)
    needed = distances.needed_arcs(instance)
    local, tree = LocalSearch(instance, search, needed), Tree(instance, distances, search)
    sparse = needed.sum() <= SPARSE * instance.size
    local.anneal(1000)

    def take_turns() -> None:
        turn, idle, patience = 0, 0, 8
        while not search.over:
            turn, best = turn + 1, search.best
            # The longer annealing has found nothing, the more of the time goes to the proof.
            tree.grow(5000 * (1 + idle // 4))
            local.anneal(3000 * min(turn, 8))
            idle = idle + 1 if search.best == best else 0
            if turn >= patience and (sparse or tree.exhausted) and not search.over:
                model = ArrivalModel(instance, distances)
                model.solve(search, workers=1, linearization_level=2, max_deterministic_time=patience**2 / 16)
                patience *= 2

    search.side_by_side(take_turns, *[partial(tree.grow, math.inf)] * (search.workers - 1))


def _solve_large(instance: Instance, search: Search) -> None:
    """Each thread anneals from the best plan that any has found; the first works out the bound beforehand."""

    def improve(stream: int) -> None:
        local, sweeps = LocalSearch(instance, search, stream=stream), 10
        if stream == 0:
            local.anneal(sweeps)
            prove(instance, search, neighbour_bound(instance, search.remaining / 2))
        while not search.over:
            local.anneal(sweeps := 3 * sweeps)

    search.side_by_side(*(partial(improve, stream) for stream in range(search.workers)))
