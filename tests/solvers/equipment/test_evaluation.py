import pytest

from netwright_solvers.core.errors import InputError
from netwright_solvers.core.network import Network
from tests.solvers.equipment.cases import BIG, SMALL, fitted, network, surprise
from tests.support import replay, solve_here

RING = {"ab": "big", "bc": "big", "cd": "big", "da": "big"}


def test_bigger_card_can_overload_a_link():
    overloaded = replay("equipment", surprise(), fitted(**RING, ac="big"))
    assert overloaded.status == "infeasible"
    assert 'link "ac" (a – c) is overloaded: shortest paths put 12 on it' in overloaded.explanation
    assert overloaded.summary["culprits"] == {"links": ["ac"], "nodes": [], "demands": ["d1", "d2"]}

    fine = replay("equipment", surprise(), fitted(**RING, ac="small"))
    assert fine.objective == 90
    assert {id_: link["load"] for id_, link in fine.links.items()} == {
        "ab": 10,
        "bc": 6,
        "cd": 10,
        "da": 6,
        "ac": 0,
    }


def test_solver_sees_that_a_bigger_card_overloads_a_link():
    assert solve_here("equipment", surprise(pins={**RING, "ac": "big"})).status == "infeasible"
    assert solve_here("equipment", surprise(pins={**RING, "ac": "small"})).objective == 90


def test_summary_counts_the_cards_and_the_ties():
    plan = replay("equipment", surprise(), fitted(**RING))
    assert plan.summary["headline"] == "4 of 5 links fitted for 80, 20% less than big on every link"
    assert plan.summary["types"][1] == {"name": "big", "capacity": 10, "links": 4, "cost": 80, "load": 32}
    assert plan.summary["tied_demands"] == 2
    assert "several shortest paths: d1, d2" in plan.warnings[0]
    assert plan.links["bc"] == {"type": "big", "load": 6, "utilization": 0.6, "cost": 20}
    assert plan.links["ac"]["type"] is None


@pytest.mark.parametrize(
    ("path", "fault"),
    [
        (["ab", "bc"], "is given a path that is not shortest"),
        (["ab"], "is given a path that ends at b"),
        (["bc"], 'cannot take "bc": no such fitted link leaves a'),
        (["gone"], 'cannot take "gone"'),
    ],
)
def test_wrong_path_is_named(path, fault):
    decisions = fitted(ab="big", bc="big", ac="big") | {"demands": {"d1": {"path": path}}}
    assert fault in replay("equipment", network("ab bc ac", [("ac", 1)]), decisions).explanation


@pytest.mark.parametrize(
    ("case", "types", "fault"),
    [
        (surprise(), {"ab": "big"}, "has no path over the fitted links"),
        (surprise(), {"ab": "huge"}, 'has the type "huge", which the catalogue lacks'),
        (surprise(pins={"ac": "small"}), RING, 'must have the type "small"'),
        (surprise(unique_paths=True), RING, "has several shortest paths"),
    ],
)
def test_broken_rule_is_named(case, types, fault):
    assert fault in replay("equipment", case, fitted(**types)).explanation


def test_metrics_and_volumes_add_up_as_typed():
    types = [{"name": str(size), "cost": 1, "metric": size, "capacity": 0.3} for size in (0.1, 0.2, 0.3)]
    case = network("ab bc ac", [("ac", 0.1), ("ac", 0.2), ("ac", 0.3)], types)
    plan = replay("equipment", case, fitted(ab="0.1", bc="0.2", ac="0.3"))
    assert [link["load"] for link in plan.links.values()] == [0.3, 0.3, 0.3]


def test_type_has_its_own_cost_per_length_or_the_usual_one():
    case = Network.from_rows([{"source": "a", "target": "b", "length": 3}] * 2)
    params = {"types": [SMALL, BIG | {"cost_per_length": 5}], "cost_per_length": 1}
    plan = replay("equipment", case, fitted(l1="small", l2="big"), params)
    assert [link["cost"] for link in plan.links.values()] == [13, 35]


@pytest.mark.parametrize(
    ("options", "fault"),
    [
        ({"types": []}, "types is"),
        ({"types": [SMALL, SMALL]}, 'two types are called "small"'),
        ({"types": [SMALL | {"name": "None"}]}, "stands for a link without a card"),
        ({"types": [SMALL, BIG | {"metric": 0}]}, r"types\[2\].metric is 0"),
        ({"cost_per_length": 2}, 'Link "ab": it has no length'),
        ({"pins": {"ab": "bigg"}}, 'pinned to "bigg", which is no type. Did you mean "big"'),
    ],
)
def test_bad_input_is_named(options, fault):
    with pytest.raises(InputError, match=fault):
        replay("equipment", surprise(**options), {})
