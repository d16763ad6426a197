"""Finding, starting and stopping the local server.

The server is recognised by its command line and asked for its port through the operating system. Nothing
is believed from a pid file, so there is none to go stale, and no other process can be signalled by mistake.
"""

import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from threading import Thread

import psutil
from filelock import FileLock

from netwright import settings
from netwright.graph.server import configuration
from netwright_solvers.core.errors import NetwrightError

MAIN_CLASS = "org.neo4j.server.CommunityEntryPoint"
START_SECONDS = 600  # After a crash, the start includes replaying the transaction log.
STOP_SECONDS = 120
LAUNCHES = 3

PRESS_CTRL_C = """
import ctypes, sys
windows = ctypes.windll.kernel32
windows.FreeConsole()
attached = windows.AttachConsole(int(sys.argv[1])) and windows.SetConsoleCtrlHandler(None, True)
sys.exit(not (attached and windows.GenerateConsoleCtrlEvent(0, 0)))
"""
"""A program for Windows. It joins another process's console, so it cannot run in ours."""


@dataclass(frozen=True)
class Running:
    pid: int
    port: int

    @property
    def uri(self) -> str:
        return f"bolt://{configuration.HOST}:{self.port}"


class LocalServer:
    """The server of one home folder. Any number of threads and processes may use it at once."""

    def __init__(self, home: Path | None = None) -> None:
        self.home = (home or settings.home()).resolve()
        self.folder = self.home / "neo4j"
        self.data = self.folder / "data"
        self._adopted = self.folder / "data.restored"
        self.password_file = self.home / "password"
        self.log_file = self.folder / "logs" / "console.log"
        self._lock = FileLock(self.home / "server.lock")

    def status(self) -> Running | None:
        """Where the server takes connections; None while it does not."""
        process = self._find()
        return _listening(process) if process else None

    def start(self) -> Running:
        """Start the server unless it is up, and wait until it takes connections."""
        with self.exclusive():
            self._finish_adoption()
            if not self._password():
                self.stop()
                configuration.create_password(self.password_file, self.data)
            if (process := self._find()) and (running := self._await(process)):
                return running
            for _ in range(LAUNCHES):
                if running := self._await(self._launch()):
                    return running
                log = self.log_file.read_text(encoding="utf-8", errors="replace")
                if "already in use" not in log:  # Otherwise somebody took the port at the last moment.
                    break
            raise NetwrightError(f"Neo4j did not start: {_cause(log)}\nIts log is {self.log_file}.")

    def stop(self) -> bool:
        """Stop the server; False if it was not running."""
        if not self.folder.exists():
            return False
        with self.exclusive():
            process = self._find()
            if process is None:
                return False
            with suppress(psutil.NoSuchProcess):
                _ask_to_stop(process)
                if not _ends(process, STOP_SECONDS):
                    process.kill()
                    _ends(process, STOP_SECONDS)
            return True

    def login(self) -> settings.Login:
        """Start the server if need be, and say how to get in."""
        with self.exclusive():
            uri = self.start().uri
            return settings.Login(uri, configuration.USERNAME, self._password(), configuration.DATABASE)

    def adopt(self, data: Path) -> None:
        """Move a stopped server's data folder in place of ours. The password stays as it is."""
        with self.exclusive():
            self._finish_adoption()
            configuration.reset_users(data)
            data.rename(self._adopted)  # The point of no return: after a crash, the next start goes on.
            self._finish_adoption()

    @contextmanager
    def exclusive(self) -> Iterator[None]:
        """Keep all other threads and processes from starting or stopping the server."""
        try:
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            with self._lock:
                yield
        except OSError as error:
            raise NetwrightError(
                f"The local database cannot use {error.filename or self.home}: {error.strerror or error}. "
                "NETWRIGHT_HOME and NETWRIGHT_CACHE must be folders that you can write to."
            ) from error

    def _finish_adoption(self) -> None:
        if self._adopted.exists():
            self.stop()
            if self.data.exists():
                shutil.rmtree(self.data)
            self._adopted.rename(self.data)

    def _password(self) -> str:
        return self.password_file.read_text(encoding="utf-8").strip() if self.password_file.exists() else ""

    def _arguments(self) -> list[str]:
        return [f"--home-dir={self.folder}", f"--config-dir={self.folder / 'conf'}", "--console-mode"]

    def _find(self) -> psutil.Process | None:
        ending = [MAIN_CLASS, *self._arguments()]
        user = psutil.Process().username()
        for pid in psutil.pids():
            with suppress(psutil.Error):
                process = psutil.Process(pid)
                if process.cmdline()[-len(ending) :] == ending and process.username() == user:
                    return process
        return None

    def _launch(self) -> psutil.Process:
        command = configuration.java_command(MAIN_CLASS) + self._arguments()
        configuration.write_settings(self.folder)
        configuration.write_login(self.data, self._password())
        self.log_file.parent.mkdir(exist_ok=True)
        print("Starting the local Neo4j. It stays up until `netwright db stop`.", file=sys.stderr)
        with self.log_file.open("wb") as log:
            child = subprocess.Popen(
                command,
                cwd=self.folder,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
                # On Windows it gets a hidden console of its own, in which Ctrl-C can stop it.
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        process = psutil.Process(child.pid)
        Thread(target=child.wait, name="neo4j-reaper", daemon=True).start()
        return process

    def _await(self, process: psutil.Process) -> Running | None:
        """Wait for the process to listen; None if it ends instead."""
        deadline = time.monotonic() + START_SECONDS
        while not (running := _listening(process)):
            if _ends(process, 0.1):
                return None
            if time.monotonic() > deadline:
                raise NetwrightError(
                    f"Neo4j has not come up in {START_SECONDS} s. See {self.log_file}, "
                    "then try again or run `netwright db stop`."
                )
        return running


def _ask_to_stop(process: psutil.Process) -> None:
    """On Windows `terminate` kills, and a database that was killed cannot be backed up. Ctrl-C stops it cleanly."""
    press = [sys.executable, "-I", "-c", PRESS_CTRL_C, str(process.pid)]
    if not psutil.WINDOWS or subprocess.run(press, capture_output=True).returncode:
        process.terminate()


def _listening(process: psutil.Process) -> Running | None:
    with suppress(psutil.Error):
        for connection in process.net_connections("tcp"):
            if connection.status == psutil.CONN_LISTEN:
                return Running(process.pid, connection.laddr.port)
    return None


def _ends(process: psutil.Process, seconds: float) -> bool:
    """Unlike `process.wait`, this counts a process as ended before its parent has collected it."""
    deadline = time.monotonic() + seconds
    with suppress(psutil.NoSuchProcess):
        while process.is_running() and (
            process.status() != psutil.STATUS_ZOMBIE or process.num_threads() > 1
        ):
            if time.monotonic() > deadline:
                return False
            time.sleep(0.05)
    return True


def _cause(log: str) -> str:
    """The root of Java's chain of exceptions, or else the last thing that it said."""
    lines = [line for line in log.splitlines() if line.strip() and not line[0].isspace()] or ["no message"]
    causes = [line for line in lines if line.startswith("Caused by: ")]
    return (causes or lines)[-1].removeprefix("Caused by: ")
