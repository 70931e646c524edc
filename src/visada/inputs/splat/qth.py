"""SPLAT!'s site file: a name, a latitude, a longitude that counts westward, and a height in feet."""

import re
import warnings
from pathlib import Path
from typing import NamedTuple

from visada import checks
from visada.errors import InputError, TableWarning
from visada.geodesy.site import Site
from visada.inputs.splat.lines import NUMBER, blame, leading_number
from visada.inputs.text import FilePath, as_path, read_text
from visada.units import METRES_PER

_FOOT = METRES_PER["ft"]
_DMS = re.compile(r"([+-]?[0-9]+) +(-?[0-9]+) +(-?[0-9]+\.?[0-9]*)")
_METRES = re.compile(r"(m|mtrs?|met(er|re|ro)s?)\b", re.IGNORECASE)


class Qth(NamedTuple):
    """A site, and in words what was made of the file's longitude and height."""

    site: Site
    reading: str


def read_qth(path: FilePath) -> Site:
    """Read the site in one of SPLAT!'s ``.qth`` files. `read_sites` takes a folder of them.

    As in SPLAT!, the longitude counts westward, and the height is in feet unless it is marked as metres.

    Raises
    ------
    InputError
        For a line that SPLAT! would take for something else than it says, such as ``49,5`` or ``18.4 E``.
    """
    return qth_in(as_path(path)).site


def qth_in(path: Path) -> Qth:
    """As `read_qth`, with the words."""
    lines = read_text(path).rstrip().split("\n")
    if len(lines) < 4 or not lines[0].strip():
        raise InputError(f"{path} must open with four lines: give a name, a latitude, a longitude, a height")
    with blame(path, 2):
        lat = checks.number("the latitude", _angle(path, lines[1], "latitude", "north"), -90, 90, "degrees")
    with blame(path, 3):
        west = checks.number(
            "the longitude", _angle(path, lines[2], "longitude", "west"), -360, 360, "degrees"
        )
    with blame(path, 4):
        height, in_feet = _height(lines[3])
    if (
        sum(bool(re.fullmatch(NUMBER, line.strip()) or _DMS.fullmatch(line.strip())) for line in lines[4:])
        > 1
    ):
        _warn(f"{path} goes on after its one site, and the rest is left out: give each a file of its own")
    name = " ".join("".join(letter if letter.isprintable() else " " for letter in lines[0]).split())
    site = Site(lat, round((180 - west) % 360 - 180, 12), height=height, name=name)
    reading = f"its longitude counts westward, and is {abs(site.lon):.9g}° {'W' if site.lon < 0 else 'E'}"
    return Qth(site, reading + f"; its height is {height / _FOOT:g} feet" * in_feet)


def _angle(path: Path, line: str, name: str, positive: str) -> float:
    text = line.strip()
    if re.fullmatch(NUMBER, text):
        return float(text)
    if not (parts := _DMS.fullmatch(text)):
        raise InputError(
            f"the {name} is {text[:40]!r}: give degrees {positive} as 49.5458 or as 49 32 45, "
            "with no letter, comma, tab or comment"
        )
    degrees, minutes, seconds = (abs(float(part)) for part in parts.groups())
    if minutes >= 60 or seconds > 60:
        raise InputError(f"the {name} is {text[:40]!r}: give minutes and seconds under 60")
    if "-" in text and not any(float(part) < 0 for part in parts.groups()):
        _warn(
            f"{path}: the minus of {text!r} counts here, but SPLAT! loses it: put it on a part that is not 0"
        )
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if "-" in text else 1)


def _height(line: str) -> tuple[float, bool]:
    """In metres, and whether it was in feet."""
    value, words = leading_number(line, "the antenna's height")
    in_feet = not _METRES.match(words)
    if in_feet and "m" in words.lower():
        fix = f"write {value:g}m, or {value:g} for feet"
        raise InputError(f"SPLAT! takes {line.strip()[:40]!r} for metres, as it has an m: {fix}")
    return checks.height("the height", value * _FOOT if in_feet else value), in_feet


def _warn(message: str) -> None:
    warnings.warn(message, TableWarning, stacklevel=4)
