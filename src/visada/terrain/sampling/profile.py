"""The terrain along a path, checked. `samplers` takes it from a DEM."""

from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from visada import checks
from visada.arrays import Bytes, Floats
from visada.errors import InputError, TooLargeError
from visada.units import format_length

#: The radio-climatic zones of ITU-R P.1812, by the codes of its validation profiles.
SEA, COASTAL, INLAND = 1, 3, 4
ZONES = {"sea": SEA, "coastal": COASTAL, "inland": INLAND}

MAX_POINTS = 5_000_000


@dataclass(frozen=True, eq=False, repr=False)
class Profile:
    """The ground from a site to a target.

    Parameters
    ----------
    distance
        Metres from the site along the surface, rising from 0.
    elevation
        The ground's altitude in metres at each distance; NaN where it is not known.
    clutter
        The height in metres of trees and buildings above the ground.
    zone
        ``"sea"``, ``"coastal"`` or ``"inland"`` at each point, kept as the codes 1, 3 and 4.
    lat, lon
        Where each point is.
    azimuth
        The path's heading at the site.

    Examples
    --------
    >>> Profile([0, 500, 1000], [100, 140, 90], zone=["inland", "coastal", "sea"]).zone.tolist()
    [4, 3, 1]
    """

    distance: Floats
    elevation: Floats
    clutter: Floats | None = None
    zone: Bytes | None = None
    lat: Floats | None = None
    lon: Floats | None = None
    azimuth: float | None = None
    #: The share of the path that the DEM's voids policy changed.
    voids_touched_fraction: float = field(default=0.0, kw_only=True)
    #: What it was read from, which no output may replace.
    files: tuple[Path, ...] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        distance = _column("distance", self.distance, None, 0, checks.MAX_DISTANCE * 1.01)
        if len(distance) < 2 or distance[0] != 0 or not (distance[1:] > distance[:-1]).all():
            raise InputError("a profile's distances must start at 0 and rise, over two points or more")
        size, keep = len(distance), partial(object.__setattr__, self)
        keep("distance", distance)
        keep("elevation", _column("elevation", self.elevation, size, checks.MIN_ALTITUDE, 100_000, gaps=True))
        for name, low, high in (("clutter", 0, 1000), ("lat", -90, 90), ("lon", -180, 360)):
            if getattr(self, name) is not None:
                keep(name, _column(name, getattr(self, name), size, low, high))
        if self.zone is not None:
            keep("zone", _zones(self.zone, size))
        if self.azimuth is not None:
            keep("azimuth", checks.number("azimuth", self.azimuth, -360, 360, "degrees") % 360)
        if (self.lat is None) != (self.lon is None):
            raise InputError("a profile has only one of lat and lon: give both or neither")

    def __repr__(self) -> str:
        low, high = np.fmin.reduce(self.elevation), np.fmax.reduce(self.elevation)
        ground = "unknown" if np.isnan(low) else f"{low:.0f} to {high:.0f} m"
        return f"<Profile of {format_length(self.distance[-1])}, elevation {ground}>"


def _column(
    name: str, values: Any, size: int | None, low: float, high: float, *, gaps: bool = False
) -> Floats:
    try:
        column = np.array(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"a profile's {name} is {values!r:.60}: give a list of numbers") from None
    if column.ndim != 1 or size not in (None, len(column)):
        raise InputError(f"a profile's {name} has the shape {column.shape}: give one number for each point")
    if len(column) > MAX_POINTS:
        raise TooLargeError(f"a profile has {len(column)} points: the limit is {MAX_POINTS}")
    wrong = (column < low) | (column > high) if gaps else ~((column >= low) & (column <= high))
    if wrong.any():
        checks.number(f"a profile's {name} at point {wrong.argmax() + 1}", float(column[wrong][0]), low, high)
    return column


def _zones(values: Any, size: int) -> Bytes:
    given = np.asarray(values)
    if given.shape != (size,):
        raise InputError(f"a profile's zone has the shape {given.shape}: give one zone for each point")
    codes = np.zeros(size, np.uint8)
    for name, code in ZONES.items():
        codes[given == (code if given.dtype.kind in "iuf" else name)] = code
    if not codes.all():
        raise InputError(
            f"a profile's zone is {given.tolist()[codes.argmin()]!r}: give sea, coastal or inland"
        )
    return codes
