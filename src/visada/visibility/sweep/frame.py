"""Choose the grid in which to sweep: the DEM's own, unless geodesics turn round in it."""

import math
import warnings
from dataclasses import replace

import numpy as np
from affine import Affine
from rasterio.crs import CRS

from visada.arrays import Bytes, Floats32
from visada.errors import TerrainWarning
from visada.geodesy import direct, inverse
from visada.geodesy.sector import Sector
from visada.terrain.grid import Grid
from visada.terrain.interpolation import bilinear
from visada.terrain.sampling.window import Terrain
from visada.terrain.spans import row_bands
from visada.units import format_length
from visada.visibility.codes import NOT_COMPUTED
from visada.visibility.sweep.drive import Question, sweep
from visada.visibility.sweep.wedges import plan_wedges
from visada.workers import Progress, run_chunks, stage

_CELLS_PER_CHUNK = 200_000
_MOST_RESAMPLED_CELLS = 2001


def sweep_terrain(
    terrain: Terrain, question: Question, sector: Sector | None, progress: Progress | None
) -> tuple[Floats32, Bytes]:
    """The needed height and the visibility code of each cell of `terrain`."""
    wedges = plan_wedges(terrain.grid, question.site, question.radius, sector, question.earth)
    if wedges is None:
        return _sweep_resampled(terrain, question, sector, progress)
    return sweep(terrain, wedges, question, progress)


def _sweep_resampled(
    terrain: Terrain, question: Question, sector: Sector | None, progress: Progress | None
) -> tuple[Floats32, Bytes]:
    """Sweep in an equidistant grid about the observer, and give the DEM's cells the nearest answers."""
    site, grid = question.site, terrain.grid
    spacing = grid.longer_side
    most = max(_MOST_RESAMPLED_CELLS, math.isqrt(terrain.elevation.size) // 2)
    half = min(math.ceil(3 * question.radius / spacing), most // 2) + 2
    size = question.radius / (half - 2)
    message = (
        "lines of sight turn round in this DEM's grid, as near a pole, so it was resampled to "
        f"{format_length(size)} about the site: for exact results use a projected DEM or a smaller radius"
    )
    warnings.warn(message, TerrainWarning, stacklevel=4)

    crs = CRS.from_dict(proj="aeqd", lat_0=site.lat, lon_0=site.lon, datum="WGS84")
    edge = (half + 0.5) * size
    local = Grid(crs, Affine(size, 0, -edge, 0, -size, edge), (2 * half + 1, 2 * half + 1))
    elevation = np.empty(local.shape, np.float32)
    clutter = None if terrain.clutter is None else np.empty_like(elevation)

    def resample(rows: slice) -> None:
        east, north = local.to_xy(*np.ogrid[rows, : local.shape[1]])
        end = direct(site.lat, site.lon, np.degrees(np.arctan2(east, north)), np.hypot(east, north))
        elevation[rows] = terrain.sample(end.lat, end.lon)
        if clutter is not None and terrain.clutter is not None:
            clutter[rows] = bilinear(terrain.clutter, *grid.to_cell(end.lat, end.lon), 0)

    run_chunks(resample, row_bands(local.shape, _CELLS_PER_CHUNK), stage(progress, 0, 0.5))
    wedges = plan_wedges(local, site, question.radius, sector, question.earth) or []
    local_needed, local_visible = sweep(
        replace(terrain, elevation=elevation, grid=local, clutter=clutter),
        wedges,
        replace(question, heights=True),
        stage(progress, 0.5, 0.6),
    )

    needed, visible = np.full(grid.shape, np.nan, np.float32), np.full(grid.shape, NOT_COMPUTED, np.uint8)

    def look_up(rows: slice) -> None:
        lat, lon = grid.to_latlon(*np.ogrid[rows, : grid.shape[1]])
        wanted = (abs(lat) <= 90) & np.isfinite(terrain.elevation[rows])
        path = inverse(site.lat, site.lon, np.where(wanted, lat, 0), np.where(wanted, lon, 0))
        wanted &= path.distance <= question.radius
        steps, angle = path.distance[wanted] / size, np.radians(path.azimuth[wanted])
        cell = (
            np.rint(half - steps * np.cos(angle)).astype(int),
            np.rint(half + steps * np.sin(angle)).astype(int),
        )
        needed[rows][wanted], visible[rows][wanted] = local_needed[cell], local_visible[cell]

    run_chunks(look_up, row_bands(grid.shape, _CELLS_PER_CHUNK), stage(progress, 0.6, 1))
    return needed, visible
