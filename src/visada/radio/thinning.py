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

#: For each surface: the site's horizon, the target's, and the point that matters most between them.
POINTS_PER_SURFACE = 3
#: Surfaces are the bare ground without curvature, the same with it, and then any with clutter on top.
FLAT, BARE = 0, 1
# A point this close to the deepest so far is not worth finding: 1 % of the diffraction parameter.
_CLOSE_ENOUGH = 0.98


@kernel
def thin_profiles(
    radials: Floats32,
    first_cells: Ints,
    intervals: Ints,
    targets: Floats32,
    curvatures: Floats,
    step: float,
    altitude: float,
    harmless: float,
    points: Floats32,
    moments: Floats32,
) -> None:
    """Fill `moments`, and the rows of `points` before those of each cell's own last stretch.

    Parameters
    ----------
    radials
        [ground and perhaps clutter, radial, sample], the samples being `step` apart from the site.
    first_cells
        Where each radial's cells start, in order of distance, and where the last radial's end.
    intervals
        How many steps each cell's own profile has.
    targets
        [distance, elevation and antenna's altitude; cell].
    harmless
        The square of the diffraction parameter that costs nothing, times half the wavelength.
    points
        [distance, ground and perhaps clutter; point; cell]. The last stretch runs towards the cell.
    """
    samples, own = radials.shape[2], POINTS_PER_SURFACE * len(curvatures)
    stretch = points.shape[1] - own
    leaves = 1
    while leaves < samples:
        leaves *= 2
    y, slopes = np.empty(samples), np.empty(2 * leaves)
    hull, level_from = np.empty(samples, np.int64), np.empty(samples, np.int64)

    for radial in range(radials.shape[1]):
        start, stop, ground = first_cells[radial], first_cells[radial + 1], radials[0, radial]
        if start == stop:
            continue
        _sum_moments(ground, start, stop, intervals, targets, step, own, points, moments)
        used = max(intervals[stop - 1] - stretch, 1)
        for surface in range(len(curvatures)):
            for i in range(used):
                y[i] = ground[i] - altitude - (i * step) ** 2 * (curvatures[surface] / 2)
            if surface > BARE and len(radials) > 1:
                for i in range(used):
                    y[i] += radials[1, radial, i]
            y[0], hull[0], top, added, deepest, has_tree = 0.0, 0, 0, 0, 1, False
            for cell in range(start, stop):
                last, length = intervals[cell] - stretch - 1, float(targets[0, cell])
                near = far = middle = 0
                if last >= 1 and moments[0, cell] == moments[0, cell]:
                    while added < last:
                        added += 1
                        top = _add_to_hull(hull, top, y, added)
                        flat = top > 1 and ground[added] == ground[hull[top - 1]]
                        level_from[top] = level_from[top - 1] if flat else top
                    steps = length / step
                    end = targets[2, cell] - altitude - length**2 * (curvatures[surface] / 2)
                    near = far = middle = hull[1]
                    if y[near] * steps > end * near:
                        corner = _seen_from(hull, top, y, steps, end)
                        far = hull[corner]
                        if surface == FLAT:
                            middle = hull[_highest_over(hull, top, y, end / steps)]
                        elif surface == BARE:
                            slope = _fitted_slope(ground[0], targets[1, cell], length, moments, cell) * step
                            middle = _roughest(hull, level_from, corner, ground, slope)
                    elif surface != FLAT:
                        if not has_tree:
                            _plant(slopes, y, used)
                            has_tree = True
                        limit = harmless * step / steps
                        middle = deepest = _deepest(slopes, last, steps, end / steps, limit, deepest)
                row = POINTS_PER_SURFACE * surface
                _keep(points, row, cell, radials, radial, near, step, own)
                _keep(points, row + 1, cell, radials, radial, far, step, own)
                _keep(points, row + 2, cell, radials, radial, middle, step, own)


@part
def _keep(points: Any, row: int, cell: int, radials: Any, radial: int, i: int, step: float, own: int) -> None:
    """Store sample `i`. A path that is all last stretch has none, and repeats a point of that."""
    points[0, row, cell] = i * step if i else points[0, own, cell]
    for layer in range(len(radials)):
        points[layer + 1, row, cell] = radials[layer, radial, i] if i else points[layer + 1, own, cell]


