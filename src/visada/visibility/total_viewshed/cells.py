"""The size of a grid's cells on the ground, which changes from place to place."""

import numpy as np
from numpy.typing import ArrayLike

from visada.arrays import Bools, Floats
from visada.geodesy import inverse
from visada.terrain.grid import Grid
from visada.visibility.total_viewshed.stencil import Cell


def cell_shapes(grid: Grid, row: ArrayLike, col: ArrayLike) -> Floats:
    """The fields of a `Cell` at each place, along the last axis. Not finite off the Earth."""
    row, col = np.asarray(row, np.float64), np.asarray(col, np.float64)
    down, across = grid.spacing(row, col)
    diagonal = inverse(*grid.to_latlon(row - 0.5, col - 0.5), *grid.to_latlon(row + 0.5, col + 0.5)).distance
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.stack([down, across, (diagonal**2 - down**2 - across**2) / (2 * down * across)], axis=-1)


def disc(grid: Grid, row: float, col: float, radius: float) -> tuple[tuple[slice, slice], Bools]:
    """The window round a place, and which of its cells lie within `radius` of that."""
    cell = Cell(*cell_shapes(grid, row, col))
    rows, cols = (
        slice(*np.clip([round(middle) - reach - 1, round(middle) + reach + 2], 0, size).tolist())
        for middle, reach, size in zip((row, col), cell.reach(radius), grid.shape, strict=True)
    )
    down, across = np.ogrid[rows, cols]
    offsets = (down - row).astype(np.float32), (across - col).astype(np.float32)
    return (rows, cols), cell.distance2(*offsets) <= radius**2
