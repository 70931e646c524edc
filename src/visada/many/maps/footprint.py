"""How large the maps of many sites will be, judged before any is made."""

import math
from typing import NamedTuple

import numpy as np

from visada.errors import TooLargeError
from visada.geodesy import direct
from visada.geodesy.sites import Sites
from visada.memory import available_memory, format_bytes
from visada.terrain.dem import Dem
from visada.terrain.grid import Grid
from visada.terrain.mosaic.mosaic import Mosaic
from visada.terrain.sampling.window import WORLDWIDE_RADIUS
from visada.workers import thread_count

#: Of the common map as one array: itself, and room to write it out.
BYTES_PER_CELL = 10

# Larger maps keep all threads busy by themselves.
_MOST_CELLS_SIDE_BY_SIDE = 4_000_000
# Terrain is kept for this many windows, at four bytes a cell.
_WINDOWS_KEPT = 6


class Footprint(NamedTuple):
    """About how many cells the largest site's map has, and the shape of the box round them all."""

    largest: float
    shape: tuple[int, int]


def footprint(dem: Dem, common_grid: Grid, sites: Sites, radius: float | None) -> Footprint:
    """Estimate from eight points round each site."""
    radii = np.array([each.get("radius", radius) or math.nan for each in sites.overrides])
    lat, lon = np.array([(site.lat, site.lon) for site in sites]).T
    low, high = np.full((2, len(sites)), np.inf), np.full((2, len(sites)), -np.inf)
    for azimuth in range(0, 360, 45):
        end = direct(lat, lon, azimuth, np.nan_to_num(radii, nan=WORLDWIDE_RADIUS))
        cell = np.array(common_grid.to_cell(end.lat, end.lon))
        low, high = np.fmin(low, cell), np.fmax(high, cell)
    if isinstance(dem.internal.tiles, Mosaic):
        rim = np.array(common_grid.to_cell(*dem.internal.tiles.rim))
        rim = rim[:, np.isfinite(rim).all(axis=0)]
        first, last = rim.min(axis=1, keepdims=True), rim.max(axis=1, keepdims=True)
        low = np.where(np.isnan(radii), first, np.maximum(low, first))
        high = np.where(np.isnan(radii), last, np.minimum(high, last))
    real = (np.isfinite(high - low) & (high > low)).all(axis=0)
    if not real.any():
        return Footprint(0, (0, 0))
    low, high = low[:, real], high[:, real]
    height, width = np.ceil(high.max(axis=1) - low.min(axis=1)).astype(int).tolist()
    return Footprint(float((high - low).prod(axis=0).max()), (height, width))


def memory_limit(dem: Dem) -> float:
    """The bytes that a job on this DEM may take."""
    return float(dem.internal.options.max_memory or available_memory())


def sites_at_once(dem: Dem, size: Footprint, bytes_per_cell: float) -> int:
    """How many sites to work out side by side: one for each thread, if they are small and all fit."""
    fit = thread_count() * size.largest * bytes_per_cell <= memory_limit(dem) / 2
    return thread_count() if fit and size.largest <= _MOST_CELLS_SIDE_BY_SIDE else 1


def cache_bytes(dem: Dem, size: Footprint) -> float:
    """The room for terrain that later sites will want."""
    return min(4 * _WINDOWS_KEPT * size.largest, memory_limit(dem) / 4)


def check_map_fits(dem: Dem, shape: tuple[int, int]) -> None:
    """Refuse a common map that is too large for one array."""
    need, limit = math.prod(shape) * BYTES_PER_CELL, memory_limit(dem)
    if need > limit:
        raise TooLargeError(
            f"one raster of these sites has {shape[0]} × {shape[1]} cells and needs {format_bytes(need)}, "
            f"but there is {format_bytes(limit)}: give a coarser --resolution, or write a .csv or a .gpkg"
        )
