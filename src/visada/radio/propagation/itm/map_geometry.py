"""The geometry of every cell of a map, at a cost that does not grow with the length of its path.

Walking out along a radial, a hull of the ground tells where a cell's horizons lie. Those places and the last
stretch before the cell, where a low receiver's loss is decided, are sampled on the cell's own path, just as a
link would sample them. The fitted lines come from running sums on the radials to either side.
"""

import math
from typing import Any

import numpy as np

from visada.arrays import Floats, Floats32, Ints
from visada.kernels import compile_too, kernel, lean_kernel, part
from visada.radio.propagation import elementary_kernels  # noqa: F401 (the formulas compile with these)
from visada.radio.propagation.hull import X, add_to_hull, seen_from
from visada.radio.propagation.itm import geometry
from visada.radio.propagation.itm.geometry import Geometry, Terminal, angle_to

compile_too(geometry)

# The points sampled on a cell's own path: the last stretch, backward, and some round each horizon.
_AT_SITE_HORIZON, _AT_TARGET_HORIZON = 2, 3
AT_HORIZONS = _AT_SITE_HORIZON + _AT_TARGET_HORIZON
# The irregularity is a pair of deciles. It is found anew once its stretch has moved by this share.
_DRIFT = 0.04

_OF_EACH_END = ("height", "horizon", "angle", "rise")
_OF_PATH = ("length", "spread", "spread_over", "refractivity", "radius")
#: What `read_profiles` finds of a cell. The length is NaN where terrain is missing.
SEEN = np.dtype([(name, "f8") for name in (*_OF_PATH, *_OF_EACH_END, *map("target_".__add__, _OF_EACH_END))])


@part
def geometry_from(seen: Any) -> Geometry:
    """The final geometry of a cell."""
    site = Terminal(seen.height, seen.height, seen.horizon, seen.angle)
    target = Terminal(seen.target_height, seen.target_height, seen.target_horizon, seen.target_angle)
    irregularity = seen.spread / geometry.share_within(seen.spread_over)
    path = Geometry(seen.length, site, target, irregularity, seen.refractivity, seen.radius)
    return geometry.settled(path, seen.rise, seen.target_rise)


@kernel
def pick_points(
    radials: Floats,
    first: Ints,
    intervals: Ints,
    cells: Floats32,
    step: float,
    altitude: float,
    refractivity: float,
    at_sea_level: bool,
    points: Any,
) -> None:
    """Fill `points` with the indices on each cell's own profile that can be its horizons."""
    hull = np.zeros((radials.shape[1], 2))
    last = len(points) - AT_HORIZONS
    for radial in range(len(first) - 1):
        ground, top, added = radials[radial + 1], np.uintp(0), 0
        # One Earth for the whole radial is close enough to choose by.
        surface = geometry.surface_refractivity(refractivity, ground[0] * at_sea_level)
        drop = step * step / (2 * geometry.effective_radius(surface))
        for cell in range(first[radial], first[radial + 1]):
            steps, reach = intervals[cell], cells[0, cell] / step
            while added < steps - last - 1:
                added += 1
                top = add_to_hull(hull, top, float(added), ground[added] - altitude - added * added * drop)
            first_x = last_x = 1.0
            if top:
                corner = seen_from(hull, top, reach, cells[2, cell] - altitude - reach * reach * drop)
                first_x, last_x = hull[1, X], hull[corner, X]
            # A cell's own steps are a little shorter than the radial's.
            near, far = int(first_x * steps / reach), int(last_x * steps / reach + 1 - _AT_TARGET_HORIZON / 2)
            for point in range(len(points)):
                if point < last:
                    index = steps - 1 - point
                elif point < last + _AT_SITE_HORIZON:
                    index = near + point - last
                else:
                    index = far + point - last - _AT_SITE_HORIZON
                points[point, cell] = min(max(index, 1), steps - 1)


