"""SPLAT!'s parameter file: eight values of Longley-Rice, and perhaps a power."""

import math
import re
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from visada import checks
from visada.errors import InputError, TableWarning
from visada.inputs.antenna.reader import read_antenna
from visada.inputs.splat.lines import NUMBER, beside, blame, leading_number
from visada.inputs.text import FilePath, as_path, read_text
from visada.radio.lrp import Lrp
from visada.radio.propagation.itm.options import as_climate, as_conductivity, as_permittivity

# SPLAT! knows no units on these lines, and would take the bare number.
_OTHER_UNIT = re.compile(r"%|([kg]?hz|ms/m)\b", re.IGNORECASE)
_OTHER_POWER = re.compile(r"([km]w?|(kilo|milli|mega)watts?|db[wk]?)\b", re.IGNORECASE)


def _percent(fraction: float) -> float:
    return round(100 * checks.number("the fraction", fraction, 0.0001, 0.9999, "(90 % is 0.9)"), 10)


#: What the first eight lines mean, and what becomes of each number.
_LINES: dict[str, Callable[[float], Any]] = {
    "the permittivity": as_permittivity,
    "the conductivity": as_conductivity,
    "the refractivity": lambda n0: checks.number("the refractivity", n0, 250, 400, "N-units"),
    "the frequency": lambda mhz: 1e6 * checks.number("the frequency", mhz, 20, 20_000, "MHz"),
    "the climate": as_climate,
    "the polarization": lambda code: ("horizontal", "vertical")[checks.count("polarization", code, 0, 1)],
    "the fraction of situations": _percent,
    "the fraction of time": _percent,
}


def read_lrp(path: FilePath) -> Lrp:
    """Read one of SPLAT!'s ``.lrp`` files, and the ``.az`` and ``.el`` patterns of the same name beside it.

    Pass it to `link` or `coverage` as ``lrp=``. It chooses the model ``"itm"``, and sets the ground, `n0`,
    the frequency, the climate, the polarization, the confidence, the share of time and any power.

    Raises
    ------
    InputError
        For a line that SPLAT! would take for something else than it says, such as ``10 kW`` or ``90``.
    """
    path = as_path(path)
    lines = [line.partition(";")[0] for line in [*read_text(path).split("\n"), *[""] * 10]]
    values = []
    for number, (meaning, convert) in enumerate(_LINES.items(), 1):
        with blame(path, number):
            value, words = leading_number(lines[number - 1], meaning)
            if _OTHER_UNIT.match(words):
                units = "the frequency in MHz, the conductivity in S/m, and fractions from 0 to 1"
                raise InputError(
                    f"SPLAT! ignores the unit of {lines[number - 1].strip()[:40]!r}: give {units}"
                )
            values.append(convert(value))
    names = "n0", "frequency", "climate", "polarization", "confidence_percent", "time_percent"
    options = {"model": "itm", "ground": tuple(values[:2]), **dict(zip(names, values[2:], strict=True))}
    with blame(path, 9):
        options |= _power(path, lines[8].strip(), lines[9].strip())
    if pattern := beside(path, ".az", ".el"):
        antenna = read_antenna(pattern)
        # SPLAT! never turns a pattern towards the target.
        is_fixed = antenna.bearing is None and beside(path, ".az")
        options["antenna"] = replace(antenna, bearing=0.0) if is_fixed else antenna
    return Lrp(path.name, options, (path, *getattr(options.get("antenna"), "files", ())))


def _power(path: Path, line: str, next_line: str) -> dict[str, float]:
    if not re.match(NUMBER, line):  # nothing, or the start of a page of prose
        if re.match(NUMBER, next_line) or re.search("[0-9] *(k?w|dbm)", line, re.IGNORECASE):
            message = f"{path} gives no power, since line 9 does not start with a number: put the ERP there"
            warnings.warn(message, TableWarning, stacklevel=3)
        return {}
    value, words = leading_number(line, "the ERP in watts")
    if re.search("dBm|dbm", words):
        return {"eirp_dbm": checks.number("the EIRP", value, -100, 130, "dBm")}
    if _OTHER_POWER.match(words) or "dbm" in words.lower():
        raise InputError(
            f"SPLAT! takes {line[:40]!r} for {value:g} W: give the ERP in watts, or the EIRP in dBm"
        )
    return {"erp_dbm": 30 + 10 * math.log10(value)} if checks.number("the ERP", value, 0, 1e10, "W") else {}
