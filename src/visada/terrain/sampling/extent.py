"""The window of a DEM that a range covers, and whether it fits in memory."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np

from visada import checks
from visada.arrays import Floats
from visada.errors import InputError, TerrainWarning, TooLargeError
from visada.geodesy import direct, inverse
from visada.geodesy.sector import Sector
from visada.geodesy.site import Site
from visada.memory import available_memory, format_bytes
from visada.terrain.clutter.surfaces import Dressing
from visada.terrain.grid import Grid
from visada.terrain.mosaic.mosaic import Mosaic
from visada.terrain.mosaic.surface import Surface
from visada.terrain.projection import MAX_PROJECTED_REACH
from visada.terrain.spans import cropped, shape_of, window_round
from visada.units import format_length

#: Cells kept round the range, for interpolation.
MARGIN = 2

_AZIMUTHS = np.linspace(0, 360, 361)
# Too little to be worth asking the system about.
_TRIFLING_BYTES = 50e6


def outline(site: Site, radius: float) -> tuple[Floats, Floats]:
    """Latitudes and longitudes of a closed polygon that just encloses the range."""
    lat, lon = _outline(site.lat, site.lon, radius)
    return lat.copy(), lon.copy()


@lru_cache(maxsize=64)
def _outline(lat: float, lon: float, radius: float) -> tuple[Floats, Floats]:
    """Reading one window asks for it several times."""
    ends = direct(lat, lon, _AZIMUTHS, radius / math.cos(math.radians(0.5)))
    return ends.lat, ends.lon


def sector_outlines(site: Site, radius: float, sector: Sector) -> list[tuple[Floats, Floats]]:
    """Closed polygons round the two halves of a sector, which unlike a wide one are convex."""
    edges = sector.start + sector.width * np.array([0, 0.5, 1])
    out = np.linspace(0, radius, 64)
    distance = np.concatenate([out, np.full(180, radius), out[::-1]])
    azimuths = (np.pad(np.linspace(*half, 180), len(out), "edge") for half in pairwise(edges))
    return [direct(site.lat, site.lon, azimuth, distance)[:2] for azimuth in azimuths]


@dataclass(frozen=True)
class Extent:
    """A range's window on a surface. `ring` is its outline in rows and columns, if that is simple."""

    surface: Surface
    rows: slice
    cols: slice
    ring: tuple[Floats, Floats] | None

    @property
    def shape(self) -> tuple[int, int]:
        return shape_of(self.rows, self.cols)

    @property
    def grid(self) -> Grid:
        return self.surface.grid.crop(self.rows, self.cols)

    @cached_property
    def spans(self) -> tuple[Floats, Floats]:
        """For each row of the window, the first and last of its columns that are in range."""
        height, width = self.shape
        if self.ring is None:
            return np.zeros(height), np.full(height, width - 1.0)
        row, col = self.ring[0][:-1] - self.rows.start, self.ring[1][:-1] - self.cols.start
        row, col = np.roll(row, -row.argmin()), np.roll(col, -row.argmin())
        turn = row.argmax()
        sides = np.arange(turn + 1), np.append(0, np.arange(len(row) - 1, turn - 1, -1))
        ends = [np.interp(np.arange(height), row[side], col[side], np.nan, np.nan) for side in sides]
        first, last = np.ceil(np.minimum(*ends)), np.floor(np.maximum(*ends))
        first, last = np.maximum(first, 0), np.minimum(last, width - 1)
        return np.nan_to_num(first, nan=width), np.nan_to_num(last, nan=-1)


def extent_of(mosaic: Mosaic, site: Site, radius: float, dressing: Dressing | None = None) -> Extent:
    """The cells within `radius` of a site and a margin more, cropped to the DEM."""
    lat, lon = outline(site, radius)
    surface = mosaic.surface_for(np.append(site.lat, lat), np.append(site.lon, lon))
    surface = dressing.ground(surface) if dressing else surface
    grid = surface.grid
    row, col = grid.to_cell(lat, lon)
    rows, cols = (slice(0, size) for size in grid.shape)
    turn = grid.columns_per_turn
    if not np.isfinite(row + col).all() or (not turn and radius > MAX_PROJECTED_REACH):
        # The DEM's CRS cannot express the range, which gets all of the DEM unless it surely misses it.
        between_rim_points = max(max(group.grid.shape) * group.cell_size for group in mosaic.groups)
        may_reach = inverse(site.lat, site.lon, *mosaic.rim).distance.min() < radius + between_rim_points
        return Extent(surface, rows if may_reach else slice(0, 0), cols, None)
    site_col = float(grid.to_cell(site.lat, site.lon)[1])
    poles = []
    if turn:
        col = col - turn * np.rint((col - site_col) / turn)
        poles = [pole for pole in (90, -90) if inverse(site.lat, 0, pole, 0).distance < radius * 1.0001]
        for pole in poles:
            pole_row = np.clip(np.nan_to_num(grid.to_cell(pole, site.lon)[0]), 0, grid.shape[0])
            row, col = np.append(row, [pole_row] * 2), np.append(col, site_col + np.array([-0.5, 0.5]) * turn)
    down, across = window_round(row, col, MARGIN) or (rows, cols)
    if turn and not surface.wraps and (across.start + turn < cols.stop or across.stop - turn > 0):
        return Extent(surface, cropped(down, rows), cols, None)  # the range comes round to the DEM's far side
    across = across if surface.wraps else cropped(across, cols)
    return Extent(surface, cropped(down, rows), across, None if poles else (row, col))