@lean_kernel
def read_profiles(
    sums: Any, first: Ints, paths: Any, common: tuple[float, float, float, bool], room: Any, found: Any
) -> None:
    """Fill `found` with what is `SEEN`. The radials in `sums` have one more to either side."""
    intervals, cells, aside, last, places, own = paths
    step, altitude, given_refractivity, at_sea_level = common
    for radial in range(1, len(first)):
        ground = sums[0][radial]
        room[1][:] = -1.0
        for cell in range(first[radial - 1], first[radial]):
            steps, length, elevation = intervals[cell], np.float64(cells[0, cell]), np.float64(cells[1, cell])
            spacing = length / steps
            profile = sums, radial, aside[cell], spacing / step, steps, own[cell], elevation
            joint = max(steps - last, 1)
            to_joint = _sums_to(profile, joint)
            if math.isnan(to_joint[0]):  # perhaps only the farther radial lacks terrain
                profile = sums, radial, 0.0, spacing / step, steps, own[cell], elevation
                to_joint = _sums_to(profile, joint)
            if math.isnan(to_joint[0] + own[cell].sum()):
                found[cell].length = math.nan
                continue

            refractivity = given_refractivity
            if at_sea_level:
                area = _sums_over(profile, steps // 10, steps - steps // 10, joint, to_joint)[0]
                refractivity = geometry.surface_refractivity(refractivity, area / (steps - steps // 10 * 2))
            radius = geometry.effective_radius(refractivity)
            ends = altitude, altitude - ground[0], np.float64(cells[2, cell]), cells[2, cell] - elevation
            site, target = _terminals(places[cell], own[cell], length, ends, radius)

            seen = found[cell]
            seen.length, seen.refractivity, seen.radius = length, refractivity, radius
            seen.height, _, seen.horizon, seen.angle = site
            seen.target_height, _, seen.target_horizon, seen.target_angle = target

            start, end = geometry.inner_ends(length, site, target)
            known = room[1][int(site.horizon < length)]  # cells in sight and hidden ones start differently
            if steps <= last:
                whole = room[2]
                whole[0], whole[steps] = ground[0], elevation
                for i in range(1, steps):
                    whole[i] = own[cell, steps - 1 - i]
                seen.spread = geometry.interdecile_range(
                    whole[: steps + 1], start / spacing, end / spacing, room[0]
                )
            else:
                seen.spread = _spread(ground, start / step, end / step, known, room[0])
            seen.spread_over = end - start

            near, far = geometry.fitted_stretches(length, site, target)
            level, rise = _line(profile, near, spacing, joint, to_joint)
            seen.rise = ground[0] - level
            if not geometry.is_clear(length, site, target):
                level, rise = _line(profile, far, spacing, joint, to_joint)
            seen.target_rise = elevation - level - rise * steps


@part
def _terminals(places: Any, own: Any, length: float, ends: Any, radius: float) -> tuple[Terminal, Terminal]:
    """Both antennas, with their horizons among the points of the cell's own path."""
    altitude, height, target_altitude, target_height = ends
    near, near_angle = length, angle_to(target_altitude - altitude, length, radius)
    far, far_angle = length, angle_to(altitude - target_altitude, length, radius)
    for point in range(len(places)):
        x = np.float64(places[point])
        angle = angle_to(own[point] - altitude, x, radius)
        near, near_angle = (x, angle) if angle > near_angle else (near, near_angle)
        angle = angle_to(own[point] - target_altitude, length - x, radius)
        far, far_angle = (length - x, angle) if angle > far_angle else (far, far_angle)
    return Terminal(height, height, near, near_angle), Terminal(target_height, target_height, far, far_angle)


@part
def _spread(ground: Any, start: float, end: float, known: Any, places: Any) -> Any:
    """The radial's interdecile range. `known` holds the last one's stretch and value."""
    drift = _DRIFT * (end - start)
    if abs(start - known[0]) > drift / 2 or abs(end - known[1]) > drift:
        ahead = min(end + 0.9 * drift, len(ground) - 1.0)  # so that it serves the cells to come
        spread = geometry.interdecile_range(ground, start, ahead, places)
        while math.isnan(spread):  # terrain is missing beyond the cell, or beside its last stretch
            ahead = min(ahead - 1, end)
            spread = geometry.interdecile_range(ground, start, ahead, places)
        known[0], known[1], known[2] = start, max(ahead, end), spread
    return known[2]


@part
def _line(profile: Any, stretch: Any, spacing: float, joint: int, to_joint: Any) -> tuple[float, float]:
    first, last = geometry.whole_points(stretch, spacing, profile[4])
    area, moment = _sums_over(profile, first, last, joint, to_joint)
    return geometry.fitted_line(area, moment, first, last)


@part
def _sums_over(profile: Any, first: int, last: int, joint: int, to_joint: Any) -> tuple[float, float]:
    """What `fitted_line` takes: from the radials as far as `joint`, and then from the cell's own path."""
    steps, own, elevation = profile[4:]
    area = moment = 0.0
    if first < joint:
        before, after = _sums_to(profile, first), _sums_to(profile, last) if last < joint else to_joint
        area, moment = after[0] - before[0], after[1] - before[1]
    for i in range(max(first, joint), last):
        here, beyond = own[steps - 1 - i], own[steps - 2 - i] if i + 1 < steps else elevation
        area += (here + beyond) / 2
        moment += (here * i + beyond * (i + 1)) / 2
    return area, moment


@part
def _sums_to(profile: Any, point: int) -> tuple[float, float]:
    """The sums from the site to a point of a cell's profile, between those of the radials beside it."""
    sums, radial, aside, scale = profile[:4]
    area, moment = _radial_sums(sums, radial, point * scale, scale)
    if not aside:
        return area, moment
    other_area, other_moment = _radial_sums(sums, radial + (1 if aside > 0 else -1), point * scale, scale)
    return area + (other_area - area) * abs(aside), moment + (other_moment - moment) * abs(aside)


@part
def _radial_sums(sums: Any, radial: int, at: float, scale: float) -> tuple[float, float]:
    ground, areas, moments = sums
    i = int(at)
    beyond, before = at - i, ground[radial, i]
    here = before + (ground[radial, i + 1] - before) * beyond
    strip = beyond * (before + here) / 2
    moment = moments[radial, i] + i * strip + beyond * beyond * (before + 2 * here) * (1 / 6)
    # The last term turns an integral into the sum over points that the model takes.
    return (areas[radial, i] + strip) / scale, moment / (scale * scale) + here * (1 / 6)
