"""The grid of a job with clutter, and the ground and the clutter on it."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from visada.arrays import Bools, Floats32
from visada.geodesy.site import Site
from visada.terrain.clutter.model import Clutter
from visada.terrain.clutter.sheets import Area, Sheet
from visada.terrain.dem import Dem
from visada.terrain.grid import Grid
from visada.terrain.interpolation import bilinear
from visada.terrain.mosaic.surface import Surface
from visada.terrain.spans import moved, row_bands, shape_of, span_round

# Clutter must be finer than this share of the DEM's cell to be worth a grid of its own.
_FINER = 0.9
_CELLS_PER_BAND = 250_000


class _Derived(Surface):
    """A surface that is worked out from another. Equal ones share their blocks in the DEM's cache."""

    def __init__(self, under: Surface, *key: Any) -> None:
        vars(self).update(vars(under))
        self._under, self._key = under, (type(self), under, *key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Derived) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def tile_count(self, rows: slice, cols: slice) -> int:
        return self._under.tile_count(rows, cols)


class _Axis(NamedTuple):
    """Finer cells along one axis, in the DEM's: the size of one, and the edge of the first."""

    size: float
    start: float


class Refined(_Derived):
    """The DEM's bilinear surface at the centres of finer cells."""

    def __init__(self, coarse: Surface, down: _Axis, across: _Axis) -> None:
        super().__init__(coarse, down, across)
        self._axes = down, across
        height, width = (
            max(1, round((count - axis.start) / axis.size))
            for axis, count in zip(self._axes, coarse.grid.shape, strict=True)
        )
        corner = coarse.grid.crop(slice(down.start, 1), slice(across.start, 1))
        self.grid = corner.coarsened(down.size, across.size, (height, width))
        self.coarsening, self.block_side = 1.0, 256

    def _in_coarse(self, rows: slice, cols: slice) -> list[Any]:
        at = [
            axis.start + (np.arange(span.start, span.stop) + 0.5) * axis.size - 0.5
            for axis, span in zip(self._axes, (rows, cols), strict=True)
        ]
        # The DEM's edge holds through its outer half cell.
        height, width = self._under.grid.shape
        return [at[0].clip(0, height - 1), at[1] if self.wraps else at[1].clip(0, width - 1)]

    def tile_count(self, rows: slice, cols: slice) -> int:
        return self._under.tile_count(*(span_round(at, 1) for at in self._in_coarse(rows, cols)))

    def read(self, rows: slice, cols: slice, out: Floats32) -> Bools | None:
        row, col = self._in_coarse(rows, cols)
        down, across = span_round(row, 1), span_round(col, 1)
        coarse = np.empty(shape_of(down, across), np.float32)
        touched = self._under.read(down, across, coarse)
        row, col = row - down.start, col - across.start
        for band in row_bands(shape_of(rows, cols), _CELLS_PER_BAND):
            out[band] = bilinear(coarse, row[band, None], col)
        return (
            None if touched is None else touched[np.ix_(np.rint(row).astype(int), np.rint(col).astype(int))]
        )


class Heights(_Derived):
    """The highest of some sheets on the grid of `ground`; NaN where none has a value."""

    def __init__(self, ground: Surface, sheets: tuple[Sheet, ...]) -> None:
        super().__init__(ground, sheets)
        self._sheets, self.beyond, self.voids = sheets, math.nan, "unknown"

    def read(self, rows: slice, cols: slice, out: Floats32) -> None:
        if not self._sheets:
            out[:] = np.nan
            return
        self._sheets[0].read(self._under, rows, cols, out)
        for band in row_bands(shape_of(rows, cols), 8 * _CELLS_PER_BAND) if self._sheets[1:] else ():
            other = np.empty_like(out[band])
            for sheet in self._sheets[1:]:
                sheet.read(self._under, moved(band, rows.start), cols, other)
                np.fmax(out[band], other, out=out[band])


def _job_surface(ground: Surface, sheets: tuple[Sheet, ...], site: Site, resolution: float | None) -> Surface:
    """The DEM on the finest grid of all, or on cells of `resolution` if those are larger.

    That is the clutter's own grid if it runs parallel to the DEM's. Otherwise the DEM's cells are divided,
    so that a result is always in the DEM's CRS. Polygons are as fine as `resolution` asks.
    """
    if not sheets or ground.coarsening > 1:
        return ground
    own = _cell(ground.grid, site)
    cells = [(_cell(sheet.grid, site), sheet.grid) for sheet in sheets if sheet.grid]
    cell, grid = min(cells, key=lambda each: math.prod(each[0]), default=(own, None))
    side = math.sqrt(math.prod(cell))
    if resolution and (resolution > side / _FINER or len(cells) < len(sheets)):
        side, grid = resolution, None
    if not side < _FINER * math.sqrt(math.prod(own)):
        return ground
    if grid and grid.is_parallel_to(ground.grid) and not ground.wraps:
        fine, coarse = grid.transform, ground.grid.transform
        return Refined(
            ground,
            _in_step(fine.e / coarse.e, (fine.f - coarse.f) / coarse.e),
            _in_step(fine.a / coarse.a, (fine.c - coarse.c) / coarse.a),
        )
    parts = [max(1, metres / side) for metres in own]
    is_asked = side == resolution and not ground.wraps and ground.grid.crs.is_projected
    parts = [each if is_asked and abs(each / round(each) - 1) > 0.02 else round(each) for each in parts]
    return Refined(ground, *(_Axis(1 / round(each, 2), 0.0) for each in parts))


def _in_step(size: float, edge: float) -> _Axis:
    """Cells of this size with one `edge` there, from the first whose centre is on the DEM."""
    return _Axis(abs(size), round(edge - round(edge / size) * size, 9))


def _cell(grid: Grid, site: Site) -> tuple[float, float]:
    """The metres between rows and between columns, which are the same for all sites near each other."""
    row, col = np.subtract(grid.shape, 1) / 2
    if grid.crs.is_geographic:
        row = float(np.nan_to_num(grid.to_cell(np.clip(round(site.lat), -85, 85), site.lon)[0], nan=row))
    down, across = grid.spacing(row, col)
    return float(down), float(across)


class Dressing(NamedTuple):
    """The sheets that a job reaches, and what decides its grid."""

    sheets: tuple[Sheet, ...]
    site: Site
    resolution: float | None

    def ground(self, surface: Surface) -> Surface:
        """A DEM's surface on the job's grid."""
        return _job_surface(surface, *self)


def planned_surface(surface: Surface, dem: Dem, clutter: Clutter | None, sites: Sequence[Site]) -> Surface:
    """A DEM's surface on the grid that jobs from some sites will have. Nothing is fetched."""
    if clutter is None:
        return surface
    lat, lon = np.array([(site.lat, site.lon) for site in sites]).T
    sheets = clutter.sheets(Area(lat, lon, True, dem.internal, planned=True))
    return _job_surface(surface, sheets, sites[0], dem.internal.options.resolution)
