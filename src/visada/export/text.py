"""Values and names as the text that files show."""

import math
import re
from collections.abc import Mapping

from visada.export.scene import Value
from visada.units import format_area

# XML cannot hold control characters at all, nor UTF-8 the surrogates of a file name that is not Unicode.
_UNWRITABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_UNITS = {
    "m": "m",
    "km": "km",
    "km2": "km²",
    "nm": "nm",
    "deg": "°",
    "percent": "%",
    "hz": "Hz",
    "mhz": "MHz",
    "w": "W",
    "db": "dB",
    "dbi": "dBi",
    "dbm": "dBm",
    "dbuv_m": "dBµV/m",
}
#: A key that ends in its unit, as the name and the unit.
UNIT_KEY = re.compile(rf"(.+?)_({'|'.join(_UNITS)})")
_ACRONYMS = re.compile(r"\b(dem|erp|eirp|haat)\b")


def printable(text: str) -> str:
    """`text` on one line, with a space for each character that some format cannot hold."""
    return _UNWRITABLE.sub(" ", text)


def plain_values(values: Mapping[str, Value]) -> dict[str, Value]:
    """`values` in Python's own types, with None for what JSON cannot hold."""
    return {printable(key): _plain(value) for key, value in values.items()}


def _plain(value: Value) -> Value:
    value = value.item() if hasattr(value, "item") else value  # type: ignore[union-attr]
    if isinstance(value, float):
        return float(as_text(value)) if math.isfinite(value) else None
    return printable(value) if isinstance(value, str) else value


def as_text(value: Value) -> str:
    """A value for a program to read: twelve digits, which drops the noise of arithmetic and nothing else.

    >>> [as_text(value) for value in (0.1 + 0.2, 30.0, True, None, float("nan"))]
    ['0.3', '30', 'true', '', '']
    """
    value = value.item() if hasattr(value, "item") else value  # type: ignore[union-attr]
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value + 0:.12g}"
    return "" if value is None else printable(str(value))


def readable_rows(values: Mapping[str, Value]) -> list[tuple[str, str]]:
    """Values for a person to read, each with the unit that ends its key.

    >>> readable_rows({"visible_area_km2": 12.34567, "dem": "a.tif", "sector": None, "lat": 36.4850001})
    [('Visible area', '12.35 km²'), ('DEM', 'a.tif'), ('Lat', '36.485')]
    """
    rows = []
    for key, value in plain_values(values).items():
        if value is None or value == "":
            continue
        match = UNIT_KEY.fullmatch(key)
        name, unit = (match[1], _UNITS[match[2]]) if match else (key, "")
        if isinstance(value, bool):
            value = "yes" if value else "no"
        elif unit == "m" and isinstance(value, int | float) and abs(value) >= 10_000:
            value, unit = round(value / 1000, 3), "km"
        elif unit == "km²" and isinstance(value, float) and 0 < value < 1:
            value, unit = format_area(value).split()
        elif isinstance(value, float):
            value = round(value, 2 if unit and unit != "km" and abs(value) >= 1 else 6)
        name = _ACRONYMS.sub(lambda word: word[0].upper(), name.replace("_", " "))
        rows.append((name[:1].upper() + name[1:], f"{as_text(value)}{'' if unit in '°' else ' '}{unit}"))
    return rows
