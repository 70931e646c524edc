"""Radio Mobile's ``.ant``: one value a line and a degree, in dB relative to the peak, so zero or less.

First come 360 azimuths, clockwise. Version 2 adds the angles from straight up to straight down in front;
version 3 goes on from there, up the back, to make 360.
"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from visada.errors import InputError
from visada.inputs.antenna.lines import Line, check_peak
from visada.radio.equipment.antenna import UNIFORM, Antenna, Cut, front_and_back

_LENGTHS = (360, 540, 541, 720)
_ROUNDING_DB = 0.1


def read_radio_mobile(path: Path, lines: Sequence[Line]) -> Antenna:
    """The antenna on `lines`."""
    attenuation = np.array([_attenuation(line) for line in lines])
    if len(lines) not in _LENGTHS:
        raise InputError(
            f"{path} has {len(lines)} values, not the 360, 541 or 720 of Radio Mobile: get the whole file"
        )
    horizontal = Cut(np.arange(360.0), attenuation[:360])
    vertical = Cut(np.arange(len(lines) - 360.0) - 90, attenuation[360:])
    check_peak(path, [horizontal, vertical] if len(lines) > 360 else [horizontal])
    if len(lines) < 720:
        vertical = front_and_back(*vertical) if len(lines) > 360 else UNIFORM
    return Antenna(path.name, horizontal=horizontal, vertical=vertical, files=(path,))


def _attenuation(line: Line) -> float:
    (gain,) = line.values(1, "one value in dB")
    if gain > _ROUNDING_DB:
        raise line.error(f"the value is {gain:g}: give dB relative to the peak, which is 0 or less")
    return -gain
