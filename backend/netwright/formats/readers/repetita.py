"""Read REPETITA's topologies and traffic matrices: sections of NODES, EDGES and DEMANDS."""

import re

from netwright.formats.context import Context
from netwright.formats.readers.graphs import names_as_ids, settle_coordinates
from netwright.formats.sources.files import File
from netwright.formats.tables import grid
from netwright.formats.tables.decoding import lines_of
from netwright.formats.tables.sheet import Sheet, check_count
from netwright_solvers.core.errors import InputError
from netwright_solvers.core.tables import Kind

ENDS = {"label": "id", "src": "source", "dest": "target"}
SECTIONS: dict[str, tuple[Kind, dict[str, str]]] = {
    "NODES": ("node", {"label": "name"}),
    "EDGES": ("link", ENDS | {"weight": "metric", "bw": "capacity"}),
    "DEMANDS": ("demand", ENDS | {"bw": "volume"}),
}
"""The kind of each, and our names for its columns."""


def read(file: File, context: Context) -> list[Sheet]:
    sections: dict[str, tuple[int, list[grid.Row]]] = {}
    rows: list[grid.Row] | None = None
    for line, text in enumerate(lines_of(file, context), start=1):
        if (title := re.fullmatch(r"(NODES|EDGES|DEMANDS)\s+([0-9]{1,18})", text.strip())) and title[
            1
        ] not in sections:
            sections[title[1]] = int(title[2]), (rows := [])
        elif cells := text.split():
            if rows is None or (rows and len(cells) != len(rows[0][1])):
                wanted = " ".join(rows[0][1]).upper() if rows else "NODES, EDGES or DEMANDS and their number"
                raise InputError(f'{file.name} line {line}: "{text.strip()[:60]}" must be {wanted}.')
            rows.append((line, cells))
    sheets = {name: _sheet(file.name, name, *section) for name, section in sections.items()}
    if nodes := sheets.pop("NODES", None):
        # Ends count the nodes from 0, here and in the traffic matrices that come in files of their own.
        nodes.columns |= {name: [str(number) for number in range(len(nodes))] for name in ("id", "number")}
        settle_coordinates(nodes, context)
        names_as_ids(nodes, [sheets["EDGES"]] if "EDGES" in sheets else [])
    return [*([nodes] if nodes else []), *sheets.values()]


def _sheet(file: str, section: str, announced: int, rows: list[grid.Row]) -> Sheet:
    kind, names = SECTIONS[section]
    columns, lines = grid.gather(file, rows[1:])
    check_count(file, f"{kind}s", announced, len(lines))
    named = {
        names.get(name, name): values
        for name, values in zip(rows[0][1] if rows else (), columns, strict=False)
    }
    return Sheet(
        kind=kind,
        file=file,
        columns=named,
        lines=lines,
        directed=True,
        ends_by="number" if kind == "demand" else None,
    )
