"""Read a network out of the graph."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

from netwright.graph.console import TIMEOUT_SECONDS, check_predicate
from netwright.graph.database import Database
from netwright.graph.layout import laid_out
from netwright.graph.networks import NetworkRecord, find, lock
from netwright.graph.properties import native_column, plan_property, published_names
from netwright.graph.transactions import Tx
from netwright_solvers.core.assemble import Rows, assemble
from netwright_solvers.core.errors import InputError, count
from netwright_solvers.core.network import Network, adapt, attribute_key
from netwright_solvers.core.registry import problems
from netwright_solvers.core.tables import KINDS, Column, Kind
from netwright_solvers.core.values import as_text

Found = tuple[str, dict[str, Any]]
"""An element id, and the properties of that node or relationship."""


@dataclass(frozen=True)
class Pulled:
    """A network without its published decisions; those, and each row's element id, lie beside it."""

    record: NetworkRecord
    network: Network
    elements: dict[Kind, list[str]]
    published: dict[Kind, dict[str, Column]]


def pull_whole(database: Database, name: str) -> Pulled:
    """Pull under the network's lock, so that no import or publish is seen half done."""
    return database.write(lambda tx: pull(tx, lock(tx, name)))


def select_links(database: Database, name: str, where: str) -> set[str]:
    """The element ids of the links for which a user's Cypher condition holds."""
    check_predicate(database, where)

    def select(tx: Tx) -> set[str]:
        cypher = laid_out("networks/select", find(tx, name).attachment, where=where)
        return set(tx.run(cypher, network=name).value()[0])

    return database.read(select, timeout=TIMEOUT_SECONDS)


def pull(tx: Tx, record: NetworkRecord) -> Pulled:
    """Rows come in the order of their ids, so that the same graph always gives the same Network."""
    found, warnings = _fetch(tx, record)
    rows: dict[Kind, Rows] = {}
    elements: dict[Kind, list[str]] = {}
    published: dict[Kind, dict[str, Column]] = {}
    for kind in KINDS:
        items = sorted(found.pop(kind), key=lambda item: id_order(item[1]["id"]))
        elements[kind] = [element for element, _ in items]
        names = sorted(set().union(*(properties for _, properties in items)))
        columns = {name: native_column([properties.get(name) for _, properties in items]) for name in names}
        published[kind] = {
            name: columns.pop(name)
            for problem in problems()
            if plan_property(problem) in columns
            for name in published_names(problem, kind)
            if name in columns
        }
        rows[kind] = Rows(columns)
    network = Network(**assemble(links=rows["link"], nodes=rows["node"], demands=rows["demand"]))
    network = replace(network, params=record.params, units=record.units, warnings=warnings)
    if attachment := record.attachment:
        mapping = {key: name for key, name in attachment.mapping.items() if key not in MAPPED_SHAPE}
        # A kind with no rows today has no columns either, which is no fault in the mapping.
        mapping = {key: name for key, name in mapping.items() if len(network[attribute_key(key)[0]])}
        network = adapt(network, mapping, attachment.defaults)
    return Pulled(record, network, elements, published)


MAPPED_SHAPE = ("link.id", "link.directed", "demand.id")
"""What an attachment's mapping may set besides attributes."""


def id_order(id_: str) -> tuple[str, int, str]:
    """l2 comes before l10."""
    return id_.rstrip("0123456789"), len(id_), id_


def _fetch(tx: Tx, record: NetworkRecord) -> tuple[dict[Kind, list[Found]], tuple[str, ...]]:
    attachment = record.attachment
    key = attachment.id_property if attachment else "id"
    nodes = tx.run(laid_out("networks/pull", attachment), network=record.name).values()
    if nameless := sum(properties.get(key) in (None, "") for _, properties, _, _ in nodes):
        raise InputError(
            f'Network "{record.name}": {count(nameless, "node")} without the property "{key}"; set it on each.'
        )

    found: dict[Kind, list[Found]] = {kind: [] for kind in KINDS}
    id_of = {element: as_text(properties[key]) for element, properties, _, _ in nodes}
    leaving = 0
    for element, properties, links, demands in nodes:
        source = properties["id"] = id_of[element]
        if not attachment:
            del properties["network"]
        found["node"].append((element, properties))
        for outgoing, into in ((links, found["link"]), (demands, found["demand"])):
            for relationship, end, values in outgoing:
                if end in id_of:
                    values["source"], values["target"] = source, id_of[end]
                    into.append((relationship, values))
                else:
                    leaving += 1
    for kind in KINDS[1:]:
        _identify(found[kind], kind, record)
    warning = f"Ignored {count(leaving, 'relationship')} to nodes outside the network."
    return found, (warning,) if leaving else ()


def _identify(items: list[Found], kind: Kind, record: NetworkRecord) -> None:
    """A relationship without an id is named for its ends: `a>b`, and `a>b#2` for a parallel one."""
    if attachment := record.attachment:
        key = attachment.mapping.get(f"{kind}.id")
        directed = attachment.mapping.get("link.directed", "directed")
        for attribute in (f"{kind}.id", f"{kind}.directed"):
            name = attachment.mapping.get(attribute)
            if name and items and not any(name in values for _, values in items):
                raise InputError(f'--map {attribute}={name}: no {kind} has "{name}". Check its spelling.')
        for _, values in items:
            values["id"] = values.get(key) if key else None
            if kind == "link":
                values["directed"] = values.get(directed, attachment.directed)
    seen: Counter[str] = Counter()
    for _, values in sorted(
        item for item in items if type(item[1].get("id")) is not str or not item[1]["id"]
    ):
        if values.get("id") in (None, ""):
            name = f"{values['source']}>{values['target']}"
            seen[name] += 1
            values["id"] = name if seen[name] == 1 else f"{name}#{seen[name]}"
        else:
            values["id"] = as_text(values["id"])
