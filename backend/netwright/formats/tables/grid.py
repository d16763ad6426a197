"""Rows of cells to a table: find the header below any titles, and leave out what is blank."""

from array import array
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain, islice, zip_longest
from typing import Any

from netwright.formats.context import Context
from netwright.formats.exact import unguard
from netwright.formats.tables import square
from netwright.formats.tables.naming import free_name
from netwright.formats.tables.numerals import is_number
from netwright.formats.tables.sheet import Sheet, check_size
from netwright.formats.tables.vocabulary import ENDS, has_ends, has_places, key, split_unit, synonyms
from netwright_solvers.core.errors import InputError, Message, listing
from netwright_solvers.core.tables import KINDS, Column, Kind
from netwright_solvers.core.values import as_text

Row = tuple[int, Sequence[Any]]
"""A line number and its cells."""

OPENING_ROWS = 60


def labels(cells: Sequence[Any]) -> list[str]:
    texts = ["" if cell is None else unguard(as_text(cell).strip().lstrip("\ufeff")) for cell in cells]
    while texts and not texts[-1]:
        texts.pop()
    return texts


def known_header(rows: Sequence[Row], kind: Kind | None, context: Context) -> int | None:
    """The place of the first row that names columns that we know, or that the user has mapped."""
    mapped = {key(column) for column in context.options.mapping.values()} - {""}
    known = mapped.union(*(keys for each in KINDS for keys in synonyms(each).values()))
    opening = [labels(cells) for _, cells in rows]
    usual, data_seen = _usual_width(opening), False
    for place, row in enumerate(opening):
        numbers = any(map(is_number, row))
        if kind != "node" and (has_ends(row) or has_places(row)):
            # Nodes too are called source and sink, or u and v.
            suspect = numbers or len("".join(row[:2])) == 2 or (place and len(opening[place - 1]) == len(row))
            if not (suspect and _recurs(row, opening)):
                return place
        elif row and not data_seen and not row[0].startswith(("#", "%")):
            keys = {key(split_unit(cell)[0]) for cell in row}
            full, recurs = len(row) >= usual, _recurs(row, opening)
            opens_with_id = key(row[0]) in synonyms("node")["id"] and (
                kind == "node" or (full and not recurs)
            )
            familiar = full and len(keys & known) >= min(2, len(row))
            if opens_with_id or (familiar and (keys & mapped or not (numbers or recurs))):
                return place
            data_seen = numbers and len(row) >= usual
    return None


def _recurs(row: list[str], rows: Sequence[list[str]]) -> bool:
    """Whether its first two cells are named in other rows too, as nodes are and headers are not."""
    return any(other != row and set(row[:2]).intersection(other[:2]) - {""} for other in rows)


def _usual_width(rows: Sequence[list[str]]) -> int:
    widths = Counter(len(row) for row in rows if row)
    return max(widths, key=lambda width: (widths[width], width), default=0)


def find_header(rows: Sequence[Row], kind: Kind | None, context: Context) -> int | None:
    """The place of the header among the opening rows; None if they begin with data."""
    if context.options.header is False and kind in (None, "link"):
        return None
    opening = [labels(cells) for _, cells in rows]
    if edges := square.double_edges(opening, kind):
        return edges.place
    if (place := known_header(rows, kind, context)) is not None:
        return place
    usual = _usual_width(opening)
    for place, row in enumerate(opening):
        if row and len(row) >= usual and (context.options.header or not row[0].startswith(("#", "%"))):
            if context.options.header or square.is_square(opening[place:], kind):
                return place
            return None if any(map(is_number, row)) or (kind != "node" and _recurs(row, opening)) else place
    return None


def gather(file: str, rows: Iterable[Row]) -> tuple[list[Column], Sequence[int]]:
    """Columns of trimmed cells, None where empty, and the line of each row that is not blank."""
    columns: list[Column] = []
    lines, rows = array("q"), iter(rows)
    # Small chunks die young, which spares the garbage collector from walking the long columns.
    while chunk := list(islice(rows, 100)):
        check_size(file, len(lines), max(len(cells) for _, cells in chunk))
        found = [_trimmed(cells) for cells in zip_longest(*(cells for _, cells in chunk), fillvalue="")]
        numbers = [line for line, _ in chunk]
        if not found or None in found[0]:
            kept = [
                row for row, cells in enumerate(zip(*found, strict=True)) if cells.count(None) < len(cells)
            ]
            found, numbers = [[cells[row] for row in kept] for cells in found], [numbers[row] for row in kept]
        columns += [[None] * len(lines) for _ in range(len(found) - len(columns))]
        for column, cells in zip_longest(columns, found, fillvalue=[None] * len(numbers)):
            column += cells
        lines.extend(numbers)
    return columns, lines


def _trimmed(cells: Sequence[Any]) -> Column:
    try:
        if "'" not in "".join(cells):
            shared: dict[str, str | None] = {"": None}  # equal cells share one string
            texts = list(map(str.strip, cells))
            return list(map(shared.setdefault, texts, texts))
    except TypeError:
        pass
    return [unguard(cell.strip()) or None if isinstance(cell, str) else cell for cell in cells]


