import math
from itertools import combinations

import pytest

from netwright_solvers.core.errors import InputError
from netwright_solvers.core.network import Network
from netwright_solvers.problems.tree import model
from tests.solvers import agreement, rules
from tests.solvers.tree.brute_force import OPTIONS, optimum, random_case, shaped_case
from tests.support import solve_here

MIXTURES = [
    (),
    *((option,) for option in OPTIONS),
    ("sparse", "degree", "pins"),
    ("max_degree", "diameter"),
    OPTIONS,
]
IN_HOPS = [("degree",), ("sparse", "max_degree"), ("degree", "pins")]


def agrees(network, method):
    plan, best = solve_here("tree", network, method=method), optimum(network)
    if best is None:
        return plan.status == "infeasible"
    return plan.status == "optimal" and plan.objective == pytest.approx(best)


@pytest.mark.parametrize("options", MIXTURES, ids="+".join)
@pytest.mark.parametrize(("method", "cases"), [("auto", 15), ("model", 6)])
def test_exact_methods_agree_with_brute_force(method, cases, options):
    assert [seed for seed in range(cases) if not agrees(random_case(seed, options), method)] == []


def test_flows_by_origin_agree_with_brute_force(monkeypatch):
    monkeypatch.setattr(model, "_sizes", lambda instance: [2, 1])
    assert [s for s in range(20) if not agrees(random_case(s, MIXTURES[s % len(MIXTURES)]), "model")] == []


@pytest.mark.parametrize("method", ["auto", "model", "heuristic"])
def test_rules_agree_with_brute_force(method):
    mixtures = [("lengths", "sparse"), ("degree",), ("lengths", "pins", "diameter"), ("sparse", "max_degree")]
    cases = [rules.with_random_rules(random_case(s, mixtures[s % 4], 5), "tree", s) for s in range(32)]
    rules.check(cases, "tree", method, optimum)


@pytest.mark.parametrize("method", ["auto", "model", "heuristic"])
def test_a_rule_can_need_the_longer_of_two_parallel_links(method):
    rows = [("a", "b", 1, "north"), ("a", "b", 3, "south"), ("b", "c", 2, "north"), ("a", "c", 9, "east")]
    network = Network.from_rows(
        [dict(zip(("source", "target", "length", "district"), row, strict=True)) for row in rows],
        demands=[{"source": "a", "target": "c", "volume": 2}],
    )
    plan = solve_here("tree", network, {"rules": ["link.chosen per district at most 1"]}, method=method)
    assert plan.objective == 10


def test_annealing_keeps_rules_that_every_start_breaks():
    pairs = list(combinations(range(40), 2))
    network = Network.from_rows(
        [{"source": a, "target": b, "length": b - a, "span": min(b - a, 8)} for a, b in pairs],
        demands=[{"source": node, "target": 39 - node, "volume": 1} for node in range(15)],
    )
    plan = solve_here("tree", network, {"rules": ["link.chosen per span at least 4"]}, method="heuristic")
    assert min(rule["total"] for rule in plan.summary["rules"]) >= 4


@pytest.mark.parametrize("seed", agreement.seeds(6))
def test_the_searches_agree_with_the_model(seed):
    agreement.check("tree", shaped_case(seed))


@pytest.mark.parametrize(
    "method", ["laplacian", "hop-products", "flow", "distance", "hop-layers", "enumerate"]
)
def test_published_models_agree_with_brute_force(method):
    mixtures = IN_HOPS if method == "enumerate" else [*IN_HOPS, ("diameter", "max_degree")]
    for options in mixtures:
        assert [seed for seed in range(1, 6) if not agrees(random_case(seed, options, 5), method)] == []


@pytest.mark.parametrize("method", ["flow", "distance"])
def test_flow_and_distance_take_any_lengths(method):
    for seed in range(6):
        network = random_case(seed, ("lengths", "sparse", "max_degree"))
        network.links.columns["length"] = [length + 0.5 for length in network.links.columns["length"]]
        assert agrees(network, method)


def test_gomory_hu_is_optimal_on_a_complete_graph_without_limits():
    assert all(agrees(random_case(seed, ()), "gomory-hu") for seed in range(15))


def test_huffman_is_optimal_for_volumes_of_product_form():
    weights, degrees = [1, 2, 4, 5, 3, 9], [1, 1, 1, 1, 3, 3]
    pairs = [(a, b) for a in range(6) for b in range(a)]
    network = Network.from_rows(
        [{"source": a, "target": b} for a, b in pairs],
        nodes=[{"id": node, "degree": degree} for node, degree in enumerate(degrees)],
        demands=[{"source": a, "target": b, "volume": weights[a] * weights[b]} for a, b in pairs],
    )
    assert solve_here("tree", network, method="huffman").objective == optimum(network)


def test_local_search_improves_on_the_huffman_tree():
    def total(method):
        return sum(
            solve_here("tree", random_case(seed, ("degree",), 9), method=method).objective
            for seed in (1, 2, 4, 5)
        )

    assert total("local-search") < total("huffman")


def test_annealing_alone_finds_the_optimum_of_small_cases():
    for seed in range(4):
        network = random_case(seed, ("lengths", "max_degree", "pins"), 6)
        plan, best = solve_here("tree", network, method="heuristic"), optimum(network)
        assert (plan.objective or math.inf) == pytest.approx(best or math.inf)


@pytest.mark.parametrize(
    ("method", "options", "named"),
    [
        ("hop-layers", ("lengths",), "different lengths"),
        ("gomory-hu", ("degree",), "degree"),
        ("huffman", (), "without a degree"),
        ("enumerate", ("diameter",), "max_diameter"),
    ],
)
def test_published_methods_refuse_by_name_what_their_paper_lacks(method, options, named):
    with pytest.raises(InputError, match=named):
        solve_here("tree", random_case(1, options, 6), method=method)
