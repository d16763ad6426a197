"""Noding: make junctions where lines meet. Lines that merely cross stay apart, as one may bridge the other."""

from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

from netwright.formats import limits
from netwright.formats.context import Context
from netwright.formats.geography.ground import Ground
from netwright.formats.geography.lines import Lines
from netwright_solvers.core.errors import InputError, Message, count
from netwright_solvers.core.tables import Flags, Floats, Ints

TOUCHING = 1e-3
"""Metres within which an end lies on a line, whatever rounding did to either."""
SUSPECT = 1.0
"""Metres within which a dead end was probably meant to meet its neighbour."""


def join_lines(file: str, lines: Lines, sites: Floats, ground: Ground, context: Context) -> Lines:
    """As the options ask; and warn of what they leave apart. `sites` are points that never move."""
    split, snap, before = context.options.split, context.options.snap, len(lines)
    # A plane may be a sketch, in which a whole link is 1 long.
    unit = 1.0 if ground.system else min(1.0, float(np.median(lines.lengths(ground))) / 100)
    moved = 0
    if snap:
        lines, moved = _snap_ends(lines, sites, ground, snap)
    if split or snap:
        ends = _distinct(np.vstack([lines.points[lines.is_end], sites]))[0]
        lines = _split_at(lines, ends, ground, max(snap or 0, TOUCHING * unit))
    if split:
        lines = lines.split(_shared(lines, sites))[0]
    if split or snap:
        context.guess(
            file,
            layout=f"lines joined by {count(len(lines) - before, 'cut')} and {count(moved, 'snapped end')}",
        )
    else:
        context.guess(file, layout="lines joined at equal end points")
    context.guess(file, joins="lines")
    _warn_of_gaps(file, lines, sites, ground, unit, context)
    return lines


def _distinct(points: Floats) -> tuple[Floats, Ints, Ints]:
    """The distinct points, which of them each point is, and how often each occurs."""
    found, index, counts = np.unique(
        points[:, 0] + 1j * points[:, 1], return_inverse=True, return_counts=True
    )
    return np.column_stack([found.real, found.imag]), index, counts


def _shared(lines: Lines, sites: Floats) -> Flags:
    _, index, counts = _distinct(np.vstack([lines.points, sites]))
    return np.asarray((counts[index[: len(lines.points)]] > 1) & ~lines.is_end)


def _snap_ends(lines: Lines, sites: Floats, ground: Ground, reach: float) -> tuple[Lines, int]:
    """Leader clustering: a site, or else the end of most lines, draws in the ends within reach.

    So no end moves further than the reach, however long a chain of near ends is. The two ends of one line stay apart.
    """
    vertices = np.concatenate([lines.first, lines.last])
    points, index, degree = _distinct(np.vstack([lines.points[vertices], sites]))
    fixed = set(index[len(vertices) :].tolist())
    tree = KDTree(ground.space(points))
    _check_crowding(int(tree.count_neighbors(tree, reach)), len(points), reach)
    near: dict[int, list[int]] = {}
    for a, b in tree.query_pairs(reach, output_type="ndarray").tolist():
        near.setdefault(a, []).append(b)
        near.setdefault(b, []).append(a)
    linked = {(a, b) for a, b in index[: len(vertices)].reshape(2, -1).T.tolist() if a in near and b in near}
    leader, settled = np.arange(len(points)), set(fixed)
    for point in sorted(near, key=lambda point: (point not in fixed, -degree[point], point)):
        if leader[point] != point:
            continue
        settled.add(point)
        members = [point]
        for other in sorted(
            near[point], key=lambda other: (np.linalg.norm(tree.data[other] - tree.data[point]), other)
        ):
            if other not in settled and not any(
                (other, m) in linked or (m, other) in linked for m in members
            ):
                leader[other] = point
                settled.add(other)
                members.append(other)
    snapped = lines.points.copy()
    snapped[vertices] = points[leader[index[: len(vertices)]]]
    return Lines(snapped, lines.opens, lines.feature).without_repeats(), int(
        (leader != np.arange(len(points))).sum()
    )


