"""Read the terrain that a total viewshed needs, if that fits in memory."""

import math

import numpy as np

from visada.errors import InputError, TooLargeError
from visada.geodesy.site import Site
from visada.memory import available_memory, format_bytes
from visada.terrain.clutter.sheets import Area
from visada.terrain.clutter.surfaces import Dressing
from visada.terrain.dem import Dem
from visada.terrain.mosaic.mosaic import Mosaic
from visada.terrain.sampling.extent import Extent, MemoryPlan, cell_size, extent_of, outline
from visada.terrain.sampling.window import CLUTTER_BYTES_PER_CELL, Terrain, read_around, read_window
from visada.units import format_length
from visada.visibility.total_viewshed.options import TotalViewshedOptions
from visada.visibility.total_viewshed.stencil import MOST_LANES, SAMPLE, TARGET, radial_count
from visada.workers import Progress

# An observer has its area, its two marks, and room to find the best and to write them out.
_BYTES_PER_OBSERVER = 14
# The few stencils that are kept, and the making of one more.
_BYTES_PER_STEP = 6 * (1.5 * SAMPLE.itemsize + TARGET.itemsize)


def read_terrain(dem: Dem, options: TotalViewshedOptions, progress: Progress | None) -> Terrain:
    """All of the DEM, or as far as the observers round a place see."""
    tiles, clutter, site = dem.internal.tiles, options.clutter, options.around
    if site and options.within:
        planned = dem.internal.planned()
        reach = options.within + options.radius
    elif isinstance(tiles, Mosaic):
        planned, site = tiles, _middle(tiles)
        reach = MemoryPlan(tiles, site, 0, None).farthest()
    else:
        raise InputError(
            f"{dem.name} has no end: give --around LAT,LON and --within LENGTH for the part to map"
        )
    dressing = None
    if clutter:
        sheets = clutter.sheets(Area(*outline(site, reach), True, dem.internal, planned=True))
        dressing = Dressing(sheets, site, dem.internal.options.resolution)
    extent = extent_of(planned, site, reach, dressing)
    if 0 in extent.shape:
        raise no_terrain(options)
    _check_size(extent, cell_size(extent, site), options, dem.internal.options.max_memory)
    if options.around:
        return read_around(dem, site, reach, bytes_per_cell=4, progress=progress, clutter=clutter)
    return read_window(dem, planned, extent, reach, clutter, site, progress)


def no_terrain(options: TotalViewshedOptions) -> InputError:
    """The refusal of a map without one observer."""
    if not (options.around and options.within):
        return InputError("the DEM has only voids: give one with terrain, or check --nodata")
    return InputError(
        f"no cell of the DEM lies within {format_length(options.within)} of {options.around.position}: "
        "check the position, or give a larger --within"
    )


def _middle(mosaic: Mosaic) -> Site:
    grid = mosaic.surface_for(*mosaic.rim).grid
    return Site(*map(float, grid.to_latlon(*(np.subtract(grid.shape, 1) / 2))))


def _check_size(
    extent: Extent, cell: tuple[float, float], options: TotalViewshedOptions, max_memory: float | None
) -> None:
    if options.radius < 2 * max(cell) * 0.999:
        raise InputError(
            f"the radius, {format_length(options.radius)}, is under two cells of {format_length(max(cell))}: "
            "give a longer one (a bare number is metres), or finer cells"
        )
    limit = max_memory or available_memory()
    if (need := _need(extent, cell, options, 1)) <= limit:
        return
    coarser = next((n for n in range(2, 1000) if _need(extent, cell, options, n) <= 0.9 * limit), 1000)
    rows, cols = extent.shape
    raise TooLargeError(
        f"the total viewshed covers {rows} × {cols} cells and needs {format_bytes(need)}, but "
        f"{'--max-memory' if max_memory else 'the available memory'} is {format_bytes(limit)}: give "
        f"--resolution {math.ceil(coarser * max(cell))}, or "
        + ("a smaller --within" if options.around else "--around and --within for a part of the DEM")
    )


def _need(extent: Extent, cell: tuple[float, float], options: TotalViewshedOptions, coarser: int) -> float:
    """The bytes for cells that are so many times `coarser`."""
    shape, size = np.divide(extent.shape, coarser), np.multiply(cell, coarser)
    observers = np.minimum(shape, 2 * (options.within or math.inf) / size)
    reach = np.minimum(shape, options.radius / size)
    planes = (4 if options.clutter else 3) * 4 * (observers + 2 * reach + (0, MOST_LANES)).prod()
    terrain = (4 + CLUTTER_BYTES_PER_CELL * bool(options.clutter)) * shape.prod()
    stencils = _BYTES_PER_STEP * reach.max() * radial_count(reach.max())
    return float(terrain + planes + stencils + _BYTES_PER_OBSERVER * observers.prod())
