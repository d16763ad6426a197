import math
from datetime import date

import pytest

from netwright import InputError, Network, NetwrightError
from netwright.graph import jobs, networks, properties, save, schedules, staging
from netwright.planning import catalogue, edits, history
from tests.networks import ROADS, SHIPMENTS, roads


def test_a_network_comes_back_as_it_went_in(store, name):
    odd = "x`}) DETACH DELETE n //"
    links = [
        {"id": "l10", "source": "01", "target": "1", "directed": True, odd: "'; --", "capacity": math.inf},
        {"id": "l2", "source": "01", "target": "1", "opened": date(2030, 1, 31), "after": ["l10", "7"]},
        {"id": "loop", "source": "1", "target": "1", "lanes": 2},
    ]
    demands = [{"source": "1", "target": "alone", "volume": 1.5}] * 2
    store.import_network(
        name,
        Network.from_rows(
            links, nodes=[{"id": "alone", "lon": 3.5}], demands=demands, params={"ties": "worst"}
        ),
    )
    back = store.get_network(name)
    assert back.links.ids == ["l2", "l10", "loop"]
    assert back.links.directed.tolist() == [False, True, False]
    assert [back.links.attributes(row) for row in range(3)] == [
        {"opened": date(2030, 1, 31), "after": ["l10", "7"]},
        {odd: "'; --", "capacity": math.inf},
        {"lanes": 2},
    ]
    assert (back.nodes.ids, back.nodes.columns) == (["1", "01", "alone"], {"lon": [None, None, 3.5]})
    assert (back.demands.ids, back.params) == (["d1", "d2"], {"ties": "worst"})


def test_an_import_that_breaks_off_leaves_nothing(database, store, cypher, stored):
    def break_off(share):
        raise KeyboardInterrupt

    for target in (f"{stored}-new", stored):
        with pytest.raises(KeyboardInterrupt):
            catalogue.import_network(database, target, roads(ROADS[:1]), replace=True, advance=break_off)
    assert f"{stored}-new" not in store.networks()
    assert cypher("MATCH (a:Node {network: $name + '-new'}) RETURN a") == []
    assert len(store.get_network(stored).links) == len(ROADS)


def test_a_large_import_is_out_of_sight_until_it_is_whole(database, store, cypher, name, monkeypatch):
    monkeypatch.setattr(staging, "LARGE", 2)
    leftovers = "MATCH (a:NetwrightStaged) WHERE a.network = $name RETURN a.id"
    cypher("CREATE (a:NetwrightStaged {network: $name})-[:LINK]->(a)")

    def look_then_break_off(share):
        assert (len(cypher(leftovers)), cypher("MATCH (a:Node {network: $name}) RETURN a")) == (4, [])
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        catalogue.import_network(database, name, roads(), advance=look_then_break_off)
    assert (cypher(leftovers), name in store.networks()) == ([], False)
    store.import_network(name, roads())
    assert (cypher(leftovers), store.plan("hazmat", name).objective) == ([], 4)


def test_a_large_import_gives_way_to_a_later_one_of_its_name(database, store, cypher, name, monkeypatch):
    monkeypatch.setattr(staging, "LARGE", 2)
    monkeypatch.setattr(save, "BATCH", 1)
    later = [roads(ROADS[:3])]

    def overtake(share):
        if share > 0.5 and later:  # The nodes are staged, and the links are next.
            store.import_network(name, later.pop())

    with pytest.raises(NetwrightError, match="Another import"):
        catalogue.import_network(database, name, roads(), advance=overtake)
    assert store.get_network(name).links.ids == ["ring1", "ring2", "town"]
    assert cypher("MATCH (a:NetwrightStaged|NetwrightStage {network: $name}) RETURN a") == []


def test_a_name_in_use_needs_replace(store, stored):
    with pytest.raises(InputError, match="--replace"):
        store.import_network(stored, roads())


@pytest.mark.parametrize("bad", ["", " x", "a/b", "..", "x" * 101, "a\nb"])
def test_a_name_must_fit_in_an_address(store, bad):
    with pytest.raises(InputError, match="cannot name a network"):
        store.import_network(bad, roads())


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"shape": [[1, 2]]}, r'Link "town": shape is \[\[1, 2\]\]'),
        ({"a\0b": 1}, "cannot name an attribute of links"),
        ({"": 1}, "cannot name an attribute of links"),
        ({"note": "half \ud83d"}, 'Link "town": note is .* not valid Unicode'),
        ({"via": ["a", "\udc00"]}, 'Link "town": via is .* not valid Unicode'),
        ({"source": "x" * 9000}, "too long for Neo4j"),
    ],
)
def test_a_value_that_neo4j_cannot_hold_is_named(store, name, values, message):
    with pytest.raises(InputError, match=message):
        store.import_network(name, roads([ROADS[0] | values], []))


def test_the_longest_id_fits_in_the_index(store, name):
    longest = "\U0001f682" * properties.LONGEST
    store.import_network(name, roads([ROADS[0] | {"source": longest}], []))
    assert longest in store.get_network(name).nodes.ids


def test_nodes_that_are_not_ours_are_not_taken_over(store, cypher, name):
    [before] = cypher("CREATE (x:Node {network: $name, id: 'a', mine: true}) RETURN x")
    with pytest.raises(InputError, match="not Netwright's"):
        store.import_network(name, roads(), replace=True)
    assert name not in store.networks()
    assert cypher("MATCH (x:Node {network: $name}) RETURN x") == [before]


