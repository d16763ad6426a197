from dataclasses import replace

import numpy as np
import pytest

import netwright
from benchmarks.cases.influence import random_network
from netwright_solvers.core.network import Network, with_columns
from netwright_solvers.engines.linear import violated
from netwright_solvers.problems.influence import model
from netwright_solvers.problems.influence.definition import PROBLEM
from netwright_solvers.problems.influence.distances import Distances
from netwright_solvers.problems.influence.model.relaxation import Relaxation
from netwright_solvers.problems.influence.search import branch_and_bound
from netwright_solvers.problems.influence.search.dual_bound import bound_shares
from tests.solvers import agreement, rules
from tests.solvers.influence.brute_force import network_of, optimum, plans, random_case, shaped_case
from tests.support import case_of, search_on, solve_here

OPTIONS = [
    (),
    ("flipped",),
    ("one-way",),
    ("pins",),
    ("budget",),
    ("max_seeds",),
    ("flipped", "one-way", "pins"),
    ("one-way", "pins", "budget", "max_seeds"),
]


@pytest.fixture(scope="module", params=OPTIONS, ids="+".join)
def cases(request):
    made = [random_case(seed, *request.param) for seed in range(15)]
    return [(network, params, optimum(network, **params)) for network, params in made]


@pytest.mark.parametrize("method", ["auto", "model", "model without tables"])
def test_exact_methods_agree_with_brute_force(cases, method, monkeypatch):
    monkeypatch.setattr(model, "MOST_TABLED", 0 if "tables" in method else 100)
    for network, params, best in cases:
        plan = solve_here("influence", network, params, method=method.split()[0])
        assert (plan.status, plan.objective) == ("infeasible" if best is None else "optimal", best)


def ruled(seed):
    return rules.with_random_rules(
        random_case(seed, *["one-way", "pins"][: seed % 3], most=7)[0], "influence", seed
    )


@pytest.mark.parametrize("method", ["auto", "model", "heuristic"])
def test_rules_agree_with_brute_force(method):
    rules.check(
        [ruled(seed) for seed in range(15 if method == "heuristic" else 40)], "influence", method, optimum
    )


@pytest.mark.parametrize("method", ["auto", "model", "heuristic"])
def test_a_rule_ties_components_together(method):
    """Apart, each pair of foes would have both as seeds."""
    costs = {"a": (1, 9), "b": (1, 5), "c": (1, 8), "d": (1, 7)}
    network = network_of([("a", "b", -1, 1), ("c", "d", -1, 1)], costs)
    assert solve_here("influence", network, {"rules": "node.seed at most 3"}, method=method).objective == 8


def test_branch_and_bound_finds_the_optimum_alone(cases):
    for number, (network, params, _) in enumerate(cases):
        network = rules.with_random_rules(network, "influence", number) if number % 2 else network
        if (best := optimum(network, **params)) is not None:
            case = case_of("influence", network, params | {"max_seeds": params["max_seeds"] or 99})
            model.first_plan(case.instance, search := search_on(case))
            branch_and_bound.solve(case.instance, search, 0)
            assert (search.best, search.bound) == pytest.approx((best, best))
            assert bound_shares(case.instance, search).sum() <= best


@pytest.mark.parametrize("seed", agreement.seeds(6))
def test_the_searches_agree_with_the_model(seed):
    agreement.check("influence", *shaped_case(seed))


def test_every_search_covers_every_option_but_what_ties_components_together():
    params = {"ties": "flipped", "budget": 500, "max_seeds": 9, "rules": "node.seed at most 8"}
    params |= {"state_by": "parity", "inequalities": True, "reductions": False}
    network = with_columns(netwright.read("example:town"), "node", {"pin_influence_seed": [True] * 60})
    options = case_of("influence", network, params).inputs.options()
    assert {name for part in PROBLEM.parts for name in options - part.covers} == {
        "rules",
        *PROBLEM.restrictions,
    }


def test_no_plan_breaks_an_inequality_of_the_relaxation(cases):
    for network, params, _ in cases[:8]:
        instance = case_of("influence", network, params).instance
        distances, relaxation, nodes = (
            Distances.of(instance),
            Relaxation(instance).model,
            range(instance.size),
        )
        for _, seeds, inverted in plans(network, **params):
            x = np.array([node in seeds for node in nodes] + [inverted[node] for node in nodes], float)
            assert not violated(relaxation.constraints, x, 1e-9)
            for node in nodes:
                nearest = np.isin(distances.source[node], seeds).argmax()
                assert inverted[node] or not distances.hostile[node, nearest]


@pytest.mark.parametrize("ties", ["best", "flipped"])
def test_components_cost_together_what_they_cost_apart(ties):
    parts = [random_case(seed, "one-way")[0] for seed in range(12)]
    links, nodes = [], []
    for number, part in enumerate(parts):
        ids = [f"{number}-{id_}" for id_ in part.nodes.ids]
        nodes += [part.nodes.attributes(row) | {"id": id_} for row, id_ in enumerate(ids)]
        for row, ends in enumerate(zip(part.links.source, part.links.target, strict=True)):
            shape = {
                "source": ids[ends[0]],
                "target": ids[ends[1]],
                "directed": bool(part.links.directed[row]),
            }
            links.append(part.links.attributes(row) | shape)
    plan = solve_here("influence", Network.from_rows(links, nodes=nodes), {"ties": ties})
    assert (plan.status, plan.objective) == ("optimal", sum(optimum(part, ties=ties) for part in parts))


