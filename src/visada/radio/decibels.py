"""Gains, losses and signal levels as people type them, and the relations between them (ITU-R P.525-4)."""

import math

from visada import checks
from visada.units import parse_power, parse_quantity

#: A half-wave dipole's gain, by which dBi exceed dBd and EIRP exceeds ERP.
DIPOLE_DBI = 2.15
#: At a receiver's input.
VOLTAGES = ("uv", "µv", "μv", "dbuv", "dbµv", "dbμv")


def field_over_power_db(frequency: float) -> float:
    """What to add to the power in dBm at an isotropic antenna to get the field strength in dBµV/m."""
    return 77.22 + 20 * math.log10(frequency / 1e6)


def parse_gain(text: str) -> float:
    """Read a gain as dBi, which a bare number is.

    >>> parse_gain("6dBi"), parse_gain("3 dBd")
    (6.0, 5.15)
    """
    value, unit = parse_quantity(text, ["", "dbi", "dbd"], "write a gain as 6dBi or 3.85dBd")
    return value + DIPOLE_DBI if unit == "dbd" else value


def parse_decibels(text: str) -> float:
    """Read a loss or a spread in dB."""
    return parse_quantity(text, ["", "db"], "write it in decibels, as 2 or 2dB")[0]


def parse_sensitivity(text: str) -> float:
    """Read a receiver's sensitivity as dBm. A bare number needs no unit if it is negative.

    >>> print(f"{parse_sensitivity('0.25uV'):.1f} {parse_sensitivity('-12 dBµV'):.1f}")
    -119.0 -119.0
    """
    bare = text.strip()
    if bare.lower().endswith("v"):
        value, unit = parse_quantity(text, VOLTAGES, "write a sensitivity as -110dBm or 0.25uV")
        return voltage_dbm(value, unit)
    return parse_power(f"{bare}dBm" if bare[:1] in "-−" and bare[-1:].isdigit() else text)


def voltage_dbm(value: float, unit: str) -> float:
    """The power of one of the `VOLTAGES` across 50 Ω."""
    if not unit.startswith("db"):
        value = 20 * math.log10(checks.number("the voltage", value, 1e-4, 1e7, "µV"))
    return value - 90 - 10 * math.log10(50)


def format_power(dbm: float) -> str:
    """Write a transmitter's power for a person.

    >>> format_power(60), format_power(14)
    ('1 kW', '25.1 mW')
    """
    for unit, offset in (("MW", 90), ("kW", 60), ("W", 30), ("mW", 0)):
        if dbm > offset - 0.002:
            return f"{10 ** ((dbm - offset) / 10):.3g} {unit}"
    return f"{dbm:.4g} dBm"


def format_frequency(hertz: float) -> str:
    """Write a frequency for a person."""
    return f"{hertz / 1e9:.6g} GHz" if hertz >= 1e9 else f"{hertz / 1e6:.6g} MHz"
