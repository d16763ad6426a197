"""The links for which a user's Cypher condition holds."""

from collections.abc import Mapping
from typing import Any

from netwright.graph import guard
from netwright.graph.aliases import Aliases
from netwright.graph.console import TIMEOUT_SECONDS, check_predicate
from netwright.graph.database import Database
from netwright.graph.layout import laid_out, quoted
from netwright.graph.networks import NetworkRecord, find
from netwright.graph.pull import fetch
from netwright.graph.transactions import Tx
from netwright_solvers.core.tables import Kind

VARIABLES: dict[str, Kind] = {"l": "link", "a": "node", "b": "node"}


def select_links(database: Database, name: str, where: str, mapping: Mapping[str, str]) -> set[str]:
    """Gives their element ids. `mapping` is the request's own, beside the attachment's."""
    check_predicate(database, where)

    def select(tx: Tx) -> set[str]:
        record = find(tx, name)
        condition, params = _in_properties(tx, record, where, mapping)
        cypher = laid_out("networks/select", record.attachment, where=condition)
        return set(tx.run(cypher, params, network=name).value()[0])

    return database.read(select, timeout=TIMEOUT_SECONDS)


def _in_properties(
    tx: Tx, record: NetworkRecord, where: str, mapping: Mapping[str, str]
) -> tuple[str, dict[str, Any]]:
    """With each attribute that no row has as a property replaced by the property from which it is read."""
    attachment = record.attachment
    if not attachment and not mapping:
        return where, {}
    attached = {"node.id": attachment.id_property, **attachment.mapping} if attachment else {}
    aliases = Aliases({**attached, **mapping}, ())
    uses = [
        (variable, [name, *aliases.sources(VARIABLES[variable], name)], place)
        for variable, name, place in guard.properties_in(where)
        if variable in VARIABLES
    ]
    asked = {
        kind: [name for variable, names, _ in uses if VARIABLES[variable] == kind for name in names]
        for kind in ("link", "node")
    }
    present = tx.run(laid_out("networks/properties", attachment), asked, network=record.name).single(
        strict=True
    )
    params: dict[str, Any] = {}
    for variable, names, place in reversed(uses):
        held = [name for name in names if name in present[VARIABLES[variable]]]
        if held and held[0] != names[0]:
            where = f"{where[: place.start]}{variable}.{quoted(held[0])}{where[place.stop :]}"
        elif not held and (variable, names) == ("l", ["id"]):
            where = f"{where[: place.start]}$ids[elementId(l)]{where[place.stop :]}"
            params = params or {
                "ids": {at: link["id"] for at, link in fetch(tx, record, writable=False).rows["link"]}
            }
    return where, params
