"""A link between every two nodes, as long as the distance between them."""

import numpy as np

from netwright.formats import limits
from netwright.formats.tables.sheet import Sheet
from netwright_solvers.core.assemble import Rows
from netwright_solvers.core.errors import InputError, Message, listing
from netwright_solvers.core.tables import Floats

EARTH_RADIUS_KM = 6371.0088
"""The mean radius of the WGS 84 ellipsoid."""


def great_circle(lon1: Floats, lat1: Floats, lon2: Floats, lat2: Floats) -> Floats:
    """Kilometres between points in degrees, by the haversine formula."""
    across, up = np.radians(lon2 - lon1), np.radians(lat2 - lat1)
    half = np.sin(up / 2) ** 2 + np.cos(np.radians(lat1)) * np.cos(np.radians(lat2)) * np.sin(across / 2) ** 2
    distance: Floats = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.clip(half, 0, 1)))
    return distance


def missing_links(nodes: Rows, links: Rows, *, directed: bool) -> Sheet:
    """The links that would join every pair that `links` does not."""
    ids = nodes.texts("id")
    joined = set(zip(links.texts("source"), links.texts("target"), strict=True))
    if not 2 <= len(ids) <= limits.MOST_COMPLETE_NODES:
        most = limits.MOST_COMPLETE_NODES
        fact = f"linking every pair takes from 2 to {most:,} nodes with coordinates, not {len(ids):,}."
        advice = "List the candidate links." if len(ids) > 2 else "Give a file of nodes."
        raise InputError(Message(fact, advice=advice, option="--complete"))
    axes, (x, y) = _coordinates(nodes, sorted({id_ for pair in joined for id_ in pair if id_} - set(ids)))
    wanted = ~np.eye(len(ids), dtype=np.bool_)
    row_of = {id_: row for row, id_ in enumerate(ids)}
    for source, target in joined:
        if source and target:
            wanted[row_of[source], row_of[target]] = False
    a, b = np.nonzero(wanted if directed else np.triu(wanted & wanted.T))
    length = great_circle(x[a], y[a], x[b], y[b]) if "lon" in axes else np.hypot(x[a] - x[b], y[a] - y[b])
    # Nine digits of the longest: finer than any survey, and short enough to be added exactly.
    length = np.round(length, 8 - int(np.floor(np.log10(length.max(initial=0) or 1))))
    names = np.array(ids, dtype=object)
    return Sheet(
        kind="link",
        file="--complete",
        columns={"source": names[a].tolist(), "target": names[b].tolist(), "length": length.tolist()},
        types={"length": "number"},
        units={"length": "km"} if "lon" in axes else {},
    )


def _coordinates(nodes: Rows, unlisted: list[str]) -> tuple[tuple[str, str], Floats]:
    lacking: dict[str, list[str | None]] = {}
    for axes in (("lon", "lat"), ("x", "y")):
        if set(axes) <= nodes.columns.keys():
            points = np.array([nodes.columns[axis] for axis in axes], dtype=np.float64)
            placed = np.abs(points).max(axis=0) < 1e150
            if placed.all() and not unlisted:
                return axes, points
            lost = [id_ for id_, known in zip(nodes.texts("id"), placed, strict=True) if not known]
            lacking[" and ".join(axes)] = [*lost, *unlisted]
    for names, lost in lacking.items():
        fact = f"linking every pair needs {names} for every node. These lack them: {listing(lost)}."
        raise InputError(Message(fact, option="--complete"))
    raise InputError(
        Message(
            "linking every pair needs lon and lat, or x and y, for every node.",
            detail=f"The nodes have: {listing(nodes.columns)}.",
            command="Try --map node.x=COLUMN --map node.y=COLUMN.",
            option="--complete",
        )
    )
