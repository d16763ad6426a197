"""Read a workbook (xlsx, xls, ods): worksheets of links, nodes and demands."""

import io
import pickle
import re
import subprocess
import sys
import zipfile
from pathlib import Path
from typing import Any

from netwright.formats import limits, notes
from netwright.formats.context import Context
from netwright.formats.readers import edge_list, worksheets
from netwright.formats.sources.files import File
from netwright.formats.tables import grid, square
from netwright.formats.tables.decoding import parse_json
from netwright.formats.tables.grid import Row
from netwright.formats.tables.naming import column_meant
from netwright.formats.tables.sheet import Sheet
from netwright.formats.tables.vocabulary import kind_by_name
from netwright_solvers.core.errors import InputError, Message, listing

ERROR_CELL = re.compile(rb'<c r="(\w{2,10})"[^<>]{0,60} t="e"')


def read(file: File, context: Context) -> list[Sheet]:
    book = _cells(file)
    noted = book.pop(notes.NAME, None)
    pages: dict[str, list[Row]] = {
        name: list(enumerate(rows, start=1)) for name, (_, rows) in book.items() if rows
    }
    shown = [name for name in pages if book[name][0] and not (noted and name in ("summary", "projects"))]
    picked = worksheets.pick(file, pages, shown, context)
    if not file.kind and (rest := [name for name in shown if name not in picked]):
        advice = "To have one read, call it links, projects, nodes or demands."
        context.warn(file.name, Message(f"did not read the worksheets {listing(rest)}.", advice=advice))
    if hidden := [name for name in pages if not book[name][0] and name not in picked and kind_by_name(name)]:
        context.warn(file.name, f"did not read the hidden worksheets {listing(hidden)}.")
    _warn_of_errors(file, context)

    sheets = []
    for name, kind in picked.items():
        place = f"{file.name} [{name}]"
        header = grid.find_header(pages[name][: grid.OPENING_ROWS], kind, context)
        if header is None:
            sheets += edge_list.read(place, pages[name], [], kind, context)
            continue
        sheet = grid.table(place, pages[name], header, kind, context)
        _drop_side_notes(sheet, context)
        if name in worksheets.candidates_among(picked) and not column_meant(
            sheet.columns, "link", "candidate", context
        ):
            context.warn(place, "took each row as a candidate, which has yet to be built.")
            sheet.columns["candidate"] = [True] * len(sheet)
        if kind == "demand" and list(picked.values()).count(kind) > 1:
            sheet.columns.setdefault("matrix", [name] * len(sheet))
        if (
            sheet.square
            and not file.kind
            and kind != "demand"
            and (kind == "link" or name.lower() == (context.options.sheet or "").lower())
            and not context.options.complete
        ):
            square.as_links(sheet, context)
        sheets.append(sheet)
    if noted:
        return notes.with_notes(sheets, parse_json(file.name, "".join(str(row[0]) for row in noted[1])))
    return sheets


def _cells(file: File) -> dict[str, tuple[bool, list[list[Any]]]]:
    program = [sys.executable, "-P", str(Path(__file__).with_name("workbook_cells.py"))]
    try:
        done = subprocess.run(
            [*program, str(limits.MOST_SHEET_CELLS)],
            input=file.data,
            capture_output=True,
            timeout=limits.MOST_WORKBOOK_SECONDS,
        )
    except subprocess.TimeoutExpired:
        raise InputError(f"{file.name} took too long to open. Save its tables as CSV.") from None
    if done.returncode and any(sign in done.stderr.lower() for sign in (b"memory", b"cell limit")):
        raise InputError(
            f"{file.name} spans more than {limits.MOST_SHEET_CELLS:,} cells, which is the limit. "
            "Delete any stray cell far from the table, or save the table as CSV."
        )
    if done.returncode:
        reason = done.stderr.decode(errors="replace").strip().rpartition("\n")[2].partition(": ")[2][:120]
        raise InputError(
            f"{file.name} cannot be opened as a workbook ({reason}). Save it again as .xlsx or CSV."
        )
    book: dict[str, tuple[bool, list[list[Any]]]] = pickle.loads(done.stdout)
    return book


def _drop_side_notes(sheet: Sheet, context: Context) -> None:
    """Cells with no header above them, in columns that are nearly empty."""
    sparse = [
        name
        for name, values in sheet.columns.items()
        if re.fullmatch(r"column_\d+", name)
        and 0 < len(values) - values.count(None) <= max(2, len(values) // 10)
    ]
    if sparse and len(sparse) < len(sheet.columns):
        sample = next(value for value in sheet.columns[sparse[0]] if value is not None)
        context.warn(sheet.file, f'left out notes beside the table, such as "{str(sample)[:40]}".')
        sheet.columns = {name: values for name, values in sheet.columns.items() if name not in sparse}
        rows = enumerate(zip(*sheet.columns.values(), strict=True))
        grid.drop_rows(sheet, [row for row, cells in rows if set(cells) == {None}], "only a note", context)


def _warn_of_errors(file: File, context: Context) -> None:
    """The library gives #N/A and #DIV/0! as empty cells."""
    if file.data.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
            parts = [name for name in archive.namelist() if name.startswith("xl/worksheets/")]
            cells = [cell.decode() for name in parts for cell in ERROR_CELL.findall(archive.read(name))]
        if cells:
            context.warn(
                file.name, f"cells that hold an error such as #N/A were read as empty: {listing(cells)}."
            )
