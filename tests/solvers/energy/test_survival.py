import random
import time
from functools import cache
from itertools import permutations

import pytest

import netwright
from netwright_solvers.core.errors import InputError
from netwright_solvers.core.network import Network
from tests.solvers import agreement
from tests.solvers.energy.brute_force import after, failures, least_power, network_of, with_failures
from tests.solvers.energy.test_evaluation import OFF, TRIANGLE, asleep, network
from tests.support import case_of, replay, solve_here

KINDS = ("links", "routers", "groups")


@cache
def case_and_optimum(seed, routing, kind):
    case = with_failures(seed, pins=seed % 4 == 3)
    params = {"routing": routing, "survive": [kind], "failure_utilization": (1, 0.6)[seed % 2]}
    params |= {"link_sleep": seed % 5 != 4}
    if seed % 3:
        case["demands"] = [demand | {"matrix": "day"} for demand in case["demands"]]
    return (
        network_of(case),
        params | {"matrices": "all"},
        least_power(case, **params),
        least_power(case, routing),
    )


@pytest.mark.parametrize("method", ["auto", "model"])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("routing", ["ecmp", "multipath"])
def test_each_kind_of_failure_agrees_with_brute_force(routing, kind, method):
    dearer = 0
    for seed in range(6):
        case, params, power, unprotected = case_and_optimum(seed, routing, kind)
        plan = solve_here("energy", case, params, method=method)
        assert (plan.status, plan.objective) == (
            ("infeasible", None) if power is None else ("optimal", pytest.approx(power))
        ), seed
        dearer += power is not None and power > unprotected + 1e-6
    assert dearer


@pytest.mark.parametrize("method", ["auto", "model"])
@pytest.mark.parametrize("routing", ["ecmp", "multipath", "single-path"])
def test_several_matrices_agree_with_brute_force(routing, method):
    for seed in range(6):
        case = with_failures(seed, nodes=5, demands=7)
        plan = solve_here("energy", network_of(case), {"routing": routing, "matrices": "all"}, method=method)
        assert plan.objective == pytest.approx(least_power(case, routing)), seed


@pytest.mark.parametrize("routing", ["ecmp", "multipath"])
def test_each_failure_is_reported_with_its_peak(routing):
    case = with_failures(2, links=8)
    case["demands"] = [
        demand | {"matrix": None, "volume": demand["volume"] / 4} for demand in case["demands"]
    ]
    plan = replay("energy", network_of(case), {}, {"routing": routing, "survive": KINDS})
    peaks = {
        key: 100 * after(case, case["links"], failed, routing)[1]
        for key, failed in failures(case, KINDS).items()
    }
    assert {
        row["failure"]: row["utilization_percent"] for row in plan.summary["failure_cases"]
    } == pytest.approx(peaks)
    assert plan.summary["worst_failure_utilization_percent"] == pytest.approx(max(peaks.values()))
    assert peaks[plan.summary["worst_failure"]] == pytest.approx(max(peaks.values()))


@pytest.mark.parametrize("method", ["auto", "model", "heuristic"])
def test_waking_a_link_can_cause_an_overload(method):
    """Once `ad` fails, the thin link is the shortest way unless the detour over c is awake too."""
    metrics = {"ad": 1, "ad2": 3, "ac": 1, "cd": 1, "ad3": 5}
    links = {
        id_: {"capacity": 2 if id_ == "ad2" else 10, "metric": metric} for id_, metric in metrics.items()
    }
    params, dark = {"routing": "ecmp", "survive": "links"}, {"nodes": {"c": {"awake": False}}}
    case = network(links, {"ad": 8})
    assert replay("energy", case, asleep("ac", "cd", "ad2") | dark, params).objective == 22
    woken = replay("energy", case, asleep("ac", "cd") | dark, params)
    assert (
        'link "ad" (a – d) would load link "ad2" (a – d) to 400%, where 100% is allowed' in woken.explanation
    )
    assert solve_here("energy", case, params, method=method).objective == 22
    assert (
        solve_here(
            "energy", case, params | {"rules": "link.asleep where id=ad2 at most 0"}, method=method
        ).objective
        == 34
    )


def test_an_ecmp_plan_warns_of_its_worst_failure():
    case = network(TRIANGLE | {"ab": 4}, {"ac": 6})
    plan = replay("energy", case, {}, {"routing": "ecmp"})
    assert (plan.summary["worst_failure"], plan.summary["worst_failure_utilization_percent"]) == (
        "link:ca",
        150,
    )
    assert plan.summary["utilization_after"]["link:ca"] == {"ab": 1.5, "bc": 0.6}
    assert (plan.links["ab"]["worst_utilization"], plan.links["ab"]["worst_failure"]) == (1.5, "link:ca")
    assert 'The failure of link "ca" (c – a) would load link "ab" (a – b) to 150.0%' in plan.warnings[0]
    surviving = solve_here("energy", case, {"routing": "ecmp", "survive": "links"})
    assert surviving.summary["sleeping_links"] == 0
    assert "no better with everything awake" in surviving.warnings[0]


def test_pins_that_leave_no_way_round_a_failure_are_explained():
    plan = solve_here("energy", network(TRIANGLE, {"ac": 1}, {"b": OFF}), {"survive": "links"})
    assert 'The failure of link "ca" (c – a) would cut off demand "ac"' in plan.explanation


def day_and_night(**link):
    demands = [("day", 16), ("night", 4), ("night", 2)]
    return Network.from_rows(
        [
            {"id": a + b, "source": a, "target": b, "capacity": 10, "power_per_unit": 1, **link}
            for a, b in TRIANGLE
        ],
        nodes=[{"id": id_, "power": 10} for id_ in "abc"],
        demands=[
            {"source": "a", "target": "c", "volume": volume, "matrix": name} for name, volume in demands
        ],
        params={"matrix": "night"},
    )


