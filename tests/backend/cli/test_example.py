"""`netwright example`, and what a newcomer hears of the workbook that it gives."""

import pytest

import netwright
from netwright.cli.example import example
from netwright.formats import readiness


def test_an_example_never_overwrites_a_copy_that_may_have_been_filled_in(tmp_path):
    example("depots", tmp_path / "mine")
    links = tmp_path / "mine" / "links.csv"
    assert netwright.read(links.parent).links.ids == netwright.read("example:depots").links.ids
    links.write_text("source,target\na,b\n")
    with pytest.raises(netwright.InputError, match="exists already"):
        example("depots", links.parent)
    assert links.read_text() == "source,target\na,b\n"


def test_dates_without_a_calendar_are_a_matter_of_parameters():
    link = {"source": "a", "target": "b", "capacity": 1, "candidate": True, "earliest": "2030-01-01"}
    demand = {"source": "a", "target": "b", "volume": 1, "begins": "2031-01-01"}
    lacks = readiness(netwright.Network.from_rows([link], demands=[demand]))["build"]["lack_parts"]
    assert lacks
    assert all(lack["parameter"] and "needs a calendar" in lack["fact"] for lack in lacks)
