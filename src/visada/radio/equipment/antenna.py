"""An antenna's pattern in every direction, from its horizontal and vertical cuts."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from visada.arrays import Floats

# Two cuts that are this close where they cross are taken to be on one scale.
_SAME_SCALE_DB = 0.5
_AT_PEAK_DB = 0.1
# How far down a plain beam is outside its main lobe.
_PLAIN_FLOOR_DB = 25.0
# No sector is as narrow as the first. Up to the second, a dish or a Yagi is told by its round beam.
_PENCIL, _WIDEST_DISH = 20.0, 45.0


class Cut(NamedTuple):
    """Attenuation in dB below the peak, round a whole circle of angles."""

    angles: Floats
    attenuation: Floats

    def at(self, angles: ArrayLike) -> Floats:
        """The attenuation at any angles, linear in dB between those given."""
        return np.asarray(np.interp(np.asarray(angles), self.angles, self.attenuation, period=360))

    def peak(self, within: float = 180) -> float:
        """The angle of least attenuation, up to `within` either side of zero; of equals, the nearest."""
        angles = (np.append(self.angles, 0) + 180) % 360 - 180
        angles = angles[np.abs(angles) <= within]
        return float(angles[np.lexsort((np.abs(angles), self.at(angles).round(6)))[0]])

    def width(self, peak: float) -> float:
        """Of the lobe round `peak`, between its points of half power; 360 if there are none."""
        offsets = np.geomspace(0.01, 180, 400)
        weak = self.at(peak + np.outer([-1, 1], offsets)) >= self.at(peak) + 3
        return float(np.where(weak.any(axis=1), offsets[weak.argmax(axis=1)], 180).sum())


UNIFORM = Cut(np.zeros(1), np.zeros(1))


def front_and_back(depressions: Floats, attenuation: Floats) -> Cut:
    """The vertical cut of an antenna that is known in front only, and is taken to be alike behind."""
    return Cut(np.concatenate([depressions, 180 - depressions]), np.tile(attenuation, 2))


@dataclass(frozen=True, eq=False)
class Antenna:
    """A radiation pattern, as `read_antenna` returns it.

    Attributes
    ----------
    name
        From the file, or else the file's name.
    gain_dbi
        The peak gain, if the file states one.
    frequency
        What the pattern was measured at, if the file says.
    bearing
        The azimuth that the pattern's zero faces, if the file says.
    downtilt
        Mechanical tilt below the level. Electrical tilt is part of the pattern.
    """

    name: str
    gain_dbi: float | None = None
    frequency: float | None = None
    bearing: float | None = None
    downtilt: float = 0.0
    #: Clockwise from the bearing, seen from above.
    horizontal: Cut = field(default=UNIFORM, repr=False)
    #: Downward from the level in front: 90 is straight down, and 180 the level behind.
    vertical: Cut = field(default=UNIFORM, repr=False)
    #: The direction of the tilt, clockwise from the bearing.
    tilt_direction: float = field(default=0.0, repr=False)
    files: tuple[Path, ...] = field(default=(), repr=False)

    def relative_gain_db(self, azimuth: ArrayLike, angle: ArrayLike = 0.0) -> Floats:
        """The gain relative to the peak, 0 dB or less, at azimuths and at angles above the level."""
        turn, angle = np.asarray(azimuth) - (self.bearing or 0.0), np.asarray(angle)
        if self.downtilt:
            turn, angle = _as_tilted(turn - self.tilt_direction, angle, self.downtilt)
            turn = turn + self.tilt_direction
        # The front of the vertical cut holds for the front half; from there it gives way to the back.
        behind = np.maximum(np.abs((turn + 180) % 360 - 180) / 90 - 1, 0)
        front = self.vertical.at(-angle)
        back = self.vertical.at(180 + angle) - self.vertical.at(180) + self.vertical.at(0)
        attenuation = self.horizontal.at(turn) + front + behind * (back - front) - self._counted_twice
        deepest = max(self.horizontal.attenuation.max(), self.vertical.attenuation.max())
        return np.asarray(0.0 - np.clip(attenuation, 0, deepest))[()]

    @cached_property
    def _counted_twice(self) -> float:
        """The loss at the level that both cuts hold, where the horizontal one misses a tilted beam's peak."""
        horizontal, vertical = float(self.horizontal.at(0)), float(self.vertical.at(0))
        least = [float(cut.attenuation.min()) for cut in (self.horizontal, self.vertical)]
        each_on_its_own_peak = max(least) < _AT_PEAK_DB
        if each_on_its_own_peak or abs(horizontal - vertical) > _SAME_SCALE_DB:
            horizontal = least[0]
        return min(horizontal, vertical)


def peak_of(antenna: Antenna) -> tuple[float, float]:
    """Where the main lobe points: clockwise from the pattern's zero, and below its level."""
    return antenna.horizontal.peak(), antenna.vertical.peak(90)


def is_dish(antenna: Antenna) -> bool:
    """Whether the beam is made to be aimed at one place, as against an omni's or a sector's."""
    wide, high = map(Cut.width, (antenna.horizontal, antenna.vertical), peak_of(antenna))
    return high < 360 and wide <= min(max(_PENCIL, 2 * high), _WIDEST_DISH)


def _as_tilted(turn: Floats, angle: Floats, downtilt: float) -> tuple[Floats, Floats]:
    """A direction, in the frame of an antenna that leans forward by `downtilt`."""
    turn, angle, tilt = np.radians(turn), np.radians(angle), np.radians(downtilt)
    forward, right, up = np.cos(angle) * np.cos(turn), np.cos(angle) * np.sin(turn), np.sin(angle)
    forward, up = forward * np.cos(tilt) - up * np.sin(tilt), up * np.cos(tilt) + forward * np.sin(tilt)
    return np.degrees(np.arctan2(right, forward)), np.degrees(np.arctan2(up, np.hypot(forward, right)))


def plain_beam(beamwidth: float | None, vertical_beamwidth: float | None, downtilt: float) -> Antenna:
    """A main lobe that is parabolic in dB and 3 dB down at half of each width. Its tilt is electrical."""
    horizontal, vertical, words = UNIFORM, UNIFORM, []
    if beamwidth is not None and beamwidth < 360:
        horizontal = _lobe(beamwidth, 0, -180, 180)
        words.append(f"{beamwidth:g}° wide")
    if vertical_beamwidth is not None:
        vertical = front_and_back(*_lobe(vertical_beamwidth, downtilt, -90, 90))
        words.append(f"{vertical_beamwidth:g}° high")
    name = f"a beam {' and '.join(words)}" if words else "omnidirectional"
    return Antenna(name, horizontal=horizontal, vertical=vertical)


def _lobe(width: float, middle: float, low: float, high: float) -> Cut:
    reach = width * np.sqrt(_PLAIN_FLOOR_DB / 12)
    angles = np.unique(np.clip([low, *np.linspace(middle - reach, middle + reach, 201), high], low, high))
    return Cut(angles, np.minimum(12 * ((angles - middle) / width) ** 2, _PLAIN_FLOOR_DB))