def table(file: str, rows: Iterable[Row], place: int, kind: Kind | None, context: Context) -> Sheet:
    """The table whose header is at this place."""
    rows = iter(rows)
    *titles, (line, header) = islice(rows, place + 1)
    opening = list(islice(rows, OPENING_ROWS))
    names = labels(header)
    _warn_of_table_above(file, titles, context)
    edges = square.double_edges([names, *(labels(cells) for _, cells in opening)], kind)
    if edges and not edges.place:
        columns, lines = gather(file, chain(opening[edges.rows - 1 :], rows))
        columns += [[None] * len(lines) for _ in range(edges.columns + len(edges.names) - len(columns))]
        sheet = square.pairs_of(
            file, ["", *edges.names], [columns[edges.side], *columns[edges.columns :]], lines, context
        )
        sheet.aliases = edges.aliases(columns)
        return sheet
    if opening and (joined := _two_row_header(names, labels(opening[0][1]))):
        context.warn(file, f"took line {opening[0][0]} as the second row of the header.")
        names, opening = joined, opening[1:]
    if any(labels(cells) for _, cells in titles):
        context.guess(file, header_line=line)
    columns, lines = gather(file, chain(opening, rows))
    columns += [[None] * len(lines) for _ in range(len(names) - len(columns))]
    if square.is_square([names, *(labels(cells) for _, cells in opening)], kind):
        return square.pairs_of(file, names, columns, lines, context)

    sheet = Sheet(kind=kind, file=file, columns={}, lines=lines, by_hand=True)
    for number, (name, values) in enumerate(zip_longest(names, columns, fillvalue=""), start=1):
        assert isinstance(values, list)
        if name and name in sheet.columns:
            _repeated(sheet, name, context)
        if name or values.count(None) < len(values):
            sheet.columns[free_name(str(name) or f"column_{number}", sheet.columns)] = values
    _drop_repeated_headers(sheet, names, context)
    _refuse_table_below(sheet)
    return sheet


def _warn_of_table_above(file: str, titles: Sequence[Row], context: Context) -> None:
    """Titles and notes are passed over in silence, but not rows that have the shape of a table."""
    rows = [
        (line, row) for line, cells in titles if (row := labels(cells)) and not row[0].startswith(("#", "%"))
    ]
    width = _usual_width([row for _, row in rows])
    alike = [(line, row) for line, row in rows if len(row) == width > 1 and all(row)]
    if len(alike) > 2 or (len(alike) == 2 and _is_header(alike[0][1])):
        fact = f"did not read lines {alike[0][0]} to {alike[-1][0]}, which look like another table."
        context.warn(file, Message(fact, advice="Give each table a file or a worksheet of its own."))


def _is_header(row: Sequence[str]) -> bool:
    known = {name for kind in KINDS for keys in synonyms(kind).values() for name in keys if len(name) > 1}
    keys = {key(split_unit(cell)[0]) for cell in row}
    return not any(map(is_number, row)) and len(keys & known) >= (1 if {"x", "y"} <= keys else 2)


def _refuse_table_below(sheet: Sheet) -> None:
    """After a blank line, a second table would be read as more rows of the first."""
    lines = sheet.lines or ()
    if not lines or lines[-1] - lines[0] < len(lines):
        return
    gaps = [row for row in range(1, len(lines)) if lines[row] > lines[row - 1] + 1]
    for row in (row for gap in gaps[:OPENING_ROWS] for row in (gap, gap + 1) if row < len(lines)):
        cells = [as_text(values[row]) for values in sheet.columns.values() if values[row] is not None]
        first = next(iter(sheet.columns.values()))
        if (
            _is_header(cells)
            and sum(cell in first for cell in cells[:2]) == first.count(cells[0]) == 1
            and (len(cells) > 2 or not has_ends(cells))
        ):
            fact = f"{sheet.file} line {lines[row]}: a second table begins here ({listing(cells, 4)})."
            raise InputError(Message(fact, advice="Give each table a file or a worksheet of its own."))


def _two_row_header(upper: list[str], lower: list[str]) -> list[str] | None:
    """Under the header, a row of words that leaves both ends empty holds units, or the parts of a column."""
    pairs = list(zip_longest(upper, lower, fillvalue=""))
    bare = [name for name, below in pairs if not below]
    if not lower or lower[0] or not has_ends(bare) or any(map(is_number, lower)):
        return None
    names: list[str] = []
    for name, below in pairs:
        joined = f"{name} ({below.strip('()[]')})" if name and below else name or below
        names.append(free_name(joined, names) if below else joined)
    return names


def _repeated(sheet: Sheet, name: str, context: Context) -> None:
    if any(key(name) in keys for kind in KINDS for keys in synonyms(kind).values()):
        raise InputError(f'{sheet.file} has two columns named "{name}"; rename the one that is not meant.')
    context.warn(sheet.file, f'a second column "{name}" is now "{free_name(name, sheet.columns)}".')


def _drop_repeated_headers(sheet: Sheet, names: list[str], context: Context) -> None:
    """Tables that were pasted together repeat their header."""
    named = [name for name in names if name]
    if len(named) > 1 and named[0] in sheet.columns[named[0]]:
        rows = zip(*(sheet.columns[name] for name in named), strict=True)
        repeats = [row for row, cells in enumerate(rows) if list(cells) == named]
        drop_rows(sheet, repeats, "a repeated header", context)


def drop_notes(sheet: Sheet, context: Context) -> None:
    """Comments, and the total or the footnote under a table of links or demands, whose columns are named."""
    if not ENDS.keys() <= sheet.columns.keys() or None not in sheet.columns["target"]:
        return
    first, notes = next(iter(sheet.columns.values())), []
    for row, target in enumerate(sheet.columns["target"]):
        text = as_text(first[row]).lower()
        if target is None and (text.startswith("#") or text.rstrip(":") in ("total", "totals", "sum")):
            notes.append(row)
    drop_rows(sheet, notes, "a comment or a total", context)


def drop_rows(sheet: Sheet, rows: Sequence[int], why: str, context: Context) -> None:
    if rows and sheet.lines is not None:
        where = listing(sheet.lines[row] for row in rows)
        context.warn(sheet.file, f"left out line{'s' * (len(rows) > 1)} {where} ({why}).")
        sheet.keep(sorted(set(range(len(sheet))) - set(rows)))
