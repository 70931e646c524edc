"""Find the peaks and the structures of a list in the view."""

import math
from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from visada.arrays import Bools, Floats
from visada.geodesy import inverse
from visada.geodesy.sector import Sector
from visada.geodesy.site import Site
from visada.terrain.grid import HIGHEST_GROUND
from visada.terrain.interpolation import bilinear
from visada.terrain.sampling.lines import lines_from
from visada.terrain.sampling.window import Terrain
from visada.visibility.panorama.rays import Eye, bundle_of
from visada.visibility.panorama.result import PanoramaTarget
from visada.visibility.sweep.ray_tables import RayTable

#: Metres. A nearer target is the mast on which the observer stands.
_AT_THE_SITE = 5.0
#: A structure is judged at this many heights.
_LEVELS = 1001
#: Metres by which a DEM may round a summit off. A higher altitude is of something else, and stands.
_ROUNDED_OFF = 100.0
#: Within this many cells of a summit, the lower ground before it is its own top.
_OWN_CELLS = 3


def find_target(eye: Eye, target: Site, sector: Sector, snap: float) -> PanoramaTarget:
    """Where a target appears, and how much of it."""
    terrain, site, extent = eye.viewpoint.terrain, eye.viewpoint.placed.site, eye.viewpoint.extent
    is_peak = not target.height
    found = _placed(site, target)
    if not _AT_THE_SITE < found.distance <= extent or not sector.contains(found.azimuth):
        return found
    if is_peak:
        summit = _summit(terrain, target, snap)
        if not (target.altitude or -math.inf) > terrain.sample(summit.lat, summit.lon) + _ROUNDED_OFF:
            moved = _placed(site, summit)
            if moved.distance < eye.cell:  # the summit on which the observer stands
                return found
            found = moved
    foot = float(terrain.sample(found.lat, found.lon))
    top = foot + found.height
    if target.altitude is not None and not target.altitude <= foot + _ROUNDED_OFF:
        top = target.altitude
    if math.isnan(top):
        return replace(found, visibility="unknown")
    found = replace(found, altitude=top if target.altitude is None else target.altitude)
    if not is_peak:
        return _judged(eye, found, np.linspace(foot, top, _LEVELS))
    # A wooded hill is seen by its trees.
    trees = bilinear(terrain.top, *terrain.grid.to_cell(found.lat, found.lon))
    return _judged(eye, found, np.fmax([top], trees))


def _placed(site: Site, target: Site) -> PanoramaTarget:
    distance, azimuth, _ = map(float, inverse(site.lat, site.lon, target.lat, target.lon))
    place = target.lat, target.lon, azimuth, distance
    return PanoramaTarget(target.name, *place, "outside", target.altitude, target.height or 0.0)


def _summit(terrain: Terrain, peak: Site, within: float) -> Site:
    """The nearest cell that no neighbour tops. The highest in reach may be the flank of a greater peak."""
    grid = terrain.grid
    row, col = map(float, grid.to_cell(peak.lat, peak.lon))
    if not within or not grid.contains(row, col):
        return peak
    down, across = map(float, grid.spacing(row, col))
    rows, cols = (
        np.arange(round(middle) - math.ceil(within / size) - 1, round(middle) + math.ceil(within / size) + 2)
        for middle, size in ((row, down), (col, across))
    )
    cells = terrain.elevation[np.ix_(rows.clip(0, grid.shape[0] - 1), cols.clip(0, grid.shape[1] - 1))]
    rows, cols, inner = rows[1:-1], cols[1:-1], cells[1:-1, 1:-1]
    away = np.hypot((rows[:, None] - row) * down, (cols - col) * across)
    is_near = (away <= within) & grid.contains(rows[:, None], cols) & ~np.isnan(inner)
    if not is_near.any():
        return peak
    around = sliding_window_view(cells, (3, 3))
    is_top = is_near & (inner >= np.fmax.reduce(around, axis=(2, 3)))
    # On a fine DEM every boulder is a top, so each metre of height is worth going some way for.
    merit = np.where(is_top, inner - away / 4, -np.inf)
    if not is_top.any():  # a shoulder, which the DEM has smoothed into its ridge
        merit = np.where(is_near, inner - around.mean(axis=(2, 3)) - away / 10, -np.inf)
    best = np.unravel_index(np.nan_to_num(merit, nan=-1e9).argmax(), merit.shape)
    lat, lon = grid.to_latlon(rows[best[0]], cols[best[1]])
    return replace(peak, lat=float(lat), lon=float(lon))


def _judged(eye: Eye, target: PanoramaTarget, altitudes: Floats) -> PanoramaTarget:
    """Send every ray that would arrive at one of the `altitudes`, and see which the ground stops."""
    viewpoint, azimuth, far = eye.viewpoint, np.array([target.azimuth]), target.distance
    site, fan = viewpoint.placed.site, eye.fans.toward(target.azimuth)
    launches, levels = _rays_to(fan, far, eye.slope_to(target.azimuth, far, altitudes + 0.01))
    if not launches.size:
        return replace(target, visibility="hidden")
    line = lines_from(viewpoint.terrain.grid, site.lat, site.lon, azimuth, far)
    distance, ground = (each[:-1] for each in eye.sections(line).of(0))
    is_own = (
        (distance > far - min(_OWN_CELLS * eye.cell, far / 4))
        & (ground <= altitudes[0])
        & (not target.height)
    )
    distance, ground, bundle = distance[~is_own], ground[~is_own], bundle_of(fan, launches)

    def clear(surface: Floats) -> Bools:
        return np.isnan(eye.hits(azimuth, distance, surface, bundle))

    is_clear = clear(ground)
    if not is_clear.any():
        return replace(target, visibility="hidden")
    angles, seen = np.degrees(np.arctan(launches)), np.unique(levels[is_clear])
    joined = is_clear[1:] & is_clear[:-1] & (abs(np.diff(levels)) <= 1)
    firsts, lasts = is_clear & ~np.append(False, joined), is_clear & ~np.append(joined, False)
    is_sure = (
        not np.isnan(ground).any() or (clear(np.nan_to_num(ground, nan=HIGHEST_GROUND)) == is_clear).all()
    )
    is_full = len(seen) == len(altitudes)
    return replace(
        target,
        visibility="unknown" if not is_sure else "full" if is_full else "partial",
        visible_height=target.height * (1 if is_full else (len(seen) - 0.5) / (_LEVELS - 1)),
        angle=float(angles[is_clear & (levels == seen[-1])].min()),
        spans=tuple(zip(angles[firsts].tolist(), angles[lasts].tolist(), strict=True)),
    )


def _rays_to(fan: RayTable, distance: float, slopes: Floats) -> tuple[Floats, np.ndarray]:
    """The ascending launch slopes of all rays to points at a distance, and the point that each arrives at."""
    place = distance * fan.steps_per_m
    step = min(int(place), len(fan.least) - 1)
    arrival = fan.slopes[step] + (place - step) * (fan.slopes[step + 1] - fan.slopes[step])
    passes = np.diff(arrival[:, None] > slopes, axis=0)
    passes[fan.unbroken[1:-1:2].astype(int)] = False  # the two sides of a tear have no rays between them
    ray, point = np.nonzero(passes)
    share = (slopes[point] - arrival[ray]) / (arrival[ray + 1] - arrival[ray])
    launches = fan.slopes[0, ray] * (1 - share) + fan.slopes[0, ray + 1] * share
    order = np.argsort(launches, kind="stable")
    return launches[order], point[order]
