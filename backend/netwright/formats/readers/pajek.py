"""Read Pajek's .net: *Vertices, then *Arcs (one-way) and *Edges (two-way), as pairs, lists or a *Matrix."""

from collections.abc import Iterator
from typing import Any

from netwright.formats.context import Context
from netwright.formats.readers.delimited import rows_of
from netwright.formats.readers.edge_list import is_signed
from netwright.formats.readers.graphs import names_as_ids
from netwright.formats.sources.files import File
from netwright.formats.tables import numerals
from netwright.formats.tables.decoding import lines_of
from netwright.formats.tables.sheet import Records, Sheet, numbered_nodes
from netwright_solvers.core.errors import InputError

LINK_SECTIONS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")


def read(file: File, context: Context) -> list[Sheet]:
    vertices: dict[str, dict[str, Any]] = {}
    links, section, announced, place = Records(file.name), "", None, 0
    for line, row in rows_of(file.name, lines_of(file, context), " "):
        cells = list(row)
        if not cells or cells[0].startswith("%"):
            continue
        place += 1
        if cells[0].startswith("*"):
            section, place = cells[0][1:].lower(), 0
            if (
                section == "vertices"
                and announced is None
                and len(cells) > 1
                and cells[1].isdecimal()
                and len(cells[1]) < 19
            ):
                announced = int(cells[1])
            elif section not in LINK_SECTIONS and (section != "network" or announced is not None):
                raise InputError(
                    f'{file.name} line {line}: "{" ".join(cells)[:40]}" is not read. Save the network alone.'
                )
        elif section == "vertices":
            placed = len(cells) > 3 and all(map(numerals.is_number, cells[2:4]))
            vertices[cells[0]] = dict(zip(("name", "x", "y"), cells[1 : 4 if placed else 2], strict=False))
        elif section in LINK_SECTIONS and (len(cells) > 1 or section not in ("arcs", "edges")):
            for link in _links(section, cells, place):
                links.add(link | {"directed": not section.startswith("edges")}, line)
        else:
            raise InputError(
                f'{file.name} line {line}: "{" ".join(cells)[:40]}" must be a vertex or a link of a Pajek network.'
            )

    ids = numbered_nodes(file.name, announced or 0, len(links)).columns["id"]
    if strangers := {*vertices, *links.columns.get("source", ()), *links.columns.get("target", ())} - set(
        ids
    ):
        raise InputError(
            f'{file.name} announces {len(ids):,} vertices, so there is no vertex "{min(strangers)[:40]}".'
        )
    nodes = Records(file.name, ({"id": id_} | vertices.get(id_, {}) for id_ in ids)).sheet("node")
    sheet = links.sheet("link", directed=False)
    if "weight" in sheet.columns and is_signed(sheet.columns["weight"], ""):
        sheet.columns["sign"] = sheet.columns.pop("weight")
    names_as_ids(nodes, [sheet])
    return [nodes, sheet]


def _links(section: str, cells: list[str], place: int) -> Iterator[dict[str, Any]]:
    if section == "matrix":
        entries = ((str(n), text) for n, text in enumerate(cells, 1) if numerals.number(text, ".") != 0)
        yield from ({"source": str(place), "target": target, "weight": text} for target, text in entries)
    elif section.endswith("list"):
        yield from ({"source": cells[0], "target": target} for target in cells[1:])
    else:
        weighted = len(cells) > 2 and numerals.is_number(cells[2])
        rest = cells[2 + weighted :]
        named = dict(zip(rest[::2], rest[1::2], strict=False))  # networkx adds attributes as name and value
        yield named | dict(zip(("source", "target", "weight"), cells[: 2 + weighted], strict=False))
