"""A program that takes a workbook on standard input and pickles its cells to standard output.

The library lays a worksheet out in full, and aborts the process when memory runs out: two cells in opposite
corners are enough. So it runs apart from its caller, with a ceiling on memory.
"""

import contextlib
import io
import pickle
import sys
from typing import Any
from unicodedata import normalize

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

MOST_MEMORY = 3 * 2**30


def cells(data: bytes, most_cells: int) -> dict[str, tuple[bool, list[list[Any]]]]:
    """By worksheet: whether it is visible, and its rows."""
    workbook, found = CalamineWorkbook.from_filelike(io.BytesIO(data)), {}
    for about in workbook.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = workbook.get_sheet_by_name(about.name)
            height, width = sheet.end or (0, 0)
            most_cells -= (height + 1) * (width + 1)
            if most_cells < 0:
                raise MemoryError
            rows = [list(map(_plain, row)) for row in sheet.to_python(skip_empty_area=False)]
            found[about.name] = about.visible == SheetVisibleEnum.Visible, rows
    return found


def _plain(cell: Any) -> Any:
    """Neither 7.0 nor an accent typed as a character of its own may make a second node."""
    if type(cell) is str:
        return normalize("NFC", cell)
    return int(cell) if type(cell) is float and abs(cell) < 1e15 and cell % 1 == 0 else cell


if __name__ == "__main__":
    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (MOST_MEMORY, MOST_MEMORY))
    pickle.dump(cells(sys.stdin.buffer.read(), int(sys.argv[1])), sys.stdout.buffer)
