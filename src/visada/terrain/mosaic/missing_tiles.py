"""Name the tiles that a job reaches and a DEM lacks."""

import math
import warnings
from itertools import chain

import numpy as np

from visada.arrays import Floats
from visada.errors import MissingTerrainWarning
from visada.terrain.mosaic.mosaic import Mosaic
from visada.terrain.mosaic.tile_group import TileGroup
from visada.terrain.sources.hgt import degree_name
from visada.terrain.sources.tile import degrees_under, squares_under
from visada.wording import first_few

_MAX_NAMED = 8


def warn_of_absent_tiles(
    mosaic: Mosaic, *lines: tuple[Floats, Floats], enclosed: bool, outward: bool
) -> None:
    """Name the tiles that are missing under paths or within outlines, each as latitudes and longitudes.

    Those `outward` of the DEM's bounds are named too if asked, where tiles are whole degrees.
    """
    group = max(mosaic.groups, key=lambda group: len(group.tiles))
    if _is_in_degrees(group):
        found = [_absent_degrees(mosaic, group, *line, enclosed, outward) for line in lines]
    elif len(group.tiles) > 2:
        found = [_absent_rectangles(mosaic, group, *line, enclosed) for line in lines]
    else:
        return
    if names := list(dict.fromkeys(chain(*found))):
        outcome = (
            "what is missing is taken as sea"
            if mosaic.voids == "sea"
            else "add what is missing, or give --voids sea if it is sea"
        )
        message = f"the DEM lacks the tile{'s' * (len(names) > 1)} {first_few(names, _MAX_NAMED)}: {outcome}"
        warnings.warn(message, MissingTerrainWarning, stacklevel=4)


def _is_in_degrees(group: TileGroup) -> bool:
    """Whether the tiles are one degree each, between whole degrees to within a cell."""
    grid = group.tiles[0].grid
    if not grid.crs.is_geographic:
        return False
    x, y = grid.to_xy([-0.5, grid.shape[0] - 0.5], [-0.5, grid.shape[1] - 0.5])
    slack = min(0.02, 8 * abs(grid.transform.a))  # some producers add a collar of a few cells
    whole = all(abs(edge - round(edge)) <= slack for edge in (*x, *y))
    return whole and round(abs(x[1] - x[0])) == round(abs(y[1] - y[0])) == 1


def _absent_degrees(
    mosaic: Mosaic, group: TileGroup, lat: Floats, lon: Floats, enclosed: bool, outward: bool
) -> list[str]:
    squares = degrees_under(lat, lon, enclosed=enclosed)
    middles = np.array(squares, float).T + 0.5
    absent = ~mosaic.covers(*middles)
    if not outward:
        absent &= group.grid.contains(*group.grid.to_cell(*middles))
    lone = (other.grid for other in mosaic.groups if len(other.tiles) == 1)
    if absent.any() and any(grid.contains(*grid.to_cell(lat, lon)).all() for grid in lone):
        return []  # the job lies within one tile, as of a survey among worldwide tiles
    return [degree_name(*squares[index]) for index in np.flatnonzero(absent)]


def _absent_rectangles(
    mosaic: Mosaic, group: TileGroup, lat: Floats, lon: Floats, enclosed: bool
) -> list[str]:
    """Holes among tiles of one size, named by their bounds in the DEM's own coordinates."""
    grid = group.grid
    pitch = [
        np.median(np.diff(starts)) if len(starts := np.unique(group.boxes[:, axis])) > 1 else grid.shape[axis]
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
    return degree_name(math.floor(lat), math.floor(lon)) if _is_in_degrees(mosaic.groups[-1]) else None
