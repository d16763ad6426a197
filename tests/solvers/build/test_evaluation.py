from datetime import UTC, date, datetime
from pathlib import Path

import pytest

import netwright
from netwright_solvers.core.errors import InputError
from netwright_solvers.core.network import Network
from netwright_solvers.core.parameters import Settings
from netwright_solvers.core.replay import Case
from netwright_solvers.problems.build.definition import PROBLEM, BuildParameters
from netwright_solvers.runtime.solve import solve
from tests.support import replay, solve_here

QUARTERS = {"start_date": "2027-01-01", "period": "quarter"}


def chain(**changes):
    links = {"old": ("s", "a", 2), "x": ("s", "a", 3), "y": ("a", "t", 4), "z": ("a", "t", 1)}
    rows = [
        {
            "id": id_,
            "source": u,
            "target": v,
            "capacity": capacity,
            "candidate": id_ != "old",
            "directed": True,
        }
        | changes.get(id_, {})
        for id_, (u, v, capacity) in links.items()
    ]
    return Network.from_rows(rows, params={"source": "s", "sink": "t"})


def test_the_summary_gives_flows_cuts_and_what_each_build_adds():
    summary = solve_here("build", chain(), QUARTERS).summary
    assert (summary["flow"], summary["baseline_flow"]) == ([0, 2, 4, 5], [0] * 4)
    assert [stage["cut_links"] for stage in summary["stages"]] == [[], ["old"], ["y"], ["old", "x"]]
    assert summary["stages"][1]["link_flow"] == {"old": 2, "y": 2}
    builds = [(build["name"], build["adds"], build["flow_added"]) for build in summary["builds"]]
    assert builds == [("y", 10, 2), ("x", 5, 2), ("z", 1, 1)]
    assert summary["dates"][-1] == "2028-01-01"


def test_a_pinned_date_means_its_period_and_as_of_the_next_to_begin():
    network = chain(x={"pin_build_start": "2027-02-15"})
    links = solve_here("build", network, QUARTERS | {"as_of": "2027-04-02"}).links
    assert (links["x"]["start"], links["y"]["start_date"]) == (1, date(2027, 7, 1))


@pytest.mark.parametrize("method", ["auto", "model"])
@pytest.mark.parametrize(("begun", "flow"), [("2026-10-01", [0, 0, 2, 4]), ("2026-08-15", [0, 2, 4, 5])])
def test_work_begun_before_the_start_holds_its_crew_for_the_time_left(begun, flow, method):
    network = chain(y={"pin_build_start": begun, "duration": 3, "cost": 99}, z={"after": "y"})
    plan = solve_here("build", network, QUARTERS | {"horizon": 4, "budget": 1}, method=method)
    assert (plan.status, plan.summary["flow"]) == ("optimal", flow)
    assert (plan.links["y"]["start_date"], plan.links["y"]["crew"]) == (date.fromisoformat(begun), 1)


@pytest.mark.parametrize("method", ["auto", "model"])
def test_work_finished_before_the_start_is_ready_and_needs_no_crew(method):
    network = chain(y={"pin_build_start": "2020-01-01"}, x={"pin_build_start": "2021-01-01", "after": "y"})
    plan = solve_here("build", network, QUARTERS, method=method)
    assert (plan.status, plan.summary["flow"]) == ("optimal", [4, 5, 5, 5])
    assert (plan.links["x"]["ready"], plan.links["x"]["crew"]) == (1, None)


def test_as_of_without_pinned_work_warns_that_everything_starts_again():
    assert "nothing has started" in solve_here("build", chain(), {"as_of": 2}).warnings[0]
    assert not solve_here("build", chain(x={"pin_build_start": 1}), {"as_of": 2}).warnings


def test_today_is_resolved_to_the_start_of_a_period():
    given = {"source": "s", "sink": "t", "start_date": "2020-01-01", "period": "year", "as_of": "today"}
    params = BuildParameters.check(given)
    assert (params.as_of.month, params.as_of.day) == (1, 1)
    assert params.as_of.year >= datetime.now(UTC).year
    assert BuildParameters.check(params.model_dump(mode="json")) == params


@pytest.mark.parametrize(
    ("changes", "params", "message"),
    [
        ({"x": {"after": "y"}, "y": {"after": "x"}}, {}, "form a cycle"),
        ({"x": {"after": "q"}}, {}, 'after names "q"'),
        ({}, {"source": "mine"}, 'The source "mine" is not a node'),
        ({}, {"sink": "s"}, "both a source and a sink"),
        ({"x": {"capacity": "unlimited"}, "y": {"capacity": "unlimited"}}, {}, "no limit along x, y"),
        ({"x": {"capacity": 1e-9}, "y": {"capacity": 1e11}}, {}, "too far apart"),
        ({"x": {"earliest": "2028-01-01"}}, {}, "needs a calendar"),
        ({"old": {"pin_build_start": 1}}, {}, "not a candidate"),
    ],
)
def test_bad_input_is_named(changes, params, message):
    with pytest.raises(InputError, match=message):
        Case.of(PROBLEM, chain(**changes), params)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"x": {"pin_build_start": 1}, "y": {"pin_build_start": 1}}, "needs 2 crews"),
        ({"x": {"pin_build_start": 1, "after": "y"}}, 'waits for "y", which cannot be ready before period 2'),
        ({"x": {"pin_build_start": 2, "after": "y;z"}}, 'The pins on "x" cannot be met'),
    ],
)
def test_a_pin_that_cannot_be_met_is_named(changes, reason):
    assert reason in solve_here("build", chain(**changes)).explanation


def test_a_schedule_over_budget_fails_its_replay():
    plan = replay("build", chain(y={"cost": 5}), {"links": {"y": {"start": 2}}}, {"budget": 2})
    assert "costs 5, but the budget until then is 4" in plan.explanation


def test_a_sink_out_of_reach_gives_no_flow_and_a_warning():
    plan = solve_here("build", chain(), {"source": "t", "sink": "s"})
    assert (plan.status, plan.objective, plan.summary["builds"]) == ("optimal", 0, [])
    assert "Nothing can reach the sink s" in plan.warnings[0]


def test_the_example_is_proven_in_a_child_process():
    network = netwright.read(Path(netwright.__file__).parent / "examples/coal-chain")
    plan = solve(Case.of(PROBLEM, network, {}), Settings())
    assert (plan.status, plan.warnings) == ("optimal", ())
    assert plan.objective == pytest.approx(621.34416)


def test_the_example_is_proven_with_one_build_at_a_time_on_each_corridor():
    plan = solve_here(
        "build", netwright.read("example:coal-chain"), {"rules": "link.under_way per corridor at most 1"}
    )
    assert plan.status == "optimal"
    assert plan.objective < 621.344
    assert [rule["total"] for rule in plan.summary["rules"]] == [1] * 4
