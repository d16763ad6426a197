import random

import pytest

from netwright_solvers.core.errors import InputError
from netwright_solvers.core.network import Network
from tests.solvers.energy.brute_force import network_of, random_case, traffic_power
from tests.support import replay, solve_here


def network(links, demands, nodes=None):
    """Links are named by their ends, as "ab"; a number for a link is its capacity."""
    rows = [
        {"id": id_, "source": id_[0], "target": id_[1], "power": 1}
        | (more if isinstance(more, dict) else {"capacity": more})
        for id_, more in links.items()
    ]
    ids = sorted({end for id_ in [*links, *demands] for end in id_[:2]} | set(nodes or ()))
    return Network.from_rows(
        rows,
        nodes=[{"id": id_, "power": 10, **(nodes or {}).get(id_, {})} for id_ in ids],
        demands=[{"id": id_, "source": id_[0], "target": id_[1], "volume": v} for id_, v in demands.items()],
    )


def asleep(*links):
    return {"links": {id_: {"awake": False} for id_ in links}}


def shares(plan, demand):
    return dict(zip(plan.demands[demand]["links"], plan.demands[demand]["shares"], strict=True))


TRIANGLE = {"ab": 10, "bc": 10, "ca": 10}
OFF = {"pin_energy_awake": False}


@pytest.mark.parametrize("routing", ["multipath", "single-path", "ecmp"])
def test_loads_are_those_of_the_rule_and_add_up_from_the_shares(routing):
    for seed in range(25):
        case = random_case(seed, links=8, demands=5)
        off = random.Random(seed).choice(case["links"])
        plan = replay("energy", network_of(case), asleep(off["id"]), {"routing": routing})
        traffic = traffic_power(case, [link for link in case["links"] if link is not off], routing, 1)
        assert plan.found == (traffic is not None), seed
        if plan.found:
            assert plan.summary["power_parts"]["traffic"] == pytest.approx(traffic, abs=1e-6)
            for id_, link in plan.links.items():
                carried = sum(row["volume"] * shares(plan, row["id"]).get(id_, 0) for row in case["demands"])
                assert link["load_forward"] + link["load_backward"] == pytest.approx(carried)
                assert link["utilization"] <= 1


def test_multipath_spills_over_from_a_full_link():
    plan = replay("energy", network(TRIANGLE, {"ac": 16}), {})
    assert shares(plan, "ac") == pytest.approx({"ca": 0.625, "ab": 0.375, "bc": 0.375})
    assert (plan.links["ca"]["load_forward"], plan.links["ca"]["load_backward"]) == (0, 10)
    assert (plan.summary["busiest_link"], plan.summary["peak_utilization_percent"]) == ("ca", 100)


def test_three_links_of_30_tie_with_one_of_10_and_the_thriftier_way_wins():
    for direct, taken in ((4, ["ab", "bc", "cd"]), (2, ["ad"])):
        links = {id_: {"capacity": 30, "power_per_unit": 1} for id_ in ("ab", "bc", "cd")}
        links["ad"] = {"capacity": 10, "power_per_unit": direct}
        assert replay("energy", network(links, {"ad": 1}), {}).demands["ad"]["links"] == taken


def test_ecmp_splits_at_each_router_and_ties_decimals_exactly():
    metrics = {"ab": 0.1, "bc": 0.2, "bc2": 0.2, "ac": 0.3}
    links = {id_: {"capacity": 9, "metric": metric} for id_, metric in metrics.items()}
    plan = replay("energy", network(links, {"ac": 1}), {}, {"routing": "ecmp"})
    assert shares(plan, "ac") == {"ab": 0.5, "bc": 0.25, "bc2": 0.25, "ac": 0.5}


def test_under_ecmp_sleep_can_cure_an_overload():
    links = {"ac": {"capacity": 1, "metric": 1}, "ab": 10, "bc": 10}
    case, params = network(links, {"ac": 5}), {"routing": "ecmp"}
    assert 'ECMP sends 5 from a over link "ac"' in replay("energy", case, {}, params).explanation
    plan = solve_here("energy", case, params)
    assert (plan.status, plan.links["ac"]["awake"]) == ("optimal", False)
    assert plan.summary["all_awake_peak_utilization_percent"] == 500


