"""Demands that give coordinates in place of nodes take the nearest nodes that a link reaches."""

import numpy as np

from netwright.formats.context import Context
from netwright.formats.geography.ground import geocentric, metres_between
from netwright.formats.tables.sheet import Sheet
from netwright_solvers.core.assemble import Rows
from netwright_solvers.core.errors import InputError, Message
from netwright_solvers.core.tables import Floats
from netwright_solvers.core.values import as_text, figure

FAR = 500.0
"""Metres, or units of a plane: further than a depot's gate is from its street."""
DEGREES, PLANE = ("lon", "lat"), ("x", "y")


def attach_demands(demands: Sheet, nodes: Rows, links: Rows, context: Context) -> None:
    for end in ("source", "target"):
        ids = Rows(demands.columns).texts(end)
        given = next(
            (axes for axes in (DEGREES, PLANE) if all(f"{end}_{a}" in demands.columns for a in axes)), None
        )
        if not given or None not in ids:
            continue
        points = _points(Rows(demands.columns), [f"{end}_{axis}" for axis in given])
        rows = [row for row in np.flatnonzero(np.isfinite(points).all(axis=1)).tolist() if ids[row] is None]
        axes = given if set(given) <= nodes.columns.keys() else DEGREES
        if axes == DEGREES and (bad := [row for row in rows if (np.abs(points[row]) > (360, 90)).any()]):
            place = _place(points[bad[0]])
            text = f"its {end} is at {place}, which is no longitude and latitude. Are they swapped?"
            raise InputError(*context.faults, demands.fault(bad, text))
        found, distance = _nearest(points[rows], nodes, links, axes, demands.file)
        for row, id_ in zip(rows, found, strict=True):
            ids[row] = id_
        demands.columns[end] = list(ids)
        if far := [int(place) for place in np.argsort(-distance) if distance[place] > FAR]:
            away = (
                f"{figure(round(distance[far[0]] / 1000, 1))} km"
                if axes == DEGREES
                else figure(distance[far[0]])
            )
            fact = f'its {end} at {_place(points[rows[far[0]]])} is {away} from the nearest node, "{found[far[0]]}".'
            text = Message(fact, advice="Check the coordinates, and that the map covers them.")
            context.warnings.append(demands.fault([rows[place] for place in far], text))


def _place(point: Floats) -> str:
    return f"({', '.join(map(as_text, point.tolist()))})"


def _points(rows: Rows, names: list[str]) -> Floats:
    columns = [rows.columns.get(name) or [None] * len(rows) for name in names]
    return np.array(
        [[v if type(v) in (int, float) else np.nan for v in values] for values in columns], np.float64
    ).T


def _nearest(
    points: Floats, nodes: Rows, links: Rows, axes: tuple[str, str], file: str
) -> tuple[list[str | None], Floats]:
    from scipy.spatial import KDTree

    ids, places = nodes.texts("id"), _points(nodes, list(axes))
    linked = {*links.texts("source"), *links.texts("target")}
    usable = np.flatnonzero(
        np.isfinite(places).all(axis=1) & np.array([id_ in linked for id_ in ids], np.bool_)
    )
    if not len(usable):
        fact = f"{file} gives its demands by coordinates, but no node with a link has {' and '.join(axes)}."
        raise InputError(
            Message(
                fact,
                advice="Give the nodes coordinates, or name the system of their x and y.",
                command="Try --nodes or --crs.",
            )
        )
    if axes == PLANE:
        distance, nearest = KDTree(places[usable]).query(points)
    else:
        nearest = KDTree(geocentric(places[usable])).query(geocentric(points))[1]
        distance = metres_between(points, places[usable[nearest]])
    return [ids[row] for row in usable[nearest]], distance
