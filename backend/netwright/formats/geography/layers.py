"""A layer of features, from any map format, as sheets: lines are links and points are nodes."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import shapely

from netwright.formats import limits
from netwright.formats.context import Context, of_kind
from netwright.formats.geography.ends import Point, find_ends, name_ends
from netwright.formats.geography.ground import Ground
from netwright.formats.geography.lines import Lines, rounded
from netwright.formats.geography.noding import join_lines
from netwright.formats.geography.pieces import mark_pieces
from netwright.formats.geography.placing import outside, system_of
from netwright.formats.readers.graphs import settle_links, with_shape
from netwright.formats.tables.naming import column_meant, free_name
from netwright.formats.tables.sheet import Records, Sheet
from netwright_solvers.core.assemble import Rows
from netwright_solvers.core.coordinates import WGS84, in_degrees, system_named
from netwright_solvers.core.errors import InputError, Message, count, listing
from netwright_solvers.core.tables import Column, Floats
from netwright_solvers.core.values import as_text

POINTS, LINES, POLYGONS = (0, 4), (1, 2, 5), (3, 6)
"""Shapely's numbers for the types of geometry."""


@dataclass(kw_only=True)
class Layer:
    file: str
    columns: dict[str, Column]
    shapes: Any
    """An array of shapely's geometries; None where a feature has none."""
    crs: str | None = None
    usually_degrees: bool = False
    """The format says that coordinates are degrees unless it names a system."""
    how: dict[str, Any] = field(default_factory=lambda: {"typed": True})
    """For its sheets."""

    def columns_at(self, rows: Sequence[int]) -> dict[str, Column]:
        taken = {name: [values[row] for row in rows] for name, values in self.columns.items()}
        return {name: values for name, values in taken.items() if values.count(None) < len(values)}


def ground_of(layer: Layer, context: Context) -> Ground:
    """Coordinates that could be degrees are taken as degrees, unless the file says otherwise."""
    if shapely.get_num_coordinates(layer.shapes).sum() > limits.MOST_VERTICES:
        raise InputError(f"{layer.file} is past the limit of {limits.MOST_VERTICES:,} vertices. Cut it down.")
    points, feature = shapely.get_coordinates(layer.shapes, return_index=True)
    if len(bad := feature[~(np.abs(points) < 1e100).all(axis=1)]):
        raise InputError(f"{layer.file} feature {bad[0] + 1}: its coordinates are not numbers.")
    like_degrees = bool((np.abs(points) <= (360, 90)).all())
    system = None if like_degrees and not layer.crs else system_of(layer.file, layer.crs, context)
    if like_degrees and not layer.crs:
        given = context.options.crs and system_named(context.options.crs)
        system = given if given and (given.degrees or not layer.usually_degrees) else system_named(WGS84)
        if len(points) and not given and not layer.usually_degrees:
            context.warn(
                layer.file,
                Message(
                    "it names no coordinate system, and was taken as degrees.", command="If not, try --crs."
                ),
            )
    asked = context.options.crs and context.options.population is None and system_named(context.options.crs)
    if layer.crs and system and asked and asked.name != system.name:
        context.warn(
            layer.file,
            f"it names its own coordinate system, so it was read in {system.name}, not {asked.name}.",
        )
    ground = Ground(system)
    if system and len(bad := np.flatnonzero(~(np.abs(ground.degrees(points)) <= (360, 90)).all(axis=1))):
        place = f"{layer.file} feature {feature[bad[0]] + 1}: {tuple(points[bad[0]].tolist())}"
        raise InputError(outside(place, system))
    context.guess(layer.file, coordinates=system.name if system else "a plane")
    return ground


def sheets_of(layer: Layer, context: Context, points: Layer | None = None) -> list[Sheet]:
    """`points` is a layer of nodes that belongs with it, in the same coordinates."""
    ground = ground_of(layer, context)
    site_rows, line_rows, bare_rows = _sort_features(layer, context)
    if points:
        ground_of(points, context)
    nodes, node_at, made_up = _sites(
        points or layer, _sort_features(points, context)[0] if points else site_rows, context
    )
    sites = len(nodes)
    lines = Lines.of(layer.shapes[line_rows])
    given = Rows(layer.columns_at([*line_rows, *bare_rows]))
    ends = [column_meant(given.columns, "link", end, context) or "" for end in ("source", "target")]
    # OpenStreetMap's source, from and to are remarks, on some lines only.
    named = all(end in given.columns and None not in given.texts(end) for end in ends)
    if len(lines) and not named:
        lines = join_lines(layer.file, lines, np.array(list(node_at)).reshape(-1, 2), ground, context)
    lengths = lines.lengths(ground)
    if named:  # A feature that names its ends is one link, in however many parts it was drawn.
        lengths = np.bincount(lines.feature[lines.first], lengths).astype(np.float64)
        lines = Lines(lines.points, np.diff(lines.feature, prepend=-1) > 0, lines.feature)

    rows = [*lines.feature[lines.first].tolist(), *range(len(line_rows), len(line_rows) + len(bare_rows))]
    links = Sheet(
        kind="link", file=layer.file, columns=given.columns, placed=bool(ground.system), **layer.how
    )
    links.keep(rows)
    ids = [Rows(links.columns).texts(end) or [None] * len(rows) for end in ends]
    if named:
        name_ends(links, lines, ids, nodes, context)
    else:
        find_ends(
            links, lines, ids, nodes, node_at, context, degrees=bool(ground.system and ground.system.degrees)
        )
    for name, values in zip(("source", "target"), ids, strict=True):
        _set(links, name, values)
    if len(lines):
        _describe_lines(links, lines, lengths, ground, context)
    settle_links(links, context)
    made_up.update(() if named else list(nodes)[sites:])
    return [replace(_node_sheet(layer, nodes, ground), made_up=made_up, drawn=links), links]


