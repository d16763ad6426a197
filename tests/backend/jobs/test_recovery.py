"""Kill each part with SIGKILL in the middle of its work."""

import os
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager, suppress
from itertools import pairwise

import neo4j
import psutil
import pytest

from netwright.graph import jobs
from netwright.jobs import queue
from tests.networks import hard_roads, roads
from tests.service import Service, eventually, is_running, solvers_of

SECONDS = 4

pytestmark = pytest.mark.usefixtures("empty_graph")


@contextmanager
def cluster(folder, address, workers):
    """The user's own cluster, as docker-compose.yml starts it. Gives its processes, the scheduler first."""
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    commands = [
        ["scheduler", "--port", address.rpartition(":")[2], *local],
        *[["worker", address, "--nthreads", "1", *local]] * workers,
    ]
    environment = {**os.environ, "NETWRIGHT_HOME": str(folder / "no-database")}
    with (folder / "log").open("a") as log:
        processes = [
            subprocess.Popen(
                [sys.executable, "-m", "dask", *command], env=environment, cwd=folder, stdout=log, stderr=log
            )
            for command in commands
        ]
    try:
        yield processes
    finally:
        for process in reversed(processes):
            process.terminate()
            process.wait(60)
    assert not (folder / "no-database").exists()


def free_address():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return f"tcp://127.0.0.1:{probe.getsockname()[1]}"


@pytest.fixture(scope="module")
def dask(tmp_path_factory):
    address = free_address()
    with cluster(tmp_path_factory.mktemp("dask"), address, workers=2) as processes:
        yield address, processes[1:]


@pytest.fixture
def serve(environment, dask, tmp_path):
    with ExitStack() as stack:

        def start(*, local=False):
            own = {} if local else {"NETWRIGHT_DASK_SCHEDULER": dask[0]}
            return stack.enter_context(Service(environment | own, tmp_path / f"{time.monotonic_ns()}.log"))

        yield start


@pytest.fixture
def hard(store, name):
    store.import_network(name, hard_roads())
    return name


def solving(service, network, parents, **request):
    """Submit a job, and give its id and its solver once that has found a plan."""
    id_ = service.submit(
        **{"problem": "hazmat", "network": network, "time_limit": SECONDS, "workers": 1} | request
    )
    service.job_when(id_, lambda job: job["objective"])
    [solver] = solvers_of(*parents)
    return id_, solver


def end_lease(cypher, id_):
    """Spares a test the wait for a lease to run out. That of the killed server waits for real."""
    cypher("MATCH (j:NetwrightJob {id: $id}) SET j.lease = datetime()", id=id_)


def assert_done_once(service, id_, network, published, solver=None):
    job = service.ended(id_)
    assert (job["state"], job["outcome"]) == ("done", "published"), service.log.read_text()
    plans = [plan for plan in service.get(f"plans?network={network}") if plan["job"] == id_]
    assert [(plan["id"], plan["published"]) for plan in plans] == [(job["plan"], True)]
    links = service.get(f"plans/{job['plan']}")["links"]
    assert published() == (sorted(link for link in links if not links[link]["open"]), [job["plan"]])
    assert not [warning for warning in plans[0]["warnings"] if "doubt" in warning]
    assert solver is None or not is_running(solver)
    return job


def test_a_job_outlives_its_solver_its_worker_and_neo4j(serve, dask, server, hard, published):
    service = serve()
    eventually(lambda: service.call("GET", "health").json["slots"] == 2)
    for victim in ("solver", "worker", "neo4j"):
        id_, solver = solving(service, hard, dask[1])
        {
            "solver": lambda s=solver: s,
            "worker": solver.parent,
            "neo4j": lambda: psutil.Process(server.start().pid),
        }[victim]().kill()
        assert_done_once(service, id_, hard, published, solver)
        assert id_ in service.log.read_text()


def test_a_job_outlives_the_users_dask_scheduler(environment, hard, cypher, published, tmp_path):
    address = free_address()
    with Service(environment | {"NETWRIGHT_DASK_SCHEDULER": address}, tmp_path / "serve.log") as service:
        with cluster(tmp_path, address, workers=1) as (scheduler, worker):
            id_, solver = solving(service, hard, [worker])
            scheduler.kill()
            eventually(lambda: service.call("GET", "health").status == 503)
            eventually(lambda: not is_running(solver), 30)
            assert published() == ([], ["none"])
        end_lease(cypher, id_)
        with cluster(tmp_path, address, workers=1):
            assert assert_done_once(service, id_, hard, published)["attempts"] == 2


