"""The connection to Neo4j, the local server or the user's own."""

import logging
import math
import random
import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Self, TypeVar, cast
from urllib.parse import urlsplit

import neo4j

from netwright import settings
from netwright.graph.failures import FAILURES, ReadOnlyError, explain, is_out_of_memory, is_read_only
from netwright.graph.server.configuration import HOST
from netwright.graph.server.process import LocalServer
from netwright_solvers.core.errors import InputError, NetwrightError

T = TypeVar("T")
Work = Callable[[neo4j.ManagedTransaction], T]

RETRY_SECONDS = 30

OLDEST_NEO4J = (5, 23)
"""The first to take `CALL (x) { … }`, which our statements use."""

# Without a handler, Python prints the driver's note of every retry on standard error.
logging.getLogger("neo4j").addHandler(logging.NullHandler())


class Database:
    """A pool of connections that any number of threads may share, for as long as they like."""

    def __init__(self, login: settings.Login, server: LocalServer | None = None) -> None:
        """Nothing is sent yet. Most callers want `open`, which also checks the format."""
        self.uri = login.uri
        self._name = login.database
        self._local = server is not None
        self._driver = _driver(login, server)
        # In a cluster, bookmarks make a read wait for our own earlier writes.
        routed = isinstance(self._driver, neo4j.Neo4jDriver)
        self._bookmarks = neo4j.GraphDatabase.bookmark_manager() if routed else None

    @classmethod
    def open(cls) -> Self:
        """Connect to NEO4J_URI, or else to the local server, starting it if need be; then migrate."""
        if login := settings.own_server():
            database = cls(login)
        else:
            server = LocalServer()
            database = cls(server.login(), server)
        try:
            if not database._local:
                database.check_version()  # A wrong address should fail now, not after half a minute of retries.
            database.migrate()
        except BaseException:
            database.close()
            raise
        return database

    def read(self, work: Work[T], *, timeout: float | None = None) -> T:
        """Run `work` in one read transaction. It runs again after a passing failure, so keep it pure."""
        return self._transact(work, neo4j.READ_ACCESS, timeout)

    def write(self, work: Work[T], *, timeout: float | None = None) -> T:
        """Like `read`, and commits if `work` returns. If it raises, nothing is written."""
        return self._transact(work, neo4j.WRITE_ACCESS, timeout)

    def look(self, work: Callable[[neo4j.ManagedTransaction, bool], T]) -> T:
        """For reading that takes locks and notes what it finds where it can: `work` is told if it may write."""
        try:
            return self.write(lambda tx: work(tx, True))
        except ReadOnlyError:
            return self.read(lambda tx: work(tx, False))

    def run_unmanaged(
        self, cypher: str, params: dict[str, Any], take: Callable[[neo4j.Result], T], *, timeout: float | None
    ) -> T:
        """Run a statement that commits transactions of its own. It is never repeated, as some may have committed."""
        with self._session() as session:
            return take(session.run(neo4j.Query(cypher, timeout=timeout), params))

    def migrate(self) -> None:
        """Bring the database up to this release's format, and refuse a newer one."""
        from netwright.graph.migrations import migrate  # It reads networks, which needs this module.

        migrate(self)

    def check_version(self) -> None:
        version = self.version()
        if (numbers := re.match(r"(\d+)\.(\d+)", version)) and tuple(
            map(int, numbers.groups())
        ) < OLDEST_NEO4J:
            raise NetwrightError(
                f"Neo4j at {self.uri} is version {version}, and Netwright needs {'.'.join(map(str, OLDEST_NEO4J))} "
                "or later. Upgrade it, or unset NEO4J_URI to use the local server. Nothing was changed."
            )

    def version(self) -> str:
        """Neo4j's version. It is asked for once, without retries."""
        with self._session():
            return self._driver.get_server_info().agent.removeprefix("Neo4j/")

    def close(self) -> None:
        """Close the connections. The local server stays up."""
        self._driver.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @contextmanager
    def _session(self, mode: str = neo4j.WRITE_ACCESS) -> Iterator[neo4j.Session]:
        try:
            with self._driver.session(
                database=self._name, default_access_mode=mode, bookmark_manager=self._bookmarks
            ) as session:
                yield session
        except FAILURES as error:
            raise explain(error, self.uri, local=self._local) from error

    def _transact(self, work: Work[T], mode: str, timeout: float | None) -> T:
        """The driver's own retries would also repeat a long import whose commit ran out of memory."""
        deadline, pause = math.inf, 0.1
        with self._session(mode) as session:
            while True:
                try:
                    with session.begin_transaction(timeout=timeout) as tx:
                        return work(cast(neo4j.ManagedTransaction, tx))
                except FAILURES as error:
                    deadline = min(deadline, time.monotonic() + RETRY_SECONDS)
                    lasting = not error.is_retryable() or is_out_of_memory(error) or is_read_only(error)
                    if lasting or time.monotonic() > deadline:
                        raise
                time.sleep(pause * random.uniform(0.5, 1.5))
                pause = min(2 * pause, 2.0)


def _driver(login: settings.Login, server: LocalServer | None) -> neo4j.Driver:
    options: dict[str, Any] = {}
    if server:
        # Every new connection asks where the server is, which restarts it if it has died.
        options["resolver"] = lambda _: [neo4j.Address((HOST, server.start().port))]
        options["connection_acquisition_timeout"] = 900
    try:
        _ = urlsplit(login.uri).port  # The driver would stumble over a bad one only when it connects.
        return neo4j.GraphDatabase.driver(
            login.uri,
            auth=(login.username, login.password) if login.password else None,
            telemetry_disabled=True,
            notifications_min_severity="OFF",
            connection_timeout=10,
            liveness_check_timeout=30,
            fetch_size=10_000,
            **options,
        )
    except (neo4j.exceptions.ConfigurationError, ValueError) as error:
        raise InputError(
            "NEO4J_URI must look like bolt://HOST:7687 or neo4j+s://HOST, "
            "with the login in NEO4J_USERNAME and NEO4J_PASSWORD."
        ) from error