def _sort_features(layer: Layer, context: Context) -> tuple[list[int], list[int], list[int]]:
    """The rows of nodes, of links with a line, and of links without."""
    types = np.where(shapely.is_empty(layer.shapes), -1, shapely.get_type_id(layer.shapes))
    is_site = np.isin(types, POINTS) & (shapely.get_num_coordinates(layer.shapes) == 1)
    is_line, is_bare = np.isin(types, LINES), np.zeros(len(types), np.bool_)
    if len(blank := np.flatnonzero(types < 0)):
        rows = Rows(layer.columns)
        source, target = (
            rows.texts(column_meant(rows.columns, "link", end, context) or "") for end in ("source", "target")
        )
        ids = rows.texts("id")
        for row in blank if len(rows) else ():
            is_bare[row] = bool(source[row] and target[row])
            is_site[row] = bool(ids[row] and not is_bare[row] and is_site.any())
    if others := (np.flatnonzero(~(is_site | is_line | is_bare)) + 1).tolist():
        context.warn(
            layer.file, f"left out {count(len(others), 'feature')} with no line or point: {listing(others)}."
        )
    return (
        np.flatnonzero(is_site).tolist(),
        np.flatnonzero(is_line).tolist(),
        np.flatnonzero(is_bare).tolist(),
    )


def _sites(
    layer: Layer, rows: list[int], context: Context
) -> tuple[dict[str, dict[str, Any]], dict[Point, str], set[str]]:
    """The nodes by id, their ids by place, and the ids that were made up."""
    columns = layer.columns_at(rows)
    column = (
        column_meant(columns, "node", "id", context) or column_meant(columns, "node", "name", context) or "id"
    )
    points, owner = shapely.get_coordinates(layer.shapes[rows], return_index=True)
    point_of = dict(zip(owner.tolist(), map(tuple, points.tolist()), strict=True))
    nodes: dict[str, dict[str, Any]] = {}
    node_at: dict[Point, str] = {}
    made_up = set()
    for row in range(len(rows)):
        given, point = columns[column][row] if column in columns else None, point_of.get(row)
        id_ = free_name(f"n{len(nodes) + 1}", nodes) if given in (None, "") else as_text(given)
        if given in (None, ""):
            made_up.add(id_)
        if id_ in nodes:
            fact = f'{layer.file}: two points have the {column} "{id_}".'
            raise InputError(
                Message(
                    fact,
                    advice="Take the nodes' id from another property.",
                    command="Try --map node.id=PROPERTY.",
                )
            )
        # The geometry is where the point is, whatever its properties remember.
        data = {
            name: v[row] for name, v in columns.items() if not point or name not in ("lon", "lat", "x", "y")
        }
        nodes[id_] = with_shape(data, id=id_)
        if point:
            nodes[id_] |= {"x": point[0], "y": point[1]}
            node_at.setdefault(point, id_)
    return nodes, node_at, made_up


def _set(links: Sheet, name: str, values: Column) -> None:
    """A property of that name steps aside, unless it says the same."""
    own = Rows(links.columns).texts(name)
    if any(old not in (None, new) for old, new in zip(own, values, strict=False)):
        links.columns[free_name(f"{name}_original", links.columns)] = links.columns[name]
    links.columns[name] = values


def _describe_lines(links: Sheet, lines: Lines, lengths: Floats, ground: Ground, context: Context) -> None:
    bare, feature = len(links) - len(lines), lines.feature[lines.first]
    if any(courses := lines.courses(ground)):
        links.columns["geometry"] = courses + [None] * bare
    if len(set(feature.tolist())) < len(lines):
        mark_pieces(links, feature, lengths, context)
    if not column_meant(links.columns, "link", "length", context) and "length" not in of_kind(
        context.options.defaults, "link"
    ):
        links.columns["length"], links.measured = rounded(lengths) + [None] * bare, True
        links.units |= {"length": "km"} if ground.system else {}
        fact = "it gives no length, so each was measured along its line, "
        plane = Message(f"{fact}in the unit of its coordinates, as it names no system.", command="Try --crs.")
        context.warn(links.file, f"{fact}in km." if ground.system else plane)


def _node_sheet(layer: Layer, nodes: dict[str, dict[str, Any]], ground: Ground) -> Sheet:
    sheet = Records(layer.file, nodes.values()).sheet("node", **layer.how)
    if ground.system and {"x", "y"} <= sheet.columns.keys():
        sheet.columns |= in_degrees(ground.system, sheet.columns["x"], sheet.columns["y"])
        if ground.system.degrees:
            del sheet.columns["x"], sheet.columns["y"]
        else:
            sheet.units |= {"x": ground.system.name, "y": ground.system.name}
    return sheet
