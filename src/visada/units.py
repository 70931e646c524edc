"""Quantities as people type and read them."""

import math
import re
import warnings
from collections.abc import Collection

from visada.errors import InputError, VisadaWarning

METRES_PER = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "mi": 1609.344, "nmi": 1852.0}
#: The symbol for each word that people write for a unit, without case or accents.
UNIT_WORDS = {
    word: unit
    for unit, words in {
        "m": "metre metres meter meters metro metros",
        "km": "kms kilometre kilometres kilometer kilometers quilometro quilometros kilometros",
        "ft": "feet foot pes pies pieds fuss",
        "mi": "mile miles milha milhas millas",
        "nmi": "",
        "w": "watt watts",
        "kw": "kilowatt kilowatts",
        "mW": "milliwatt milliwatts",
    }.items()
    for word in (unit, *words.split())
}
_HERTZ_PER = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}
# Case tells a milliwatt from a megawatt, so those two alone must be spelled exactly.
_WATTS_PER = {"uw": 1e-6, "µw": 1e-6, "mW": 1e-3, "w": 1.0, "kw": 1e3, "MW": 1e6}
_DBM_OFFSET = {"dbm": 0.0, "dbw": 30.0, "dbk": 60.0}

_DEGREES = ("deg", "degree", "degrees", "º")

_QUANTITY = re.compile(r"([+-]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][+-]?[0-9]{1,3})?) ?([^\d\s]*)")
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")


def parse_quantity(text: str, units: Collection[str], hint: str) -> tuple[float, str]:
    """Split `text` into a finite number and one of `units`, which match in any case if they are lower-case.

    `hint` ends the error message, and shows how to write the quantity.
    """
    match = _QUANTITY.fullmatch(" ".join(text.replace("−", "-").split()))
    if match:
        digits, unit = match.groups()
        value = float(digits.replace(",", "."))
        word = UNIT_WORDS.get(unit.casefold(), "°" if unit.lower() in _DEGREES else unit.lower())
        unit = unit if unit in units else unit.lower() if unit.lower() in units else word
        if unit in units and abs(value) < 1e100:
            if _THOUSANDS.fullmatch(digits):
                _doubt_thousands(text, digits, unit or ("m" if "m" in units else ""))
            return value, unit
    raise InputError(f"cannot read {text!r}: {hint}")


def _doubt_thousands(text: str, digits: str, unit: str) -> None:
    """Many write a thousand as 1.000. Scripts write metres so too, and those only get a warning."""
    whole, fraction = re.split("[.,]", digits)
    plain = f"{whole}.{fraction}0" if fraction[-1] != "0" else f"{whole}.{fraction}".rstrip("0").rstrip(".")
    if "," in digits or unit in ("w", "mW"):
        raise InputError(f"{text!r} is ambiguous: write {whole}{fraction} or {plain}")
    if unit in ("m", "ft"):
        message = (
            f"{text} is taken as {float(digits):g} {unit}: write {whole}{fraction} or {plain} to be sure"
        )
        warnings.warn(message, VisadaWarning, stacklevel=4)


def parse_length(text: str) -> float:
    """Read a length as metres. A bare number is metres.

    >>> parse_length("1.5km")
    1500.0
    """
    hint = "write a length as 30, 15km or 100ft (m, km, ft, mi, nmi)"
    value, unit = parse_quantity(text, ["", *METRES_PER], hint)
    return value * METRES_PER[unit or "m"]


def parse_frequency(text: str) -> float:
    """Read a frequency, which needs its unit, as hertz."""
    value, unit = parse_quantity(text, _HERTZ_PER, "write a frequency with its unit, as 868MHz or 5.8GHz")
    return value * _HERTZ_PER[unit]


def parse_power(text: str) -> float:
    """Read a power, which needs its unit, as dBm.

    >>> parse_power("1kW")
    60.0
    """
    hint = "write a power with its unit, as 25mW, 5W, 1kW, 20dBm or 10dBW"
    value, unit = parse_quantity(text, [*_WATTS_PER, *_DBM_OFFSET], hint)
    if unit in _DBM_OFFSET:
        return value + _DBM_OFFSET[unit]
    if value <= 0:
        raise InputError(f"the power {text!r} is not above zero: {hint}")
    return 10 * (math.log10(value) + math.log10(_WATTS_PER[unit])) + 30


def format_length(metres: float) -> str:
    """Write a distance for a person: metres up to 1 km, then kilometres.

    >>> format_length(1.75), format_length(15_000), format_length(237_694)
    ('1.75 m', '15 km', '237.69 km')
    """
    value, unit = (metres / 1000, "km") if abs(metres) >= 1000 else (metres, "m")
    decimals = 2 if unit == "km" or abs(value) < 10 else 1
    return f"{value:.{decimals}f}".rstrip("0").removesuffix(".") + f" {unit}"


def format_area(km2: float) -> str:
    """Write an area for a person: square metres up to a hectare, hectares up to a square kilometre.

    >>> format_area(1234.56), format_area(0.012345), format_area(0.000943), format_area(0)
    ('1234.6 km²', '1.23 ha', '943 m²', '0 km²')
    """
    if 0 < km2 < 0.009995:
        return f"{float(f'{km2 * 1e6:.3g}'):g} m²"
    if 0 < km2 < 0.9995:
        return f"{km2 * 100:.3g} ha"
    return f"{km2:.1f} km²" if km2 >= 10 else f"{km2:.3g} km²"
