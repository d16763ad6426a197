"""Default parameters whose names several problems share."""

import pytest

from netwright import Network
from netwright_solvers.core.defaults import parameters_for, updated
from netwright_solvers.core.registry import problem_named

SOCIAL = {"sign": 1}
EVERYTHING = SOCIAL | {"length": 1, "risk": 1, "capacity": 1, "candidate": True}


def taken(problem, key, params, link=EVERYTHING, **given):
    """The parameter's value, and how many warnings there are."""
    network = Network.from_rows(
        [{"source": "a", "target": "b", **link}],
        nodes=[{"id": id_, "seed_cost": 1, "penalty": 1} for id_ in "ab"],
        demands=[{"source": "a", "target": "b", "volume": 1}],
        params={"source": "a", "sink": "b", **params},
    )
    warnings = []
    return getattr(parameters_for(problem_named(problem), network, given, warnings), key), len(warnings)


@pytest.mark.parametrize(
    ("problem", "key", "params", "expected"),
    [
        ("build", "budget", {"budget": 3}, (3, 1)),
        ("influence", "budget", {"budget": 3}, (None, 1)),
        ("influence", "budget", {"budget": 3, "build": {"budget": 9}}, (3, 0)),
        ("influence", "budget", {"influence.budget": 3}, (3, 0)),
        ("build", "budget", {"influence": {"budget": 3}}, (None, 0)),
        ("influence", "ties", {"ties": "worst"}, ("best", 1)),
        ("hazmat", "ties", {"ties": "worst"}, ("worst", 0)),
        ("hazmat", "ties", {"ties": "flipped"}, ("best", 1)),
        ("influence", "ties", {"ties": "flipped"}, ("flipped", 0)),
        ("tree", "matrix", {"matrix": "night"}, ("night", 0)),
        ("tree", "max_diameter", {"tree": True}, (None, 0)),
        ("supply", "tree", {"tree": True}, (True, 0)),
        ("supply", "tree", {"tree": {"max_diameter": 3}}, (False, 0)),
    ],
)
def test_a_default_goes_to_the_problem_that_it_is_for_and_a_guess_is_said(problem, key, params, expected):
    assert taken(problem, key, params) == expected


def test_a_default_is_not_in_doubt_where_the_other_problem_has_no_data_or_a_value_is_given():
    assert taken("influence", "budget", {"budget": 3}, SOCIAL | {"capacity": 1}) == (3, 0)
    assert taken("influence", "budget", {"budget": 3}, **{"influence.budget": 5}) == (5, 0)


def test_defaults_can_be_changed_for_one_problem():
    params = updated({"tree": True, "build": {"crews": 2}}, {"tree.max_diameter": 3, "build.budget": 1})
    assert params == {
        "supply": {"tree": True},
        "tree": {"max_diameter": 3},
        "build": {"crews": 2, "budget": 1},
    }
    assert updated(params, {"build": {"crews": 1}, "tree": None, "supply.tree": None}) == {
        "build": {"crews": 1}
    }
