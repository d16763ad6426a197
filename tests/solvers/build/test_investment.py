"""Demands, net present value, closures and scenarios."""

import random
from dataclasses import replace
from functools import cache

import pytest

import netwright
from benchmarks.cases.build import investments
from netwright_solvers.core.errors import InputError
from netwright_solvers.core.network import Network, with_columns
from netwright_solvers.problems.build.evaluation import appraisal, router
from tests.solvers import agreement, rules
from tests.solvers.build import brute_force
from tests.solvers.build.investment_brute_force import OPTIONS, best_objective, objective_of, random_case
from tests.support import case_of, replay, solve_here

YEARS = {"start_date": "2027-01-01", "period": "year", "horizon": 6}


def line(demands=({},), *, old=None, **loop):
    """A track that carries 10, and a loop that would add 10."""
    ends = {"source": "mine", "target": "port"}
    links = [
        {"id": "track", "capacity": 10, "candidate": False} | ends | (old or {}),
        {"id": "loop", "capacity": 10, "candidate": True, "cost": 30} | ends | loop,
    ]
    rows = [{"id": f"c{row}", "volume": 15} | ends | demand for row, demand in enumerate(demands)]
    return Network.from_rows(links, demands=rows, params=YEARS)


def agrees(network, rows):
    best, objective = best_objective(*rows), objective_of(*rows)
    for method in ("auto", "model"):
        plan = solve_here("build", network, method=method)
        if best is None:
            assert plan.status == "infeasible"
            continue
        assert (plan.status, plan.objective) == ("optimal", pytest.approx(best, abs=1e-9)), method
        start = {build["name"]: build["start"] for build in plan.summary["builds"]}
        for build in plan.summary["builds"]:
            if not any(other["after"] for other in plan.summary["builds"]):
                rest = {name: at for name, at in start.items() if name != build["name"]}
                assert build["worth"] == pytest.approx(best - objective(rest), abs=1e-9)
                assert build["worth"] > 0 or build["pinned"]
        for other in (other for other in plan.summary["left_out"] if other["best_start"]):
            added = objective(start | {other["name"]: other["best_start"]})
            assert other["worth"] == pytest.approx(added - best, abs=1e-9)


def mixed_case(seed):
    options = brute_force.mixture(seed, OPTIONS) or ("npv",)
    return random_case(seed, (*options, *brute_force.mixture(seed)))


@pytest.mark.parametrize("option", OPTIONS)
def test_each_option_alone_agrees_with_brute_force(option):
    for seed in range(3):
        agrees(*random_case(seed, (option,)))


@pytest.mark.parametrize("seed", agreement.seeds(20))
def test_mixed_options_agree_with_brute_force(seed, monkeypatch):
    if seed % 2:  # Even with a charge that changes the best flow, the answer must be exact.
        monkeypatch.setattr(router, "LARGE", 0)
        monkeypatch.setattr(router, "CHARGE", 0.9)
    agrees(*mixed_case(seed))


@cache
def ruled_cases():
    cases = [(seed, *mixed_case(seed)) for seed in range(100, 125)]
    return {rules.with_random_rules(network, "build", seed): rows for seed, network, rows in cases}


@cache
def optimum_under_rules(links, ruled):
    network, rows = next(case for case in ruled_cases().items() if case[0].links is links)
    return best_objective(*rows, network if ruled else None)


@pytest.mark.parametrize("method", ["auto", "model", "heuristic"])
def test_rules_agree_with_brute_force(method):
    rules.check(
        ruled_cases(), "build", method, lambda net: optimum_under_rules(net.links, "rules" in net.params)
    )


@pytest.mark.parametrize("seed", agreement.seeds(3))
def test_the_searches_agree_with_the_model(seed):
    draw = random.Random(seed)
    network = investments(draw.randint(4, 7), 8, seed, side=3)
    network = rules.with_random_rules(network, "build", seed) if seed % 2 else network
    agreement.check("build", network, {"objective": draw.choice(["flow", "npv"])})


def test_one_worker_gives_the_same_plan_each_time():
    first, second = (solve_here("build", investments(8, 8, 1, side=3)) for _ in range(2))
    assert (first.status, first.links) == ("optimal", second.links)


