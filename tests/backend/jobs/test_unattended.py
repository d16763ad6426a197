"""What a schedule does when the graph or its file changes while nobody is watching."""

import pytest

from netwright.planning import edits
from tests.networks import roads
from tests.stored import plan_here, scheduled

HEADER = "source,target,volume\n"
FULL = HEADER + "a,c,20\na,b,5\nb,d,5\n"


@pytest.mark.parametrize("proven", [True, False])
def test_a_run_writes_back_decisions_that_a_reload_wiped(
    database, store, stored, record, cypher, published, proven
):
    plan_here(database, "hazmat", stored) if proven else record(["town"])
    run_once = scheduled(database, "hazmat", stored)
    cypher("MATCH (:Node {network: $name})-[l:LINK]->() SET l = l {.id, .length, .risk}")
    job = run_once()
    assert (published(), store.get_plan(job.plan).missing) == ((["town"], [job.plan]), 0)
    assert run_once().outcome == "skipped"


def test_a_schedule_that_only_proposes_reports_missing_decisions(database, stored, cypher, published):
    plan = plan_here(database, "hazmat", stored)
    cypher("MATCH (:Node {network: $name})-[l:LINK {id: 'town'}]->() SET l.hazmat_open = true")
    job = scheduled(database, "hazmat", stored, publish=False)()
    assert "missing from the graph" in job.reason
    assert job.reason == f"{job.reason_parts['fact']} To write them back: netwright plans publish {plan.id}"
    assert published() == ([], [plan.id])


@pytest.mark.parametrize(("gap", "outcome"), [(1e-6, "published"), (0.85, "skipped")])
def test_a_plan_that_is_optimal_only_within_a_wider_gap_is_solved_again(
    database, stored, record, cypher, gap, outcome
):
    plan = record(gap=0.9)
    cypher("MATCH (p:Plan {id: $id}) SET p.status = 'optimal', p.bound = 4.0", id=plan.id)
    assert scheduled(database, "hazmat", stored, gap=gap)().outcome == outcome


def test_a_file_that_has_lost_its_demands_changes_nothing(database, store, stored, published, tmp_path):
    file = tmp_path / "feed.csv"
    file.write_text(FULL)
    run_once = scheduled(database, "hazmat", stored, {"demands_file": str(file)})
    plan = run_once().plan
    for text, error in [
        (HEADER, "no demands"),
        (HEADER + "a,c,0\na,b,0\nb,d,0\n", "no demands"),
        (HEADER + "a,c,20\n", "--allow-shrink"),
        (HEADER + "a,c,1\na,b,.5\nb,d,.5\n", "--allow-shrink"),
        (HEADER + "a,c,20\na,b,5\nb,d,\n", "volume"),
    ]:
        file.write_text(text)
        job = run_once()
        assert (job.state, error in job.error, published()) == ("failed", True, (["town"], [plan]))
        assert "--" not in (job.error_parts["fact"] if job.error_parts else job.error)
        assert sorted(store.get_network(stored).demands.column("volume")) == [5, 5, 20]
    file.write_text(HEADER + "b,d,5\na,c,20\na,b,5\n")
    assert run_once().outcome == "skipped"


def test_a_file_may_shrink_on_request(database, stored, tmp_path):
    file = tmp_path / "feed.csv"
    file.write_text(HEADER + "a,c,0.01\n")
    run_once = scheduled(database, "hazmat", stored, {"demands_file": str(file), "allow_shrink": True})
    assert run_once().objective == pytest.approx(0.02)


def test_a_run_does_not_plan_for_a_network_that_has_lost_its_demands(database, stored, record, published):
    plan, run_once = record(["town"]), scheduled(database, "hazmat", stored)
    assert "now has none" in edits.revise(database, stored, lambda _: roads(demands=[]))[0]
    assert (run_once().state, published()) == ("failed", (["town"], [plan.id]))
