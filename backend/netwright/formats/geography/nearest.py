"""Demands that give coordinates in place of nodes take the nearest nodes that a link reaches."""

import numpy as np

from netwright.formats.context import Context
from netwright.formats.geography.ground import geocentric, metres_between
from netwright.formats.tables.naming import free_name
from netwright.formats.tables.sheet import Sheet
from netwright_solvers.core.assemble import Rows
from netwright_solvers.core.errors import InputError, Message, listing
from netwright_solvers.core.tables import Floats
from netwright_solvers.core.values import as_text, figure

FAR = 500.0
"""Metres, or units of a plane: further than a depot's gate is from its street."""
DEGREES, PLANE = ("lon", "lat"), ("x", "y")


def attach_demands(demands: Sheet, nodes: Rows, links: Rows, context: Context) -> None:
    for end in ("source", "target"):
        given = next(
            (axes for axes in (DEGREES, PLANE) if all(f"{end}_{a}" in demands.columns for a in axes)), None
        )
        if given:
            points = _own_points(demands, end, given, nodes, links)
        else:
            points = _places_beside_map(demands, end, nodes, links, context)
        if not (rows := np.flatnonzero(np.isfinite(points).all(axis=1)).tolist()):
            continue
        axes = given if given and set(given) <= nodes.columns.keys() else DEGREES
        if axes == DEGREES and (bad := [row for row in rows if (np.abs(points[row]) > (360, 90)).any()]):
            place = _place(points[bad[0]])
            text = f"its {end} is at {place}, which is no longitude and latitude. Are they swapped?"
            raise InputError(*context.faults, demands.fault(bad, text))
        found, distance = _nearest(points[rows], nodes, _linked(links), axes, demands.file)
        if axes == DEGREES and not (served := _served(end, nodes, links)).issuperset(found):
            others, further = _nearest(points[rows], nodes, served, axes, demands.file)
            if moved := [i for i, id_ in enumerate(found) if id_ not in served and further[i] <= FAR]:
                text = (
                    f'the node nearest its {end}, "{found[moved[0]]}", is cut off from most of the network, so it '
                    f'takes "{others[moved[0]]}", {further[moved[0]]:.0f} m away.'
                )
                context.warnings.append(demands.fault([rows[i] for i in moved], text))
                for i in moved:
                    found[i] = others[i]
        ids = Rows(demands.columns).texts(end)
        if any(ids[row] for row in rows):
            demands.columns[free_name(f"{end}_name", demands.columns)] = list(ids)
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


def _own_points(demands: Sheet, end: str, axes: tuple[str, str], nodes: Rows, links: Rows) -> Floats:
    """NaN where a demand names a node. Beside coordinates, an "Origin" may be only what people call the place."""
    table = Rows(demands.columns)
    ids, points = table.texts(end), _points(table, [f"{end}_{axis}" for axis in axes])
    if demands.ends_by or {None, *nodes.texts("id"), *nodes.texts("name"), *_linked(links)}.issuperset(ids):
        points[np.array([id_ is not None for id_ in ids], np.bool_)] = np.nan
    return points


def _places_beside_map(demands: Sheet, end: str, nodes: Rows, links: Rows, context: Context) -> Floats:
    """Where a demand ends at a node with no link, close to a map's streets, as a depot does; NaN elsewhere."""
    near: dict[str | None, Floats] = {}
    if "geometry" in links.columns and end not in demands.types and set(DEGREES) <= nodes.columns.keys():
        linked = _linked(links)
        placed = zip(nodes.texts("id"), _points(nodes, list(DEGREES)), strict=True)
        at = {id_: point for id_, point in placed if np.isfinite(point).all()}
        apart = [
            id_ for id_ in dict.fromkeys(Rows(demands.columns).texts(end)) if id_ in at and id_ not in linked
        ]
        if apart and linked & at.keys():
            distance = _nearest(np.array([at[id_] for id_ in apart]), nodes, linked, DEGREES, demands.file)[1]
            near = {id_: at[id_] for id_, metres in zip(apart, distance, strict=True) if metres <= FAR}
    if not near:
        return np.empty((0, 2))
    context.warn(demands.file, f"no link reaches {listing(near)}, so the nearest nodes were taken as {end}s.")
    return np.array([near.get(id_, (np.nan, np.nan)) for id_ in Rows(demands.columns).texts(end)])


def _linked(links: Rows) -> set[str | None]:
    return {*links.texts("source"), *links.texts("target")}


def _served(end: str, nodes: Rows, links: Rows) -> set[str | None]:
    """The nodes from which a source can reach the main part of the network, or a target be reached from it.

    That part is the strongly connected component with most of the nodes. If there is none, all nodes will do.
    The edge of a map cuts off scraps of road, and one-way streets that only lead in or out.
    """
    from scipy.sparse import coo_array, csgraph

    ids = list(_linked(links))
    number = {id_: place for place, id_ in enumerate(ids)}
    tails, heads = (np.array([number[id_] for id_ in links.texts(side)]) for side in ("source", "target"))
    both = np.array([way is not True for way in links.columns.get("directed") or [None] * len(links)])
    tails, heads = np.append(tails, heads[both]), np.append(heads, tails[both])
    if end == "source":
        tails, heads = heads, tails
    barriers = zip(nodes.texts("id"), nodes.columns.get("through", ()), strict=False)
    onward = ~np.isin(tails, [number[id_] for id_, through in barriers if through is False and id_ in number])
    arcs = coo_array((np.ones(onward.sum()), (tails[onward], heads[onward])), shape=(len(ids),) * 2).tocsr()
    part = csgraph.connected_components(arcs, connection="strong")[1]
    main = np.flatnonzero(part == np.bincount(part).argmax())
    if 2 * len(main) <= len(ids):
        return set(ids)
    return {ids[place] for place in csgraph.breadth_first_order(arcs, main[0], return_predecessors=False)}


def _place(point: Floats) -> str:
    return f"({', '.join(map(as_text, point.tolist()))})"


def _points(rows: Rows, names: list[str]) -> Floats:
    columns = [rows.columns.get(name) or [None] * len(rows) for name in names]
    return np.array(
        [[v if type(v) in (int, float) else np.nan for v in values] for values in columns], np.float64
    ).T


def _nearest(
    points: Floats, nodes: Rows, among: set[str | None], axes: tuple[str, str], file: str
) -> tuple[list[str | None], Floats]:
    from scipy.spatial import KDTree

    ids, places = nodes.texts("id"), _points(nodes, list(axes))
    usable = np.flatnonzero(
        np.isfinite(places).all(axis=1) & np.array([id_ in among for id_ in ids], np.bool_)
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
