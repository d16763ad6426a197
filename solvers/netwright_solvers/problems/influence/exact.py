"""The method `auto`: annealing for plans; branch and bound, or on a large network one linear programme, for bounds."""

from collections.abc import Callable
from functools import partial

from netwright_solvers.problems.influence.arrivals import ArrivalModel
from netwright_solvers.problems.influence.distances import Distances
from netwright_solvers.problems.influence.frontier import Tree
from netwright_solvers.problems.influence.heuristic import LocalSearch, begin
from netwright_solvers.problems.influence.instance import Instance
from netwright_solvers.problems.influence.neighbours import neighbour_bound
from netwright_solvers.problems.influence.parts import solve_by_parts
from netwright_solvers.problems.influence.reports import prove
from netwright_solvers.runtime.search import Search

TREE_NODES = 400
"""The branch and bound keeps tables of the square of this size."""

SPARSE = 4
"""With up to this many arcs a node, CP-SAT's cuts and learning can beat the branch and bound."""


def solve(instance: Instance, search: Search) -> None:
    plan = begin(instance, search)
    if not search.over:
        solve_by_parts(instance, search, plan, _attempt, _solve)


def _attempt(instance: Instance, search: Search) -> None:
    if instance.size <= TREE_NODES:
        distances = Distances.of(instance)
        LocalSearch(instance, search).anneal(1000)
        Tree(instance, distances, search).grow(100_000)


def _solve(instance: Instance, search: Search) -> None:
    (_solve_small if instance.size <= TREE_NODES else _solve_large)(instance, search)


def _solve_small(instance: Instance, search: Search) -> None:
    """Each thread takes turns at the tree and at annealing; the first also at CP-SAT, where that may help."""
    distances = Distances.of(instance)
    needed, tree = distances.needed_arcs(instance), Tree(instance, distances, search)
    sparse = needed.sum() <= SPARSE * instance.size
    LocalSearch(instance, search, needed).anneal(1000)

    def take_turns(stream: int) -> None:
        local = LocalSearch(instance, search, needed, stream=stream)
        turn, idle, patience = 0, 0, 4
        while not search.over:
            turn, best = turn + 1, search.best
            # The proof gets more of the time when it is near, and the longer annealing has found nothing.
            tree.grow(20_000 * (1 + idle // 8))
            if search.bound > 0.6 * search.best:
                tree.grow(80_000)
            local.anneal(4000 * min(turn, 6))
            idle = idle + 1 if search.best == best else 0
            if stream == 0 and turn >= patience and (sparse or tree.exhausted) and not search.over:
                model = ArrivalModel(instance, distances)
                model.solve(search, workers=1, linearization_level=2, max_deterministic_time=patience**2 / 4)
                patience *= 2

    _in_every_thread(search, take_turns)


def _solve_large(instance: Instance, search: Search) -> None:
    """Each thread anneals from the best plan that any has found; the first works out the bound beforehand."""

    def improve(stream: int) -> None:
        local, sweeps = LocalSearch(instance, search, stream=stream), 20
        local.anneal(sweeps, downhill=True)
        if stream == 0:
            prove(instance, search, neighbour_bound(instance, search.remaining / 2))
        while not search.over:
            local.anneal(sweeps := 3 * sweeps)

    _in_every_thread(search, improve)


def _in_every_thread(search: Search, task: Callable[[int], None]) -> None:
    search.side_by_side(*(partial(task, stream) for stream in range(search.workers)))
