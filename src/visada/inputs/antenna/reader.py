"""Antenna patterns from users' files."""

from visada.errors import InputError
from visada.inputs.antenna.lines import read_lines
from visada.inputs.antenna.planet import is_planet, read_planet
from visada.inputs.antenna.radio_mobile import read_radio_mobile
from visada.inputs.antenna.splat import read_splat
from visada.inputs.text import FilePath, as_path
from visada.radio.equipment.antenna import Antenna


def read_antenna(path: FilePath) -> Antenna:
    """Read an antenna's radiation pattern.

    Parameters
    ----------
    path
        An MSI/Planet file under any extension, a Radio Mobile ``.ant``, or a SPLAT! ``.az`` or ``.el``.
        Either of the last two brings in the other, if it lies beside it.

    Raises
    ------
    InputError
        If the file is none of these, or is incomplete. It is never taken for an omnidirectional antenna.
    """
    path = as_path(path)
    lines = read_lines(path)
    if is_planet(lines):
        return read_planet(path, lines)
    if path.suffix.lower() in (".az", ".el"):
        return read_splat(path)
    if path.suffix.lower() == ".ant":
        return read_radio_mobile(path, lines)
    raise InputError(
        f"{path} is not an antenna pattern: give an MSI/Planet file (with HORIZONTAL and VERTICAL lines), "
        "a Radio Mobile .ant, or a SPLAT! .az or .el"
    )
