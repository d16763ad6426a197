"""The record of each stored network, which is also the lock on it."""

import json
from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Any

from netwright.graph.layout import Attachment, laid_out, quoted
from netwright.graph.statements import statement
from netwright.graph.transactions import Tx
from netwright_solvers.core.errors import InputError, Message, NotFoundError, choices
from netwright_solvers.core.tables import Kind


@dataclass(frozen=True)
class NetworkRecord:
    name: str
    params: dict[str, Any]
    units: dict[str, str]
    attachment: Attachment | None
    about: str | None
    created: datetime
    updated: datetime

    @classmethod
    def of(cls, stored: dict[str, Any]) -> "NetworkRecord":
        return cls(
            name=stored["name"],
            params=_json_object(stored, "params"),
            units=_json_object(stored, "units"),
            attachment=Attachment(**_json_object(stored, "attachment")) if "attachment" in stored else None,
            about=stored.get("about"),
            created=stored["created"].to_native(),
            updated=stored["updated"].to_native(),
        )

    def must_be_imported(self, action: str) -> None:
        if self.attachment:
            raise InputError(
                f'"{self.name}" is attached to a graph of your own, whose properties Netwright never changes, '
                f"so it cannot {action}. Change the graph with Cypher."
            )


def find(tx: Tx, name: str) -> NetworkRecord:
    for [stored] in tx.run(statement("networks/find"), network=name).values():
        return NetworkRecord.of(stored)
    known = names(tx)
    command = "" if known else "Store one with: netwright import NAME FILE"
    advice = choices(name, known) if known else ""
    raise NotFoundError(Message(f'There is no network "{name}".', advice=advice, command=command))


def lock(tx: Tx, name: str) -> NetworkRecord:
    """Wait for whoever is importing, pulling or publishing this network; read its record only then."""
    tx.run(statement("networks/lock"), network=name).consume()
    return find(tx, name)


def names(tx: Tx) -> list[str]:
    return [stored["name"] for stored in tx.run(statement("networks/list")).value()]


def every(tx: Tx) -> list[NetworkRecord]:
    return [NetworkRecord.of(stored) for stored in tx.run(statement("networks/list")).value()]


def claim(tx: Tx, name: str, *, replace: bool) -> NetworkRecord | None:
    """Lock the name, and give the record that it had before, if any."""
    if (
        not 0 < len(name) <= 100
        or name != name.strip()
        or "/" in name
        or not name.isprintable()
        or not name.strip(".")
    ):
        raise InputError(
            f"{name!r} cannot name a network: use 1 to 100 characters, with no slash and no space at the ends."
        )
    [new] = tx.run(statement("networks/claim"), network=name).value()
    if not new and not replace:
        raise InputError(
            Message(
                f'There is a network "{name}" already. Pick another name, or replace it.',
                command="Add --replace to keep its plans and pins.",
            )
        )
    return None if new else find(tx, name)


def describe(tx: Tx, name: str, **properties: Any) -> None:
    """Set parts of the record, and note the time."""
    stored = {
        key: json.dumps(asdict(value) if isinstance(value, Attachment) else value, default=str)
        if isinstance(value, dict | Attachment)
        else value
        for key, value in properties.items()
    }
    tx.run(statement("networks/describe"), network=name, properties=stored).consume()


def counts(tx: Tx, record: NetworkRecord) -> dict[str, int]:
    return dict(
        tx.run(laid_out("networks/count", record.attachment), network=record.name).single(strict=True)
    )


def has_any(tx: Tx, attachment: Attachment, kind: Kind, name: str) -> bool:
    """Whether this one of an attachment's labels or types finds a row."""
    cypher = laid_out(
        f"networks/any_{'node' if kind == 'node' else 'relationship'}", attachment, one=f":{quoted(name)}"
    )
    return bool(tx.run(cypher).value()[0])


def _json_object(stored: dict[str, Any], key: str) -> dict[str, Any]:
    try:
        value = json.loads(stored.get(key, "{}"))
    except (TypeError, ValueError):
        value = None
    if not isinstance(value, dict):
        raise InputError(
            f'Network "{stored["name"]}": {key} is {stored[key]!r}; set it to a JSON object, as text.'
        )
    return value
