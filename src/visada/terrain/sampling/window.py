"""Read the terrain round a site."""

import math
from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from numpy.typing import ArrayLike

from visada import checks
from visada.arrays import Floats, Floats32, Ints
from visada.errors import VisadaError
from visada.geodesy.sector import Sector
from visada.geodesy.site import Site
from visada.terrain.clutter.credit import credit_of
from visada.terrain.clutter.doubts import warn_of_doubts
from visada.terrain.clutter.model import Clutter
from visada.terrain.clutter.sheets import Area
from visada.terrain.clutter.shortfall import rasters_of, warn_of_shortfall
from visada.terrain.clutter.surfaces import Dressing, Heights, Refined
from visada.terrain.dem import Dem
from visada.terrain.grid import Grid
from visada.terrain.interpolation import bilinear
from visada.terrain.mosaic.missing_tiles import warn_of_absent_tiles
from visada.terrain.mosaic.mosaic import Mosaic
from visada.terrain.sampling.extent import (
    MARGIN,
    Extent,
    MemoryPlan,
    cell_size,
    extent_of,
    outline,
    sector_outlines,
)
from visada.terrain.spans import moved
from visada.workers import Progress, interruptibly, run_chunks, stage, unthreaded

#: The radius where none is given and the DEM has no end.
WORLDWIDE_RADIUS = 50_000.0

#: What clutter adds to a job's need: its heights, and the top.
CLUTTER_BYTES_PER_CELL = 8

_NET_SIDE = 80
_CELLS_WORTH_THREADS = 2_000_000
_MOST_CELLS_FOR_A_MARGIN = 40_000_000


@dataclass(frozen=True, eq=False)
class Terrain:
    """A window of a DEM, on its own grid or its clutter's. It is plain data, and pickles.

    `elevation` is in metres, NaN where it is missing after the voids policy; `beyond` is the elevation
    outside the window. `touched` is the share of the cells in range that the policy changed. `clutter` is
    the height of what stands on each cell, 0 or more, and `source` is where that came from.
    """

    elevation: Floats32
    grid: Grid
    radius: float
    beyond: float
    touched: float
    dem: Dem
    clutter: Floats32 | None = None
    source: Clutter | None = None
    is_refined: bool = False  #: whether the clutter made the cells finer than the DEM's
    reaches_radius: bool = False  #: whether the DEM is known to go that far in some direction

    @cached_property
    def top(self) -> Floats32:
        """The altitudes of what stops rays: the ground with its clutter."""
        return self.elevation if self.clutter is None else self.elevation + self.clutter

    @property
    def credit(self) -> str:
        """The notices that the licences of the DEM and of the clutter ask for."""
        return credit_of(self.dem, self.source)

    def bare(self) -> "Terrain":
        """The same ground without its clutter."""
        return replace(self, clutter=None, source=None)

    def sample(self, lat: ArrayLike, lon: ArrayLike) -> Floats:
        """The bilinear surface at positions: NaN beside a void. Edges hold through the outer half cell."""
        return bilinear(self.elevation, *self.grid.to_cell(lat, lon), self.beyond)


def read_around(
    dem: Dem,
    site: Site,
    radius: float | None,
    *,
    bytes_per_cell: float,
    progress: Progress | None = None,
    clutter: Clutter | None = None,
    sector: Sector | None = None,
) -> Terrain:
    """Read the cells within `radius` of a site, or with None, as far as the DEM goes and memory allows.

    `bytes_per_cell` is the caller's whole need without clutter, this array's four included. Missing tiles
    are named only if they lie in the `sector`.
    """
    options, given = dem.internal.options, radius is not None
    need = bytes_per_cell + CLUTTER_BYTES_PER_CELL * bool(clutter)
    plan = partial(MemoryPlan, site=site, bytes_per_cell=need, max_memory=options.max_memory)
    tiles, planned = dem.internal.tiles, dem.internal.planned()
    if radius is None:
        radius = plan(tiles).farthest() if isinstance(tiles, Mosaic) else WORLDWIDE_RADIUS
    else:
        radius = checks.distance("radius", radius)
    if clutter:
        # The grid is known without any download, so that a job which is too large costs none.
        sheets = clutter.sheets(Area(*outline(site, radius), True, dem.internal, planned=True))
        plan = partial(plan, dressing=Dressing(sheets, site, options.resolution))
    if isinstance(tiles, Mosaic):
        mosaic, radius = tiles, radius if given else plan(tiles).fitting(radius)
    extent = plan(planned).extent(radius)
    if not isinstance(tiles, Mosaic):
        with_margin = outline(site, radius + MARGIN * max(cell_size(extent_of(planned, site, radius), site)))
        mosaic = dem.internal.mosaic(*with_margin, enclosed=True, progress=stage(progress, 0, 0.8))
        progress = stage(progress, 0.8, 1)
        extent = plan(mosaic).extent(radius)
    terrain = read_window(dem, mosaic, extent, radius, clutter, site, progress)
    outlines = sector_outlines(site, radius, sector) if sector else [outline(site, radius)]
    warn_of_absent_tiles(mosaic, *outlines, enclosed=True, outward=given)
    return terrain


