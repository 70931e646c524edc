"""The Earth's shape, as far as it bends a path. The path itself is always a geodesic on WGS 84."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from visada import checks
from visada.arrays import Floats
from visada.errors import InputError
from visada.geodesy.ellipsoid import WGS84
from visada.units import parse_length

MEAN_RADIUS = 6_371_000.0


@dataclass(frozen=True)
class Earth:
    """WGS 84 (`radius` is None), a sphere, or a plane (`radius` is infinite)."""

    radius: float | None = None

    @property
    def name(self) -> str:
        """The shape as ``--earth`` spells it."""
        if self.radius is None:
            return "wgs84"
        return "flat" if np.isinf(self.radius) else f"{self.radius / 1000:.10g}km"

    @property
    def mean_curvature(self) -> float:
        """The curvature in 1/m of a path whose place on the Earth is not known."""
        return 1 / (self.radius or MEAN_RADIUS)

    def curvature(self, lat: ArrayLike, azimuth: ArrayLike) -> Floats:
        """The curvature in 1/m, at a latitude and along an azimuth."""
        if self.radius is None:
            return WGS84.curvature(lat, azimuth)
        return np.full(np.broadcast(lat, azimuth).shape, 1 / self.radius)


def as_earth(earth: Earth | str | float) -> Earth:
    """Read ``"wgs84"``, ``"flat"``, or a sphere's radius (``"6371km"``, or metres)."""
    if isinstance(earth, Earth):
        return earth
    if isinstance(earth, str):
        word = earth.strip().lower()
        if word in ("wgs84", "flat"):
            return Earth(None if word == "wgs84" else np.inf)
        try:
            earth = parse_length(word)
        except InputError:
            raise InputError(f"earth is {earth!r}: give wgs84, flat, or a radius such as 6371km") from None
    return Earth(checks.number("the Earth's radius", earth, 100_000, 1e12, "m, such as 6371km"))
