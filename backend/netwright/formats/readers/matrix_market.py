"""Read a MatrixMarket coordinate matrix: an entry is a link from its row to its column."""

import re

from netwright.formats.context import Context
from netwright.formats.readers.edge_list import is_signed, tell_sides_apart
from netwright.formats.sources.files import File
from netwright.formats.tables import grid
from netwright.formats.tables.decoding import lines_of
from netwright.formats.tables.sheet import Sheet, check_count, numbered_nodes
from netwright_solvers.core.errors import InputError

BANNER = re.compile(r"%%matrixmarket matrix coordinate (real|double|integer|pattern) (general|symmetric)")


def read(file: File, context: Context) -> list[Sheet]:
    lines = ((line, text) for line, text in enumerate(lines_of(file, context), start=1) if text.strip())
    line, text = next(lines, (1, ""))
    if not (banner := BANNER.fullmatch(" ".join(text.lower().split()))):
        raise InputError(
            f'{file.name} line {line}: "{text.strip()[:80]}" is not a matrix that Netwright reads. Save it as '
            "coordinate; real, integer or pattern; general or symmetric."
        )
    comments = []
    while text.startswith("%"):
        comments.append(text)
        line, text = next(lines, (line, ""))
    if not (size := re.fullmatch(r"([0-9]{1,18})\s+([0-9]{1,18})\s+([0-9]{1,18})", text.strip())):
        raise InputError(f'{file.name} line {line}: "{text.strip()[:60]}" must be ROWS COLUMNS ENTRIES.')
    columns, places = grid.gather(
        file.name, ((n, row.split()) for n, row in lines if not row.startswith("%"))
    )
    check_count(file.name, "entries", int(size[3]), len(places))
    if len(columns) > 3:
        line = next(place for place, value in zip(places, columns[3], strict=True) if value)
        raise InputError(
            f"{file.name} line {line}: an entry must be ROW COLUMN VALUE, with nothing after it."
        )

    signed = len(columns) == 3 and is_signed(columns[2], " ".join(comments))
    names = ("source", "target", "volume" if file.kind == "demand" else "sign" if signed else "weight")
    links = Sheet(kind="link", file=file.name, columns=dict(zip(names, columns, strict=False)), lines=places)
    if file.kind == "demand":
        links.kind = "demand"
        if banner[2] == "symmetric" and len(columns) > 1:
            _mirror(links)
        return [links]
    if int(size[1]) != int(size[2]) and len(columns) > 1:
        links.directed = False
        tell_sides_apart(links, context)
        return [links]
    links.directed = banner[2] == "general"
    return [numbered_nodes(file.name, int(size[1]), len(links)), links]


def _mirror(demands: Sheet) -> None:
    """A symmetric matrix lists one triangle, and stands for the other too."""
    source, target = demands.columns["source"], demands.columns["target"]
    listed = set(zip(source, target, strict=True))
    rows = [row for row, pair in enumerate(zip(target, source, strict=True)) if pair not in listed]
    demands.keep([*range(len(demands)), *rows])
    demands.columns |= {
        "source": source + [target[row] for row in rows],
        "target": target + [source[row] for row in rows],
    }
