"""The population within a distance of each line: points count whole, and polygons by their share of area.

The lines are taken tile by tile, each on an azimuthal equidistant projection about its own centre. Within a tile of
one degree, that keeps distances and areas to better than one part in ten thousand, at any latitude.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import shapely

from netwright.formats.geography.ground import ellipsoid, geocentric
from netwright_solvers.core.tables import Floats, Ints

BATCH = 500
"""Lines at a time, which bounds the memory for their pairs with the population."""
QUARTER_CIRCLE = 32
"""Segments. The round ends of a band then lack 0.04% of their area."""
LONGEST_EDGE = 0.02
"""Degrees. Longer edges get more vertices, so that they keep their course in the projection."""


def exposure(
    lines: Any, places: Any, people: Floats, within: float, *, degrees: bool, advance: Callable[[float], None]
) -> Floats:
    """For arrays of shapes in degrees, or in a plane of metres."""
    total, done = np.zeros(len(lines)), 0
    whole = [(np.arange(len(lines)), lines, np.arange(len(places)), places)]
    for rows, near_lines, near, near_places in _tiles(lines, places, within) if degrees else whole:
        broken = ~shapely.is_valid(near_places)
        near_places[broken] = shapely.make_valid(near_places[broken])
        tree, area = shapely.STRtree(near_places), shapely.area(near_places)
        for start in range(0, len(rows), BATCH):
            batch = near_lines[start : start + BATCH]
            line, place = tree.query(batch, "dwithin", within)
            shares = _shares(batch, line, near_places[place], area[place], within)
            total[rows[start : start + BATCH]] = np.bincount(line, shares * people[near[place]], len(batch))
            advance((done := done + len(batch)) / len(lines))
    return total


def _shares(lines: Any, line: Ints, places: Any, area: Floats, within: float) -> Floats:
    shares = np.ones(len(line))
    if len(pairs := np.flatnonzero(area > 0)):
        bands = shapely.buffer(lines, within, quad_segs=QUARTER_CIRCLE)
        shapely.prepare(bands)
        pairs = pairs[~shapely.contains_properly(bands[line[pairs]], places[pairs])]
        shares[pairs] = shapely.area(shapely.intersection(bands[line[pairs]], places[pairs])) / area[pairs]
    return shares


def _tiles(lines: Any, places: Any, within: float) -> Iterator[tuple[Ints, Any, Ints, Any]]:
    """The rows and the projected shapes of each tile's lines, and of the places that may be near them."""
    (line_at, line_reach), (place_at, place_reach) = _discs(lines), _discs(places)
    lines, places = _densified(lines), _densified(places)
    tiles, tile = np.unique(np.floor(line_at), axis=0, return_inverse=True)
    line_space, place_space = geocentric(line_at), geocentric(place_at)
    for number, corner in enumerate(tiles):
        rows, centre = np.flatnonzero(tile.ravel() == number), np.clip(corner + 0.5, (-360, -90), (360, 90))
        middle = geocentric(centre[None])
        reach = (np.linalg.norm(line_space[rows] - middle, axis=1) + line_reach[rows]).max() + within
        near = np.flatnonzero(np.linalg.norm(place_space - middle, axis=1) - place_reach <= 1.1 * reach)
        yield rows, _projected(lines[rows], centre), near, _projected(places[near], centre)


def _discs(shapes: Any) -> tuple[Floats, Floats]:
    """Each shape's first vertex, and the metres from there to its furthest."""
    points, owner = shapely.get_coordinates(shapes, return_index=True)
    first, space = np.flatnonzero(np.diff(owner, prepend=-1)), geocentric(points)
    return points[first], np.maximum.reduceat(np.linalg.norm(space - space[first][owner], axis=1), first)


def _densified(shapes: Any) -> Any:
    """A shape that leaps the date line is left alone, or it would be led round the world."""
    west, _, east, _ = shapely.bounds(shapes).T
    length = shapely.length(shapes)
    long = (length > LONGEST_EDGE) & (east - west < 180)
    shapes = shapes.copy()
    shapes[long] = shapely.segmentize(shapes[long], np.maximum(LONGEST_EDGE, length[long] / 500))
    return shapes


def _projected(shapes: Any, centre: Floats) -> Any:
    def project(points: Floats) -> Floats:
        if not len(points):
            return points
        lon, lat = ([value] * len(points) for value in centre.tolist())
        azimuth, _, metres = map(np.array, ellipsoid().inv(lon, lat, *points.T.tolist()))
        return np.column_stack([metres * np.sin(np.radians(azimuth)), metres * np.cos(np.radians(azimuth))])

    return shapely.transform(shapes, project)
