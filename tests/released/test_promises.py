"""Programs written against a release, and data stored by one, keep working."""

import subprocess
import sys
from datetime import date

import pytest

from netwright import InputError, Network
from netwright.connection import Connection
from netwright.graph import jobs, schedules
from netwright.graph.database import Database
from netwright.jobs.schedules import request_at
from netwright.planning.request import Request
from netwright.planning.run import prepare
from tests.released.stored_graphs import FORMATS, load, run, schema
from tests.released.surface import released, surface
from tests.stored import run_job_here

DIE_AT = """
import os, sys, neo4j, netwright
run = neo4j.Transaction.run

def run_and_die(tx, cypher, *given, **named):
    result = run(tx, cypher, *given, **named)
    if sys.argv[1] in cypher:
        result.consume()
        os.kill(os.getpid(), 9)
    return result

neo4j.Transaction.run = run_and_die
netwright.connect()
"""


def test_no_released_name_is_gone_and_no_new_one_is_an_accident():
    now = surface()
    assert not released() - now, "Released names must keep working."
    assert not now - released(), "If these are meant to stay for good: python -m tests.released.surface"


@pytest.fixture
def released_graph(database):
    """Makes the suite's database what a release left. It ends in today's format again."""

    def work(version, *more):
        load(database, version)
        for cypher in more:
            run(database, cypher)

    yield work
    run(database, "MATCH (n) DETACH DELETE n")
    database.migrate()


@pytest.mark.parametrize("version", FORMATS)
def test_a_stored_graph_opens_whole_and_its_plans_stay_fresh(database, released_graph, version):
    def count(pattern):
        return run(database, f"MATCH {pattern} RETURN count(*)")[0]

    todays_schema = schema(database)
    released_graph(version)
    stored = [count(f"(:{label})") for label in ("Network", "Plan", "PlanSchedule", "PlanJob")]
    database.migrate()
    assert run(database, "MATCH (f:NetwrightFormat) RETURN f.version") == FORMATS[-1:], "See stored_graphs.py"
    assert schema(database) == todays_schema

    store = Connection(database)
    plans, timers, (asked, _) = store.plans(), database.read(schedules.every), database.read(jobs.select)
    assert list(map(len, (store.networks(), plans, timers, asked))) == stored
    assert [(plan.stale, plan.missing) for plan in plans] == [(False, 0)] * len(plans)
    for plan in (store.get_plan(plan.id) for plan in plans):
        case = prepare(database, Request.check(plan.request)).case
        assert case.replay(case.chosen_in(plan), plan.method).objective == pytest.approx(plan.objective)
        assert plan.what_if or store.publish(plan.id).published
    assert all(prepare(database, request_at(timer, timer.next_due)) for timer in timers)
    assert {run_job_here(database, job.id).state for job in asked if not job.ended} == {"done"}


def test_what_format_2_added_keeps_its_meaning(database, released_graph):
    released_graph(2)
    database.migrate()
    store = Connection(database)
    published = {plan.problem: store.get_plan(plan.id) for plan in store.plans() if plan.published}
    assert len(published) == 8
    assert published["hazmat"].links["town"]["closed_to"] == ["chlorine", "petrol"]
    assert [(rule["name"], rule["total"]) for rule in published["build"].summary["rules"]] == [
        ("Closures", 1)
    ]
    assert (published["build"].links["loop"]["start"], published["build"].links["spur"]["start"]) == (1, None)

    # A pin and a rule that are stored with a network, a sweep over that rule, and a call that a webhook is owed.
    assert store.get_network("town").nodes.column("pin_reach_seed") == [False, None, None]
    hazmat = prepare(database, Request(problem="hazmat", network="roads")).case
    assert [rule.name for rule in hazmat.inputs.params.rules] == ["One ban a zone"]
    [without_bans] = [job for job in database.read(jobs.select)[0] if job.sweep]
    assert run_job_here(database, without_bans.id).objective == 30
    assert database.read(jobs.with_notice_due) == [published["hazmat"].job]

    # A made-up id is never given twice: l1 has gone from the file, and a>b goes from the graph now.
    depots = store.get_network("depots")
    spur = {"source": "west", "target": "farm", "cost": 1}
    rows = [{"source": "plant", "target": "east", "cost": 1}, spur]
    assert depots.links.ids == ["l2", "l3", "l4"]
    store.import_network("depots", Network.from_rows(rows), replace=True)
    assert store.get_network("depots").links.ids == ["l2", "l5"]
    run(database, "MATCH ()-[l:FIBRE {km: 1}]->() DELETE l")
    assert store.get_network("fibre").links.ids == ["a>b#2", "a>c"]


