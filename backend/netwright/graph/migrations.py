"""Bringing a database up to the format of this release, by the numbered files in cypher/schema/."""

import re
import time
from pathlib import Path

from neo4j.exceptions import Neo4jError

from netwright.graph import format_2
from netwright.graph.database import Database
from netwright.graph.failures import ReadOnlyError
from netwright.graph.statements import CYPHER, statement
from netwright_solvers.core.errors import InputError, NetwrightError

ATTEMPTS = 5

AFTER_FILE = {2: format_2.keep_meanings}
"""By version, the part of a migration that Cypher cannot do."""


def migrate(database: Database, folder: Path = CYPHER / "schema") -> None:
    """Apply the migrations that the database lacks. With none to apply, this is one read.

    Neo4j cannot change the schema and data in one transaction, so every step is safe to repeat and
    the version moves last. That also lets two processes migrate at once, or one finish for another.
    """
    files = {int(file.name.partition("_")[0]): file for file in folder.glob("[0-9]*.cypher")}
    stored = database.read(lambda tx: tx.run(statement("format/read")).value()[0]) or 0
    if stored > max(files):
        raise NetwrightError(
            f"The database is in format {stored}, written by a newer Netwright; this one knows formats up "
            f"to {max(files)}. Upgrade Netwright. Nothing was changed."
        )
    try:
        for version, file in sorted(files.items()):
            if version > stored:
                for cypher in _split(file.read_text(encoding="utf-8")):
                    _apply(database, file, cypher)
                if version in AFTER_FILE:
                    AFTER_FILE[version](database)
                _apply(database, file, statement("format/advance"), version=version)
    except ReadOnlyError as error:
        raise ReadOnlyError(
            f"The database is not yet in Netwright's format {max(files)}. Connect once as a user who may write, and "
            f"manage indexes and constraints; reading is enough after that.\n{error}"
        ) from error


def _split(script: str) -> list[str]:
    code = re.sub(r"^\s*//.*$", "", script, flags=re.MULTILINE)
    return [part.strip() for part in re.split(r";\s*(?://.*)?$", code, flags=re.MULTILINE) if part.strip()]


def _apply(database: Database, file: Path, cypher: str, **params: int) -> None:
    for attempt in range(1, ATTEMPTS + 1):
        try:
            database.write(lambda tx: tx.run(cypher, dict(params)).consume())
            return
        except InputError as error:
            cause = error.__cause__
            if not isinstance(cause, Neo4jError) or ".Schema." not in (code := cause.code or ""):
                raise
            if cypher.startswith("CREATE INDEX") and code.endswith("ConstraintAlreadyExists"):
                return  # A constraint of the user's brings that index with it.
            if attempt == ATTEMPTS:
                raise NetwrightError(
                    f"The database cannot take Netwright's schema ({file.name}): {cause.message}\n"
                    "Change or remove what is in the way, or give Netwright a database of its own."
                ) from error
            time.sleep(0.1 * attempt)  # IF NOT EXISTS does not cover what another process is still creating.
