"""The method `auto`: anneal, and bound or prove by whichever exact search suits the case."""

from netwright_solvers.problems.tree import centres, subsets
from netwright_solvers.problems.tree.bounds import cut_tree, shortest_paths_bound
from netwright_solvers.problems.tree.flows import find_any_tree, minimise_flows, pairs_to_route
from netwright_solvers.problems.tree.graph import Trees
from netwright_solvers.problems.tree.heuristic import Annealer
from netwright_solvers.problems.tree.instance import Graph, Instance
from netwright_solvers.problems.tree.models import Linear
from netwright_solvers.problems.tree.tolls import Tolls
from netwright_solvers.runtime.search import Search

FEW_SUBSET_STEPS, MOST_SUBSET_STEPS = 5e8, 5e9
MOST_CUT_STEPS = 2e7
"""Nodes × pairs with traffic, for the tree of minimum cuts."""
MOST_FLOWS = 60_000
"""Pairs × the links that each may use."""


def solve(instance: Instance, search: Search) -> None:
    trees = Trees(instance, search)
    if search.over:
        return
    annealer = Annealer(trees)
    search.prove(shortest_paths_bound(trees.graph))
    if _nearly_equal_lengths(trees.graph) and trees.graph.nodes * len(trees.graph.volume) <= MOST_CUT_STEPS:
        tree, cost = cut_tree(trees.graph)
        trees.offer(tree)
        search.prove(cost * trees.graph.length.min())
    if not (search.start and search.decisions):
        annealer.round(2)
    if search.over:
        return
    if search.workers == 1:
        for sweeps in (10, 30) if trees.graph.nodes > 20 else ():
            annealer.round(sweeps)
        _prove_then_anneal(trees, annealer)
    else:
        others = [Annealer(trees, stream).keep_going for stream in range(1, search.workers)]
        search.side_by_side(lambda: _prove_then_anneal(trees, annealer), *others)


def _nearly_equal_lengths(graph: Graph) -> bool:
    """Whether a bound in hops, times the least length, is worth having."""
    return bool(graph.length.max() < 1.2 * graph.length.min())


def _prove_then_anneal(trees: Trees, annealer: Annealer) -> None:
    graph, search = trees.graph, trees.search
    if _nearly_equal_lengths(graph) and len(graph.volume) and centres.applies(graph):
        centres.Centres(trees).solve()
    if not search.over and subsets.work(graph) <= FEW_SUBSET_STEPS:
        subsets.solve(trees)
    annealer.round(10)
    if not search.decisions:
        find_any_tree(trees, 1)
    if search.decisions and not search.over:
        tolls = Tolls(trees)
        tolls.improve()
        annealer.round(30)
        # The flow model is quick only where the tolls have nearly closed the gap.
        if FEW_SUBSET_STEPS < subsets.work(graph) <= MOST_SUBSET_STEPS and search.bound < 0.97 * search.best:
            subsets.solve(trees)
        _solve_what_is_left(trees, tolls)
    annealer.keep_going()


def _solve_what_is_left(trees: Trees, tolls: Tolls) -> None:
    graph = trees.graph
    if trees.search.over or graph.nodes**2 > MOST_FLOWS:
        return
    untolled = (len(pairs_to_route(graph)) - len(tolls.tolls)) * len(graph.source)
    if untolled <= MOST_FLOWS:
        usable = tolls.usable()
        if untolled + sum(int(links.sum()) for links in usable.values()) <= MOST_FLOWS:
            minimise_flows(Linear(trees), usable)
