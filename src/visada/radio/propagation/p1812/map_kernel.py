"""The loss to the cells of a map: the extremes of their thinned paths, and then a link's own formulas.

Each inner loop runs over the cells. The compiler takes several at once, so long as no formula loops, raises
or calls out.
"""

import math
from typing import Any

import numpy as np

from visada.arrays import Floats32
from visada.kernels import compile_too, lean_kernel, part
from visada.radio.propagation import (
    elementary_kernels,  # noqa: F401 (the formulas compile with these)
    free_space,
    normal,
    paths,
)
from visada.radio.propagation.p1812 import (
    blend,
    bullington,
    delta_bullington,
    ducting,
    knife_edge,
    smooth_surface,
    spherical_earth,
    troposcatter,
    zones,
)
from visada.radio.propagation.p1812.blend import Conditions
from visada.radio.propagation.p1812.geometry import Horizons, Obstruction, Span
from visada.radio.propagation.p1812.thinned_paths import thinned_paths
from visada.radio.propagation.p1812.thinning import (
    ALTITUDE,
    AREA,
    ELEVATION,
    LATITUDE,
    LENGTH,
    MOMENT,
    SPACING,
)
from visada.radio.propagation.p1812.zones import FAR_FROM_COAST, Zones
from visada.radio.propagation.wedge import Wedge, WedgeLosses

compile_too(blend, bullington, delta_bullington, ducting, free_space, knife_edge, normal, paths)
compile_too(smooth_surface, spherical_earth, troposcatter, zones)

# The rows of a surface's extremes: an `Obstruction`, and where the last three lie.
_HIGHEST, _FROM_SITE, _FROM_TARGET, _DEPTH, _FIRST, _LAST, _NEAREST = range(7)
# Points are taken two at a time. With one, each store is a masked one, ten times as slow on some processors.
_PAIR = 2


def wedge_losses(wedge: Wedge, conditions: Conditions, *, is_blended: bool) -> WedgeLosses:
    """The loss to each cell: by the whole Recommendation if it `is_blended`, or else by diffraction."""
    x, ground, top, cells, zoned = thinned_paths(wedge, conditions)
    site, curvature = (float(wedge.placed.elevation), float(wedge.placed.altitude)), conditions.curvature
    rise = wedge.target_altitude - np.float32(site[1])
    slope = rise / wedge.distance

    def extremes(surface: Floats32, curvature: float) -> Floats32:
        found = np.full((_NEAREST + 1, len(rise)), -np.inf, np.float32)
        found[_DEPTH] = np.inf
        _find_extremes(
            x, surface, wedge.distance, slope, np.float32(site[1]), np.float32(curvature / 2), found
        )
        return found

    def diffraction(terrain: Floats32, curvature: float) -> Floats32:
        found = np.empty_like(rise)
        _diffract(site, cells, zoned, flat, terrain, curvature, conditions, found)
        return found

    flat, bare = extremes(ground, 0.0), extremes(ground, curvature)
    median = bent = diffraction(bare if top is ground else extremes(top, curvature), curvature)
    if conditions.time_percent < 50:
        bent = diffraction(extremes(top, conditions.ducting_curvature), conditions.ducting_curvature)
    if is_blended:
        loss, roughness = np.empty_like(rise), np.zeros_like(rise)
        _find_roughness(site, cells, x, ground, bare, np.empty((2, len(rise)), np.float32), roughness)
        _blend(site, cells, zoned, bare, roughness, median, bent, conditions, loss)
    else:
        loss = median + free_space.free_space_loss(
            wedge.distance, rise, conditions.frequency, free_space.ROUNDED_DB
        )
    loss[np.isnan(cells[AREA] + top.sum(axis=0))] = np.nan
    return WedgeLosses(
        loss, lambda: paths.elevation_angle(rise, wedge.distance, curvature, np.maximum(bare[_FROM_SITE], 0))
    )


@lean_kernel
def _find_extremes(
    x: Floats32,
    surface: Floats32,
    length: Floats32,
    slope: Floats32,
    altitude: Any,
    bulge: Any,
    found: Floats32,
) -> None:
    """As `paths.intrusion`, in single precision."""
    for pair in range(0, len(x), _PAIR):
        for cell in range(len(length)):
            highest, depth = found[_HIGHEST, cell], found[_DEPTH, cell]
            from_site, from_target = found[_FROM_SITE, cell], found[_FROM_TARGET, cell]
            first, last, nearest = found[_FIRST, cell], found[_LAST, cell], found[_NEAREST, cell]
            for second in range(_PAIR):
                point = np.uintp(min(pair + second, len(x) - 1))
                near, far = x[point, cell], length[cell] - x[point, cell]
                height = surface[point, cell] - altitude + near * (far * bulge - slope[cell])
                up, back = height / near, height / far
                first, from_site = near if up > from_site else first, max(from_site, up)
                last, from_target = near if back > from_target else last, max(from_target, back)
                nearest, depth = near if up * back < depth else nearest, min(depth, up * back)
                highest = max(highest, height)
            found[_HIGHEST, cell], found[_DEPTH, cell] = highest, depth
            found[_FROM_SITE, cell], found[_FROM_TARGET, cell] = from_site, from_target
            found[_FIRST, cell], found[_LAST, cell], found[_NEAREST, cell] = first, last, nearest


