"""The outline of an OpenStreetMap PBF file: enough to tell what it unpacks to, before anything unpacks it."""

from netwright.formats import limits
from netwright.formats.sources.files import File
from netwright_solvers.core.errors import InputError

BLOCK_SIZE, UNPACKED_SIZE = 3, 2
"""The numbers of those fields, in a block's header and in the block."""


def is_pbf(data: bytes) -> bool:
    return data[4:15] == b"\x0a\x09OSMHeader"


def check_blocks(file: File) -> None:
    data, at, total = file.data, 0, 0
    try:
        while at < len(data):
            start = at + 4 + int.from_bytes(data[at : at + 4])
            at = start + (size := _numbers(data, at + 4, start)[BLOCK_SIZE])
            total += _numbers(data, start, at).get(UNPACKED_SIZE, size)
    except LookupError:
        at = -1
    if at != len(data):
        raise InputError(f"{file.name} is cut short or damaged. Download it again.")
    if total > (allowed := limits.most_unpacked(len(data))):
        raise InputError(
            f"{file.name} unpacks to more than {allowed >> 20:,} MB, its limit. Use a smaller extract."
        )


def _numbers(data: bytes, at: int, end: int) -> dict[int, int]:
    """The whole numbers in a Protocol Buffers message, by field. Its other fields are strings of bytes."""
    found = {}
    while at < end:
        tag, at = _varint(data, at)
        value, at = _varint(data, at)
        if tag & 7:
            at += value
        else:
            found[tag >> 3] = value
    return found


def _varint(data: bytes, at: int) -> tuple[int, int]:
    value = 0
    for place in range(10):
        value |= (data[at + place] & 127) << 7 * place
        if data[at + place] < 128:
            return value, at + place + 1
    raise IndexError(at)
