from dataclasses import replace

import pytest

from benchmarks.cases.equipment import random_network
from netwright_solvers.core.network import with_columns
from tests.solvers import rules
from tests.solvers.equipment.brute_force import least_cost, mixture, random_case
from tests.solvers.equipment.cases import BIG, SMALL, network
from tests.support import solve_here

METHODS = ["auto", "model", "heuristic"]


@pytest.mark.parametrize("method", METHODS)
def test_methods_agree_with_brute_force_under_rules(method):
    cases = [random_case(seed, mixture(seed), links=5, demands=4) for seed in range(32)]
    ruled = [rules.with_random_rules(case, "equipment", seed) for seed, case in enumerate(cases)]
    rules.check(ruled, "equipment", method, least_cost)


@pytest.mark.parametrize("method", METHODS)
def test_idle_card_stays_where_a_rule_needs_it(method):
    """The small card on ac has a shorter way round it, and would be pruned as idle."""
    case = network("ab bc ac", [("ab", 7), ("bc", 7), ("ac", 1)], rules=["link.fitted at least 3"])
    plan = solve_here("equipment", case, method=method)
    assert (plan.objective, plan.links["ac"]["type"], plan.links["ac"]["load"]) == (50, "small", 0)


@pytest.mark.parametrize("method", METHODS)
def test_rule_keeps_no_more_idle_cards_than_it_needs(method):
    case = network("ab bc cd da", [("ab", 1)], [BIG | {"cost": 0}], rules=["link.fitted at least 2"])
    assert solve_here("equipment", case, method=method).summary["fitted_links"] == 2


@pytest.mark.parametrize("method", METHODS)
def test_parallel_links_in_different_districts_are_told_apart(method):
    case = network("ab ab2 ab3", [("ab", 4)] * 2, rules=["link.fitted where district=north at most 0"])
    case = with_columns(case, "link", {"district": ["north", "south", "north"]})
    assert solve_here("equipment", case, method=method).links["ab2"]["type"] == "big"


def test_large_network_gets_a_plan_that_no_tree_would_give():
    case = random_network(120, 240, 60, 0)
    case = with_columns(case, "link", {"district": [row % 8 for row in range(240)]})
    params = {"types": [SMALL, BIG | {"capacity": 200}], "rules": ["link.fitted per district >= 19 <= 21"]}
    plan = solve_here("equipment", replace(case, params=params), method="heuristic", time_limit=1)
    assert plan.summary["fitted_links"] >= 8 * 19
