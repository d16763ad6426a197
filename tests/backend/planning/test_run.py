from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

import pytest

import netwright
from netwright import InputError
from netwright.planning import history, run
from netwright.planning.diff import diff
from netwright.planning.request import Request
from tests.networks import SHIPMENTS, roads

SET_TOWN = "MATCH (:Node {network: $name})-[l:LINK {id: 'town'}]->() SET l += $values"


def test_a_plan_is_published_on_links_and_demands_and_stored_whole(store, stored, cypher, published):
    plan = store.plan("hazmat", stored)
    assert (plan.status, plan.objective, plan.published, plan.published_by) == ("optimal", 4, True, "python")
    assert published() == (["town"], [plan.id])
    assert cypher("MATCH (:Node {network: $name})-[d:DEMAND]->() RETURN d.hazmat_path AS path") == [
        {"path": ["ring1", "ring2"]}
    ]
    assert store.get_plan(plan.id).to_dict() == plan.to_dict()
    assert cypher(
        "MATCH (:Network {name: $name})<-[:FOR]-(p:Plan {published: true})-[:DECIDED]->(d {open: false}) "
        "RETURN p.gap AS gap, p.param_ties AS ties, d.id AS link"
    ) == [{"gap": 0, "ties": "best", "link": "town"}]


def test_a_plan_starts_from_the_published_one_and_drops_its_needless_bans(database, store, stored, record):
    earlier = record(["town", "spur"])

    def start(**options):
        return run.start_for(database, Request(problem="hazmat", network=stored, **options))

    assert start().links == start(method="heuristic").links == earlier.links
    assert start(workers=1) is start(method="path-cuts") is start(where="l.zone = 'south'") is None
    assert [id_ for id_, link in store.plan("hazmat", stored).links.items() if not link["open"]] == ["town"]


def test_an_infeasible_or_failed_run_leaves_the_published_plan(store, stored, record, published):
    good = record(["town"])
    bad = store.plan("hazmat", stored, pins={"link:town": False, "link:ring1": False})
    assert (bad.status, bad.published) == ("infeasible", False)
    assert "fuel" in bad.explanation
    with pytest.raises(KeyboardInterrupt):
        record(["spur"], fail=True)
    assert published() == (["town"], [good.id])
    assert {plan.id: plan.published for plan in store.plans(stored)} == {good.id: True, bad.id: False}
    with pytest.raises(InputError, match="no decisions to publish"):
        store.publish(bad.id)


def test_publishing_an_earlier_plan_rolls_back(store, stored, record, published):
    first, second = record(["town"]), record(["spur"])
    assert published() == (["spur"], [second.id])
    store.publish(first.id)
    assert published() == (["town"], [first.id])
    assert [plan.id for plan in store.plans(stored) if plan.published] == [first.id]
    changes = diff(store.get_plan(first.id), store.get_plan(second.id))
    assert (changes["objective_change"], sorted(changes["changed"]["links"])) == (16, ["spur", "town"])
    assert changes["demands"]["fuel"]["path"] == {"before": ["ring1", "ring2"], "after": ["town"]}


def test_an_edit_behind_our_back_makes_a_plan_stale_until_it_is_undone(store, record, cypher):
    plan = record(["town"])
    for values, stale in (
        ({"zone": "east"}, False),
        ({"risk": 9}, True),
        ({"risk": "?"}, True),
        ({"risk": 10}, False),
    ):
        cypher(SET_TOWN, values=values)
        assert store.get_plan(plan.id).stale is stale
        assert cypher("MATCH (p:Plan {id: $id}) RETURN p.stale AS stale", id=plan.id) == [{"stale": stale}]


def test_a_plan_whose_input_changed_during_the_solve_is_stored_as_stale(record, cypher, published):
    plan = record(["town"], meanwhile=lambda: cypher(SET_TOWN, values={"risk": 0}))
    assert (plan.stale, plan.published, published()) == (True, False, ([], ["none"]))


def test_a_stale_plan_is_published_only_if_it_still_holds_or_by_force(store, record, cypher, published):
    plan = record(["town"], publish=False)
    cypher(SET_TOWN, values={"pin_hazmat_open": True})
    with pytest.raises(InputError, match="does not hold on today's data"):
        store.publish(plan.id)
    assert published() == ([], ["none"])
    assert store.publish(plan.id, force=True).stale
    cypher(SET_TOWN, values={"pin_hazmat_open": None, "risk": 12})
    assert "still hold" in store.publish(plan.id).warnings[-1]


def test_a_plan_for_a_part_does_not_replace_one_of_another_scope(store, stored, record, published):
    store.import_network(
        stored, roads(demands=[*SHIPMENTS, {"source": "a", "target": "d", "volume": 1}]), replace=True
    )
    whole, part = record(), record(["town"], where="l.zone = 'south' AND a.id <> b.id // south")
    assert (set(part.links), part.published) == ({"town", "ring1", "ring2"}, False)
    assert "Left out 1 demand" in part.warnings[0]
    assert f"netwright plans publish {part.id}" in part.warnings[-1]
    assert published() == ([], [whole.id])
    assert "off the rest of the network: 1 link, 1 demand" in store.publish(part.id).warnings[-1]
    assert published() == (["town"], sorted([part.id, "none"]))
    assert record(where=part.where).published
    assert record().published


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ("l.zone = 'west'", "selects no link"),
        ("true) DETACH DELETE a WITH a, l WHERE (true", "--where"),
        ("c.id = 1", "--where"),
    ],
)
def test_a_bad_where_is_refused(store, stored, where, message):
    with pytest.raises(InputError, match=message):
        store.plan("hazmat", stored, where=where)
    assert len(store.get_network(stored).nodes) == 4


