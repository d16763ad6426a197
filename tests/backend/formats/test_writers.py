import csv
import json
import math
import zipfile
from dataclasses import replace
from datetime import date

import networkx
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from icalendar import Calendar
from python_calamine import CalamineWorkbook

from netwright import InputError, Network, Plan, read, write
from netwright_solvers.core.plan import Status

TARGETS = ["folder", "net.zip", "net.graphml", "net.geojson", "net.xlsx"]
TRICKY = [
    "=1+1",
    "'=x",
    "-5",
    "+",
    "@a",
    "'",
    "01",
    "1",
    "1,5",
    "NA",
    "true",
    " a",
    "a\r\nb",
    "",
    "#",
    'é;"',
    "_x0041_",
    "o\u0308",
    "id",
]
TEXT = st.sampled_from(TRICKY) | st.text(st.characters(codec="utf-8"), max_size=5)
SCALARS = [TEXT, st.integers(-(2**63), 2**63 - 1), st.floats(allow_nan=False), st.booleans(), st.dates()]
KINDS_OF_COLUMN = [*SCALARS, *(st.lists(kind, max_size=2) for kind in SCALARS), TEXT | st.integers(0, 9)]
NAMES = ["Remark", "from", "label", "distance", "a b (km)", "=sum", "2030", "Größe"]


@st.composite
def networks(draw):
    ids = st.lists(TEXT.filter(bool), min_size=1, max_size=4, unique=True)
    nodes = draw(ids)

    def rows(row_ids, **fixed):
        kinds = draw(st.dictionaries(st.sampled_from(NAMES), st.sampled_from(KINDS_OF_COLUMN), max_size=3))
        kinds = {name: st.none() | kind for name, kind in kinds.items()} | fixed
        return [{"id": id_, **draw(st.fixed_dictionaries(kinds))} for id_ in row_ids]

    ends = {"source": st.sampled_from(nodes), "target": st.sampled_from(nodes)}
    network = Network.from_rows(
        rows(
            draw(ids), **ends, directed=st.booleans(), capacity=st.sampled_from([0.1 + 0.2, 1.234, math.inf])
        ),
        nodes=rows(nodes),
        demands=rows(draw(ids | st.just([])), **ends, matrix=TEXT),
        params=draw(st.sampled_from([{}, {"source": ["01"], "build": {"crews": 2}, "note": "a_x0041_ <&>"}])),
    )
    return replace(network, units=draw(st.sampled_from([{}, {"link.capacity": "m³/s"}])))


