"""The area that every cell sees, and the places that see the most."""

import warnings
from collections.abc import Iterator

import numpy as np

from visada.arrays import Bools, Floats32
from visada.errors import MissingTerrainWarning, ModelWarning
from visada.geodesy.site import Site
from visada.terrain.dem import Dem
from visada.terrain.grid import Grid
from visada.terrain.sampling.window import Terrain
from visada.terrain.spans import row_bands, span_round
from visada.units import format_length
from visada.visibility.distances import Distances
from visada.visibility.total_viewshed.cells import disc
from visada.visibility.total_viewshed.drive import seen_from_each
from visada.visibility.total_viewshed.options import TotalViewshedOptions
from visada.visibility.total_viewshed.reading import no_terrain, read_terrain
from visada.visibility.total_viewshed.result import Lookout, TotalViewshed, TotalViewshedInternals
from visada.visibility.viewpoint import mending
from visada.workers import Progress, stage

# A ray that may be misplaced by more than both of these is worth a warning: metres, and radians.
_MOST_SHIFT, _MOST_TURN = 1.0, 1e-4


def total_viewshed(
    dem: Dem, options: TotalViewshedOptions, progress: Progress | None = None
) -> TotalViewshed:
    """Look out from the middle of every cell."""
    terrain = read_terrain(dem, options, stage(progress, 0, 0.03))
    window, wanted = _observers(terrain, options)
    grid, earth = terrain.grid.crop(*window), options.earth
    lat, _ = grid.to_latlon(*np.divide(grid.shape, 2))
    bend = _ray_curvature(terrain, options)
    _warn_of_voids(terrain)
    curvature = float(earth.curvature(lat, 45)) - bend
    area, partial = seen_from_each(terrain, window, wanted, options, curvature, stage(progress, 0.03, 1))
    best = tuple(
        Lookout(
            Site(*map(float, grid.to_latlon(*cell)), height=options.height, name=f"Place {rank}"),
            float(terrain.elevation[window][cell]),
            float(area[cell]),
            bool(partial[cell]),
        )
        for rank, cell in enumerate(
            _best_cells(_on_land(area, terrain, window), grid, options.best, options.spacing), 1
        )
    )
    asked = options.radius, options.height, options.target_height, earth, options.air
    return TotalViewshed(area, partial, best, *asked, TotalViewshedInternals(terrain, options, grid, bend))


def _observers(terrain: Terrain, options: TotalViewshedOptions) -> tuple[tuple[slice, slice], Bools]:
    """The window that is mapped, and which of its cells."""
    wanted = ~np.isnan(terrain.elevation)
    if options.around and options.within:
        distances = Distances(terrain.grid, options.around)
        for band in row_bands(wanted.shape, 1 << 18):
            wanted[band] &= distances.of(band) <= options.within
    if not wanted.any():
        raise no_terrain(options)
    rows, cols = (
        span_round(np.flatnonzero(wanted.any(axis=1 - axis)), 0) if options.around else slice(0, size)
        for axis, size in enumerate(wanted.shape)
    )
    return (rows, cols), wanted[rows, cols]


def _ray_curvature(terrain: Terrain, options: TotalViewshedOptions) -> float:
    """One curvature for all rays: a profile's mean, over the altitudes of the ground, eyes and targets."""
    air = options.air
    if air.curvature is not None:
        return air.curvature
    low = float(np.nanmin(terrain.elevation))
    high = float(np.nanmax(terrain.top)) + max(options.height, options.target_height, 1)
    altitudes = np.linspace(low, high, 101)
    bends = -1e-6 * np.diff(air.refractivity(altitudes)) / np.diff(altitudes)
    shift = float(abs(bends - bends.mean()).max()) * options.radius**2 / 2
    has_duct = any(duct.floor < high and duct.top > low for duct in air.ducts)
    if has_duct or shift > max(_MOST_SHIFT, _MOST_TURN * options.radius):
        what = "a duct, where rays cross" if has_duct else "layers"
        warnings.warn(
            f"{air.name} has {what}, but a total viewshed bends "
            f"all rays by its mean from {low:.0f} to {high:.0f} m, so one may be {format_length(shift)} off "
            f"at {format_length(options.radius)}: check the best places with viewshed, which traces them",
            ModelWarning,
            stacklevel=4,
        )
    return float(bends.mean())


def _warn_of_voids(terrain: Terrain) -> None:
    """A collar of missing cells is only the DEM's edge. A void has terrain on all four sides."""
    known = ~np.isnan(terrain.elevation)
    voids = ~known
    for way in np.s_[:, :], np.s_[::-1, ::-1]:
        for axis in (0, 1) if voids.any() else ():
            voids[way] &= np.logical_or.accumulate(known[way], axis=axis)
    if count := int(np.count_nonzero(voids)):
        message = (
            f"terrain is missing in {count} cell{'s' * (count > 1)}, and what that may hide is not counted: "
            + mending(terrain.dem)
        )
        warnings.warn(message, MissingTerrainWarning, stacklevel=4)


def _on_land(area: Floats32, terrain: Terrain, window: tuple[slice, slice]) -> Floats32:
    """A copy with 0 where there is no observer, and on the sea, unless that is all there is."""
    left = np.fmax(area, 0)
    is_sea = terrain.elevation[window] == np.float32(terrain.dem.internal.options.water_level or 0)
    if left.any(where=~is_sea):
        left[is_sea] = 0
    return left


def _best_cells(left: Floats32, grid: Grid, count: int, apart: float) -> Iterator[tuple[int, int]]:
    """The cell that sees the most, then the best of those that are far enough from it, and so on.

    It overwrites the areas in `left`.
    """
    best_in_row = left.max(axis=1)
    for _ in range(count):
        row = int(best_in_row.argmax())
        if not best_in_row[row]:
            return
        col = int(left[row].argmax())
        yield row, col
        (rows, cols), is_near = disc(grid, row, col, apart)
        left[rows, cols][is_near] = 0
        best_in_row[rows] = left[rows].max(axis=1)
