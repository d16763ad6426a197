"""Write GeoJSON: a line for each link and a point for each node. What has no coordinates has no geometry."""

import json
import re
from math import isfinite
from pathlib import Path
from typing import Any

from netwright.formats import notes
from netwright.formats.tables import numerals
from netwright.formats.writers.columns import Export, for_json
from netwright_solvers.core.network import Network

Place = list[float] | None


def write(export: Export, path: Path) -> None:
    network = export.network
    axes = ("lon", "lat") if {"lon", "lat"} <= network.nodes.columns.keys() else ("x", "y")
    places = [_place(*pair) for pair in zip(*map(network.nodes.column, axes), strict=True)]
    opening: dict[str, Any] = {"type": "FeatureCollection"}
    if axes == ("x", "y") and (code := re.fullmatch(r"(?i)epsg:(\d+)", network.units.get("node.x", ""))):
        opening["crs"] = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{code[1]}"}}

    def feature(kind: str, shape: str, coordinates: Any, properties: dict[str, Any]) -> str:
        geometry = {"type": shape, "coordinates": coordinates} if coordinates else None
        whole = {"type": "Feature", "kind": kind, "geometry": geometry, "properties": properties}
        return json.dumps(whole, ensure_ascii=False)

    with path.open("w", encoding="utf-8") as out:
        out.write(f'{json.dumps(opening)[:-1]}, "features": [')
        comma = ""
        for row, properties in enumerate(export.rows("link", for_json)):
            out.write(f"{comma}\n{feature('link', 'LineString', _line(network, row, places), properties)}")
            comma = ","
        for place, properties in zip(places, export.rows("node", for_json), strict=True):
            out.write(f"{comma}\n{feature('node', 'Point', place, properties)}")
            comma = ","
        out.write(
            f'\n], "{notes.NAME}": {json.dumps(export.notes(with_demands=True), ensure_ascii=False)}}}\n'
        )


def _place(x: Any, y: Any) -> Place:
    return [x, y] if all(type(value) in (int, float) and isfinite(value) for value in (x, y)) else None


def _line(network: Network, row: int, places: list[Place]) -> list[Place] | None:
    """The link's own course, if `geometry` holds one as well-known text; else straight from end to end."""
    links = network.links
    course = links.columns["geometry"][row] if "geometry" in links.columns else None
    if isinstance(course, str) and (match := re.fullmatch(r"LINESTRING ?\((.+)\)", course)):
        pairs = [[numerals.number(text, ".") for text in pair.split()] for pair in match[1].split(",")]
        points = [_place(*pair) if len(pair) == 2 else None for pair in pairs]
        if len(points) > 1 and all(points):
            return points
    ends = [places[links.source[row]], places[links.target[row]]]
    return ends if all(ends) else None
