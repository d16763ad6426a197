"""Read GEXF, as Gephi and networkx write it."""

from contextlib import suppress
from typing import Any

from netwright.formats.context import Context
from netwright.formats.readers.graphml import TYPES
from netwright.formats.readers.graphs import settle_links, with_shape
from netwright.formats.readers.xml_elements import Element, elements
from netwright.formats.sources.files import File
from netwright.formats.tables.sheet import Records, Sheet
from netwright_solvers.core.errors import InputError

Declared = dict[str, tuple[str, str, str | None]]
"""By id: an attribute's title, type and default."""


def read(file: File, context: Context) -> list[Sheet]:
    declared: dict[str, Declared] = {"node": {}, "edge": {}}
    nodes, links, one_way, timed = Records(file.name), Records(file.name), None, False
    for element in elements(file, {"attribute", "node", "edge", "graph"}, context):
        given = element.attributes
        if element.tag == "attribute" and element.parent:
            owner = declared.get(element.parent.attributes.get("class", "node"), {})
            owner[given.get("id", "")] = (
                given.get("title", given.get("id", "")),
                given.get("type", ""),
                element.text_at("default"),
            )
        elif element.tag == "node":
            place = next((item.attributes for item in element.children if item.tag == "position"), {})
            data = {axis: _value(place[axis], "double") for axis in "xy" if axis in place} | _data(
                element, declared["node"]
            )
            nodes.add({"id": None} | with_shape(data, id=given.get("id")), element.line)
        elif element.tag == "edge":
            data = _data(element, declared["edge"]) | (
                {"directed": given["type"] == "directed"} if "type" in given else {}
            )
            links.add(
                with_shape(data, **{name: given.get(name) for name in ("id", "source", "target")}),
                element.line,
            )
        elif element.tag == "graph":
            one_way, timed = given.get("defaultedgetype") == "directed", given.get("mode") == "dynamic"
    if one_way is None:
        raise InputError(f"{file.name} has no <graph> inside <gexf>.")
    if timed:
        context.warn(
            file.name, "the graph changes over time; all its links were read, each with its last values."
        )
    sheet = links.sheet("link", typed=True, directed=one_way)
    settle_links(sheet, context)
    return [nodes.sheet("node", typed=True), sheet]


def _data(element: Element, declared: Declared) -> dict[str, Any]:
    own = {"label": "string", "weight": "double"}
    data = {
        name: _value(element.attributes[name], type_)
        for name, type_ in own.items()
        if name in element.attributes
    }
    data |= {title: _value(default, type_) for title, type_, default in declared.values() if default}
    for item in (item for group in element.children if group.tag == "attvalues" for item in group.children):
        id_ = item.attributes.get("for", item.attributes.get("id", ""))
        title, type_, _ = declared.get(id_, (id_, "", None))
        data[title] = _value(item.attributes.get("value", ""), type_)
    return data


def _value(text: str, type_: str) -> Any:
    with suppress(KeyError, ValueError):
        return TYPES[type_](text)
    return text or None
