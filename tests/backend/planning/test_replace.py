"""What a new import of a stored network keeps."""

import dataclasses

import geopandas
import pandas
import pytest
from shapely import LineString

import netwright
from netwright import InputError, Network
from netwright.planning import edits
from tests.networks import ROADS, roads
from tests.stored import record_bans

NAMELESS = [{key: value for key, value in link.items() if key != "id"} for link in ROADS]
TOWN, RING1, RING2, SPUR = NAMELESS
TRIPS = [{"source": "a", "target": "c", "volume": 2}, {"source": "a", "target": "d", "volume": 1}]


@pytest.fixture
def replace(store, name):
    return lambda links, **more: " ".join(store.import_network(name, roads(links, **more), replace=True))


@pytest.fixture
def links(cypher):
    """By id, its ends and the values of some properties."""

    def look(*names):
        rows = cypher("MATCH (a:Node {network: $name})-[l:LINK]->(b) RETURN l, a.id + b.id AS ends")
        return {row["l"]["id"]: (row["ends"], *map(row["l"].get, names)) for row in rows}

    return look


def test_rows_in_another_order_keep_their_ids_pins_and_fresh_plans(database, store, name, replace, links):
    replace(NAMELESS, demands=TRIPS)
    edits.set_pins(database, name, "hazmat", {"link:l1": False})
    record_bans(database, name, ["l1"])
    assert replace([SPUR, TOWN, RING2, RING1], demands=TRIPS[::-1]) == ""
    assert links("pin_hazmat_open", "hazmat_open") == {
        "l1": ("ac", False, False),
        "l2": ("ab", None, True),
        "l3": ("bc", None, True),
        "l4": ("cd", None, True),
    }
    assert [(plan.stale, plan.missing) for plan in store.plans(name)] == [(False, 0)]


def test_an_id_follows_a_row_that_is_edited_turned_round_or_made_one_way(database, name, replace, links):
    replace(NAMELESS)
    edits.set_pins(database, name, "hazmat", {"link:l1": False})
    said = replace(
        [SPUR | {"directed": True}, RING2, RING1 | {"source": "b", "target": "a"}, TOWN | {"risk": 3}]
    )
    assert links() == {"l1": ("ac",), "l2": ("ba",), "l3": ("bc",), "l4": ("cd",)}
    assert "matched by their ends alone: l1 (a – c)." in said


def test_an_id_is_never_given_to_another_row_and_comes_back_with_its_own(
    database, store, name, replace, links
):
    replace(NAMELESS)
    edits.set_pins(database, name, "hazmat", {"link:l4": False})
    plan = record_bans(database, name, ["l4"])
    said = replace(NAMELESS[:3])
    assert ("gone: l4 (c – d)" in said, "no longer has: link l4" in said) == (True, True)
    replace([*NAMELESS[:3], SPUR | {"source": "b"}])
    assert "acts on link l4, which the network no longer has" in store.publish(plan.id).warnings[-1]
    assert links("hazmat_open")["l5"] == ("bd", None)
    replace(NAMELESS[::-1])
    assert links()["l4"] == ("cd",)


def test_parallel_links_go_by_content_and_those_in_doubt_are_reported(database, name, replace, links):
    def parallel(*rows):
        return [{"source": "a", "target": "c", "length": length, "risk": risk} for length, risk in rows]

    replace(parallel((1, 1), (2, 2), (3, 3)))
    edits.set_pins(database, name, "hazmat", {"link:l2": True, "link:l3": False})
    said = replace(parallel((8, 8), (2, 9), (1, 1)))
    assert links("length", "pin_hazmat_open") == {
        "l1": ("ac", 1, None),
        "l2": ("ac", 2, True),
        "l4": ("ac", 8, None),
    }
    assert ("by likeness: l2" in said, "no longer has: link l3" in said) == (True, True)


def test_what_a_source_says_of_its_own_rows_follows_them(store, name, replace):
    replace(NAMELESS)
    rules = [{"count": "link.closed", "where": {"id": "l1"}, "at_most": 0}]
    replace([SPUR, TOWN | {"after": "l1; l3"}, RING1, RING2], params={"rules": rules})
    network = store.get_network(name)
    assert (network.links.column("after")[0], network.params["rules"][0]["where"]) == (
        ["l4", "l2"],
        {"id": ["l4"]},
    )


