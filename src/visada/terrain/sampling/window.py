"""Read the terrain round a site."""

import math
from contextlib import nullcontext, suppress
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from visada import checks
from visada.arrays import Floats, Floats32
from visada.errors import VisadaError
from visada.geodesy.site import Site
from visada.terrain.dem import Dem
from visada.terrain.grid import Grid
from visada.terrain.interpolation import bilinear
from visada.terrain.mosaic.missing_tiles import warn_of_absent_tiles
from visada.terrain.mosaic.mosaic import Mosaic
from visada.terrain.sampling.extent import MARGIN, Extent, MemoryPlan, cell_size, extent_of, outline
from visada.terrain.spans import moved
from visada.workers import Progress, interruptibly, run_chunks, stage, unthreaded

#: The radius where none is given and the DEM has no end.
WORLDWIDE_RADIUS = 50_000.0

_CELLS_WORTH_THREADS = 2_000_000
_MOST_CELLS_FOR_A_MARGIN = 40_000_000


@dataclass(frozen=True, eq=False)
class Terrain:
    """A window of a DEM, on the DEM's own grid. It is plain data, and pickles.

    `elevation` is in metres, NaN where it is missing after the voids policy; `beyond` is the elevation
    outside the window. `touched` is the share of the cells in range that the policy changed.
    """

    elevation: Floats32
    grid: Grid
    radius: float
    beyond: float
    touched: float
    dem: Dem

    def sample(self, lat: ArrayLike, lon: ArrayLike) -> Floats:
        """The bilinear surface at positions: NaN beside a void. Edges hold through the outer half cell."""
        return bilinear(self.elevation, *self.grid.to_cell(lat, lon), self.beyond)


def read_around(
    dem: Dem, site: Site, radius: float | None, *, bytes_per_cell: float, progress: Progress | None = None
) -> Terrain:
    """Read the cells within `radius` of a site, or with None, as far as the DEM goes and memory allows.

    `bytes_per_cell` is the caller's whole need, this array's four included.
    """
    plan = partial(
        MemoryPlan, site=site, bytes_per_cell=bytes_per_cell, max_memory=dem.internal.options.max_memory
    )
    given = radius is not None
    if isinstance(tiles := dem.internal.tiles, Mosaic):
        mosaic = tiles
        radius = plan(mosaic).whole_radius() if radius is None else checks.distance("radius", radius)
    else:
        radius = WORLDWIDE_RADIUS if radius is None else checks.distance("radius", radius)
        planned = plan(dem.internal.mosaic_of(tiles.empty_world())).extent(radius)
        with_margin = outline(site, radius + MARGIN * max(cell_size(planned, site)))
        mosaic = dem.internal.mosaic(*with_margin, enclosed=True, progress=stage(progress, 0, 0.8))
        progress = stage(progress, 0.8, 1)
    extent = plan(mosaic).extent(radius)
    elevation, touched = read_extent(mosaic, extent, progress)
    dem.internal.doubts.warn()
    warn_of_absent_tiles(mosaic, *outline(site, radius), enclosed=True, outward=given)
    return Terrain(elevation, extent.grid, radius, extent.surface.beyond, touched, dem)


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
    first, last = extent.spans()
    cached = mosaic.cache.suits(surface, extent.rows, extent.cols)
    read = partial(mosaic.cache.read, surface) if cached else surface.read

    def read_strip(rows: slice) -> int:
        part = moved(rows, -extent.rows.start)
        touched = read(rows, extent.cols, elevation[part])
        if touched is None:
            return 0
        low, high = first[part], last[part]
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
    return elevation, sum(counts) / max(1.0, float(np.maximum(last - first + 1, 0).sum()))
