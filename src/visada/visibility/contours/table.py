"""Distances by azimuth, before they are drawn."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from visada.arrays import Bools, Floats
from visada.errors import InputError, TooLargeError
from visada.geodesy.sector import Sector, as_sector
from visada.geodesy.site import Site, as_site

MAX_AZIMUTHS = 36_000
MAX_CONTOURS = 100
MAX_VERTICES = 200_000
#: Short of a quarter of the way round the Earth, so that a contour never holds both poles.
MAX_RANGE = 9_500_000.0
MAX_GAP = 90.0
#: Degrees within which two azimuths are the same one.
SAME_AZIMUTH = 1e-6


@dataclass(frozen=True, eq=False)
class ContourTable:
    """The distance to each of some named contours, by azimuth. `read_contours` makes one from a file.

    Parameters
    ----------
    azimuth
        Degrees clockwise from true north, in any order, each once, with no gap over 90°.
    distances
        For each contour's name, metres on each azimuth.
    site
        The antenna, if the table says where it is.
    sector
        The azimuths that the table spans, if not the whole circle.
    cut_short, file
        For each contour's name, the radials on which its range may be greater; and where the table came from.

    Examples
    --------
    >>> ContourTable([90, 0, 270, 180], {"Service": [9000, 8000, 7000, 8500]}).distances["Service"]
    array([8000., 9000., 8500., 7000.])
    """

    azimuth: Floats
    distances: Mapping[str, Floats]
    _: KW_ONLY
    site: Site | None = None
    sector: Sector | None = None
    cut_short: Mapping[str, Bools] = field(default_factory=dict, repr=False)
    file: Path | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if not isinstance(self.distances, Mapping) or not self.distances:
            raise InputError("distances has no contours: give a dict, as {'Service': [9000, 8000, ...]}")
        if self.site is not None:
            as_site("site", self.site)
        sector = as_sector(self.sector)
        azimuth = _numbers("azimuth", self.azimuth, -360, 360, "degrees") % 360
        check_size(len(azimuth), len(self.distances))
        order = clockwise_order(azimuth, sector)
        if fault := spacing_fault(azimuth[order], sector):
            raise InputError(fault[1])
        distances = {}
        for name, values in self.distances.items():
            distance = _numbers(f"a distance of {name}", values, 0, MAX_RANGE, "m")
            if len(distance) != len(azimuth):
                raise InputError(f"{name} has {len(distance)} distances: give {len(azimuth)}, one an azimuth")
            distances[str(name)] = distance[order]
        marks = {name: values[order] for name, values in self.cut_short.items()}
        checked = {"azimuth": azimuth[order], "distances": distances, "sector": sector, "cut_short": marks}
        for name, value in checked.items():
            object.__setattr__(self, name, value)


def check_size(azimuths: int, contours: int) -> None:
    """Refuse counts past the limits."""
    for count, limit, things in (
        (azimuths, MAX_AZIMUTHS, "azimuths"),
        (contours, MAX_CONTOURS, "contours"),
        (azimuths * contours, MAX_VERTICES, "vertices (azimuths times contours)"),
    ):
        if count > limit:
            raise TooLargeError(f"{count} {things} are over the limit of {limit}: use fewer")


def clockwise_order(azimuth: Floats, sector: Sector | None) -> list[int]:
    """The indices that put azimuths in order, from north or from the sector's start."""
    return np.argsort(_turn(azimuth, sector), kind="stable").tolist()  # type: ignore[no-any-return]


def spacing_fault(azimuth: Floats, sector: Sector | None) -> tuple[int, str] | None:
    """What is wrong with ordered azimuths, and the index of the one at fault."""
    turn = _turn(azimuth, sector)
    if sector and (len(turn) < 2 or turn[-1] > sector.width + 2 * SAME_AZIMUTH):
        return len(turn) - 1, f"give two or more azimuths, all in the sector {sector.start:g}:{sector.end:g}"
    gaps = np.diff(turn if sector else np.append(turn, turn[0] + 360))
    if gaps.min() < SAME_AZIMUTH:
        index = int(gaps.argmin())
        return index, f"the azimuth {azimuth[index]:g}° is given twice; keep one"
    if gaps.max() > MAX_GAP + SAME_AZIMUTH:
        index = int(gaps.argmax())
        span = f"from {azimuth[index]:g}° to {azimuth[(index + 1) % len(azimuth)]:g}°"
        return index, f"the gap {span} is over {MAX_GAP:g}°; add azimuths in it"
    return None


def _turn(azimuth: Floats, sector: Sector | None) -> Floats:
    return (azimuth - sector.start + SAME_AZIMUTH) % 360 if sector else azimuth


def _numbers(name: str, values: ArrayLike, low: float, high: float, unit: str) -> Floats:
    try:
        numbers = np.array(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        numbers = np.empty(0)
    if numbers.ndim != 1 or not numbers.size:
        raise InputError(f"{name} is {values!r:.60}: give a list of numbers")
    if (wrong := numbers[~((low <= numbers) & (numbers <= high))]).size:
        raise InputError(f"{name} is {wrong[0]:.10g}: give a number from {low:.10g} to {high:.10g} {unit}")
    return numbers
