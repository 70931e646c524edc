"""A geodesic's course across a grid, solved at a few nodes and interpolated between them."""

import math
from functools import lru_cache

import numpy as np

from visada.arrays import Floats
from visada.errors import InputError
from visada.geodesy import direct, inverse
from visada.geodesy.site import Site
from visada.geodesy.vincenty import wrap_longitude
from visada.terrain.grid import Grid

# Between nodes this many metres apart, a straight line in degrees strays under 5 mm from the geodesic
# at 45° of latitude. The spacing shrinks toward the poles, where meridians converge.
_NODE_SPACING = 400.0
_MAX_NODES = 200_000


class Course:
    """The geodesic from a site to a target. `distance`, `lat` and `lon` are those of its nodes."""

    def __init__(self, site: Site, target: Site) -> None:
        length, azimuth, _ = inverse(site.lat, site.lon, target.lat, target.lon)
        self.length, self.azimuth = float(length), float(azimuth)
        if self.length < 0.001:
            raise InputError(f"the site and the target are both at {site.position}: give two places")
        poleward = min(90.0, max(abs(site.lat), abs(target.lat)) + self.length / 222_000)
        spacing = _NODE_SPACING * min(1.0, math.sqrt(math.cos(math.radians(poleward)) / 0.7) + 1e-3)
        self.distance = np.linspace(0, self.length, min(math.ceil(self.length / spacing), _MAX_NODES) + 1)
        self.lat, self.lon, _ = direct(site.lat, site.lon, self.azimuth, self.distance)
        self.lat[[0, -1]], self.lon[[0, -1]] = (site.lat, target.lat), (site.lon, target.lon)

    def positions(self, distance: Floats) -> tuple[Floats, Floats]:
        """The latitudes and longitudes at distances from the site."""
        lat = np.interp(distance, self.distance, self.lat)
        if np.ptp(self.lon) < 180:
            return lat, np.interp(distance, self.distance, self.lon)
        return lat, wrap_longitude(np.interp(distance, self.distance, np.unwrap(self.lon, period=360)))

    def cells(self, grid: Grid) -> tuple[Floats, Floats]:
        """The rows and columns of the nodes, with no jump where the path crosses the grid's cut."""
        row, col = grid.to_cell(self.lat, self.lon)
        if not np.isfinite(row + col).all():
            return np.where(np.isfinite(row + col), (row, col), np.nan)  # type: ignore[return-value]
        turn = grid.columns_per_turn
        if turn and np.ptp(col) > turn / 2:
            col = np.unwrap(col, period=turn)
            if not grid.contains(row[0], col[0]):  # it is the far end, if any, that must stay on the grid
                col -= turn * np.rint((col[-1] - grid.shape[1] / 2) / turn)
        return row, col


@lru_cache(maxsize=4)
def course_between(site: Site, target: Site) -> Course:
    """The course between two sites. One answer often takes several profiles along it."""
    return Course(site, target)
