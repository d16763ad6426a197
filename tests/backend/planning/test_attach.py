import pytest

from netwright import InputError
from netwright.graph.layout import Attachment
from netwright.planning import catalogue, edits
from tests.stored import record_bans

MAPPING = {"link.length": "road km", "link.risk": "d`anger", "demand.volume": "trucks"}


@pytest.fixture
def label(name):
    return f"Town `{name}`) DELETE a //"


@pytest.fixture
def theirs(cypher, label):
    """The user's own graph. Gives a function that dumps it."""
    node = ":`" + label.replace("`", "``") + "`"
    cypher(
        f"CREATE (a{node} {{`the name`: 'a', id: 9, at: point({{x: 1, y: 2}})}}), (b{node} {{`the name`: 'b'}}), "
        "(a)-[:`MAIN ROAD` {`road km`: 1, `d``anger`: 10, source: 'survey', since: date('2001-02-03')}]->(b), "
        "(b)-[:`MAIN ROAD` {`road km`: 2, `d``anger`: 1}]->(a), (a)-[:`MAIN ROAD` {`road km`: 0}]->(:Elsewhere), "
        "(a)-[:SHIPS {trucks: 3}]->(b)"
    )
    return lambda: cypher(f"MATCH (a{node})-[r]->(b) RETURN a, r, b ORDER BY elementId(r)")


@pytest.fixture
def attach(database, name, label):
    def work(name=name, **changes):
        settings = {
            "node_label": label,
            "link_type": "MAIN ROAD",
            "id_property": "the name",
            "demand_type": "SHIPS",
            "mapping": MAPPING,
        }
        return catalogue.attach_network(
            database, name, Attachment(**settings | changes), units={}, replace=True
        )

    return work


def test_decisions_go_onto_the_users_graph_and_leave_with_the_network(store, cypher, name, theirs, attach):
    before = theirs()
    assert attach().links.ids == ["a>b", "b>a"]
    assert theirs() == before
    plan = store.plan("hazmat", name)
    assert (plan.objective, plan.published) == (3, True)
    after = theirs()
    assert {row["r"]["road km"]: row["r"].get("hazmat_open") for row in after if "road km" in row["r"]} == {
        0: None,
        1: False,
        2: True,
    }
    assert all(
        old[key].items() <= new[key].items() for old, new in zip(before, after, strict=True) for key in old
    )
    assert cypher("MATCH (a:Node {network: $name}) RETURN a") == []
    store.delete_network(name)
    assert theirs() == before


def test_a_graph_that_can_no_longer_be_read_can_still_be_let_go(store, cypher, name, label, theirs, attach):
    before = theirs()
    attach()
    store.plan("hazmat", name)
    cypher(f"CREATE (:`{label.replace('`', '``')}`)")
    with pytest.raises(InputError, match="without the property"):
        store.get_network(name)
    store.delete_network(name)
    assert theirs() == before


def test_the_users_own_properties_are_never_overwritten(database, store, cypher, name, theirs, attach):
    attach()
    cypher(
        "MATCH (a)-[r:`MAIN ROAD` {`road km`: 2}]->() "
        "WHERE any(l IN labels(a) WHERE l CONTAINS $name) SET r.hazmat_load = 'mine'"
    )
    before = theirs()
    with pytest.raises(InputError, match='overwrite your own property "hazmat_load"'):
        store.plan("hazmat", name)
    with pytest.raises(InputError, match="never changes"):
        edits.set_attributes(database, name, "link", "a>b", {"risk": 1})
    assert theirs() == before


def test_two_networks_on_one_graph_do_not_publish_over_each_other(store, name, theirs, attach):
    attach()
    attach(f"{name}-2")
    store.plan("hazmat", name)
    before = theirs()
    with pytest.raises(InputError, match=f"published hazmat plan of the network {name},"):
        store.plan("hazmat", f"{name}-2")
    store.delete_network(f"{name}-2")
    assert theirs() == before


def test_links_can_be_one_way_and_demands_left_out(theirs, attach):
    network = attach(directed=True, demand_type=None, mapping={"link.id": "road km"})
    assert (network.links.ids, network.links.directed.tolist(), len(network.demands)) == (
        ["1", "2"],
        [True, True],
        0,
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"node_label": "Nowhere"}, 'No node has the label "Nowhere"'),
        ({"node_label": "x\\u0060) DELETE a //"}, "escape"),
        ({"link_type": ["MAIN ROAD", "LANE"]}, 'No relationship of the type "LANE"'),
        ({"id_property": "id"}, '1 node without the property "id"'),
        ({"mapping": {"link.length": "road kn"}}, 'Did you mean "road km"'),
        ({"mapping": {"link.id": "ref"}}, 'no link has "ref"'),
    ],
)
def test_a_wrong_name_is_explained_and_nothing_is_attached(store, name, theirs, attach, changes, message):
    with pytest.raises(InputError, match=message):
        attach(**changes)
    assert name not in store.networks()


