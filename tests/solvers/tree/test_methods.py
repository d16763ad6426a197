import math

import pytest

from netwright_solvers.core.errors import InputError
from netwright_solvers.core.network import Network
from tests.solvers.tree.brute_force import OPTIONS, optimum, random_case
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
def test_auto_agrees_with_brute_force(options):
    assert [seed for seed in range(15) if not agrees(random_case(seed, options), "auto")] == []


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