def test_a_what_if_changes_nothing_and_cannot_be_published(store, stored, record, published):
    plan = record(without=["town"], scale={"demand.volume": 1.2})
    assert (plan.objective, plan.what_if, store.get_plan(plan.id).stale) == (pytest.approx(4.8), True, False)
    assert published() == ([], ["none"])
    assert store.get_network(stored).demands.column("volume") == [2]
    with pytest.raises(InputError, match="what-if"):
        store.publish(plan.id)


def test_publishes_that_race_leave_one_whole_plan(store, stored, record, published):
    plans = {record([link], publish=False).id: link for link in ("town", "spur", "ring1", "ring2")}
    with ThreadPoolExecutor(4) as pool:
        for _ in range(5):
            list(pool.map(store.publish, plans))
            [winner] = [plan.id for plan in store.plans(stored) if plan.published]
            assert published() == ([plans[winner]], [winner])


def test_a_published_plan_is_deleted_only_with_its_decisions(database, store, stored, record, published):
    plan = record(["town"])
    with pytest.raises(InputError, match="--withdraw"):
        history.delete_plan(database, plan.id)
    history.delete_plan(database, plan.id, withdraw_it=True)
    assert (published(), store.plans(stored)) == (([], ["none"]), [])


@pytest.mark.parametrize(
    "edit",
    ["SET l = {id: 'town', length: 1, risk: 10}", "SET l.hazmat_open = true", "REMOVE l.hazmat_plan"],
)
def test_a_plan_whose_decisions_were_touched_is_missing_until_it_is_written_back(
    store, stored, record, cypher, published, edit
):
    plan = record(["town"])
    cypher(f"MATCH (:Node {{network: $name}})-[l:LINK {{id: 'town'}}]->() {edit}")
    [listed] = store.plans(stored)
    assert (listed.missing, listed.stale, "missing from the graph" in listed.warnings[-1]) == (1, False, True)
    assert cypher("MATCH (p:Plan {id: $id}) RETURN p.missing AS n", id=plan.id) == [{"n": 1}]
    store.publish(plan.id)
    assert (store.get_plan(plan.id).missing, published()) == (0, (["town"], [plan.id]))


def test_a_misspelt_pin_and_an_idle_scale_are_reported(record, cypher):
    cypher(SET_TOWN, values={"pin_hazmat_opne": True, "pin_open": True, "pin_code": 411001, "width": 3})
    misspelt, short, idle = [text for text in record(scale={"link.width": 2}).warnings if "nothing" in text]
    assert '"pin_hazmat_opne" pins nothing. Did you mean "pin_hazmat_open", on a link?' in misspelt
    assert ('"pin_open"' in short, "link.width changes nothing" in idle) == (True, True)


def test_every_type_of_property_goes_through_every_export(store, stored, cypher, tmp_path):
    values = [
        "datetime('2031-02-03T04:05:06.789[Europe/Paris]')",
        "localdatetime('2031-02-03T00:00')",
        "date('1850-01-02')",
        "time('04:05+01:00')",
        "localtime('04:05')",
        "duration('P1M2DT3H')",
        "point({longitude: 4.5, latitude: 52, height: 3})",
    ]
    cells = [*values, *(f"[{value}]" for value in values), "[]", "$raw", "1.0 / 0.0"]
    every = ", ".join(f"p{place}: {cell}" for place, cell in enumerate(cells))
    cypher(
        f"MATCH (a:Node {{network: $name, id: 'a'}})-[r]->(b) SET a += {{{every}}}, r += {{{every}}}, "
        "r.mixed = CASE r.id WHEN 'town' THEN datetime() ELSE 7 END",
        raw=b"\x00\xff",
    )

    def as_read(value):
        if isinstance(value, list):
            return list(map(as_read, value))
        return value.isoformat() if isinstance(value, datetime) else value

    network = store.get_network(stored)
    netwright.write(network, tmp_path / "out.csv")
    assert "2031-02-03T04:05:06.789000+01:00" in (tmp_path / "out.csv").read_text()
    for file in ("folder", "out.zip", "out.xlsx", "out.geojson", "out.graphml"):
        netwright.write(network, tmp_path / file)
        back = netwright.read(tmp_path / file)
        for kind in ("node", "link", "demand"):
            assert back[kind].columns == {
                name: list(map(as_read, v)) for name, v in network[kind].columns.items()
            }, file


def test_a_list_reads_no_decisions_while_the_graph_holds_them(store, stored, record, cypher, monkeypatch):
    plan = record(["town"])
    with monkeypatch.context() as patch:
        patch.delattr("netwright.graph.plans.find")
        assert store.plans(stored)[0].missing == 0
    cypher("MATCH (p:Plan {id: $id}) REMOVE p.published_digest", id=plan.id)
    assert store.plans(stored)[0].missing == 0
