"""Read GraphML, as networkx, OSMnx, Topology Zoo and yEd write it."""

import ast
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from netwright.formats import notes
from netwright.formats.context import Context
from netwright.formats.readers.graphs import settle_coordinates, settle_links, with_shape
from netwright.formats.readers.xml_elements import Element, elements
from netwright.formats.sources.files import File
from netwright.formats.tables.decoding import parse_json
from netwright.formats.tables.sheet import Records, Sheet
from netwright_solvers.core.errors import InputError
from netwright_solvers.core.values import FLAG

TYPES: dict[str, Callable[[str], Any]] = {
    "int": int,
    "integer": int,
    "long": int,
    "float": float,
    "double": float,
    "boolean": FLAG.parse,
}


class Keys:
    """The declared attributes, which give each <data> its name and type."""

    def __init__(self) -> None:
        self.declared: dict[str, tuple[str, str]] = {}
        self.defaults: dict[str, dict[str, Any]] = {"node": {}, "edge": {}, "graph": {}}

    def declare(self, key: Element) -> None:
        id_ = key.attributes.get("id", "")
        name, _ = self.declared[id_] = (
            key.attributes.get("attr.name", id_),
            key.attributes.get("attr.type", ""),
        )
        for owner, defaults in self.defaults.items():
            if (default := key.text_at("default")) and key.attributes.get("for", "all") in (owner, "all"):
                defaults[name] = self.value(id_, default)

    def value(self, id_: str, text: str) -> Any:
        try:
            return TYPES[self.declared[id_][1]](text)
        except (KeyError, ValueError):
            return text

    def data(self, element: Element) -> dict[str, Any]:
        found = dict(self.defaults[element.tag])
        for child in element.children:
            id_ = child.attributes.get("key", "")
            if child.tag == "data" and child.children:
                found = _drawn(child) | found
            elif child.tag == "data" and (text := child.text):
                found[self.declared.get(id_, (id_,))[0]] = self.value(id_, text)
        return found


def _drawn(data: Element) -> dict[str, Any]:
    """yEd keeps labels and places among its graphics."""
    labels = [label.text for tag in ("NodeLabel", "EdgeLabel") for label in data.below(tag) if label.text]
    place = next((item.attributes for item in data.below("Geometry")), {})
    return {axis: place[axis] for axis in "xy" if axis in place} | ({"label": labels[0]} if labels else {})


def read(file: File, context: Context) -> list[Sheet]:
    keys, nodes, links = Keys(), Records(file.name), Records(file.name)
    graph: dict[str, Any] | None = None
    for element in elements(file, {"key", "node", "edge", "hyperedge", "graph"}, context):
        given, parent = element.attributes, element.parent or element
        if element.tag == "key":
            keys.declare(element)
        elif element.tag == "node":
            nodes.add({"id": None} | with_shape(keys.data(element), id=given.get("id")), element.line)
        elif element.tag == "edge":
            nested = parent.parent and parent.parent.tag != "graphml"
            directed = given.get("directed", _is_directed(parent) if nested else None)
            shape = {name: given.get(name) for name in ("id", "source", "target")}
            links.add(
                with_shape(
                    ({} if directed is None else {"directed": directed}) | keys.data(element), **shape
                ),
                element.line,
            )
        elif element.tag == "hyperedge":
            raise InputError(
                f"{file.name} line {element.line}: a link has two ends; make the hyperedge a node."
            )
        elif parent.tag == "graphml":
            if graph is not None:
                raise InputError(f"{file.name} line {element.line}: a second graph; give each its own file.")
            graph, one_way = keys.data(element), _is_directed(element)
    if graph is None:
        raise InputError(f"{file.name} has no <graph> inside <graphml>.")

    all_text = notes.NAME not in graph and not any(type_ in TYPES for _, type_ in keys.declared.values())
    sheets = [
        nodes.sheet("node", typed=not all_text),
        links.sheet("link", typed=not all_text, directed=one_way),
    ]
    if notes.NAME in graph:
        sheets = notes.with_notes(sheets, parse_json(file.name, str(graph[notes.NAME])))
    elif "crs" in graph:
        settle_coordinates(sheets[0], context, str(graph["crs"]))
        if "osmid" in links.columns and "length" in links.columns:
            sheets[1].units["length"] = "m"
        for values in (*nodes.columns.values(), *links.columns.values()):
            values[:] = map(_literal, values)
    settle_links(sheets[1], context)
    return sheets


def _is_directed(graph: Element) -> bool:
    return graph.attributes.get("edgedefault") == "directed"


def _literal(value: Any) -> Any:
    """OSMnx writes a list as Python would."""
    if isinstance(value, str) and value.startswith("[") and value.count("[") == 1 and len(value) < 10_000:
        with suppress(ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            if "\\" not in value and isinstance(items := ast.literal_eval(value), list):
                return items if all(type(item) in (str, int, float, bool) for item in items) else value
    return value
