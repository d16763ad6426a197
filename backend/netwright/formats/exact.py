"""Values written so that they come back the same, in formats that have fewer types than we do.

Each column has one of the types below, recorded beside the data. `json` takes whatever the others cannot hold:
lists, columns of mixed types, and text that a table would trim or a file could not carry.
"""

import json
import re
from collections.abc import Callable
from datetime import date, datetime
from typing import Any
from unicodedata import is_normalized

from netwright_solvers.core.tables import Column
from netwright_solvers.core.values import DATE, FLAG, as_text

AWKWARD = re.compile(r"\A\s|\s\Z|\A\Z|[\x00-\x1f\x7f-\x9f\ufffe\uffff]|_x[0-9A-Fa-f]{4}_")
FORMULA = re.compile(r"'*[=+\-@]")
NAMES = {str: "text", int: "integer", float: "number", bool: "flag", date: "date"}


def _awkward(text: str) -> bool:
    return bool(AWKWARD.search(text)) or not is_normalized("NFC", text)


def type_of(values: Column) -> str:
    kinds = set(map(type, values)) - {type(None)}
    if kinds == {int, float} and all(abs(value) <= 2**53 for value in values if type(value) is int):
        return "number"
    if len(kinds) > 1 or (kinds == {str} and any(_awkward(text) for text in values if text is not None)):
        return "json"
    return NAMES.get(kinds.pop(), "json") if kinds else "text"


def to_json(value: Any) -> str:
    text = json.dumps(value, ensure_ascii=False, default=_tagged)
    return json.dumps(value, default=_tagged) if _awkward(text) else text


def _tagged(value: Any) -> Any:
    return {"date": value.isoformat()} if type(value) is date else str(value)


def to_text(value: Any, type_name: str) -> str:
    if type_name == "json":
        return to_json(value)
    return repr(value) if isinstance(value, float) else as_text(value)


def guard(text: str) -> str:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    return f"'{text}" if FORMULA.match(text) else text


def unguard(text: str) -> str:
    return text[1:] if text.startswith("'") and FORMULA.match(text) else text


def _from_json(cell: Any) -> Any:
    def untagged(found: dict[str, Any]) -> Any:
        return date.fromisoformat(found["date"]) if found.keys() == {"date"} else found

    value = json.loads(cell, object_hook=untagged) if isinstance(cell, str) else cell
    to_json(value).encode()  # refuses half a Unicode character
    return value


def _integer(cell: Any) -> int:
    return int(as_text(cell))


READERS: dict[str, Callable[[Any], Any]] = {
    "text": as_text,
    "integer": _integer,
    "number": float,
    "flag": FLAG.parse,
    "date": DATE.parse,
    "json": _from_json,
}


def restore(values: Column, type_name: str) -> Column | None:
    """None if the column has been edited since, so that the type no longer fits."""
    try:
        read = READERS[type_name]
        return [None if value is None else read(value) for value in values]
    except (KeyError, ValueError, TypeError, OverflowError, RecursionError):
        return None


def storable(value: Any) -> Any:
    """The value as Neo4j can hold it. Anything nested becomes JSON text."""
    if isinstance(value, float):
        return None if value != value else value
    if isinstance(value, int):
        return value if -(2**63) <= value < 2**63 else str(value)
    if isinstance(value, datetime):
        return value.date() if value.time() == datetime.min.time() else value.isoformat()
    if value is None or isinstance(value, str | date):
        return value
    if isinstance(value, list | tuple):
        kinds = set(map(type, value))
        if kinds <= NAMES.keys() and all(storable(item) is item for item in value):
            if len(kinds) <= 1:
                return list(value)
            if kinds == {int, float}:
                return [float(item) for item in value]
    return to_json(value) if isinstance(value, list | tuple | dict) else str(value)
