from pathlib import Path

import numpy as np
import pytest

import netwright
from benchmarks.cases.influence import random_network
from netwright_solvers.core.network import Network, with_columns
from netwright_solvers.core.parameters import Settings
from netwright_solvers.core.registry import problem_named
from netwright_solvers.core.replay import Case
from netwright_solvers.problems.influence import exact
from netwright_solvers.problems.influence.arrivals import ArrivalModel
from netwright_solvers.problems.influence.distances import Distances
from netwright_solvers.problems.influence.frontier import Tree
from netwright_solvers.problems.influence.heuristic import begin
from netwright_solvers.problems.influence.neighbours import neighbour_bound
from netwright_solvers.problems.influence.relaxation import most_violated, relaxation_of
from netwright_solvers.runtime.search import Clock, Search
from netwright_solvers.runtime.solve import solve
from tests.solvers.influence.brute_force import network_of, optimum, plans, random_case
from tests.support import solve_here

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
TOWN = Path(netwright.__file__).parent / "examples/town"


def case_of(network, params=None):
    return Case.of(problem_named("influence"), network, params or {})


@pytest.fixture(scope="module", params=OPTIONS, ids="+".join)
def cases(request):
    made = [random_case(seed, *request.param) for seed in range(15)]
    return [(network, params, optimum(network, **params)) for network, params in made]


def test_auto_agrees_with_brute_force(cases):
    for network, params, best in cases:
        plan = solve_here("influence", network, params)
        assert (plan.status, plan.objective) == ("infeasible" if best is None else "optimal", best)


@pytest.mark.parametrize("without", [None, "local", "fixing"])
def test_the_tree_finds_the_optimum_without_annealing(cases, without):
    for network, params, best in cases:
        if best is not None:
            instance = case_of(network, params).instance
            search = Search(Settings(workers=1), 1, lambda *_: None, Clock(), None)
            begin(instance, search)
            Tree(instance, Distances.of(instance), search, **({without: False} if without else {})).grow(
                np.inf
            )
            assert (search.best, search.bound) == (best, best)


@pytest.mark.parametrize("clauses", [True, False])
def test_the_arrival_model_finds_the_optimum(cases, clauses):
    for network, params, best in cases:
        if best is not None:
            instance = case_of(network, params).instance
            search = Search(Settings(workers=1), 1, lambda *_: None, Clock(), None)
            ArrivalModel(instance, Distances.of(instance), nearest_seed_clauses=clauses).solve(search)
            assert (search.best, search.bound) == (best, best)


def test_no_plan_breaks_an_inequality_of_the_relaxation(cases):
    for network, params, _ in cases[:8]:
        instance = case_of(network, params).instance
        lp, nodes = relaxation_of(instance, Distances.of(instance)), range(instance.size)
        for _, seeds, inverted in plans(network, **params):
            x = np.array([node in seeds for node in nodes] + [inverted[node] for node in nodes], float)
            assert most_violated(lp, x, np.zeros_like(x), np.ones_like(x))[0] == -1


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


def test_neighbour_bound_never_exceeds_the_optimum(cases):
    for network, params, best in cases:
        if best is not None:
            instance = case_of(network, params).instance
            assert instance.money(neighbour_bound(instance, 10)) <= best


def test_neighbour_bound_charges_for_a_node_that_only_a_foe_can_tell():
    links = [("hub", "friend", 1, 1), ("hub", "other", 1, 1), ("hub", "foe", -1, 1)]
    network = network_of(links, dict.fromkeys(["hub", "friend", "other", "foe"], (25, 5)))
    assert 5 * np.ceil(neighbour_bound(case_of(network).instance, 10)) == 30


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
    network = random_network(24, 0.2, 0.5, 2)
    network = with_columns(network, "link", {"delay": [1] * len(network.links)})
    first, second = (solve_here("influence", network, seed=3) for _ in range(2))
    assert first.status == "optimal"
    assert first.nodes == second.nodes


def test_a_loose_gap_still_gives_a_true_bound():
    network = random_network(36, 0.2, 0.5, 3)
    best, loose = solve_here("influence", network), solve_here("influence", network, gap=0.3)
    assert 0.7 * loose.objective <= loose.bound <= best.objective


@pytest.mark.parametrize("workers", [1, 2])
def test_the_way_for_large_networks_brackets_the_optimum(monkeypatch, workers):
    network = random_network(14, 0.2, 0.5, 4)
    best = solve_here("influence", network).objective
    monkeypatch.setattr(exact, "TREE_NODES", 0)
    plan = solve_here("influence", network, time_limit=0.5, workers=workers)
    assert 0 < plan.bound <= best <= plan.objective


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


@pytest.mark.parametrize("factor", [1e-9, 1e11, 1 / 3])
def test_the_size_of_the_numbers_changes_nothing(factor):
    network = scaled = random_network(20, 0.3, 0.5, 6)
    for name in ("seed_cost", "penalty"):
        scaled = with_columns(
            scaled, "node", {name: [value * factor for value in network.nodes.column(name)]}
        )
    plan = solve_here("influence", scaled)
    assert plan.status == "optimal"
    assert plan.objective == pytest.approx(factor * solve_here("influence", network).objective)


def test_the_bundled_town_is_proven_in_a_child_process():
    plan = solve(case_of(netwright.read(TOWN)), Settings(workers=1))
    assert (plan.status, plan.objective, plan.warnings) == ("optimal", 215, ())
    assert plan.objective < plan.summary["degree_cost"]


@pytest.mark.parametrize(("name", "best"), [("30-0.2-0.8", 140), ("30-0.5-0.5", 95), ("50-0.2-0.5", 205)])
def test_reference_optima_are_proven(shared, name, best):
    plan = solve_here("influence", netwright.read(shared / f"benchmarks/influence/random-{name}"))
    assert (plan.status, plan.objective) == ("optimal", best)
