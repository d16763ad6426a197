import numpy as np
import pytest

import netwright
from benchmarks.cases.reach import followers
from netwright import Network
from netwright_solvers.core.network import with_columns
from netwright_solvers.problems.reach import model
from netwright_solvers.problems.reach.definition import PROBLEM
from netwright_solvers.problems.reach.search import lagrangian
from tests.solvers import agreement, rules
from tests.solvers.reach.brute_force import chances, choices, optimum, random_case, shaped_case
from tests.support import case_of, search_on, solve_here


def ruled(seed):
    return rules.with_random_rules(random_case(seed, samples=2000), "reach", seed)


def test_the_seeds_are_within_two_percent_of_the_true_best():
    for network in map(random_case, range(25)):
        plan, exact, value = solve_here("reach", network), chances(network), network.nodes.column("value")
        best = max((exact(seeds) @ value for seeds in choices(network)), default=None)
        assert plan.status == ("infeasible" if best is None else "optimal")
        if plan.found:
            assert (
                exact(np.flatnonzero([node["seed"] for node in plan.nodes.values()])) @ value >= 0.98 * best
            )
            assert plan.objective == pytest.approx(best, rel=0.03)


@pytest.mark.parametrize("method", ["auto", "heuristic", "model", "model with cuts"])
def test_rules_agree_with_brute_force(method, monkeypatch):
    monkeypatch.setattr(model, "FEW_ENTRIES", 0 if "cuts" in method else 5000)
    rules.check(map(ruled, range(25)), "reach", method.split()[0], optimum)


def test_any_multipliers_give_a_bound_on_every_plan_and_on_those_with_each_seed():
    rng = np.random.default_rng(0)
    for network in map(ruled, range(30)):
        case = case_of("reach", network)
        instance, sample = case.instance, case.instance.sample
        relaxation = lagrangian.Relaxation(instance, search_on(case), instance.forced)
        multipliers = np.r_[
            1.2 * sample.weight**0.5 * rng.random(len(sample.weight)), 9 * rng.random(len(relaxation.most))
        ]
        bound, _, loss = relaxation.at(multipliers)
        for seeds in choices(network):
            seed = np.isin(np.arange(len(loss)), seeds)
            assert sample.covered(seed) <= bound - loss[seed & ~instance.forced].max(initial=0)


@pytest.mark.parametrize("seed", agreement.seeds(6))
def test_the_searches_agree_with_the_model(seed):
    agreement.check("reach", shaped_case(seed))


def test_an_exchange_mends_the_greedy_choice():
    """The hub is the best single seed, but the other two together reach all of its followers and more."""
    told = {"hub": "abcd", "left": "abe", "right": "cdf"}
    links = [{"source": a, "target": b, "directed": True, "probability": 1} for a in told for b in told[a]]
    plan = solve_here("reach", Network.from_rows(links), {"max_seeds": 2}, method="heuristic")
    assert [id_ for id_, node in plan.nodes.items() if node["seed"]] == ["left", "right"]


def test_one_thread_repeats_and_two_prove_the_same():
    network, params = followers(150, 6, 0), {"samples": 20_000}
    first, second, both = (solve_here("reach", network, params, workers=workers) for workers in (1, 1, 2))
    assert first.nodes == second.nodes
    assert (first.status, both.status, both.objective) == ("optimal", "optimal", first.objective)


def test_the_searches_cover_every_option():
    network = with_columns(netwright.read("example:growers"), "node", {"pin_reach_seed": [False] * 120})
    params = {"max_seeds": 3, "samples": 9, "sample_seed": 1, "rules": "node.seed at most 2"}
    options = case_of("reach", network, params).inputs.options()
    assert all(options == part.covers for part in PROBLEM.parts)


@pytest.mark.parametrize("method", ["auto", "heuristic", "model"])
@pytest.mark.parametrize(
    ("values", "most", "reach"),
    [
        ([], 1, 0),
        ([0, 0], 1, 0),
        ([3], 1, 3),
        ([3, 1], 0, 0),
        ([3e-9, 1e-9], 1, 3e-9),
        ([3e12, 1e12], 5, 4e12),
    ],
)
def test_networks_without_links(method, values, most, reach):
    network = Network.from_rows([], nodes=[{"id": id_, "value": value} for id_, value in enumerate(values)])
    plan = solve_here("reach", network, {"max_seeds": most}, method=method)
    assert plan.objective == pytest.approx(reach, rel=1e-3)
    assert (plan.summary["expected_reach"], plan.summary["margin"]) == (reach, 0)


@pytest.mark.parametrize(
    ("params", "reason"),
    [
        ({"max_seeds": 1}, "The pinned seeds (a, b) number 2, but max_seeds is 1."),
        ({"budget": 0.29}, "The pinned seeds (a, b) cost 0.3, but budget is 0.29."),
        ({"budget": 0.3}, None),
    ],
)
def test_pins_beyond_a_limit_leave_no_plan(params, reason):
    nodes = [{"id": id_, "seed_cost": cost, "pin_reach_seed": True} for id_, cost in (("a", 0.1), ("b", 0.2))]
    assert solve_here("reach", Network.from_rows([], nodes=nodes), params).explanation == reason


def test_the_example_is_proven_in_a_child_process():
    plan = netwright.solve("reach", netwright.read("example:growers"), workers=1)
    assert (plan.status, plan.warnings) == ("optimal", ())
    assert plan.summary["degree_reach"] < plan.summary["expected_reach"] - plan.summary["margin"]
    assert plan.summary["margin"] < 0.01 * plan.objective
