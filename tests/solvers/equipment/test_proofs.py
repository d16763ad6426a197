"""Each way of proving, by itself: with no annealing to hand it the optimum, a lost plan shows."""

import random
from dataclasses import replace
from itertools import product
from unittest.mock import patch

import numpy as np
import pytest

import netwright
from benchmarks.cases.equipment import random_network
from netwright_solvers.core.replay import Infeasible
from netwright_solvers.problems.equipment.cuts import tight_cuts
from netwright_solvers.problems.equipment.definition import OPTIONS as COVERED
from netwright_solvers.problems.equipment.evaluation.routing import Routing
from netwright_solvers.problems.equipment.model.conflicts import detours, path_conflicts
from netwright_solvers.problems.equipment.model.cut_sets import CutSets
from netwright_solvers.problems.equipment.plans import offer_if_routable
from netwright_solvers.problems.equipment.search import branching, follower, tree
from netwright_solvers.problems.equipment.search.bounds import first_bound
from netwright_solvers.problems.equipment.search.data import data_of
from tests.solvers import agreement
from tests.solvers.equipment.brute_force import OPTIONS, least_cost, mixture, random_case
from tests.solvers.equipment.cases import BIG, network
from tests.solvers.rules import with_random_rules
from tests.support import case_of, search_on, solve_here


def prepared(case):
    search = search_on(case_of("equipment", case))
    return search.case.instance, search


def larger_case(seed):
    draw, (nodes, ends) = random.Random(seed), agreement.shape(seed, 7 + seed % 5 // 2)
    options = [option for option in OPTIONS if draw.random() < 0.4]
    case = random_case(seed, options, nodes=nodes, ends=ends, demands=draw.randint(4, 9), kinds=3)
    return with_random_rules(case, "equipment", seed) if seed % 5 < 2 else case


def by_tree(case, *, listed):
    """On the list of all paths, or by column generation in passes that start from the first bound."""
    instance, search = prepared(case)
    if not listed and np.isfinite(bound := first_bound(instance)):
        search.prove(bound)
    try:
        with patch.object(tree, "MOST_PATHS", tree.MOST_PATHS * listed):
            (tree.on_listed_paths if listed else tree.by_column_generation)(instance, search, 0)
    except Infeasible:
        return None
    assert search.proven
    return search.best


@pytest.mark.parametrize("seed", range(32))
def test_tree_and_first_bound_lose_no_optimum(seed, monkeypatch):
    if seed % 3 == 0:  # Every node goes through the queue, and every tie to CP-SAT.
        for module, name in ((tree, "SLICE"), (tree, "DIVE"), (follower, "BACKTRACKS")):
            monkeypatch.setattr(module, name, 1)
    case = random_case(100 + seed, mixture(seed))
    for variant in (with_random_rules(case, "equipment", seed), case):
        optimum = least_cost(variant)
        assert by_tree(variant, listed=True) == pytest.approx(optimum)
        assert by_tree(variant, listed=False) == pytest.approx(optimum)
    assert optimum is None or first_bound(prepared(case)[0]) <= optimum + 1e-9


@pytest.mark.parametrize("seed", agreement.seeds(8))
def test_column_generation_agrees_with_the_list_of_all_paths(seed):
    case = larger_case(seed)
    assert by_tree(case, listed=False) == pytest.approx(by_tree(case, listed=True))


def test_cap_on_fitted_links_prunes_no_optimum():
    optima = set()
    for seed, cap in product(range(3), (6, 7, 8)):
        case = random_network(7, 11, 20, seed)
        case = replace(case, params=case.params | {"rules": [f"link.fitted at most {cap}"]})
        found = by_tree(case, listed=False), by_tree(case, listed=True)
        with patch.object(branching, "MOST_CAPS", 0):
            assert found == (by_tree(case, listed=True),) * 2
        optima.add(found)
    assert len(optima) > 3


def test_model_without_flows_ends_at_the_optimum(monkeypatch):
    monkeypatch.setattr("netwright_solvers.problems.equipment.model.design.MOST_FLOW_NONZEROS", 0)
    for seed in range(0, 32, 3):
        case = random_case(seed, mixture(seed), nodes=5, demands=4)
        assert solve_here("equipment", case, method="model").objective == pytest.approx(least_cost(case))


def test_each_inequality_cuts_off_its_design_and_no_plan():
    """Over every design of small networks. A detour may cut off a plan only for a card that carries nothing."""
    conflicts, idle, plans = 0, 0, 0
    for seed in (0, 1, 3, 16, 17, 21):
        instance, search = prepared(random_case(seed, mixture(seed), links=5, demands=4))
        fitting, rows = [], []
        for types in map(np.array, product(range(3), repeat=5)):
            try:
                routing, has = Routing(instance, types), np.eye(3)[types]
            except Infeasible:
                continue
            if offer_if_routable(search, routing, 1):
                fitting.append(has.ravel())
                used = np.isin(range(5), [link for path in routing.paths.values() for link in path])
                assert all((row * has).any() for row in detours(instance, has, used))
                idle += sum(not (row * has).any() for row in detours(instance, has, ~used))
            for row in path_conflicts(instance, routing):
                assert not (row * has).any()
                rows.append(row.ravel())
        cut_sets = CutSets(instance, tight_cuts(instance, search))
        for has in fitting:
            assert all(row @ has for row in rows)
            assert cut_sets.most_violated(has.reshape(5, 3)).violation(has).max() < 1e-9
        conflicts, plans = conflicts + len(rows), plans + len(fitting)
    assert min(conflicts, idle, plans) > 0


@pytest.mark.parametrize(("volumes", "fits"), [((5, 5, 4, 3, 3), True), ((7, 7, 4, 2), False)])
def test_backtracking_and_the_replay_pack_tied_demands_alike(volumes, fits):
    instance, search = prepared(network("ab bc ad dc", [("ac", volume) for volume in volumes], [BIG]))
    types = np.ones(4, dtype=np.int64)
    data, listed = data_of(instance, search), follower.Follower(instance, search).listed
    assert follower.list_paths(data, types, listed)
    assert follower.backtrack(data, types, listed, 1000) == (follower.FITS if fits else follower.OVERLOADED)
    assert offer_if_routable(search, Routing(instance, types), 1) is fits
    assert (search.best == 80) == fits


def test_searches_cover_every_option():
    for case in (netwright.read("example:metro"), random_network(7, 11, 9, 0), random_case(0, OPTIONS)):
        assert case_of("equipment", case).inputs.options() <= COVERED


@pytest.mark.parametrize("seed", agreement.seeds(6))
def test_the_searches_agree_with_the_model(seed):
    with patch.object(tree, "MOST_PATHS", tree.MOST_PATHS * (seed % 2)):
        agreement.check("equipment", larger_case(seed), seconds=0.6)
