"""`auto`: annealing for the plans, and branch and bound for the proof, in turns on every thread."""

from functools import partial

from netwright_solvers.problems.energy.frontier import Tree
from netwright_solvers.problems.energy.improver import Improver
from netwright_solvers.problems.energy.infeasibility import AWAKE, explain
from netwright_solvers.problems.energy.judge import Judge
from netwright_solvers.problems.energy.method import method


@method()
def solve(judge: Judge, *, cuts: bool = True, fixing: bool = True, annealing: bool = True) -> None:
    search = judge.search
    search.prove(float(judge.fabric.power @ (judge.pinned == AWAKE)))
    improvers = [Improver(judge, search.seed + worker) for worker in range(search.workers)]
    improvers[0].start()
    tree = Tree(judge, cuts=cuts, fixing=fixing)
    tree.advance()
    if annealing and search.start is None:
        improvers[0].round(5)

    def work(improver: Improver) -> None:
        """Each round of annealing that finds nothing better earns the tree a longer turn."""
        credit, patience, moves = 300.0 if improver is improvers[0] else 0.0, 0.5, 40
        while not search.over and not tree.exhausted:
            if annealing and credit <= 0:
                before, spent = search.best, improver.round(moves)
                patience = 0.5 if search.best < before else min(8, 1.5 * patience)
                credit, moves = patience * spent + 1, min(400, int(1.25 * moves))
            credit -= tree.advance()

    search.side_by_side(*(partial(work, improver) for improver in improvers))
    if tree.exhausted and search.decisions is None:
        raise explain(judge.instance)
