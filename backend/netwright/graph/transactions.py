"""Sending many rows within one transaction."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any, TypeAlias

import neo4j

from netwright.graph.statements import statement
from netwright_solvers.core.errors import NetwrightError
from netwright_solvers.core.tables import Kind

Tx: TypeAlias = neo4j.ManagedTransaction

BATCH = 10_000


def send(tx: Tx, cypher: str, rows: Iterable[Any], **params: Any) -> list[Any]:
    """Run a statement on `$rows`, a batch at a time; gives the one value that it returns for each batch."""
    return [value for batch in batches(rows) for value in tx.run(cypher, {"rows": batch, **params}).value()]


def batches(rows: Iterable[Any]) -> Iterator[list[Any]]:
    remaining = iter(rows)
    while batch := list(islice(remaining, BATCH)):
        yield batch


def update(tx: Tx, kind: Kind, rows: list[tuple[str, dict[str, Any]]]) -> None:
    """Set properties on nodes or relationships, by element id. None removes a property."""
    cypher = statement("rows/update_nodes" if kind == "node" else "rows/update_relationships")
    expect(sum(send(tx, cypher, rows)), len(rows))


def expect(written: int, wanted: int) -> None:
    """Operators' own Cypher takes no lock of ours, so what was read a moment ago may be gone."""
    if written != wanted:
        raise NetwrightError("Part of the network was deleted meanwhile, so nothing was written. Try again.")
