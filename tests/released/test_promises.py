"""Programs written against a release, and data stored by one, keep working."""

import subprocess
import sys
from datetime import date
from pathlib import Path

import pytest

from netwright import InputError
from netwright.connection import Connection
from netwright.graph import jobs, schedules
from netwright.graph.database import Database
from netwright.jobs.schedules import request_at
from netwright.planning.request import Request
from netwright.planning.run import prepare
from tests.released.surface import released, surface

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


def run(database, cypher):
    return database.write(lambda tx: tx.run(cypher).value())


@pytest.fixture
def format_1(database):
    """The suite's database as the first release left it. It ends in today's format again."""

    def load(*more):
        run(database, "MATCH (n) DETACH DELETE n")
        for kind in ("CONSTRAINT", "INDEX"):
            for name in run(
                database, f"SHOW {kind} YIELD name WHERE name STARTS WITH 'netwright_' RETURN name"
            ):
                run(database, f"DROP {kind} {name}")
        schema = Path(__file__).with_name("format-1-schema.cypher").read_text().splitlines()[1:]
        for cypher in (*schema, Path(__file__).with_name("format-1.cypher").read_text(), *more):
            run(database, cypher)

    yield load
    run(database, "MATCH (n) DETACH DELETE n")
    database.migrate()


def test_a_graph_of_format_1_opens_whole_however_often_its_migration_is_killed(
    database, format_1, environment
):
    format_1("MATCH (n:Network {name: 'roads'}) CREATE (:Plan {id: 'theirs'})-[:FOR]->(n)")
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


def test_ids_and_defaults_of_format_1_keep_their_meaning(database, format_1):
    format_1(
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
