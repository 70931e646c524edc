"""The one grid on which the maps of many sites meet. It has no ends: rows and columns may be negative."""

import math
import warnings
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from visada.errors import InputError, TerrainWarning
from visada.geodesy.site import Site
from visada.terrain.clutter.model import Clutter
from visada.terrain.clutter.surfaces import planned_surface
from visada.terrain.dem import Dem
from visada.terrain.grid import Grid
from visada.terrain.mosaic.mosaic import Mosaic
from visada.terrain.spans import moved, shape_of, shared, window_round

#: Arrays of one shape, by name.
Planes: TypeAlias = dict[str, NDArray[Any]]
Window: TypeAlias = tuple[slice, slice]

#: The side of the squares in which maps are kept. It is part of the checkpoint's format.
TILE = 512

_SITES_POLLED = 15
_MOST_RESAMPLED_CELLS = 200_000_000
_ROWS_PER_STRIP = 64


class Patch(NamedTuple):
    """Cells whose first lies at this row and column of the common grid."""

    top: int
    left: int
    planes: Planes

    @property
    def window(self) -> Window:
        height, width = next(iter(self.planes.values())).shape
        return slice(self.top, self.top + height), slice(self.left, self.left + width)


def common_grid_for(dem: Dem, sites: Sequence[Site], clutter: Clutter | None = None) -> Grid:
    """The DEM's grid where most sites are, as one cell amid them: longitudes then run on through 180."""
    lat, lon = np.array(sorted((site.lat, site.lon) for site in sites)).T
    middle = slice(len(lat) // 2, len(lat) // 2 + 1)
    mosaic = dem.internal.mosaic(lat[middle], lon[middle], enclosed=False)
    # Asking more sites would download their tiles, which a cluster's client has no use for.
    polled = np.linspace(0, len(lat) - 1, _SITES_POLLED * isinstance(dem.internal.tiles, Mosaic)).astype(int)
    votes = Counter(mosaic.surface_for(lat[[each]], lon[[each]]) for each in [middle.start, *polled])
    grid = planned_surface(votes.most_common(1)[0][0], dem, clutter, sites).grid
    cell = np.nan_to_num(np.ravel(grid.to_cell(lat[middle], lon[middle])))
    row, col = np.clip(np.rint(cell), 0, np.subtract(grid.shape, 1)).astype(int).tolist()
    return grid.crop(slice(row, row + 1), slice(col, col + 1))


def onto(common_grid: Grid, grid: Grid, planes: Planes, blanks: Mapping[str, Any]) -> Patch:
    """Place arrays on the common grid: as they are if their grid is part of it, else by the nearest cell."""
    height, width = grid.shape
    middle = np.array([height // 2, width // 2])
    row, col = grid.cells_in(common_grid, *middle)
    if np.isfinite(row + col):
        top, left = (np.rint([row, col]).astype(int) - middle).tolist()
        own = common_grid.crop(slice(top, top + height), slice(left, left + width))
        rows, cols = height * np.array([0.1, 0.1, 0.9, 0.9]), width * np.array([0.1, 0.9, 0.1, 0.9])
        if np.allclose(grid.cells_in(own, rows, cols), (rows, cols), rtol=0, atol=0.01):
            return Patch(top, left, planes)
    return _resampled(common_grid, grid, planes, blanks)


def _resampled(common_grid: Grid, grid: Grid, planes: Planes, blanks: Mapping[str, Any]) -> Patch:
    row, col = grid.cells_in(common_grid, *grid.edge())
    turn = common_grid.columns_per_turn
    window = window_round(row, np.unwrap(col, period=turn) if turn else col, 0)
    if window is None or math.prod(shape_of(*window)) > _MOST_RESAMPLED_CELLS:
        raise InputError(
            "its terrain does not fit the grid of the other sites: give --resolution, or run it apart"
        )
    message = (
        "its terrain has another grid than that of most sites, so the common map takes its nearest cells"
    )
    warnings.warn(message, TerrainWarning, stacklevel=2)
    own = common_grid.crop(*window)
    placed = {name: np.full(own.shape, blanks[name], plane.dtype) for name, plane in planes.items()}
    for top in range(0, own.shape[0], _ROWS_PER_STRIP):
        strip = slice(top, min(top + _ROWS_PER_STRIP, own.shape[0]))
        row, col = np.rint(own.cells_in(grid, *np.mgrid[strip, : own.shape[1]]))
        inside = grid.contains(row, col)
        for name, plane in planes.items():
            placed[name][strip][inside] = plane[row[inside].astype(int), col[inside].astype(int)]
    return Patch(window[0].start, window[1].start, placed)


def tile_window(key: tuple[int, int]) -> Window:
    """The rows and columns of a tile."""
    return slice(key[0] * TILE, (key[0] + 1) * TILE), slice(key[1] * TILE, (key[1] + 1) * TILE)


def folded(common_grid: Grid, cols: slice) -> list[tuple[slice, int]]:
    """Runs of the grid's columns for `cols`, and how far each was moved so that no place lies twice."""
    turn = common_grid.columns_per_turn
    if not turn or abs(turn - round(turn)) > 0.01:
        return [(cols, 0)]
    turn, west = round(turn), -(round(turn) // 2)
    start, stop = cols.start, min(cols.stop, cols.start + turn)
    shifts = [-turn * laps for laps in range((start - west) // turn, (stop - 1 - west) // turn + 1)]
    return [(slice(max(start + shift, west), min(stop + shift, west + turn)), shift) for shift in shifts]


def pieces(common_grid: Grid, window: Window) -> Iterator[tuple[tuple[int, int], Window, Window]]:
    """Each tile under a window, with their common cells as a part of the tile and of the window."""
    rows = window[0]
    for cols, shift in folded(common_grid, window[1]):
        for tile_row in range(rows.start // TILE, (rows.stop - 1) // TILE + 1):
            for tile_col in range(cols.start // TILE, (cols.stop - 1) // TILE + 1):
                of_tile = tile_window((tile_row, tile_col))
                (tile_rows, own_rows), (tile_cols, own_cols) = (
                    shared(of_tile[0], rows),
                    shared(of_tile[1], cols),
                )
                own_cols = moved(own_cols, cols.start - shift - window[1].start)
                yield (tile_row, tile_col), (tile_rows, tile_cols), (own_rows, own_cols)
