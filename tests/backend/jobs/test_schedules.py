import json
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from netwright import InputError
from netwright.graph import jobs, schedules
from netwright.jobs import cluster
from netwright.jobs.dispatcher import Dispatcher
from netwright.jobs.schedules import ScheduleRequest, add_schedule, fire, set_paused
from netwright.jobs.webhooks import check_webhook, deliver_due
from netwright.planning import edits
from tests.networks import SHIPMENTS, roads
from tests.service import eventually

pytestmark = [
    pytest.mark.usefixtures("empty_graph"),
    pytest.mark.filterwarnings("ignore::ResourceWarning"),  # Dask leaves sockets to the collector.
]


@pytest.fixture(scope="module")
def dispatcher(database):
    with Dispatcher(database) as dispatcher:
        yield dispatcher


@pytest.fixture
def add(database, stored):
    """The cron expression is years away, so that only the test fires it, by saying what time it is."""

    def work(local=None, **options):
        request = {"id": stored, "problem": "hazmat", "network": stored, "cron": "0 14 29 2 *", **options}
        return add_schedule(database, ScheduleRequest(**request), **local or {})

    return work


@pytest.fixture
def run(database, dispatcher, name):
    def work():
        job = fire(database, name, database.read(lambda tx: schedules.find(tx, name)).next_due)
        dispatcher.wake()
        return eventually(lambda: (found := database.read(lambda tx: jobs.find(tx, job.id))).ended and found)

    return work


@pytest.fixture
def edit(database, name):
    return lambda link, **values: edits.set_attributes(database, name, "link", link, values)


@pytest.fixture
def hook():
    """A webhook on loopback that refuses its first call."""
    received = []

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            received.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(500 if len(received) == 1 else 204)
            self.end_headers()

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/hook", received
        server.shutdown()


def test_a_run_changes_the_plan_only_when_that_is_worth_it(store, stored, add, run, edit, published):
    add(min_improvement=0.2, keep=2)
    by_hand = store.plan("hazmat", stored, publish=False)
    first = run()
    assert (first.outcome, first.changed["links"], run().outcome) == ("published", ["town"], "skipped")

    edit("town", risk=3.6)
    edit("ring1", risk=3)  # The ring now risks 8 and the town 7.2: 10% better is not enough.
    kept = run()
    plan = store.get_plan(kept.plan)
    assert (kept.outcome, published()) == ("kept", (["town"], [plan.id]))
    assert (plan.objective, plan.bound, plan.status, plan.stale) == (8, pytest.approx(7.2), "feasible", False)
    assert plan.published_by == f"schedule {stored}"
    assert "10.00% better" in kept.reason
    assert run().outcome == "skipped"

    edit("town", risk=1)
    better = run()
    assert (better.outcome, better.changed["links"], published()) == (
        "published",
        ["town"],
        ([], [better.plan]),
    )

    edit("spur", pin_hazmat_open=False)
    forced = run()
    assert (forced.outcome, published()[0]) == ("published", ["spur"])
    assert "no longer holds" in forced.reason
    left = store.plans(stored)
    assert [plan.id for plan in left if not plan.schedule] == [by_hand.id]
    assert sum(not plan.published for plan in left if plan.schedule) == 2


def test_a_schedule_can_propose_for_the_matrix_of_its_hour(store, stored, add, run, published):
    demands = [{**SHIPMENTS[0], "id": hour, "matrix": hour, "volume": int(hour)} for hour in ("13", "14")]
    store.import_network(stored, roads(demands=demands), replace=True)
    add(publish=False, matrix_by_time="%H", timezone="Asia/Tokyo")
    job = run()
    assert (job.outcome, job.objective, job.fired_for.hour, published()) == ("stored", 28, 5, ([], ["none"]))
    assert run().outcome == "skipped"


def test_the_file_is_read_before_each_run_and_the_webhook_hears_the_news(
    database, add, run, edit, hook, tmp_path, published
):
    file, (url, received) = tmp_path / "demands.csv", hook
    file.write_text("source,target,volume\na,c,5\n")
    add({"demands_file": str(file), "webhook": url})

    def notice(job):
        eventually(
            lambda: (
                deliver_due(database)
                or database.read(lambda tx: jobs.find(tx, job.id)).webhook == "delivered"
            )
        )
        return received[-1]["event"], received[-1]["job"]

    first = run()
    eventually(lambda: deliver_due(database) or database.read(lambda tx: jobs.find(tx, first.id)).webhook)
    database.write(lambda tx: jobs.update(tx, first.id, notice_due=datetime.now(UTC)))
    assert (first.objective, notice(first), len(received)) == (10, ("changed", first.id), 2)

    file.write_text("source,target,volume\na,c,many\n")
    failed = run()
    assert (failed.state, notice(failed)) == ("failed", ("failed", failed.id))
    assert "line 2" in failed.error

    file.write_text("source,target,volume\na,d,5\n")
    edit("spur", pin_hazmat_open=False)
    stuck = run()
    assert (stuck.outcome, notice(stuck)) == ("infeasible", ("infeasible", stuck.id))
    assert (run().outcome, published()) == ("skipped", (["town"], [first.plan]))


def test_missed_firings_are_caught_up_once_whoever_asks(database, name, add):
    late = add().next_due + timedelta(days=9 * 365)
    with ThreadPoolExecutor(4) as pool:
        fired = [job for job in pool.map(lambda _: fire(database, name, late), range(4)) if job]
    assert [job.fired_for for job in fired] == [late]
    assert database.read(lambda tx: schedules.find(tx, name)).next_due > late


def test_nothing_fires_early_in_a_pause_or_over_a_run(database, cypher, name, add):
    due = add().next_due
    assert fire(database, name, due - timedelta(seconds=1)) is None
    set_paused(database, name, True)
    assert fire(database, name, due) is None
    set_paused(database, name, False)
    cypher(
        "CREATE (:NetwrightJob {id: $name, schedule: $name, state: 'running', "
        "network: '', problem: '', request: '{}', submitted_by: '', created: datetime()})"
    )
    assert fire(database, name, due) is None
    cypher("MATCH (j:NetwrightJob {id: $name}) DELETE j")
    assert fire(database, name, due).fired_for == due


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"params": {"ties": "x"}}, "ties is"),
        ({"matrix_by_time": "%H"}, 'matrix "14"'),
        ({"without": ["town"]}, "as it is"),
        ({"cron": "0 0 31 2 *"}, "cron is"),
    ],
)
def test_what_would_fail_at_the_first_firing_is_refused_now(add, options, message):
    with pytest.raises(InputError, match=message):
        add(**options)


@pytest.mark.parametrize(
    "webhook", ["file:///tmp/x", "127.0.0.1/hook", "http://", "http://me:secret@127.0.0.1/", "env:"]
)
def test_a_webhook_is_an_http_address(webhook):
    with pytest.raises(InputError, match="--webhook"):
        check_webhook(webhook)


def test_a_pattern_that_names_no_matrix_is_refused(add):
    with pytest.raises(InputError, match='The pattern "%Hh" gives the matrix "14h"'):
        add(matrix_by_time="%Hh")


def test_an_old_local_cluster_is_renewed_between_jobs(dispatcher, add, run):
    before = eventually(lambda: dispatcher.cluster._client)
    dispatcher.cluster._since -= cluster.LIFE_SECONDS
    eventually(lambda: dispatcher.cluster._client not in (None, before))
    add()
    assert run().outcome == "published"
