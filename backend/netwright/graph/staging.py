"""Import a large network in many small transactions, out of sight, and reveal it in one.

Neo4j holds a transaction in its heap, at some kilobytes a link. Staged nodes lack the label Node, so no query for a
network finds them; revealing them only adds that label.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from netwright.graph.database import Database
from netwright.graph.save import Advance, write_rows
from netwright.graph.statements import statement
from netwright.graph.transactions import BATCH, Tx, batches, expect, send
from netwright_solvers.errors import NetwrightError
from netwright_solvers.network import KINDS, Network

LARGE = 150_000
"""Rows. Up to here, one transaction is quicker."""


def rows_in(network: Network) -> int:
    return sum(len(network[kind]) for kind in KINDS)


@contextmanager
def staged(database: Database, name: str, network: Network, advance: Advance | None) -> Iterator[None]:
    """What is not revealed within the block is removed, as is what a killed import of this name left."""

    def commit_each(cypher: str, rows: Iterable[Any]) -> list[Any]:
        return [database.write(partial(send, cypher=cypher, rows=batch))[0] for batch in batches(rows)]

    _clear(database, name)
    try:
        write_rows(commit_each, name, network, label=":NetwrightStaged", advance=advance)
        yield
    finally:
        with suppress(NetwrightError):
            _clear(database, name)


def reveal(tx: Tx, name: str, network: Network) -> None:
    """The count fails it if another import of this name has been at the stage."""
    tx.run(statement("rows/lock_staged")).consume()
    expect(tx.run(statement("rows/reveal_staged"), network=name).value()[0], rows_in(network))


def _clear(database: Database, name: str) -> None:
    def batch(tx: Tx) -> int:
        tx.run(statement("rows/lock_staged")).consume()
        return int(tx.run(statement("rows/discard_staged"), network=name, batch=5 * BATCH).value()[0])

    while database.write(batch):
        pass
