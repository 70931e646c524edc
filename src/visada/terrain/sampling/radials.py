"""Between a grid and the azimuths and distances round a site.

Geodesics and the CRS are solved on a coarse grid, which is refined until interpolating between its
nodes errs by under a hundredth of a cell. That grid is in metres east and north of the site along
geodesics (the azimuthal equidistant plane), where nothing is singular at the site or at north.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from visada.arrays import Floats, Floats32, Ints
from visada.geodesy import direct, inverse
from visada.geodesy.site import Site
from visada.terrain.grid import Grid
from visada.terrain.sampling.window import Terrain
from visada.terrain.spans import row_bands

_TOLERANCE_IN_CELLS = 0.01
_MAX_HALF_NODES = 256
_POINTS_PER_EXACT_CALL = 100_000


def sample_radials(
    terrain: Terrain, site: Site, azimuths: ArrayLike, distances: ArrayLike, *, reach: float | None = None
) -> Floats32:
    """The ground at each azimuth (first axis) and distance from a site, as `Terrain.sample` gives it.

    `distances` is one row for all azimuths, or a row for each. Calls that give the same `reach`, no less
    than their greatest distance, share their nodes. It runs on the caller's thread without the GIL, so
    split a large fan into chunks of azimuths.
    """
    from visada.terrain.sampling.bilinear_kernel import room_for
    from visada.terrain.sampling.radials_kernel import sample_fan

    azimuths = np.ascontiguousarray(azimuths, np.float64)
    distances = np.atleast_2d(np.ascontiguousarray(distances, np.float64))
    ground = np.empty((len(azimuths), distances.shape[1]), np.float32)
    reach = float(max(reach or 1.0, distances.max(initial=0), -distances.min(initial=0)))
    nodes = _cell_nodes(terrain.grid, site.lat, site.lon, reach)
    if nodes is None:
        distances = np.broadcast_to(distances, ground.shape)
        for part in row_bands((len(ground), max(1, ground.shape[1])), _POINTS_PER_EXACT_CALL):
            ends = direct(site.lat, site.lon, azimuths[part, None], distances[part])
            ground[part] = terrain.sample(ends.lat, ends.lon)
    else:
        per_metre, room = nodes.shape[1] // 2 / reach, room_for(distances.shape[1])
        sample_fan(
            terrain.elevation, terrain.beyond, nodes, per_metre, np.radians(azimuths), distances, room, ground
        )
    return ground


def sample_beside_radials(
    terrain: Terrain,
    site: Site,
    azimuths: Floats32,
    distances: Floats | Floats32,
    reach: float,
    radials: tuple[Floats, Ints],
) -> Floats32:
    """`sample_radials`, but quicker, for many paths that stay within about a cell of a few `radials`.

    Those are their azimuths, and where each one's paths start and the last one's end. The distances and the
    ground are by point and then by path. No distance may be negative or over `reach`.
    """
    from visada.terrain.sampling.bilinear_kernel import room_for
    from visada.terrain.sampling.radials_kernel import KNOTS_PER_NODE, sample_beside_fan

    nodes = _cell_nodes(terrain.grid, site.lat, site.lon, reach)
    if nodes is None:
        return np.ascontiguousarray(sample_radials(terrain, site, azimuths, distances.T, reach=reach).T)
    fan, ground = (np.radians(radials[0]), radials[1], azimuths), np.empty(distances.shape, np.float32)
    half, most = nodes.shape[1] // 2, int(np.diff(radials[1]).max())
    track, turns, room = np.empty((KNOTS_PER_NODE * half, 2, 3)), np.empty(most), room_for(most)
    sample_beside_fan(
        terrain.elevation, terrain.beyond, nodes, half / reach, *fan, distances, track, turns, room, ground
    )
    return ground


@lru_cache(maxsize=8)
def _cell_nodes(grid: Grid, lat: float, lon: float, reach: float) -> Floats | None:
    """Rows and columns, by north and east. None where no coarse grid will do, as round a pole in degrees."""

    def cells(north: Floats, east: Floats) -> Floats:
        ends = direct(lat, lon, np.degrees(np.arctan2(east, north)), np.hypot(east, north))
        return np.array(grid.to_cell(ends.lat, ends.lon))

    return _refined(cells, np.zeros(2), np.full(2, reach), _TOLERANCE_IN_CELLS)


def plane_coordinates(grid: Grid, site: Site, rows: slice) -> Floats:
    """Metres north and east of a site, for each cell centre in some rows of a grid. NaN off the Earth."""
    row, col = (np.arange(size, dtype=np.float64) for size in grid.shape)
    row = row[rows]
    nodes, centre, reach = _plane_nodes(grid, site.lat, site.lon)
    if nodes is None:
        return _plane(grid, site.lat, site.lon, row[:, None], col)
    at_rows = _stretched(nodes.swapaxes(1, 2), (row - centre[0]) / reach[0])
    return _stretched(at_rows.swapaxes(1, 2), (col - centre[1]) / reach[1])


@lru_cache(maxsize=8)
def _plane_nodes(grid: Grid, lat: float, lon: float) -> tuple[Floats | None, Floats, Floats]:
    """North and east, by row and column, with the middle node and how far the nodes reach each way."""
    last = np.subtract(grid.shape, 1)
    centre = np.clip(np.nan_to_num(grid.to_cell(lat, lon)), 0, last)  # a node on the site makes it exact
    reach = np.maximum(centre, last - centre).clip(1)
    tolerance = _TOLERANCE_IN_CELLS * float(min(grid.spacing(*centre)))
    return _refined(lambda r, c: _plane(grid, lat, lon, r, c), centre, reach, tolerance), centre, reach


def _plane(grid: Grid, lat: float, lon: float, row: Floats, col: Floats) -> Floats:
    """Metres north and east of the site; NaN for cells that are off the Earth."""
    cell_lat, cell_lon = grid.to_latlon(row, col)
    on_earth = np.isfinite(cell_lat + cell_lon)
    distance, azimuth, _ = inverse(lat, lon, np.where(on_earth, cell_lat, 0), np.where(on_earth, cell_lon, 0))
    distance, azimuth = np.where(on_earth, distance, np.nan), np.radians(azimuth)
    return np.array([distance * np.cos(azimuth), distance * np.sin(azimuth)])


def _refined(
    mapping: Callable[[Floats, Floats], Floats], centre: Floats, reach: Floats, tolerance: float
) -> Floats | None:
    """`mapping` on the coarsest square grid whose bilinear error is within `tolerance`."""
    half = 8
    while half <= _MAX_HALF_NODES:
        along = np.linspace(-1, 1, 2 * half + 1)
        nodes = mapping(
            *np.meshgrid(centre[0] + along * reach[0], centre[1] + along * reach[1], indexing="ij")
        )
        if not np.isfinite(nodes).all():
            return None
        # Linear interpolation errs by at most an eighth of the second difference, along each axis.
        error = sum(abs(np.diff(nodes, 2, axis=axis)).max() for axis in (1, 2)) / 8
        if error <= tolerance:
            return np.ascontiguousarray(nodes)
        half = int(half * np.sqrt(error / tolerance) * 1.1) + 1
    return None


def _stretched(nodes: Floats, position: Floats) -> Floats:
    """Interpolated along the last axis, whose nodes lie from -1 to 1."""
    from visada.terrain.sampling.radials_kernel import stretch_lines

    lines, half = np.ascontiguousarray(nodes).reshape(-1, nodes.shape[-1]), nodes.shape[-1] // 2
    position, stretched = half + position * half, np.empty((len(lines), len(position)))
    before = position.clip(0, 2 * half - 1).astype(np.uintp)
    stretch_lines(lines, before, position - before, stretched)
    return stretched.reshape(*nodes.shape[:-1], -1)
