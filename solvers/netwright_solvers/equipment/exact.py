"""The method `auto`."""

import math

import numpy as np

from netwright_solvers.equipment.bounds import cost_step, first_bound, round_up
from netwright_solvers.equipment.branching import PAUSED, explore, tree_for
from netwright_solvers.equipment.cuts import tight_cuts
from netwright_solvers.equipment.heuristic import Annealer
from netwright_solvers.equipment.infeasibility import check_cuts, check_paths, no_choice_fits
from netwright_solvers.equipment.instance import Instance
from netwright_solvers.equipment.narrowing import MOST_LINKS, Rules
from netwright_solvers.equipment.plans import offer
from netwright_solvers.equipment.routing import FITS, data_of, paths_taken, routes_for
from netwright_solvers.search import Search


def solve(instance: Instance, search: Search) -> None:
    check_paths(instance)
    cuts = tight_cuts(instance)
    check_cuts(instance, cuts)
    step = cost_step(instance)
    search.prove(round_up(first_bound(instance), step))
    annealer = Annealer(instance, search)
    annealer.construct()
    data = data_of(instance)
    small = max(len(instance.cost), len(instance.network.nodes)) <= MOST_LINKS
    while not small and not search.over:
        annealer.round()
    if search.over:
        return
    tree, routes, types = tree_for(data, cuts), routes_for(data), np.zeros(len(data.cost), dtype=np.int64)
    sure = True
    while tree.size[0] and not search.over:
        annealer.round()
        left = 30000
        while left and tree.size[0]:
            budget = min(search.cutoff, search.best - 0.999 * step)
            verdict, left = explore(data, tree, routes, types, budget, left, Rules())
            if verdict == FITS:
                offer(instance, search, types, paths_taken(routes))
            elif verdict != PAUSED:
                sure = False
    if sure and not tree.size[0]:
        if search.best == math.inf:
            raise no_choice_fits(instance)
        search.prove(round_up(min(search.cutoff, search.best - 0.999 * step), step))
