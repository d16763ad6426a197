"""Starts are slow, so one server of its own goes through every mishap in turn."""

import socket
import stat
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import psutil
import pytest

from netwright.graph.database import Database
from netwright.graph.migrations import migrate
from netwright.graph.server.backup import backup, restore
from netwright.graph.server.process import LocalServer
from netwright_solvers.core.errors import InputError, NetwrightError
from tests.service import eventually

CONNECT = "from netwright.graph.database import Database\nwith Database.open() as d: print(d.uri)"


@pytest.fixture
def private(tmp_path, monkeypatch):
    monkeypatch.setenv("NETWRIGHT_HOME", str(tmp_path / "a home"))
    monkeypatch.setenv("JDK_JAVA_OPTIONS", "-Xmx400m -XX:TieredStopAtLevel=1")
    server = LocalServer()
    yield server
    server.stop()


def run(database, cypher):
    return database.write(lambda tx: tx.run(cypher).value())


def command(*arguments):
    subprocess.run([sys.executable, "-m", "netwright", "db", *arguments], check=True, capture_output=True)


def names(database):
    return run(database, "MATCH (n:Network) RETURN n.name ORDER BY n.name")


def kill(server):
    running = server.status()
    psutil.Process(running.pid).kill()
    while psutil.pid_exists(running.pid) and psutil.Process(running.pid).num_threads() > 1:
        time.sleep(0.05)
    return running


def taken(port):
    """A killed process gives up its port a moment after its threads have gone."""
    with suppress(OSError):
        return socket.create_server(("127.0.0.1", port))


def test_server_is_private_and_reports_nothing(server, database):
    sockets = psutil.Process(server.status().pid).net_connections("inet")
    assert {each.laddr.ip.removeprefix("::ffff:") for each in sockets} == {"127.0.0.1"}
    assert stat.S_IMODE(server.password_file.stat().st_mode) == 0o600
    assert run(database, "SHOW SETTINGS 'dbms.usage_report.enabled' YIELD value") == ["false"]


def test_home_that_is_a_file_is_explained(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(NetwrightError, match="NETWRIGHT_HOME"):
        LocalServer(tmp_path / "file").start()


def test_start_that_fails_says_why(private, monkeypatch):
    monkeypatch.setenv("JDK_JAVA_OPTIONS", "-Xmx1k")
    with pytest.raises(NetwrightError, match="did not start: Too small maximum heap"):
        private.start()


def test_data_outlives_every_mishap(private, tmp_path):
    assert (private.status(), private.stop()) == (None, False)
    two_commands_at_once_start_one_server()
    with Database.open() as database:
        run(database, "CREATE (:Network {name: 'kept'})")
        running_out_of_memory_is_not_retried(database)
        newer_format_is_refused(database)
        migrations_run_once_and_in_order(database, tmp_path)
        killed_server_comes_back_though_its_pid_and_port_are_taken(private, database)
    backup_restores_and_neither_a_bad_one_nor_a_lost_password_loses_anything(private, tmp_path)
    assert (private.stop(), private.status()) == (True, None)


def two_commands_at_once_start_one_server():
    def connect(_):
        return subprocess.run([sys.executable, "-c", CONNECT], capture_output=True, text=True, check=True)

    with ThreadPoolExecutor() as pool:
        first, second = pool.map(connect, range(2))
    assert first.stdout == second.stdout
    assert (first.stderr + second.stderr).count("Starting") == 1


def running_out_of_memory_is_not_retried(database):
    attempts = []

    def work(tx):
        attempts.append(1)
        tx.run("UNWIND range(1, 100000000) AS i RETURN size(collect([i, toString(i)]))").consume()

    with pytest.raises(NetwrightError, match="out of memory"):
        database.read(work)
    assert len(attempts) == 1


def newer_format_is_refused(database):
    run(database, "MATCH (f:NetwrightFormat) SET f.version = f.version + 100")
    with pytest.raises(NetwrightError, match="newer Netwright"):
        Database.open()
    run(database, "MATCH (f:NetwrightFormat) SET f.version = f.version - 100")


def migrations_run_once_and_in_order(database, folder):
    [current] = run(database, "MATCH (f:NetwrightFormat) RETURN f.version")
    (folder / "999_first.cypher").write_text("// a; b\nCREATE (:Step {trail: 'a;'});\n")
    (folder / "1000_second.cypher").write_text("MATCH (s:Step) SET s.trail = s.trail + 'b';")
    migrate(database, folder)
    migrate(database, folder)
    assert run(database, "MATCH (s:Step) RETURN s.trail") == ["a;b"]
    assert run(database, "MATCH (f:NetwrightFormat) RETURN f.version") == [1000]
    run(database, f"MATCH (f:NetwrightFormat) SET f.version = {current}")


def killed_server_comes_back_though_its_pid_and_port_are_taken(server, database):
    killed = kill(server)
    sleep = [sys.executable, "-c", "import sys; sys.stdin.read()"]
    with (
        subprocess.Popen(sleep, stdin=subprocess.PIPE) as bystander,
        eventually(lambda: taken(killed.port)),
        ThreadPoolExecutor() as pool,
    ):
        (server.folder / "run").mkdir(exist_ok=True)
        (server.folder / "run" / "neo4j.pid").write_text(str(bystander.pid))
        assert (server.status(), server.stop()) == (None, False)
        assert list(pool.map(names, [database] * 4)) == [["kept"]] * 4
        assert server.status().port != killed.port
        assert bystander.poll() is None


def backup_restores_and_neither_a_bad_one_nor_a_lost_password_loses_anything(server, folder):
    file, cut = folder / "backup.dump", folder / "cut.dump"
    kill(server)
    command("backup", file)
    with pytest.raises(InputError, match="--replace"):
        backup(server, file)
    server.password_file.unlink()
    with Database.open() as database:
        run(database, "CREATE (:Network {name: 'later'})")
        with pytest.raises(InputError, match="not empty"):
            restore(server, file)
        cut.write_bytes(file.read_bytes()[: file.stat().st_size // 2])
        with pytest.raises(InputError, match="nothing was changed"):
            restore(server, cut, replace=True)
        assert names(database) == ["kept", "later"]
        command("restore", file, "--replace")
        assert names(database) == ["kept"]
