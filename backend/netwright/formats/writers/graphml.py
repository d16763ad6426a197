"""Write GraphML. What it has no place for is in one attribute of the graph."""

import re
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape, quoteattr

from netwright.formats import exact, notes
from netwright.formats.writers.columns import Export
from netwright_solvers.core.errors import InputError
from netwright_solvers.core.tables import Kind

TYPES = {"integer": "long", "number": "double", "flag": "boolean"}
TAGS: dict[Kind, str] = {"node": "node", "link": "edge"}
ATTRIBUTES: dict[Kind, tuple[str, ...]] = {"node": ("id",), "link": ("id", "source", "target")}


def write(export: Export, path: Path) -> None:
    """Few programs take a graph with both kinds of link, so a two-way link in a directed graph says so as data."""
    with path.open("w", encoding="utf-8") as out:
        out.write('<?xml version="1.0" encoding="UTF-8"?>\n')
        out.write('<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n')
        out.write(f'  <key id="notes" for="graph" attr.name="{notes.NAME}" attr.type="string"/>\n')
        keys: dict[tuple[Kind, str], str] = {}
        for kind, tag in TAGS.items():
            for name, type_name in export.types[kind].items():
                if re.search("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", name):
                    raise InputError(f"XML cannot hold the attribute name {name!r}; rename it with --map.")
                if name not in ATTRIBUTES[kind]:
                    key = keys[kind, name] = f"d{len(keys)}"
                    declared = f'attr.name={quoteattr(name)} attr.type="{TYPES.get(type_name, "string")}"'
                    out.write(f'  <key id="{key}" for="{tag}" {declared}/>\n')
        direction = "directed" if export.network.links.directed.any() else "undirected"
        out.write(f'  <graph edgedefault="{direction}">\n')
        out.write(f'    <data key="notes">{escape(exact.to_json(export.notes(with_demands=True)))}</data>\n')
        for kind, tag in TAGS.items():
            for row in export.rows(kind, _spell):
                shape = " ".join(f"{name}={quoteattr(row.pop(name))}" for name in ATTRIBUTES[kind])
                data = "".join(
                    f'<data key="{keys[kind, name]}">{escape(text)}</data>' for name, text in row.items()
                )
                out.write(f"    <{tag} {shape}>{data}</{tag}>\n")
        out.write("  </graph>\n</graphml>\n")


def _spell(value: Any, type_name: str) -> str:
    text = exact.to_text(value, type_name)
    return text.replace("inf", "Infinity").replace("nan", "NaN") if type_name == "number" else text
