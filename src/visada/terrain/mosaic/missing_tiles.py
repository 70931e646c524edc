"""Which tiles a job reaches, and the names of those that a DEM lacks."""

import math
import warnings

import numpy as np

from visada.arrays import Floats
from visada.errors import MissingTerrainWarning
from visada.terrain.mosaic.layer import Layer
from visada.terrain.mosaic.mosaic import Mosaic
from visada.terrain.sources.hgt import degree_name

_MAX_NAMED = 8


def squares_under(y: Floats, x: Floats, *, enclosed: bool) -> list[tuple[int, int]]:
    """The unit squares that hold closely spaced points, and if `enclosed`, those between them in each row."""
    row, col = np.floor(y).astype(np.int64), np.floor(x).astype(np.int64)
    if not enclosed:
        fresh = np.append(True, (row[1:] != row[:-1]) | (col[1:] != col[:-1]))
        return sorted(set(zip(row[fresh].tolist(), col[fresh].tolist(), strict=True)))
    return [
        (int(line), square)
        for line in np.unique(row)
        for square in range(col[row == line].min(), col[row == line].max() + 1)
    ]


def degrees_under(lat: Floats, lon: Floats, *, enclosed: bool) -> list[tuple[int, int]]:
    """The south and west edges of the one-degree tiles under a path, or within an outline."""
    lat, lon = np.minimum(lat, 89.5), np.unwrap(lon, period=360)
    squares = squares_under(lat, lon, enclosed=enclosed)
    if enclosed and abs(lon[-1] - lon[0]) > 180:  # the outline goes round a pole
        bands = range(math.floor(lat.min()), 90) if lat.mean() > 0 else range(-90, math.floor(lat.max()) + 1)
        squares = [(south, west) for south in bands for west in range(-180, 180)]
    return sorted({(south, (west + 180) % 360 - 180) for south, west in squares})


def warn_of_absent_tiles(
    mosaic: Mosaic, lat: Floats, lon: Floats, *, enclosed: bool, outward: bool, voids: str
) -> None:
    """Name the tiles that are missing under a path or within an outline.

    Those `outward` of the DEM's bounds are named too if asked, where tiles are whole degrees.
    """
    layer = max(mosaic.layers, key=lambda layer: len(layer.tiles))
    if _is_in_degrees(layer):
        names = _absent_degrees(mosaic, layer, lat, lon, enclosed, outward)
    elif len(layer.tiles) > 2:
        names = _absent_rectangles(mosaic, layer, lat, lon, enclosed)
    else:
        return
    if names:
        listed = ", ".join(names[:_MAX_NAMED]) + (
            f" and {len(names) - _MAX_NAMED} more" * (len(names) > _MAX_NAMED)
        )
        outcome = (
            "what is missing is taken as sea"
            if voids == "sea"
            else "add what is missing, or give --voids sea if it is sea"
        )
        message = f"the DEM lacks the tile{'s' * (len(names) > 1)} {listed}: {outcome}"
        warnings.warn(message, MissingTerrainWarning, stacklevel=4)


def _is_in_degrees(layer: Layer) -> bool:
    """Whether the tiles are one degree each, between whole degrees to within a cell."""
    grid = layer.tiles[0].grid
    if not grid.crs.is_geographic:
        return False
    x, y = grid.to_xy([-0.5, grid.shape[0] - 0.5], [-0.5, grid.shape[1] - 0.5])
    slack = min(0.02, 8 * abs(grid.transform.a))  # some producers add a collar of a few cells
    whole = all(abs(edge - round(edge)) <= slack for edge in (*x, *y))
    return whole and round(abs(x[1] - x[0])) == round(abs(y[1] - y[0])) == 1


def _absent_degrees(
    mosaic: Mosaic, layer: Layer, lat: Floats, lon: Floats, enclosed: bool, outward: bool
) -> list[str]:
    squares = degrees_under(lat, lon, enclosed=enclosed)
    middles = np.array(squares, float).T + 0.5
    absent = ~mosaic.covers(*middles)
    if not outward:
        absent &= layer.grid.contains(*layer.grid.to_cell(*middles))
    if absent.any() and _is_within_one_tile(mosaic, lat, lon):  # as of a survey among worldwide tiles
        return []
    return [degree_name(*squares[index]) for index in np.flatnonzero(absent)]


def _is_within_one_tile(mosaic: Mosaic, lat: Floats, lon: Floats) -> bool:
    grids = (layer.grid for layer in mosaic.layers if len(layer.tiles) == 1)
    return any(grid.contains(*grid.to_cell(lat, lon)).all() for grid in grids)


def _absent_rectangles(mosaic: Mosaic, layer: Layer, lat: Floats, lon: Floats, enclosed: bool) -> list[str]:
    """Holes among tiles of one size, named by their bounds in the DEM's own coordinates."""
    grid = layer.grid
    pitch = [
        np.median(np.diff(starts)) if len(starts := np.unique(layer.boxes[:, axis])) > 1 else grid.shape[axis]
        for axis in (0, 1)
    ]
    row, col = grid.to_cell(lat, lon)
    finite = np.isfinite(row + col)
    if not finite.any():
        return []
    y, x = (
        np.clip(position[finite] + 0.5, -1, size) / step
        for position, size, step in zip((row, col), grid.shape, pitch, strict=True)
    )
    corners = np.array(squares_under(y, x, enclosed=enclosed)) * pitch - 0.5
    middle = (corners + np.divide(pitch, 2)).T
    names = []
    for top, left in corners[grid.contains(*middle) & ~mosaic.covers(*grid.to_latlon(*middle))]:
        xs, ys = grid.to_xy([top, top + pitch[0]], [left, left + pitch[1]])
        names.append(f"at x {xs.min():.8g} to {xs.max():.8g}, y {ys.min():.8g} to {ys.max():.8g}")
    return names


def absent_degree(mosaic: Mosaic, lat: float, lon: float) -> str | None:
    """The name of the tile that would hold a position, if the DEM's tiles are whole degrees."""
    return degree_name(math.floor(lat), math.floor(lon)) if _is_in_degrees(mosaic.layers[-1]) else None