def test_a_killed_server_leaves_no_solver_and_the_next_one_finishes_its_jobs(
    serve, dask, store, hard, stored_too, published
):
    first = serve(local=True)
    id_, solver = solving(first, hard, [first.process])
    family = psutil.Process(first.process.pid).children(recursive=True)
    listening = [
        c
        for p in (psutil.Process(first.process.pid), *family)
        for c in p.net_connections()
        if c.status == "LISTEN"
    ]
    assert {connection.laddr.ip for connection in listening} == {"127.0.0.1"}
    accepted = first.submit(problem="hazmat", network=stored_too)
    first.process.kill()
    second = serve()
    assert assert_done_once(second, id_, hard, published, solver)["attempts"] == 2
    assert second.ended(accepted)["state"] == "done"
    assert not any(map(is_running, family))

    _, solver = solving(second, hard, dask[1], time_limit=600)
    second.process.kill()
    eventually(lambda: not is_running(solver), 60)
    store.delete_network(hard)


@pytest.fixture
def stored_too(store, name):
    store.import_network(f"{name}-2", roads())
    return f"{name}-2"


@contextmanager
def publish_held_up(server, network):
    """Hold a lock on one demand. A publish then stops there, with the plan stored and every link written."""
    login = server.login()
    with neo4j.GraphDatabase.driver(
        f"bolt://127.0.0.1:{server.start().port}", auth=(login.username, login.password)
    ) as driver:
        session = driver.session()
        transaction = session.begin_transaction()
        transaction.run(
            "MATCH (:Node {network: $n})-[d:DEMAND]->() WITH d LIMIT 1 SET d.held = true", n=network
        ).consume()
        blocked = "SHOW TRANSACTIONS YIELD status WHERE status STARTS WITH 'Blocked' RETURN status"
        yield lambda: eventually(lambda: driver.execute_query(blocked).records)
        for held in (transaction, session):
            with suppress(neo4j.exceptions.DriverError, neo4j.exceptions.Neo4jError):
                held.close()


@pytest.mark.parametrize("victim", ["server", "neo4j"])
def test_a_kill_in_the_middle_of_a_publish_leaves_no_part_of_it(
    serve, server, store, stored, cypher, published, victim
):
    before, service = store.plan("hazmat", stored, {"max_closed": 0}), serve()
    with publish_held_up(server, stored) as wait_until_blocked:
        id_ = service.submit(problem="hazmat", network=stored)
        wait_until_blocked()
        assert published() == ([], [before.id])
        psutil.Process(service.process.pid if victim == "server" else server.start().pid).kill()
    if victim == "server":
        assert published() == ([], [before.id])
        end_lease(cypher, id_)
        service = serve()
    assert_done_once(service, id_, stored, published)


def test_a_stopped_server_puts_its_job_back_and_two_servers_fire_a_schedule_once(
    serve, database, dask, hard, stored_too
):
    first = serve()
    id_, solver = solving(first, hard, dask[1], time_limit=600)
    first.__exit__()
    assert first.process.returncode == 0
    assert database.read(lambda tx: jobs.find(tx, id_)).state == "queued"
    eventually(lambda: not is_running(solver), 30)
    queue.cancel(database, id_)

    one, _ = serve(), serve()
    schedule = {"id": "often", "problem": "hazmat", "network": stored_too, "cron": "*/2 * * * * *"}
    assert one.call("POST", "schedules", schedule).status == 201
    runs = eventually(lambda: (found := one.get("jobs?schedule=often&state=done"))[3:] and found)[::-1]
    one.call("DELETE", "schedules/often")
    assert [run["outcome"] for run in runs[:4]] == ["published", "skipped", "skipped", "skipped"]
    assert len({run["fired_for"][:19] for run in runs}) == len(runs)
    assert all(a["finished"] <= b["started"] for a, b in pairwise(runs))