def test_a_graph_of_format_1_opens_whole_however_often_its_migration_is_killed(
    database, released_graph, environment
):
    released_graph(1, "MATCH (n:Network {name: 'roads'}) CREATE (:Plan {id: 'theirs'})-[:FOR]->(n)")
    # Each try starts again and dies later, with a transaction open: at the labels, a drop, the ids, the version.
    for words in ("FOREACH", "DROP CONSTRAINT netwright_plan", "SET ids", "f.version = CASE"):
        killed = subprocess.run([sys.executable, "-c", DIE_AT, words], env=environment)
        assert (killed.returncode, run(database, "MATCH (f:NetwrightFormat) RETURN f.version")) == (-9, [1])
    with Database.open() as database:
        assert run(database, "MATCH (f:NetwrightFormat) RETURN f.version") == [2]
        constrained = run(database, "SHOW CONSTRAINTS YIELD labelsOrTypes RETURN labelsOrTypes[0]")
        assert all(label.startswith("Netwright") for label in constrained)
        assert run(database, "MATCH (p:Plan)-[:FOR]->(:Network {name: 'roads'}) RETURN count(p)") == [3]
        store = Connection(database)
        assert store.networks() == ["fibre", "rail", "roads"]
        roads = store.get_network("roads")
        assert (roads.links.column("risk"), roads.units, roads.params) == (
            [1, 1, 1, 10],
            {"link.length": "km"},
            {"max_closed": 3},
        )
        assert store.get_network("fibre").links.column("length") == [1, 2]
        assert [(plan.stale, plan.missing) for plan in store.plans()] == [(False, 0)] * 4

        newer, older = (store.get_plan(plan.id) for plan in store.plans("roads"))
        assert (newer.published, newer.objective, newer.demands["fuel"]["path"]) == (
            True,
            4,
            ["ring1", "ring2"],
        )
        assert store.publish(older.id).objective == 20
        assert store.get_plan(store.plans("rail")[0].id).links["new"]["ready_date"] == date(2030, 4, 1)

        [schedule] = database.read(schedules.every)
        assert request_at(schedule, schedule.next_due).time_limit == 5
        assert [job.state for job in database.read(jobs.select)[0]] == ["queued"]


def test_ids_and_defaults_of_format_1_keep_their_meaning(database, released_graph):
    released_graph(
        1,
        # The plan for fibre was made when a>c had a parallel link, which was deleted before the upgrade.
        "MATCH (p:Plan {network: 'fibre'}) SET p.fingerprint = '' "
        "CREATE (p)-[:DECIDED]->(:PlanDecision {kind: 'link', id: 'a>c#2', chosen: false})",
        "MATCH (a {host: 'a'}), (b {host: 'b'}) CREATE (a)-[:FIBRE {km: 5}]->(b), (a)-[:FIBRE {km: 6}]->(b)",
        # A job for influence was asked for on the railway, under its flat default budget.
        "MATCH (a:Node {network: 'rail'}) SET a.seed_cost = 1, a.penalty = 1 WITH a MATCH (a)-[l]->() SET l.sign = 1",
        "MATCH (j:PlanJob), (n:Network {name: 'rail'}) SET n.params = '{\"budget\": 4}' "
        "CREATE (k:PlanJob)-[:FOR]->(n) SET k = j {.*, id: 'seeds'}, k.network = 'rail', "
        "k.request = replace(replace(j.request, 'hazmat', 'influence'), 'roads', 'rail')",
    )
    first, *others = run(database, "MATCH ()-[l:FIBRE]->({host: 'b'}) RETURN l.km ORDER BY elementId(l)")
    database.migrate()
    run(database, f"MATCH ()-[l:FIBRE {{km: {first}}}]->() DELETE l")
    store = Connection(database)
    links = store.get_network("fibre").links
    assert dict(zip(links.ids, links.column("length"), strict=True)) == {
        "a>b#2": others[0],
        "a>b#3": others[1],
        "a>c": 2,
    }
    with pytest.raises(InputError, match="renumbered"):
        store.publish(store.plans("fibre")[0].id)
    asked = Request.check(database.read(lambda tx: jobs.find(tx, "seeds")).request)
    assert prepare(database, asked).case.inputs.params.budget == 4
    assert store.get_network("rail").params == {"budget": 4}


def test_the_users_own_indexes_constraints_and_twins_do_not_stop_a_first_connection(database):
    theirs = {
        "INDEX lan": "FOR (n:Network) ON (n.name)",
        "CONSTRAINT port": "FOR (n:Node) REQUIRE (n.network, n.id) IS UNIQUE",
    }
    run(database, "MATCH (n) DETACH DELETE n")
    run(database, "DROP INDEX netwright_node_id")
    run(database, "UNWIND [1, 2] AS twin CREATE (:Network {name: 'lan'}), (:Plan {id: 1})")
    for what, how in theirs.items():
        run(database, f"CREATE {what} {how}")
    try:
        database.migrate()
        assert (Connection(database).networks(), Connection(database).plans()) == ([], [])
    finally:
        for what in theirs:
            run(database, f"DROP {what}")
        run(database, "MATCH (n) DETACH DELETE n")
        database.migrate()
