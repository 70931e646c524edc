"""Thin each receiver's profile to the few points that can decide its loss, without rescanning it.

The models take sums over a profile, and extremes. Walking out along a radial, the sums run, and the extremes
of an obstructed path are corners of the upper convex hull of the ground so far. The point deepest in the
Fresnel zone of a clear path need not be one, and is found in a tree of the steepest slopes from the site.

Altitudes here are relative to the site's antenna, less the Earth's drop, so that rays are straight.
"""

from typing import Any

import numpy as np

from visada.arrays import Floats, Floats32, Ints
from visada.kernels import kernel, part
from visada.radio.propagation.hull import ONE, X, Y, add_to_hull, seen_from

#: For each surface: two points at the site's horizon (or, on a clear path, at the point deepest in the
#: Fresnel zone), two at the target's, and the highest between them. One more, the first of all, is where
#: the ground would stand highest over the ray without curvature.
POINTS_PER_SURFACE = 5
#: Surfaces are the bare ground, and then any with clutter on top or with another curvature.
BARE = 0
#: What is known of each cell: as in a `Span`, then its profile's step, and the latitude of its middle.
LENGTH, ELEVATION, ALTITUDE, AREA, MOMENT, SPACING, LATITUDE = range(7)
# A point this close to the deepest so far is not worth finding: 1 % of the diffraction parameter.
_CLOSE_ENOUGH = 0.98
# A path that clears its radial may yet be blocked beside it, most often at one of these.
_LAST_CORNERS = 8
# A third column of the hull: the elevation at each corner.
_GROUND = 2


@kernel
def thin_profiles(
    radials: Floats32,
    first_cells: Ints,
    intervals: Ints,
    cells: Floats32,
    curvatures: Floats,
    step: float,
    altitude: float,
    harmless: float,
    cluttered_stretch: int,
    distances: Floats32,
) -> None:
    """Fill `distances` with where to sample each cell's own path, and `cells` with its sums.

    Parameters
    ----------
    radials
        [ground and perhaps clutter, radial, sample], the samples being `step` apart from the site.
    first_cells
        Where each radial's cells start, in order of distance, and where the last radial's end.
    intervals
        How many steps each cell's own profile has.
    cells
        [`LENGTH` and the rows after it, cell].
    harmless
        The square of the diffraction parameter that costs nothing, times half the wavelength.
    cluttered_stretch
        How many steps before each cell are left out of the search for clutter.
    distances
        [point, cell]. The points that the surfaces leave over go to the last stretch before the cell.
    """
    samples, picked = radials.shape[2], 1 + POINTS_PER_SURFACE * len(curvatures)
    stretch, leaves = len(distances) - picked, 1
    while leaves < samples:
        leaves *= 2
    y, slopes, sums = np.empty(samples), np.empty(2 * leaves), np.zeros((samples, 2))
    hull, level_from = np.zeros((samples, 3)), np.empty(samples, np.uintp)

    for radial in range(radials.shape[1]):
        start, stop, ground = first_cells[radial], first_cells[radial + 1], radials[0, radial]
        if start == stop:
            continue
        _sum_moments(ground, start, stop, intervals, cells, step, stretch, sums)
        for surface in range(len(curvatures)):
            left_out = cluttered_stretch if surface > BARE and len(radials) > 1 else stretch
            used = max(intervals[stop - 1] - left_out, 1)
            for i in range(used):
                y[i] = ground[i] - altitude - (i * step) ** 2 * (curvatures[surface] / 2)
            if surface > BARE and len(radials) > 1:
                for i in range(used):
                    y[i] += radials[1, radial, i]
            top, added, deepest, has_tree = np.uintp(0), 0, 1, False
            for cell in range(np.uintp(start), np.uintp(stop)):
                last, length = intervals[cell] - left_out - 1, np.float64(cells[LENGTH, cell])
                steps, near, far, highest, over_ray = length * (1 / step), 1.0, 1.0, 1.0, 1.0
                if last >= 1 and not np.isnan(cells[AREA, cell]):
                    while added < last:
                        added += 1
                        top = add_to_hull(hull, top, float(added), y[np.uintp(added)])
                        hull[top, _GROUND] = ground[np.uintp(added)]
                        level = (top > ONE) & (hull[top, _GROUND] == hull[top - ONE, _GROUND])
                        level_from[top] = level_from[top - ONE] if level else top
                    rise = cells[ALTITUDE, cell] - altitude
                    end = rise - length**2 * (curvatures[surface] / 2)
                    corner = seen_from(hull, top, steps, end)
                    near, far, highest, lowest = hull[1, X], hull[corner, X], hull[1, X], ONE
                    if hull[1, Y] * steps <= end * near:
                        if not has_tree:
                            _plant(slopes, y, used)
                            has_tree = True
                        deepest = _deepest(slopes, last, steps, end / steps, harmless * step / steps, deepest)
                        near, lowest = float(deepest), np.uintp(max(int(np.int64(top)) - _LAST_CORNERS, 1))
                    elif surface == BARE:
                        slope = _fitted_slope(ground[0], cells[ELEVATION, cell], length, cells, cell) * step
                        highest = _highest_over(hull, level_from, ONE, corner, slope)
                    if surface == BARE:
                        over_ray = _highest_over(hull, level_from, lowest, top, rise / steps)
                _note(distances, cells, cell, surface, (near, far, highest, over_ray), steps, intervals[cell])
        for back in range(stretch):
            for cell in range(np.uintp(start), np.uintp(stop)):
                distances[picked + back, cell] = max(intervals[cell] - back - 1, 1) * cells[SPACING, cell]