@part
def _sum_moments(
    ground: Any,
    start: int,
    stop: int,
    intervals: Any,
    targets: Any,
    step: float,
    own: int,
    points: Any,
    moments: Any,
) -> None:
    """`smooth_surface.moments` for each cell of a radial. Missing ground on the way makes them NaN."""
    rows, added, area, moment = points.shape[1], 0, 0.0, 0.0
    for cell in range(start, stop):
        while added < intervals[cell] - (rows - own) - 1:
            added += 1
            area, moment = _add_strip(
                area, moment, (added - 1) * step, ground[added - 1], added * step, ground[added]
            )
        sums, x, z = (area, moment), added * step, ground[added]
        for row in range(own, rows):
            sums = _add_strip(sums[0], sums[1], x, z, np.float64(points[0, row, cell]), points[1, row, cell])
            x, z = np.float64(points[0, row, cell]), points[1, row, cell]
        sums = _add_strip(sums[0], sums[1], x, z, np.float64(targets[0, cell]), targets[1, cell])
        moments[0, cell], moments[1, cell] = sums


@part
def _add_strip(area: float, moment: float, x0: Any, z0: Any, x1: Any, z1: Any) -> tuple[float, float]:
    return area + (x1 - x0) * (z0 + z1), moment + (x1 - x0) * (z1 * (2 * x1 + x0) + z0 * (x1 + 2 * x0))


@part
def _add_to_hull(hull: Any, top: int, y: Any, i: int) -> int:
    """Put sample `i` on the hull, whose first corner is the site's antenna. Returns its place."""
    while top > 0:
        before, corner = hull[top - 1], hull[top]
        if (y[corner] - y[before]) * (i - before) > (y[i] - y[before]) * (corner - before):
            break
        top -= 1
    hull[top + 1] = i
    return top + 1


@part
def _seen_from(hull: Any, top: int, y: Any, x: float, altitude: float) -> int:
    """The corner that is the horizon of a point beyond the hull's end."""
    low, high = 1, top
    while low < high:
        half = (low + high) >> 1
        i, j = hull[half], hull[half + 1]
        if (y[j] - altitude) * (x - i) >= (y[i] - altitude) * (x - j):
            low = half + 1
        else:
            high = half
    return low


@part
def _highest_over(hull: Any, top: int, y: Any, slope: float) -> int:
    """The corner that stands highest over a line of this slope."""
    low, high = 1, top
    while low < high:
        half = (low + high) >> 1
        i, j = hull[half], hull[half + 1]
        if y[j] - y[i] > slope * (j - i):
            low = half + 1
        else:
            high = half
    return low


@part
def _fitted_slope(elevation: Any, target_elevation: Any, length: float, moments: Any, cell: int) -> Any:
    """The slope of the line from which `ducting` measures roughness."""
    area, moment = moments[0, cell] / length, moments[1, cell] / length**2
    return (min(moment - area, target_elevation) - min(2 * area - moment, elevation)) / length


@part
def _roughest(hull: Any, level_from: Any, corner: int, ground: Any, slope: float) -> Any:
    """The sample between the horizons that stands highest over a line drawn without curvature.

    It is a corner of the curved hull. So is every sample of a sea, but only the ends of a level run can win.
    """
    best, greatest = 0, -np.inf
    while corner >= 1:
        i = hull[corner]
        if ground[i] - slope * i > greatest:
            best, greatest = i, ground[i] - slope * i
        corner = min(corner - 1, level_from[corner])
    return best


@part
def _plant(slopes: Any, y: Any, used: int) -> None:
    """Make `slopes` a binary tree of the steepest slope from the site. Only whole blocks are ever asked for."""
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
    """The sample up to `last` that is fewest Fresnel radii under the ray, or `guess` if none is within `limit`.

    That distance goes as (ray - slope)² x / (steps - x), so a block's steepest slope and its start bound it.
    """
    leaves = len(slopes) // 2
    best = guess
    bound = min(limit, _CLOSE_ENOUGH * (ray - slopes[leaves + best]) ** 2 * best / (steps - best))
    end, level = last + 1, 0
    while end > 1:
        start = end - (1 << level)
        x = max(start, 1)
        distance = (ray - slopes[(leaves + start) >> level]) ** 2 * x
        if distance < bound * (steps - x):
            if level:
                level -= 1
                continue
            best, bound = start, _CLOSE_ENOUGH * distance / (steps - x)
        end = start
        level += 1 - ((end >> level) & 1)
    return best
