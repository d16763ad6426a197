"""Import a large network in many small transactions, out of sight, and reveal it in one.

Neo4j holds a transaction in its heap, at some kilobytes a link. Staged nodes lack the label Node, so no query for a
network finds them; revealing them only adds that label.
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
from netwright_solvers.core.errors import NetwrightError
from netwright_solvers.core.network import Network, rows_in

LARGE = 150_000
"""Rows. Up to here, one transaction is quicker."""


class Stage:
    """The latest import of a name holds its stage, and an earlier one that is still running fails at its next step.

    It must not go on, as Neo4j gives the element ids of its cleared nodes to others.
    """

    def __init__(self, database: Database, name: str, network: Network) -> None:
        self._database, self._name, self._network = database, name, network
        self._token = secrets.token_hex(8)

    @contextmanager
    def filled(self, advance: Advance | None) -> Iterator[None]:
        """What is not revealed within the block is removed, as is what a killed import of this name left."""
        self._database.write(partial(self._run, name="take"))
        try:
            self._clear()
            write_rows(
                self._commit_each, self._name, self._network, label=":NetwrightStaged", advance=advance
            )
            yield
        finally:
            with suppress(NetwrightError):
                self._clear()
                self._database.write(partial(self._run, name="leave"))

    def reveal(self, tx: Tx) -> None:
        self._hold(tx)
        expect(self._run(tx, "reveal"), rows_in(self._network))

    def _commit_each(self, cypher: str, rows: Iterable[Any]) -> list[Any]:
        def commit(tx: Tx, batch: list[Any]) -> Any:
            self._hold(tx)
            return send(tx, cypher, batch)[0]

        return [self._database.write(partial(commit, batch=batch)) for batch in batches(rows)]

    def _clear(self) -> None:
        def discard(tx: Tx) -> int:
            self._hold(tx)
            return self._run(tx, "discard")

        while self._database.write(discard):
            pass

    def _hold(self, tx: Tx) -> None:
        if not self._run(tx, "hold"):
            raise NetwrightError(f'Another import of "{self._name}" has begun, so this one was given up.')

    def _run(self, tx: Tx, name: str) -> int:
        tx.run(statement("stage/lock")).consume()
        result = tx.run(statement(f"stage/{name}"), network=self._name, token=self._token, batch=5 * BATCH)
        return int(result.value()[0])
