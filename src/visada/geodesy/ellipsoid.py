"""The ellipsoid of revolution."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from visada import checks
from visada.arrays import Floats


@dataclass(frozen=True)
class Ellipsoid:
    """An oblate ellipsoid: its equatorial radius in metres, and its flattening (0 for a sphere)."""

    equatorial_radius: float
    flattening: float

    def __post_init__(self) -> None:
        checks.number("equatorial_radius", self.equatorial_radius, 1e-3, 1e12, "m")
        checks.number("flattening", self.flattening, 0, 0.5)

    def curvature(self, lat: ArrayLike, azimuth: ArrayLike) -> Floats:
        """The surface's curvature in 1/m, at a latitude and along an azimuth (Euler's theorem)."""
        e2 = self.flattening * (2 - self.flattening)
        w2 = 1 - e2 * np.sin(np.radians(lat)) ** 2
        prime_vertical = np.sqrt(w2) / self.equatorial_radius
        meridian = prime_vertical * w2 / (1 - e2)
        return np.asarray(prime_vertical + (meridian - prime_vertical) * np.cos(np.radians(azimuth)) ** 2)


WGS84 = Ellipsoid(6_378_137.0, 1 / 298.257223563)