def test_a_given_id_holds_and_is_reported_if_it_joins_other_nodes(replace, links):
    replace(NAMELESS)
    said = replace([{"id": f"l{number}"} | link for number, link in enumerate([RING1, TOWN, RING2, SPUR], 1)])
    assert (links()["l1"], "other nodes than before" in said, "l1 (a – c), l2 (a – b)." in said) == (
        ("ab",),
        True,
        True,
    )


def test_defaults_stay_unless_the_source_gives_them(database, store, name, replace):
    replace(ROADS, params={"max_closed": 1, "hazmat": {"ties": "best"}})
    edits.revise(database, name, params={"build.budget": 2, "hazmat.equal_lengths": True})
    said = replace(ROADS, params={"hazmat": {"ties": "worst"}})
    assert store.get_network(name).params == {
        "max_closed": 1,
        "hazmat": {"ties": "worst", "equal_lengths": True},
        "build": {"budget": 2},
    }
    assert ("build.budget=2" in said, "hazmat.ties from best to worst" in said) == (True, True)
    with pytest.raises(InputError, match='build has no parameter "budgt"'):
        edits.revise(database, name, params={"build.budgt": 2})


def test_an_empty_cell_in_a_pin_column_lifts_the_pin(database, store, name, links, tmp_path):
    (tmp_path / "links.csv").write_text("id,source,target,pin_hazmat_open\nx,a,b,\ny,b,c,\n")
    store.import_network(name, netwright.read(tmp_path / "links.csv"))
    edits.set_pins(database, name, "hazmat", {"link:x": False})
    edits.set_pins(database, name, "tree", {"link:x": True})
    [said] = store.import_network(name, netwright.read(tmp_path / "links.csv"), replace=True)
    assert links("pin_hazmat_open", "pin_tree_chosen")["x"] == ("ab", None, True)
    assert ("lifted" in said, said.endswith("link x.")) == (True, True)


def test_losing_the_demands_is_said(store, stored):
    assert (
        "had 1 demand, and now has none"
        in store.import_network(stored, Network.from_rows(ROADS), replace=True)[0]
    )


def streets(*lines, crs="EPSG:4326", **columns):
    """An invented map, in hundredths of a degree."""
    shapes = [LineString([(9 + x / 100, 50 + y / 100) for x, y in line]) for line in lines]
    return geopandas.GeoDataFrame(columns, geometry=shapes, crs="EPSG:4326").to_crs(crs)


WEST, EAST, NORTH, SOUTH = [(0, 0), (1, 0)], [(1, 0), (2, 0)], [(1, 0), (1, 1)], [(1, -1), (1, 0)]


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:25832"])
def test_the_nodes_of_a_map_keep_their_ids_by_place(database, store, name, links, crs):
    def load(*lines, params=None, **options):
        network = netwright.read(streets(*lines, crs=crs), **options)
        return " ".join(
            store.import_network(name, dataclasses.replace(network, params=params or {}), replace=True)
        )

    store.import_network(name, netwright.read(streets(WEST, EAST, NORTH)))
    edits.set_pins(database, name, "hazmat", {"link:l1": False})
    assert load(NORTH, EAST, WEST[::-1], params={"source": "n1"}) == ""
    assert links("pin_hazmat_open") == {"l1": ("n2n1", False), "l2": ("n2n3", None), "l3": ("n2n4", None)}
    assert store.get_network(name).params == {"source": "n2"}
    assert "stored nodes, so they are gone: n4." in load(SOUTH, WEST, EAST)
    assert links()["l4"] == ("n5n2",)
    said = load(NORTH, WEST, demands=pandas.DataFrame({"from": ["n1"], "to": ["n2"], "volume": [1]}))
    assert links() == {"l1": ("n1n2",), "l3": ("n2n4",)}
    assert "n1 is the stored n2, n2 is the stored n4" in said


def test_the_pieces_of_a_line_keep_their_ids_when_it_is_redrawn(store, name, links):
    def load(main, *others):
        frame = streets(main, *others, id=["A", "B", "C"][: 1 + len(others)])
        store.import_network(name, netwright.read(frame, split=True), replace=True)
        return {id_: ends for id_, (ends,) in links().items() if id_[0] == "A"}

    main = [(0, 0), (1, 0), (1.5, 0), (2, 0)]
    assert load(main, NORTH) == {"A.1": "n1n2", "A.2": "n2n3"}
    assert load(main[::-1], NORTH) == {"A.1": "n2n1", "A.2": "n3n2"}
    assert load(main, NORTH, [(1.5, 0), (2, 1)]) == {"A.1": "n1n2", "A.4": "n2n7", "A.3": "n7n3"}
