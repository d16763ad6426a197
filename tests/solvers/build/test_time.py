"""Durations with a unit, numbers that are dates, and horizons that are too short."""

import math
from dataclasses import replace
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from netwright import InputError, Network, read
from netwright.formats import readiness
from tests.support import case_of, replay

QUARTERS = {"source": "pit", "sink": "quay", "start_date": "2031-01-01", "period": "quarter"}


def programme(*candidates):
    link = {"source": "pit", "target": "quay", "capacity": 1, "candidate": True}
    return Network.from_rows([link | {"id": f"c{n}"} | own for n, own in enumerate(candidates, 1)])


def job_and_warnings(own, **params):
    case = case_of("build", programme(own), QUARTERS | params)
    return case.instance.jobs[0], "\n".join(case.inputs.warnings)


@settings(max_examples=40, derandomize=True, database=None, deadline=None)
@given(months=st.integers(1, 400), period=st.sampled_from([("month", 1), ("quarter", 3), ("year", 12)]))
def test_months_become_whole_periods_however_they_are_written(months, period):
    years, rest = divmod(months, 12)
    spellings = [f"{months} months", f"{months}mo", f"P{months}M", f"{years} yrs {rest} mths"]
    written = [{"duration": text} for text in spellings] + [
        {"duration": months / 12, "duration_unit": "Years"}
    ]
    jobs = case_of("build", programme(*written), QUARTERS | {"period": period[0]}).instance.jobs
    assert {job.duration for job in jobs} == {math.ceil(months / period[1])}


@pytest.mark.parametrize(
    ("text", "quarters"),
    [("90 days", 1), ("14 weeks", 2), ("130 working days", 2), ("1,5 Jahre", 6), ("3 periods", 3)],
)
def test_other_units_round_up(text, quarters):
    assert job_and_warnings({"duration": text})[0].duration == quarters


def test_a_headers_unit_reaches_the_plan(tmp_path):
    (tmp_path / "a.csv").write_text("id,from,to,capacity,candidate,Duration [weeks]\nx,pit,quay,1,yes,30\n")
    plan = replay("build", read(tmp_path / "a.csv"), {"links": {"x": {"start": 1}}}, QUARTERS)
    assert plan.links["x"]["ready_date"] == date(2031, 10, 1)
    assert '"x" takes 3 for 30 weeks' in plan.warnings[0]


def test_without_a_period_the_durations_own_unit_is_one():
    ends = {"source": "pit", "sink": "quay"}
    assert case_of("build", programme({"duration": "7 weeks"}), ends).instance.jobs[0].duration == 7
    mixed = programme({"duration": "7 weeks"}, {"duration": "1 year"})
    with pytest.raises(InputError, match="length of a period is needed"):
        case_of("build", mixed, ends)
    assert all(lack["parameter"] for lack in readiness(mixed)["build"]["lack_parts"])
    with pytest.raises(InputError, match='duration_unit is "sprints"'):
        job_and_warnings({"duration": 2, "duration_unit": "sprints"})


def test_a_unit_that_changes_nothing_keeps_a_plan_fresh_and_a_stored_label_converts_nothing():
    bare = programme({"duration": 2})
    labelled = case_of("build", replace(bare, units={"link.duration": "months"}), QUARTERS)
    same = (case_of("build", network, QUARTERS) for network in (bare, programme({"duration": "6 months"})))
    assert {case.inputs.fingerprint() for case in same} == {labelled.inputs.fingerprint()}
    assert "labelled months, but count as quarters" in labelled.inputs.warnings[0]


@pytest.mark.parametrize("earliest", [2032, "2032.0", 48214, 20320101, 203201, "Q1 2032", "1 Jan 2032"])
def test_a_year_or_a_spreadsheets_number_is_a_date(earliest):
    assert job_and_warnings({"earliest": earliest}, horizon=9)[0].earliest == 5


def test_such_a_number_is_a_period_where_the_horizon_has_one_and_needs_a_calendar_otherwise():
    job, said = job_and_warnings({"earliest": 2032}, period="day", horizon=3000)
    assert (job.earliest, "as the number of a period" in said) == (2032, True)
    with pytest.raises(InputError, match="looks like the date 2032-01-01"):
        job_and_warnings({"earliest": 48214}, start_date=None)


def test_pins_and_as_of_take_years_too():
    case = case_of("build", programme({"pin_build_start": 2033}), QUARTERS | {"as_of": 2032, "horizon": 20})
    assert (case.instance.jobs[0].pin, case.instance.as_of) == (9, 5)


def test_candidates_that_cannot_be_ready_in_time_are_named_with_the_horizon_that_would_do():
    network = programme({}, {"earliest": 6, "duration": 2}, {"after": "c2"})
    [warning] = case_of("build", network, QUARTERS).inputs.warnings
    assert '"c2" in period 8, "c3" in period 9. That takes a horizon of at least 9' in warning
    assert not case_of("build", network, QUARTERS | {"horizon": 9}).inputs.warnings
