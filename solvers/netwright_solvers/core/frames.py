"""Values from pandas, NumPy and shapely as a network holds them, and tables as frames. Only frames out need pandas."""

import sys
from collections.abc import Iterable, Mapping
from datetime import datetime, time, timedelta
from decimal import Decimal
from typing import Any

import numpy as np

from netwright_solvers.core.errors import InputError, NetwrightError, choices
from netwright_solvers.core.tables import KINDS, Column, Kind
from netwright_solvers.core.values import as_text

SETTLED = frozenset({type(None), str, int, bool})


def is_frame(value: object) -> bool:
    return "pandas" in sys.modules and isinstance(value, sys.modules["pandas"].DataFrame)


def native(value: Any) -> Any:
    """NaN, NA and NaT are missing values, a midnight is a date, and a geometry is well-known text."""
    if type(value) in SETTLED:
        return value
    if isinstance(value, np.datetime64 | np.timedelta64):
        value = value.astype(f"{value.dtype.char}8[us]").item()
    elif isinstance(value, np.floating) and value.itemsize < 8:
        value = float(str(value))  # 0.1, not 0.10000000149
    elif isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float | Decimal):
        return None if value != value else float(value)
    if type(value).__name__ in ("NAType", "NaTType"):
        return None
    if type(value).__name__ == "Period":
        return str(value)  # 2030Q3, so that it can stand for its first day or its last
    if isinstance(value, datetime):
        return value.date() if value.time() == time.min else datetime.combine(value.date(), value.timetz())
    if isinstance(value, timedelta):
        return f"{as_text(round(value / timedelta(days=1), 2))} days"
    if isinstance(value, list):
        return [item for item in map(native, value) if item is not None]
    if hasattr(value, "__geo_interface__"):
        import shapely.geometry

        shape = value if isinstance(value, shapely.Geometry) else shapely.geometry.shape(value)
        return None if shape.is_empty else shape.wkt
    return value


def native_column(values: Column) -> Column:
    return values if SETTLED.issuperset(map(type, values)) else list(map(native, values))


def columns_in(rows: Any, *, without: Iterable[str] = ()) -> dict[str, Column]:
    """The columns of a frame, a named index among them; or of one dictionary a row."""
    if not is_frame(rows):
        records = list(rows)
        if not all(hasattr(record, "keys") for record in records):
            raise InputError("Give the rows as a DataFrame, or as a list with one dictionary for each row.")
        names = dict.fromkeys(name for record in records for name in record.keys())  # noqa: SIM118
        return {str(name): native_column([record.get(name) for record in records]) for name in names}
    if not rows.columns.is_unique:
        twice = rows.columns[rows.columns.duplicated()][0]
        raise InputError(f'The frame has two columns named "{twice}"; rename the one that is not meant.')
    levels = {name: rows.index.get_level_values(name) for name in rows.index.names if name is not None}
    series = levels | {name: values for name, values in rows.items() if name not in without}
    return {str(name): native_column(_items(values)) for name, values in series.items()}


def _items(series: Any) -> Column:
    """Short floats stay short, in NumPy's, pandas' and Arrow's types alike, so that `native` can tell their digits."""
    dtype = getattr(series.dtype, "numpy_dtype", series.dtype)
    if dtype in (np.float32, np.float16):
        return list(series.to_numpy(dtype, na_value=np.nan))
    return list(series.tolist())


def kind_of(table: str) -> Kind:
    for kind in KINDS:
        if table in (kind, f"{kind}s"):
            return kind
    raise InputError(f'There is no table "{table}". {choices(table, [f"{kind}s" for kind in KINDS])}')


def frame_of(columns: Mapping[str, Column], shapes: tuple[list[str | None], str | None] | None = None) -> Any:
    """Indexed by id. `shapes` is each row's well-known text and their coordinate system, for a GeoDataFrame."""
    try:
        import pandas

        if shapes:
            import geopandas
    except ImportError as error:
        raise NetwrightError(f"Frames need {error.name}. Install it: pip install {error.name}") from None

    def series(values: Column) -> Any:
        """With a gap, whole numbers would turn into fractions and flags into objects."""
        types = frozenset(map(type, values))
        gapped = {frozenset({int, type(None)}): "Int64", frozenset({bool, type(None)}): "boolean"}
        return pandas.Series(values, dtype=gapped.get(types))

    frame = pandas.DataFrame({name: series(values) for name, values in columns.items()}).set_index("id")
    if not shapes:
        return frame
    return geopandas.GeoDataFrame(
        frame, geometry=geopandas.GeoSeries.from_wkt(shapes[0], frame.index, shapes[1])
    )
