"""Bringing a database up to the format of this release, by the numbered files in cypher/schema/."""

import re
import time
from pathlib import Path

import neo4j
from neo4j.exceptions import Neo4jError

from netwright.graph.statements import CYPHER, statement
from netwright_solvers.core.errors import NetwrightError

ATTEMPTS = 5


def migrate(session: neo4j.Session, folder: Path = CYPHER / "schema") -> None:
    """Apply the migrations that the database lacks. With none to apply, this is one read.

    Neo4j cannot change the schema and data in one transaction, so every statement is safe to repeat and
    the version moves last. That also lets two processes migrate at once, or one finish for another.
    """
    files = {int(file.name.partition("_")[0]): file for file in folder.glob("[0-9]*.cypher")}
    stored = session.execute_read(lambda tx: tx.run(statement("format/read")).value()[0]) or 0
    if stored > max(files):
        raise NetwrightError(
            f"The database is in format {stored}, written by a newer Netwright; this one knows formats up "
            f"to {max(files)}. Upgrade Netwright. Nothing was changed."
        )
    for version, file in sorted(files.items()):
        if version > stored:
            for cypher in _split(file.read_text(encoding="utf-8")):
                _apply(session, file, cypher)
            _apply(session, file, statement("format/advance"), version=version)


def _split(script: str) -> list[str]:
    code = re.sub(r"^\s*//.*$", "", script, flags=re.MULTILINE)
    return [part.strip() for part in re.split(r";\s*(?://.*)?$", code, flags=re.MULTILINE) if part.strip()]


def _apply(session: neo4j.Session, file: Path, cypher: str, **params: int) -> None:
    for attempt in range(1, ATTEMPTS + 1):
        try:
            session.execute_write(lambda tx: tx.run(cypher, dict(params)).consume())
            return
        except Neo4jError as error:
            if ".Schema." not in (error.code or ""):
                raise
            if attempt == ATTEMPTS:
                raise NetwrightError(
                    f"The database cannot take Netwright's schema ({file.name}): {error.message}\n"
                    "Change or remove what is in the way, or give Netwright a database of its own."
                ) from error
            time.sleep(0.1 * attempt)  # IF NOT EXISTS does not cover what another process is still creating.
