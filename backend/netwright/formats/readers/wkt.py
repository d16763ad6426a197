"""Tables with a column of well-known text, as GIS programs and spatial databases export their layers."""

import re
from typing import Any

import numpy as np

from netwright.formats.context import Context
from netwright.formats.tables.naming import column_meant
from netwright.formats.tables.sheet import Sheet
from netwright.formats.tables.vocabulary import key
from netwright_solvers.core.errors import InputError

HEADERS = ("geometry", "wkt", "geom", "thegeom", "shape", "wktgeom")
SRID = re.compile(r"(?i)SRID=(\d{1,9});")
"""PostGIS puts this in front."""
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
    """A table that names no ends and has shapes is a map. Any other stays as it is."""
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
