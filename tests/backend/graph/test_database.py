import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from threading import Barrier

import pytest

from netwright.graph.database import Database
from netwright_solvers.core.errors import InputError, NetwrightError


@pytest.fixture
def own_server(server, monkeypatch, tmp_path):
    """The suite's server, named the way that users name theirs."""
    login = server.login()
    monkeypatch.setenv("NETWRIGHT_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("NEO4J_URI", login.uri)
    monkeypatch.setenv("NEO4J_PASSWORD", login.password)


def test_own_server_is_used_and_no_local_one_is_made(own_server, tmp_path):
    with Database.open() as database:
        assert database.version().startswith("5.26.")
        assert database.read(lambda tx: tx.run("RETURN 7").value()) == [7]
    assert not (tmp_path / "home").exists()


@pytest.mark.parametrize(
    ("variable", "value", "reason"),
    [
        ("NEO4J_USERNAME", "nobody", "refused the password. Check NEO4J_USERNAME and NEO4J_PASSWORD"),
        ("NEO4J_PASSWORD", "", "refused the password"),
        ("NEO4J_DATABASE", "absent", "Check NEO4J_DATABASE"),
        ("NEO4J_URI", "127.0.0.1", "must look like bolt://"),
        ("NEO4J_URI", "bolt://127.0.0.1:port", "must look like bolt://"),
    ],
)
def test_wrong_setting_is_named(own_server, monkeypatch, variable, value, reason):
    monkeypatch.setenv(variable, value)
    with pytest.raises(NetwrightError, match=reason):
        Database.open()


def test_unreachable_server_is_explained(monkeypatch):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setenv("NEO4J_URI", f"bolt://127.0.0.1:{closed.getsockname()[1]}")
        with pytest.raises(NetwrightError, match=r"cannot be reached.*NEO4J_URI"):
            Database.open()


def test_work_that_raises_writes_nothing(database, name):
    def work(tx):
        tx.run("CREATE (:Probe {name: $name})", name=name).consume()
        raise InputError("no")

    with pytest.raises(InputError, match="no"):
        database.write(work)
    assert database.read(lambda tx: tx.run("MATCH (p:Probe {name: $name}) RETURN p", name=name).value()) == []


def test_read_transaction_cannot_write(database):
    with pytest.raises(InputError, match="read access mode"):
        database.read(lambda tx: tx.run("CREATE (:Probe)").consume())


def test_loser_of_a_deadlock_runs_again(database, name):
    create = "CREATE (:Probe {name: $name, side: 0, n: 0}), (:Probe {name: $name, side: 1, n: 0})"
    add = "MATCH (p:Probe {name: $name, side: $side}) SET p.n = p.n + 1"
    database.write(lambda tx: tx.run(create, name=name).consume())
    both_hold_a_lock = Barrier(2, timeout=60)
    attempts = []

    def work(tx, side):
        attempts.append(side)
        tx.run(add, name=name, side=side).consume()
        if attempts.count(side) == 1:
            both_hold_a_lock.wait()
        tx.run(add, name=name, side=1 - side).consume()

    with ThreadPoolExecutor() as pool:
        list(pool.map(lambda side: database.write(lambda tx: work(tx, side)), (0, 1)))
    assert len(attempts) > 2
    totals = database.read(lambda tx: tx.run("MATCH (p:Probe {name: $name}) RETURN p.n", name=name).value())
    assert totals == [2, 2]


@pytest.mark.parametrize(
    ("version", "fit"), [("5.20.0", False), ("4.4.9", False), ("5.27-aura", True), ("2026.08.1", True)]
)
def test_a_server_that_is_too_old_is_refused_on_connecting(own_server, monkeypatch, version, fit):
    monkeypatch.setattr(Database, "version", lambda _: version)
    with (
        nullcontext()
        if fit
        else pytest.raises(NetwrightError, match=f"version {version}, and Netwright needs 5.23")
    ):
        Database.open().close()
