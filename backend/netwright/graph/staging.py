"""Import a large network in many small transactions, out of sight, and reveal it in one.

Neo4j holds a transaction in its heap, at some kilobytes a link. Staged nodes have another label, so no query for a
network finds them; revealing them touches only the nodes.
"""

import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from netwright.graph.database import Database
from netwright.graph.save import Advance, write_rows
from netwright.graph.statements import statement
from netwright.graph.transactions import BATCH, Tx, batches, expect, send
from netwright_solvers.errors import NetwrightError
from netwright_solvers.network import Network

LARGE = 150_000
"""Rows. Up to here, one transaction is quicker and needs under 1 GB."""


@contextmanager
def staged(database: Database, name: str, network: Network, advance: Advance | None) -> Iterator[str]:
    """Gives the stage to `reveal`. What a killed import of this name left behind is removed first."""
    _discard(database, f"{name}/")
    stage = f"{name}/{secrets.token_hex(8)}"

    def commit_each(cypher: str, rows: Iterable[Any]) -> list[Any]:
        return [database.write(partial(send, cypher=cypher, rows=batch))[0] for batch in batches(rows)]

    try:
        write_rows(commit_each, stage, network, label=":NetwrightStaged", advance=advance)
        yield stage
    except BaseException:
        with suppress(NetwrightError):
            _discard(database, stage)
        raise


def reveal(tx: Tx, stage: str, name: str, network: Network) -> None:
    expect(tx.run(statement("rows/reveal_staged"), stage=stage, network=name).value()[0], len(network.nodes))


def _discard(database: Database, prefix: str) -> None:
    while database.write(
        lambda tx: tx.run(statement("rows/discard_staged"), prefix=prefix, batch=5 * BATCH).value()[0]
    ):
        pass
