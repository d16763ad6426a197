"""How much a file may ask of us. Each limit is far above real use, and is checked before the work is done."""

MOST_BYTES = 2**30
"""In one file, or in all that one archive unpacks to."""
MOST_PACKING = 200
"""How many times larger than its archive the content may be, once it is past `FREE_BYTES`."""
FREE_BYTES = 2**25
MOST_FILES = 10_000
MOST_ARCHIVE_DEPTH = 3
MOST_NESTING = 64
MOST_COLUMNS = 5_000
MOST_ROWS = 20_000_000
MOST_CELLS = 200_000_000
MOST_SHEET_CELLS = 30_000_000
MOST_UNLISTED_NODES = 2_000_000
"""Nodes that a header may announce beyond those that its links could touch."""
MOST_COMPLETE_NODES = 2_000
MOST_WORKBOOK_SECONDS = 300
MOST_VERTICES = 50_000_000
MOST_NEIGHBOURS = 50
"""The mean number of line ends or segments that may lie within the snapping distance of an end."""


def most_unpacked(size: int) -> int:
    """The bytes that compressed data of this size may grow to."""
    return min(MOST_BYTES, max(FREE_BYTES, MOST_PACKING * size))
