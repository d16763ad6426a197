"""A server of the user's own that has little memory, and later takes no writes."""

import pytest

import netwright
from netwright.connection import Connection
from netwright.graph.database import Database
from netwright.graph.layout import Attachment
from netwright.graph.server import configuration
from netwright.graph.server.process import LocalServer
from netwright.jobs import queue
from netwright.planning import catalogue, history
from netwright.planning.request import Request
from tests.networks import roads
from tests.stored import record_bans, run_job_here


@pytest.fixture
def start(tmp_path, monkeypatch):
    server = LocalServer(tmp_path / "home")

    def restart(settings):
        server.stop()
        monkeypatch.setattr(configuration, "FIXED_SETTINGS", configuration.FIXED_SETTINGS | settings)
        monkeypatch.setenv("NEO4J_URI", server.start().uri)
        monkeypatch.setenv("NEO4J_PASSWORD", server.login().password)
        return server.start().uri

    yield restart
    server.stop()


def test_a_job_too_large_fails_once_and_a_read_only_database_can_be_read(start, monkeypatch, tmp_path):
    start({"db.memory.transaction.max": "6m"})
    with Database.open() as database:
        a_job_that_runs_out_of_memory_fails_once(database)
        store = Connection(database)
        store.import_network("roads", roads())
        plan = record_bans(database, "roads", ["town"])
        store.query(
            "MATCH (:Node)-[l:LINK {id: 'town'}]->() SET l.risk = 9, l.hazmat_open = true", write=True
        )

    uri = start({"server.databases.default_to_read_only": "true"})
    for scheme in ("bolt", "neo4j"):
        monkeypatch.setenv("NEO4J_URI", uri.replace("bolt", scheme))
        with Database.open() as database:
            store = Connection(database)
            assert [(item.id, item.stale, item.missing) for item in store.plans("roads")] == [
                (plan.id, True, 1)
            ]
            assert len(queue.list_jobs(database)[0]) == 1
            netwright.write(
                history.network_of(database, plan), tmp_path / "plan.csv", plan=store.get_plan(plan.id)
            )
            assert "town,a,c" in (tmp_path / "plan.csv").read_text()
            with pytest.raises(netwright.NetwrightError, match="a user that may write"):
                store.delete_network("roads")


def a_job_that_runs_out_of_memory_fails_once(database):
    store = Connection(database)
    store.query("CREATE (:Town {id: 'a'})-[:SHIPS {volume: 1}]->(:Town {id: 'b'})", write=True)
    store.query(
        "MATCH (a:Town {id: 'a'}) UNWIND range(1, 4000) AS i "
        "CALL (a, i) { CREATE (a)-[:ROAD {length: 1, risk: 1}]->(:Town {id: i}) } IN TRANSACTIONS OF 200 ROWS",
        write=True,
    )
    store.query("MATCH (a)-[:SHIPS]->(b) CREATE (a)-[:ROAD {length: 1, risk: 1}]->(b)", write=True)
    star = Attachment(node_label="Town", link_type="ROAD", id_property="id", demand_type="SHIPS")
    catalogue.attach_network(database, "star", star, units={})
    request = Request(problem="hazmat", network="star", method="heuristic", time_limit=0.2, workers=1)
    job = run_job_here(database, queue.submit(database, request, by="test").id)
    assert (job.state, job.attempts, "ran out of memory" in job.error, store.plans()) == (
        "failed",
        1,
        True,
        [],
    )