def test_the_summary_names_the_links_whose_failure_cuts_traffic_off():
    case = network(TRIANGLE | {"cd": 10}, {"ad": 3, "bc": 1})
    plan = replay("energy", case, asleep("ab"))
    assert [(row["link"], row["volume"]) for row in plan.summary["failures"]] == [
        ("ca", 3),
        ("cd", 3),
        ("bc", 1),
    ]
    assert (plan.summary["critical_links"], plan.summary["all_awake_critical_links"]) == (3, 1)
    assert plan.summary["headline"] == "2.27% less power than with everything awake: 1 link asleep"
    assert replay("energy", case, {}, {"redundant": True}).found
    assert "would cut off" in replay("energy", case, asleep("ab"), {"redundant": True}).explanation


@pytest.mark.parametrize(
    ("decisions", "params", "reason"),
    [
        ({"nodes": {"a": {"awake": False}}}, {}, 'starts or ends at node "a", which is asleep'),
        (
            {"nodes": {"b": {"awake": False}}},
            {},
            'link "ab" (a – b) is awake, but a router at its end is asleep',
        ),
        (asleep("ab"), {"link_sleep": False}, "sleeps between two awake routers"),
        (asleep("ab", "ca"), {}, 'no path for demand "ac"'),
        (asleep("bc"), {}, "is pinned awake"),
    ],
)
def test_decisions_that_break_a_rule_are_told_which(decisions, params, reason):
    case = network(TRIANGLE | {"bc": {"capacity": 10, "pin_energy_awake": True}}, {"ac": 1})
    assert reason in replay("energy", case, decisions, params).explanation


K23 = dict.fromkeys(("ax", "ay", "az", "bx", "by", "bz"), 1)
NO_PLAN = {
    "cut": (
        network({"ab": 99, "cd": 99, "de": 99, "ac": 10, "bd": 15}, {"ae": 22, "bc": 20}),
        {},
        "42 must leave {a, b} but the links across that cut (ac, bd) carry 25.",
    ),
    "headroom": (network(TRIANGLE, {"ac": 16}), {"max_utilization": 0.5}, "carry 10 at max_utilization 0.5"),
    "no cut shows it": (
        network(K23, dict.fromkeys(("ab", "ba", "xy", "yx", "yz", "zy", "xz", "zx"), 1)),
        {},
        "only 75% of the traffic fits",
    ),
    "one way": (network({"ab": {"capacity": 1, "directed": True}}, {"ba": 1}), {}, 'no path for demand "ba"'),
    "too wide": (network(TRIANGLE, {"ac": 16}), {"routing": "single-path"}, "No single path is wide enough"),
    "packing": (
        network(TRIANGLE, {"ac": 6, "ac2": 6, "ac3": 6}),
        {"routing": "single-path"},
        "cannot be packed",
    ),
    "ecmp": (
        network(TRIANGLE, {"ac": 16}),
        {"routing": "ecmp"},
        "No choice of what sleeps avoids an overload",
    ),
    "endpoint": (network(TRIANGLE, {"ac": 1}, {"a": OFF}), {}, 'node "a", which is pinned asleep'),
    "pin": (network(TRIANGLE, {"ac": 16}, {"b": OFF}), {}, "carry 10. Pinned asleep: b."),
    "spare": (network(TRIANGLE, {"ac": 1}, {"b": OFF}), {"redundant": True}, 'failure of link "ca"'),
    "link pin": (
        network({"ab": 9, "ab2": {"capacity": 9, **OFF}, "bc": 9}, {"ac": 1}),
        {"link_sleep": False},
        "(ab2) needs a router at its end to sleep too",
    ),
}


@pytest.mark.parametrize("name", NO_PLAN)
def test_no_plan_is_explained(name):
    case, params, reason = NO_PLAN[name]
    plan = solve_here("energy", case, params)
    assert plan.status == "infeasible"
    assert reason in plan.explanation
    assert any(plan.summary["culprits"].values())


