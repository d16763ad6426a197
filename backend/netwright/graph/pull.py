"""Read a network out of the graph."""

from dataclasses import dataclass, replace

from netwright.graph.aliases import Aliases
from netwright.graph.database import Database
from netwright.graph.ids import Found, name_by_ends
from netwright.graph.layout import Attachment, laid_out
from netwright.graph.networks import NetworkRecord, find, lock
from netwright.graph.properties import native_column, plan_property, published_names
from netwright.graph.transactions import Tx
from netwright_solvers.core.assemble import Rows, assemble
from netwright_solvers.core.errors import InputError, Message, count, listing
from netwright_solvers.core.network import Network, adapt, attribute_key
from netwright_solvers.core.registry import problems
from netwright_solvers.core.tables import KINDS, Column, Kind, id_order
from netwright_solvers.core.values import as_text

MAPPED_SHAPE = ("link.id", "link.directed", "demand.id")
"""What an attachment's mapping may set besides attributes."""


@dataclass(frozen=True)
class Pulled:
    """A network without its published decisions; those, and each row's element id, lie beside it."""

    record: NetworkRecord
    network: Network
    elements: dict[Kind, list[str]]
    published: dict[Kind, dict[str, Column]]

    def column(self, kind: Kind, name: str) -> Column:
        """A property that publishing writes, whether or not a plan's id is still beside it."""
        return self.published[kind].get(name) or self.network[kind].column(name)


@dataclass(frozen=True)
class Fetched:
    """The rows with their ids and ends, unchecked; and how many nodes and relationships were left out."""

    rows: dict[Kind, list[Found]]
    nameless: int
    leaving: int


def pull_whole(database: Database, name: str) -> Pulled:
    return database.look(lambda tx, writable: pull_in_turn(tx, name, writable=writable))


def pull_in_turn(tx: Tx, name: str, *, writable: bool) -> Pulled:
    """Pull under the network's lock, so that no import or publish is seen half done. A mere reader cannot lock."""
    return pull(tx, lock(tx, name) if writable else find(tx, name), writable=writable)


def pull(tx: Tx, record: NetworkRecord, *, writable: bool = True) -> Pulled:
    """Rows come in the order of their ids, so that the same graph always gives the same Network."""
    attachment, fetched = record.attachment, fetch(tx, record, writable=writable)
    if fetched.nameless:
        raise InputError(
            f'Network "{record.name}": {count(fetched.nameless, "node")} without the property '
            f'"{attachment.id_property if attachment else "id"}"; set it on each.'
        )
    rows: dict[Kind, Rows] = {}
    elements: dict[Kind, list[str]] = {}
    published: dict[Kind, dict[str, Column]] = {}
    for kind in KINDS:
        items = sorted(fetched.rows.pop(kind), key=lambda item: id_order(item[1]["id"]))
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
    network = replace(network, params=record.params, units=record.units)
    if attachment:
        network = replace(_mapped(network, attachment), warnings=_outside(tx, attachment))
    elif fetched.leaving:
        warning = f"Ignored {count(fetched.leaving, 'relationship')} to nodes outside the network."
        network = replace(network, warnings=(warning,))
    return Pulled(record, network, elements, published)


def fetch(tx: Tx, record: NetworkRecord, *, writable: bool = True) -> Fetched:
    attachment = record.attachment
    key = attachment.id_property if attachment else "id"
    every = tx.run(laid_out("networks/pull", attachment), network=record.name).values()
    nodes = [node for node in every if node[1].get(key) not in (None, "")]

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
        _read_shape(found[kind], kind, attachment)
        name_by_ends(tx, record.name, kind, found[kind], writable=writable)
    return Fetched(found, len(every) - len(nodes), leaving)


def _read_shape(items: list[Found], kind: Kind, attachment: Attachment | None) -> None:
    """Set each `id` to text or None, and an attached link's `directed`."""
    if attachment:
        key = attachment.mapping.get(f"{kind}.id")
        directed = attachment.mapping.get("link.directed", "directed")
        for attribute in (f"{kind}.id", f"{kind}.directed"):
            name = attachment.mapping.get(attribute)
            if name and items and not any(name in values for _, values in items):
                raise InputError(
                    Message(
                        f'no {kind} has "{name}". Check its spelling.', option=f"--map {attribute}={name}"
                    )
                )
        for _, values in items:
            values["id"] = values.get(key) if key else None
            if kind == "link":
                values["directed"] = values.get(directed, attachment.directed)
    for _, values in items:
        if type(id_ := values.get("id")) is not str or not id_:
            values["id"] = None if id_ in (None, "") else as_text(id_)


def _mapped(network: Network, attachment: Attachment) -> Network:
    mapping = {key: name for key, name in attachment.mapping.items() if key not in MAPPED_SHAPE}
    # A kind with no rows today has no columns either, which is no fault in the mapping.
    mapping = {key: name for key, name in mapping.items() if len(network[attribute_key(key)[0]])}
    aliases = Aliases(mapping, problems())
    network = adapt(network, mapping, aliases.spread(attachment.defaults, to_sources=False))
    units = {key: network.units.get(f"{attribute_key(key)[0]}.{name}") for key, name in mapping.items()}
    return replace(network, units={key: unit for key, unit in units.items() if unit} | network.units)


def _outside(tx: Tx, attachment: Attachment) -> tuple[str, ...]:
    found = tx.run(laid_out("networks/outside", attachment)).values()
    numbers = {
        kind: sum(number for type_, _, number in found if type_ in attachment.names(kind))
        for kind in KINDS[1:]
    }
    ignored = " and ".join(count(number, kind) for kind, number in numbers.items() if number)
    labels = sorted({":".join(labels) or "no label" for _, labels, _ in found})
    warning = Message(
        f"Ignored {ignored} with an end outside the network, at: {listing(labels)}.",
        command="To plan for those too, attach it again with --replace and one more --node-label.",
    )
    return (warning,) if found else ()
