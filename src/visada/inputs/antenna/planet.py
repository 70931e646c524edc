"""The MSI/Planet format: keywords, then two cuts of attenuation in dB.

Horizontal angles run clockwise from the boresight, and vertical ones downward from the level in front.
The file does not state the direction; CRC-COVLIB reads it clockwise too.
A gain without a unit is in dBd, and a frequency without one in MHz.
"""

import re
from collections.abc import Sequence
from pathlib import Path

from visada.errors import InputError
from visada.inputs.antenna.lines import OVERSHOOT_DB, Line, check_peak, read_pairs, whole_circle
from visada.radio.decibels import DIPOLE_DBI
from visada.radio.equipment.antenna import Antenna, Cut

_PLANES = ("horizontal", "vertical")
_NUMBER = r"([+-]?[0-9]{1,6}(?:[.,][0-9]*)?)"
_GAIN = re.compile(rf"gain[ _:=(\[]*(dbi|dbd)?[ :=)\]]*{_NUMBER} ?\(?(dbi|dbd)?\)?")
_FREQUENCY = re.compile(rf"frequency[ :=]*{_NUMBER} ?(mhz|ghz)?")


def is_planet(lines: Sequence[Line]) -> bool:
    """Whether any line opens a cut."""
    return any(map(_plane, lines))


def read_planet(path: Path, lines: Sequence[Line]) -> Antenna:
    """The antenna on `lines`."""
    keywords: list[Line] = []
    sections: dict[str, list[Line]] = {}
    section = keywords
    for line in lines:
        if plane := _plane(line):
            if plane in sections:
                raise line.error(f"a second {plane.upper()} pattern begins: keep one antenna to a file")
            section = sections[plane] = []
        (section if plane or line.is_numeric else keywords).append(line)
    horizontal, vertical = (_cut(path, plane, sections.get(plane)) for plane in _PLANES)
    check_peak(path, [horizontal, vertical])
    names = [" ".join(line.words[1:]) for line in keywords if line.words[0].lower().rstrip(":") == "name"]
    return Antenna(
        names[0][:100] if names and names[0] else path.name,
        _gain_dbi(keywords),
        _frequency(keywords),
        horizontal=horizontal,
        vertical=vertical,
        files=(path,),
    )


def _plane(line: Line) -> str | None:
    word = line.words[0].lower().rstrip(":")
    return word if word in _PLANES and len(line.words) <= 2 else None


def _cut(path: Path, plane: str, section: list[Line] | None) -> Cut:
    if section is None:
        raise InputError(f"{path} has no {plane.upper()} pattern: get the whole file")
    opening, *lines = section
    angles, attenuation = read_pairs(lines, "an attenuation in dB", -180, 360)
    stated = opening.words[-1]
    if stated.isdecimal() and len(lines) < int(stated[:9]):
        raise opening.error(f"{stated[:9]} values are announced but {len(lines)} follow: get the whole file")
    if (attenuation <= 0).all():  # some makers keep the minus sign that the format leaves out
        attenuation = -attenuation
    if (attenuation < -OVERSHOOT_DB).any():
        raise opening.error(
            f"the values run from {attenuation.min():g} to {attenuation.max():g}: give dB below the peak"
        )
    return whole_circle(path, plane, angles, attenuation)


def _gain_dbi(keywords: Sequence[Line]) -> float | None:
    gains = []
    for line in keywords:
        if (text := " ".join(line.words).lower()).startswith("gain"):
            match = _GAIN.fullmatch(text.replace("−", "-"))
            units = {match[1], match[3]} - {None} if match else set()
            if not match or len(units) > 1 or abs(gain := float(match[2].replace(",", "."))) > 70:
                raise line.error(
                    f"cannot read {' '.join(line.words)[:40]!r}: write it as GAIN 15 dBd or GAIN 17.15 dBi"
                )
            gains.append(gain if units == {"dbi"} else gain + DIPOLE_DBI)
            if abs(gains[-1] - gains[0]) > 0.1:
                raise line.error("this is a second, different gain: keep one")
    return gains[0] if gains else None


def _frequency(keywords: Sequence[Line]) -> float | None:
    """The one frequency that the file names. It serves only for a warning, so a band is let pass."""
    for line in keywords:
        if match := _FREQUENCY.fullmatch(" ".join(line.words).lower()):
            hertz = float(match[1].replace(",", ".")) * (1e9 if match[2] == "ghz" else 1e6)
            return hertz if hertz > 0 else None
    return None
