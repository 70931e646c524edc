"""A range of azimuths."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from visada import checks
from visada.arrays import Bools, Floats
from visada.errors import InputError


class Sector(NamedTuple):
    """The azimuths clockwise from `start` to `end`, through north if need be."""

    start: float
    end: float

    @property
    def width(self) -> float:
        """Degrees from `start` to `end`."""
        return (self.end - self.start) % 360 or 360.0

    def contains(self, azimuths: ArrayLike) -> Bools:
        """Which of `azimuths` lie in the sector, its edges included."""
        return np.asarray((np.asarray(azimuths) - self.start + 1e-9) % 360 <= self.width + 2e-9)


def each_degree(sector: Sector | None) -> Floats:
    """Even azimuths at most a degree apart: all round, or from edge to edge of `sector`."""
    if sector is None:
        return np.arange(360.0)
    return (sector.start + np.linspace(0, sector.width, math.ceil(sector.width) + 1)) % 360


def as_sector(sector: Any) -> Sector | None:
    """Check a pair of azimuths. The whole circle comes back as None."""
    if sector is None:
        return None
    if isinstance(sector, str) or np.shape(sector) != (2,):
        raise InputError(f"sector is {sector!r}: give two azimuths, as (300, 60)")
    start, end = (checks.number("an azimuth of the sector", value, -360, 360, "degrees") for value in sector)
    if start == end:
        raise InputError(f"the sector {start:g}:{end:g} is empty: give two different azimuths")
    checked = Sector(start % 360, end % 360 or 360.0)
    return None if checked.width == 360 else checked


def sector_text(sector: Sector | None) -> str | None:
    """A sector as ``--sector`` takes it."""
    return f"{sector.start:g}:{sector.end:g}" if sector else None
