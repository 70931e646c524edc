"""SPLAT!'s pair of files, of angles and relative field (voltage, from 0 to 1).

The ``.az`` opens with the pattern's rotation, and its azimuths run clockwise. The ``.el`` opens with the
mechanical tilt and the azimuth of that tilt, and its angles run from -10 to 90, positive below the level.
"""

from collections.abc import Sequence
from pathlib import Path

from visada.arrays import Floats
from visada.errors import InputError
from visada.inputs.antenna.lines import Line, check_peak, field_db, read_lines, read_pairs, whole_circle
from visada.radio.equipment.antenna import UNIFORM, Antenna, Cut, front_and_back

_FIELD = "a relative field from 0 to 1"


def read_splat(path: Path) -> Antenna:
    """The antenna in `path` and in the other file of its pair, if there is one."""
    azimuths, elevations = (_of_pair(path, suffix) for suffix in (".az", ".el"))
    horizontal, rotation = _horizontal(azimuths) if azimuths else (UNIFORM, 0.0)
    vertical, tilt, tilt_azimuth = _vertical(elevations) if elevations else (UNIFORM, 0.0, 0.0)
    files = tuple(file for file in (azimuths, elevations) if file)
    return Antenna(
        " and ".join(file.name for file in files),
        bearing=rotation if rotation or tilt else None,
        downtilt=tilt,
        horizontal=horizontal,
        vertical=vertical,
        tilt_direction=tilt_azimuth - rotation if tilt else 0.0,
        files=files,
    )


def _of_pair(path: Path, suffix: str) -> Path | None:
    if path.suffix.lower() == suffix:
        return path
    return next(filter(Path.exists, map(path.with_suffix, (suffix, suffix.upper()))), None)


def _horizontal(path: Path) -> tuple[Cut, float]:
    opening, *lines = _lines(path)
    (rotation,) = opening.values(1, "the pattern's rotation alone on the first line, 0 for none")
    return whole_circle(path, "horizontal", *_read_cut(path, lines, 0, 360)), rotation % 360


def _vertical(path: Path) -> tuple[Cut, float, float]:
    opening, *lines = _lines(path)
    tilt, azimuth = opening.values(2, "the tilt and its azimuth on the first line, 0 0 for none")
    angles, attenuation = _read_cut(path, lines, -90, 90)
    if angles.min() > -10 or angles.max() < 90:
        span = f"runs from {angles.min():g}° to {angles.max():g}°"
        raise InputError(f"{path} {span}: give the tilt and its azimuth, then angles from -10° to 90°")
    if abs(tilt) > 90:
        raise opening.error(f"the tilt is {tilt:g}: give -90 to 90 degrees")
    return front_and_back(angles, attenuation), tilt, azimuth


def _lines(path: Path) -> list[Line]:
    lines = read_lines(path)
    if len(lines) < 2:
        raise InputError(f"{path} holds no pattern: get the whole file")
    return lines


def _read_cut(path: Path, lines: Sequence[Line], low: float, high: float) -> tuple[Floats, Floats]:
    for line in lines:
        if not 0 <= (field := line.values(2, f"an angle and {_FIELD}")[1]) <= 1.01:
            raise line.error(f"the value is {field:g}: give {_FIELD}, not dB")
    angles, fields = read_pairs(lines, _FIELD, low, high)
    cut = Cut(angles, -field_db(fields))
    check_peak(path, [cut])
    return cut
