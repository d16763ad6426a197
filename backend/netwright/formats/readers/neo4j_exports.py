"""Read Neo4j's own files: the CSV that neo4j-admin imports, and APOC's CSV and JSON exports.

A relationship is a one-way link, whatever its type.
"""

import json
import re
from collections.abc import Callable
from contextlib import suppress
from itertools import islice
from typing import Any

from netwright.formats.context import Context
from netwright.formats.notes import objects
from netwright.formats.readers.delimited import given_separator, rows_of
from netwright.formats.readers.graphs import flatten, settle_links, with_shape
from netwright.formats.sources.files import File
from netwright.formats.tables import grid
from netwright.formats.tables.decoding import lines_of, parse_json, text_of
from netwright.formats.tables.naming import free_name
from netwright.formats.tables.sheet import Records, Sheet
from netwright_solvers.core.errors import InputError, Message, listing
from netwright_solvers.core.tables import Column, Kind

FIELD = re.compile(
    r"(?P<name>.*?)(?::(?P<type>\w+)(?P<array>\[\])?(?:\((?P<space>[^()]*)\))?(?:\{.*\})?)?", re.DOTALL
)
ROLES = {"ID": "id", "START_ID": "source", "END_ID": "target", "TYPE": "type", "LABEL": "labels"}
APOC_ROLES = {"_id": "id", "_start": "source", "_end": "target", "_type": "type", "_labels": "labels"}


def read(file: File, context: Context) -> list[Sheet]:
    opening = "".join(islice(lines_of(file, context), 5)).lstrip()
    sheets = _json(file, context) if opening.startswith(("{", "[")) else _csv(file, opening, context)
    for sheet in (sheet for sheet in sheets if sheet.kind == "link"):
        sheet.directed = True
        settle_links(sheet, context)
        if len(types := dict.fromkeys(map(str, sheet.columns.get("type", ())))) > 1:
            fact = f"its relationships of every type are links: {listing(types)}."
            context.warn(file.name, Message(fact, advice="Export only the types that belong to the network."))
    if file.kind == "demand":
        for sheet in sheets:
            sheet.kind = "demand" if sheet.kind == "link" else sheet.kind
    return sheets


def _csv(file: File, opening: str, context: Context) -> list[Sheet]:
    separator = given_separator(context) or max(",;\t|", key=opening.partition("\n")[0].count)
    context.guess(file.name, separator=separator)
    rows = rows_of(file.name, lines_of(file, context), separator)
    header = grid.labels(next(rows, (0, ()))[1])
    columns, lines = grid.gather(file.name, rows)
    if len(columns) > len(header) and any(cell for values in columns[len(header) :] for cell in values):
        raise InputError(f"{file.name} has rows with more cells than its header. Check its quotation marks.")
    columns += [[None] * len(lines) for _ in range(len(header) - len(columns))]
    fields = [
        (match, values)
        for text, values in zip(header, columns, strict=False)
        if (match := FIELD.fullmatch(text))
    ]

    def sheet(kind: Kind, part: list[tuple[re.Match[str], Column]], needed: str | None = None) -> Sheet:
        found = Sheet(kind=kind, file=file.name, columns={}, lines=lines)
        for field, values in sorted(part, key=lambda item: not _role(item[0])):
            _add(found, field, values)
        if needed:
            found.keep([row for row, value in enumerate(found.columns.get(needed, ())) if value])
        return found

    roles = [_role(field) for field, _ in fields]
    if "source" not in roles:
        return [sheet("node", fields)]
    if "id" not in roles or not fields[roles.index("source")][0]["name"].startswith("_"):
        return [sheet("link", fields)]
    # APOC puts the nodes' columns and rows first, and the relationships' after them.
    split = roles.index("source")
    return [sheet("node", fields[:split], "id"), sheet("link", fields[split:], "source")]


def _role(field: re.Match[str]) -> str | None:
    return APOC_ROLES.get(field["name"]) or ROLES.get((field["type"] or "").upper())


