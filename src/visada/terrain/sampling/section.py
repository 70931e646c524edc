"""The DEM and its clutter under one geodesic."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from visada.arrays import Bools, Floats, Floats32, Ints
from visada.errors import InputError
from visada.geodesy import direct, inverse
from visada.geodesy.site import Site, as_site
from visada.geodesy.vincenty import wrap_longitude
from visada.terrain.clutter.clearing import Gap
from visada.terrain.clutter.doubts import warn_of_doubts
from visada.terrain.clutter.model import Clutter
from visada.terrain.clutter.sheets import TALLEST, Area
from visada.terrain.clutter.shortfall import rasters_of, warn_of_shortfall
from visada.terrain.clutter.surfaces import Dressing, Heights
from visada.terrain.dem import Dem, DemSource, as_dem
from visada.terrain.grid import Grid
from visada.terrain.interpolation import blend, bracket
from visada.terrain.mosaic.missing_tiles import warn_of_absent_tiles

# Between nodes this many metres apart, a straight line in degrees strays under 5 mm from the geodesic
# at 45° of latitude. The spacing shrinks toward the poles, where meridians converge.
_NODE_SPACING = 400.0
_MAX_NODES = 200_000
_POINTS_CHECKED = 200


@lru_cache(maxsize=4)
def line_between(lat: float, lon: float, target_lat: float, target_lon: float) -> tuple[float, ...]:
    """`inverse` for one pair of places, which a link and its profile both ask for."""
    return tuple(map(float, inverse(lat, lon, target_lat, target_lon)))


@lru_cache(maxsize=4)  # one answer often takes several profiles along a path
def _geodesic(site: Site, target: Site) -> tuple[float, Floats, Floats, Floats]:
    """The azimuth from a site to a target, and the distances, latitudes and longitudes of nodes between."""
    length, azimuth, _ = line_between(site.lat, site.lon, target.lat, target.lon)
    if length < 0.001:
        raise InputError(f"the site and the target are both at {site.position}: give two places")
    poleward = min(90.0, max(abs(site.lat), abs(target.lat)) + length / 222_000)
    spacing = _NODE_SPACING * min(1.0, math.sqrt(math.cos(math.radians(poleward)) / 0.7) + 1e-3)
    distance = np.linspace(0, length, min(math.ceil(length / spacing), _MAX_NODES) + 1)
    lat, lon, _ = direct(site.lat, site.lon, azimuth, distance)
    lat[[0, -1]], lon[[0, -1]] = (site.lat, target.lat), (site.lon, target.lon)
    return azimuth, distance, lat, lon


class Section:
    """The DEM under one geodesic, which is solved at a few `nodes` and interpolated between them.

    With `clutter`, it is on the grid that a map would have.
    """

    def __init__(
        self, dem: Dem | DemSource, site: Site, target: Site, clutter: Clutter | None = None
    ) -> None:
        self._dem = as_dem(dem)
        site, target = as_site("site", site), as_site("target", target)
        self.azimuth, self.nodes, self.lat, self.lon = _geodesic(site, target)
        self._mosaic = self._dem.internal.mosaic(self.lat, self.lon, enclosed=False)
        self._surface = self._mosaic.surface_for(self.lat, self.lon)
        self._clutter, self.has_clutter = clutter, clutter is not None
        if clutter:
            sheets = clutter.sheets(Area(self.lat, self.lon, False, self._dem.internal))
            self._surface = Dressing(sheets, site, self._dem.internal.options.resolution).ground(
                self._surface
            )
            self._sheets, self._heights = sheets, Heights(self._surface, sheets)
        self.grid = self._surface.grid
        self.row, self.col = self._cells(self.grid)
        self.shape = self._surface.grid.shape[0], None if self._surface.wraps else self._surface.grid.shape[1]

    def _cells(self, grid: Grid) -> tuple[Floats, Floats]:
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

    def sample(self, distance: Floats) -> tuple[Floats, Bools]:
        row, col = (np.interp(distance, self.nodes, position) for position in (self.row, self.col))
        return self._mosaic.cache.sample(self._surface, row, col)

    def clutter_of(self, row: Ints, col: Ints) -> Floats32:
        """The clutter of some cells along the path."""
        assert self._clutter is not None
        heights = self._mosaic.cache.sample(self._heights, row.astype(float), col.astype(float))[0]
        return np.fmax(heights, self._clutter.height).astype(np.float32)

    def clutter(self, distance: Floats, gaps: Sequence[Gap] = ()) -> Floats:
        """The height of the clutter's bilinear surface, with `gaps` cut out of it."""
        assert self._clutter is not None
        (top, down, in_rows), (left, across, in_cols) = (
            bracket(np.interp(distance, self.nodes, position), size)
            for position, size in zip((self.row, self.col), self.shape, strict=True)
        )
        row = top + np.outer([0, 0, 1, 1], down > 0)
        col = left + np.outer([0, 1, 0, 1], across > 0)
        # Point by point, so that the path crosses each block of the cache once.
        found = self._mosaic.cache.sample(self._heights, row.T.ravel() + 0.0, col.T.ravel() + 0.0)[0]
        found = np.where(in_rows & in_cols, found.reshape(-1, 4).T, np.nan)
        corners = self._clutter.finished(found.astype(np.float32))
        for gap in gaps:
            gap.cut(row, col, corners)
        return blend(corners, down, across).clip(0, TALLEST)

    def places(self, distance: Floats) -> tuple[Floats, Floats]:
        """Latitudes and longitudes."""
        lat = np.interp(distance, self.nodes, self.lat)
        if np.ptp(self.lon) < 180:
            return lat, np.interp(distance, self.nodes, self.lon)
        return lat, wrap_longitude(np.interp(distance, self.nodes, np.unwrap(self.lon, period=360)))

    def warn(self, *, is_incomplete: bool) -> None:
        """Give the doubts about what has been read."""
        self._dem.internal.doubts.warn()
        if is_incomplete:
            warn_of_absent_tiles(self._mosaic, (self.lat, self.lon), enclosed=False, outward=True)
        if self._clutter:
            warn_of_doubts(self._clutter, self._dem, float(max(self.grid.spacing(self.row[0], self.col[0]))))
            self.warn_of_shortfall(has_ground=True)

    def warn_of_shortfall(self, *, has_ground: bool) -> None:
        """Of clutter that ends before the path does. With `has_ground`, only where the DEM goes on."""
        if self._clutter and (rasters := rasters_of(self._clutter)):
            along = (np.arange(_POINTS_CHECKED) + 0.5) * self.nodes[-1] / _POINTS_CHECKED
            along = along[~np.isnan(self.sample(along)[0])] if has_ground else along
            if along.size:
                row, col = (np.interp(along, self.nodes, each).round() for each in (self.row, self.col))
                is_blank = np.isnan(self._mosaic.cache.sample(self._heights, row, col)[0])
                cell = self._mosaic.groups[0].cell_size
                warn_of_shortfall(rasters, self._sheets, self.places(along), is_blank, cell, "path")
