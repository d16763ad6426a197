"""Read a population layer: points or polygons with a number of people each, from any map format or a table."""

from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from netwright.formats.context import Context, Options
from netwright.formats.geography.layers import POINTS, POLYGONS, Layer, ground_of
from netwright.formats.geography.lines import to_degrees
from netwright.formats.readers import frames, wkt
from netwright.formats.sources import detection
from netwright.formats.sources.bundles import files_in
from netwright.formats.sources.files import File
from netwright.formats.tables import cells
from netwright.formats.tables.naming import find_column
from netwright.formats.tables.sheet import Sheet
from netwright.formats.tables.vocabulary import column_for
from netwright_solvers.core.errors import InputError, Message, count, listing
from netwright_solvers.core.frames import is_frame
from netwright_solvers.core.tables import Floats
from netwright_solvers.core.values import NON_NEGATIVE

NAMES = (
    "population",
    "pop",
    "totalpopulation",
    "totalpop",
    "totpop",
    "people",
    "persons",
    "residents",
    "inhabitants",
    "einwohner",
)
MAPS = ("geojson", "shapefile", "geopackage")


@dataclass(frozen=True)
class Population:
    file: str
    shapes: Any
    people: Floats
    degrees: bool
    """If not, the shapes lie in a plane of unknown place."""


def read_population(source: Any, outer: Context) -> Population:
    """Of the network's options, only those for text and for unnamed coordinates apply."""
    given = outer.options
    context = replace(outer, options=Options(encoding=given.encoding, decimal=given.decimal, crs=given.crs))
    if is_frame(source):
        found = frames.layer_or_sheet(source, "the population frame")
        layers = [found if isinstance(found, Layer) else _layer_of_table(found, context)]
    elif isinstance(source, str | Path):
        layers = [
            layer
            for file in files_in(Path(source).expanduser(), None, context)
            for layer in _layers(file, context)
        ]
    else:
        raise InputError(f"The population is a {type(source).__name__}; it must be a path or a frame.")
    names = [given.population_column] if given.population_column else NAMES
    counted = [
        (layer, column)
        for layer in layers
        if (column := next(filter(None, (find_column(n, layer.columns) for n in names)), None))
    ]
    if not counted:
        columns = dict.fromkeys(name for layer in layers for name in layer.columns)
        fact = f'{layers[0].file if layers else source} has no column "{names[0]}".'
        raise InputError(
            Message(
                fact,
                detail=f"It has: {listing(columns, 20)}.",
                advice="Name the column that counts people.",
                command="Try --population-column NAME.",
            )
        )
    if len(counted) > 1:
        raise InputError(
            f"There are several population layers: {listing(layer.file for layer, _ in counted)}. Give one."
        )
    return _population(*counted[0], context)


def _layers(file: File, context: Context) -> list[Layer]:
    name = detection.detect(file)
    if name in MAPS:
        context.guess(file.name, format=name)
        layers: list[Layer] = import_module(f"netwright.formats.readers.{detection.READERS[name]}").layers(
            file, context
        )
        return layers
    return [
        _layer_of_table(sheet, context)
        for sheet in detection.sheets_in(replace(file, kind="node"), context, None)
    ]


def _layer_of_table(sheet: Sheet, context: Context) -> Layer:
    """With a column of well-known text, or with lon and lat, or x and y."""
    shapes = wkt.shapes_in(sheet)
    pairs = (
        [column_for(sheet.columns, "node", axis) for axis in axes] for axes in (("lon", "lat"), ("x", "y"))
    )
    axes = next(([x, y] for x, y in pairs if x and y), [])
    if shapes is None and not axes:
        raise InputError(f"{sheet.file} does not say where its people are. Give it lon and lat, or x and y.")
    for name, header in zip("xy", axes, strict=False):
        sheet.columns[name] = sheet.columns.pop(header)
    sheet.headers = {name: name for name in sheet.columns}
    cells.type_columns([("node", sheet)], context)
    context.raise_faults()
    if shapes is None:
        points = np.array([sheet.columns[axis] for axis in "xy"], np.float64).T
        shapes = np.where(np.isnan(points).any(axis=1), None, shapely.points(np.nan_to_num(points)))
    return Layer(file=sheet.file, columns=sheet.columns, shapes=shapes, usually_degrees=True)


def _population(layer: Layer, column: str, context: Context) -> Population:
    values, bad = NON_NEGATIVE.parse_column(layer.columns[column])
    if bad:
        complaint = NON_NEGATIVE.complaint(column, layer.columns[column][bad[0]])
        raise InputError(
            f"{layer.file} feature {bad[0] + 1}: {complaint} Leave it empty where it is not known."
        )
    if blank := values.count(None):
        context.warn(layer.file, f'{count(blank, "feature")} with no "{column}" counted as nobody.')
    people, ground = np.nan_to_num(np.array(values, np.float64)), ground_of(layer, context)
    usable = np.isin(shapely.get_type_id(layer.shapes), POINTS + POLYGONS) & ~shapely.is_empty(layer.shapes)
    if lost := (np.flatnonzero(~usable & (people > 0)) + 1).tolist():
        context.warn(
            layer.file, f"left out {count(len(lost), 'feature')} with no point or polygon: {listing(lost)}."
        )
    if not (kept := usable & (people > 0)).any():
        raise InputError(f'{layer.file} has no point or polygon with a "{column}" above 0.')
    shapes, people = layer.shapes[kept], people[kept]
    # The people of several points are spread evenly over them.
    scattered = shapely.get_type_id(shapes) == POINTS[1]
    points, owner = shapely.get_parts(shapes[scattered], return_index=True)
    each = (people[scattered] / shapely.get_num_geometries(shapes[scattered]))[owner]
    shapes, people = np.concatenate([shapes[~scattered], points]), np.concatenate([people[~scattered], each])
    return Population(layer.file, to_degrees(shapes, ground), people, bool(ground.system))
