"""A set of tiles as one DEM, which picks the grid on which each job is done."""

import threading
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from visada.arrays import Bools, Floats
from visada.terrain.grid import Grid
from visada.terrain.mosaic.cache import BlockCache
from visada.terrain.mosaic.surface import Surface
from visada.terrain.mosaic.tile_group import TileGroup, join
from visada.terrain.sources.reader import Reader
from visada.terrain.sources.tile import Tile

# A resolution this close to a whole number of cells takes that number, and so keeps to the DEM's grid.
_WHOLE_FACTOR = 0.02
# Cells in degrees narrow toward the poles, so a tall DEM is coarsened afresh in each band of latitude.
_LATITUDE_BAND = 5.0


class Mosaic:
    """Tiles in any mix of formats, resolutions and CRSs."""

    def __init__(self, tiles: Sequence[Tile], reader: Reader, voids: str, resolution: float | None) -> None:
        if resolution and len(tiles) == 1 and not reader.reading.is_classes:  # overviews may blend
            tiles = [_best_overview(tiles[0], resolution)]
        self.tiles, self.groups = tiles, join(tiles, reader)
        self.is_quick = all(tile.is_quick for tile in tiles)
        self.cache = BlockCache(is_quick=self.is_quick)
        self.voids, self._resolution = voids, resolution
        self._surfaces: dict[tuple[TileGroup, float | None], Surface] = {}
        self._lock = threading.Lock()

    def surface_for(self, lat: Floats, lon: Floats) -> Surface:
        """The DEM on the grid of the finest tiles within the bounds of some points, the site first."""
        # The coarsest serves if no other is reached, so it need not be tested.
        group = next((group for group in self.groups[:-1] if group.reaches(lat, lon)), self.groups[-1])
        band = None
        if self._resolution and group.turn and group.grid.shape[0] * group.cell_size > 1_000_000:
            band = float(np.clip(round(lat[0] / _LATITUDE_BAND) * _LATITUDE_BAND, -85, 85))
        with self._lock:
            if (group, band) not in self._surfaces:
                # Far finer groups are out of the job's range, or one of them would be the base. Reading one
                # for the rim of a block would cost without bound.
                usable = [other for other in self.groups if other.cell_size > group.cell_size / 4]
                factors = _factors(group.grid, self._resolution, band)
                self._surfaces[group, band] = Surface(group, usable, factors, self.voids)
            return self._surfaces[group, band]

    def covers(self, lat: ArrayLike, lon: ArrayLike) -> Bools:
        """Whether each position lies on some tile, be it on a void."""
        covered = [group.covers(*group.grid.to_cell(lat, lon)) for group in self.groups]
        return np.asarray(np.any(covered, axis=0))

    @cached_property
    def rim(self) -> tuple[Floats, Floats]:
        """Latitudes and longitudes along the bounds of every group, and scattered within them."""
        along = np.linspace(0, 1, 33 if len(self.groups) < 20 else 3)
        points = [
            group.grid.to_latlon(*np.meshgrid(*(along * size - 0.5 for size in group.grid.shape)))
            for group in self.groups
        ]
        lat, lon = np.concatenate([np.reshape(part, (2, -1)) for part in points], axis=1)
        on_earth = np.isfinite(lat + lon)
        return lat[on_earth], lon[on_earth]


def _factors(grid: Grid, resolution: float | None, lat: float | None = None) -> tuple[float, float]:
    """How many rows and columns make `resolution`. Never under one: finer cells would hold nothing new."""
    if resolution is None:
        return 1, 1
    row, col = (grid.shape[0] - 1) / 2, (grid.shape[1] - 1) / 2
    if lat is not None:
        row = float(grid.to_cell(lat, 0)[0])
    down, across = (float(metres) for metres in grid.spacing(row, col))
    if grid.crs.is_projected:
        # Where the map's scale is true, 50 m should give cells of exactly 50 m on the map.
        t, unit = grid.transform, grid.crs.linear_units_factor[1]
        on_map = np.hypot(t.b, t.e) * unit, np.hypot(t.a, t.d) * unit
        if np.allclose(on_map, (down, across), rtol=0.01):
            down, across = on_map
    return _tidy(resolution / down), _tidy(resolution / across)


def _tidy(factor: float) -> float:
    whole = round(factor)
    return max(1, whole if abs(factor - whole) <= _WHOLE_FACTOR else float(factor))


def _best_overview(tile: Tile, resolution: float) -> Tile:
    """The tile's smallest reduced copy that is still finer than `resolution`, which spares reading it all."""
    grid, factors = tile.grid, _factors(tile.grid, resolution)
    for level, shape in reversed(list(enumerate(tile.overviews))):
        down, across = grid.shape[0] / shape[0], grid.shape[1] / shape[1]
        if down <= factors[0] and across <= factors[1]:
            return replace(tile, grid=grid.coarsened(down, across, shape), overview=level)
    return tile
