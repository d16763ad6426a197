import random
from dataclasses import replace
from functools import cache
from unittest.mock import patch

import pytest

from netwright_solvers.core.errors import InputError
from netwright_solvers.core.network import Network
from netwright_solvers.problems.energy.definition import PROBLEM
from netwright_solvers.problems.energy.search import heuristic, tree
from netwright_solvers.runtime import portfolio
from tests.solvers import agreement, rules
from tests.solvers.energy.brute_force import designs, least_power, network_of, paths, random_case, split_power
from tests.support import case_of, solve_here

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
@pytest.mark.parametrize("method", ["auto", "model"])
def test_exact_methods_agree_with_brute_force(method, routing, option):
    for seed in range(4, 10):
        params = {"routing": routing, **OPTIONS[option]}
        assert_agrees(seed, params, pins=seed >= 6, method=method, workers=1 + seed % 2)


@pytest.mark.parametrize(("cuts", "fixing"), [(True, True), (False, True), (True, False)])
def test_the_tree_alone_finds_the_optimum_with_each_reduction_on_and_off(monkeypatch, cuts, fixing):
    monkeypatch.setattr(heuristic, "anneal", lambda *_, **__: None)
    monkeypatch.setattr(portfolio, "_modelling", lambda search: [])
    monkeypatch.setattr(tree, "FIXING", fixing)
    if not cuts:
        monkeypatch.setattr(tree.CutSets, "rows", lambda self, sets, awake: awake[None][:0])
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


@pytest.mark.parametrize("method", ["auto", "model", *PUBLISHED])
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
    ("params", "name"),
    [
        ({"routing": "ecmp"}, "routing=ecmp"),
        ({"redundant": True}, "redundant"),
        ({"survive": "links"}, "survive"),
    ],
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


@pytest.mark.parametrize("routing", RULES)
def test_annealing_on_two_levels_finds_the_optimum_where_routers_draw_most(routing):
    real = heuristic.RouterAnnealer.design
    with patch.object(heuristic.RouterAnnealer, "design", autospec=True, side_effect=real) as design:
        for seed in range(6):
            case = random_case(seed, pins=seed % 2, nodes=6, links=8, demands=2)
            for node in case["nodes"]:
                node["power"] = 200 + 10 * node["power"]
            plan = solve_here("energy", network_of(case), {"routing": routing}, method="heuristic")
            assert plan.objective == pytest.approx(least_power(case, routing=routing)), seed
    assert design.called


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


@pytest.mark.parametrize("method", ["auto", "model", "heuristic"])
def test_rules_agree_with_brute_force(method):
    rules.check([ruled(seed) for seed in range(24)], "energy", method, optimum_with_rules)


@cache
def ruled(seed):
    params = {"routing": RULES[seed % 3], **list(OPTIONS.values())[seed % 4]}
    network = replace(network_of(random_case(seed, pins=seed % 5 == 0)), params=params)
    return rules.with_random_rules(network, "energy", seed)


def optimum_with_rules(network):
    seed = next(seed for seed in range(24) if ruled(seed).links is network.links)
    return enumerated(seed, "rules" in network.params)


@cache
def enumerated(seed, with_rules):
    params = {key: value for key, value in ruled(seed).params.items() if key != "rules"}
    return least_power(
        random_case(seed, pins=seed % 5 == 0), ruled=ruled(seed) if with_rules else None, **params
    )


@pytest.mark.parametrize("method", ["auto", "model", "heuristic"])
def test_a_rule_keeps_an_idle_link_and_its_router_awake(method):
    """The two links of the detour are in series, but in different districts."""
    links = [
        {"id": a + b, "source": a, "target": b, "capacity": 9, "power": 1, "district": district}
        for (a, b), district in (("ac", "west"), ("ab", "west"), ("bc", "east"))
    ]
    nodes, demands = (
        [{"id": id_, "power": 10} for id_ in "abc"],
        [{"source": "a", "target": "c", "volume": 1}],
    )
    params = {"rules": ["link.asleep where district=east at most 0", "link.asleep where id=ab at least 1"]}
    plan = solve_here("energy", Network.from_rows(links, nodes=nodes, demands=demands), params, method=method)
    assert (plan.objective, plan.links["bc"]["awake"], plan.links["bc"]["utilization"]) == (32, True, 0)


def middling(seed):
    draw, (nodes, ends) = random.Random(seed), agreement.shape(seed, 9)
    power, per_unit, sizes = (
        agreement.amounts(draw),
        draw.choice((0, 0, 0.05, 1)),
        draw.choice(((20,), (10, 40), (999,))),
    )
    one_way, endpoints = draw.choice((0, 0, 0, 0.15)), draw.sample(range(nodes), draw.randint(3, nodes))
    links = [
        {
            "source": a,
            "target": b,
            "capacity": draw.choice(sizes),
            "power": power(),
            "metric": draw.randint(1, 3),
        }
        | {"power_per_unit": per_unit * draw.randint(0, 2), "directed": draw.random() < one_way}
        | {
            "srlg": f"duct {draw.randrange(nodes)}",
            "pin_energy_awake": draw.choice((True, False, *[None] * 40)),
        }
        for a, b in ends
    ]
    demands = [
        dict(zip(("source", "target"), draw.sample(endpoints, 2), strict=True))
        | {"volume": draw.randint(1, 9)}
        for _ in range(draw.randint(2, 9))
    ]
    params = {"routing": draw.choice(RULES), **draw.choice([{}, {}, *OPTIONS.values()])}
    if params["routing"] != "single-path" and draw.random() < 0.5:
        survive = draw.sample(["links", "routers", "groups"], draw.randint(1, 2))
        params |= {"survive": survive, "failure_utilization": draw.choice((0.6, 1, 1))}
    if draw.random() < 0.3:
        params, demands = (
            params | {"matrices": "all"},
            [row | {"matrix": draw.choice("abc")} for row in demands],
        )
    nodes = [{"id": node, "power": power()} for node in range(nodes)]
    network = Network.from_rows(links, nodes=nodes, demands=demands, params=params)
    return rules.with_random_rules(network, "energy", seed) if draw.random() < 0.25 else network


@pytest.mark.parametrize("seed", agreement.seeds(6))
def test_the_searches_agree_with_the_model(seed):
    network = middling(seed)
    assert case_of("energy", network).inputs.options() <= PROBLEM.parts[1].covers
    agreement.check("energy", network)


@pytest.mark.parametrize("seed", range(6))
def test_dynamic_programming_and_directed_cuts_find_the_same_steiner_tree(seed):
    draw, (nodes, ends) = random.Random(seed), agreement.shape(seed, 30)
    root, *others = draw.sample(range(nodes), 7)
    network = Network.from_rows(
        [{"source": a, "target": b, "capacity": 9, "power": draw.randint(5, 9)} for a, b in ends],
        nodes=[{"id": node, "power": draw.randint(0, 3)} for node in range(nodes)],
        demands=[{"source": root, "target": other, "volume": 1} for other in others],
    )
    with (
        patch.object(heuristic, "anneal"),
        patch.object(tree, "solve"),
        patch.object(portfolio, "_modelling", lambda search: []),
    ):
        tabled = solve_here("energy", network)
    cut = solve_here("energy", network, method="model")
    assert (tabled.status, cut.status, tabled.objective) == ("optimal", "optimal", cut.objective)
