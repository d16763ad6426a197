"""The Cypher that the application runs, kept in files under cypher/."""

from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the folder inside the package; a checkout has it at its root.
CYPHER = _PACKAGE / "cypher" if (_PACKAGE / "cypher").is_dir() else _PACKAGE.parents[1] / "cypher"


@cache
def statement(name: str) -> str:
    """The text of cypher/statements/`name`.cypher."""
    return (CYPHER / "statements" / f"{name}.cypher").read_text(encoding="utf-8")
