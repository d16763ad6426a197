"""Distances on the ground: on the WGS 84 ellipsoid, or in a plane whose place on earth is not known."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from netwright_solvers.core.coordinates import System
from netwright_solvers.core.tables import Floats


@cache
def ellipsoid() -> Any:
    import pyproj

    return pyproj.Geod(ellps="WGS84")


def metres_between(here: Floats, there: Floats) -> Floats:
    """Along the geodesics between points in degrees, one point a row."""
    columns = [axis.tolist() for points in (here, there) for axis in points.T]
    return np.array(ellipsoid().inv(*columns)[2], np.float64) if len(here) else np.zeros(0)


def geocentric(degrees: Floats) -> Floats:
    """Metres from the earth's centre. A short chord is as long as the way on the ground."""
    lon, lat = np.radians(degrees).T
    radius = ellipsoid().a / np.sqrt(1 - ellipsoid().es * np.sin(lat) ** 2)
    across = radius * np.cos(lat)
    return np.column_stack(
        [across * np.cos(lon), across * np.sin(lon), radius * (1 - ellipsoid().es) * np.sin(lat)]
    )


@dataclass(frozen=True)
class Ground:
    """Measures points in a system's own coordinates: in metres, or without a system in the plane's unit."""

    system: System | None

    def degrees(self, points: Floats) -> Floats:
        return self.system.to_degrees(points) if self.system and not self.system.degrees else points

    def space(self, points: Floats) -> Floats:
        """Points between which the straight line is the distance."""
        return geocentric(self.degrees(points)) if self.system else points

    def steps(self, points: Floats) -> Floats:
        """From each point to the next."""
        if not self.system:
            return np.asarray(np.hypot(*np.diff(points, axis=0).T))
        degrees = self.degrees(points)
        return metres_between(degrees[:-1], degrees[1:])

    def scales(self, points: Floats) -> Floats:
        """The length of one unit along each axis, at each point."""
        step, here = 1e-4 if self.system and self.system.degrees else 10.0, self.space(points)
        moved = [np.linalg.norm(self.space(points - step * axis) - here, axis=1) for axis in np.eye(2)]
        return np.maximum(np.column_stack(moved) / step, 1e-3)
