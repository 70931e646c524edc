"""Put a site on the ground, and notice when it is probably not where it was meant to be."""

import math
import warnings
from dataclasses import dataclass, replace

import numpy as np

from visada.arrays import Floats
from visada.errors import InputError, SiteWarning
from visada.geodesy import direct, inverse
from visada.geodesy.sector import Sector
from visada.geodesy.site import LineSite, Site, as_site
from visada.terrain.clutter.clearing import gap_round
from visada.terrain.clutter.model import Clutter
from visada.terrain.dem import Dem
from visada.terrain.interpolation import bilinear
from visada.terrain.mosaic.missing_tiles import absent_degree
from visada.terrain.mosaic.mosaic import Mosaic
from visada.terrain.sampling.profile import Profile
from visada.terrain.sampling.window import Terrain, read_around
from visada.terrain.spans import moved, row_bands, shape_of
from visada.units import format_length
from visada.workers import Progress

# An altitude copied from a summary is rounded, and may fall this far short of the ground.
_ROUNDING = 0.051
_NEIGHBOURING_CELLS = 2
#: A summit was just missed if it is this near, and nothing is higher within four times as far.
_SUMMIT_CELLS = 3
_RINGS = np.r_[0.25 : _SUMMIT_CELLS + 1 : 0.25, _SUMMIT_CELLS + 1 : 4 * _SUMMIT_CELLS + 1]
_NEAR_SHORE, _FARTHEST_OFFSHORE = 50_000.0, 500_000.0


@dataclass(frozen=True)
class Placement:
    """A site with its height resolved, the ground there (NaN if unknown) and the altitude of its eye."""

    site: Site
    elevation: float
    altitude: float


def place(dem: Dem, site: Site, *, default_height: float, role: str = "site") -> Placement:
    """Stand a site on the DEM. One with an altitude may be off the DEM, or over a void."""
    site = as_site(role, site)
    lat, lon = np.array([site.lat]), np.array([site.lon])
    mosaic = dem.internal.mosaic(lat, lon, enclosed=False)
    surface = mosaic.surface_for(lat, lon)
    row, col = surface.grid.to_cell(lat, lon)
    elevation = float(mosaic.cache.sample(surface, row, col)[0][0])
    dem.internal.doubts.warn()
    flag = "--target-altitude" if "target" in role else "--altitude"
    if site.altitude is not None:
        if site.altitude < elevation - _ROUNDING:
            raise InputError(
                f"{_called(role, site)} is under the ground: its altitude is {site.altitude:g} m and the "
                f"ground is at {elevation:.1f} m; give a higher {flag}, "
                f"or a {flag.replace('altitude', 'height')}"
            )
        return Placement(site, elevation, elevation if site.altitude < elevation else site.altitude)
    is_off = elevation == surface.beyond and not surface.grid.contains(row, col)[0]
    if math.isnan(elevation) or (is_off and not _is_offshore(mosaic, site)):
        raise _no_ground(mosaic, site, role, flag)
    if site.height is None:
        site = replace(site, height=default_height)
    return Placement(site, elevation, elevation + (site.height or 0.0))


def read_and_stand(
    dem: Dem,
    placed: Placement,
    radius: float | None,
    bytes_per_cell: float,
    progress: Progress | None,
    clutter: Clutter | None = None,
    sector: Sector | None = None,
) -> tuple[Terrain, Placement]:
    """Read the window round a site that has been placed, and carry it over: where every map starts.

    Where tiles differ in resolution, a job runs on the finest in its range, and the ground under a site on
    a coarser tile is then resampled. Elsewhere the placement stays as it is.
    """
    terrain = read_around(
        dem,
        placed.site,
        radius,
        bytes_per_cell=bytes_per_cell,
        progress=progress,
        clutter=clutter,
        sector=sector,
    )
    placed = _on_ground(placed, float(terrain.sample(placed.site.lat, placed.site.lon)))
    _warn_if_hemmed_in(terrain, placed)
    return terrain, placed


def clear_round(terrain: Terrain, placed: Placement) -> None:
    """Cut the clearing, or the site's own spot, out of a window's clutter. One inside it is warned of."""
    heights, site = terrain.clutter, placed.site
    if heights is None or terrain.source is None:
        return
    height, clearing = placed.altitude - placed.elevation, terrain.source.clearing or 0.0
    gap, over = gap_round(terrain.grid, site, height, clearing, lambda row, col: heights[row, col])
    warn_if_inside(terrain, placed, over)
    rows, cols = gap.window()
    for band in row_bands(shape_of(rows, cols), 250_000) if all(shape_of(rows, cols)) else ():
        part = moved(band, rows.start), cols
        row, col = np.ogrid[part]
        gap.cut(row, col, heights[part])


def warn_if_inside(terrain: Terrain, placed: Placement, over: float) -> None:
    """Warn of a site that is lower than the clutter at it, which is `over` metres tall."""
    site, height, grid = placed.site, placed.altitude - placed.elevation, terrain.grid
    if terrain.clutter is not None and over > height:
        distance = max(grid.spacing(*grid.to_cell(site.lat, site.lon))) * np.arange(1, 400)
        around = direct(site.lat, site.lon, np.arange(0, 360, 10)[:, None], distance)
        is_free = bilinear(terrain.clutter, *grid.to_cell(around.lat, around.lon)) <= height
        warn_of_inside(site, height, over, distance[is_free.any(axis=0)])


