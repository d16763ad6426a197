from datetime import date

import pytest
import xlsxwriter

from netwright import read
from netwright.formats import read_into
from netwright_solvers.core.network import columns_of


@pytest.fixture
def workbook(tmp_path):
    def make(finish=None, **pages):
        with xlsxwriter.Workbook(tmp_path / "book.xlsx", {"default_date_format": "yyyy-mm-dd"}) as book:
            for name, rows in pages.items():
                page = book.add_worksheet(name)
                for place, row in enumerate(rows):
                    page.write_row(place, 0, row)
            if finish:
                finish(page)
        return tmp_path / "book.xlsx"

    return make


def test_a_numeric_cell_is_an_id_without_its_point(workbook):
    rows = [
        ["Roads"],
        [],
        ["From", "To", "Length", "Opened"],
        [None, None, "km"],
        [7, "07", 2.5, date(2030, 1, 2)],
    ]
    network = read(workbook(Sheet1=rows))
    assert network.nodes.ids == ["7", "07"]
    assert network.links.attributes(0) == {"length": 2.5, "opened": date(2030, 1, 2)}
    assert network.units == {"link.length": "km"}


def test_worksheets_are_found_by_their_names(workbook):
    path = workbook(
        About=[["Read me"]],
        Roads=[["from", "to", None, None], [1, 2, None, "checked in May"]],
        Nodes=[["id", "name"], [1, "One"], [2, "Two"]],
        Demands=[[None, 1, 2], [1, 0, 5], [2, 6, 0]],
    )
    network = read(path)
    assert (network.links.columns, network.nodes.columns) == ({}, {"name": ["One", "Two"]})
    assert columns_of(network, "demand")["volume"] == [5, 6]
    assert "did not read the worksheets About" in network.warnings[0]
    assert "checked in May" in network.warnings[1]


def test_links_in_two_worksheets_need_a_choice(workbook, faults):
    path = workbook(North=[["from", "to"], ["a", "b"]], South=[["from", "to", "length"], ["c", "d", "far"]])
    assert "North, South. If one of them holds demands" in faults(path)
    assert 'book.xlsx [South] line 2: length is "far"' in faults(path, sheet="south")


@pytest.mark.parametrize("demands", ["Contracts", "Shipments", "Traffic"])
def test_track_projects_and_contracts_make_one_network(workbook, demands):
    contracts = [
        ["From", "To", "Volume", "Start date", "End date"],
        ["a", "b", 7, date(2030, 1, 1), "Q2 2031"],
    ]
    path = workbook(
        Projects=[["Project", "From", "To", "Added capacity"], ["Loop", "a", "b", 3]],
        Track=[["From", "To", "Capacity"], ["a", "b", 5]],
        **{demands: contracts},
    )
    for network in (read(path), read(path, sheet=demands), read_into(read(path), demands=path, replace=True)):
        assert (network.links.column("capacity"), network.links.column("candidate")) == ([5, 3], [None, True])
        [contract] = zip(*map(network.demands.column, ("volume", "begins", "ends")), strict=True)
        assert list(map(str, contract)) == ["7", "2030-01-01", "2031-06-30"]
    assert read(path, sheet="Track").links.columns == {"capacity": [5]}


def test_projects_alone_are_links_as_they_stand_and_contracts_to_build_are_no_demands(workbook):
    rows = [["From", "To", "Capacity", "Amount"], ["a", "b", 3, 40]]
    for name in ("Projects", "Contracts"):
        network = read(workbook(About=[["Read me"]], **{name: rows}))
        assert (list(network.links.columns), len(network.demands)) == (["capacity", "amount"], 0)


def test_a_worksheet_of_distances_gives_the_links(workbook):
    path = workbook(
        Towns=[["name", "lon", "lat"], ["Ash", 1.5, 2], ["Elm", 3, 4]],
        Flows=[[None, "Ash", "Elm"], ["Ash", 0, 5], ["Elm", 6, 0]],
        Miles=[[None, "Ash", "Elm"], ["Ash", 0, 9], ["Elm", 9, 0]],
    )
    for network in (read(path), read(path, sheet="miles")):
        assert (network.links.columns, network.units) == ({"length": [9]}, {"link.length": "miles"})
        assert (network.demands.columns["volume"], network.nodes.columns["lon"]) == ([5, 6], [1.5, 3])


def test_an_accent_is_the_same_however_it_is_stored(workbook):
    assert read(workbook(S=[["from", "to"], ["Besançon", "Besanc\u0327on"]])).nodes.ids == ["Besançon"]


def test_an_error_cell_is_not_passed_over_in_silence(workbook):
    path = workbook(
        lambda page: page.write_formula("C2", "=1/0", None, "#DIV/0!"),
        S=[["from", "to", "length"], ["a", "b"]],
    )
    assert "read as empty: C2" in read(path).warnings[0]


def test_a_cell_in_the_far_corner_does_not_exhaust_memory(workbook, faults):
    path = workbook(lambda page: page.write("XFD1048576", "x"), S=[["from", "to"], ["a", "b"]])
    assert "stray cell" in faults(path)


def test_a_damaged_workbook_is_our_own_error(save, faults):
    assert "cannot be opened as a workbook" in faults(save(b"\xd0\xcf\x11\xe0" + bytes(600)))
