"""Read GeoJSON: lines are links, points are nodes, and lines that name no ends join where they end."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from netwright.formats import notes
from netwright.formats.context import Context, of_kind
from netwright.formats.geography.complete import great_circle
from netwright.formats.readers.graphs import (
    flatten,
    settle_coordinates,
    settle_links,
    warn_of_opposites,
    with_shape,
)
from netwright.formats.sources.files import File
from netwright.formats.tables.decoding import parse_json, text_of
from netwright.formats.tables.naming import find_column, free_name
from netwright.formats.tables.sheet import Records, Sheet
from netwright.formats.tables.vocabulary import key, split_unit, synonyms
from netwright_solvers.core.errors import InputError, count, listing
from netwright_solvers.core.tables import Kind
from netwright_solvers.core.values import as_text

Point = tuple[float, float]


@dataclass(slots=True)
class Feature:
    data: dict[str, Any]
    points: list[Point]


def read(file: File, context: Context) -> list[Sheet]:
    return sheets_of(file.name, parse_json(file.name, text_of(file, context)), context)


def sheets_of(file: str, document: Any, context: Context) -> list[Sheet]:
    if not isinstance(document, dict):
        raise InputError(f"{file} must be a GeoJSON FeatureCollection.")
    given = [document] if document.get("type") == "Feature" else document.get("features")
    features = notes.objects(file, "features", given)
    notes.objects(file, "properties", [feature.get("properties") or {} for feature in features])
    if notes.NAME in document and all(feature.get("kind") in ("node", "link") for feature in features):
        kinds: tuple[Kind, ...] = ("node", "link")
        rows = {kind: [f.get("properties") or {} for f in features if f["kind"] == kind] for kind in kinds}
        ours = [Records(file, rows[kind]).sheet(kind, typed=True) for kind in kinds]
        return notes.with_notes(ours, document[notes.NAME])

    sites, lines = _sort_features(file, features, context)
    system = _system(document, [*sites, *lines])
    node_at: dict[Point, str] = {}
    nodes = _nodes(file, sites, node_at, context)
    links = _links(file, lines, nodes, node_at, context)
    sheets = [Records(file, nodes.values()).sheet("node", typed=True), links]
    settle_coordinates(sheets[0], context, system)
    if lines and not _column(links.columns, "link", "length", context):
        _measure(links, lines, context, degrees="lon" in sheets[0].columns)
    return sheets


def _sort_features(
    file: str, features: list[dict[str, Any]], context: Context
) -> tuple[list[Feature], list[Feature]]:
    sites, lines, others, split = [], [], [], []
    for number, feature in enumerate(features, start=1):
        data = flatten(feature.get("properties") or {})
        if feature.get("id") is not None:
            data.setdefault("id", feature["id"])
        geometry = feature["geometry"] if isinstance(feature.get("geometry"), dict) else {}
        shape, coordinates = geometry.get("type"), geometry.get("coordinates")
        try:
            if shape == "Point" and coordinates:
                sites.append(Feature(data, [_point(coordinates)]))
            elif shape in ("LineString", "MultiLineString") and coordinates:
                parts = _parts([coordinates] if shape == "LineString" else coordinates)
                lines += [Feature(dict(data), part) for part in parts]
                split += [number] * (len(parts) > 1)
            elif not coordinates and "source" in data and "target" in data:
                lines.append(Feature(data, []))
            elif not coordinates and feature.get("properties") and "id" in feature["properties"]:
                sites.append(Feature(data, []))
            else:
                others.append(number)
        except (TypeError, ValueError, LookupError, OverflowError):
            raise InputError(f"{file} feature {number}: its coordinates do not make a {shape}.") from None
    if others:
        context.warn(
            file, f"left out {count(len(others), 'feature')} with no line or point: {listing(others)}."
        )
    if split:
        context.warn(
            file, f"each piece is a link, with all the properties, in the features {listing(split)}."
        )
    return sites, lines


def _point(coordinates: Any) -> Point:
    x, y = coordinates[:2]
    if not (abs(x) < 1e100 and abs(y) < 1e100):
        raise ValueError(coordinates)
    return float(x), float(y)


def _parts(pieces: Any) -> list[list[Point]]:
    """Pieces that follow on from one another are one line."""
    parts: list[list[Point]] = []
    for piece in pieces:
        first, second, *rest = map(_point, piece)
        if not parts or parts[-1][-1] != first:
            parts.append([first])
        parts[-1] += [second, *rest]
    return parts


def _system(document: dict[str, Any], features: list[Feature]) -> str:
    crs = flatten(document["crs"]) if isinstance(document.get("crs"), dict) else {}
    if name := crs.get("properties_name"):
        return str(name).removeprefix("urn:ogc:def:crs:").replace("::", ":")
    degrees = all(abs(x) <= 360 and abs(y) <= 90 for feature in features for x, y in feature.points)
    return "CRS84" if degrees else "pixel"


def _column(headers: dict[str, Any], kind: Kind, name: str, context: Context) -> str | None:
    if wanted := of_kind(context.options.mapping, kind).get(name):
        return find_column(wanted, headers)
    by_key = {key(split_unit(header)[0]): header for header in headers}
    return name if name in headers else next((by_key[k] for k in synonyms(kind)[name] if k in by_key), None)


def _headers(features: list[Feature]) -> dict[str, None]:
    return dict.fromkeys(name for feature in features for name in feature.data)


def _nodes(
    file: str, sites: list[Feature], node_at: dict[Point, str], context: Context
) -> dict[str, dict[str, Any]]:
    headers = _headers(sites)
    column = _column(headers, "node", "id", context) or _column(headers, "node", "name", context) or "id"
    nodes: dict[str, dict[str, Any]] = {}
    for site in sites:
        given = site.data.get(column)
        id_ = free_name(f"n{len(nodes) + 1}", nodes) if given in (None, "") else as_text(given)
        if id_ in nodes:
            raise InputError(f'{file}: two points have the {column} "{id_}". Try --map node.id=PROPERTY.')
        # The geometry is where the point is, whatever its properties remember.
        data = {
            name: v
            for name, v in site.data.items()
            if not site.points or name not in ("lon", "lat", "x", "y")
        }
        nodes[id_] = with_shape(data, id=id_)
        for point in site.points:
            nodes[id_] |= {"x": point[0], "y": point[1]}
            node_at.setdefault(point, id_)
    return nodes


def _links(
    file: str,
    lines: list[Feature],
    nodes: dict[str, dict[str, Any]],
    node_at: dict[Point, str],
    context: Context,
) -> Sheet:
    headers = _headers(lines)
    ends = [_column(headers, "link", end, context) or "" for end in ("source", "target")]
    # OpenStreetMap's source, from and to are remarks, on some lines only.
    named = all(line.data.get(end) not in (None, "") for line in lines for end in ends)
    one_way = _column(headers, "link", "directed", context)
    links = Records(file)

    def node(given: Any, point: Point | None) -> str:
        if named or point is None:
            id_ = "" if given is None else as_text(given)
        else:
            id_ = node_at.get(point) or node_at.setdefault(point, free_name(f"n{len(nodes) + 1}", nodes))
        if id_ and id_ not in nodes:
            nodes[id_] = {"id": id_} | ({"x": point[0], "y": point[1]} if point else {})
        return id_

    for line in lines:
        row, points = dict(line.data), line.points
        if one_way and one_way != "directed":
            row["directed"] = row.get(one_way)
            if row["directed"] in ("-1", -1):
                row["directed"], points, order = True, points[::-1], ends[::-1]
                row |= {a: line.data[b] for a, b in zip(ends, order, strict=True) if named}
        source = node(row.get(ends[0]), points[0] if points else None)
        target = node(row.get(ends[1]), points[-1] if points else None)
        if len(points) > 2:
            row["geometry"] = f"LINESTRING ({', '.join(f'{x!r} {y!r}' for x, y in points)})"
        links.add(with_shape(row, source=source, target=target))

    sheet = links.sheet("link", typed=True)
    settle_links(sheet, context)
    if lines and named and not one_way:
        warn_of_opposites(sheet, ("source", "target"), context)
    if lines and not named:
        context.guess(file, layout="lines joined at equal end points")
        if crossed := {node_at[point] for line in lines for point in line.points[1:-1] if point in node_at}:
            context.warn(
                file,
                f"lines join only at their ends, but {count(len(crossed), 'node')} lie in the middle of "
                f"another line: {listing(sorted(crossed))}. If they are junctions, split the lines there.",
            )
    return sheet


def _measure(links: Sheet, lines: list[Feature], context: Context, *, degrees: bool) -> None:
    steps = [(row, *a, *b) for row, line in enumerate(lines) for a, b in pairwise(line.points)]
    if steps and "length" not in of_kind(context.options.defaults, "link"):
        rows, x1, y1, x2, y2 = np.array(steps).T
        parts = great_circle(x1, y1, x2, y2) if degrees else np.hypot(x2 - x1, y2 - y1)
        lengths = np.bincount(rows.astype(np.int64), parts, len(lines)).round(6).tolist()
        links.columns["length"] = [
            size if line.points else None for size, line in zip(lengths, lines, strict=True)
        ]
        links.units |= {"length": "km"} if degrees else {}
        context.warn(
            links.file, f"it gives no length, so each was measured along its line{', in km' * degrees}."
        )
