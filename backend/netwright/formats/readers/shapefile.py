"""Read an Esri shapefile, which is a .shp with its companions."""

import codecs
import io
import re
import struct
import zipfile
from dataclasses import replace

from netwright.formats.context import Context
from netwright.formats.geography.layers import Layer, sheets_of
from netwright.formats.readers.gdal import read_layer
from netwright.formats.sources.files import SHAPEFILE, File
from netwright.formats.tables.decoding import encoding_of
from netwright.formats.tables.sheet import Sheet, check_size
from netwright_solvers.core.errors import InputError, Message

HEADER, INDEX_ENTRY, FIELD = 100, 8, 32
"""Sizes in bytes."""


def read(file: File, context: Context) -> list[Sheet]:
    return sheets_of(layers(file, context)[0], context)


def layers(file: File, context: Context) -> list[Layer]:
    parts = {"shp": file.data} | {
        name: file.companions[name] for name in ("shx", "dbf") if name in file.companions
    }
    if "shx" not in parts:
        advice = "Give the .shp with its .shx, .dbf and .prj, side by side or in one zip file."
        raise InputError(Message(f"{file.name} comes without its .shx file.", advice=advice))
    for name in ("shp", "shx"):
        if not parts[name].startswith(SHAPEFILE) or len(parts[name]) < max(
            HEADER, 2 * int.from_bytes(parts[name][24:28])
        ):
            raise InputError(f"{file.name}: its .{name} file is cut short, or is no part of a shapefile.")
    if "dbf" not in parts:
        context.warn(file.name, "it comes without its .dbf file, so its features have no attributes.")
    encoding = _check_table(file, (len(parts["shx"]) - HEADER) // INDEX_ENTRY, context)
    _check_index(file)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, data in parts.items():
            archive.writestr(f"layer.{name}", data)
    # Latin-1 keeps every byte, so that Python can decode the text as it does in every other format.
    layer = read_layer(file.name, packed.getvalue(), encoding="ISO-8859-1")

    def decoded(text: str) -> str:
        return text if text.isascii() else text.encode("latin-1", "replace").decode(encoding, "ignore")

    layer.columns = {
        decoded(name): [decoded(v) if type(v) is str else v for v in values]
        for name, values in layer.columns.items()
    }
    layer.crs = file.companions.get("prj", b"").decode("utf-8-sig", "replace").strip() or None
    return [layer]


def _check_index(file: File) -> None:
    """An index that led to one large shape again and again could fill any memory."""
    index = file.companions["shx"][HEADER:]
    entries = struct.iter_unpack(">II", index[: len(index) - len(index) % INDEX_ENTRY])
    if 2 * sum(length for _, length in entries) > len(file.data):
        raise InputError(f"{file.name}: its .shx file does not match it. Export it again.")


def _check_table(file: File, shapes: int, context: Context) -> str:
    """Gives the encoding of the attributes."""
    table = file.companions.get("dbf")
    if table is None:
        check_size(file.name, shapes, 1)
        return "utf-8"
    rows, start, width = struct.unpack("<IHH", table[4:12].ljust(8, b"\0"))
    check_size(file.name, max(rows, shapes), start // FIELD)
    if rows != shapes or len(table) < start + rows * width:
        raise InputError(
            f"{file.name} has {shapes:,} shapes, but its .dbf file does not have a row for each. Export it again."
        )
    page = re.sub(
        r"^(ansi|oem) ", "", file.companions.get("cpg", b"")[:40].decode("ascii", "ignore").strip().lower()
    )
    page = re.sub(r"^8859-?", "iso8859-", page)
    try:
        named = codecs.lookup(f"cp{page}" if page.isdigit() else page).name
        b"a".decode(named)  # refuses what is no text encoding
    except (LookupError, ValueError):
        named = None
    if named and not context.options.encoding:
        context.guess(file.name, encoding=named)
        return named
    return encoding_of(replace(file, data=table[start : start + rows * width].replace(b"\0", b" ")), context)
