"""The method `auto`: anneal, and bound or prove by whichever exact search suits the case."""

import math

from netwright_solvers.search import Search
from netwright_solvers.tree import subsets
from netwright_solvers.tree.bounds import shortest_paths_bound
from netwright_solvers.tree.graph import Trees
from netwright_solvers.tree.heuristic import Annealer
from netwright_solvers.tree.infeasibility import no_tree
from netwright_solvers.tree.instance import Instance


def solve(instance: Instance, search: Search) -> None:
    trees = Trees(instance, search)
    if search.over:
        return
    annealer = Annealer(trees)
    search.prove(shortest_paths_bound(trees.graph))
    annealer.round(2)
    if subsets.work(trees.graph) < 3e9:
        tree, cost = subsets.best_tree(trees.graph)
        if cost == math.inf:
            raise no_tree(instance)
        trees.offer(tree)
        search.prove(cost)
    annealer.keep_going()
