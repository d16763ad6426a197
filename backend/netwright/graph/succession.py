"""Which row of a new import takes the place of which stored row.

A row with an id of its own takes the place of the row with that id. A made-up id such as l3 says only where a row
stood in its file, so that row takes the id of the stored row with its ends and content, or else one never used here.
A node of a map, such as n3, takes the id of the stored node at its place.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import count, filterfalse
from typing import Any

from netwright.graph.ids import recall, remember
from netwright.graph.matching import Row, content_of, pair_up
from netwright.graph.places import pair_places, place_of
from netwright.graph.properties import every_pin_name, not_content
from netwright.graph.statements import statement
from netwright.graph.transactions import Tx
from netwright_solvers.core.assemble import made_up_ids
from netwright_solvers.core.defaults import renamed_in_defaults
from netwright_solvers.core.errors import listing
from netwright_solvers.core.network import Network, columns_of, records_of, with_columns
from netwright_solvers.core.registry import problems
from netwright_solvers.core.tables import Kind
from netwright_solvers.core.values import IDS, as_text

Values = dict[str, Any]
"""A row's id, ends and attributes."""

MOST_RETIRED = 10_000
"""How many rows that have gone are remembered, so that they get their ids back if they return."""


@dataclass
class _Group:
    """The rows with the same ends."""

    old: list[Values] = field(default_factory=list)
    new: list[Values] = field(default_factory=list)


def with_stored_ids(
    tx: Tx, name: str, network: Network, kind: Kind, old: list[Values]
) -> tuple[Network, list[str]]:
    """The network with its made-up ids of this kind replaced, and the warnings."""
    table, ignored = network[kind], not_content(kind)
    made_up, new = made_up_ids(table), records_of(columns_of(network, kind))
    given = {values["id"]: values for values in new if values["id"] not in made_up}
    memory = recall(tx, name, f"{kind}_numbers") or {"last": _last_decided(tx, name, kind), "retired": {}}
    retired = {id_: entry for id_, entry in memory["retired"].items() if id_ not in given}
    for values in old:
        retired.pop(values["id"], None)

    free = [values for values in old if values["id"] not in given]
    match, where = (_match_nodes, place_of) if kind == "node" else (_match, _ends)
    ids, edited = match(free, [values for values in new if values["id"] in made_up], retired, ignored)
    last = max(memory["last"], _last(kind, (values["id"] for values in old)))
    used = {*retired, *(values["id"] for values in old)}
    taken = {*table.ids, *used}
    unused = filterfalse(taken.__contains__, (f"{kind[0]}{number}" for number in count(last + 1)))
    for id_ in table.ids:
        if id_ in made_up and id_ not in ids:
            if "." in id_:  # The piece of a line stays named for that line.
                pieces = (f"{id_.rpartition('.')[0]}.{number}" for number in count(1))
                ids[id_] = next(filterfalse(taken.__contains__, pieces)) if id_ in used else id_
                taken.add(ids[id_])
            else:
                ids[id_] = id_ if _last(kind, [id_]) > last else next(unused)

    in_use = set(ids.values())
    gone = [values for values in free if values["id"] not in in_use]
    retired |= {values["id"]: [where(values), content_of(values, ignored)] for values in gone[-MOST_RETIRED:]}
    kept = [(id_, entry) for id_, entry in retired.items() if id_ not in in_use][-MOST_RETIRED:]
    remember(
        tx,
        name,
        f"{kind}_numbers",
        {"last": max(last, _last(kind, [*given, *in_use])), "retired": dict(kept)},
    )

    changed = {id_: to for id_, to in ids.items() if id_ != to}
    if kind == "node":
        return _renamed(network, kind, changed), _node_warnings(network, changed, gone if made_up else [])
    moved = [
        values for values in old if values["id"] in given and _nodes(values) != _nodes(given[values["id"]])
    ]
    notes = {
        "No new row matches these stored links, so they are gone": gone if made_up else [],
        "These links have changed, and were told from parallel ones by likeness": edited["parallel"],
        "These links have changed, and were matched by their ends alone": edited["alone"],
        "These ids now join other nodes than before, and take their pins and decisions there": moved,
    }
    warnings = [
        f"{text}: {listing(map(_described, rows))}."
        for text, rows in notes.items()
        if rows and kind == "link"
    ]
    return _renamed(network, kind, changed), warnings


def _match_nodes(
    old: list[Values], new: list[Values], retired: dict[str, list[Any]], ignored: set[str]
) -> tuple[dict[str, str], dict[str, list[Values]]]:
    """As `_match`. A place leaves nothing to check."""
    before, after = (
        [(place_of(values), Row(content_of(values, ignored), None)) for values in rows if new]
        for rows in (old, new)
    )
    before += [(place, Row(content, None)) for place, content in retired.values() if new]
    names = [*(values["id"] for values in old), *retired]
    return {new[j]["id"]: names[i] for j, i in pair_places(before, after).items()}, {}