@pytest.mark.parametrize("target", TARGETS)
def test_export_then_import_gives_the_same_network(tmp_path, content, target):
    @settings(
        max_examples=10 if "xlsx" in target else 25,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    @given(networks())
    def check(network):
        write(network, tmp_path / target)
        assert content(read(tmp_path / target)) == content(network)

    check()


@pytest.mark.parametrize("target", TARGETS)
def test_every_tricky_text_comes_back(tmp_path, content, target):
    links = [{"source": "a", "target": "b", **{f"c{place}": text for place, text in enumerate(TRICKY)}}]
    write(Network.from_rows(links), tmp_path / target)
    assert content(read(tmp_path / target)) == content(Network.from_rows(links))


@pytest.fixture
def network():
    return Network.from_rows(
        [
            {"id": "l1", "source": "a", "target": "b", "open": "1990", "note": "=cmd()", "directed": True},
            {"id": "l2", "source": "b", "target": "c", "geometry": "LINESTRING (2 51, 2.5 52, 3 53)"},
        ],
        nodes=[{"id": "a", "lon": 1, "lat": 50}, {"id": "b", "lon": 2, "lat": 51}, {"id": "c"}],
    )


def plan_for(problem, **parts):
    return Plan(problem=problem, method="auto", status=Status.OPTIMAL, objective=3.0, bound=3.0, **parts)


HAZMAT = plan_for("hazmat", links={"l1": {"open": False}}, summary={"headline": "=Close l1", "risk": 3.0})


def table(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


@pytest.mark.parametrize("target", TARGETS)
def test_decisions_go_beside_the_attributes(tmp_path, network, target):
    write(network, tmp_path / target, plan=HAZMAT)
    back = read(tmp_path / target)
    assert (back.links.columns["hazmat_open"], back.links.columns["open"]) == ([False, None], ["1990", None])
    assert back.warnings == ()


def test_one_table_has_the_decisions_under_plain_names(tmp_path, network):
    write(network, tmp_path / "plan.csv", plan=HAZMAT)
    first = table(tmp_path / "plan.csv")[0]
    assert (first["open"], first["open_original"], first["note"]) == ("false", "1990", "'=cmd()")
    write(network, tmp_path / "plan.csv", plan=plan_for("influence", nodes={"b": {"seed": True}}))
    assert [(row["id"], row["seed"]) for row in table(tmp_path / "plan.csv")] == [
        ("a", ""),
        ("b", "true"),
        ("c", ""),
    ]


def test_a_workbook_has_a_summary_and_no_formula(tmp_path, network):
    write(network, tmp_path / "plan.xlsx", plan=HAZMAT)
    with CalamineWorkbook.from_path(tmp_path / "plan.xlsx") as book:
        summary = dict(book.get_sheet_by_name("summary").to_python())
    assert (summary["Answer"], summary["Status"], summary["Risk with this plan"]) == (
        "=Close l1",
        "optimal",
        3,
    )
    with zipfile.ZipFile(tmp_path / "plan.xlsx") as archive:
        assert not any(b"<f>" in archive.read(name) for name in archive.namelist())


def test_other_programs_read_the_graph_and_the_map(tmp_path, network):
    write(network, tmp_path / "net.graphml")
    assert networkx.read_graphml(tmp_path / "net.graphml").edges["b", "c"]["directed"] is False
    write(network, tmp_path / "net.geojson")
    shapes = [
        feature["geometry"] for feature in json.loads((tmp_path / "net.geojson").read_text())["features"]
    ]
    assert [shape and shape["coordinates"] for shape in shapes] == [
        [[1, 50], [2, 51]],
        [[2, 51], [2.5, 52], [3, 53]],
        [1, 50],
        [2, 51],
        None,
    ]


def test_an_exported_folder_may_be_edited_in_a_spreadsheet(tmp_path):
    write(Network.from_rows([{"source": "a", "target": "b", "length": 2, "lanes": 1}]), tmp_path / "net")
    (tmp_path / "net/links.csv").write_text("id;source;target;length;lanes;Toll\nl1;a;b;1.200,5;many;0,5\n")
    assert read(tmp_path / "net").links.attributes(0) == {"length": 1200.5, "lanes": "many", "toll": 0.5}


def test_an_export_replaces_only_an_earlier_export(save, network):
    mine = save("keep me", "net/notes.txt")
    write(replace(network, params={"horizon": 3}), mine.parent)
    write(network, mine.parent)
    assert sorted(path.name for path in mine.parent.iterdir()) == [
        "links.csv",
        "nodes.csv",
        "notes.txt",
        "types.json",
    ]
    theirs = save("from,to\nx,y\n", "input/links.csv")
    with pytest.raises(InputError, match="did not write"):
        write(network, theirs.parent)
    assert (mine.read_text(), theirs.read_text()) == ("keep me", "from,to\nx,y\n")


def test_a_write_that_fails_leaves_the_old_file(save, tmp_path):
    old = save("old", "net.xlsx")
    with pytest.raises(InputError, match="longer than"):
        write(Network.from_rows([{"source": "a", "target": "b", "note": "x" * 40_000}]), old)
    assert (list(tmp_path.iterdir()), old.read_text()) == ([old], "old")


def test_an_unknown_suffix_is_refused(tmp_path, network):
    with pytest.raises(InputError, match=r'writes no "\.shp" files'):
        write(network, tmp_path / "net.shp")


def test_a_build_keeps_its_calendar_entry_when_it_moves(tmp_path, network):
    def event(start, ready):
        build = {
            "name": "Bridge, north",
            "links": ["l1"],
            "crew": 1,
            "start_date": start,
            "ready_date": ready,
        }
        write(network, tmp_path / "plan.ics", plan=plan_for("build", summary={"builds": [build]}))
        [found] = Calendar.from_ical((tmp_path / "plan.ics").read_bytes()).walk("VEVENT")
        return found

    first, moved = event("2030-01-01", "2030-04-01"), event("2031-01-01", "2031-04-01")
    assert (first["summary"], first["dtstart"].dt, first["dtend"].dt) == (
        "Build Bridge, north",
        date(2030, 1, 1),
        date(2030, 4, 1),
    )
    assert (first["uid"], first["sequence"] < moved["sequence"] < 2**31) == (moved["uid"], True)
    with pytest.raises(InputError, match="start_date"):
        event(None, None)
    with pytest.raises(InputError, match="no builds"):
        write(network, tmp_path / "plan.ics", plan=HAZMAT)
