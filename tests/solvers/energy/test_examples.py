import json

import pytest

import netwright
from netwright_solvers.problems.energy.definition import PROBLEM
from tests.support import solve_here


@pytest.fixture(scope="module")
def backbone():
    return netwright.read("example:backbone")


@pytest.fixture(scope="module")
def night(backbone):
    return solve_here("energy", backbone)


def test_the_backbone_sleeps_at_night_and_stays_redundant(backbone, night):
    assert set(backbone.demands.column("matrix")) == {f"{hour:02}" for hour in range(24)}
    assert (night.status, night.objective) == ("optimal", pytest.approx(49872.12))
    assert night.summary["critical_links"] == 0
    assert set(PROBLEM.figures) <= set(night.summary)


def test_a_plan_for_another_hour_is_only_a_start(backbone, night):
    evening = solve_here("energy", backbone, {"matrix": "21"}, start=night)
    assert (evening.status, evening.objective) == ("optimal", pytest.approx(52776.2))
    assert evening.summary["sleeping_links"] < night.summary["sleeping_links"]


def test_one_worker_gives_the_same_plan_each_time():
    first, second = (solve_here("energy", netwright.read("example:fat-tree"), seed=3) for _ in range(2))
    assert (first.links, first.nodes) == (second.links, second.nodes)


def test_the_fat_tree_is_proven_in_a_child_process():
    plan = netwright.solve("energy", netwright.read("example:fat-tree"))
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(4642.4))
    assert all(link["utilization"] > 0 for link in plan.links.values() if link["awake"])
    json.dumps(plan.to_dict(), allow_nan=False)


@pytest.mark.parametrize("case", ["abilene-1400", "geant-1400-8-endpoints"])
def test_auto_and_flow_cuts_agree_on_measured_traffic(shared, case):
    network = netwright.read(shared / "benchmarks/energy" / case)
    ours, theirs = (solve_here("energy", network, method=method) for method in ("auto", "flow-cuts"))
    assert ours.status == theirs.status == "optimal"
    assert ours.objective == pytest.approx(theirs.objective, rel=1e-6)


@pytest.mark.parametrize(("case", "optimum"), [("steiner-10", 2338), ("steiner-81", 1_300_798)])
def test_steiner_trees_are_proven_at_their_published_values(shared, case, optimum):
    plan = solve_here("energy", netwright.read(shared / "outside/energy" / case))
    assert (plan.status, plan.objective) == ("optimal", optimum)
