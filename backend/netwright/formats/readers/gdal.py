"""One layer by way of GDAL. It is given bytes of a format that we have recognised and checked, and never a path."""

import warnings
from datetime import date
from typing import Any

import shapely

from netwright.formats.geography.layers import Layer
from netwright_solvers.core.errors import InputError
from netwright_solvers.core.frames import native_column
from netwright_solvers.core.tables import Column


def read_layer(place: str, data: bytes, **options: Any) -> Layer:
    import pyogrio

    try:
        with warnings.catch_warnings(action="ignore"):  # of the file's name in memory, and of heights dropped
            about, _, geometry, fields = pyogrio.raw.read(
                data, force_2d=True, datetime_as_string=True, **options
            )
            shapes = None if geometry is None else shapely.from_wkb(geometry, on_invalid="ignore")
    except (RuntimeError, ValueError, OSError, IndexError, pyogrio._err.CPLE_BaseError) as error:
        reason = "" if "/vsi" in str(error) else f" ({str(error)[:120].rstrip('.')})"
        raise InputError(f"{place} cannot be read{reason}. Is it whole?") from None
    named = zip(about["fields"], about["dtypes"], fields, strict=True)
    columns = {str(name): _column(values, str(type_)) for name, type_, values in named}
    return Layer(file=place, columns=columns, shapes=shapes, crs=about["crs"])


def _column(values: Any, type_name: str) -> Column:
    """With a gap in them, whole numbers and flags arrive as fractions."""
    column = native_column(list(values) if values.dtype == "float32" else values.tolist())
    if type_name == "bool" or type_name.startswith("int"):
        return [v if v is None else bool(v) if type_name == "bool" else int(v) for v in column]
    return [
        v if v != "" and (v is None or isinstance(v, str | float | list | date)) else None for v in column
    ]
