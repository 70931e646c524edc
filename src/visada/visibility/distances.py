"""The distance from a site to every cell of a grid, without a geodesic for each."""

import numpy as np

from visada.arrays import Floats
from visada.geodesy import inverse
from visada.geodesy.site import Site
from visada.terrain.grid import Grid

# Between geodesics this many metres apart, and at most this many cells, a blend errs by centimetres.
_KNOT_SPACING, _MOST_CELLS = 1000.0, 64


class Distances:
    """Blends the metres east and north of the site, which unlike the distance are smooth at the site too."""

    def __init__(self, grid: Grid, site: Site) -> None:
        cell = grid.longer_side
        step = int(np.clip(_KNOT_SPACING / cell, 1, _MOST_CELLS))
        self._knots = [
            np.append(np.arange(0, max(size - 1, 1), step), max(size - 1, 1)) for size in grid.shape
        ]
        lat, lon = grid.to_latlon(self._knots[0][:, None], self._knots[1])
        is_real = (abs(lat) <= 90) & np.isfinite(lon)
        path = inverse(site.lat, site.lon, np.where(is_real, lat, 0), np.where(is_real, lon, 0))
        self._offsets = np.where(is_real, path.distance * np.exp(1j * np.radians(path.azimuth)), np.nan)
        self._width = grid.shape[1]

    def of(self, rows: slice) -> Floats:
        """Metres to each cell of some rows."""
        above, down = _between(self._knots[0], np.arange(rows.start, rows.stop))
        left, across = _between(self._knots[1], np.arange(self._width))
        line = self._offsets[above] + down[:, None] * (self._offsets[above + 1] - self._offsets[above])
        return np.asarray(abs(line[:, left] + across * np.diff(line)[:, left]))


def _between(knots: np.ndarray, cells: np.ndarray) -> tuple[np.ndarray, Floats]:
    before = np.minimum(np.searchsorted(knots, cells, side="right"), len(knots) - 1) - 1
    return before, (cells - knots[before]) / np.diff(knots)[before]
