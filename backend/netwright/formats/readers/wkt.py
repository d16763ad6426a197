"""Tables with a column of well-known text, as GIS programs and spatial databases export their layers."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from netwright.formats.context import Context, of_kind
from netwright.formats.tables.naming import column_meant, find_column
from netwright.formats.tables.sheet import Sheet
from netwright.formats.tables.vocabulary import key
from netwright_solvers.core.assemble import Rows
from netwright_solvers.core.errors import InputError, joined

HEADERS = ("geometry", "wkt", "geom", "thegeom", "shape", "wktgeom")
SRID = re.compile(r"(?i)SRID=(\d{1,9});")
"""PostGIS puts this in front."""
ROW = "row in the table"
"""The column by which lines find their way back from a layer, which sorts them."""
OPENING = re.compile(r"(?i)(MULTI)?(POINT|LINESTRING|POLYGON)\b")


def shapes_in(sheet: Sheet) -> Any:
    """Take the column out of the sheet, as an array of geometries. None if it has no such column."""
    for name, values in sheet.columns.items():
        if key(name) in HEADERS and OPENING.match(str(next(filter(None, values), ""))):
            import shapely

            # Only collections nest, and a deep one would overflow the parser's stack.
            texts = [text if isinstance(text, str) and OPENING.match(text) else None for text in values]
            with np.errstate(all="ignore"):
                shapes = shapely.from_wkt(np.array(texts, dtype=object), on_invalid="ignore")
            if bad := [row for row, value in enumerate(values) if value and shapes[row] is None]:
                text = f'{name} is "{str(values[bad[0]])[:40]}"; it must be a shape in well-known text.'
                raise InputError(sheet.fault(bad, text))
            del sheet.columns[name]
            return shapes
    return None


def _without_srid(sheet: Sheet) -> str | None:
    """Gives the coordinate system that all the shapes name. Those that name several stay as they are."""
    for name in [name for name in sheet.columns if key(name) in HEADERS]:
        values = sheet.columns[name]
        codes = {(match := SRID.match(str(value))) and match[1] for value in values if value}
        if len(codes) == 1 and (code := codes.pop()):
            sheet.columns[name] = [value and value.partition(";")[2] for value in values]
            return f"EPSG:{code}"
    return None


def as_map(sheet: Sheet, context: Context) -> list[Sheet]:
    """A table that names no ends and has shapes is a map. For one that does name them, see `nodes_of_lines`."""
    if sheet.kind not in (None, "link") or not sheet.by_hand:
        return [sheet]
    if all(column_meant(sheet.columns, "link", end, context) for end in ("source", "target")):
        return [sheet]
    crs = _without_srid(sheet)
    if (shapes := shapes_in(sheet)) is None:
        return [sheet]
    from netwright.formats.geography.layers import Layer, sheets_of

    how = {"by_hand": True, "separator": sheet.separator, "typed": sheet.typed}
    return sheets_of(Layer(file=sheet.file, columns=sheet.columns, shapes=shapes, crs=crs, how=how), context)


def nodes_of_lines(sheets: list[Sheet], context: Context) -> list[Sheet]:
    """Tables that name their ends and have lines are maps too, unless another sheet says where the nodes are."""
    nodes = (sheet.columns for sheet in sheets if sheet.kind == "node")
    if any(column_meant(columns, "node", axis, context) for columns in nodes for axis in ("lon", "x")):
        return []
    found = []
    for links in (sheet for sheet in sheets if sheet.kind == "link" and sheet.by_hand and not sheet.types):
        try:
            found += _lay_out(links, context)
        except InputError as error:  # Its ends are enough to make a network of it.
            context.warnings.append(joined(f"{links.file} was not read as a map.", *error.faults))
    return found


def _lay_out(links: Sheet, context: Context) -> list[Sheet]:
    """Give the links their `geometry`, and a `length` if they have none. Returns the sheet of their nodes."""
    drawn = replace(links, columns=dict(links.columns))
    crs, shapes = _without_srid(drawn), shapes_in(drawn)
    source, target, length = (
        column_meant(links.columns, "link", name, context) for name in ("source", "target", "length")
    )
    if shapes is None or not source or not target:
        return []
    import shapely

    from netwright.formats.geography.layers import LINES, Layer, sheets_of

    shapes[~np.isin(shapely.get_type_id(shapes), LINES)] = None
    ends = zip(*map(Rows(links.columns).texts, (source, target)), strict=True)
    rows = [row for row, pair in enumerate(ends) if None not in pair]
    if not any(shapes[rows]):
        return []
    columns = {name: [links.columns[name][row] for row in rows] for name in (source, target, length) if name}
    layer = Layer(file=links.file, columns=columns | {ROW: list(rows)}, shapes=shapes[rows], crs=crs)
    nodes, lines = sheets_of(layer, context)
    links.placed, links.units = lines.placed, links.units | lines.units
    geometry = find_column(
        of_kind(context.options.mapping, "link").get("geometry", "geometry"), links.columns
    )
    for name, header in [("geometry", geometry), *[("length", None)] * lines.measured]:
        by_row = dict(zip(lines.columns[ROW], lines.columns.get(name, ()), strict=False))
        links.columns[header or name] = [by_row.get(row) for row in range(len(links))]
    return [replace(nodes, drawn=None)]
