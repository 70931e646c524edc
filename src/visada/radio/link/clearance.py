"""The first Fresnel zone against the terrain (ITU-R P.526-15 and P.530-18)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from visada.arrays import Floats
from visada.radio.propagation.free_space import wavelength
from visada.radio.propagation.paths import above_ray

#: With this much of the first Fresnel zone clear, an obstacle costs next to nothing.
ENOUGH_RATIO = 0.6
#: Grazing, the customary 60 %, and the whole first zone.
RATIOS = (0.0, ENOUGH_RATIO, 1.0)
#: What is customary at the low k.
LOW_K_RATIO = 0.3


class Masts(NamedTuple):
    """The heights above the ground that clear `ratio` of the first Fresnel zone.

    `site` and `target` are for one end alone, the other staying as it is. `both` are the two heights if
    both ends move by the same amount. They are below the present heights where there is room to spare.
    """

    ratio: float
    site: float
    target: float
    both: tuple[float, float]


@dataclass(frozen=True)
class Clearance:
    """Where the terrain, with its clutter, comes nearest to a link's ray in Fresnel radii.

    Attributes
    ----------
    k
        The effective Earth radius factor that this is for.
    ratio
        `clearance` over `fresnel_radius`. Negative if the ray is blocked.
    distance, altitude
        The place of the worst obstacle from the site, and its top.
    clearance, fresnel_radius
        How far the ray passes above it, and the first zone's radius there.
    masts
        The heights needed for 0, 60 and 100 % clearance. Each has `ratio`, `site`, `target` and `both`.
    masts_for_30_percent
        The same for 30 %, which is customary at the low k.
    """

    k: float
    ratio: float
    distance: float
    altitude: float
    clearance: float
    fresnel_radius: float
    masts: tuple[Masts, ...]
    masts_for_30_percent: Masts


class Ray(NamedTuple):
    """The line between a link's antennas, and the top of what stands under it."""

    length: float
    altitudes: tuple[float, float]
    heights: tuple[float, float]
    x: Floats
    top: Floats


def fresnel_radius(x: Floats, length: float, frequency: float) -> Floats:
    """The first Fresnel zone's radius at distances `x` along a path."""
    return np.asarray(np.sqrt(wavelength(frequency) / length * x * (length - x)))


def clearance(ray: Ray, curvature: float, k: float, frequency: float) -> Clearance:
    """The clearance on an Earth of the given effective curvature.

    With missing terrain, the worst point is that of the rest and the masts are unknown.
    """
    room = -above_ray(ray.x, ray.top, ray.length, *ray.altitudes, curvature)
    radius = fresnel_radius(ray.x, ray.length, frequency)
    worst = np.fmin(room / radius, np.inf).argmin()
    ratio, place = room[worst] / radius[worst], (ray.x[worst], ray.top[worst], room[worst], radius[worst])
    x, top, room_there, radius_there = map(float, place)
    *masts, at_low_k = _masts(ray, room, radius, (*RATIOS, LOW_K_RATIO))
    return Clearance(k, float(ratio), x, top, room_there, radius_there, tuple(masts), at_low_k)


def _masts(ray: Ray, room: Floats, radius: Floats, ratios: tuple[float, ...]) -> tuple[Masts, ...]:
    lacking = np.multiply.outer(ratios, radius) - room
    share = ray.x / ray.length
    site, target = ray.heights
    # Coming down together, the ends stop when the lower one reaches the ground.
    together = np.maximum(lacking.max(axis=1), -min(ray.heights))
    heights = np.array([site + (lacking / (1 - share)).max(axis=1), target + (lacking / share).max(axis=1)])
    columns = zip(ratios, *np.maximum(heights, 0).tolist(), together.tolist(), strict=True)
    return tuple(Masts(ratio, near, far, (site + rise, target + rise)) for ratio, near, far, rise in columns)
