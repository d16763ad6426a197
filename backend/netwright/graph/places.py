"""Which node of a map today is which of those that were there before: the one at the same place."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from netwright.graph.matching import Row, pair_up

Place = dict[str, float]
"""Those of lon, lat, x and y that a node has."""

NEAR = 1 / 6_371_000
"""A metre, in radii of the earth. Rounding, or another coordinate system, moves a point by less."""


def place_of(values: Mapping[str, Any]) -> Place:
    given = {name: values.get(name) for name in ("lon", "lat", "x", "y")}
    return {name: v for name, v in given.items() if isinstance(v, int | float) and abs(v) < 1e100}


def pair_places(old: Sequence[tuple[Place, Row]], new: Sequence[tuple[Place, Row]]) -> dict[int, int]:
    """By index in `new`, the index in `old`. Content decides only among nodes with equal coordinates."""
    groups: dict[tuple[float, float] | None, tuple[list[int], list[int]]] = {}
    for side, nodes in enumerate((old, new)):
        for index, (place, _) in enumerate(nodes):
            groups.setdefault(_as_written(place), ([], []))[side].append(index)
    groups.pop(None, None)
    pairs: dict[int, int] = {}
    for before, after in groups.values():
        if len(before) == len(after) == 1:
            pairs[after[0]] = before[0]
        else:
            found = pair_up([old[i][1] for i in before], [new[j][1] for j in after])
            pairs |= {after[j]: before[i] for j, i in found.items()}
    left = [
        {k: place for k, (place, _) in enumerate(nodes) if k not in taken and {"lon", "lat"} <= place.keys()}
        for nodes, taken in ((old, set(pairs.values())), (new, set(pairs)))
    ]
    back = dict(_nearest(left[0], left[1]))
    return pairs | {j: i for j, i in _nearest(left[1], left[0]) if back.get(i) == j}


def _as_written(place: Place) -> tuple[float, float] | None:
    both = ((x, y) for x, y in (("x", "y"), ("lon", "lat")) if x in place and y in place)
    return next(((place[x], place[y]) for x, y in both), None)


def _nearest(these: dict[int, Place], those: dict[int, Place]) -> Iterator[tuple[int, int]]:
    """Each of these with the one of those that is nearest, if it is near and has no equal."""
    if these and those:
        from scipy.spatial import KDTree

        distances, found = KDTree(_on_sphere(those)).query(_on_sphere(these), 2, distance_upper_bound=NEAR)
        others = list(those)
        for index, (best, second), rows in zip(these, distances.tolist(), found.tolist(), strict=True):
            if best < second:
                yield index, others[rows[0]]


def _on_sphere(places: dict[int, Place]) -> Any:
    lon, lat = np.radians([(place["lon"], place["lat"]) for place in places.values()]).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
