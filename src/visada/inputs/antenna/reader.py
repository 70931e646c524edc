"""Antenna patterns from users' files."""

import warnings
from dataclasses import replace
from pathlib import Path

from visada.errors import InputError, TableWarning
from visada.inputs.antenna.lines import read_lines
from visada.inputs.antenna.nsma import is_nsma, read_nsma
from visada.inputs.antenna.planet import is_planet, read_planet
from visada.inputs.antenna.radio_mobile import read_radio_mobile
from visada.inputs.antenna.splat import read_splat
from visada.inputs.text import FilePath, as_path
from visada.radio.equipment.antenna import Antenna, Cut

# No antenna that serves the ground is this much stronger straight up or down than near the level.
_DOUBTFUL_DB = 6.0


def read_antenna(path: FilePath) -> Antenna:
    """Read an antenna's radiation pattern.

    Parameters
    ----------
    path
        An MSI/Planet or NSMA (TIA-804) file under any extension, a Radio Mobile ``.ant``, or a SPLAT!
        ``.az`` or ``.el``. Either of the last two brings in the other, if it lies beside it.

    Raises
    ------
    InputError
        If the file is none of these, or is incomplete. It is never taken for an omnidirectional antenna.
    """
    return _upright(_read(as_path(path)))


def _read(path: Path) -> Antenna:
    lines = read_lines(path)
    if is_nsma(lines):
        return read_nsma(path, lines)
    if is_planet(lines):
        return read_planet(path, lines)
    if path.suffix.lower() in (".az", ".el"):
        return read_splat(path)
    if path.suffix.lower() == ".ant":
        return read_radio_mobile(path, lines)
    raise InputError(
        f"{path} is not an antenna pattern: give an MSI/Planet file (with HORIZONTAL and VERTICAL lines), "
        "an NSMA .adf, a Radio Mobile .ant, or a SPLAT! .az or .el"
    )


def _upright(antenna: Antenna) -> Antenna:
    """Some makers count vertical angles from the zenith. But some antennas do face the sky, or the floor."""
    near_level = antenna.vertical.at(range(-20, 21)).min()
    up, down = (antenna.vertical.at(range(pole - 20, pole + 21)).min() for pole in (-90, 90))
    if near_level - min(up, down) < _DOUBTFUL_DB:
        return antenna
    if near_level - max(up, down) < _DOUBTFUL_DB:
        doubt = (
            f"lobe points straight {'up' if up < down else 'down'}, and is used so: check its vertical angles"
        )
    else:
        doubt = "lobes point straight up and down, so its vertical angles are taken to count from the zenith"
        antenna = replace(antenna, vertical=Cut(antenna.vertical.angles - 90, antenna.vertical.attenuation))
    warnings.warn(f"{antenna.files[0]}: the pattern's main {doubt}", TableWarning, stacklevel=3)
    return antenna
