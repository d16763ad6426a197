"""`heuristic`: a fixed number of rounds of annealing."""

from netwright_solvers.problems.energy.improver import Improver
from netwright_solvers.problems.energy.judge import Judge
from netwright_solvers.problems.energy.method import method


@method()
def solve(judge: Judge) -> None:
    improver = Improver(judge, judge.search.seed)
    improver.start()
    for moves_per_switch in (5, *[50] * 6, *[200] * 6):
        improver.round(moves_per_switch)
    improver.descend()
