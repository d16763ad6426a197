import pytest

from netwright_solvers.core.errors import InputError
from netwright_solvers.core.network import with_columns
from tests.solvers.influence.brute_force import network_of, plans, random_case
from tests.support import replay

# Both versions reach b at once. If it keeps the flipped one, it turns c's the right way round again.
TIED = network_of(
    [("a", "b", 1, 1), ("a", "b", -1, 1), ("b", "c", -1, 0.5)], {"a": (1, 9), "b": (30, 2), "c": (30, 5)}
)


def told(*seeds, **inverted):
    nodes = {id_: {"inverted": state} for id_, state in inverted.items()}
    return {"nodes": nodes | {id_: {"seed": True} for id_ in seeds}}


@pytest.mark.parametrize("options", [(), ("flipped",), ("one-way",), ("one-way", "flipped")], ids="+".join)
def test_every_plan_costs_what_brute_force_says(options):
    for seed in range(6):
        network, params = random_case(seed, *options, most=6)
        ids, least = network.nodes.ids, {}
        for cost, seeds, state in plans(network, **params):
            nodes = {ids[node]: {"seed": node in seeds, "inverted": bool(state[node])} for node in state}
            assert replay("influence", network, {"nodes": nodes}, params).objective == cost
            least[seeds] = min(cost, least.get(seeds, cost))
        for seeds, cost in least.items():
            assert (
                replay("influence", network, told(*(ids[node] for node in seeds)), params).objective == cost
            )


def test_a_plan_says_who_hears_what_when_and_from_whom():
    plan = replay("influence", TIED, told("a"))
    assert plan.nodes == {
        "a": {"seed": True, "inverted": False, "time": 0, "via": None, "origin": "a"},
        "b": {"seed": False, "inverted": True, "time": 1, "via": "l2", "origin": "a"},
        "c": {"seed": False, "inverted": False, "time": 1.5, "via": "l3", "origin": "a"},
    }
    assert plan.summary["spread"] == {"time": [0, 1, 1.5], "true": [1, 1, 2], "flipped": [0, 1, 1]}
    assert plan.summary["top_seeds"] == [{"node": "a", "cost": 1, "reached": 3, "inverted": 1}]


def test_a_recorded_choice_at_a_tie_stands_and_the_other_rule_is_reported():
    plan = replay("influence", TIED, told("a", b=False))
    assert (plan.objective, plan.summary["cost_flipped_ties"], plan.summary["tied"]) == (6, 3, 1)


def test_a_node_cannot_pass_on_a_version_that_it_does_not_keep():
    plan = replay("influence", TIED, told("a", b=False, c=False))
    assert plan.explanation == "The version that the plan records is not the first to reach node c."


def test_delays_tie_as_typed():
    links = [("a", "b", 1, 0.1), ("b", "c", 1, 0.2), ("a", "c", -1, 0.3)]
    network = network_of(links, dict.fromkeys("abc", (1, 5)))
    for ties in ("best", "flipped"):
        plan = replay("influence", network, told("a"), {"ties": ties})
        assert (plan.summary["cost_best_ties"], plan.summary["cost_flipped_ties"]) == (1, 6)
        assert plan.nodes["c"]["time"] == 0.3


@pytest.mark.parametrize(
    ("seeds", "params", "pin", "reason"),
    [
        ("", {}, None, "No seed reaches nodes a, b, c."),
        ("ab", {"max_seeds": 1}, None, "The plan has 2 seeds, and max_seeds is 1."),
        ("ab", {"budget": 30.5}, None, "The seeds cost 31, and the budget is 30.5."),
        ("b", {}, True, "The plan does not seed node a, against a pin."),
        ("a", {}, False, "The plan seeds node a, against a pin."),
    ],
)
def test_a_broken_rule_is_named(seeds, params, pin, reason):
    network = with_columns(TIED, "node", {"pin_influence_seed": [pin, None, None]})
    assert replay("influence", network, told(*seeds), params).explanation == reason


def test_baselines_seed_the_best_connected_and_the_cheapest():
    links = [("hub", leaf, 1, 1) for leaf in "abc"] + [("hub", "x", -1, 1), ("x", "y", 1, 1)]
    costs = dict.fromkeys("abcxy", (4, 10)) | {"hub": (6, 10), "y": (1, 10), "alone": (2, 0)}
    summary = replay("influence", network_of(links, costs), told("a", "alone")).summary
    assert (summary["degree_seeds"], summary["degree_cost"]) == (3, 6 + 4 + 2)
    assert (summary["fewest_seeds"], summary["fewest_seeds_cost"]) == (2, 1 + 2 + 40)


@pytest.mark.parametrize("order", ["ab", "ba"])
def test_of_the_equally_well_connected_the_first_id_is_seeded(order):
    costs = {id_: {"a": (7, 1), "b": (3, 1)}[id_] for id_ in order}
    summary = replay("influence", network_of([(*order, 1, 1)], costs), told("b")).summary
    assert summary["degree_cost"] == 7


@pytest.mark.parametrize(
    ("sign", "inverted"),
    [("+", False), ("+1", False), (0.2, False), ("-", True), (" − ", True), ("−3", True)],
)
def test_signs_are_read_as_people_write_them(sign, inverted):
    network = network_of([("a", "b", sign, None)], dict.fromkeys("ab", (1, 1)))
    assert replay("influence", network, told("a")).nodes["b"]["inverted"] is inverted


def test_a_link_with_sign_zero_carries_nothing():
    plan = replay("influence", network_of([("a", "b", 0, 1)], dict.fromkeys("ab", (1, 1))), told("a"))
    assert plan.explanation == "No seed reaches node b."
    assert plan.warnings == ("Ignored 1 link with sign 0: l1.",)


@pytest.mark.parametrize(
    ("sign", "delay", "cost", "message"),
    [
        ("foe", 1, 1, 'sign is "foe"; it must be a positive or negative number'),
        (True, 1, 1, 'sign is "true"'),
        (1, 0, 1, 'delay is "0"; it must be a number above 0'),
        (1, 1, None, 'No node has "seed_cost"'),
        (1, 1, 1e-9, 'Node "a": seed_cost is 1e-09, too small to add to 1e[+]11'),
    ],
)
def test_bad_input_is_refused_by_name(sign, delay, cost, message):
    network = network_of([("a", "b", sign, delay)], dict.fromkeys("ab", (cost, 1e11)))
    with pytest.raises(InputError, match=message):
        replay("influence", network, told("a"))