def _node_warnings(network: Network, changed: dict[str, str], gone: list[Values]) -> list[str]:
    demands, warnings = columns_of(network, "demand"), []
    if gone:
        names = listing(values["id"] for values in gone)
        warnings.append(f"The map has no node at the place of these stored nodes, so they are gone: {names}.")
    ends = [id_ for end in ("source", "target") for id_ in demands[end] if id_ in changed]
    if ends and not {"source_lon", "source_x"} & demands.keys():
        pairs = listing(f"{id_} is the stored {changed[id_]}" for id_ in dict.fromkeys(ends))
        warnings.append(
            f"The demands name nodes by their order in the new map, in which {pairs}. "
            "If they were written for the old map, import them again by themselves."
        )
    return warnings


def _match(
    old: list[Values], new: list[Values], retired: dict[str, list[Any]], ignored: set[str]
) -> tuple[dict[str, str], dict[str, list[Values]]]:
    """The stored id for each made-up one that has a match; and the stored rows that a reader should check."""
    ids: dict[str, str] = {}
    edited: dict[str, list[Values]] = {"parallel": [], "alone": []}
    pins, retired_at = every_pin_name(), dict[str, list[str]]()
    for id_, (ends, _) in retired.items():
        retired_at.setdefault(ends, []).append(id_)

    def as_row(values: Values) -> Row:
        return Row(content_of(values, ignored), values["source"])

    for key in (_ends, _ends_as_written):  # The second finds links that have become one-way, or two-way.
        groups: dict[str, _Group] = {}
        matched = set(ids.values())
        for values in new:
            if values["id"] not in ids:
                groups.setdefault(key(values), _Group()).new.append(values)
        for values in old if groups else ():
            if group := groups.get(key(values)):
                group.old.append(values)
        for ends, group in groups.items():
            alone = len(group.old) == len(group.new) == 1
            stored = [values for values in group.old if values["id"] not in matched]
            if key is _ends_as_written:
                ways = {_is_one_way(values) for values in group.new}
                stored = [values for values in stored if _is_one_way(values) not in ways]
            back = retired_at.get(ends, [])
            before, after = list(map(as_row, stored)), list(map(as_row, group.new))
            names = [*(values["id"] for values in stored), *back]
            for j, i in pair_up(before, after, [Row(retired[id_][1], None) for id_ in back]).items():
                ids[group.new[j]["id"]] = names[i]
                if i >= len(stored) or (key is _ends and before[i].content == after[j].content):
                    continue
                if not alone:
                    edited["parallel"].append(stored[i])
                elif pins & stored[i].keys() or not before[i].content.items() & after[j].content.items():
                    edited["alone"].append(stored[i])
    return ids, edited


def _is_one_way(values: Values) -> bool:
    """A demand always is."""
    return values.get("directed") is not False


def _nodes(values: Values) -> list[str]:
    return sorted((values["source"], values["target"]))


def _ends(values: Values) -> str:
    one_way = _is_one_way(values)
    ends = [values["source"], values["target"]] if one_way else _nodes(values)
    return repr([*ends, one_way, None if "directed" in values else as_text(values.get("matrix"))])


def _ends_as_written(values: Values) -> str:
    return repr([values["source"], values["target"]])


def _described(values: Values) -> str:
    return f"{values['id']} ({values['source']} {'to' if _is_one_way(values) else '–'} {values['target']})"


def _last(kind: Kind, ids: Iterable[str]) -> int:
    pattern = re.compile(rf"{kind[0]}(\d{{1,15}})")
    return max((int(match[1]) for id_ in ids if (match := pattern.fullmatch(id_))), default=0)


def _last_decided(tx: Tx, name: str, kind: Kind) -> int:
    return tx.run(statement("ids/decided"), network=name, kind=kind, letter=kind[0]).value()[0] or 0


def _renamed(network: Network, kind: Kind, ids: dict[str, str]) -> Network:
    """What the source says of its own links, as `after` and its rules do, goes on meaning the same rows."""
    table = network[kind]
    if ids and kind == "link":
        lists = {item.name for problem in problems() for item in problem.attributes if item.type is IDS}
        for name in lists & table.columns.keys():
            column = [
                [ids.get(id_, id_) for id_ in named] if named and not ids.keys().isdisjoint(named) else cell
                for cell, named in zip(
                    table.columns[name], IDS.parse_column(table.columns[name])[0], strict=True
                )
            ]
            network = with_columns(network, kind, {name: column})
    if ids and kind != "demand":
        network = replace(network, params=renamed_in_defaults(network.params, kind, ids))
    changed: dict[str, Any] = {
        f"{kind}s": replace(network[kind], ids=[ids.get(id_, id_) for id_ in table.ids])
    }
    return replace(network, **changed)
