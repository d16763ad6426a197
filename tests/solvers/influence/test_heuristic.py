import numpy as np
import pytest

import netwright
from benchmarks.cases.influence import random_network
from netwright_solvers.core.network import Network, with_columns
from netwright_solvers.core.registry import problem_named
from netwright_solvers.core.replay import Case
from netwright_solvers.problems.influence.evaluation.spread import Spread
from netwright_solvers.problems.influence.model import first_plan
from netwright_solvers.problems.influence.search import dynamic_paths
from netwright_solvers.problems.influence.search.bit_parallel import Neighbours
from netwright_solvers.problems.influence.search.iterated_local_search import IteratedLocalSearch
from tests.solvers.influence.brute_force import optimum, random_case
from tests.support import case_of, search_on, solve_here


@pytest.mark.parametrize(
    "options", [(), ("flipped", "one-way"), ("pins", "budget", "max_seeds")], ids="+".join
)
def test_annealing_finds_small_optima(options):
    for seed in range(5):
        network, params = random_case(seed, *options)
        assert solve_here("influence", network, params, method="heuristic").objective == optimum(
            network, **params
        )


@pytest.mark.parametrize("slowest", [1, 3])
def test_moves_and_their_undoing_keep_the_spread_right(slowest):
    draw, network = np.random.default_rng(slowest), random_network(60, 0.06, 0.4, slowest)
    network = with_columns(
        network, "link", {"delay": draw.integers(1, slowest + 1, len(network.links)).tolist()}
    )
    network.links.directed[::2] = True
    instance = Case.of(problem_named("influence"), network, {}).instance
    state, penalties = dynamic_paths.empty_labels(instance), 0
    label = state.label
    for _ in range(300):
        for row, node in enumerate(draw.choice(60, 2, replace=False)):
            state.saved[row] = label[node]
            state.saved[row, dynamic_paths.SAVED], label[node, dynamic_paths.SAVED] = node, 1
            label[node, dynamic_paths.SEED], label[node, dynamic_paths.KEEPS_FLIPPED] = draw.random(2) < (
                0.15,
                0.5,
            )
        count, change, _ = dynamic_paths.propagate(state, 2)
        undo = draw.random() < 0.4
        dynamic_paths.close_move(label, state.saved, count, undo)
        penalties += 0 if undo else change
        spread = Spread.of(instance, label[:, dynamic_paths.SEED] > 0)
        inverted = spread.versions(label[:, dynamic_paths.KEEPS_FLIPPED] > 0)[1] & np.isfinite(spread.time)
        assert (label[:, dynamic_paths.TIME] == np.minimum(spread.time, dynamic_paths.FAR)).all()
        assert (label[:, dynamic_paths.FLIPPED] == inverted).all()
        assert penalties == instance.penalty[inverted].sum()


def with_equal_delays(network):
    return with_columns(network, "link", {"delay": [2] * len(network.links)})


@pytest.mark.parametrize("change", ["seed", "keeps_flipped"])
def test_bit_parallel_costs_are_those_of_the_definition(change):
    draw, network = np.random.default_rng(0), with_equal_delays(random_network(150, 0.025, 0.4, 1))
    network.links.directed[::2] = True
    instance = case_of("influence", network).instance
    plan = {
        "seed": instance.reaching_everybody(draw.random(150) < 0.02),
        "keeps_flipped": draw.random(150) < 0.5,
    }
    nodes = draw.permutation(150)
    priced = Neighbours(instance).price(**plan, nodes=nodes, of_ties=change != "seed")
    assert (priced.versions == Spread.of(instance, plan["seed"]).versions(plan["keeps_flipped"])[0]).all()
    for node, cost in zip([-1, *nodes], [priced.cost, *priced.costs], strict=True):
        seed, keeps_flipped = (
            flags ^ ((np.arange(150) == node) & (name == change)) for name, flags in plan.items()
        )
        spread = Spread.of(instance, seed)
        if (reached := np.isfinite(spread.time)).all():
            assert cost == spread.cost(keeps_flipped)
        else:
            assert cost > instance.seed_cost[seed | ~reached].sum()


@pytest.mark.parametrize(
    "options", [(), ("flipped", "one-way"), ("pins", "budget", "max_seeds")], ids="+".join
)
def test_iterated_local_search_finds_small_optima_alone(options):
    for seed in range(8):
        network, params = random_case(seed, *options)
        if (best := optimum(network := with_equal_delays(network), **params)) is not None:
            case = case_of("influence", network, params)
            first_plan(case.instance, search := search_on(case))
            walk = IteratedLocalSearch(case.instance, search, 0, most_seeds=8)
            for _ in range(40):
                walk.iterate()
            assert case.replay(search.decisions, "auto").objective == search.best == best


@pytest.mark.parametrize("rule", [None, "per group at most 8", "per group at least 40"])
def test_a_large_network_gets_a_bounded_plan_that_keeps_its_rules(rule):
    draw, size = np.random.default_rng(0), 3000
    ends = (size * draw.random((4 * size, 2)) ** 2).astype(int).tolist()
    links = [{"source": one, "target": other, "sign": draw.random() - 0.2} for one, other in ends]
    if rule:  # Unequal delays leave the plan to the annealing, which is the search that takes rules.
        links[0]["delay"] = 2
    nodes = [{"id": node, "seed_cost": 25, "penalty": 5, "group": node % 10} for node in range(size)]
    network, params = Network.from_rows(links, nodes=nodes), {"rules": rule and f"node.seed {rule}"}
    plan = solve_here("influence", network, params, time_limit=1.5)
    assert 0 < plan.bound < plan.objective
    if rule:
        assert any(entry["binds"] for entry in plan.summary["rules"])
    else:
        assert plan.objective < plan.summary["degree_cost"]


def test_sampsons_monks_are_planned_under_both_tie_rules(shared):
    network = netwright.read(shared / "data/signed-konect/out.moreno_sampson_sampson")
    network = with_columns(network, "node", {"seed_cost": [8] * 18, "penalty": [5] * 18})
    best, flipped = (solve_here("influence", network, {"ties": ties}) for ties in ("best", "flipped"))
    assert best.status == flipped.status == "optimal"
    assert best.objective <= flipped.summary["cost_best_ties"] <= flipped.objective
    assert flipped.objective <= best.summary["cost_flipped_ties"]
