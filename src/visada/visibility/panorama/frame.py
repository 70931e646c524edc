"""Choose the azimuths and the angles of a picture."""

import math
from typing import NamedTuple

import numpy as np

from visada.arrays import Floats
from visada.errors import InputError, TooLargeError
from visada.geodesy.sector import Sector
from visada.visibility.panorama.options import PanoramaOptions

MAX_AZIMUTHS = 360_000

_WIDEST_STRIP = 120.0
#: About twice the pixels across a picture, so that its lines are smooth.
_COLUMNS_PER_STRIP = 4800
_MOST_ROWS = 2400
_EXAGGERATIONS = (1, 1.5, 2, 3, 4, 5, 6, 8, 10, 15, 20)
#: A strip's height over its width: as is liked for one strip and for several, and the bounds.
_ALONE, _STACKED, _FLATTEST, _TALLEST = 0.26, 0.15, 0.01, 2.0


class Frame(NamedTuple):
    """A picture from the angle `low` to `high`, in `rows`, cut into `strips` that stand under each other."""

    low: float
    high: float
    rows: int
    strips: int
    exaggeration: float

    @property
    def angles(self) -> Floats:
        """Of the middle of each row, ascending."""
        return self.low + (np.arange(self.rows) + 0.5) * (self.high - self.low) / self.rows


def azimuths_of(sector: Sector, resolution: float | None) -> Floats:
    """Even azimuths from the sector's start, which go on past 360. A part of the circle has both edges."""
    if resolution is None:
        wanted = min(sector.width, _WIDEST_STRIP) / _COLUMNS_PER_STRIP
        power = 10.0 ** math.floor(math.log10(wanted))
        resolution = power * max(factor for factor in (1, 2, 2.5, 5) if factor * power <= wanted * 1.001)
    steps = max(math.ceil(sector.width / resolution - 1e-6), 1)
    if steps > MAX_AZIMUTHS:
        raise TooLargeError(
            f"steps of {resolution:g}° make {steps} azimuths, over the limit of {MAX_AZIMUTHS}: "
            "give a coarser --angular-resolution or a narrower --sector"
        )
    return sector.start + np.arange(steps + (sector.width < 360)) * sector.width / steps


def frame_round(shown: Floats, foreground: float, width: float, options: PanoramaOptions) -> Frame:
    """The frame that holds the angles to be `shown`, and goes down to the `foreground` if there is room."""
    strips = math.ceil(width / _WIDEST_STRIP - 1e-9)
    across, shape = width / strips, _ALONE if strips == 1 else _STACKED
    if options.vertical_sector:
        low, high = options.vertical_sector
    else:
        low, high = float(np.nanmin(shown)), float(np.nanmax(shown))
        low = float(np.fmin(low - 0.15 * (high - low), max(foreground, low - 0.6 * shape * across)))
        low = min(low, high - shape * across / 50)
        high += 0.12 * (high - low)
    # Stretching makes a picture harder to recognise, so the more it takes, the less of the page it must fill.
    fitting = [each for each in _EXAGGERATIONS if each**1.25 * (high - low) <= 1.3 * shape * across]
    exaggeration = float(options.exaggeration or max(fitting, default=1))
    if not options.vertical_sector:
        spare = max(shape * across / exaggeration - (high - low), 0)
        low, high = max(low - 0.7 * spare, -89), min(high + 0.3 * spare, 89)
        if options.exaggeration is None and high - low > _TALLEST * across:  # a thin slice of steep ground
            exaggeration = float(f"{across / (high - low):.1g}")
    shape = exaggeration * (high - low) / across
    if not _FLATTEST <= shape <= _TALLEST * 1.001:
        raise InputError(
            f"from {low:.3g}° to {high:.3g}°, stretched {exaggeration:g} times, the picture would be "
            f"{shape:.2g} times as high as wide: give another --exaggeration or --vertical-sector"
        )
    return Frame(low, high, min(round(shape * _COLUMNS_PER_STRIP), _MOST_ROWS), strips, exaggeration)
