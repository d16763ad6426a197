import numpy as np
import pytest

import netwright
from benchmarks.cases.influence import random_network
from netwright_solvers.core.network import Network, with_columns
from netwright_solvers.core.registry import problem_named
from netwright_solvers.core.replay import Case
from netwright_solvers.problems.influence.evaluation.spread import Spread
from netwright_solvers.problems.influence.search import cells
from tests.solvers.influence.brute_force import optimum, random_case
from tests.support import solve_here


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
    state, penalties = cells.silent_cells(instance), 0
    cell = state.cell
    for _ in range(300):
        count = 0
        for node in draw.choice(60, 2, replace=False):
            count = cells.save(cell, state.saved, count, node)
            cell[node, cells.SEED], cell[node, cells.KEEPS_FLIPPED] = draw.random(2) < (0.15, 0.5)
        count, change, _ = cells.propagate(state, count)
        undo = draw.random() < 0.4
        cells.close_move(cell, state.saved, count, undo)
        penalties += 0 if undo else change
        spread = Spread.of(instance, cell[:, cells.SEED] > 0)
        inverted = spread.versions(cell[:, cells.KEEPS_FLIPPED] > 0)[1] & np.isfinite(spread.time)
        assert (cell[:, cells.TIME] == np.minimum(spread.time, cells.FAR)).all()
        assert (cell[:, cells.FLIPPED] == inverted).all()
        assert penalties == instance.penalty[inverted].sum()


@pytest.mark.parametrize("rule", [None, "per group at most 8", "per group at least 40"])
def test_a_large_network_gets_a_bounded_plan_that_keeps_its_rules(rule):
    draw, size = np.random.default_rng(0), 3000
    ends = (size * draw.random((4 * size, 2)) ** 2).astype(int).tolist()
    links = [{"source": one, "target": other, "sign": draw.random() - 0.2} for one, other in ends]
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
