"""Coordinate reference systems, by way of PROJ. Netwright's own coordinates are degrees on WGS 84."""

import re
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from netwright_solvers.core.errors import InputError
from netwright_solvers.core.tables import Column, Floats

if TYPE_CHECKING:
    import pyproj

WGS84 = "EPSG:4326"
NAMES_A_FILE = re.compile(
    r"(?i)grids\s*=(?!@null(?![\w,/.]))|PROJ4_GRIDS|PARAMETERFILE|(init|file|model)\s*=|^\s*\{"
)
"""A definition may name a grid or a file of parameters, which PROJ would open."""
DIGITS = 9
"""Decimals of a degree: a tenth of a millimetre."""


class System:
    """A system whose points are (x, y), or (longitude, latitude), whatever order its authority prescribes."""

    def __init__(self, crs: "pyproj.CRS") -> None:
        import pyproj

        flat = crs.to_2d()
        self.degrees = bool(
            flat.is_geographic
            and flat.axis_info[0].unit_name.lower().startswith("degree")
            and flat.prime_meridian
            and not flat.prime_meridian.longitude
        )
        code = crs.to_authority()
        self.name = ":".join(code) if code else crs.name
        self._forward = pyproj.Transformer.from_crs(flat, WGS84, always_xy=True)

    def to_degrees(self, points: Floats) -> Floats:
        """One point a row. Infinite for a point that the system cannot hold."""
        if not len(points):
            return points
        return np.column_stack(self._forward.transform(points[:, 0].tolist(), points[:, 1].tolist())).round(
            DIGITS
        )

    def texts_in_degrees(self, texts: Column) -> Column:
        """For lines as well-known text. Any other value stays as it is."""
        import shapely

        shapes = shapely.transform(lines_in(texts), self.to_degrees)
        return [new or old for new, old in zip(shapely.to_wkt(shapes, DIGITS).tolist(), texts, strict=True)]


@lru_cache(32)
def system_named(definition: str) -> System | None:
    """From a code such as EPSG:25832, well-known text or a PROJ string. None for a plane with no place on earth."""
    import pyproj

    text = WGS84 if definition.upper().endswith("CRS84") else definition.strip()
    if code := re.fullmatch(r"(?i)(?:\W*init\W+)?(?:epsg\W*)?(\d+)(?:\W*no_defs\W*(?:true)?)?\W*", text):
        text = f"EPSG:{code[1]}"
    if NAMES_A_FILE.search(text):
        raise InputError(f'The coordinate system "{text[:60]}" refers to a file. Name it by its EPSG code.')
    try:
        crs = pyproj.CRS.from_user_input(text)
        return System(crs) if crs.is_geographic or crs.is_projected else None
    except (pyproj.exceptions.ProjError, UnicodeError):
        raise InputError(
            f'There is no coordinate system "{text[:60]}". Give a code such as EPSG:25832.'
        ) from None


def lines_in(texts: Column) -> Any:
    """An array of shapely's geometries; None where a value is not a line in well-known text."""
    import shapely

    given = [
        text if str(text).upper().startswith(("LINESTRING", "MULTILINESTRING")) else None for text in texts
    ]
    with np.errstate(all="ignore"):
        lines = shapely.from_wkt(np.array(given, dtype=object), on_invalid="ignore")
    lines[shapely.is_empty(lines)] = None
    return lines


def in_degrees(system: System, x: Column, y: Column) -> dict[str, Column]:
    """The columns `lon` and `lat` for these."""
    points = np.array(
        [[v if type(v) in (int, float) else np.nan for v in axis] for axis in (x, y)], np.float64
    ).T
    degrees: Any = points if system.degrees else system.to_degrees(points)
    known = np.isfinite(degrees).all(axis=1).tolist()
    return {
        name: [v if ok else None for v, ok in zip(axis.tolist(), known, strict=True)]
        for name, axis in zip(("lon", "lat"), degrees.T, strict=True)
    }
