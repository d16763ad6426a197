"""Each search of `auto` alone, without the annealing that would hide its faults."""

import pytest

import netwright
from benchmarks.cases.tree import with_degrees
from netwright_solvers.core.replay import Infeasible
from netwright_solvers.engines.lp import LinearProgramme
from netwright_solvers.problems.tree import model
from netwright_solvers.problems.tree.definition import PROBLEM
from netwright_solvers.problems.tree.graph import graph_of
from netwright_solvers.problems.tree.search import branching, heuristic, subsets
from netwright_solvers.problems.tree.search.centroid import column_generation, combining, estimates
from tests.solvers import rules
from tests.solvers.tree.brute_force import OPTIONS, optimum, random_case
from tests.support import case_of, search_on


def searched(network, *parts):
    search = search_on(case_of("tree", network), gap=0)
    for part in parts:
        part(search.case.instance, search)
    return search


def branch_and_bound(instance, search):
    branching.solve(instance, search, 0)


@pytest.fixture
def no_giving_way(monkeypatch):
    """The other searches run even where the centroid's branches would do."""
    for module in (subsets, branching):
        monkeypatch.setattr(module, "is_exact", lambda graph: False)


@pytest.mark.parametrize("estimated", [True, False])
@pytest.mark.usefixtures("no_giving_way")
def test_branches_from_a_centroid_agree_with_all_subsets(estimated, monkeypatch):
    monkeypatch.setattr(combining, "SLICE", 7)
    if not estimated:
        monkeypatch.setattr(estimates, "_estimate_group", lambda *given: given[-1].fill(0))
    for seed in (1, 2, 4, 5, 7, 8, 10, 11, 13, 14):
        network = random_case(seed, ("degree",), 7 + seed // 2)
        one, other = searched(network), searched(network, subsets.solve)
        column_generation.Centroids(one.once(graph_of), one).solve()
        assert (one.best, one.bound) == pytest.approx((other.best,) * 2)


def test_no_estimate_is_above_its_branchs_cost():
    search = searched(with_degrees("cab", 18, 3))
    branches = column_generation.Centroids(search.once(graph_of), search).branches
    assert branches.leaves > estimates.LOW
    lower, start = branches.table.lower.copy(), branches.table.start
    for group in range(len(start) - 1):
        for place in range(start[group + 1] - start[group]):
            assert lower[start[group] + place] <= branches.exact(group, place)[1]


@pytest.mark.parametrize("options", [("lengths",), ("degree",), ("lengths", "sparse", "diameter"), OPTIONS])
@pytest.mark.usefixtures("no_giving_way")
def test_branch_and_bound_gets_from_any_tree_to_the_best(options):
    for seed in range(10):
        network = random_case(seed, options, 6)
        network = rules.with_random_rules(network, "tree", seed) if seed % 2 else network
        if (best := optimum(network)) is None:
            with pytest.raises(Infeasible):
                searched(network, heuristic.any_tree)
        else:
            search = searched(network, heuristic.any_tree, branch_and_bound)
            assert (search.best, search.bound) == pytest.approx((best, best))


def test_the_lagrangian_bound_reaches_the_models_linear_relaxation():
    pairs = [(a, b) for a in range(8) for b in range(a)]
    network = netwright.Network.from_rows(
        [{"source": a, "target": b} for a, b in pairs],
        nodes=[{"id": node, "max_degree": 3} for node in range(8)],
        demands=[{"source": a, "target": b, "volume": 1 + (7 * a + 3 * b) % 11} for a, b in pairs],
    )
    search = searched(network, heuristic.any_tree)
    _, (domain, _) = branching._node_queue(search.case.instance, search)._pop()
    branching.Worker(search).expand(0.0, (domain, None), search.cutoff)
    relaxed = LinearProgramme(model.formulate(search.case.instance, search).model).solve().objective
    assert 0.99 * relaxed <= search.bound < relaxed + 1


def test_every_part_covers_every_option_or_its_relaxation():
    in_use = case_of("tree", random_case(1, OPTIONS, 6)).inputs.options()
    assert len(in_use) == 5
    assert all(in_use <= {*part.covers, *PROBLEM.restrictions} for part in PROBLEM.parts)