@part
def _note(
    distances: Any,
    cells: Any,
    cell: int,
    surface: int,
    samples: tuple[float, float, float, float],
    steps: Any,
    intervals: int,
) -> None:
    """Store the points of a cell's own profile that stand for these samples of the radial.

    A crest falls between two of them, and either may be the higher.
    """
    (near, far, highest, over_ray), row = samples, POINTS_PER_SURFACE * surface
    scale, spacing, final = intervals / steps, cells[SPACING, cell], intervals - 1.0
    before_near, before_far = np.floor(near * scale), np.floor(far * scale)
    if surface == BARE:
        distances[0, cell] = min(np.rint(over_ray * scale), final) * spacing
    distances[row + 1, cell] = min(before_near, final) * spacing
    distances[row + 2, cell] = min(before_near + 1, final) * spacing
    distances[row + 3, cell] = min(before_far, final) * spacing
    distances[row + 4, cell] = min(before_far + 1, final) * spacing
    distances[row + 5, cell] = min(np.rint(highest * scale), final) * spacing


@part
def _sum_moments(
    ground: Any, start: int, stop: int, intervals: Any, cells: Any, step: float, stretch: int, sums: Floats
) -> None:
    """`smooth_surface.moments` for a radial's cells; NaN if ground is missing before the last stretch."""
    known, running = 0, (0.0, 0.0)
    for i in range(intervals[stop - 1]):
        running = _add_strip(running, i * step, ground[i], (i + 1) * step, ground[i + 1])
        sums[i + 1, 0], sums[i + 1, 1] = running
        known += not np.isnan(running[0])
    for cell in range(np.uintp(start), np.uintp(stop)):
        length = np.float64(cells[LENGTH, cell])
        last = np.uintp(max(min(int(np.ceil(length / step)) - 1, known), intervals[cell] - stretch - 1))
        cells[AREA, cell], cells[MOMENT, cell] = _add_strip(
            (sums[last, 0], sums[last, 1]), last * step, ground[last], length, cells[ELEVATION, cell]
        )


@part
def _add_strip(sums: tuple[float, float], x0: Any, z0: Any, x1: Any, z1: Any) -> tuple[float, float]:
    return sums[0] + (x1 - x0) * (z0 + z1), sums[1] + (x1 - x0) * (z1 * (2 * x1 + x0) + z0 * (x1 + 2 * x0))


@part
def _fitted_slope(elevation: Any, target_elevation: Any, length: float, cells: Any, cell: int) -> Any:
    """The slope of the line from which `ducting` measures roughness."""
    area, moment = cells[AREA, cell] / length, cells[MOMENT, cell] / length**2
    return (min(moment - area, target_elevation) - min(2 * area - moment, elevation)) / length


@part
def _highest_over(hull: Floats, level_from: Any, lowest: Any, corner: Any, slope: float) -> float:
    """The sample between two corners that stands highest over a line drawn without curvature.

    It is a corner of the curved hull. So is every sample of a sea, but only the ends of a level run can win.
    """
    best, greatest = 0.0, -np.inf
    while corner >= lowest:
        x, over = hull[corner, X], hull[corner, _GROUND] - slope * hull[corner, X]
        best, greatest = x if over > greatest else best, max(greatest, over)
        corner = min(corner - ONE, level_from[corner])
    return best


@part
def _plant(slopes: Any, y: Any, used: int) -> None:
    """Make `slopes` a binary tree of the steepest slope from the site. Only whole blocks are filled in."""
    first = len(slopes) // 2
    slopes[first] = -np.inf
    for i in range(1, used):
        slopes[first + i] = y[i] / i
    while first > 1:
        first, used = first // 2, used // 2
        for node in range(first, first + used):
            slopes[node] = max(slopes[2 * node], slopes[2 * node + 1])


@part
def _deepest(slopes: Any, last: int, steps: float, ray: float, limit: float, guess: int) -> int:
    """The sample up to `last` that is fewest Fresnel radii under the ray; `guess` if none is within `limit`.

    That distance goes as (ray - slope)² x / (steps - x), so a block's steepest slope and its start bound it.
    """
    leaves = len(slopes) // 2
    best = guess
    bound = min(limit, _CLOSE_ENOUGH * (ray - slopes[leaves + best]) ** 2 * best / (steps - best))
    end, level = last + 1, 0
    while end > 1:
        start = end - (1 << level)
        x = max(start, 1)
        distance = (ray - slopes[np.uintp((leaves + start) >> level)]) ** 2 * x
        if distance < bound * (steps - x):
            if level:
                level -= 1
                continue
            best, bound = start, _CLOSE_ENOUGH * distance / (steps - x)
        end = start
        level += 1 - ((end >> level) & 1)
    return best
