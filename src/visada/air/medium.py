"""Air and Earth together, as the plane medium in which rays are stepped.

Over a surface of curvature c, the level z = ln(1 + c h) / c in place of the altitude h keeps all angles and
makes the surface a plane, with the index m = n (1 + c h). A ray's elevation angle then turns by the
*bending* g = d(ln m)/dz in each metre along the surface. A flat Earth is just c = 0.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from visada.air.models import Air
from visada.arrays import Floats
from visada.errors import InputError
from visada.units import format_length

#: The columns of `Medium.layers`: the lowest and highest level, whether the bending varies, and from
#: `BENDING` on its polynomial, lowest power first, in a position that runs from -1 to 1 across the layer.
FOOT, HEAD, CURVED, BENDING = range(4)

# Rays that pass these levels are gone for good.
_FLOOR = -200_000.0
_CEILING = 1e8

# Interpolation at this many Chebyshev nodes follows every smooth column to 1e-6 N-units.
_NODES = np.cos(np.pi * (np.arange(14) + 0.5) / 14)
_SLOPE_FROM_VALUES = np.linalg.inv(np.vander(_NODES, increasing=True))[1:].T * np.arange(1, len(_NODES))


@dataclass(frozen=True, eq=False)
class Medium:
    """The `layers` that the kernels read, over a surface of `curvature`; and ln m at ascending `levels`."""

    curvature: float
    layers: Floats
    levels: Floats
    log_index: Floats

    def level(self, altitude: float) -> float:
        """The level of an altitude."""
        if self.curvature * altitude < -0.5:
            raise InputError(
                f"an altitude of {format_length(altitude)} is too high for rays that bend this much all the "
                "way up: use the air 'standard'"
            )
        return float(_level(self.curvature, altitude))

    def turning_angles(self, altitude: float, lowest: float) -> Floats:
        """The angles at which rays from `altitude` come to run level at each of the `levels`, ascending.

        Only levels above the altitude `lowest`, and that itself, count. The last angle, which is 0 if there
        is no other, thus bounds the rays that turn at all. It follows from Snell's law: m cos θ is constant.
        """
        start, floor = self.level(altitude), self.level(lowest)
        here = np.interp(start, self.levels, self.log_index)
        above = self.log_index[self.levels > start]
        downward = np.append(self.levels[(self.levels > floor) & (self.levels < start)][::-1], floor)
        below = np.interp(downward, self.levels, self.log_index)
        # A ray turns at a level only if it has met no smaller index on the way there.
        reached = np.concatenate([[here], *(np.minimum.accumulate(side) for side in (above, below))])
        fall = here - np.unique(reached[reached <= here])[::-1]
        return np.asarray(np.arctan(np.sqrt(np.expm1(2 * np.minimum(fall, 50)))))

    @property
    def sharpest_bending(self) -> float:
        """The most that any ray turns, in radians per metre."""
        return float(np.max(abs(np.diff(self.log_index) / np.diff(self.levels))))


@lru_cache(maxsize=64)
def medium_for(air: Air, earth_curvature: float) -> Medium:
    """The medium of `air` over an Earth of that curvature, in 1/m."""
    if air.atmosphere is None:
        # Rays of constant curvature are straight lines over a sphere of the two curvatures' difference.
        curvature = earth_curvature - (air.curvature or 0.0)
        levels = np.array([_FLOOR, _ceiling(curvature)])
        return Medium(curvature, np.array([[*levels, False, curvature]]), levels, curvature * levels)

    def log_n(level: Floats) -> Floats:
        return np.log1p(1e-6 * air.refractivity(_altitude(earth_curvature, level)))

    kinks = _level(earth_curvature, air.atmosphere.kinks())
    half = np.diff(kinks)[:, None] / 2
    if air.atmosphere.smooth:
        gradients = log_n(kinks[:-1, None] + half * (1 + _NODES)) @ _SLOPE_FROM_VALUES / half
    else:
        gradients = np.diff(log_n(kinks))[:, None] / (2 * half)
    bounds = np.concatenate([[_FLOOR], kinks, [_ceiling(earth_curvature)]])
    layers = np.zeros((len(bounds) - 1, BENDING + gradients.shape[1]))
    layers[:, FOOT], layers[:, HEAD] = bounds[:-1], bounds[1:]
    layers[1:-1, CURVED], layers[1:-1, BENDING:] = air.atmosphere.smooth, gradients
    # Under the column its last gradient goes on, which leaves no kink. Over it is a vacuum's: none.
    layers[0, BENDING] = deep_gradient = np.polynomial.polynomial.polyval(-1, gradients[0])
    layers[:, BENDING] += earth_curvature

    inner = _level(earth_curvature, air.atmosphere.levels())
    values = log_n(inner)
    levels = np.concatenate([bounds[:1], inner, bounds[-1:]])
    values = np.concatenate([values[:1] + deep_gradient * (_FLOOR - inner[0]), values, values[-1:]])
    return Medium(earth_curvature, layers, levels, values + earth_curvature * levels)


def _ceiling(curvature: float) -> float:
    return float(_level(curvature, _CEILING if curvature >= 0 else min(_CEILING, -0.9 / curvature)))


def _level(curvature: float, altitude: ArrayLike) -> Floats:
    values = np.asarray(altitude, dtype=np.float64)
    return np.log1p(curvature * values) / curvature if curvature else values


def _altitude(curvature: float, level: Floats) -> Floats:
    return np.expm1(curvature * level) / curvature if curvature else level