def read_window(
    dem: Dem,
    mosaic: Mosaic,
    extent: Extent,
    radius: float,
    clutter: Clutter | None,
    site: Site,
    progress: Progress | None,
) -> Terrain:
    """Read the ground and the clutter of an extent, which ends within `radius` of a site."""
    elevation, touched = read_extent(mosaic, extent, stage(progress, 0, 0.3) if clutter else progress)
    dem.internal.doubts.warn()
    heights = None
    if clutter:
        area = Area(*outline(site, radius + MARGIN * max(cell_size(extent, site))), True, dem.internal)
        sheets = clutter.sheets(area, stage(progress, 0.3, 0.7))
        layer = replace(extent, surface=Heights(extent.surface, sheets))
        heights = read_extent(mosaic, layer, stage(progress, 0.7, 1))[0]
        row, col = _spread_over(extent, elevation)
        is_blank, heights = np.isnan(heights[row, col]), clutter.finished(heights)
        # One that lies wholly elsewhere has had its own warning.
        if rasters := [each for each in rasters_of(clutter) if each.sheets(area, None)]:
            places = extent.grid.to_latlon(row, col)
            warn_of_shortfall(rasters, sheets, places, is_blank, mosaic.groups[0].cell_size, "range")
        warn_of_doubts(clutter, dem, max(cell_size(extent, site)))
    return Terrain(
        elevation,
        extent.grid,
        radius,
        extent.surface.beyond,
        touched,
        dem,
        heights,
        clutter,
        isinstance(extent.surface, Refined),
        extent.ring is not None and bool(extent.surface.grid.contains(*extent.ring).any()),
    )


def _spread_over(extent: Extent, elevation: Floats32) -> tuple[Ints, Ints]:
    """An even net of the cells in range that have ground."""
    row, col = np.meshgrid(
        *(((np.arange(_NET_SIDE) + 0.5) * size / _NET_SIDE).astype(np.int64) for size in extent.shape)
    )
    first, last = extent.spans
    kept = (col >= first[row]) & (col <= last[row]) & ~np.isnan(elevation[row, col])
    return row[kept], col[kept]


def relief_around(terrain: Terrain, site: Site, radius: float) -> tuple[Floats32, Grid]:
    """Elevations out to `radius`, for a picture whose margin passes the range.

    A margin is worth no download, little memory and no failure, so the range's own may have to do.
    """
    with suppress(VisadaError):  # a result may have been unpickled where the DEM's files are not
        if radius > terrain.radius and (mosaic := terrain.dem.internal.at_hand()):
            extent = extent_of(mosaic, site, radius)
            if 0 < math.prod(extent.shape) <= _MOST_CELLS_FOR_A_MARGIN:
                return read_extent(mosaic, extent)[0], extent.grid
    return terrain.elevation, terrain.grid


def read_extent(mosaic: Mosaic, extent: Extent, progress: Progress | None = None) -> tuple[Floats32, float]:
    """The elevations of a window, and the share of those in range that the voids policy changed."""
    surface = extent.surface
    elevation = np.empty(extent.shape, np.float32)
    cached = mosaic.cache.suits(surface, extent.rows, extent.cols)
    read = partial(mosaic.cache.read, surface) if cached else surface.read

    def read_strip(rows: slice) -> int:
        part = moved(rows, -extent.rows.start)
        touched = read(rows, extent.cols, elevation[part])
        if touched is None:
            return 0
        low, high = (ends[part] for ends in extent.spans)
        changed = np.flatnonzero(touched.any(axis=1) & (low <= high))
        return sum(int(np.count_nonzero(touched[row, int(low[row]) : int(high[row]) + 1])) for row in changed)

    def wait_for_strip(rows: slice) -> int:
        tick = partial(progress, strips.index(rows) / len(strips)) if progress else None
        return interruptibly(partial(read_strip, rows), tick)

    strips = surface.strips(extent.rows, elevation.shape[1])
    is_large = elevation.size * surface.coarsening**2 > _CELLS_WORTH_THREADS
    # Filling can take seconds a strip, which only the caller's own thread can break off.
    with nullcontext() if is_large and mosaic.is_quick and surface.voids != "fill" else unthreaded():
        counts = run_chunks(read_strip if mosaic.is_quick else wait_for_strip, strips, progress)
    if not any(counts):
        return elevation, 0.0
    first, last = extent.spans
    return elevation, sum(counts) / float(np.maximum(last - first + 1, 0).sum())
