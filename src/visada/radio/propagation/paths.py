"""The path of a link, as the loss models see it."""

from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

from visada.radio.propagation.elementary import arctan
from visada.radio.propagation.p1812.zones import Zones

#: One number for each path: a scalar for a link, a 1-D array for the cells of a map.
PerPath: TypeAlias = Any
#: One number for each point of a path.
PerPoint: TypeAlias = Any


@dataclass(frozen=True)
class Intrusion:
    """How far each point reaches into the direct ray (positive blocks it), and as a slope from each end."""

    height: PerPoint
    from_site: PerPoint
    from_target: PerPoint
    steepest: tuple[float, float]  #: the greatest of those two


def above_ray(
    x: PerPoint, y: PerPoint, length: PerPath, altitude: PerPath, target_altitude: PerPath, curvature: float
) -> PerPoint:
    """How far the points (`x`, `y`) stand above the direct ray, on an Earth of this effective curvature."""
    slope = (target_altitude - altitude) / length
    return y - altitude + x * ((length - x) * (curvature / 2) - slope)


def intrusion(height: PerPoint, x: PerPoint, length: float) -> Intrusion:
    """The intrusion of points that stand `height` above the ray."""
    from_site, from_target = height / x, height / (length - x)
    steepest = from_site.max(initial=-np.inf), from_target.max(initial=-np.inf)
    return Intrusion(height, from_site, from_target, steepest)


@dataclass(frozen=True)
class LinkPath:
    """The ends of a path, and the points between them."""

    length: float
    elevation: float
    altitude: float
    target_elevation: float
    target_altitude: float
    latitude: float  #: of the middle of the path
    x: PerPoint
    ground: PerPoint
    clutter: PerPoint | None
    moments: tuple[float, float]  #: see `smooth_surface.moments`
    zones: Zones
    _intrusions: dict[tuple[float, bool], Intrusion] = field(default_factory=dict, init=False, repr=False)

    def intrusion(self, curvature: float, *, cluttered: bool = False) -> Intrusion:
        """The intrusion of the bare ground, or of the ground with its clutter. Mechanisms share it."""
        key = curvature, cluttered and self.clutter is not None
        if key not in self._intrusions:
            y = self.ground + self.clutter if key[1] else self.ground
            height = above_ray(self.x, y, self.length, self.altitude, self.target_altitude, curvature)
            self._intrusions[key] = intrusion(height, self.x, self.length)
        return self._intrusions[key]


def elevation_angle(rise: PerPath, length: PerPath, curvature: float, extra_slope: PerPath = 0.0) -> PerPath:
    """The angle in radians, above the level, of the ray to a point `rise` higher and `length` away."""
    return arctan(rise / length - length * (curvature / 2) + extra_slope)


def is_even(x: PerPoint) -> bool:
    """Whether the distances of a profile are equal steps, but for the rounding of a table."""
    return bool(np.abs(x - np.linspace(0, x[-1], len(x))).max() <= 0.05 * x[-1] / (len(x) - 1))