@pytest.mark.parametrize("method", ["auto", "model", "heuristic"])
def test_a_build_waits_until_it_is_wanted_when_money_is_discounted(method):
    network = line([{"volume": 10}, {"volume": 10, "begins": "2030-01-01"}])
    plan = solve_here("build", network, {"objective": "npv", "value": 2, "discount": 0.1}, method=method)
    assert plan.links["loop"]["start"] == 3
    carried = sum(2 * (10 if t < 3 else 20) / 1.1**t for t in range(6))
    assert plan.objective == pytest.approx(carried - 30 / 1.1**2)
    assert plan.summary["spending"] == [0, 0, 30, 0, 0, 0]
    assert (
        plan.summary["headline"] == "1 build adds 16.31 to the net present value, and all demand is carried"
    )


def test_a_build_waits_for_the_quiet_year_in_which_its_closure_costs_least():
    network = line(
        [{"volume": 10, "ends": 1}, {"volume": 2, "begins": 2, "ends": 2}, {"begins": 3}], closes="track"
    )
    plan = solve_here("build", network)
    assert (plan.links["loop"]["start"], plan.summary["flow"]) == (2, [10, 0, 15, 15, 15, 15])
    assert [stage["closed"] for stage in plan.summary["stages"]] == [{}, {"track": 1}, {}]
    [short] = plan.summary["shortfalls"]
    assert (short["demand"], short["first"], short["short"], short["links"]) == ("c1", 2, 2, ["track"])


def test_a_new_link_carries_what_the_old_one_beside_it_cannot():
    before, after = (stage["link_flow"] for stage in solve_here("build", line()).summary["stages"])
    assert (before, after) == ({"track": 10}, pytest.approx({"track": 10, "loop": 5}))


def test_a_build_that_does_not_pay_is_left_out_and_the_cheapest_demand_falls_short():
    network = line([{"volume": 8, "value": 3}, {"volume": 4, "value": 1, "begins": 2, "ends": "2029-12-31"}])
    plan = solve_here("build", network, {"objective": "npv"})
    [loop] = plan.summary["left_out"]
    assert (loop["worth"], loop["best_start"]) == (-26, 1)
    assert "does not pay" in loop["reason"]
    assert plan.demands["c0"]["shortfall"] == 0
    assert plan.demands["c1"] == {
        "shortfall": 4,
        "short_periods": [2, 3],
        "short_dates": ["2028-01-01", "2029-01-01"],
        "short_by": [2, 2],
        "short_at": ["track"],
    }
    assert [(short["first"], short["last"]) for short in plan.summary["shortfalls"]] == [(2, 3)]


@pytest.mark.parametrize(
    ("params", "reason"),
    [
        ({"budget": 1}, "the budget does not stretch"),
        ({"crews": 0}, "no crew is free"),
        ({"rules": "None: link.built at most 0"}, 'break the rule "None"'),
        ({"horizon": 1}, "cannot be ready"),
    ],
)
def test_a_build_that_would_pay_is_left_out_with_what_stops_it(params, reason):
    assert reason in solve_here("build", line(), params).summary["left_out"][0]["reason"]


def test_scenarios_share_one_schedule_and_the_demands_without_a_matrix():
    network = line([{"volume": 6}, {"volume": 1, "matrix": "low"}, {"volume": 16, "matrix": "high"}])
    params = {"objective": "npv", "value": 1}
    likely = solve_here("build", network, params | {"scenarios": "low=0.3, high=0.7"})
    assert likely.objective == pytest.approx(0.3 * 42 + 0.7 * 110 - 30)
    assert [scenario["flow"][-1] for scenario in likely.summary["scenarios"]] == [7, 20]
    assert {short["scenario"] for short in likely.summary["shortfalls"]} == {"high"}
    assert not solve_here("build", network, params | {"scenarios": {"low": 0.5, "high": 0.5}}).summary[
        "built"
    ]
    assert "Set scenarios" in solve_here("build", network).warnings[0]


def test_an_earlier_plan_is_a_start_and_a_replay_agrees():
    plan = solve_here("build", line(closes="track", closed_share=0.5))
    assert replay("build", line(), plan).objective == plan.objective + 5
    assert solve_here("build", line(), start=plan).status == "optimal"


