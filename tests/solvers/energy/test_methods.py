from functools import cache, partial

import pytest

from netwright_solvers.core.errors import InputError
from netwright_solvers.core.network import Network
from netwright_solvers.problems.energy import exact
from netwright_solvers.problems.energy.definition import PROBLEM
from tests.solvers.energy.brute_force import designs, least_power, network_of, paths, random_case, split_power
from tests.support import solve_here

RULES = ("multipath", "single-path", "ecmp")
OPTIONS = {
    "plain": {},
    "no-link-sleep": {"link_sleep": False},
    "headroom": {"max_utilization": 0.75},
    "redundant": {"redundant": True},
    "mixed": {"link_sleep": False, "redundant": True, "max_utilization": 0.75},
}
PUBLISHED = [name for name, method in PROBLEM.methods.items() if method.published]


@cache
def expected(seed, pins, **params):
    return least_power(random_case(seed, pins=pins), **params)


def assert_agrees(seed, params, *, pins=False, **settings):
    plan = solve_here("energy", network_of(random_case(seed, pins=pins)), params, **settings)
    if (power := expected(seed, pins, **params)) is None:
        assert plan.status == "infeasible", seed
    else:
        assert (plan.status, plan.objective) == ("optimal", pytest.approx(power, rel=1e-6)), seed


@pytest.mark.parametrize("option", OPTIONS)
@pytest.mark.parametrize("routing", RULES)
def test_auto_agrees_with_brute_force(routing, option):
    for seed in range(10):
        assert_agrees(seed, {"routing": routing, **OPTIONS[option]}, pins=seed >= 6, workers=1 + seed % 2)


@pytest.mark.parametrize(("cuts", "fixing"), [(True, True), (False, True), (True, False), (False, False)])
def test_the_tree_alone_finds_the_optimum_with_each_reduction_on_and_off(monkeypatch, cuts, fixing):
    monkeypatch.setattr(exact, "solve", partial(exact.solve, annealing=False, cuts=cuts, fixing=fixing))
    for seed in range(10):
        for routing, option in zip(
            RULES, ("plain", "redundant", "no-link-sleep")[seed % 3 :] * 3, strict=False
        ):
            assert_agrees(seed, {"routing": routing, **OPTIONS[option]}, pins=seed >= 6)


@pytest.mark.parametrize("method", PUBLISHED)
def test_published_methods_agree_with_brute_force(method):
    for seed in range(10):
        option = OPTIONS[("plain", "no-link-sleep", "headroom")[seed % 3]]
        assert_agrees(seed, {"routing": "multipath", **option}, pins=seed >= 6, method=method)


@pytest.mark.parametrize("method", ["flow-cuts", "flow-branch-and-cut"])
def test_flow_cuts_agree_with_brute_force_on_single_paths(method):
    for seed in range(10):
        assert_agrees(seed, {"routing": "single-path"}, pins=seed >= 6, method=method)


@pytest.mark.parametrize("method", ["auto", *PUBLISHED])
def test_routes_that_the_rule_would_not_take_do_not_count(method):
    tempting = [
        seed
        for seed in range(12)
        if (power := expected(seed, False, link_sleep=False))
        and expected(seed, False, link_sleep=False, routing="free") < power - 1e-3
    ]
    assert tempting
    for seed in tempting:
        assert_agrees(seed, {"link_sleep": False}, method=method)


@pytest.mark.parametrize("method", PUBLISHED)
@pytest.mark.parametrize(
    ("params", "name"), [({"routing": "ecmp"}, "routing=ecmp"), ({"redundant": True}, "redundant")]
)
def test_published_methods_refuse_by_name_what_the_thesis_lacks(method, params, name):
    with pytest.raises(InputError, match=f"does not take {name}"):
        solve_here("energy", network_of(random_case(0)), params, method=method)


@pytest.mark.parametrize("routing", RULES)
def test_the_heuristic_finds_a_plan_and_claims_no_proof(routing):
    for seed in range(6):
        if (power := expected(seed, False, routing=routing)) is not None:
            plan = solve_here(
                "energy", network_of(random_case(seed)), {"routing": routing}, method="heuristic"
            )
            assert plan.status == "feasible"
            assert power - 1e-6 <= plan.objective <= 1.1 * power


def test_each_point_of_the_front_is_the_least_power_at_its_utilisation():
    spans = []
    for seed in range(5):
        case = random_case(seed)
        plan = solve_here("energy", network_of(case), {"front": 3})
        if not plan.found:
            continue
        front = plan.summary["front"]
        assert len(front) == 3
        for point in front:
            powers = []
            for fixed, links in designs(case, link_sleep=True):
                options = [paths(links, demand["source"], demand["target"]) for demand in case["demands"]]
                if all(options) and fixed <= point["power"]:
                    volumes = [demand["volume"] for demand in case["demands"]]
                    limit = {link["id"]: link["capacity"] for link in links}
                    traffic = split_power(volumes, options, limit, False, point["total_utilization"] + 1e-7)
                    powers += [] if traffic is None else [fixed + traffic]
            assert (point["optimal"], point["power"]) == (True, pytest.approx(min(powers), rel=1e-4))
        spans.append(front[0]["power"] - front[-1]["power"])
    assert min(spans) > -1e-6
    assert max(spans) > 1


def test_a_redundant_front_holds_only_redundant_designs():
    ring = Network.from_rows(
        [{"source": a, "target": b, "capacity": 9, "power": 1} for a, b in ("ab", "bc", "cd", "da", "ac")],
        nodes=[{"id": id_, "power": 10} for id_ in "abcd"],
        demands=[{"source": "a", "target": target, "volume": 1} for target in "bcd"],
    )
    front = solve_here("energy", ring, {"front": 2, "redundant": True}).summary["front"]
    assert [point["power"] for point in front] == [45, 44]
