import pytest

from netwright import InputError
from netwright.graph.layout import Attachment
from netwright.planning import catalogue, edits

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
        return catalogue.attach_network(database, name, Attachment(**settings | changes), units={})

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
        ({"link_type": "LANE"}, 'No relationship of the type "LANE"'),
        ({"id_property": "id"}, '1 node without the property "id"'),
        ({"mapping": {"link.length": "road kn"}}, 'Did you mean "road km"'),
        ({"mapping": {"link.id": "ref"}}, 'no link has "ref"'),
    ],
)
def test_a_wrong_name_is_explained_and_nothing_is_attached(store, name, theirs, attach, changes, message):
    with pytest.raises(InputError, match=message):
        attach(**changes)
    assert name not in store.networks()
