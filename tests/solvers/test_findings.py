"""Whatever a method claims, the plan says only what a replay supports."""

import pytest

from netwright import Network
from netwright_solvers.core.errors import SolverError
from netwright_solvers.core.parameters import Settings
from netwright_solvers.core.plan import StoppedBy
from netwright_solvers.core.registry import problem_named
from netwright_solvers.core.replay import Case, Decisions
from netwright_solvers.runtime.findings import Doubt, Findings

RISKY, SAFE, CUT_OFF = ([True, True], 10.0), ([False, True], 4.0), ([False, False], 0.0)


def conclude(*messages, stopped_by=None, scale=1.0, **settings):
    links = [
        {"source": "a", "target": "b", "length": 1, "risk": 10 * scale},
        {"source": "a", "target": "b", "length": 2, "risk": 4 * scale},
    ]
    network = Network.from_rows(links, demands=[{"source": "a", "target": "b", "volume": 1}])
    findings = Findings(Case.of(problem_named("hazmat"), network, {}), Settings(**settings))
    for topic, content in messages:
        findings.take(
            topic, (Decisions(links={"open": content[0]}), content[1]) if topic == "plan" else content
        )
    return findings.conclude(stopped_by)


def doubts(plan):
    return [warning for warning in plan.warnings if isinstance(warning, Doubt)]


def test_optimal_means_within_the_gap():
    messages = ("plan", SAFE), ("bound", 3.9)
    loose, tight = conclude(*messages, gap=0.03), conclude(*messages, stopped_by=StoppedBy.TIME_LIMIT)
    assert (loose.status, loose.gap) == ("optimal", pytest.approx(0.025))
    assert (tight.status, tight.stopped_by) == ("feasible", "time_limit")


def test_tiny_objectives_are_not_taken_for_equal():
    plan = conclude(("plan", ([True, True], 1e-11)), ("bound", 4e-12), scale=1e-12)
    assert (plan.status, plan.gap) == ("feasible", pytest.approx(0.6))


def test_the_objective_is_the_replays():
    plan = conclude(("plan", ([True, True], 4.0)), ("bound", 4.0))
    assert (plan.objective, plan.status, len(doubts(plan))) == (10, "feasible", 1)


def test_a_plan_that_fails_its_replay_gives_way_to_the_one_before():
    plan = conclude(("plan", RISKY), ("plan", CUT_OFF))
    assert plan.objective == 10
    assert "failed the replay" in doubts(plan)[0]


def test_no_plan_is_made_of_offers_that_all_fail():
    with pytest.raises(SolverError, match="failed the replay"):
        conclude(("plan", CUT_OFF))


@pytest.mark.parametrize("claim", [("bound", 7.0), ("infeasible", ("No route.", {}))])
def test_a_claim_that_a_plan_disproves_is_dropped(claim):
    plan = conclude(("bound", 1.0), ("plan", SAFE), claim)
    assert (plan.status, plan.bound, len(doubts(plan))) == ("feasible", 1.0, 1)


def test_a_crash_keeps_the_plan_and_without_one_is_an_error():
    assert conclude(("plan", RISKY), ("failed", "signal 11")).objective == 10
    with pytest.raises(SolverError, match="signal 11"):
        conclude(("failed", "signal 11"))


def test_running_out_of_time_is_not_infeasibility():
    plan = conclude(("bound", 2.0), stopped_by=StoppedBy.TIME_LIMIT)
    assert (plan.status, plan.objective, plan.bound, plan.gap) == ("unknown", None, 2.0, None)
    assert "longer time limit" in plan.explanation
