"""Each search and reduction of `auto` alone, without the annealing that would hide its faults."""

import pytest

from benchmarks.cases.tree import with_degrees
from netwright_solvers.core.parameters import Settings
from netwright_solvers.core.registry import problem_named
from netwright_solvers.core.replay import Case, Infeasible
from netwright_solvers.problems.tree import centres, combining, estimates, subsets
from netwright_solvers.problems.tree.flows import find_any_tree, minimise_flows
from netwright_solvers.problems.tree.graph import Trees
from netwright_solvers.problems.tree.models import Linear
from netwright_solvers.problems.tree.tolls import Tolls
from netwright_solvers.runtime.search import Clock, Search
from tests.solvers.tree.brute_force import optimum, random_case


def trees_of(network):
    search = Search(Settings(workers=1), 1, lambda *_: None, Clock(), None)
    return Trees(Case.of(problem_named("tree"), network, {}).instance, search)


@pytest.mark.parametrize("estimated", [True, False])
def test_branches_from_a_centre_agree_with_all_subsets(estimated, monkeypatch):
    monkeypatch.setattr(combining, "SLICE", 7)
    for seed in (1, 2, 4, 5, 7, 8, 10, 11, 13, 14):
        network = random_case(seed, ("degree",), 7 + seed // 2)
        one, other = trees_of(network), trees_of(network)
        centres.Centres(one, estimates=estimated).solve()
        subsets.solve(other)
        assert (one.search.best, one.search.bound) == pytest.approx((other.search.best,) * 2)


def test_no_estimate_is_above_its_branchs_cost():
    branches = centres.Centres(trees_of(with_degrees("cab", 18, 3))).branches
    assert branches.leaves > estimates.LOW
    floors, start = branches.table.floor.copy(), branches.table.start
    for group in range(len(start) - 1):
        for place in range(start[group + 1] - start[group]):
            assert floors[start[group] + place] <= branches.settle(group, place)[1]


@pytest.mark.parametrize("options", [("lengths",), ("lengths", "degree"), ("lengths", "max_degree", "pins")])
@pytest.mark.parametrize("reduce", [True, False])
def test_tolls_give_a_valid_bound_and_keep_the_best_tree(options, reduce):
    for seed in range(4):
        network = random_case(seed, options, 6)
        if best := optimum(network):
            trees = trees_of(network)
            find_any_tree(trees, 1)
            tolls = Tolls(trees)
            tolls.improve()
            assert 0 < tolls.bound <= best * (1 + 1e-9)
            minimise_flows(Linear(trees), tolls.usable() if reduce else {})
            assert trees.search.best == pytest.approx(best)


def test_the_depth_model_finds_a_tree_exactly_when_there_is_one():
    for seed in range(40):
        network = random_case(seed, ("sparse", "max_degree", "diameter"), 6)
        try:
            find_any_tree(trees := trees_of(network), 1)
            found = trees.search.decisions is not None
        except Infeasible:
            found = None
        assert found == (None if optimum(network) is None else True)
