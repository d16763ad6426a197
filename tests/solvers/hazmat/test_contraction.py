import pytest

from netwright_solvers.core.network import Network
from netwright_solvers.problems.hazmat.contraction import contract
from tests.solvers.hazmat.brute_force import OPTIONS, mixture, random_case
from tests.solvers.hazmat.test_methods import check
from tests.support import case_of, solve_here


def street(**changes):
    """A risky street of three links beside a safe bypass, and a dead end that ends in a loop."""
    ends = {
        "ab": "ab",
        "bc": "bc",
        "cd": "cd",
        "bypass": "ad",
        "lane": "be",
        "ef": "ef",
        "fg": "fg",
        "ge": "ge",
    }
    links = [
        {"id": id_, "source": a, "target": b, "length": 1, "risk": 5, "district": "north"}
        | changes.get(id_, {})
        for id_, (a, b) in ends.items()
    ]
    links[3] |= {"length": 9, "risk": 1}
    return Network.from_rows(links, demands=[{"source": "a", "target": "d", "volume": 1}])


def bans(plan):
    return [id_ for id_, link in plan.links.items() if not link["open"]]


def test_chains_become_links_and_dead_ends_go():
    assert contract(case_of("hazmat", street()).instance, ()).of_link.tolist() == [0, 0, 0, 1, -1, -1, -1, -1]


@pytest.mark.parametrize("method", ["auto", "model"])
@pytest.mark.parametrize(
    ("changes", "rules", "closed", "objective"),
    [
        ({"bc": {"district": "south"}}, ["link.closed where district=north at most 0"], ["bc"], 1),
        ({"ab": {"pin_hazmat_open": True}, "cd": {"pin_hazmat_open": True}}, [], ["bc"], 1),
        (
            {"bc": {"fixed_cost": 2}, "cd": {"fixed_cost": 3}, "fg": {"fixed_cost": 4}},
            [],
            ["bc", "cd", "fg"],
            1,
        ),
        ({"bc": {"fixed_cost": 2}, "cd": {"fixed_cost": 3}}, ["link.closed at most 1"], ["cd"], 3),
        ({}, ["link.closed at least 7"], ["ab", "bc", "cd", "lane", "ef", "fg", "ge"], 1),
    ],
)
def test_links_in_series_stay_apart_where_it_matters(method, changes, rules, closed, objective):
    plan = solve_here("hazmat", street(**changes), {"rules": rules}, method=method)
    assert (bans(plan), plan.objective, plan.status) == (closed, objective, "optimal")


def test_an_earlier_ban_stays_on_its_link():
    earlier = solve_here("hazmat", street(ab={"pin_hazmat_open": True}, bc={"pin_hazmat_open": True}))
    assert bans(solve_here("hazmat", street(), start=earlier)) == bans(earlier) == ["cd"]


def test_sparse_networks_agree_with_brute_force():
    for seed in range(40):
        options = mixture(seed, [*OPTIONS, "pairs", "classes", "max_detour"])
        check(random_case(seed, options, nodes=5 if "pairs" in options else 9, links=12, demands=2))
