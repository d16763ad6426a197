from importlib.resources import files

import pytest

import netwright
from benchmarks.cases.equipment import random_network
from netwright_solvers.core.network import Network
from tests.solvers.equipment.brute_force import OPTIONS, least_cost, random_case
from tests.solvers.equipment.cases import BIG, SMALL, network, surprise
from tests.support import solve_here

MIXTURES = [(), *((option,) for option in OPTIONS), OPTIONS[:4], OPTIONS]


@pytest.mark.parametrize("options", MIXTURES, ids="+".join)
def test_methods_agree_with_brute_force(options):
    for seed in range(6):
        case = random_case(seed, options)
        optimum = least_cost(case)
        published = ["primal-dual", "primal-dual-plain"] * (seed < 2 and "unique_paths" not in options)
        for method in ["auto", "model", *published]:
            plan = solve_here("equipment", case, method=method)
            assert plan.status == ("infeasible" if optimum is None else "optimal")
            assert plan.objective == pytest.approx(optimum)


def test_heuristic_brackets_the_optimum():
    case = random_case(1, ("lengths",))
    plan = solve_here("equipment", case, method="heuristic")
    assert 0 < plan.bound <= plan.objective == pytest.approx(least_cost(case))


def test_heuristic_packs_tied_demands_where_every_card_is_pinned():
    """No type can change, and the rest fit only if the two fives go the same way."""
    pins = dict.fromkeys(("ab", "bc", "ad", "dc"), "big")
    case = network("ab bc ad dc", [("ac", volume) for volume in (5, 5, 4, 3, 3)], [BIG], pins=pins)
    assert solve_here("equipment", case, method="heuristic").objective == 80


def test_published_method_refuses_unique_paths():
    with pytest.raises(netwright.InputError, match="does not take unique_paths"):
        solve_here("equipment", surprise(unique_paths=True), method="primal-dual")


@pytest.mark.parametrize(
    ("case", "reason", "links"),
    [
        (network("ab cd", [("ac", 1)]), "no path of links that may be fitted joins its ends", []),
        (network("ab", [("ab", 11)]), "11 must stay on one path, and the largest type carries 10", []),
        (network("ab", [("ab", 6)], pins={"ab": "small"}), "a link pinned to less than its volume of 6", []),
        (
            network("ab ab2 bc cd cd2", [("ac", 6), ("db", 6)]),
            "but that cut has 1 link (bc) and carries 10",
            ["bc"],
        ),
        (network("ab ab2", [("ab", 6)] * 3), "Every choice of types overloads a link", []),
        (surprise(unique_paths=True, pins={"ac": "none"}), "unique_paths forbids", ["ac"]),
    ],
)
@pytest.mark.parametrize("method", ["auto", "model"])
def test_infeasibility_is_explained(case, reason, links, method):
    plan = solve_here("equipment", case, method=method)
    assert plan.status == "infeasible"
    assert reason in plan.explanation
    assert plan.summary["culprits"]["links"] == links


@pytest.mark.parametrize("method", ["auto", "heuristic", "model", "primal-dual"])
@pytest.mark.parametrize(
    ("case", "cost"),
    [
        (Network.from_rows([], nodes=[{"id": "a"}], params={"types": [BIG]}), 0),
        (network("ab", []), 0),
        (network("ab aa", [], pins={"aa": "big"}), 20),
        (network("ab aa cd", [("aa", 99), ("ac", 0), ("ab", 3), ("ab", 3)]), 20),
        (
            network(
                "ab bc ac", [("ac", 1e-9)], [SMALL | {"cost": 1e-9, "capacity": 1e11}, BIG | {"cost": 1e11}]
            ),
            1e-9,
        ),
        (network("ab bc ac", [("ac", 1e11)], [SMALL, BIG | {"capacity": 1e11, "cost": 1e11}]), 1e11),
    ],
)
def test_odd_networks_are_planned(case, cost, method):
    assert solve_here("equipment", case, method=method).objective == cost


def test_free_cards_are_not_fitted_for_nothing():
    plan = solve_here("equipment", network("ab bc ac", [("ab", 1)], [BIG | {"cost": 0}]))
    assert all(link["load"] for link in plan.links.values() if link["type"])


def test_one_thread_repeats_its_plan_and_two_reach_its_cost(monkeypatch):
    monkeypatch.setattr("netwright_solvers.runtime.portfolio.HEAD_START", 0)
    case = random_network(9, 16, 28, 1)
    first, again, shared = (solve_here("equipment", case, workers=workers) for workers in (1, 1, 2))
    assert (first.links, first.demands) == (again.links, again.demands)
    assert (shared.status, shared.objective) == ("optimal", first.objective)


def test_earlier_plan_is_mended_when_demands_change():
    before = solve_here("equipment", network("ab bc ac", [("ab", 4), ("bc", 4)]))
    after = solve_here("equipment", network("ab bc ac", [("ab", 4), ("bc", 9), ("ac", 1)]), start=before)
    assert (after.status, after.objective) == ("optimal", 30)


def test_network_too_large_for_the_tree_is_still_proven():
    ring = [{"source": node, "target": (node + 1) % 70} for node in range(70)]
    demands = [{"source": 0, "target": 30, "volume": 6}, {"source": 20, "target": 45, "volume": 4}]
    plan = solve_here("equipment", Network.from_rows(ring, demands=demands, params={"types": [SMALL, BIG]}))
    assert (plan.status, plan.objective) == ("optimal", 30 * 20 + 15 * 10)


def test_bundled_example_is_proven_in_a_child_process():
    plan = netwright.solve("equipment", netwright.read(files("netwright") / "examples/metro"))
    assert plan.status == "optimal"
    assert all(card["links"] for card in plan.summary["types"])