def cell_size(extent: Extent, site: Site) -> tuple[float, float]:
    """The metres between rows and between columns, at the cell of the grid nearest the site."""
    grid = extent.surface.grid
    row, col = np.clip(np.nan_to_num(grid.to_cell(site.lat, site.lon)), 0, np.subtract(grid.shape, 1))
    down, across = grid.spacing(row, col)
    return float(down), float(across)


def _check_radius(extent: Extent, site: Site, radius: float) -> None:
    """Refuse a range that holds next to no cells."""
    if 0 in extent.shape:
        raise InputError(
            f"no part of the DEM lies within {format_length(radius)} of {site.position}: "
            "check the position, or give a larger radius"
        )
    cell = max(cell_size(extent, site))
    if radius < 2 * cell * 0.999:
        finer = extent.surface.coarsening > 1 and radius >= 2 * cell / extent.surface.coarsening
        fix = (
            "give a finer --resolution"
            if finer
            else f"a bare number is metres, so for kilometres write {radius:.4g}km"
        )
        raise InputError(
            f"the radius, {format_length(radius)}, is under two cells of {format_length(cell)}: {fix}"
        )


@dataclass(frozen=True)
class MemoryPlan:
    """Sizes the range round a site, by what a job needs for each cell and any limit that the user set."""

    mosaic: Mosaic
    site: Site
    bytes_per_cell: float
    max_memory: float | None
    dressing: Dressing | None = None

    def extent(self, radius: float) -> Extent:
        """A range's window. One past the limit is refused, naming a radius and a resolution that fit."""
        extent = extent_of(self.mosaic, self.site, radius, self.dressing)
        _check_radius(extent, self.site, radius)
        need = math.prod(extent.shape) * self.bytes_per_cell
        if need <= (limit := self._limit(need, 1)):
            return extent
        # The suggestions leave room, since the available memory will differ by the time they are tried.
        smaller = self._largest_radius(radius, 0.9 * limit)
        coarser = self._finest_resolution(extent, 0.9 * limit)
        rows, cols = extent.shape
        limited_by = "--max-memory" if self.max_memory else "the available memory"
        # From off the DEM, a range small enough to fit may not reach it.
        shorter = f"--radius {_typed(smaller)} or " if self._need(smaller) else ""
        raise TooLargeError(
            f"a radius of {format_length(radius)} covers {rows} × {cols} cells and needs "
            f"{format_bytes(need)}, but {limited_by} is {format_bytes(limit)}: "
            f"give {shorter}--resolution {_typed(coarser)}"
        )

    def farthest(self) -> float:
        """As far as the DEM goes."""
        farthest = inverse(self.site.lat, self.site.lon, *self.mosaic.rim).distance.max()
        return min(float(farthest), checks.MAX_DISTANCE)

    def fitting(self, radius: float) -> float:
        """A radius that nobody asked for, or as much of it as fits."""
        need = self._need(radius)
        # Nobody asked for this size, so it must not crowd out the exports and the machine's other work.
        if need <= (limit := self._limit(need, 0.5)):
            return radius
        fitting = self._largest_radius(radius, limit)
        warnings.warn(
            f"the DEM reaches {format_length(radius)} from the site, but only {format_length(fitting)} "
            f"fits in {format_bytes(limit)}: for more, give --radius with a coarser --resolution",
            TerrainWarning,
            stacklevel=4,
        )
        return fitting

    def _need(self, radius: float) -> float:
        return math.prod(extent_of(self.mosaic, self.site, radius, self.dressing).shape) * self.bytes_per_cell

    def _limit(self, need: float, share_of_free: float) -> float:
        return self.max_memory or (math.inf if need < _TRIFLING_BYTES else share_of_free * available_memory())

    def _largest_radius(self, too_large: float, limit: float) -> float:
        low, high = 0.01, too_large
        while high > 1.01 * low:
            trial = math.sqrt(low * high)
            low, high = (trial, high) if self._need(trial) <= limit else (low, trial)
        return _two_digits(low, math.floor)

    def _finest_resolution(self, extent: Extent, limit: float) -> float:
        sizes = cell_size(extent, self.site)
        resolution = min(sizes)
        for _ in range(1000):
            resolution = _two_digits(resolution * 1.02, math.ceil)
            sides = (
                count / max(1, resolution / size) + 2 * MARGIN
                for count, size in zip(extent.shape, sizes, strict=True)
            )
            if math.prod(sides) * self.bytes_per_cell <= limit:
                break
        return resolution


def _two_digits(value: float, rounding: Callable[[float], int]) -> float:
    unit = 10.0 ** (math.floor(math.log10(value)) - 1)
    return rounding(value / unit) * unit


def _typed(metres: float) -> str:
    return format_length(metres).replace(" ", "")
