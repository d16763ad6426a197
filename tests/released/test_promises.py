"""Programs written against a release, and data stored by one, keep working."""

from datetime import date
from pathlib import Path

from netwright.connection import Connection
from netwright.graph import jobs, schedules
from netwright.graph.database import Database
from netwright.jobs.schedules import request_at
from tests.released.surface import released, surface


def test_no_released_name_is_gone_and_no_new_one_is_an_accident():
    now = surface()
    assert not released() - now, "Released names must keep working."
    assert not now - released(), "If these are meant to stay for good: python -m tests.released.surface"


def test_a_graph_of_format_1_opens_whole(server, empty_graph):
    with Database(server.login(), server) as database:
        database.write(lambda tx: tx.run("MATCH (f:NetwrightFormat) DELETE f").consume())
        database.write(lambda tx: tx.run(Path(__file__).with_name("format-1.cypher").read_text()).consume())
        database.migrate()
        store = Connection(database)
        assert store.networks() == ["fibre", "rail", "roads"]
        roads = store.get_network("roads")
        assert (roads.links.column("risk"), roads.units, roads.params) == (
            [1, 1, 1, 10],
            {"link.length": "km"},
            {"max_closed": 3},
        )
        assert store.get_network("fibre").links.column("length") == [1, 2]
        assert [plan.stale for plan in store.plans()] == [False] * 4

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
