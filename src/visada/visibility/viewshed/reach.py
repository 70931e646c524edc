"""The reach contour of a viewshed."""

from dataclasses import dataclass

import numpy as np

from visada.arrays import Bytes, Floats
from visada.geodesy import direct
from visada.geodesy.sector import Sector, each_degree
from visada.geodesy.site import Site
from visada.terrain.grid import Grid
from visada.units import format_length
from visada.visibility.codes import VISIBLE
from visada.visibility.walk import walk


@dataclass(frozen=True, eq=False)
class Reach:
    """For each degree of azimuth, the farthest point in a visible cell; the site, if there is none."""

    azimuth: Floats
    distance: Floats
    lat: Floats
    lon: Floats

    def __repr__(self) -> str:
        return f"<Reach: up to {format_length(self.distance.max())} on {len(self.azimuth)} radials>"


def reach_of(visible: Bytes, grid: Grid, site: Site, radius: float, sector: Sector | None) -> Reach:
    """Walk each radial through the cells of a viewshed."""
    azimuth = each_degree(sector)
    distance = np.zeros(len(azimuth))
    for number, (along, *cell) in enumerate(walk(grid, site, azimuth, radius)):
        on_grid = grid.contains(*cell)
        row, col = (
            np.clip(np.rint(x[on_grid]), 0, size - 1).astype(int)
            for x, size in zip(cell, grid.shape, strict=True)
        )
        distance[number] = along[on_grid][visible[row, col] == VISIBLE].max(initial=0)
    end = direct(site.lat, site.lon, azimuth, distance)
    return Reach(azimuth, distance, end.lat, end.lon)
