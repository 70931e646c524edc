"""Beyond the horizons: the straight line of troposcatter, and where it takes over (4.52 to 4.67)."""

import math

from visada.radio.propagation.elementary import exp, ln, log10
from visada.radio.propagation.itm.diffraction import Line
from visada.radio.propagation.itm.geometry import BothEnds, Geometry
from visada.radio.propagation.itm.wave import Wave

_NEVER = 1e7
_ROOT_2 = math.sqrt(2)


def scatter_onset(path: Geometry, both: BothEnds, wave: Wave, diffraction: Line) -> tuple[float, float]:
    """The distance at which scatter takes over from diffraction, and its attenuation per metre from there."""
    near, far = both.horizons + 200_000, both.horizons + 400_000
    near_gain = far_gain = _frequency_gain(far, path, wave)
    if far_gain <= 15:
        near_gain = _frequency_gain(near, path, wave)
        if near_gain > 15 and far_gain >= 0:
            near_gain = far_gain
    at_near = _attenuation(near, path, both, wave) + near_gain
    if not at_near < 1000:  # or a gain is undefined
        return _NEVER, diffraction.slope
    slope = (_attenuation(far, path, both, wave) + far_gain - at_near) / (far - near)
    crossing = (at_near - diffraction.intercept - slope * near) / (diffraction.slope - slope)
    return max(earliest_onset(both, wave), crossing), slope


def earliest_onset(both: BothEnds, wave: Wave) -> float:
    """No shorter path has scatter."""
    return max(both.smooth_horizons, both.horizons + 1.088 * both.scale * ln(wave.mhz))


def _attenuation(distance: float, path: Geometry, both: BothEnds, wave: Wave) -> float:
    angle = both.angle + distance / path.radius
    x = angle * distance
    if x <= 10_000:
        spreading = 133.4 + 0.332e-3 * x - 10 * log10(x)
    elif x <= 70_000:
        spreading = 104.6 + 0.212e-3 * x - 2.5 * log10(x)
    else:
        spreading = 71.8 + 0.157e-3 * x + 5 * log10(x)
    return spreading + 10 * log10(wave.mhz * angle**4) - 0.1 * (path.refractivity - 301) * exp(-x / 40e3)


def _frequency_gain(distance: float, path: Geometry, wave: Wave) -> float:
    """NaN where both antennas are too low for it."""
    site, target, refractivity = path.site, path.target, path.refractivity
    angle = site.angle + target.angle + distance / path.radius
    near, far = (
        2 * wave.number * angle * site.effective_height,
        2 * wave.number * angle * target.effective_height,
    )
    if near < 0.2 and far < 0.2:
        return math.nan
    offset = abs(site.horizon - target.horizon)
    symmetry = (distance - offset) / (distance + offset)
    heights = far / near if site.horizon >= target.horizon else near / far
    crossing = (distance - offset) * (distance + offset) * angle / (4 * distance)
    layering = 0.031 - 2.32e-3 * refractivity + 5.67e-6 * refractivity**2
    efficiency = crossing / 1755.6 * (1 + layering * exp(-(min(1.7, crossing / 8000) ** 6)))

    mean = (_between_curves(near, efficiency) + _between_curves(far, efficiency)) / 2
    skew = log10(max(symmetry, 0.1)) * log10(min(max(heights / symmetry, 0.1), 10.0))
    gain = max(0.0, mean + min(mean, 6 * (0.6 - log10(max(efficiency, 1.0))) * skew))
    if efficiency >= 1:
        return gain
    low = ((1 + _ROOT_2 / near) * (1 + _ROOT_2 / far)) ** 2 * (near + far) / (near + far + 2 * _ROOT_2)
    return efficiency * gain + (1 - efficiency) * 10 * log10(low)


def _between_curves(height: float, efficiency: float) -> float:
    """On the five curves of 6.13, which are for efficiencies from 1 to 5."""
    if efficiency < 2:
        lower, upper, share = (25.0, 24.0), (80.0, 45.0), max(efficiency - 1, 0.0)
    elif efficiency < 3:
        lower, upper, share = (80.0, 45.0), (177.0, 68.0), efficiency - 2
    elif efficiency < 4:
        lower, upper, share = (177.0, 68.0), (395.0, 80.0), efficiency - 3
    else:
        lower, upper, share = (395.0, 80.0), (705.0, 105.0), min(efficiency - 4, 1.0)
    x = 1 / height**2
    below, above = log10(1 + (lower[0] * x + lower[1]) * x), log10(1 + (upper[0] * x + upper[1]) * x)
    return 10 * (below + (above - below) * share)
