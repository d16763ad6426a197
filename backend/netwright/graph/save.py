"""Write a network's nodes, links and demands into the graph, and take them out again."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain
from typing import Any

from netwright.graph.layout import laid_out
from netwright.graph.networks import NetworkRecord
from netwright.graph.properties import every_pin_name, every_published_name
from netwright.graph.pull import fetch
from netwright.graph.statements import statement
from netwright.graph.succession import with_stored_ids
from netwright.graph.transactions import BATCH, Tx, expect, send
from netwright_solvers.core.errors import InputError, count, listing
from netwright_solvers.core.network import Network, rows_in
from netwright_solvers.core.tables import KINDS, Kind, Links, Pairs, id_order
from netwright_solvers.core.values import FLAG, as_text

Kept = dict[tuple[str, str], dict[str, Any]]
Advance = Callable[[float], None]
"""Told what share of the rows has been sent."""

Sender = Callable[[str, Iterable[Any]], list[Any]]

LIFTED = "Pins were lifted, as the source has a column for them and leaves them empty"


def save(
    tx: Tx, record: NetworkRecord, network: Network, *, advance: Advance | None = None
) -> tuple[Network, list[str]]:
    """Put the network in place of the stored one, which hands on its ids, pins, published decisions and nodes.

    Gives the network with those ids, and the warnings.
    """
    name, existing = record.name, _nodes(tx, record.name)
    network, kept, warnings = _inherit(tx, record, network, KINDS)
    _delete_relationships(tx, name, ":LINK|DEMAND")
    elements = {id_: element for id_, element in existing if id_ in network.nodes.row_of}
    staying = set(elements.values())
    warnings += _delete_nodes(tx, [element for _, element in existing if element not in staying])
    write_rows(partial(send, tx), name, network, kept=kept, elements=elements, advance=advance)
    return network, warnings


def write_rows(
    sender: Sender,
    name: str,
    network: Network,
    *,
    label: str = ":Node",
    kept: Kept | None = None,
    elements: dict[str, str] | None = None,
    advance: Advance | None = None,
) -> None:
    """`elements` gives, by id, the nodes that exist already."""
    kept, elements = kept or {}, dict(elements or {})
    tick = _counter(rows_in(network), advance)
    nodes = [row | {"network": name} for row in _properties(network, "node", kept, tick)]
    old = [(elements[row["id"]], row) for row in nodes if row["id"] in elements]
    expect(sum(sender(statement("rows/overwrite_nodes"), old)), len(old))
    new = [row for row in nodes if row["id"] not in elements]
    created = chain.from_iterable(sender(laid_out("rows/create_nodes", None, label=label), new))
    elements |= zip((row["id"] for row in new), created, strict=True)

    ends = [elements[id_] for id_ in network.nodes.ids]
    for kind in KINDS[1:]:
        _create_relationships(sender, network, kind, ends, _properties(network, kind, kept, tick))


def refuse_strangers(tx: Tx, name: str) -> None:
    """For a name that is new to us."""
    if _nodes(tx, name):
        raise InputError(
            f'The database has nodes (:Node {{network: "{name}"}}) that are not Netwright\'s. Pick another name.'
        )


def save_demands(tx: Tx, record: NetworkRecord, network: Network, ends: list[str]) -> list[str]:
    """Put the network's demands in place of the stored ones; `ends` are its nodes' element ids."""
    network, kept, warnings = _inherit(tx, record, network, ("demand",))
    _delete_relationships(tx, record.name, ":DEMAND")
    _create_relationships(
        partial(send, tx), network, "demand", ends, _properties(network, "demand", kept, lambda: None)
    )
    return warnings


def erase(tx: Tx, name: str) -> list[str]:
    _delete_relationships(tx, name, ":LINK|DEMAND")
    return _delete_nodes(tx, [element for _, element in _nodes(tx, name)])


def _nodes(tx: Tx, name: str) -> list[tuple[str, str]]:
    return [(id_, element) for id_, element in tx.run(statement("rows/find_nodes"), network=name).value()[0]]


def _inherit(
    tx: Tx, record: NetworkRecord, network: Network, kinds: tuple[Kind, ...]
) -> tuple[Network, Kept, list[str]]:
    """A source that has a column for a pin says all there is to say of that pin. Other pins stay."""
    found, pins = fetch(tx, record).rows, every_pin_name()
    kept: Kept = {}
    warnings, lost, lifted, overruled = list[str](), [], [], []
    for kind in kinds:
        old = sorted((values for _, values in found[kind]), key=lambda values: id_order(values["id"]))
        for values in old if kind == "link" else ():
            values["directed"] = bool(FLAG.parse_column([values.get("directed")])[0][0])
        network, notes = with_stored_ids(tx, record.name, network, kind, old)
        warnings += notes
        table = network[kind]
        staying = (pins - table.columns.keys()) | every_published_name(kind)
        for values in old:
            id_, row = values["id"], table.row_of.get(values["id"])
            for pin in values.keys() & pins:
                if row is None:
                    lost.append(f"{kind} {id_}")
                elif pin in table.columns and table.columns[pin][row] is None:
                    lifted.append(f"{kind} {id_}")
                elif pin in table.columns and as_text(table.columns[pin][row]) != as_text(values[pin]):
                    overruled.append(f"{kind} {id_}")
            if names := values.keys() & staying:
                kept[kind, id_] = {name: values[name] for name in names}
    notes_on_pins = {
        "Pins went with rows that the network no longer has": lost,
        LIFTED: lifted,
        "The source gives other pins than those that were stored for": overruled,
    }
    warnings += [f"{text}: {listing(dict.fromkeys(rows))}." for text, rows in notes_on_pins.items() if rows]
    return network, kept, warnings


def set_aside(network: Network) -> list[str]:
    """The warning for attributes that would pass for published decisions, and are stored under another name."""
    names = [name for kind in KINDS for name in network[kind].columns if name in every_published_name(kind)]
    warning = (
        f"Only publishing writes {listing(dict.fromkeys(names))}, so each was stored with imported_ in front."
    )
    return [warning] if names else []


def _counter(total: int, advance: Advance | None) -> Callable[[], None]:
    done = 0

    def tick() -> None:
        nonlocal done
        done += 1
        if advance and (done % BATCH == 0 or done == total):
            advance(done / total)

    return tick


def _properties(
    network: Network, kind: Kind, kept: Kept, tick: Callable[[], None]
) -> Iterator[dict[str, Any]]:
    table, reserved = network[kind], every_published_name(kind)
    columns = {
        f"imported_{name}" if name in reserved else name: values for name, values in table.columns.items()
    }
    columns["id"] = table.ids
    if isinstance(table, Links):
        columns["directed"] = table.directed.tolist()
    for values in zip(*columns.values(), strict=True):
        tick()
        row = dict(zip(columns, values, strict=True))
        if kept:
            row |= kept.get((kind, row["id"]), {})
        yield row


def _create_relationships(
    sender: Sender, network: Network, kind: Kind, ends: list[str], properties: Iterator[dict[str, Any]]
) -> None:
    table = network[kind]
    assert isinstance(table, Pairs)
    sources, targets = (
        map(ends.__getitem__, table.source.tolist()),
        map(ends.__getitem__, table.target.tolist()),
    )
    cypher = laid_out("rows/create_relationships", None, type=f":{kind.upper()}")
    expect(sum(sender(cypher, zip(sources, targets, properties, strict=True))), len(table))


def _delete_relationships(tx: Tx, name: str, types: str) -> None:
    tx.run(laid_out("rows/delete_relationships", None, type=types), network=name).consume()


def _delete_nodes(tx: Tx, elements: list[str]) -> list[str]:
    erased = dict.fromkeys(every_published_name("node"))
    held = sum(send(tx, statement("rows/delete_nodes"), elements, erased=erased))
    warning = (
        f"Relationships of your own hold on to {count(held, 'node')}, which stay, without the label Node."
    )
    return [warning] if held else []
