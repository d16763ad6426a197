"""Running Cypher that a user wrote."""

import math
from collections import deque
from collections.abc import Callable, Mapping
from concurrent.futures import Future, wait
from dataclasses import dataclass
from itertools import islice
from threading import Thread
from typing import Any

import neo4j
from neo4j.graph import Node, Path, Relationship
from neo4j.spatial import Point
from neo4j.time import Date, DateTime, Duration, Time

from netwright.graph import guard
from netwright.graph.database import Database
from netwright.graph.failures import OUT_OF_TIME
from netwright_solvers.core.errors import InputError, Message, NetwrightError

TIMEOUT_SECONDS = 30.0
MAX_ROWS = 10_000
GRACE_SECONDS = 1.0


@dataclass(frozen=True)
class QueryResult:
    columns: list[str]
    rows: list[dict[str, Any]]
    truncated: bool


class _RollBackError(Exception):
    """Carries a result out of a transaction without letting the transaction commit."""

    def __init__(self, result: QueryResult) -> None:
        self.result = result


def run_query(
    database: Database,
    cypher: str,
    params: Mapping[str, Any] | None = None,
    *,
    write: bool = False,
    timeout: float | None = TIMEOUT_SECONDS,
    max_rows: int | None = MAX_ROWS,
) -> QueryResult:
    """Run one statement and give its rows as plain JSON values. None lifts a limit.

    With `write` nothing is refused, and the whole statement takes effect however few rows are kept.
    """
    if timeout is not None and not 0 < timeout < math.inf:
        raise InputError(f"The time-out is {timeout}; it must be a number of seconds above 0.")
    if max_rows is not None and max_rows < 0:
        raise InputError(f"The most rows to give is {max_rows}; it must be 0 or more.")
    values = dict(params or {})
    _check_sendable([cypher, values])

    def take(result: neo4j.Result) -> QueryResult:
        columns = list(result.keys())
        rows = [dict(zip(columns, map(_plain, row), strict=True)) for row in islice(result, max_rows)]
        return QueryResult(columns, rows, truncated=result.peek() is not None)

    def take_to_the_end(result: neo4j.Result) -> QueryResult:
        taken = take(result)
        deque(result, maxlen=0)
        return taken

    def fetch(tx: neo4j.ManagedTransaction) -> QueryResult:
        return take(tx.run(cypher, values))

    def fetch_and_roll_back(tx: neo4j.ManagedTransaction) -> QueryResult:
        guard.check_plan(tx, cypher, values)
        raise _RollBackError(fetch(tx))

    if write and guard.commits_in_batches(cypher):
        try:
            return database.run_unmanaged(cypher, values, take_to_the_end, timeout=timeout)
        except NetwrightError as error:
            batches = "That is for the last batch alone: any that were committed before that stay."
            raise type(error)(f"{error}\n{batches}") from error
    if write:
        return database.write(fetch, timeout=timeout)
    guard.check_query(cypher)
    try:
        return _in_time(lambda: database.read(fetch_and_roll_back, timeout=timeout), timeout)
    except _RollBackError as rolled_back:
        return rolled_back.result


def check_predicate(database: Database, text: str) -> None:
    """Refuse `text` unless it is one read-only condition on the link `l` and its ends `a` and `b`.

    It is then safe to splice in as `WHERE (<text>\\n)`; the line break ends a trailing comment.
    """
    cypher = f"MATCH (a:Node)-[l:LINK]->(b:Node) WHERE ({text}\n) RETURN 1"
    try:
        _check_sendable(text)
        guard.check_expression(text)
        database.read(lambda tx: guard.check_plan(tx, cypher, {}), timeout=TIMEOUT_SECONDS)
    except InputError as error:
        fault = str(error).partition(" (line ")[0]  # Neo4j's position is in a query that the user never saw.
        raise InputError(
            Message(
                f"{fault.rstrip('.')}. Give one condition on the link l and its ends a and b, such as "
                "l.length < 5 AND a.region = 'north'.",
                option=f"--where {text!r}",
            )
        ) from error


def _in_time(query: Callable[[], QueryResult], timeout: float | None) -> QueryResult:
    """Neo4j looks at the clock between rows only, so stop waiting for it when one row takes too long."""
    answer: Future[QueryResult] = Future()

    def run() -> None:
        try:
            answer.set_result(query())
        except Exception as error:
            answer.set_exception(error)

    Thread(target=run, name="query", daemon=True).start()
    if not wait([answer], None if timeout is None else timeout + GRACE_SECONDS).done:
        raise InputError(OUT_OF_TIME)
    return answer.result()


def _check_sendable(value: object) -> None:
    """JSON can hold numbers and text that Neo4j cannot."""
    if isinstance(value, dict | list | tuple):
        for item in value.items() if isinstance(value, dict) else value:
            _check_sendable(item)
    elif isinstance(value, int) and not -(2**63) <= value < 2**63:
        raise InputError(f"{value} is too large for Neo4j's integers; give it as a decimal or as text.")
    elif isinstance(value, str) and value.encode(errors="replace").decode() != value:
        raise InputError(f"{value[:60]!r} is not valid Unicode; give it in UTF-8.")


def _plain(value: object) -> Any:
    match value:
        case None | bool() | int() | str():
            return value
        case float():
            return value if math.isfinite(value) else None
        case Node() | Relationship() | dict():
            return {key: _plain(item) for key, item in value.items()}
        case Path():
            return {"nodes": _plain(value.nodes), "relationships": _plain(value.relationships)}
        case Date() | Time() | DateTime() | Duration():
            return value.iso_format()
        case Point():
            return {"srid": value.srid, **dict(zip("xyz", map(_plain, value), strict=False))}
        case list() | tuple() | bytes() | bytearray():
            return [_plain(item) for item in value]
        case _:
            return str(value)
