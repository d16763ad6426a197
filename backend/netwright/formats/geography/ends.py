"""The nodes at the ends of a map's lines: those that the lines name, or else those at their end points."""

from collections import Counter
from typing import Any

from netwright.formats.context import Context
from netwright.formats.geography.lines import Lines
from netwright.formats.tables.naming import column_meant, free_name
from netwright.formats.tables.sheet import Sheet
from netwright_solvers.core.errors import Message, listing
from netwright_solvers.core.tables import Column

Point = tuple[float, float]


def _end_points(lines: Lines) -> list[list[Point]]:
    return [list(map(tuple, lines.points[end].tolist())) for end in (lines.first, lines.last)]


def find_ends(
    links: Sheet,
    lines: Lines,
    ids: list[Column],
    nodes: dict[str, Any],
    node_at: dict[Point, str],
    context: Context,
    *,
    degrees: bool,
) -> None:
    """Nodes are numbered as they are met, in the direction of travel. In degrees, 180° east is 180° west."""
    one_way = links.columns.get(column_meant(links.columns, "link", "directed", context) or "")
    points = _end_points(lines)
    for row in range(len(lines)):
        for end in (1, 0) if one_way and one_way[row] in ("-1", -1) else (0, 1):
            x, y = point = points[end][row]
            if degrees and abs(x) == 180 and point not in node_at and (-x, y) in node_at:
                point = -x, y
            if point not in node_at:
                id_ = node_at[point] = free_name(f"n{len(nodes) + 1}", nodes)
                nodes[id_] = {"id": id_, "x": x, "y": y}
            ids[end][row] = node_at[point]
    links.directed = False


def name_ends(links: Sheet, lines: Lines, ids: list[Column], nodes: dict[str, Any], context: Context) -> None:
    """A node lies where its first line ends. If its other lines end far from there, these may be no ids at all."""
    points, astray, id_at = _end_points(lines), [], dict[Point, str]()
    met = Counter(found for named in ids for ends in points for found in zip(named, ends, strict=False))
    for row, pair in enumerate(zip(*ids, strict=True)):
        if row < len(lines):
            here = points[0][row], points[1][row]
            along, against = (
                sum(map(met.__getitem__, zip(pair, way, strict=True))) for way in (here, here[::-1])
            )
            if against > along:  # The line was drawn from its target.
                points[1][row], points[0][row] = here
        for end, id_ in enumerate(pair):
            if id_ not in nodes:
                nodes[id_] = {"id": id_} | (
                    dict(zip("xy", points[end][row], strict=True)) if row < len(lines) else {}
                )
        if row < len(lines):
            first, last = (complex(*points[end][row]) for end in (0, 1))
            places = [complex(nodes[id_]["x"], nodes[id_]["y"]) for id_ in pair if "x" in nodes[id_]]
            touched = {id_at.setdefault(points[end][row], pair[end]) for end in (0, 1)}
            if (first != last and not touched <= set(pair)) or any(
                min(abs(place - first), abs(place - last)) > 2 * abs(last - first) > 0 for place in places
            ):
                astray.append(" to ".join(pair))
    if 10 * len(astray) > len(lines):
        fact = (
            f"its lines were joined by the ends that they name, but some lie elsewhere: {listing(astray, 3)}."
        )
        context.warn(
            links.file, Message(fact, advice="If those are not the ids of nodes, rename the two columns.")
        )
