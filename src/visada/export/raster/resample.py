"""Look up a grid's cells at the pixels of an image, whatever the projection of either."""

from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np

from visada.arrays import Bools, Bytes, Floats, Floats32
from visada.export.raster.paint import NO_VALUE, has_no_value, palette_entries
from visada.export.scene import Raster
from visada.terrain.grid import Grid

#: Latitude and longitude at rows and columns of an image, whose whole numbers are pixel centres.
Pixels: TypeAlias = Callable[[Floats, Floats], tuple[Floats, Floats]]

_STRIP = 128
_TOLERANCE = 0.02  # cells or pixels, whichever are the larger


def locate(pixels: Pixels, shape: tuple[int, int], grid: Grid) -> Iterator[tuple[slice, Floats32, Floats32]]:
    """For each strip of an image, its rows, and the fractional row and column in `grid` of each pixel."""

    def exact(rows: Floats, cols: Floats) -> Floats32:
        cells = grid.to_cell(*pixels(*np.meshgrid(rows, cols, indexing="ij")))
        return np.clip(np.nan_to_num(np.array(cells), nan=-1e6), -1e6, 1e8).astype(np.float32)

    for start in range(0, shape[0], _STRIP):
        height = min(_STRIP, shape[0] - start)
        row, col = _between_nodes(exact, start, height, shape[1])
        yield slice(start, start + height), row, col


def _between_nodes(
    exact: Callable[[Floats, Floats], Floats32], top: int, height: int, width: int
) -> Floats32:
    """Transforms are slow, so interpolate on the coarsest mesh whose squares' middles come out right."""
    for step in (32, 8):
        rows, cols = (np.arange(0.0, length + step, step) for length in (height, width))
        nodes, middles = exact(top + rows, cols), exact(top + rows[:-1] + step / 2, cols[:-1] + step / 2)
        guessed = (nodes[:, 1:, 1:] + nodes[:, 1:, :-1] + nodes[:, :-1, 1:] + nodes[:, :-1, :-1]) / 4
        cells_per_pixel = np.median(np.hypot(*np.diff(nodes, axis=2))) / step
        if np.abs(guessed - middles).max() <= _TOLERANCE * max(1, cells_per_pixel):
            fractions = np.arange(step, dtype=np.float32) / step
            across = nodes[..., :-1, None] + np.diff(nodes, axis=2)[..., None] * fractions
            across = across.reshape(2, len(rows), -1)[..., :width]
            down = across[:, :-1, None] + np.diff(across, axis=1)[:, :, None] * fractions[:, None]
            return np.asarray(down.reshape(2, -1, width)[:, :height], np.float32)
    return exact(top + np.arange(float(height)), np.arange(float(width)))


def painted(raster: Raster, pixels: Pixels, shape: tuple[int, int]) -> Bytes:
    """The palette entry of the cell under each pixel."""
    image = np.empty(shape, np.uint8)
    height, width = raster.values.shape
    cells = raster.values.ravel()
    for rows, row, col in locate(pixels, shape, raster.grid):
        index = np.rint(row).astype(np.intp) * width + np.rint(col).astype(np.intp)
        image[rows] = palette_entries(raster, cells.take(index, mode="clip"))
        image[rows][~inside(row, col, (height, width))] = NO_VALUE
    return image


def inside(row: Floats32, col: Floats32, shape: tuple[int, ...]) -> Bools:
    """Whether fractional rows and columns fall on a cell."""
    return (row > -0.5) & (row < shape[0] - 0.5) & (col > -0.5) & (col < shape[1] - 0.5)


def footprint(raster: Raster) -> tuple[Floats, Floats]:
    """Latitudes and longitudes of points round the cells that have a value, or round all if none has."""
    height, width = raster.values.shape
    rows = np.unique(np.linspace(0, height - 1, 1024).round().astype(int))
    known = ~has_no_value(raster, raster.values[rows])
    if not known.any():
        known[:] = True
    rows, known = rows[known.any(axis=1)], known[known.any(axis=1)]
    left, right = known.argmax(axis=1) - 0.5, width - 0.5 - known[:, ::-1].argmax(axis=1)
    ends = [(rows[end] + way, np.linspace(left[end], right[end], 65)) for end, way in ((0, -0.5), (-1, 0.5))]
    row = np.concatenate([rows, rows, *(np.full(65, row) for row, _ in ends)])
    return raster.grid.to_latlon(row, np.concatenate([left, right, *(cols for _, cols in ends)]))
