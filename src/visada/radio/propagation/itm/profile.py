"""The geometry of one link, from every point of its profile."""

import math

import numpy as np

from visada.arrays import Floats
from visada.radio.propagation.itm.geometry import (
    MOST_PLACES,
    Geometry,
    Terminal,
    angle_to,
    effective_radius,
    fitted_line,
    fitted_stretches,
    inner_ends,
    interdecile_range,
    settled,
    share_within,
    surface_refractivity,
    whole_points,
)
from visada.radio.propagation.paths import LinkPath, is_even

_MOST_STEPS = 100_000


def at_equal_steps(path: LinkPath) -> tuple[Floats, float]:
    """The bare ground at equal steps, and their length."""
    x, ground = np.r_[0, path.x, path.length], np.r_[path.elevation, path.ground, path.target_elevation]
    if not is_even(x):
        steps = round(path.length / np.diff(x).max())
        if not _is_even_but_for_edges(x, steps):
            steps = min(math.ceil(path.length / np.quantile(np.diff(x), 0.25)), _MOST_STEPS)
        ground = np.interp(np.linspace(0, path.length, steps + 1), x, ground)
    # Rounding gives back the step as it was written, whose last bit can matter: see `geometry`.
    return ground, float(f"{path.length / (len(ground) - 1):.12g}")


def _is_even_but_for_edges(x: Floats, steps: int) -> bool:
    """Whether a profile differs from equal steps only by one or two points: the edges of its clearings."""
    place = x * (steps / x[-1])
    return 0 < int(np.sum(abs(place - np.rint(place)) > 1e-4)) <= 2 and 0 < len(x) - 1 - steps <= 2


def geometry_of(
    ground: Floats, spacing: float, heights: tuple[float, float], refractivity: float, at_sea_level: bool
) -> Geometry:
    """For antennas at these `heights`, and a `refractivity` that is either at sea level or at the surface.

    `ground` and `spacing` are those of `at_equal_steps`.
    """
    steps = len(ground) - 1
    length = steps * spacing
    if at_sea_level:
        refractivity = surface_refractivity(
            refractivity, float(ground[steps // 10 : steps + 1 - steps // 10].mean())
        )
    radius = effective_radius(refractivity)

    # Running sums, and not multiples of the step, to round as NTIA's program does.
    strides = np.full(steps - 1, spacing)
    from_site, from_target = np.cumsum(strides), np.cumsum(np.append(length, -strides))[1:]
    near, far = float(ground[0]) + heights[0], float(ground[-1]) + heights[1]
    top = ground[1:-1]
    site = _terminal(heights[0], top - near, from_site, far - near, length, radius)
    target = _terminal(heights[1], top - far, from_target, near - far, length, radius)

    start, end = inner_ends(length, site, target)
    spread = interdecile_range(ground.tolist(), start / spacing, end / spacing, [0.0] * MOST_PLACES)
    (level, _), (far_level, far_rise) = (
        _line(ground, *whole_points(stretch, spacing, steps))
        for stretch in fitted_stretches(length, site, target)
    )
    seen = Geometry(length, site, target, spread / share_within(end - start), refractivity, radius)
    return settled(seen, float(ground[0]) - level, float(ground[-1]) - far_level - far_rise * steps)


def _terminal(
    height: float, rises: Floats, distances: Floats, other_rise: float, length: float, radius: float
) -> Terminal:
    """An antenna with its horizon, which is the other antenna unless ground stands above that."""
    angles = np.append(angle_to(other_rise, length, radius), angle_to(rises, distances, radius))
    highest = int(angles.argmax())
    horizon = float(distances[highest - 1]) if highest else length
    return Terminal(height, height, horizon, float(angles[highest]))


def _line(ground: Floats, first: int, last: int) -> tuple[float, float]:
    weighted = ground[first : last + 1].copy()
    weighted[[0, -1]] /= 2
    return fitted_line(float(weighted.sum()), float(weighted @ np.arange(first, last + 1)), first, last)
