import pytest

from tests.solvers.influence.brute_force import network_of
from tests.support import solve_here

LINKS = [("a", "b", 1, 1), ("b", "c", 1, 1, True), ("d", "c", -1, 1, True)]
COSTS = {"a": (5, 1), "b": (3, 1), "c": (1, 1), "d": (4, 1)}


@pytest.mark.parametrize("method", ["auto", "heuristic", "model", "bellman"])
@pytest.mark.parametrize(
    ("pins", "params", "words", "culprits"),
    [
        ({"a": False, "b": False}, {}, "The message cannot reach a, b", "ab"),
        ({}, {"max_seeds": 1}, "such as b, d, but max_seeds is 1", "bd"),
        ({}, {"budget": 6.5}, "(b, d) costs 7, but the budget is 6.5", "bd"),
        ({"c": True}, {"max_seeds": 2}, "takes 3 seeds (1 pinned, and one in each group", "bcd"),
    ],
)
def test_no_plan_is_explained(method, pins, params, words, culprits):
    plan = solve_here("influence", network_of(LINKS, COSTS, **pins), params, method=method)
    assert plan.status == "infeasible"
    assert words in plan.explanation
    assert plan.summary["culprits"]["nodes"] == list(culprits)


def test_a_budget_may_be_spent_to_the_last_digit():
    network = network_of([], {"a": (0.1, 1), "b": (0.2, 1)})
    assert solve_here("influence", network, {"budget": 0.3}).objective == 0.3
