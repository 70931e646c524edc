"""How far apart the loss models' samples of the terrain are."""

import math
from functools import lru_cache

import numpy as np

from visada.geodesy.site import Site
from visada.terrain.clutter.model import Clutter
from visada.terrain.clutter.surfaces import planned_surface
from visada.terrain.dem import Dem
from visada.terrain.grid import Grid


def profile_step(dem: Dem, site: Site, clutter: Clutter | None = None) -> float:
    """The step of the loss models' profiles: the side of a square as large as a cell at the site.

    A link and a map must share it, since diffraction depends on where the samples fall. Rounded, it is
    mostly the same from either end of a link too.
    """
    lat, lon = np.array([site.lat]), np.array([site.lon])
    surface = dem.internal.mosaic(lat, lon, enclosed=False).surface_for(lat, lon)
    grid = planned_surface(surface, dem, clutter, [site]).grid
    # Cells change so slowly that one in each block of 16 by 16 will do, and a nearby site finds it cached.
    row, col = (
        int(min(max(0, at[0]), size - 1)) // 16 * 16
        for at, size in zip(grid.to_cell(lat, lon), grid.shape, strict=True)
    )
    return _cell_side(grid, row, col)


@lru_cache(maxsize=256)
def _cell_side(grid: Grid, row: int, col: int) -> float:
    return float(f"{math.sqrt(grid.cell_area(row, col)):.2g}")
