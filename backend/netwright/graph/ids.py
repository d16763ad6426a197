"""Ids for relationships that have none: `a>b`, and `a>b#2` for a parallel one.

Nothing is written on the user's relationships. A NetwrightIds node remembers what each name was given to, so that
a name follows its relationship when others come and go, and is never given to another.
"""

import json
import zlib
from collections.abc import Iterable
from itertools import count
from typing import Any

from netwright.graph.matching import Row, content_of, pair_up
from netwright.graph.properties import not_content, plan_property
from netwright.graph.statements import statement
from netwright.graph.transactions import Tx
from netwright_solvers.core.registry import problems
from netwright_solvers.core.tables import Kind

Found = tuple[str, dict[str, Any]]
"""An element id, and the properties of that node or relationship."""

Entry = list[Any]
"""A name, the element id that has it (None if that is gone), and its content."""


def recall(tx: Tx, network: str, key: str) -> Any:
    """None if nothing was remembered under this key."""
    packed = next(iter(tx.run(statement("ids/find"), network=network, key=key).value()), None)
    return packed and json.loads(zlib.decompress(packed))


def remember(tx: Tx, network: str, key: str, document: object) -> None:
    packed = zlib.compress(json.dumps(document, separators=(",", ":")).encode(), 1)
    tx.run(statement("ids/save"), network=network, properties={key: packed}).consume()


def name_by_ends(tx: Tx, network: str, kind: Kind, items: list[Found], *, writable: bool) -> None:
    """Give an id to each item that lacks one."""
    groups: dict[str, list[Found]] = {}
    for element, values in items:
        if values["id"] is None:
            groups.setdefault(f"{values['source']}>{values['target']}", []).append((element, values))
    known: dict[str, list[Entry]] = recall(tx, network, f"{kind}_names") or {}
    if not groups and not known:
        return
    given = {values["id"] for _, values in items}
    ignored, marks = not_content(kind), {plan_property(problem) for problem in problems()}
    decided = {element for element, values in items if not marks.isdisjoint(values)}

    now = {}
    for ends in known | groups:
        group = sorted(groups.get(ends, ()), key=lambda item: item[0])
        # One that holds no decision where its peers do has been created, or overwritten, since they were published.
        published = any(element in decided for element, _ in group) if len(group) > 1 else bool(decided)
        rows = [
            Row(content_of(values, ignored), element, True, published and element not in decided)
            for element, values in group
        ]
        now[ends] = _entries(ends, known.get(ends, []), rows, given)
        for (_, values), entry in zip(group, now[ends], strict=False):
            values["id"] = entry[0]
    if writable and now != known:
        remember(tx, network, f"{kind}_names", now)


def _entries(ends: str, known: list[Entry], rows: list[Row], given: set[str]) -> list[Entry]:
    """One for each row, in their order; then those that are gone."""
    free = [entry for entry in known if entry[0] not in given]  # An import can make a name a row's own id.
    if len(free) == len(known) and [entry[1:] for entry in known] == [
        [row.hint, row.content] for row in rows
    ]:
        return known
    live, retired = [entry for entry in free if entry[1]], [entry for entry in free if not entry[1]]
    pairs, names = pair_up(_rows(live), rows, _rows(retired)), [entry[0] for entry in live + retired]
    numbered = (ends if number == 1 else f"{ends}#{number}" for number in count(1))
    unused = (name for name in numbered if name not in names and name not in given)
    entries = [
        [names[pairs[place]] if place in pairs else next(unused), row.hint, row.content]
        for place, row in enumerate(rows)
    ]
    in_use = {entry[0] for entry in entries}
    return entries + [[name, None, content] for name, _, content in known if name not in in_use]


def _rows(entries: list[Entry]) -> list[Row]:
    return [Row(content, element) for _, element, content in entries]


def never_noted(tx: Tx, network: str, kind: Kind, ids: Iterable[str]) -> list[str]:
    """Those that name a parallel relationship which went before format 2, when its neighbours took its name."""
    parallel = [id_ for id_ in ids if ">" in id_ and id_.rpartition("#")[2].isdecimal()]
    known = (recall(tx, network, f"{kind}_names") or {}) if parallel else {}
    noted = {entry[0] for entries in known.values() for entry in entries}
    return [id_ for id_ in parallel if known and id_ not in noted]