@pytest.fixture
def edit(cypher, label):
    """Cypher in which `Town` stands for the user's label."""
    return lambda text: cypher(text.replace("Town", "`" + label.replace("`", "``") + "`"))


def test_what_ends_at_another_label_is_counted_and_can_be_taken_in(name, label, theirs, attach, edit):
    port = f"Port {name}"
    edit(
        "MATCH (a:Town)-[r]->(:Elsewhere) DELETE r "
        f"CREATE (p:`{port}` {{`the name`: 'p'}})-[:SHIPS {{trucks: 1}}]->(a), (p)-[:FERRY]->(a), "
        "(a)-[:`MAIN ROAD`]->(p)"
    )
    assert f"Ignored 1 link and 1 demand with an end outside the network, at: {port}." in attach().warnings[0]
    network = attach(node_label=[label, port], link_type=["MAIN ROAD", "FERRY"])
    assert (network.links.ids, network.demands.ids, network.warnings) == (
        ["a>b", "a>p", "b>a", "p>a"],
        ["a>b", "p>a"],
        (),
    )


@pytest.mark.parametrize(
    "change",
    [
        "MATCH (:Town)-[r {`road km`: 1}]->() DELETE r",
        "MATCH (a:Town)-[r:`MAIN ROAD`]->(b:Town) WITH a, b, r, properties(r) AS old ORDER BY old.`road km` DESC "
        "DELETE r WITH a, b, old WHERE old.`road km` > 1 "
        "CREATE (a)-[:`MAIN ROAD` {`road km`: old.`road km`, `d``anger`: old.`d``anger`}]->(b)",
    ],
    ids=["deleted", "created again"],
)
def test_parallel_links_keep_their_names_when_one_goes(database, store, name, theirs, attach, edit, change):
    edit(
        "MATCH (a:Town)-[:SHIPS]->(b) UNWIND [3, 4] AS km "
        "CREATE (a)-[:`MAIN ROAD` {`road km`: km, `d``anger`: km}]->(b)"
    )

    def names():
        links = store.get_network(name).links
        return dict(zip(links.column("length"), links.ids, strict=True))

    attach()
    before = names()
    plan = record_bans(database, name, [before[3]])
    edit(change)
    edit("MATCH (a:Town)-[:SHIPS]->(b) CREATE (a)-[:`MAIN ROAD` {`road km`: 9, `d``anger`: 9}]->(b)")
    assert names() == {2: "b>a", 3: before[3], 4: before[4], 9: "a>b#4"}
    store.publish(plan.id)
    assert edit("MATCH (:Town)-[r]->() WHERE NOT r.hazmat_open RETURN r.`road km` AS km") == [{"km": 3}]


def test_a_node_that_leaves_loses_our_decisions_at_the_next_publish(database, name, theirs, attach, edit):
    edit(
        "MATCH (a:Town {`the name`: 'a'}) "
        "CREATE (a)-[:`MAIN ROAD` {`road km`: 7, `d``anger`: 1}]->(:Town {`the name`: 'c'})"
    )
    attach()
    record_bans(database, name)
    edit("MATCH (c:Town {`the name`: 'c'}) REMOVE c:Town")
    record_bans(database, name)
    assert edit("MATCH (:Town)-[r {`road km`: 7}]->() RETURN r") == [{"r": {"road km": 7, "d`anger": 1}}]


def test_both_names_of_a_mapped_attribute_work(database, name, theirs, attach, edit):
    attach()
    for key in ("demand.trucks", "demand.volume"):
        assert record_bans(database, name, scale={key: 2}).objective == 60
    for where in (
        "l.risk < 5",
        "l.`d``anger` < 5",
        "l.id = 'b>a'",
        "l.length = 2 AND l.zone IS NULL",
        "l.toll < 5",
    ):
        plan = record_bans(database, name, where=where, mapping={"link.toll": "risk"})
        assert list(plan.links) == ["b>a"], where
    assert list(record_bans(database, name, where="a.`the name` = 'b' OR a.id = 1").links) == ["b>a"]
    edit("MATCH (:Town)-[r {`road km`: 1}]->() REMOVE r.`d``anger`")
    assert record_bans(database, name, defaults={"link.d`anger": 7}).objective == 21