def test_rows_that_need_no_network_are_ignored_with_a_warning():
    case = network(TRIANGLE | {"aa": 5, "ac": 0}, {"ac": 6, "ac2": 3, "bb": 4, "ab": 0}, {"z": {}})
    plan = solve_here("energy", case)
    assert (plan.status, plan.objective) == ("optimal", 21)
    assert plan.demands["bb"] == plan.demands["ab"] == {"links": [], "shares": []}
    assert len(plan.warnings) == 3


@pytest.mark.parametrize("method", ["auto", "model", "heuristic", "flow-cuts", "kkt"])
@pytest.mark.parametrize("links", [TRIANGLE, {}])
def test_without_traffic_everything_sleeps(links, method):
    plan = solve_here("energy", network(links, {}, {"a": {}}), {"front": 1}, method=method)
    assert plan.objective == 0
    assert "no traffic" in plan.warnings[0]


@pytest.mark.parametrize("method", ["auto", "model", "flow-cuts"])
@pytest.mark.parametrize(("traffic", "power"), [(1e-9, 1e11), (1e11, 1e-9)])
def test_units_do_not_matter(traffic, power, method):
    for seed in range(4):
        case = random_case(seed)
        usual = solve_here("energy", network_of(case))
        for row in case["nodes"] + case["links"] + case["demands"]:
            factors = {
                "power": power,
                "capacity": traffic,
                "volume": traffic,
                "power_per_unit": power / traffic,
            }
            row |= {key: float(f"{row[key] * factor:.12g}") for key, factor in factors.items() if key in row}
        plan = solve_here("energy", network_of(case), method=method)
        assert plan.status == usual.status
        assert not plan.found or plan.objective / power == pytest.approx(usual.objective)


@pytest.mark.parametrize("method", ["auto", "model", "flow-cuts"])
def test_a_speck_of_traffic_beside_a_flood_keeps_its_links_awake(method):
    plan = solve_here("energy", network(TRIANGLE | {"cd": 10}, {"ac": 16, "ad": 1e-11}), method=method)
    assert (plan.status, plan.objective) == ("optimal", 44)
    assert shares(plan, "ad")["cd"] == pytest.approx(1)


def test_capacities_too_far_apart_are_refused_by_name():
    with pytest.raises(InputError, match='Link "bc": capacity is 1e-09, too small beside the largest'):
        solve_here("energy", network({"ab": 100, "bc": 1e-9}, {"ab": 1}))


@pytest.fixture
def no_time_to_pack(monkeypatch):
    """A plan whose two demands do not both fit the direct link, made while there was time."""
    plan = solve_here("energy", network(TRIANGLE, {"ac": 6, "ac2": 7}), {"routing": "single-path"})
    for name in ("PACKING_SECONDS", "REPACKING_SECONDS"):
        monkeypatch.setattr(f"netwright_solvers.problems.energy.evaluation.routing.{name}", 0)
    return plan


def test_single_paths_that_take_too_long_to_pack_fall_back_on_the_plans_own(no_time_to_pack):
    plan = no_time_to_pack
    again = replay("energy", network(TRIANGLE, {"ac": 6, "ac2": 8}), plan, plan.params)
    assert (again.status, again.demands) == ("feasible", plan.demands)
    assert "the plan's own paths" in again.warnings[0]


@pytest.mark.parametrize("paths", [None, 7, ["gone"], ["ab"], ["ca"]])
def test_without_paths_that_fit_such_a_design_is_unknown_and_not_infeasible(no_time_to_pack, paths):
    given = {"demands": {"ac": {"links": paths}, "ac2": {"links": ["ca"]}}}
    found = replay("energy", network(TRIANGLE, {"ac": 6, "ac2": 7}), given, {"routing": "single-path"})
    assert (found.status, found.objective) == ("unknown", None)
    assert "could not be packed on one path each within 0 s" in found.explanation
