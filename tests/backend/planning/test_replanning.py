"""Planning a programme again while it is under way."""

from datetime import date

import pytest

from netwright import InputError, Network
from netwright.planning import run
from netwright.planning.request import Request
from tests.stored import plan_here, record_decisions, scheduled

PARAMS = {"source": "pit", "sink": "quay", "horizon": 6, "start_date": "2030-01-01", "period": "year"}
LINKS = [
    {"id": "line", "capacity": 1, "candidate": False},
    {"id": "loop", "capacity": 5, "duration": 2},
    {"id": "yard", "capacity": 3, "after": "loop", "project": "east"},
    {"id": "lead", "capacity": 1, "project": "east"},
    {"id": "dump", "capacity": 1, "after": "east"},
    {"id": "belt", "capacity": 2, "after": "line", "excludes": "dump"},
]


@pytest.fixture
def rail(database, store, name):
    """With a published plan: loop in 2030, and belt in 2032."""
    links = [{"source": "pit", "target": "quay", "candidate": True} | link for link in LINKS]
    store.import_network(name, Network.from_rows(links, params=PARAMS))
    record_decisions(
        database, Request(problem="build", network=name), {"loop": {"start": 1}, "belt": {"start": 3}}
    )
    return name


@pytest.mark.parametrize(
    "options", [{"without": ["loop", "line"]}, {"where": "NOT l.id IN ['loop', 'line']"}]
)
def test_what_waits_for_a_missing_candidate_goes_with_it(database, rail, options):
    inputs = run.prepare(database, Request(problem="build", network=rail, **options)).case.inputs
    assert inputs.network.links.ids == ["belt"]
    assert "must wait for a missing one: dump, lead, yard." in inputs.warnings[0]


def test_starts_before_as_of_are_reported_or_held(database, store, rail):
    params = {"as_of": "2032-01-01"}
    free = plan_here(database, "build", rail, params=params, publish=False)
    assert any("starts loop before as_of" in warning for warning in free.warnings)
    held = plan_here(database, "build", rail, params=params, hold_started=True)
    # 6 from the line, 20 from the loop, 12 from the yard and its lead, and 4 from the belt after those.
    assert (held.objective, held.links["loop"]["start_date"]) == (42, date(2030, 1, 1))
    assert (held.request["pins"], store.get_plan(held.id).stale) == ({"link:loop": "2030-01-01"}, False)
    with pytest.raises(InputError, match="hazmat has none"):
        scheduled(database, "hazmat", rail, hold_started=True)


def test_a_pin_overrules_what_would_be_held(database, rail):
    request = Request(
        problem="build", network=rail, params={"as_of": 4}, hold_started=True, pins={"link:belt": 5}
    )
    assert run.prepare(database, request).request.pins == {"link:belt": 5, "link:loop": "2030-01-01"}


def test_a_schedule_holds_started_work_and_then_rests(database, store, rail):
    run_once = scheduled(database, "build", rail, params={"as_of": 3}, hold_started=True)
    job = run_once()
    assert (job.objective, store.get_plan(job.plan).links["loop"]["start"]) == (42, 1)
    assert run_once().outcome == "skipped"
