"""The few numbers to which the model reduces a profile of equal steps.

Where a stretch ends on a whole point, the last bit decides whether that point counts. To agree with NTIA's
program, keep the order of the operations in `inner_ends`, `fitted_stretches` and `whole_points`.
"""

import math
from typing import Any, NamedTuple

from visada.radio.propagation.elementary import cube_root, exp, ln

#: The most places at which `interdecile_range` reads a profile.
MOST_PLACES = 245
_RELIEF = 16_384.0  # no ground is farther from its trend


class Terminal(NamedTuple):
    """An antenna, and its horizon."""

    height: float
    effective_height: float
    horizon: float
    angle: float  #: of the horizon above the level, as a slope


class Geometry(NamedTuple):
    """All that the loss depends on of a path."""

    length: float
    site: Terminal
    target: Terminal
    irregularity: float  #: delta h
    refractivity: float  #: at the surface
    radius: float  #: of the effective Earth


def surface_refractivity(n0: float, mean_elevation: float) -> float:
    """From that at sea level."""
    return n0 * exp(-mean_elevation / 9460)


def effective_radius(refractivity: float) -> float:
    """Of the Earth, under air of this refractivity at the surface (1.3)."""
    return 1 / (157e-9 * (1 - 0.04665 * exp(refractivity / 179.3)))


def refractivity_for(radius: float) -> float:
    """The inverse of `effective_radius`."""
    return 179.3 * ln((1 - 1 / (157e-9 * radius)) / 0.04665)


def angle_to(rise: Any, distance: Any, radius: float) -> Any:
    """The slope above the level at which a point is seen."""
    return rise / distance - distance / (2 * radius)


def inner_ends(length: float, site: Terminal, target: Terminal) -> tuple[float, float]:
    """Where the ground starts and stops counting. That close to the antennas does not."""
    return min(15 * site.height, 0.1 * site.horizon), length - min(15 * target.height, 0.1 * target.horizon)


def is_clear(length: float, site: Terminal, target: Terminal) -> bool:
    """Whether the horizons on the profile give way to those of typical terrain."""
    return site.horizon + target.horizon > 1.5 * length


def fitted_stretches(
    length: float, site: Terminal, target: Terminal
) -> tuple[tuple[float, float], tuple[float, float]]:
    """The ground over which the site's effective height is taken, and the target's."""
    start, end = inner_ends(length, site, target)
    if is_clear(length, site, target):
        return (start, end), (start, end)
    return (start, 0.9 * site.horizon), (length - 0.9 * target.horizon, end)


def whole_points(stretch: tuple[float, float], spacing: float, steps: int) -> tuple[int, int]:
    """A stretch widened to the profile's points."""
    first, last = int(max(stretch[0] / spacing, 0.0)), steps - int(max(steps - stretch[1] / spacing, 0.0))
    return (first, last) if first < last else (max(first - 1, 0), min(last + 1, steps))


def fitted_line(area: float, moment: float, first: int, last: int) -> tuple[float, float]:
    """The value at point 0 and the rise in a step of the line that best fits some points.

    `area` is the sum of their elevations and `moment` that of elevation times index, both with the two end
    points at half weight.
    """
    steps, middle = float(last - first), (first + last) / 2
    rise = 12 * (moment - middle * area) / (steps * (steps * steps + 2))
    return area / steps - middle * rise, rise


def interdecile_range(ground: Any, start: float, end: float, places: Any) -> float:
    """Of `ground` about its trend, between two fractional indices. `places` is room to work in."""
    if end - start < 2:
        return 0.0
    rank = min(max(int(0.1 * (end - start + 8)), 4), 25)
    last = 10 * rank - 6
    stride, area, moment = (end - start) / last, 0.0, 0.0
    for place in range(last + 1):
        at = start + place * stride
        before = min(int(at), len(ground) - 2)
        places[place] = ground[before] + (ground[before + 1] - ground[before]) * (at - before)
        area += places[place]
        moment += places[place] * place
    if math.isnan(area):
        return math.nan
    area, moment = area - (places[0] + places[last]) / 2, moment - places[last] * last / 2
    level, rise = fitted_line(area, moment, 0, last)
    for place in range(last + 1):
        places[place] -= level + rise * place
    above, below = _ranked(places, last + 1, rank, 1.0), _ranked(places, last + 1, rank, -1.0)
    return max(above + below, 0.0)


def _ranked(values: Any, size: int, rank: int, sign: float) -> float:
    """The `rank`-th largest of the values times `sign`.

    It halves an interval by counting, which has no branch to mispredict and so is far quicker than sorting.
    """
    low, high, reaching = -_RELIEF, _RELIEF, size
    while reaching > rank and high - low > 1e-6:
        middle, count = (low + high) / 2, 0
        for i in range(size):
            count += sign * values[i] >= middle
        if count >= rank:
            low, reaching = middle, count
        else:
            high = middle
    for i in range(size):
        high = min(high, sign * values[i] if sign * values[i] >= low else _RELIEF)
    return high


def share_within(distance: float) -> float:
    """How much of the terrain's irregularity shows over a distance (3.9)."""
    return 1 - 0.8 * exp(distance * (-1 / 50_000))


def roughness(irregularity: float, distance: float) -> float:
    """The ground's standard deviation within the first Fresnel zone (3.10)."""
    shown = irregularity * share_within(distance)
    return 0.78 * shown * exp(-0.5 * math.sqrt(math.sqrt(shown)))


def smooth_horizon(effective_height: float, radius: float) -> float:
    """The distance to the horizon of a smooth Earth (3.5)."""
    return math.sqrt(2 * radius * effective_height)


def settled(seen: Geometry, site_rise: float, target_rise: float) -> Geometry:
    """The final geometry, from that `seen` on the profile and how far each end is above its fitted line."""
    length, site, target, irregularity, refractivity, radius = seen
    near, far = site.height + max(site_rise, 0.0), target.height + max(target_rise, 0.0)
    if is_clear(length, site, target):
        site, target = _typical(site, near, seen), _typical(target, far, seen)
        if site.horizon + target.horizon <= length:
            stretch = (length / (site.horizon + target.horizon)) ** 2
            site, target = _typical(site, near * stretch, seen), _typical(target, far * stretch, seen)
    else:
        site = Terminal(site.height, near, site.horizon, site.angle)
        target = Terminal(target.height, far, target.horizon, target.angle)
    return Geometry(length, site, target, irregularity, refractivity, radius)


def _typical(end: Terminal, effective_height: float, path: Geometry) -> Terminal:
    """With the horizon that is usual on terrain of this irregularity (3.3, 3.4)."""
    smooth = smooth_horizon(effective_height, path.radius)
    nearer = exp(0.07 * math.sqrt(path.irregularity / max(effective_height, 5.0)))
    angle = (0.65 * path.irregularity * (nearer - 1) - 2 * effective_height) / smooth
    return Terminal(end.height, effective_height, smooth / nearer, angle)


class BothEnds(NamedTuple):
    """What the two terminals come to together."""

    smooth_horizons: float
    horizons: float
    angle: float  #: between the horizon rays, less the Earth's share
    scale: float  #: the length over which diffraction round the Earth sets in


def both_ends(path: Geometry, mhz: float) -> BothEnds:
    """Equations 3.6 to 3.8, and 4.2."""
    site, target, radius = path.site, path.target, path.radius
    horizons = site.horizon + target.horizon
    return BothEnds(
        smooth_horizon(site.effective_height, radius) + smooth_horizon(target.effective_height, radius),
        horizons,
        max(site.angle + target.angle, -horizons / radius),
        cube_root(radius * radius / mhz),
    )
