"""Fixtures that the whole suite shares.

Each worker has one real Neo4j for all its tests, so each test keeps to networks of its own (see `name`).
Set NETWRIGHT_TEST_HOME to keep the servers in that folder, and running, from one run to the next.
"""

import os
import re
import shutil
import signal
import tempfile
import uuid
from pathlib import Path

import pytest

TESTS = Path(__file__).resolve().parent

LONGEST = ["test_manual.py", "test_recovery.py", "test_process.py", "test_planning.py", "test_views.py"]
"""Files that start early, so that no worker is left alone with one of them at the end."""


def pytest_configure(config):
    """Point this process and its children away from the developer's own data."""
    for variable in ("NEO4J_URI", "NEO4J_USERNAME", "NEO4J_PASSWORD", "NEO4J_DATABASE"):
        os.environ.pop(variable, None)
    # The tests' servers are too short-lived for Java's optimising compiler to earn back its time.
    os.environ.setdefault("JDK_JAVA_OPTIONS", "-XX:TieredStopAtLevel=1")
    # Otherwise each of the many short processes starts a pool of spinning threads, which it never uses.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A shell starts background jobs with SIGINT ignored. Our children would inherit that, but not a handler.
    if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
        signal.signal(signal.SIGINT, lambda *_: None)
    if kept := os.environ.get("NETWRIGHT_TEST_HOME"):
        os.environ["NETWRIGHT_HOME"] = str(
            Path(kept).resolve() / os.environ.get("PYTEST_XDIST_WORKER", "gw0")
        )
    else:
        home = os.environ["NETWRIGHT_HOME"] = tempfile.mkdtemp(prefix="netwright-test-")
        config.add_cleanup(lambda: _discard(Path(home)))


@pytest.hookimpl(tryfirst=True)  # Before -m picks by the marks.
def pytest_collection_modifyitems(items):
    for item in items:
        if "server" in item.fixturenames or item.path.is_relative_to(TESTS / "backend/graph/server"):
            item.add_marker(pytest.mark.server)
    items.sort(key=lambda item: _turn(item.path))


def _turn(file):
    """The page's tests come last: they share one `netwright serve`, which would take the jobs of any later test."""
    place = LONGEST.index(file.name) if file.name in LONGEST else len(LONGEST)
    return file.is_relative_to(TESTS / "web"), place


def pytest_collection_finish(session):
    """Without kernels the model would stand in for the searches. Here, no test's time limit counts the compiling."""
    if session.items and not session.config.option.collectonly:
        from netwright_solvers.runtime.compiling import compile_ahead

        compile_ahead()


def _discard(home):
    if any(home.iterdir()):
        from netwright.graph.server.process import LocalServer

        LocalServer(home).stop()
    shutil.rmtree(home)


@pytest.fixture(scope="session")
def server():
    from netwright.graph.server.process import LocalServer

    server = LocalServer()
    server.start()
    return server


@pytest.fixture(scope="module")
def empty_graph(server):
    """For a file that counts what is stored, or whose dispatcher would take the jobs that others left."""
    from netwright.graph.database import Database

    with Database(server.login(), server) as database:
        database.write(lambda tx: tx.run("MATCH (n:!NetwrightFormat) DETACH DELETE n").consume())


@pytest.fixture(scope="module")
def database(server):
    from netwright.graph.database import Database

    with Database(server.login(), server) as database:
        database.migrate()
        yield database


@pytest.fixture
def name(request):
    """A network name that no other test has."""
    test = re.sub(r"[^a-z0-9]+", "-", request.node.name.lower().removeprefix("test_"))
    return f"{test[:24].strip('-')}-{uuid.uuid4().hex[:8]}"


@pytest.fixture
def environment(server):
    """The environment in which a child process uses the suite's server."""
    return {**os.environ, "NETWRIGHT_HOME": str(server.home)}


@pytest.fixture(scope="session")
def shared():
    """The folder of public data sets and benchmarks that lies beside the repository."""
    folder = TESTS.parents[1] / "shared"
    if not folder.is_dir():
        pytest.skip(f"needs the public data sets in {folder}")
    return folder