@lean_kernel
def _find_roughness(
    site: tuple[float, float],
    cells: Floats32,
    x: Floats32,
    ground: Floats32,
    bare: Floats32,
    line: Floats32,
    roughness: Floats32,
) -> None:
    """Also moves the horizons of a clear path to its nearest point. `line` is room for start and slope."""
    for cell in range(len(roughness)):
        at_site, at_target = smooth_surface.ducting_ends(_span(site, cells, cell))
        line[0, cell], line[1, cell] = at_site, (at_target - at_site) / cells[LENGTH, cell]
    for row in range(_FIRST, _LAST + 1):
        for cell in range(len(roughness)):
            bare[row, cell] = _either(bare[_FROM_SITE, cell] > 0, bare[row, cell], bare[_NEAREST, cell])
    for pair in range(0, len(x), _PAIR):
        for cell in range(len(roughness)):
            highest = roughness[cell]
            for second in range(_PAIR):
                point = np.uintp(min(pair + second, len(x) - 1))
                here = x[point, cell]
                over = ground[point, cell] - line[0, cell] - here * line[1, cell]
                counts = (here >= bare[_FIRST, cell]) & (here <= bare[_LAST, cell]) & (over > highest)
                highest = over if counts else highest
            roughness[cell] = highest


@lean_kernel
def _diffract(
    site: tuple[float, float],
    cells: Floats32,
    zoned: Floats32 | None,
    flat: Floats32,
    terrain: Floats32,
    curvature: float,
    conditions: Conditions,
    losses: Floats32,
) -> None:
    frequency, vertical = conditions.frequency, conditions.vertical
    for cell in range(len(losses)):
        span = _span(site, cells, cell)
        heights, length = smooth_surface.effective_heights(span, _obstruction(flat, cell)), span.length
        smooth = _smooth_obstruction(length, np.float64(cells[SPACING, cell]), heights, curvature)
        sea = _zones(zoned, cell, length).sea_fraction
        parts = delta_bullington.DiffractionParts(
            bullington.bullington_loss(_obstruction(terrain, cell), length, frequency),
            bullington.bullington_loss(smooth, length, frequency),
            spherical_earth.spherical_earth_loss(length, heights, curvature, frequency, vertical, sea),
        )
        losses[cell] = delta_bullington.diffraction_loss(parts)


@lean_kernel
def _blend(
    site: tuple[float, float],
    cells: Floats32,
    zoned: Floats32 | None,
    bare: Floats32,
    roughness: Floats32,
    median: Floats32,
    bent: Floats32,
    conditions: Conditions,
    losses: Floats32,
) -> None:
    for cell in range(len(losses)):
        span, seen = _span(site, cells, cell), _obstruction(bare, cell)
        first, last = _wide(bare, _FIRST, cell), _wide(bare, _LAST, cell)
        horizons = Horizons(seen.from_site, seen.from_target, first, last, np.float64(roughness[cell]))
        diffraction = np.float64(median[cell]), np.float64(bent[cell])
        own_zones, latitude = _zones(zoned, cell, span.length), _wide(cells, LATITUDE, cell)
        losses[cell] = blend.blended_losses(span, horizons, own_zones, latitude, diffraction, conditions)[0]


@part
def _smooth_obstruction(
    length: float, spacing: float, heights: tuple[float, float], curvature: float
) -> Obstruction:
    """Of a sphere, from the profile's points nearest its two horizons and its reflection."""
    path = length, spacing, heights, curvature
    a = _slopes(math.sqrt(2 / curvature * heights[0]), *path)
    b = _slopes(length - math.sqrt(2 / curvature * heights[1]), *path)
    c = _slopes(spherical_earth.reflection_distance(length, heights, curvature), *path)
    depth = min(a[0] * a[1], b[0] * b[1], c[0] * c[1])
    return Obstruction(math.nan, max(a[0], b[0], c[0]), max(a[1], b[1], c[1]), depth)


@part
def _slopes(
    x: float, length: float, spacing: float, heights: tuple[float, float], curvature: float
) -> tuple[float, float]:
    x = min(max(np.rint(x * (1 / spacing)) * spacing, spacing), length - spacing)
    share = paths.above_ray(x, 0.0, length, heights[0], heights[1], curvature) / (x * (length - x))
    return share * (length - x), share * x


@part
def _either(condition: Any, chosen: Any, other: Any) -> Any:
    """With both read beforehand, so that there is no branch."""
    return chosen if condition else other


@part
def _wide(rows: Floats32, row: int, cell: int) -> Any:
    return np.float64(rows[row, cell])


@part
def _span(site: tuple[float, float], cells: Floats32, cell: int) -> Span:
    target = _wide(cells, ELEVATION, cell), _wide(cells, ALTITUDE, cell)
    sums = _wide(cells, AREA, cell), _wide(cells, MOMENT, cell)
    return Span(_wide(cells, LENGTH, cell), site[0], site[1], target[0], target[1], sums[0], sums[1])


@part
def _obstruction(found: Floats32, cell: int) -> Obstruction:
    slopes = _wide(found, _FROM_SITE, cell), _wide(found, _FROM_TARGET, cell)
    return Obstruction(_wide(found, _HIGHEST, cell), slopes[0], slopes[1], _wide(found, _DEPTH, cell))


@part
def _zones(zoned: Floats32 | None, cell: int, length: float) -> Zones:
    if zoned is None:
        return Zones(0.0, length, length, FAR_FROM_COAST, FAR_FROM_COAST)
    coasts = _wide(zoned, 3, cell), _wide(zoned, 4, cell)
    return Zones(_wide(zoned, 0, cell), _wide(zoned, 1, cell), _wide(zoned, 2, cell), coasts[0], coasts[1])
