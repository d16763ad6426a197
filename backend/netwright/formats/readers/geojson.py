"""Read GeoJSON, and GeoJSON that we wrote, which names each link's ends and each column's type."""

from typing import TYPE_CHECKING, Any

import numpy as np

from netwright.formats import notes
from netwright.formats.context import Context
from netwright.formats.readers.graphs import flatten
from netwright.formats.sources.files import File
from netwright.formats.tables.decoding import parse_json, text_of
from netwright.formats.tables.sheet import Records, Sheet
from netwright_solvers.core.errors import InputError
from netwright_solvers.core.tables import Kind

if TYPE_CHECKING:
    from netwright.formats.geography.layers import Layer


def read(file: File, context: Context) -> list[Sheet]:
    return sheets_of(file.name, parse_json(file.name, text_of(file, context)), context)


def layers(file: File, context: Context) -> list["Layer"]:
    return [_layer(file.name, parse_json(file.name, text_of(file, context)))]


def sheets_of(file: str, document: Any, context: Context) -> list[Sheet]:
    features = _features(file, document)
    if notes.NAME in document and all(feature.get("kind") in ("node", "link") for feature in features):
        kinds: tuple[Kind, ...] = ("node", "link")
        rows = {kind: [f.get("properties") or {} for f in features if f["kind"] == kind] for kind in kinds}
        ours = [Records(file, rows[kind]).sheet(kind, typed=True) for kind in kinds]
        return notes.with_notes(ours, document[notes.NAME])
    from netwright.formats.geography import layers

    return layers.sheets_of(_layer(file, document), context)


def _features(file: str, document: Any) -> list[dict[str, Any]]:
    if not isinstance(document, dict):
        raise InputError(f"{file} must be a GeoJSON FeatureCollection.")
    given = [document] if document.get("type") == "Feature" else document.get("features")
    features = notes.objects(file, "features", given)
    notes.objects(file, "properties", [feature.get("properties") or {} for feature in features])
    return features


def _layer(file: str, document: Any) -> "Layer":
    from netwright.formats.geography.layers import Layer

    features = _features(file, document)
    rows, shapes = Records(file), np.full(len(features), None)
    for row, feature in enumerate(features):
        data = flatten(feature.get("properties") or {})
        if feature.get("id") is not None:
            data.setdefault("id", feature["id"])
        rows.add(data)
        if isinstance(geometry := feature.get("geometry"), dict) and geometry.get("coordinates"):
            shapes[row] = _shape(geometry.get("type"), geometry["coordinates"], f"{file} feature {row + 1}")
    crs = flatten(document["crs"]) if isinstance(document.get("crs"), dict) else {}
    name = crs.get("properties_name") or crs.get("properties_code")
    return Layer(
        file=file, columns=rows.columns, shapes=shapes, crs=str(name) if name else None, usually_degrees=True
    )


def _shape(type_: Any, coordinates: Any, place: str) -> Any:
    import shapely

    def polygon(rings: Any) -> Any:
        return shapely.Polygon(_points(rings[0]), [_points(ring) for ring in rings[1:]])

    try:
        match type_:
            case "Point":
                return shapely.points(_points([coordinates])[0])
            case "MultiPoint":
                return shapely.multipoints(_points(coordinates))
            case "LineString":
                return shapely.linestrings(_points(coordinates))
            case "MultiLineString":
                return shapely.multilinestrings([shapely.linestrings(_points(part)) for part in coordinates])
            case "Polygon":
                return polygon(coordinates)
            case "MultiPolygon":
                return shapely.multipolygons([polygon(part) for part in coordinates])
    except (TypeError, ValueError, LookupError, OverflowError, shapely.errors.ShapelyError):
        raise InputError(f"{place}: its coordinates do not make a {type_}.") from None
    return None


def _points(positions: Any) -> list[tuple[float, float]]:
    """Without their heights."""
    points = [(float(x), float(y)) for x, y, *_ in positions if abs(x) < 1e100 and abs(y) < 1e100]
    if not points or len(points) < len(positions):
        raise ValueError(positions)
    return points
