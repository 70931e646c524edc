"""The terrain and the clutter under a common map, only as fine as a picture needs it."""

from collections.abc import Collection

import numpy as np

from visada.arrays import Floats, Floats32
from visada.geodesy.site import Site
from visada.many.maps.common_grid import Window, common_grid_for
from visada.many.maps.run import MapRun
from visada.many.running.notes import collected
from visada.terrain.clutter.sheets import Area
from visada.terrain.clutter.surfaces import Heights, planned_surface
from visada.terrain.dem import Dem
from visada.terrain.grid import Grid
from visada.terrain.mosaic.mosaic import Mosaic
from visada.terrain.mosaic.surface import Surface
from visada.terrain.sampling.extent import Extent
from visada.terrain.sampling.window import read_extent
from visada.terrain.spans import cropped, moved, shape_of, window_round

_MOST_CELLS_ACROSS = 2500


def is_at_hand(dem: Dem) -> bool:
    """Whether it is in files or in memory. A picture is no reason to download the terrain between paths."""
    return bool(dem.files) or not all(isinstance(name, str) for name in dem.internal.names)


def relief_round(dem: Dem, places: Collection[tuple[float, float]]) -> tuple[Floats32, Grid]:
    """Elevations for a map of these latitudes and longitudes, with enough to spare for any shape of page."""
    common_grid = common_grid_for(dem, [Site(*place) for place in places])
    cells = np.array(common_grid.to_cell(*np.array(list(places)).T))
    cells = np.where(np.isfinite(cells), cells, 0)
    spare = 2 + np.ptp(cells, axis=1).max() * 0.6
    top, left = (cells.min(axis=1) - spare).astype(int).tolist()
    bottom, right = (cells.max(axis=1) + spare).astype(int).tolist()
    return relief_under(dem, common_grid.crop(slice(top, bottom), slice(left, right)))


def relief_under(dem: Dem, grid: Grid) -> tuple[Floats32, Grid]:
    """Elevations that span `grid`, on a grid of their own."""
    _, mosaic, surface = _fine_enough(dem, grid)
    rows, cols = _window_over(surface, grid)
    if min(shape_of(rows, cols)) < 2:  # sites may stand off the DEM
        return np.full((2, 2), np.nan, np.float32), surface.grid.crop(slice(0, 2), slice(0, 2))
    return read_extent(mosaic, Extent(surface, rows, cols, None))[0], surface.grid.crop(rows, cols)


def clutter_under(run: MapRun) -> tuple[Floats32, Grid]:
    """The same of a run's clutter. Only the map's own tiles are read, since sites may be far apart."""
    assert run.clutter is not None
    dem, _, surface = _fine_enough(run.dem, run.grid)
    surface = planned_surface(surface, dem, run.clutter, run.sites)
    whole = _window_over(surface, run.grid)
    heights = np.zeros(shape_of(*whole), np.float32)
    for tile in run.common_map.tile_grids():
        rows, cols = map(cropped, _window_over(surface, tile), whole)
        if min(shape_of(rows, cols)) > 0:
            area = Area(*_outline(surface.grid.crop(rows, cols)), True, dem.internal)
            sheets = tuple(sheet for source in run.clutter.sources for sheet in source.sheets(area, None))
            part = heights[moved(rows, -whole[0].start), moved(cols, -whole[1].start)]
            Heights(surface, sheets).read(rows, cols, part)
    return heights, surface.grid.crop(*whole)


def _fine_enough(dem: Dem, grid: Grid) -> tuple[Dem, Mosaic, Surface]:
    middle = grid.shape[0] / 2, grid.shape[1] / 2
    metres = np.array(grid.spacing(*middle))
    if max(grid.shape) > 2 * _MOST_CELLS_ACROSS:
        with collected():  # its warnings were given when it was first opened
            resolution = float((metres * grid.shape).max()) / _MOST_CELLS_ACROSS
            dem = Dem(
                dem.internal.names, dem.internal.options.but(resolution=resolution), dem.internal.progress
            )
    mosaic = dem.internal.mosaic(*_outline(grid), enclosed=True)
    return dem, mosaic, mosaic.surface_for(*grid.to_latlon([middle[0]], [middle[1]]))


def _outline(grid: Grid) -> tuple[Floats, Floats]:
    lat, lon = grid.to_latlon(*grid.edge(257))
    known = np.isfinite(lat + lon)
    return lat[known], lon[known]


def _window_over(surface: Surface, grid: Grid) -> Window:
    row, col = grid.cells_in(surface.grid, *grid.edge(257))
    turn, (height, width) = surface.grid.columns_per_turn, surface.grid.shape
    window = window_round(row, np.unwrap(col, period=turn) if turn and surface.wraps else col, 1)
    rows, cols = window or (slice(0, height), slice(0, width))
    return cropped(rows, slice(0, height)), cols if surface.wraps else cropped(cols, slice(0, width))
