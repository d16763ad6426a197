"""Square tables, with origins down the side and destinations across the top: demands, or else distances."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product, zip_longest

from netwright.formats.context import Context
from netwright.formats.tables.numerals import is_number
from netwright.formats.tables.sheet import Sheet
from netwright.formats.tables.units import KILOMETRES
from netwright.formats.tables.vocabulary import has_ends
from netwright_solvers.core.assemble import Rows
from netwright_solvers.core.errors import Message, count
from netwright_solvers.core.tables import Column, Kind
from netwright_solvers.core.values import as_text

TOTALS = ("total", "totals", "sum")
DISTANCE_WORDS = {"distance", "distances", "dist", "length", "lengths", "mileage", *KILOMETRES} - {"m"}


def is_square(rows: Sequence[list[str]], kind: Kind | None) -> bool:
    """Whether the same nodes run across the top and down the side, or a blank corner says that they might."""
    top, side = rows[0][1:], [row[0] for row in rows[1:] if row]
    if not top or not side or has_ends(rows[0]) or kind == "node":
        return False
    if not rows[0][0]:
        return kind == "demand" or bool(set(top) & set(side))
    shared = len(set(top) & set(side))
    distinct = len(set(side)) == len(side) and len(set(top)) == len(top) and rows[0][0] not in side
    return distinct and not is_number(rows[0][0]) and shared >= max(2, min(len(top), len(side)) - 1)


@dataclass(frozen=True)
class Edges:
    """Two rows of labels above a square table, or two columns beside it, or both: names and numbers."""

    place: int
    """Of the first row of labels."""
    rows: int
    columns: int
    tops: list[list[str]]
    """The row that matches the column `side` comes first."""
    side: int

    @property
    def names(self) -> list[str]:
        return self.tops[0]

    def aliases(self, columns: Sequence[Column]) -> dict[str, str]:
        if self.rows == 2:
            return dict(zip(*self.tops, strict=False))
        return {
            as_text(a): as_text(b) for a, b in zip(columns[self.side], columns[1 - self.side], strict=True)
        }


def double_edges(rows: Sequence[list[str]], kind: Kind | None) -> Edges | None:
    for place, (height, width) in product(
        range(min(len(rows), 8) * (kind != "node")), ((2, 2), (1, 2), (2, 1))
    ):
        tops = [row[width:] for row in rows[place : place + height]]
        body = [row for row in rows[place + height :] if row]
        if (
            len(body) < 2
            or min(map(len, body)) < width
            or any(len(set(top)) < max(2, len(top)) or not all(top) for top in tops)
        ):
            continue
        if any(is_number(cell) for row in rows[place : place + height] for cell in row[:width]) or has_ends(
            rows[place]
        ):
            continue
        matches = [
            (is_number(top[0]), row, side)
            for (row, top), side in product(enumerate(tops), range(width))
            if _same_nodes(top, [cells[side] for cells in body])
        ]
        # With one column of labels, the second row must be labels too, and not the first origin.
        if len(matches) >= min(height, width) and (width == 2 or matches[0][1] == 1 or tops[1][0] != "0"):
            _, row, side = min(matches)
            return Edges(place, height, width, [tops[row], *tops[:row], *tops[row + 1 :]], side)
    return None


def _same_nodes(top: list[str], side: list[str]) -> bool:
    """The side may be cut short, as only the opening rows are seen."""
    top, side = ([name for name in names if name.lower() not in TOTALS] for names in (top, side))
    return len(top) > 1 and (side == top or (len(side) > 40 and side == top[: len(side)]))


def pairs_of(
    file: str, names: list[str], columns: list[Column], lines: Sequence[int], context: Context
) -> Sheet:
    """As demands. An empty cell, a dash or 0 is none."""
    context.guess(file, layout="square")
    demands: dict[str, Column] = {"source": [], "target": [], "volume": []}
    places = []
    targets = list(zip_longest(names[1:], columns[1:]))
    for row, source in enumerate(columns[0]):
        for target, volumes in targets:
            volume = volumes[row]
            if volume in (None, "-", "–", 0) or (type(volume) is str and not volume.strip("0.,")):
                continue
            if as_text(source).lower() in TOTALS or as_text(target).lower() in TOTALS:
                continue
            for name, value in zip(demands, (source, target or None, volume), strict=True):
                demands[name].append(value)
            places.append(lines[row])
    if any(as_text(name).lower() in TOTALS for name in (*names[1:], *columns[0])):
        context.warn(file, "left out its totals.")
    return Sheet(kind="demand", file=file, columns=demands, lines=places, by_hand=True, square=True)


def words_of(name: str) -> set[str]:
    """In the name of the file or of the worksheet itself."""
    return set(re.split(r"[\W_\d]+", re.split(r"[/\[]", name)[-1].lower()))


def holds_distances(name: str) -> bool:
    return bool(words_of(name) & DISTANCE_WORDS)


def as_links(sheet: Sheet, context: Context) -> None:
    """A symmetric or a triangular table gives two-way links; any other, a one-way link for each cell."""
    ends = zip(*map(Rows(sheet.columns).texts, ("source", "target")), strict=True)
    cells = {(a or "", b or ""): row for row, (a, b) in enumerate(ends) if a != b}
    lengths = sheet.columns.pop("volume")
    mirrored = [lengths[row] == lengths[cells[b, a]] for (a, b), row in cells.items() if (b, a) in cells]
    symmetric = len(mirrored) == len(cells) and all(mirrored)
    sheet.kind, sheet.columns["length"], sheet.directed = "link", lengths, bool(mirrored) and not symmetric
    halve = symmetric and not context.options.directed
    sheet.keep([row for (a, b), row in cells.items() if not halve or row < cells[b, a]])
    if unit := words_of(sheet.file) & KILOMETRES.keys():
        sheet.units["length"] = min(unit)
    way = "one-way link" if sheet.directed or context.options.directed else "two-way link"
    fact = f"took its square table as the lengths of {count(len(sheet), way)}; an empty cell or 0 is no link."
    context.warn(sheet.file, Message(fact, command="If it holds demands, give it as --demands."))
