"""CSV, TSV and their relatives."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice

from netwright.formats.context import Context
from netwright.formats.readers import edge_list
from netwright.formats.sources.files import File
from netwright.formats.tables import grid
from netwright.formats.tables.decoding import lines_of
from netwright.formats.tables.grid import Row
from netwright.formats.tables.sheet import Sheet, check_size
from netwright.formats.tables.vocabulary import kind_by_name
from netwright_solvers.core.errors import InputError, Message
from netwright_solvers.core.tables import Kind

SEPARATORS = ("\t", ";", ",", "|", " ")
SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t]*\s*', re.IGNORECASE)
LONGEST_CELL = 2**24


def read(file: File, context: Context) -> list[Sheet]:
    csv.field_size_limit(max(csv.field_size_limit(), LONGEST_CELL))
    opening = list(islice(lines_of(file, context), grid.OPENING_ROWS))
    if not "".join(opening).strip() and not file.data.strip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n"):
        raise InputError(f"{file.name} is empty. A table with no rows still needs its header.")
    kind = file.kind or kind_by_name(file.stem)
    separator = _separator(file.name, opening, kind, context)
    context.guess(file.name, separator=separator)
    first = list(islice(rows_of(file.name, lines_of(file, context), separator), grid.OPENING_ROWS))
    place = (
        None
        if context.options.format == "edgelist" and not file.kind
        else grid.find_header(first, kind, context)
    )
    rows = rows_of(file.name, lines_of(file, context), separator)
    if place is None or edge_list.is_commented(first[place], separator):
        comments = [line for line in opening if line.startswith(("#", "%"))]
        sheets = edge_list.read(file.name, rows, comments, kind, context)
    else:
        check_size(file.name, file.data.count(b"\n") - first[place][0], len(grid.labels(first[place][1])))
        sheets = [grid.table(file.name, rows, place, kind, context)]
        _refuse_long_rows(sheets[0], len(first[place][1]), separator, context)
    for sheet in sheets:
        sheet.separator = separator
    return sheets


def rows_of(name: str, lines: Iterable[str], separator: str) -> Iterator[Row]:
    if separator == " ":
        for number, line in enumerate(lines, start=1):
            quoted = '"' in line and re.findall(r'"([^"]*)"|(\S+)', line)
            yield number, [inside or bare for inside, bare in quoted] if quoted else line.split()
        return
    ended = False

    def fed() -> Iterator[str]:
        nonlocal ended
        for number, line in enumerate(lines):
            yield "\n" if number == 0 and SEPARATOR_LINE.fullmatch(line) else line.removesuffix("\x1a")
        ended = True

    reader, start = csv.reader(fed(), delimiter=separator, skipinitialspace=True), 1
    try:
        for cells in reader:
            if ended:  # only an open quotation makes the reader look past the last line
                raise csv.Error("a quotation mark is never closed")
            yield start, cells
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{name} line {start}: {error}. Check its quotation marks.") from None


def given_separator(context: Context) -> str | None:
    if not (given := context.options.separator):
        return None
    given = SEPARATOR_NAMES.get(given.lower(), given)
    if len(given) != 1 or given in '"\r\n':
        fact = f'the separator is "{given}"; it must be one character, "tab" or "space".'
        raise InputError(Message(fact, option="--separator"))
    return given


def _separator(name: str, opening: list[str], kind: Kind | None, context: Context) -> str:
    if given := given_separator(context):
        return given
    if (match := SEPARATOR_LINE.fullmatch(opening[0])) and match[1] not in '"\r\n':
        return match[1]

    def merit(separator: str) -> tuple[bool, bool, float]:
        rows: list[Row] = []
        with suppress(InputError):  # the opening lines may end inside a quotation
            rows.extend(rows_of(name, opening, separator))
        header = grid.known_header(rows, kind, context)
        body = [cells for _, cells in rows[header or 0 :] if cells and not cells[0].startswith(("#", "%"))]
        widths = Counter(len(cells) for cells in body if len(cells) > 1)
        even = max(widths.values(), default=0) / max(len(body), 1)
        if header is not None and len(rows[header][1]) == 1:
            return False, separator == ",", 0
        # Names hold spaces too, so spaces separate only where nothing else does.
        return header is not None, separator != " " and even > 0.5, even

    return max(SEPARATORS, key=merit)


def _refuse_long_rows(sheet: Sheet, width: int, separator: str, context: Context) -> None:
    """A row with more cells than the header has most likely slipped, as `1,5` does between commas."""
    extra = [
        name
        for name in sheet.columns
        if (match := re.fullmatch(r"column_(\d+)", name)) and int(match[1]) > width
    ]
    cells = zip(*(sheet.columns.pop(name) for name in extra), strict=True)
    if long := {row: next(filter(None, values)) for row, values in enumerate(cells) if any(values)}:
        text = (
            f'"{next(iter(long.values()))[:80]}" is beyond the {width} columns of the header; name its column, '
            f'or put a value that holds "{separator}" in quotation marks.'
        )
        context.faults.append(sheet.fault(list(long), text))
