import json
import subprocess
import sys
from functools import partial

import pytest

from netwright.connection import Connection
from tests.networks import roads
from tests.stored import record_bans


@pytest.fixture
def store(database):
    return Connection(database)


@pytest.fixture
def stored(store, name):
    """The name of a stored copy of the small road network."""
    store.import_network(name, roads())
    return name


@pytest.fixture
def cypher(store, name):
    """Run an operator's own statement, with `$name` set."""
    return lambda text, **params: store.query(text, {"name": name, **params}, write=True)


@pytest.fixture
def published(cypher):
    """What Cypher's readers see: the closed links, and the plans that the links name."""

    def look():
        [row] = cypher(
            "MATCH (:Node {network: $name})-[l:LINK]->() "
            "RETURN collect(CASE WHEN NOT l.hazmat_open THEN l.id END) AS closed, "
            "collect(DISTINCT coalesce(l.hazmat_plan, 'none')) AS plans"
        )
        return sorted(row["closed"]), sorted(row["plans"])

    return look


@pytest.fixture
def netwright(environment, tmp_path):
    """Run the command as a process, from an empty folder, and check its exit status."""

    def run(*arguments, status=0):
        command = [sys.executable, "-m", "netwright", *map(str, arguments)]
        done = subprocess.run(
            command, env=environment, cwd=tmp_path, capture_output=True, text=True, timeout=300
        )
        assert done.returncode == status, done.stderr
        assert "Traceback" not in done.stderr
        done.json = json.loads(done.stdout) if "--json" in command and done.stdout else None
        return done

    return run


@pytest.fixture
def record(database, stored):
    return partial(record_bans, database, stored)