@pytest.mark.parametrize(
    ("network", "params", "message"),
    [
        (line(closes="trak"), {}, 'closes names "trak"'),
        (line(closes="track", closed_share=40), {}, "from 0 to 1"),
        (line([{"begins": 4, "ends": 2}]), {}, r"begins \(4\) after it ends"),
        (line([{"volume": None}]), {}, "has no volume"),
        (line([{"begins": "2029-01-01"}]), {"start_date": None}, "needs a calendar"),
        (line(), {"objective": "npv"}, "no value, which npv needs"),
        (line(), {"objective": "npv", "source": "mine", "sink": "port"}, "npv needs value"),
        (line(), {"source": "mine"}, '"sink" is needed'),
        (line([]), {}, "as there are no demands"),
        (line([{"matrix": "low"}]), {"scenarios": {"low": 0.5}}, "add up to 0.5"),
        (line([{"matrix": "low"}]), {"scenarios": {"lwo": 1}}, 'Did you mean "low"'),
    ],
)
def test_bad_input_is_named(network, params, message):
    with pytest.raises(InputError, match=message):
        case_of("build", network, params)


def test_a_published_method_names_what_it_lacks():
    with pytest.raises(InputError, match="does not take demands, closes"):
        solve_here("build", line(closes="track"), method="period-indexed")


def test_what_changes_nothing_leaves_a_released_fingerprint_as_it_was():
    def fingerprint(network):
        return case_of("build", network, {"source": "mine", "sink": "port"}).inputs.fingerprint()

    unrelated = line(
        [{"matrix": "a", "begins": "soon"}, {"matrix": "b"}], old={"closes": "17:00"}, closed_share="half"
    )
    unrelated = replace(unrelated, params=YEARS | {"matrix": "a"})
    assert (
        fingerprint(line([]))
        == fingerprint(unrelated)
        == "c2245f037c562011ec6a7a5beb67505160e7c6058680064038a10d847c58782f"
    )
    assert fingerprint(line(closes="track", closed_share=0)) == fingerprint(line([]))
    assert fingerprint(line(closes="track")) != fingerprint(line([]))


@pytest.mark.parametrize("factor", [1e-6, 1e9])
def test_the_unit_of_flow_does_not_change_the_answer(factor):
    network = scaled = investments(5, 6, 2, side=3)
    for kind, name in (("link", "capacity"), ("link", "cost"), ("demand", "volume")):
        values = [value and value * factor for value in network[kind].column(name)]
        scaled = with_columns(scaled, kind, {name: values})
    plan = solve_here("build", scaled, {"budget": None})
    assert plan.status == "optimal"
    assert plan.objective / factor == pytest.approx(solve_here("build", network, {"budget": None}).objective)


def test_the_example_builds_what_pays():
    plan = solve_here("build", netwright.read("example:coal-contracts"), method="heuristic")
    assert (plan.summary["gain"] > 0, plan.warnings) == (True, ())
    assert any("does not pay" in project["reason"] for project in plan.summary["left_out"])
    assert plan.summary["shortfalls"]


def test_beyond_its_allowance_the_replay_bounds_each_worth(monkeypatch):
    network = investments(8, 8, 1, side=3)
    plan = solve_here("build", network, method="heuristic")
    monkeypatch.setattr(appraisal, "MOST_WORK", -1)
    rough = replay("build", network, plan).summary
    assert plan.summary["builds"]
    for exact, bound in zip(plan.summary["builds"], rough["builds"], strict=True):
        assert (bound["exact"], bound["adds"]) == (False, None)
        assert bound["worth"] <= exact["worth"] + 1e-6


def test_a_table_with_a_column_for_each_year_is_planned_and_value_is_a_price_only_beside_a_volume(tmp_path):
    netwright.write(line([]), tmp_path / "net")
    (tmp_path / "wide.csv").write_text("From,To,Value,2027,2028,2029\nmine,port,2,8,12,25\n")
    network = netwright.read(tmp_path / "net", demands=tmp_path / "wide.csv")
    summary = solve_here("build", network, {"objective": "npv", "horizon": 4}).summary
    assert (summary["demand"], summary["value"]) == ([8, 12, 25, 0], [16, 20, 20, 0])
    (tmp_path / "long.csv").write_text("From,To,Value\nmine,port,8\n")
    assert netwright.read(tmp_path / "net", demands=tmp_path / "long.csv").demands.columns == {"volume": [8]}
