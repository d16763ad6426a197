"""The method `auto`: annealing for plans, and branch and bound for the proof."""

from functools import partial

from netwright_solvers.problems.hazmat.bounding import Bounder
from netwright_solvers.problems.hazmat.frontier import MEMORY, Tree
from netwright_solvers.problems.hazmat.graph import Roads, roads_of
from netwright_solvers.problems.hazmat.heuristic import Annealer, start_from_safest_paths
from netwright_solvers.problems.hazmat.instance import Instance
from netwright_solvers.problems.hazmat.plans import Plans
from netwright_solvers.runtime.search import Search


def solve(instance: Instance, search: Search) -> None:
    plans = Plans(instance, roads_of(instance), search)
    start_from_safest_paths(plans)
    if search.over:
        return
    if _too_large_to_branch(plans.roads):
        search.side_by_side(*(partial(_anneal, plans, worker) for worker in range(search.workers)))
    else:
        tree = Tree(plans)
        helpers = [partial(_branch, plans, tree)] * (search.workers - 1)
        search.side_by_side(partial(_anneal_and_branch, plans, tree), *helpers)


def _too_large_to_branch(roads: Roads) -> bool:
    """A node holds a table of all distances, and two numbers for each shipment and link."""
    nodes, shipments = len(roads.out.first), len(roads.source)
    tables = 1 + len(roads.risk) * (roads.tie < 0)
    return 8 * (tables * nodes**2 + shipments * (2 * len(roads.pins) + nodes)) > MEMORY / 5


def _anneal(plans: Plans, worker: int) -> None:
    annealer = Annealer(plans, worker)
    while not annealer.out_of_time and len(plans.roads.source):
        annealer.round()


def _branch(plans: Plans, tree: Tree) -> None:
    bounder = Bounder(plans)
    while not plans.search.over:
        tree.step(bounder)


def _anneal_and_branch(plans: Plans, tree: Tree) -> None:
    """Annealing gets most of the work while it finds better plans, and little once it does not.

    Work is counted, not timed, so that runs repeat: bounding a node takes about as long as one move a shipment.
    """
    annealer, bounder, due = Annealer(plans, 0), Bounder(plans), 0.0
    while not plans.search.over:
        if tree.work < due or annealer.out_of_time:
            tree.step(bounder)
        else:
            work, share = tree.work, 0.5 if annealer.round() else 6
            due = work + share * annealer.moves / max(1, len(plans.roads.source))
