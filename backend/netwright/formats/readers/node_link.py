"""Read the node-link JSON of networkx and D3, or a JSON list of rows."""

from typing import Any

from netwright.formats.context import Context
from netwright.formats.notes import objects, with_notes
from netwright.formats.readers.graphs import flatten, settle_coordinates, settle_links, with_shape
from netwright.formats.sources.files import File
from netwright.formats.tables.decoding import parse_json, text_of
from netwright.formats.tables.sheet import Records, Sheet
from netwright.formats.tables.vocabulary import kind_by_name
from netwright_solvers.core.errors import InputError, listing


def read(file: File, context: Context) -> list[Sheet]:
    document = parse_json(file.name, text_of(file, context))
    if isinstance(document, list):
        rows = Records(file.name, map(flatten, objects(file.name, "the document", document)))
        return [rows.sheet(file.kind or kind_by_name(file.stem), typed=True, by_hand=True, separator=",")]
    if isinstance(document, dict) and "features" in document:
        from netwright.formats.readers import geojson

        context.guess(file.name, format="geojson")
        return geojson.sheets_of(file.name, document, context)
    return sheets_of(file.name, document, context)


def sheets_of(file: str, document: Any, context: Context) -> list[Sheet]:
    if not isinstance(document, dict) or not document.keys() & {"links", "edges"}:
        has = f" It has: {listing(document)}." if isinstance(document, dict) and document else ""
        raise InputError(f'{file} is JSON, but has no "links", "edges" or "features".{has}')
    name = "links" if "links" in document else "edges"
    listed = objects(file, "nodes", document.get("nodes", []))
    edges = objects(file, name, document[name])
    # Early D3 files give nodes no id, and links refer to them by position.
    by_position = all("id" not in node for node in listed) and all(
        type(e.get("source")) is int for e in edges
    )
    nodes = Records(file, (_node(node, place if by_position else None) for place, node in enumerate(listed)))
    links = Records(file, map(_shaped, edges))
    sheets = [
        nodes.sheet("node", typed=True),
        links.sheet(
            "link", typed=True, directed=document["directed"] is True if "directed" in document else None
        ),
    ]
    if any("pos" in node for node in listed):
        settle_coordinates(sheets[0], context)
    settle_links(sheets[1], context)

    graph = document["graph"] if isinstance(document.get("graph"), dict) else {}
    notes = {
        name: part[name]
        for part in (graph, document)
        for name in ("params", "units", "demands")
        if name in part
    }
    if isinstance(table := notes.get("demands"), dict) and all(type(row) is dict for row in table.values()):
        notes["demands"] = [
            {"source": source, "target": target, "volume": volume}
            for source, row in table.items()
            for target, volume in row.items()
        ]
    return with_notes(sheets, notes)


def _shaped(data: dict[str, Any]) -> dict[str, Any]:
    shape = {name: data[name] for name in ("id", "source", "target") if name in data}
    return with_shape(flatten({name: value for name, value in data.items() if name not in shape}), **shape)


def _node(data: dict[str, Any], place: int | None) -> dict[str, Any]:
    row = _shaped(data) if place is None else _shaped(data | {"id": place})
    if isinstance(row.get("pos"), list) and len(row["pos"]) == 2 and not row.keys() & {"x", "y"}:
        row["x"], row["y"] = row.pop("pos")
    return row
