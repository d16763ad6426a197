"""Backing up and restoring the local database, in Neo4j's own dump format.

Neo4j Community can only dump a stopped database, so both pause the server. Other commands wait meanwhile.
"""

import os
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO

from netwright.graph.database import Database
from netwright.graph.server import configuration
from netwright.graph.server.configuration import DATABASE
from netwright.graph.server.process import LocalServer
from netwright_solvers.core.errors import InputError, NetwrightError

ADMIN_CLASS = "org.neo4j.cli.AdminTool"


def backup(server: LocalServer, file: Path, *, replace: bool = False) -> None:
    """Write the whole database to `file`, which appears complete or not at all."""
    if file.is_dir() or not file.parent.is_dir():
        raise InputError(f"{file} must name a file in a folder that exists, such as netwright.dump.")
    if file.exists() and not replace:
        raise InputError(f"{file} exists. Choose another name, or add --replace to overwrite it.")
    if not server.data.exists():
        raise InputError(f"There is no database in {server.home} yet. Is NETWRIGHT_HOME the one you meant?")
    try:
        with TemporaryDirectory(prefix=".netwright-", dir=file.parent) as draft, _paused(server):
            target = f"--to-path={Path(draft).resolve()}"
            if _admin(server.folder, "dump", target):
                server.start()  # After a crash, the log must be replayed first, and only a start does that.
                server.stop()
                if fault := _admin(server.folder, "dump", target):
                    raise NetwrightError(f"Neo4j could not write the backup: {fault}")
            dump = Path(draft, f"{DATABASE}.dump")
            dump.chmod(0o600)
            with dump.open("rb+") as stream:
                os.fsync(stream.fileno())
            dump.replace(file)
    except OSError as error:
        raise InputError(f"{file} cannot be written: {error.strerror}. Choose another place.") from error


def restore(server: LocalServer, file: Path, *, replace: bool = False) -> None:
    """Put the backup in place of the database, once a trial server has opened it without fault."""
    try:
        dump = file.open("rb")
    except OSError as error:
        raise InputError(f"{file} cannot be read: {error.strerror}. Give a file from `db backup`.") from error
    trial = LocalServer(server.home / "restoring")
    with dump, server.exclusive():
        if not replace and _has_data(server):
            raise InputError(
                f"The database in {server.home} is not empty, and a restore replaces all of it. "
                "Back it up, then add --replace."
            )
        _discard(trial)
        try:
            _try_out(trial, dump, file)
            with _paused(server):
                server.adopt(trial.data)
        finally:
            _discard(trial)


@contextmanager
def _paused(server: LocalServer) -> Iterator[None]:
    with server.exclusive():
        was_running = server.stop()
        try:
            yield
        finally:
            if was_running:
                server.start()


def _has_data(server: LocalServer) -> bool:
    if not server.data.exists():
        return False
    with Database(server.login(), server) as database:
        query = "MATCH (n) WHERE NOT n:NetwrightFormat RETURN 1 LIMIT 1"
        return database.read(lambda tx: bool(tx.run(query).value()))


def _try_out(trial: LocalServer, dump: IO[bytes], file: Path) -> None:
    configuration.write_settings(trial.folder)
    if fault := _admin(trial.folder, "load", "--from-stdin", stdin=dump):
        raise InputError(f"{file} is not a whole backup, so nothing was changed. Neo4j says: {fault}")
    try:
        with Database(trial.login(), trial) as database:
            database.migrate()
    except NetwrightError as error:
        raise InputError(f"{file} cannot be used, so nothing was changed. {error}") from error
    trial.stop()


def _discard(trial: LocalServer) -> None:
    trial.stop()
    shutil.rmtree(trial.home, ignore_errors=True)


def _admin(folder: Path, action: str, option: str, stdin: IO[bytes] | None = None) -> str | None:
    """Run `neo4j-admin database ACTION`; say what went wrong, if anything did."""
    run = subprocess.run(
        [*configuration.java_command(ADMIN_CLASS), "database", action, option, DATABASE],
        env={**os.environ, "NEO4J_HOME": str(folder), "NEO4J_CONF": str(folder / "conf")},
        stdin=stdin or subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    if run.returncode == 0:
        return None
    progress = ("Files:", "Done:", "Run with")
    lines = [line for line in run.stderr.splitlines() if line.strip() and not line.startswith(progress)]
    failures = [line for line in lines if "Failed" in line]
    return (failures or lines or [f"exit status {run.returncode}"])[0]
