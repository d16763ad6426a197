"""Read a GeoPackage. It is a database, so we look at its schema before GDAL may run any of it."""

import re
import sqlite3
from contextlib import closing
from dataclasses import dataclass

from netwright.formats.context import Context
from netwright.formats.geography.layers import Layer, sheets_of
from netwright.formats.readers.gdal import read_layer
from netwright.formats.sources.files import File
from netwright.formats.tables.sheet import Sheet, check_size
from netwright.formats.tables.vocabulary import kind_by_name
from netwright_solvers.core.coordinates import NAMES_A_FILE
from netwright_solvers.core.errors import InputError, Message, choices, listing

SPATIAL_INDEX = re.compile(r'(?i)CREATE VIRTUAL TABLE ("[^"]+"|\w+) USING rtree ?\([\w ,]+\)')
PLAIN = re.compile(r"(?i)CREATE\s+TABLE\s")


@dataclass(frozen=True)
class Table:
    name: str
    shape: str
    """Its type of geometry; empty for a table of attributes alone."""

    @property
    def has_lines(self) -> bool:
        return (
            "LINE" in self.shape
            or "CURVE" in self.shape.replace("CURVEPOLYGON", "")
            or self.shape == "GEOMETRY"
        )


def read(file: File, context: Context) -> list[Sheet]:
    data, tables = _checked(file)
    if not (picked := _pick(file, tables, context)):
        raise InputError(
            f"{file.name} has no layer of lines or points. It has: {listing(t.name for t in tables) or 'none'}."
        )
    if not file.kind and not context.options.layer and (rest := [t.name for t in tables if t not in picked]):
        context.warn(
            file.name, Message(f"did not read the layers {listing(rest)}.", command="--layer picks one.")
        )
    found = [_layer(file, data, table) for table in picked]
    sheets = [
        Sheet(
            kind=kind_by_name(table.name),
            file=layer.file,
            columns=layer.columns,
            typed=True,
            by_hand=True,
            separator=",",
        )
        for table, layer in zip(picked, found, strict=True)
        if not table.shape
    ]
    maps = [layer for layer in found if layer.shapes is not None]
    if len(maps) == 2 and maps[0].crs == maps[1].crs:
        return sheets_of(maps[1], context, points=maps[0]) + sheets
    return [sheet for layer in maps for sheet in sheets_of(layer, context)] + sheets


def layers(file: File, context: Context) -> list[Layer]:
    """Those of points and polygons."""
    data, tables = _checked(file)
    return [_layer(file, data, table) for table in tables if table.shape and "LINE" not in table.shape]


def _layer(file: File, data: bytes, table: Table) -> Layer:
    return read_layer(f"{file.name} [{table.name}]", data, layer=table.name)


def _pick(file: File, tables: list[Table], context: Context) -> list[Table]:
    wanted = context.options.layer
    asked = [table for table in tables if wanted and table.name.lower() == wanted.lower()]
    points = [table for table in tables if "POINT" in table.shape]
    if file.kind:
        fitting = [table for table in tables if kind_by_name(table.name) == file.kind]
        return (
            fitting or {"node": points, "link": [t for t in tables if t.has_lines]}.get(file.kind) or tables
        )[:1]
    if wanted and not asked:
        raise InputError(
            f'{file.name} has no layer "{wanted}". {choices(wanted, [table.name for table in tables])}'
        )
    links = asked or [t for t in tables if t.has_lines or (not t.shape and kind_by_name(t.name) == "link")]
    if len(links) > 1:
        fact = f"{file.name} has lines in several layers: {listing(table.name for table in links)}."
        raise InputError(Message(fact, advice="Choose the layer.", command="Try --layer NAME."))
    others = [
        t for t in tables if t not in links and not t.has_lines and kind_by_name(t.name) in ("node", "demand")
    ]
    return others + links or points[:1]


def _checked(file: File) -> tuple[bytes, list[Table]]:
    """Views, virtual tables and computed columns are programs: they could open a file, or never end."""
    data = file.data[:18] + b"\x01\x01" + file.data[20:]  # A write-ahead log would be a second file.
    try:
        with closing(sqlite3.connect(":memory:")) as database:
            database.deserialize(data)
            schema = database.execute(
                "SELECT type, name, sql FROM sqlite_master WHERE type IN ('table', 'view')"
            ).fetchall()
            for type_, name, sql in schema:
                own = type_ == "table" or name.lower().startswith(("gpkg", "rtree_"))
                if own and not PLAIN.match(sql) and not SPATIAL_INDEX.fullmatch(sql):
                    raise _program(file, name)
            plain = {name for _, name, sql in schema if PLAIN.match(sql)}
            columns = {
                name: database.execute("SELECT hidden FROM pragma_table_xinfo(?)", [name]).fetchall()
                for name in plain
            }
            if computed := [name for name in plain if (2,) in columns[name]]:
                raise _program(file, computed[0])
            for row in database.execute("SELECT * FROM gpkg_spatial_ref_sys"):
                if any("[" in text and NAMES_A_FILE.search(text) for text in map(str, row)):
                    raise InputError(
                        f"{file.name} has a coordinate system that refers to a file. Save it in one with an EPSG code."
                    )
            shapes = (
                dict(
                    database.execute(
                        "SELECT table_name, upper(geometry_type_name) FROM gpkg_geometry_columns"
                    )
                )
                if "gpkg_geometry_columns" in plain
                else {}
            )
            listed = [
                name
                for (name,) in database.execute(
                    "SELECT table_name FROM gpkg_contents WHERE data_type IN ('features', 'attributes')"
                )
            ]
            if views := [name for name in listed if name not in plain]:
                raise _program(file, views[0])
            for name in listed:
                quoted = name.replace('"', '""')
                check_size(
                    file.name,
                    database.execute(f'SELECT count(*) FROM "{quoted}"').fetchone()[0],
                    len(columns[name]),
                )
    except (sqlite3.Error, TypeError, AttributeError, UnicodeError) as error:
        raise InputError(f"{file.name} cannot be opened as a GeoPackage ({error}). Is it whole?") from None
    return data, [Table(name, str(shapes.get(name, ""))) for name in listed]


def _program(file: File, name: str) -> InputError:
    fact = f'{file.name}: "{name}" is a view, a virtual table or has computed columns, which Netwright does not run.'
    return InputError(Message(fact, advice="Export the layer to a new GeoPackage."))
