import random
from dataclasses import replace

import networkx
import numpy as np
import pytest

import netwright
from benchmarks.cases.reach import followers
from netwright import InputError, Network
from netwright_solvers.core.network import columns_of, records_of, with_columns
from netwright_solvers.problems.reach import sample
from tests.solvers.reach.brute_force import chances, random_case
from tests.support import case_of, replay

PAIR = Network.from_rows([{"source": "a", "target": "b", "probability": 0.5}], params={"max_seeds": 1})


def told(*seeds):
    return {"nodes": {str(id_): {"seed": True} for id_ in seeds}}


def test_the_true_reach_lies_within_the_margin_as_often_as_claimed():
    inside = []
    for network in map(random_case, range(20)):
        exact, seed = chances(network)([0]), np.arange(len(network.nodes)) == 0
        for sample_seed in range(15):
            found = case_of("reach", network, {"sample_seed": sample_seed}).instance.simulate(seed)
            assert found.chance == pytest.approx(exact, abs=0.025)
            if found.margin:
                inside.append(abs(found.reach - exact @ network.nodes.column("value")) <= found.margin)
    assert len(inside) >= 150
    assert 0.9 < np.mean(inside) < 0.99


def test_the_reach_agrees_with_an_outside_simulator():
    graph, draw, seeds = (
        networkx.gnm_random_graph(300, 1200, seed=1, directed=True),
        random.Random(1),
        [0, 1, 2, 3],
    )
    for *_, link in graph.edges(data=True):
        link["probability"] = link["activation_prob"] = draw.choice([0.02, 0.1, 0.2, 0.7])
    plan = replay("reach", Network.from_networkx(graph), told(*seeds), {"max_seeds": 4})
    cynetdiff = pytest.importorskip("cynetdiff.utils", reason="cynetdiff has no wheel for Python 3.14")
    simulator, number = cynetdiff.networkx_to_ic_model(graph, rng=1)
    simulator.set_seeds([number[seed] for seed in seeds])
    reaches = []
    for _ in range(20_000):
        simulator.reset_model()
        simulator.advance_until_completion()
        reaches.append(simulator.get_num_activated_nodes())
    assert plan.summary["expected_reach"] == pytest.approx(np.mean(reaches), abs=2 * plan.summary["margin"])
    assert plan.objective == pytest.approx(np.mean(reaches), rel=0.03)


def test_the_sample_depends_on_its_seed_but_not_on_the_order_of_rows_nor_on_limits():
    network, params = followers(40, 3, 0), {"max_seeds": 3}
    links, nodes = (records_of(columns_of(network, kind))[::-1] for kind in ("link", "node"))
    turned = [
        link if link["directed"] else link | {"source": link["target"], "target": link["source"]}
        for link in links
    ]
    plan, same, other = (
        replay("reach", each, told(0, 5), params | more)
        for each, more in (
            (network, {}),
            (Network.from_rows(turned, nodes=nodes), {"max_seeds": 9}),
            (network, {"sample_seed": 1}),
        )
    )
    assert (plan.objective, plan.nodes) == (same.objective, same.nodes)
    assert plan.objective != other.objective
    assert plan.nodes != other.nodes


def test_a_small_sample_has_the_size_asked_for_and_a_warning():
    plan = replay("reach", PAIR, told("a"), {"samples": 50})
    assert plan.summary["headline"].endswith("the objective and its bound are for a sample of 50")
    assert plan.objective * 25 == pytest.approx(round(plan.objective * 25))
    assert "Raise the parameter samples" in plan.warnings[0]


def test_the_best_connected_are_taken_while_they_fit_the_budget():
    told_by = {"dear": "abcd", "cheap": "ef", "last": "g"}
    links = [{"source": a, "target": b, "directed": True} for a in told_by for b in told_by[a]]
    network = Network.from_rows(
        links, nodes=[{"id": "dear", "seed_cost": 3}] + [{"id": id_} for id_ in ("cheap", "last", *"abcdefg")]
    )
    assert replay("reach", network, told("a"), {"budget": 2}).summary["degree_reach"] == 3 + 2


@pytest.mark.parametrize(
    ("seeds", "pin", "reason"),
    [
        ("ab", None, "The seeds (a, b) number 2, but max_seeds is 1."),
        ("b", True, "The plan does not seed node a, against a pin."),
        ("a", False, "The plan seeds node a, against a pin."),
    ],
)
def test_a_broken_limit_is_named(seeds, pin, reason):
    network = with_columns(PAIR, "node", {"pin_reach_seed": [pin, None]})
    assert replay("reach", network, told(*seeds)).explanation == reason


@pytest.mark.parametrize(
    ("kind", "columns", "params", "message"),
    [
        ("link", {"probability": [1.5]}, {}, 'probability is "1.5"; it must be a number from 0 to 1'),
        ("node", {"value": ["high", 1]}, {}, 'Node "a": value is "high"'),
        ("node", {"value": [1e308, 1e308]}, {}, "use a larger unit"),
        ("node", {}, {"max_seeds": None}, '"max_seeds" or "budget" is needed'),
        ("node", {}, {"samples": 10**6}, "samples is 1,000,000, too many to keep in memory"),
    ],
)
def test_bad_input_is_refused_by_name(monkeypatch, kind, columns, params, message):
    monkeypatch.setattr(sample, "MOST_ENTRIES", 1000)
    with pytest.raises(InputError, match=message):
        replay("reach", with_columns(PAIR, kind, columns), told("a"), params)


def test_a_file_may_use_the_name_value_for_something_else(tmp_path):
    (tmp_path / "links.csv").write_text("source,target\na,b\n")
    (tmp_path / "nodes.csv").write_text("id,value,Value (EUR)\na,liberal,007\nb,neutral,8\n")
    assert netwright.read(tmp_path).nodes.columns == {
        "value": ["liberal", "neutral"],
        "value (eur)": ["007", "8"],
    }


def test_a_default_budget_stays_with_the_problem_that_the_network_is_for():
    network = netwright.read("example:coal-chain")
    network = replace(network, params=network.params | {"budget": 900})
    build, reach = case_of("build", network).inputs, case_of("reach", network, {"max_seeds": 1}).inputs
    assert (build.params.budget, reach.params.budget) == (900, None)
    assert not [warning for warning in build.warnings if "reach" in warning]
