"""The method `auto`: annealing for plans, branch and bound for proof, and a relaxation where that is too slow."""

from collections.abc import Iterator
from functools import partial
from itertools import count

from netwright_solvers.problems.equipment.branching import Rules
from netwright_solvers.problems.equipment.cuts import Cuts
from netwright_solvers.problems.equipment.frontier import Climber, Tree
from netwright_solvers.problems.equipment.heuristic import Annealer, begin
from netwright_solvers.problems.equipment.instance import Instance
from netwright_solvers.problems.equipment.relaxation import LARGEST, Relaxation
from netwright_solvers.runtime.search import Search


def solve(instance: Instance, search: Search) -> None:
    cuts, annealer = begin(instance, search)
    if search.over:
        return
    tree = Tree(instance, search, cuts, Rules())

    def work(thread: int) -> None:
        own = Annealer(instance, search, thread) if thread else annealer
        last = thread == search.workers - 1 and instance.cost.size <= LARGEST
        share = 0.15 if tree.candidates else 0.3 if search.workers == 1 else 1.0
        bounding = _bounding(instance, search, cuts, share) if last else iter(())
        if tree.candidates:
            _with_tree(search, own, Climber(tree), bounding)
        else:
            _without_tree(search, own, bounding)

    search.side_by_side(*(partial(work, thread) for thread in range(search.workers)))


def _with_tree(search: Search, annealer: Annealer, climber: Climber, bounding: Iterator[None]) -> None:
    """Turns are counted in work, not in seconds, so that one thread always takes the same course."""
    for turn in count():
        if search.over:
            return
        annealer.round()
        climber.climb(int(4 * 1.6 ** min(turn, 12)))
        if turn >= 11 and turn % 2:
            climber.release()
            next(bounding, None)


def _without_tree(search: Search, annealer: Annealer, bounding: Iterator[None]) -> None:
    for turn in count():
        if search.over:
            return
        if search.workers > 1:
            for _ in bounding:
                pass
        annealer.round()
        if turn >= 3 and turn % 3 == 0:
            next(bounding, None)


def _bounding(instance: Instance, search: Search, cuts: Cuts, share: float) -> Iterator[None]:
    """Each step tightens the relaxation once, within this share of the time that is left."""
    relaxation = Relaxation(instance, search, cuts)
    while not search.over:
        relaxation.tighten(share * search.remaining)
        yield
