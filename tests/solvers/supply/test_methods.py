import random
from itertools import combinations

import pytest

from benchmarks.cases.supply import sites
from netwright_solvers.core.errors import InputError
from netwright_solvers.core.network import Network
from netwright_solvers.problems.supply.search import sifting
from tests.solvers import agreement, rules
from tests.solvers.supply.brute_force import optimum, random_case, shaped_case
from tests.support import case_of, search_on, solve_here


def agrees(network, method):
    plan, best = solve_here("supply", network, method=method), optimum(network)
    if best is None:
        return plan.status == "infeasible"
    return plan.status == "optimal" and plan.objective == pytest.approx(best)


def equal_costs(demands, tree=False):
    return Network.from_rows(
        [{"source": a, "target": b, "cost": 3} for a, b in combinations(range(len(demands)), 2)],
        nodes=[{"id": node, "demand": demand} for node, demand in enumerate(demands)],
        params={"tree": tree},
    )


@pytest.mark.parametrize("pins", [False, True])
@pytest.mark.parametrize("tree", [False, True])
@pytest.mark.parametrize("method", ["auto", "model", "connectivity-cuts", "subtour", "cutset", "martin"])
def test_exact_methods_agree_with_brute_force(method, tree, pins):
    if method == "connectivity-cuts" and tree:
        with pytest.raises(InputError, match="does not take tree"):
            agrees(random_case(0, tree=tree, pins=pins), method)
    else:
        seeds = range(30 if method in ("auto", "model") else 8)
        assert [seed for seed in seeds if not agrees(random_case(seed, tree=tree, pins=pins), method)] == []


@pytest.mark.parametrize("shape", ["network", "tree"])
def test_leaving_links_out_changes_neither_plan_nor_bound(shape):
    for seed in range(6):
        case, results = case_of("supply", sites(shape, 14, "plane", seed)), []
        for neighbours in (1, 100):
            search = search_on(case, gap=0)
            sifting.solve(case.instance, search, neighbours=neighbours)
            results += [search.best, search.bound]
        assert results == pytest.approx([results[2]] * 4)


def test_a_triangle_needs_two_units_where_its_linear_programme_needs_one_and_a_half():
    assert solve_here("supply", equal_costs([1, 1, 1])).objective == 6


@pytest.mark.parametrize("tree", [False, True])
def test_equal_costs_agree_with_brute_force(tree):
    draw = random.Random(0)
    assert all(
        agrees(equal_costs(draw.choices(range(5), k=draw.randint(2, 4)), tree), "auto") for _ in range(20)
    )


def test_equal_costs_are_proven_without_a_search():
    draw = random.Random(0)
    for _ in range(60):
        demands = draw.choices([0, 1, 1, 2, 3, draw.randint(1, 90)], k=draw.randint(2, 12))
        assert solve_here("supply", equal_costs(demands), method="heuristic").status == "optimal"


@pytest.mark.parametrize("shape", ["network", "tree"])
def test_the_heuristic_is_near_its_own_bound(shape):
    assert solve_here("supply", sites(shape, 60, "plane", 0), method="heuristic").gap < 0.03


@pytest.mark.parametrize("method", ["auto", "model", "heuristic"])
def test_rules_agree_with_brute_force(method):
    cases = [
        rules.with_random_rules(random_case(s, tree=s % 2 == 0, pins=s % 3 == 0), "supply", s)
        for s in range(40)
    ]
    rules.check(cases, "supply", method, optimum)


@pytest.mark.parametrize("seed", agreement.seeds(6))
def test_the_searches_agree_with_the_model(seed):
    agreement.check("supply", shaped_case(seed))