def test_the_users_own_networks_and_plans_are_neither_bound_nor_read_nor_deleted(
    database, store, cypher, stored, record
):
    plan = record(["town"])
    cypher(
        "MATCH (ours:Network {name: $name}) UNWIND [1, 2] AS copy CREATE (:Network {name: $name, of: $name}) "
        "CREATE (:Plan:PlanJob:PlanSchedule {id: $id, of: $name, published: true})-[:FOR]->(ours)",
        id=plan.id,
    )
    theirs = "MATCH (x {of: $name}) RETURN x ORDER BY elementId(x)"
    before = cypher(theirs)
    assert ([item.id for item in store.plans(stored)], store.networks().count(stored)) == ([plan.id], 1)
    assert plan.id not in [
        item.id for item in (*database.read(schedules.every), *database.read(jobs.select)[0])
    ]
    record()
    history.delete_plan(database, plan.id)
    store.delete_network(stored)
    store.import_network(stored, roads())
    assert (len(before), cypher(theirs)) == (4, before)


def test_replace_keeps_plans_pins_and_decisions_by_id_and_says_they_are_stale(
    database, store, stored, published
):
    edits.set_pins(database, stored, "hazmat", {"link:ring1": True, "link:spur": True})
    plan = store.plan("hazmat", stored)
    links = [{**ROADS[0], "risk": 11}, *ROADS[1:3], {**ROADS[3], "id": "new"}]
    warnings = store.import_network(stored, roads(links), replace=True)
    assert published() == (["town"], sorted([plan.id, "none"]))
    assert store.get_network(stored).links.column("pin_hazmat_open") == [None, True, None, None]
    assert [(item.id, item.published, item.stale) for item in store.plans(stored)] == [(plan.id, True, True)]
    assert "link spur" in warnings[0]
    assert f"{plan.id} is stale" in warnings[1]


def test_the_users_own_relationships_outlive_replace_and_delete(store, stored, cypher):
    cypher("MATCH (a:Node {network: $name}) WHERE a.id IN ['a', 'd'] CREATE (:Depot {of: $name})-[:AT]->(a)")
    at = "MATCH (:Depot {of: $name})-[:AT]->(a) RETURN a.id AS id, a:Node AS ours ORDER BY id"
    store.import_network(stored, roads(ROADS[:3]), replace=True)
    assert cypher(at) == [{"id": "a", "ours": True}, {"id": "d", "ours": False}]
    plan = store.plan("hazmat", stored)
    store.delete_network(stored)
    assert cypher(at) == [{"id": "a", "ours": False}, {"id": "d", "ours": False}]
    assert (
        cypher("MATCH (x:Node {network: $name}) RETURN x UNION MATCH (x:Plan {id: $id}) RETURN x", id=plan.id)
        == []
    )
    assert cypher("MATCH (d:PlanDecision) WHERE NOT (d)<-[:DECIDED]-() RETURN d") == []


def test_imported_columns_cannot_pose_as_published_decisions(store, name, published):
    warnings = store.import_network(name, roads([{**link, "hazmat_open": False} for link in ROADS]))
    assert published() == ([], ["none"])
    assert store.get_network(name).links.column("imported_hazmat_open") == [False] * 4
    assert "hazmat_open" in warnings[0]


def test_links_that_an_operator_adds_by_hand_are_read(database, store, stored, cypher):
    cypher(
        "MATCH (a:Node {network: $name, id: 'a'}), (d:Node {network: $name, id: 'd'}) "
        "CREATE (a)-[:LINK]->(d), (a)-[:LINK]->(d), (a)-[:LINK {id: 7}]->(d)"
    )
    assert {"7", "a>d", "a>d#2"} < set(store.get_network(stored).links.ids)
    assert (
        catalogue.describe_network(database, database.read(lambda tx: networks.find(tx, stored)))["links"]
        == 7
    )
    cypher("CREATE (:Node {network: $name})")
    with pytest.raises(InputError, match='1 node without the property "id"'):
        store.get_network(stored)


def test_edits_are_checked_and_make_the_plan_stale(database, store, stored):
    store.plan("hazmat", stored)
    with pytest.raises(InputError, match='risk is "high"; it must be a number'):
        edits.set_attributes(database, stored, "link", "town", {"risk": "high"})
    with pytest.raises(InputError, match="cannot be edited"):
        edits.set_attributes(database, stored, "link", "town", {"hazmat_open": True})
    assert edits.set_attributes(database, stored, "link", "town", {"zone": None, "note": "x"}) == []
    assert "stale" in edits.set_attributes(database, stored, "link", "town", {"risk": "0.5"})[0]
    assert store.get_network(stored).links.attributes(3) == {"length": 1, "risk": 0.5, "note": "x"}


def test_demands_can_be_replaced_without_touching_the_links(database, store, stored, published):
    plan = store.plan("hazmat", stored)
    edits.revise(
        database,
        stored,
        lambda _: roads(demands=[{**SHIPMENTS[0], "volume": 5}, {"source": "d", "target": "b", "volume": 1}]),
    )
    network = store.get_network(stored)
    assert (network.demands.ids, network.demands.column("volume")) == (["d2", "fuel"], [1, 5])
    assert [network.nodes.ids[row] for row in network.demands.source] == ["d", "a"]
    assert published() == (["town"], [plan.id])
