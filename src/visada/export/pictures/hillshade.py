"""Shaded relief for a map, lit from the map's upper left whichever way the DEM's grid lies."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from visada.arrays import Floats32
from visada.export.pictures.map_coast import sea_cells
from visada.export.pictures.map_frame import Frame
from visada.export.raster.resample import inside, locate
from visada.terrain.grid import Grid

#: The brightness of level ground.
LEVEL = 0.78
#: Gentle country is exaggerated up to this slope, but never so much that a plain's noise looks like hills.
_TYPICAL_SLOPE, _MOST_EXAGGERATION = 0.45, 6.0


class Relief(NamedTuple):
    """For each pixel, from 0 to 1, its brightness and its share of sea. Both are NaN without terrain."""

    shade: Floats32
    sea: Floats32
    water: str = "Sea"  #: what the legend calls it

    @classmethod
    def blank(cls, shape: tuple[int, int]) -> "Relief":
        return cls(*np.full((2, *shape), np.nan, np.float32))


def hillshade(
    elevation: NDArray[Any], grid: Grid, frame: Frame, shape: tuple[int, int], water_level: float | None
) -> Relief:
    """The terrain as it shows in the pixels of the frame."""
    pixel = frame.width / shape[1]
    stride = int(np.clip(pixel // grid.longer_side, 1, max(1, min(grid.shape) // 2)))
    coarse = np.asarray(elevation[::stride, ::stride], np.float32)
    if min(coarse.shape) < 2:
        return Relief.blank(shape)
    # Slopes are taken on the DEM's own cells. Taken after resampling, they would show its pattern.
    slopes = [np.nan_to_num(slope, copy=False).ravel() for slope in np.gradient(coarse)]
    water = sea_cells(coarse, water_level or 0.0)
    fields = [*slopes, water.astype(np.float32).ravel()] if water.any() else slopes
    east, south, sea = np.zeros((3, *shape), np.float32)
    # One more row and column, since directions are differences between pixels.
    cells = np.empty((2, shape[0] + 1, shape[1] + 1), np.float32)
    for rows, row, col in locate(frame.pixels(shape), (shape[0] + 1, shape[1] + 1), grid):
        cells[:, rows] = row, col
    for start in range(0, shape[0], 128):
        strip = cells[:, start : start + 129] / stride
        here = strip[:, :-1, :-1]
        gradient, share = np.split(_bilinear(fields, coarse.shape, *here), [2])
        sea[start : start + 128] = share.sum(axis=0)
        east[start : start + 128] = (gradient * (strip[:, :-1, 1:] - here)).sum(axis=0) / pixel
        south[start : start + 128] = (gradient * (strip[:, 1:, :-1] - here)).sum(axis=0) / pixel
    row, col = cells[:, :-1, :-1]
    nearest = (
        np.rint(each).astype(np.intp).clip(0, size - 1)
        for each, size in zip((row, col), grid.shape, strict=True)
    )
    known = inside(row, col, grid.shape) & ~np.isnan(elevation[tuple(nearest)])
    shade = _brightness(east, south, known & (sea < 0.5))
    shade, sea = np.where(known, [shade, sea], np.nan).astype(np.float32)
    return Relief(shade, sea, "Water" if water_level else "Sea")


def _bilinear(fields: list[Floats32], shape: tuple[int, ...], row: Floats32, col: Floats32) -> Floats32:
    row, col = row.clip(0, shape[0] - 1), col.clip(0, shape[1] - 1)
    top, left = np.minimum(np.floor(row), shape[0] - 2), np.minimum(np.floor(col), shape[1] - 2)
    down, across = row - top, col - left
    index = top.astype(np.intp) * shape[1] + left.astype(np.intp)

    def along(field: Floats32, start: NDArray[np.intp]) -> Floats32:
        return field.take(start) * (1 - across) + field.take(start + 1) * across

    return np.array(
        [along(each, index) * (1 - down) + along(each, index + shape[1]) * down for each in fields]
    )


def _brightness(east: Floats32, south: Floats32, known: NDArray[np.bool_]) -> Floats32:
    steepness = np.hypot(east, south)
    sample = steepness[::4, ::4][known[::4, ::4]]
    steep = float(np.quantile(sample, 0.9)) if sample.size else 0
    scale = np.float32(np.clip(_TYPICAL_SLOPE / max(steep, 1e-9), 0.5, _MOST_EXAGGERATION))
    # Lambert's law for a sun 45° high in the north-west, as a share of the light on level ground.
    light = (1 + scale * (east + south) * 0.5**0.5) / np.sqrt(1 + (scale * steepness) ** 2)
    return np.asarray(np.clip(LEVEL + 0.52 * (light - 1), 0.25, 1))
