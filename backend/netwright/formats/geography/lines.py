"""Many polylines in two arrays."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from netwright.formats.geography.ground import Ground
from netwright_solvers.core.coordinates import DIGITS
from netwright_solvers.core.tables import Column, Flags, Floats, Ints


@dataclass(frozen=True)
class Lines:
    points: Floats
    """The vertices of one line after another."""
    opens: Flags
    """By vertex: whether it is the first of its line."""
    feature: Ints
    """By vertex: the row of the feature that its line belongs to."""

    @classmethod
    def of(cls, shapes: Any) -> "Lines":
        """Parts of one shape that follow on from one another are one line."""
        parts, feature = shapely.get_parts(shapes, return_index=True)
        points, part = shapely.get_coordinates(parts, return_index=True)
        feature = feature[part]
        repeats = np.append(False, (points[1:] == points[:-1]).all(axis=1) & (feature[1:] == feature[:-1]))[
            : len(points)
        ]
        opens = np.diff(part, prepend=-1).astype(np.bool_) & ~repeats
        return cls(points, opens, feature).without_repeats()

    def __len__(self) -> int:
        return len(self.first)

    @cached_property
    def first(self) -> Ints:
        return np.flatnonzero(self.opens)

    @cached_property
    def last(self) -> Ints:
        return np.append(self.first[1:], len(self.points))[: len(self)] - 1

    @cached_property
    def line(self) -> Ints:
        """By vertex."""
        return np.cumsum(self.opens) - 1

    @cached_property
    def is_end(self) -> Flags:
        return np.asarray(self.opens | np.roll(self.opens, -1))

    def without_repeats(self) -> "Lines":
        """A line of no length keeps its two ends."""
        kept = self.opens | (self.points != np.roll(self.points, 1, axis=0)).any(axis=1)
        kept[self.last[np.bincount(self.line, kept, len(self)) < 2]] = True
        return Lines(self.points[kept], self.opens[kept], self.feature[kept])

    def split(self, at: Flags) -> tuple["Lines", Ints]:
        """Cut at these vertices. Also gives the old vertex of each new one."""
        old = np.repeat(np.arange(len(self.points)), 1 + (at & ~self.is_end))
        opens = self.opens[old] | (np.diff(old, prepend=-1) == 0)
        return Lines(self.points[old], opens, self.feature[old]), old

    def inserted(self, after: Ints, points: Floats) -> tuple["Lines", Flags]:
        """With new vertices, in the order given. Also says which vertices are new."""
        new = np.insert(np.zeros(len(self.points), np.bool_), after + 1, True)
        return Lines(
            np.insert(self.points, after + 1, points, axis=0),
            np.insert(self.opens, after + 1, False),
            np.insert(self.feature, after + 1, self.feature[after]),
        ), new

    def lengths(self, ground: Ground) -> Floats:
        """In km; or without a coordinate system, in the plane's unit."""
        steps = np.where(self.opens[1:], 0, ground.steps(self.points)) / (1000 if ground.system else 1)
        return np.bincount(self.line[1:], steps, len(self)).astype(np.float64)

    def courses(self, ground: Ground) -> Column:
        """Well-known text for each line that bends, in degrees if it can be placed on earth."""
        shapes = shapely.linestrings(self.points, indices=self.line)
        if ground.system and not ground.system.degrees:
            shapes = to_degrees(shapes, ground)
        shapes[shapely.get_num_points(shapes) == 2] = None
        return list(shapely.to_wkt(shapes, DIGITS))


def to_degrees(shapes: Any, ground: Ground) -> Any:
    """What is straight in a projection is curved in degrees, so long segments get a vertex every 2 km or so."""
    if not ground.system or ground.system.degrees or not len(points := shapely.get_coordinates(shapes)):
        return shapes
    step = np.maximum(2000 / ground.scales(points[:1]).max(), shapely.length(shapes) / 200)
    return shapely.transform(shapely.segmentize(shapes, np.nan_to_num(step, nan=1.0)), ground.degrees)


def rounded(lengths: Floats) -> Column:
    """To six decimals, which is a millimetre in km. What has a length keeps one."""
    return list(np.where(lengths > 0, np.maximum(lengths.round(6), 1e-6), 0).tolist())
