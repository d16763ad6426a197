"""Fixtures that the whole suite shares.

All tests, in all workers, use one real Neo4j, so each test keeps to networks of its own (see `name`).
Set NETWRIGHT_TEST_HOME to use the server of that folder and leave it running afterwards.
"""

import os
import re
import shutil
import tempfile
import uuid
from pathlib import Path

import pytest


def pytest_configure(config):
    """Point this process, its workers and their children away from the developer's own data."""
    if hasattr(config, "workerinput"):
        return
    for variable in ("NEO4J_URI", "NEO4J_USERNAME", "NEO4J_PASSWORD", "NEO4J_DATABASE"):
        os.environ.pop(variable, None)
    # The tests' servers are too short-lived for Java's optimising compiler to earn back its time.
    os.environ.setdefault("JDK_JAVA_OPTIONS", "-XX:TieredStopAtLevel=1")
    if kept := os.environ.get("NETWRIGHT_TEST_HOME"):
        os.environ["NETWRIGHT_HOME"] = str(Path(kept).resolve())
    else:
        home = os.environ["NETWRIGHT_HOME"] = tempfile.mkdtemp(prefix="netwright-test-")
        config.add_cleanup(lambda: _discard(Path(home)))


def _discard(home):
    if any(home.iterdir()):
        from netwright.graph.server.process import LocalServer

        LocalServer(home).stop()
    shutil.rmtree(home)


@pytest.fixture(scope="session")
def server():
    """The suite's running server. A test that stops or kills a server overrides this with `own_server`."""
    from netwright.graph.server.process import LocalServer

    server = LocalServer()
    server.start()
    return server


@pytest.fixture(scope="module")
def own_server(tmp_path_factory):
    """A server for one test file alone, which may kill it, empty it or restore it."""
    from netwright.graph.server.process import LocalServer

    server = LocalServer(tmp_path_factory.mktemp("home"))
    server.start()
    yield server
    server.stop()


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
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip(f"needs the public data sets in {folder}")
    return folder