def warn_of_inside(site: Site, height: float, over: float, free_at: Floats) -> None:
    """Warn of a site under clutter `over` metres tall, which is lower than it at distances `free_at`."""
    clearing = (
        f"--clearing {math.ceil(free_at.min())}m to reach open ground" if free_at.size else "a --clearing"
    )
    warnings.warn(
        f"{_called('site', site)} is inside clutter: it is {format_length(height)} above the ground, under "
        f"trees or buildings of {format_length(over)}; give --height {math.floor(over) + 1}m, or {clearing}",
        SiteWarning,
        stacklevel=4,
    )


def stand_on_ends(profile: Profile, start: Placement, end: Placement) -> tuple[Placement, Placement]:
    """Carry the placements of a path's ends over to its profile, as `read_and_stand` does to a window."""
    return _on_ground(start, float(profile.elevation[0])), _on_ground(end, float(profile.elevation[-1]))


def _on_ground(placement: Placement, elevation: float) -> Placement:
    site = placement.site
    if not abs(elevation - placement.elevation) > 1e-3:
        return placement
    altitude = max(placement.altitude, elevation) if site.height is None else elevation + site.height
    return Placement(site, elevation, altitude)


def _called(role: str, site: Site) -> str:
    return f"the {role} {site.name!r} at {site.position}" if site.name else f"the {role} {site.position}"


def _is_offshore(mosaic: Mosaic, site: Site) -> bool:
    """Whether a site off the DEM is near enough to be at sea: nearer still, if a slip in typing would fit."""
    slips = [(site.lat, -site.lon), (-site.lat, site.lon)] + [(site.lon, site.lat)] * (abs(site.lon) <= 90)
    away = float(inverse(site.lat, site.lon, *mosaic.rim).distance.min())
    return away <= (_NEAR_SHORE if mosaic.covers(*np.transpose(slips)).any() else _FARTHEST_OFFSHORE)


def _no_ground(mosaic: Mosaic, site: Site, role: str, flag: str) -> InputError:
    called = _called(role, site)
    if mosaic.covers(site.lat, site.lon):
        fill = "" if mosaic.voids == "fill" else "--voids fill, "
        return InputError(f"{called} is on a void in the DEM: move it, or give {fill}--voids sea or {flag}")
    lacking = absent_degree(mosaic, site.lat, site.lon)
    where = f"{called} is outside the DEM, which spans {_bounds(*mosaic.rim)}"
    where += f" and lacks the tile {lacking}" if lacking else ""
    if abs(site.lon) <= 90 and mosaic.covers(site.lon, site.lat):
        return InputError(
            f"{where}: swapping latitude and longitude would fit ({site.lon:.9g},{site.lat:.9g})"
        )
    for lat, lon in ((site.lat, -site.lon), (-site.lat, site.lon), (-site.lat, -site.lon)):
        if mosaic.covers(lat, lon):
            return InputError(f"{where}: {lat:.9g},{lon:.9g} would fit (south and west are negative)")
    return InputError(f"{where}: move it, or give {flag} to stand off the DEM")


def _bounds(lat: Floats, lon: Floats) -> str:
    eastward = np.sort(lon)
    gaps = np.diff(eastward, append=eastward[0] + 360)
    east, west = eastward[gaps.argmax()], eastward[(gaps.argmax() + 1) % len(gaps)]
    if gaps.max() < 12:  # no wider than the spacing of the points on a DEM that goes right round
        west, east = -180, 180
    return f"latitude {lat.min():.4f} to {lat.max():.4f} and longitude {west:.4f} to {east:.4f}"


def _warn_if_hemmed_in(terrain: Terrain, placement: Placement) -> None:
    """Warn if the neighbouring cells rise above the eye all round, or to a summit just missed.

    People live on hillsides and in valleys, which are open to some side and go on rising.
    """
    if isinstance(placement.site, LineSite):
        return
    site = placement.site
    row, col = terrain.grid.to_cell(site.lat, site.lon)
    if not terrain.grid.contains(row, col):
        return
    spacing = terrain.grid.spacing(row, col)
    cell = float(max(spacing))
    # Most masts are higher than all that is near them, which is quick to see.
    reach = int(np.fmin(2 * _NEIGHBOURING_CELLS * cell / max(float(min(spacing)), 1e-9), 1e6)) + 1
    around_it = tuple(slice(max(int(at) - reach, 0), int(at) + reach + 1) for at in (row, col))
    if np.fmax.reduce(terrain.elevation[around_it], axis=None, initial=terrain.beyond) <= placement.altitude:
        return
    around = direct(site.lat, site.lon, np.arange(0, 360, 10)[:, None], cell * _RINGS)
    above = np.nan_to_num(terrain.sample(around.lat, around.lon) - placement.altitude, nan=-np.inf)
    near = above[:, _RINGS <= _NEIGHBOURING_CELLS].max(axis=1)
    share = float(np.mean(near > 0))
    misses_summit = _RINGS[above.max(axis=0).argmax()] <= _SUMMIT_CELLS
    if share == 1 or (misses_summit and share >= 0.1):
        within, rise = format_length(_NEIGHBOURING_CELLS * cell), format_length(near.max())
        warnings.warn(
            f"{_called('site', site)} is hemmed in: ground within {within} rises up to {rise} above it and "
            f"blocks {100 * share:.0f} % of the compass; if it is meant to be on top, "
            f"give --snap {math.ceil(_SUMMIT_CELLS * cell / 10) * 10}m or a greater height",
            SiteWarning,
            stacklevel=3,
        )
