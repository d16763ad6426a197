"""Solve in this process, which spares tests with many small cases a start-up for each."""

from netwright_solvers.core.parameters import Settings
from netwright_solvers.core.registry import problem_named
from netwright_solvers.core.replay import Case
from netwright_solvers.runtime import worker
from netwright_solvers.runtime.clock import Clock
from netwright_solvers.runtime.findings import Doubt, Findings
from netwright_solvers.runtime.search import Search
from netwright_solvers.runtime.solve import task_for


def solve_here(problem, network, params=None, *, start=None, **settings):
    """As `netwright.solve` does it, but every offer is replayed, and any doubt about the method fails."""
    case = case_of(problem, network, params)
    settings = Settings.check({"workers": 1, "time_limit": 30, **settings})
    findings = Findings(case, settings)
    worker.run(task_for(case, settings, start), findings.take)
    for offer in findings.offers:
        replayed = findings.replay(offer)
        assert replayed.found, replayed.explanation
        assert abs(replayed.objective - offer.objective) <= 1e-6 * abs(replayed.objective)
    plan = findings.conclude(None)
    assert not [warning for warning in plan.warnings if isinstance(warning, Doubt)]
    return plan


def search_on(case, start=None, **settings):
    """For a test of one part. Its clock stands still."""
    return Search(case, Settings.check({"workers": 1, **settings}), lambda *_: None, Clock(), start)


def case_of(problem, network, params=None):
    return Case.of(problem_named(problem), network, params or {})


def replay(problem, network, decisions, params=None):
    case = case_of(problem, network, params)
    return case.replay(case.chosen_in(decisions), "evaluate")