def test_the_linear_bound_charges_for_a_node_that_only_a_foe_can_tell():
    links = [("hub", "friend", 1, 1), ("hub", "other", 1, 1), ("hub", "foe", -1, 1)]
    network = network_of(links, dict.fromkeys(["hub", "friend", "other", "foe"], (25, 5)))
    case = case_of("influence", network)
    assert 25 < bound_shares(case.instance, search_on(case)).sum() <= 30


def test_a_nearer_seed_spoils_a_true_message_from_a_farther_one():
    """Were c free to listen to a, seeding a and b would cost 2 and nobody would be inverted."""
    network = network_of([("a", "c", 1, 2), ("b", "c", -1, 1)], {"a": (1, 50), "b": (1, 7), "c": (20, 10)})
    plan = solve_here("influence", network)
    assert plan.objective == optimum(network) == 8
    assert [id_ for id_, node in plan.nodes.items() if node["seed"]] == ["a"]


def test_two_threads_prove_what_one_does():
    network = random_network(36, 0.2, 0.5, 1)
    one, two = (solve_here("influence", network, workers=workers) for workers in (1, 2))
    assert one.status == two.status == "optimal"
    assert one.objective == two.objective


def test_one_thread_gives_the_same_plan_each_time():
    network = random_network(40, 0.15, 0.5, 2)
    network = with_columns(network, "link", {"delay": [1] * len(network.links)})
    network = with_columns(network, "node", dict.fromkeys(["seed_cost", "penalty"], [1] * 40))
    first, second = (solve_here("influence", network, seed=3) for _ in range(2))
    assert first.status == "optimal"
    assert first.nodes == second.nodes


def test_a_loose_gap_still_gives_a_true_bound():
    network = random_network(36, 0.2, 0.5, 3)
    best, loose = solve_here("influence", network), solve_here("influence", network, gap=0.3)
    assert 0.7 * loose.objective <= loose.bound <= best.objective


def test_a_start_that_no_longer_holds_is_repaired():
    network = random_network(20, 0.3, 0.5, 5)
    yesterday = solve_here("influence", network)
    today = with_columns(network, "link", {"sign": [-sign for sign in network.links.column("sign")]})
    assert (
        solve_here("influence", today, start=yesterday).objective == solve_here("influence", today).objective
    )


def test_versions_that_a_start_records_are_not_believed():
    links = [("a", "b", 1, 1), ("c", "d", 1, 1)]
    costs = {"a": (1, 9), "b": (3, 9), "c": (1, 9), "d": (3, 9)}
    yesterday = solve_here("influence", network_of(links, costs))
    today = network_of([(source, target, -1, 1) for source, target, _, _ in links], costs)
    plan = solve_here("influence", today, {"ties": "flipped"}, start=yesterday)
    assert (plan.status, plan.objective) == ("optimal", 8)


@pytest.mark.parametrize("costs", [{}, {"a": (4, 1)}, {"a": (4, 1), "b": (0, 0)}])
def test_isolated_nodes_are_seeds(costs):
    plan = solve_here("influence", network_of([], costs))
    assert (plan.status, plan.objective) == ("optimal", 4 if costs else 0)
    assert all(node["seed"] for node in plan.nodes.values())


@pytest.mark.parametrize("method", ["auto", "model"])
@pytest.mark.parametrize("factor", [1e-9, 1e11, 1 / 3])
def test_the_size_of_the_numbers_changes_nothing(factor, method):
    network = scaled = random_network(14, 0.3, 0.5, 6)
    for kind, name in (("node", "seed_cost"), ("node", "penalty")):
        scaled = with_columns(scaled, kind, {name: [value * factor for value in network[kind].column(name)]})
    delays = [
        delay * factor + 1e-7 * factor * row**0.5 for row, delay in enumerate(network.links.column("delay"))
    ]
    network, scaled = (with_columns(each, "link", {"delay": delays}) for each in (network, scaled))
    plan = solve_here("influence", replace(scaled, params={"budget": 30.5 * factor}), method=method)
    assert plan.status == "optimal"
    assert plan.objective == pytest.approx(
        factor * solve_here("influence", network, {"budget": 30}).objective
    )


def test_the_bundled_town_is_proven_in_a_child_process():
    plan = netwright.solve("influence", netwright.read("example:town"), workers=1)
    assert (plan.status, plan.objective, plan.warnings) == ("optimal", 215, ())
    assert plan.objective < plan.summary["degree_cost"]


@pytest.mark.parametrize(("name", "best"), [("30-0.2-0.8", 140), ("30-0.5-0.5", 95), ("50-0.2-0.5", 205)])
def test_reference_optima_are_proven(shared, name, best):
    plan = solve_here("influence", netwright.read(shared / f"benchmarks/influence/random-{name}"))
    assert (plan.status, plan.objective) == ("optimal", best)