def _check_crowding(pairs: int, points: int, reach: float) -> None:
    if pairs > limits.MOST_NEIGHBOURS * max(points, 100):
        fact = (
            f"a snapping distance of {reach:g} takes in over {limits.MOST_NEIGHBOURS} neighbours of each end."
        )
        raise InputError(Message(fact, advice="Use a shorter one; it is in metres.", option="--snap"))


def _nearest_segments(
    lines: Lines, points: Floats, ground: Ground, reach: float
) -> tuple[Ints, Ints, Floats, Floats]:
    """Each pair of a point and a segment within reach, of a line that does not end there.

    Gives the point, the segment's first vertex, how far along it the point lies from 0 to 1, and the distance.
    """
    starts, scales = np.flatnonzero(~lines.opens[1:]), ground.scales(points)
    segments: Any = shapely.linestrings(np.stack([lines.points[starts], lines.points[starts + 1]], axis=1))
    found = shapely.STRtree(segments).query(
        shapely.points(points), "dwithin", 1.01 * reach / scales.min(axis=1)
    )
    point, vertex = found[0], starts[found[1]]
    own = [
        (lines.points[end[lines.line[vertex]]] == points[point]).all(axis=1)
        for end in (lines.first, lines.last)
    ]
    point, vertex = point[~(own[0] | own[1])], vertex[~(own[0] | own[1])]
    a, b = ((lines.points[vertex + step] - points[point]) * scales[point] for step in (0, 1))
    along = np.clip((a * (a - b)).sum(axis=1) / np.maximum(((b - a) ** 2).sum(axis=1), 1e-300), 0, 1)
    distance = np.linalg.norm(a + along[:, None] * (b - a), axis=1)
    near = distance <= reach
    return point[near], vertex[near], along[near], distance[near]


def _split_at(lines: Lines, points: Floats, ground: Ground, reach: float) -> Lines:
    """Lead the nearest line through each of the points, and cut it there."""
    point, vertex, along, distance = _nearest_segments(lines, points, ground, reach)
    here, line = ground.space(points[point]), lines.line[vertex]
    # Near a line's end, snapping has had its say.
    inside = np.all(
        [
            np.linalg.norm(ground.space(lines.points[end[line]]) - here, axis=1) > reach
            for end in (lines.first, lines.last)
        ],
        axis=0,
    )
    nearest = np.full(len(points), np.inf)
    np.minimum.at(nearest, point[inside], distance[inside])
    rows = np.flatnonzero(inside & (distance <= nearest[point] + reach / 1000))
    rows = rows[np.unique(point[rows] * len(lines) + line[rows], return_index=True)[1]]
    rows = rows[np.lexsort((along[rows], vertex[rows]))]
    longer, new = lines.inserted(vertex[rows], points[point[rows]])
    return longer.split(new)[0].without_repeats()


def _warn_of_gaps(
    file: str, lines: Lines, sites: Floats, ground: Ground, unit: float, context: Context
) -> None:
    options, found, flags = context.options, [], []
    inner = lines.points[_shared(lines, sites)] if not options.split else lines.points[:0]
    if len(inner):
        found.append(f"lines share a vertex with no junction at {_places(_distinct(inner)[0])}")
        flags.append("--split")
    ends, _, degree = _distinct(np.vstack([lines.points[lines.is_end], inner]))
    if not options.snap and len(loose := ends[degree == 1]):
        point, _, _, distance = _nearest_segments(lines, loose, ground, SUSPECT * unit)
        if len(point):
            found.append(f"a line stops on or just short of another at {_places(loose[np.unique(point)])}")
            flags.append("--split" if distance.max() <= TOUCHING * unit else f"--snap {SUSPECT * unit:.2g}")
    if found:
        advice = "If those are junctions, split the lines where they meet, and snap their ends."
        command = f"Try {' '.join(dict.fromkeys(flags))}."
        context.warn(
            file, Message(f"{', and '.join(found)}. They were not joined.", advice=advice, command=command)
        )


def _places(points: Floats) -> str:
    x, y = points[0].tolist()
    return f"({x:.9g}, {y:.9g})" + f" and {count(len(points) - 1, 'other place')}" * (len(points) > 1)