def _add(sheet: Sheet, field: re.Match[str], values: Column) -> None:
    role, type_ = _role(field), (field["type"] or "").lower()
    name = role or field["name"]
    if type_ == "ignore" or not name:
        return
    if role and field["space"]:
        sheet.id_spaces[role] = field["space"]
    if role == "labels":
        values = [text and re.findall(r"[^:;]+", text) for text in values]
    elif field["array"]:
        item = (
            float
            if type_ in ("float", "double")
            else int
            if type_ in ("int", "long", "short", "byte")
            else str
        )
        values = [text and _items(text, item) for text in values]
    elif type_ == "string" and not role:
        sheet.types[name] = "text"
    if name in sheet.columns:
        name = free_name(f"{name}_original", sheet.columns)
    sheet.columns[name] = values
    if sheet.kind == "node" and not role:
        places = [_place(text) if isinstance(text, str) and text.startswith("{") else {} for text in values]
        for axis in dict.fromkeys(axis for place in places for axis in place):
            sheet.columns.setdefault(axis, [place.get(axis) for place in places])


def _items(text: str, item: Callable[[str], Any]) -> Any:
    with suppress(ValueError):
        return [item(part) for part in text.split(";")]
    return text


def _place(point: str) -> dict[str, str]:
    """The coordinates in `{latitude: 51.1, longitude: 0.1}`, with or without quotation marks."""
    names = {"longitude": "lon", "latitude": "lat", "x": "x", "y": "y"}
    return {
        names[name]: text for name, text in re.findall(r'\b(longitude|latitude|x|y)"? ?: ?(-?[0-9.]+)', point)
    }


def _json(file: File, context: Context) -> list[Sheet]:
    """One object a line; or a list of them; or `nodes` and `rels`, as lists or by id."""
    text = text_of(file, context).strip()
    if re.search(r"\}[ \t]*\r?\n\s*\{", text):
        items = [_line(file.name, n, line) for n, line in enumerate(text.split("\n"), 1) if line.strip()]
    elif isinstance(items := parse_json(file.name, text), dict):
        groups = [items[name] for name in ("nodes", "rels", "relationships") if name in items] or [[items]]
        items = [
            item
            for group in groups
            for item in (group.values() if isinstance(group, dict) else objects(file.name, "nodes", group))
        ]
    nodes: dict[str, dict[str, Any]] = {}
    links = Records(file.name)
    for item in objects(file.name, "the export", items):
        if item.get("type") == "node":
            nodes[str(item.get("id"))] = _node(item)
        elif item.get("type") == "relationship" and all(
            isinstance(item.get(end), dict) for end in ("start", "end")
        ):
            for end in (item["start"], item["end"]):
                nodes.setdefault(str(end.get("id")), _node(end))
            ends = {"source": item["start"].get("id"), "target": item["end"].get("id")}
            own = _properties(item)
            links.add(with_shape({"id": item.get("id")} | own, type=item.get("label"), **ends))
        else:
            raise InputError(f"{file.name}: {json.dumps(item)[:60]} is neither a node nor a relationship.")
    return [Records(file.name, nodes.values()).sheet("node", typed=True), links.sheet("link", typed=True)]


def _line(file: str, number: int, line: str) -> Any:
    try:
        return parse_json(file, line)
    except InputError:
        raise InputError(f"{file} line {number}: not one JSON object. Is the file whole?") from None


def _properties(item: dict[str, Any]) -> dict[str, Any]:
    return flatten(item["properties"]) if isinstance(item.get("properties"), dict) else {}


def _node(item: dict[str, Any]) -> dict[str, Any]:
    row = _properties(item)
    for key, value in list(row.items()):
        if axis := {"longitude": "lon", "latitude": "lat"}.get(key.rpartition("_")[2] if "_" in key else ""):
            row.setdefault(axis, value)
    return with_shape({"labels": item.get("labels")} | row, id=item.get("id"))
