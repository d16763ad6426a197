import json
import socket
import subprocess
import sys
from pathlib import Path

import pytest

NETWRIGHT = Path(sys.executable).with_name("netwright")
DOWN = {"running": False, "uri": None, "pid": None, "version": None}


def db(environment, *arguments):
    return subprocess.run([NETWRIGHT, "db", *arguments], env=environment, capture_output=True, text=True)


def test_start_reuses_the_running_server(server, environment):
    running = server.status()
    state = json.loads(db(environment, "start", "--json").stdout)
    assert state.pop("version").startswith("5.26.")
    assert state == {"running": True, "uri": running.uri, "pid": running.pid}


@pytest.mark.parametrize("command", ["status", "stop"])
def test_status_and_stop_create_nothing(environment, tmp_path, command):
    done = db(environment | {"NETWRIGHT_HOME": str(tmp_path / "home")}, command, "--json")
    assert (done.returncode, json.loads(done.stdout)) == (0, DOWN)
    assert not (tmp_path / "home").exists()


def test_status_tells_whether_an_own_server_answers(server, database, environment):
    login = server.login()
    own = environment | {"NEO4J_URI": login.uri, "NEO4J_PASSWORD": login.password}
    state = json.loads(db(own, "status", "--json").stdout)
    assert state == {"running": True, "uri": login.uri, "pid": None, "version": database.version()}
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        own["NEO4J_URI"] = f"bolt://127.0.0.1:{closed.getsockname()[1]}"
        state = json.loads(db(own, "status", "--json").stdout)
    assert not state["running"]
    assert "cannot be reached" in state["error"]


@pytest.mark.parametrize(
    ("arguments", "own", "advice"),
    [
        (["backup", "new.dump"], True, "neo4j-admin"),
        (["backup", "new.dump"], False, "no database"),
        (["backup", "absent/new.dump"], False, "folder that exists"),
        (["restore", "absent.dump"], False, "cannot be read"),
    ],
)
def test_backup_or_restore_that_cannot_work_says_what_to_do(
    server, environment, tmp_path, monkeypatch, arguments, own, advice
):
    monkeypatch.chdir(tmp_path)
    settings = {"NETWRIGHT_HOME": str(tmp_path / "home"), "NEO4J_URI": server.status().uri if own else ""}
    done = db(environment | settings, *arguments)
    assert done.returncode == 2
    assert advice in " ".join(done.stderr.split())
    assert not list(tmp_path.iterdir())
