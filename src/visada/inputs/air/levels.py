"""The rows of a sounding or a table of air, as checked numbers in metres, hPa and °C."""

import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from visada.air.atmospheres import BOTTOM, MAX_PRESSURE, TEMPERATURE_RANGE, TOP
from visada.air.refractivity import ZERO_CELSIUS
from visada.arrays import Floats
from visada.errors import InputError, TableWarning
from visada.inputs.table.reader import Row, Table
from visada.units import METRES_PER
from visada.wording import first_few


class _Quantity(NamedTuple):
    """Its range, its unit, the scale and offset from each unit that it may come in, and the usual slip."""

    low: float
    high: float
    unit: str
    conversions: Mapping[str, tuple[float, float]]
    slip: str = ""


_PRESSURES = {"hpa": (1.0, 0.0), "pa": (0.01, 0.0), "kpa": (10.0, 0.0)}
_TEMPERATURES = {"c": (1.0, 0.0), "deg": (1.0, 0.0), "k": (1.0, -ZERO_CELSIUS), "f": (5 / 9, -160 / 9)}
_PLAIN = dict.fromkeys(["n", "n-units", "n units", "m", "m-units", "m units", "ppm"], (1.0, 0.0))
_LENGTHS = {unit: (metres, 0.0) for unit, metres in {**METRES_PER, "gpm": 1.0}.items()}
_KELVIN = "if it is in kelvin, say so in the header, as temperature_K"
_QUANTITIES = {
    "altitude": _Quantity(BOTTOM, TOP, "m", _LENGTHS),
    "refractivity": _Quantity(0, 700, "N-units", _PLAIN),
    "modified_refractivity": _Quantity(0, 15_000, "M-units", _PLAIN),
    "pressure": _Quantity(0.001, MAX_PRESSURE, "hPa", _PRESSURES, "if it is in Pa, head it pressure_Pa"),
    "temperature": _Quantity(*TEMPERATURE_RANGE, "°C", _TEMPERATURES, _KELVIN),
    "dew_point": _Quantity(-150, 45, "°C", _TEMPERATURES, _KELVIN.replace("temperature", "dew_point")),
    "humidity": _Quantity(0, 105, "%", {"%": (1.0, 0.0)}),
    "vapour_pressure": _Quantity(0, 100, "hPa", _PRESSURES, "if it is in Pa, head it vapour_pressure_Pa"),
    "mixing_ratio": _Quantity(0, 60, "g/kg", {"g/kg": (1.0, 0.0), "kg/kg": (1000.0, 0.0)}),
}
_MISSING_MARKS = (-999, -999.9, -9999, -99999, 99999)
# More than this share of unreadable rows is no accident of transmission: the file is being misread.
_MOST_GARBLED = 0.1
_MOST_ROWS_NAMED = 5


class Levels:
    """The `values` of some columns of a table, NaN where missing, and the `rows` that they came from."""

    def __init__(self, table: Table, keys: Sequence[str]) -> None:
        self.table, self.rows = table, []
        keys = [key for key in keys if table.column(key)]
        readings, garbled = [], []
        for row in table.rows:
            try:
                cells = [_read_cell(table, row, key) for key in keys]
            except InputError as error:
                garbled.append((row, error))
                if len(garbled) > _MOST_GARBLED * len(table.rows):
                    raise garbled[0][1] from None
                continue
            self.rows.append(row)
            readings.append([_convert(table, row, key, cell) for key, cell in zip(keys, cells, strict=True)])
        self.warn([row for row, _ in garbled], "garbled, and left out")
        self.values = dict(zip(keys, np.array(readings).reshape(-1, len(keys)).T, strict=True))

    def __getitem__(self, key: str) -> Floats:
        return self.values[key] if key in self.values else np.full(len(self.rows), np.nan)

    def select(self, index: Sequence[int] | np.ndarray) -> None:
        """Keep these levels, in this order."""
        self.rows = [self.rows[position] for position in index]
        self.values = {key: values[index] for key, values in self.values.items()}

    def where(self, mask: np.ndarray) -> list[Row]:
        """The rows of the levels where `mask` is true."""
        return [self.rows[index] for index in np.flatnonzero(mask)]

    def refuse(self, mask: np.ndarray, message: Callable[[int], str]) -> None:
        """Raise an error for the first level, if any, where `mask` is true."""
        if mask.any():
            index = int(np.argmax(mask))
            raise self.table.error(self.rows[index], message(index))

    def warn(self, rows: Sequence[Row], message: str) -> None:
        """Give one warning about these rows, if there are any."""
        if rows:
            places = [self.table.place(rows[0]), *(str(row.number) for row in rows[1:])]
            warnings.warn(f"{first_few(places, _MOST_ROWS_NAMED)}: {message}", TableWarning, stacklevel=2)


def _read_cell(table: Table, row: Row, key: str) -> tuple[float, str] | None:
    text = table.text(row, key)
    if not text.strip("*/"):
        return None
    quantity = table.quantity(row, key, thousands=key in ("altitude", "pressure"))
    if quantity is None or quantity[0] in _MISSING_MARKS:
        return None
    return quantity


def _convert(table: Table, row: Row, key: str, cell: tuple[float, str] | None) -> float:
    if cell is None:
        return math.nan
    (number, unit), quantity, name = cell, _QUANTITIES[key], key.replace("_", " ")
    if unit and unit not in quantity.conversions:
        raise table.error(row, f"the {name} is in {unit!r}; give it in {quantity.unit}")
    scale, offset = quantity.conversions.get(unit, (1.0, 0.0))
    value = number * scale + offset
    if not quantity.low <= value <= quantity.high:
        allowed = f"give {quantity.low:g} to {quantity.high:.0f} {quantity.unit}"
        slip = f"; {quantity.slip}" if quantity.slip and value > quantity.high else ""
        raise table.error(row, f"a {name} of {value:g} {quantity.unit} is impossible: {allowed}{slip}")
    return value