def test_loads_are_the_mean_of_the_matrices_and_utilisation_the_worst():
    plan = solve_here("energy", day_and_night(), {"matrices": "night; day"})
    assert (plan.links["ca"]["load_backward"], plan.links["ca"]["utilization"]) == (8, 1)
    assert (plan.objective, plan.summary["traffic"]) == (pytest.approx(30 + (22 + 6) / 2), 11)
    tight = solve_here("energy", day_and_night(), {"matrices": "all", "max_utilization": 0.7})
    assert tight.explanation.startswith('Matrix "day": 16 must leave {a}')


def test_risk_groups_make_only_a_plan_that_reads_them_stale():
    def fingerprints(**params):
        return {
            case_of("energy", day_and_night(**link), params).inputs.fingerprint()
            for link in ({}, {"srlg": "x"})
        }

    assert (len(fingerprints()), len(fingerprints(survive="links"))) == (1, 2)


@pytest.mark.parametrize(
    ("params", "fault"),
    [
        ({"survive": "groups"}, 'no link has an "srlg"'),
        ({"survive": "link"}, 'it must be "links", "routers" or "groups"'),
        ({"survive": "links", "routing": "single-path"}, "does not work with routing=single-path"),
        ({"matrices": ["dya"]}, 'No demand is in the matrix "dya". Did you mean "day"?'),
    ],
)
def test_options_that_make_no_sense_are_refused(params, fault):
    with pytest.raises(InputError) as raised:
        case_of("energy", day_and_night(), params)
    assert fault in str(raised.value)


def test_the_replay_takes_the_single_paths_that_the_method_packed(monkeypatch):
    """No integer programme is solved outside the time limit: not for the plan, nor for one that it starts from."""
    from netwright_solvers.problems.energy.evaluation import congestion, plan

    case, params = network(TRIANGLE | {"cd": 10}, {"ac": 6, "ac2": 7}), {"routing": "single-path"}
    first, unsplit = solve_here("energy", case, params), congestion._unsplit

    def within_a_limit(*arguments):
        assert arguments[-1] < time.monotonic() + 31
        return unsplit(*arguments)

    monkeypatch.setattr(congestion, "_unsplit", within_a_limit)
    monkeypatch.setattr(plan, "COMPARISON_SECONDS", 0)
    again = solve_here("energy", case, params, start=first)
    assert (again.status, again.objective, again.summary["peak_utilization_percent"]) == ("optimal", 33, 70)
    assert "those of shortest paths" in again.warnings[0]


def test_the_backbone_survives_the_night():
    plan = solve_here("energy", netwright.read("example:backbone"), {"survive": ["links", "routers"]})
    assert (plan.status, plan.warnings) == ("optimal", ())
    assert plan.summary["worst_failure_utilization_percent"] <= 100


def test_loads_before_and_after_failures_are_those_of_pyntm():
    pyntm = pytest.importorskip("pyNTM", reason="Run: pip install --no-deps pyNTM")
    draw, (nodes, ends) = random.Random(1), agreement.shape(0, 9)
    ends += [ends[0], (0, 4), (4, 8)]
    links = [
        {
            "id": f"l{row}",
            "source": f"n{a}",
            "target": f"n{b}",
            "capacity": 500,
            "metric": draw.choice((1, 1, 2)),
        }
        | {"srlg": f"duct{row % 6}"}
        for row, (a, b) in enumerate(ends)
    ]
    demands = [
        {"source": f"n{a}", "target": f"n{b}", "volume": draw.randint(1, 9)}
        for a, b in permutations(range(nodes), 2)
    ]
    case = Network.from_rows(
        links, nodes=[{"id": f"n{node}", "power": 1} for node in range(nodes)], demands=demands
    )
    plan = replay("energy", case, asleep("l5"), {"routing": "ecmp", "survive": KINDS})
    awake = [link for link in links if plan.links[link["id"]]["awake"]]

    def simulated(kind=None, name=None):
        model = pyntm.Model(set(), set(), set(), set())
        routers = {id_: pyntm.Node(id_) for id_ in case.nodes.ids}
        for router in routers.values():
            model.add_node(router)
        for number, link in enumerate(awake):
            id_, source, metric = link["id"], link["source"], link["metric"]
            model.add_circuit(
                routers[source], routers[link["target"]], id_, id_, metric, metric, 500, circuit_id=number + 1
            )
            model.get_interface_object(id_, source).add_to_srlg(
                link["srlg"], model, create_if_not_present=True
            )
        for demand in demands:
            model.add_demand(demand["source"], demand["target"], demand["volume"])
        if kind == "link":
            for link in (link for link in awake if link["id"] == name):
                model.fail_interface(name, link["source"])
        elif kind:
            {"router": model.fail_node, "group": model.fail_srlg}[kind](name)
        model.update_simulation()
        return {
            link["id"]: [
                0 if side.failed else side.traffic
                for side in (
                    model.get_interface_object(link["id"], link[end]) for end in ("source", "target")
                )
            ]
            for link in awake
        }

    for id_, loads in simulated().items():
        assert [plan.links[id_]["load_forward"], plan.links[id_]["load_backward"]] == pytest.approx(
            loads, abs=0.3
        )
    assert len(plan.summary["utilization_after"]) == len(links) + nodes + 6
    for key, ours in plan.summary["utilization_after"].items():
        for id_, loads in simulated(*key.split(":")).items():
            assert 500 * ours.get(id_, 0) == pytest.approx(max(loads), abs=0.3), (key, id_)  # pyNTM rounds.
