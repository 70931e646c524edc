"""What an observer looks at, besides its radius and its sector: nothing too near, too low or too high."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from visada import checks
from visada.arrays import Bools, Floats
from visada.errors import InputError
from visada.geodesy.site import Site
from visada.options import option
from visada.terrain.sampling.options import RangeOptions
from visada.units import format_length
from visada.visibility.options import OpticalOptions

_SAMPLES = 2048


class VerticalSector(NamedTuple):
    """Elevation angles in degrees, from `low` up to `high`."""

    low: float
    high: float

    def __str__(self) -> str:
        return f"{self.low:g}:{self.high:g}"


def as_vertical_sector(given: Any) -> VerticalSector | None:
    """Check a pair of elevation angles. All from -90 to 90 comes back as None."""
    if isinstance(given, str) or np.shape(given) != (2,):
        raise InputError(f"vertical_sector is {given!r}: give two elevation angles, as (-10, 5)")
    low, high = (checks.number("an angle of the vertical sector", each, -90, 90, "degrees") for each in given)
    if low >= high:
        raise InputError(f"the vertical sector {low:g}:{high:g} is empty: give the lower angle first")
    return None if high - low == 180 else VerticalSector(low, high)


def least_distance(name: str, value: Any) -> float:
    """Check a distance that may be 0."""
    return checks.number(name, value, 0, checks.MAX_DISTANCE, "m")


@dataclass(frozen=True, kw_only=True)
class FieldOptions(OpticalOptions, RangeOptions):
    """Where an observer looks, and through what."""

    min_radius: float | None = option(least_distance, "Leave out all that is nearer. It still hides things.")
    vertical_sector: VerticalSector | None = option(
        checks.by(as_vertical_sector),
        "Only targets between two elevation angles, as (-10, 5): degrees above the level, as they appear.",
    )

    def settled(self) -> Mapping[str, Any]:
        if self.radius is not None:
            self.check_range(self.radius)
        return super().settled()

    def check_range(self, radius: float) -> None:
        """Refuse a least radius that leaves nothing."""
        if self.min_radius and self.min_radius >= radius:
            raise InputError(
                f"--min-radius is {format_length(self.min_radius)}, but the range ends at "
                f"{format_length(radius)}: give a shorter one"
            )


class FieldOfView:
    """Tells which points are in the field. Its lower and upper edges are rays, traced through the air."""

    def __init__(self, options: FieldOptions, site: Site, eye: float, radius: float) -> None:
        options.check_range(radius)
        self._nearest = options.min_radius or 0.0
        self._distances = np.linspace(0, 1.001 * radius, _SAMPLES)
        self._edges: list[tuple[int, Floats]] = []
        for side, angle in zip((1, -1), options.vertical_sector or (), strict=False):
            if abs(angle) < 90:
                from visada.air.rays import trace

                curvature = float(options.earth.curvature(site.lat, 45))
                (ray,) = trace(options.air, curvature, eye, np.radians(angle), self._distances)
                self._edges.append((side, np.clip(ray, -1e9, 1e9)))

    @property
    def is_whole(self) -> bool:
        """Whether it leaves nothing out."""
        return not (self._nearest or self._edges)

    def contains(self, distance: Floats, altitude: Floats | float) -> Bools:
        """Which points are in the field. One of unknown altitude is judged by its distance alone."""
        inside = distance >= self._nearest * (1 - 1e-6)
        for side, ray in self._edges:
            inside &= ~(side * (altitude - np.interp(distance, self._distances, ray)) < -1e-4)
        return np.asarray(inside)
