"""Follow radials through a grid."""

from collections.abc import Iterator

import numpy as np

from visada.arrays import Floats
from visada.geodesy import direct
from visada.geodesy.site import Site
from visada.terrain.grid import Grid
from visada.terrain.sampling.distances import crossings

# A geodesic strays about 2 cm from a chord this long, in a grid of degrees at 45° latitude.
_CHORD = 1000.0


def walk(grid: Grid, site: Site, azimuths: Floats, radius: float) -> Iterator[tuple[Floats, Floats, Floats]]:
    """For each azimuth, ascending distances to `radius`, with their rows and columns.

    They include every crossing of a row or a column of cell centres, where the terrain can have a crest, and
    the points midway between crossings.
    """
    knots = np.linspace(0, radius, int(np.clip(radius / _CHORD, 16, 2048)) + 1)
    ends = direct(site.lat, site.lon, azimuths[:, None], knots)
    turn = grid.columns_per_turn
    columns = None if turn and grid.shape[1] > turn / 2 else grid.shape[1]  # None if they may go right round
    for row, col in zip(*grid.to_cell(ends.lat, ends.lon), strict=True):
        known = np.isfinite(row + col)
        at, row, col = knots[known], row[known], col[known]
        if turn:
            col = np.unwrap(col, period=turn)
        found = crossings(at, row, grid.shape[0]), crossings(at, col, columns)
        distance = np.unique(np.concatenate([knots, *found]))
        distance = np.sort(np.concatenate([distance, (distance[1:] + distance[:-1]) / 2]))
        row, col = np.interp(distance, at, row), np.interp(distance, at, col)
        if turn:
            col -= turn * np.rint((col - (grid.shape[1] - 1) / 2) / turn)
        yield distance, row, col
