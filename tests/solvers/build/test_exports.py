import csv
from dataclasses import replace
from xml.etree import ElementTree

import pytest

import netwright
from netwright import InputError, Network
from tests.support import replay

LINKS = [
    {"id": "track", "candidate": False},
    {"id": "a1", "project": "=Loop <&\x01", "duration": 2, "cost": 12.5, "closes": "track"},
    {"id": "a2", "project": "=Loop <&\x01"},
    {"id": "berth", "after": "a2"},
    {"id": "spare", "cost": 7},
]
NETWORK = Network.from_rows(
    [{"source": "s", "target": "t", "capacity": 1, "candidate": True} | link for link in LINKS],
    params={"source": "s", "sink": "t", "start_date": "2027-01-01", "period": "month"},
)


def planned(**params):
    return replay(
        "build", NETWORK, {"links": {"a1": {"start": 1}, "a2": {"start": 1}, "berth": {"start": 4}}}, params
    )


def test_a_folder_and_a_workbook_have_a_row_for_each_project_and_read_back_quietly(tmp_path):
    for name in ("folder", "plan.xlsx"):
        netwright.write(NETWORK, tmp_path / name, plan=planned())
        assert netwright.read(tmp_path / name).warnings == ()
    netwright.write(NETWORK, tmp_path / "projects.csv", format="projects", plan=planned())
    text = (tmp_path / "projects.csv").read_text()
    assert text == (tmp_path / "folder/plan-projects.csv").read_text()
    loop, berth, spare = csv.DictReader(text.splitlines())
    assert (loop["project"][:2], loop["links"], loop["closes"]) == ("'=", "a1; a2", "track")
    assert (berth["start_date"], berth["ready_date"], float(berth["worth"])) == (
        "2027-04-01",
        "2027-05-01",
        2,
    )
    assert (spare["built"], spare["start"], float(spare["cost"])) == ("false", "", 7)


@pytest.mark.parametrize("released", [False, True])
def test_microsoft_project_xml_has_the_dates_and_precedences(tmp_path, released):
    plan = planned()
    if released:
        builds = [
            {key: value for key, value in build.items() if key != "after"} for build in plan.summary["builds"]
        ]
        plan = replace(plan, summary=plan.summary | {"builds": builds})
    netwright.write(NETWORK, tmp_path / "plan.xml", plan=plan)
    space = {"": "http://schemas.microsoft.com/project"}
    fields = ("UID", "Name", "Start", "Finish", "Duration", "FixedCost", "PredecessorLink/PredecessorUID")
    tasks = ElementTree.parse(tmp_path / "plan.xml").findall("Tasks/Task", space)
    assert [[task.findtext(field, None, space) for field in fields] for task in tasks] == [
        ["1", "=Loop <&\ufffd", "2027-01-01T08:00:00", "2027-02-28T16:00:00", "PT472H0M0S", "1250.00", None],
        ["2", "berth", "2027-04-01T08:00:00", "2027-04-30T16:00:00", "PT240H0M0S", "0.00", "1"],
    ]


def test_what_is_missing_for_an_export_is_named(tmp_path):
    with pytest.raises(InputError, match="has no calendar"):
        netwright.write(NETWORK, tmp_path / "plan.xml", plan=planned(start_date=None))
    with pytest.raises(InputError, match="no projects"):
        netwright.write(NETWORK, tmp_path / "plan.xml")
