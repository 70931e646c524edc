"""The columns by which one row overrides a command's options."""

from collections.abc import Callable, Collection
from functools import partial
from pathlib import Path
from typing import Any

from visada import checks, units
from visada.errors import InputError
from visada.geodesy.sector import as_sector
from visada.inputs.table.numbers import read_number
from visada.inputs.table.reader import Row, Table, fold
from visada.radio.decibels import DIPOLE_DBI, parse_sensitivity

#: Each key is a keyword of the analyses.
OVERRIDE_NAMES = {
    "radius": ["range", "raio", "alcance"],
    "target_height": ["receiver height", "rx height", "altura do alvo", "altura do receptor"],
    "sector": ["setor"],
    "frequency": ["freq", "frequência"],
    "power_dbm": ["power", "tx power", "potência"],
    "erp_dbm": ["erp"],
    "eirp_dbm": ["eirp"],
    "gain_dbi": ["gain", "antenna gain", "tx gain", "ganho"],
    "losses_db": ["losses", "loss", "perdas"],
    "polarization": ["polarisation", "pol", "polarização"],
    "antenna": ["antenna file", "pattern"],
    "bearing": ["azimuth", "azimute"],
    "downtilt": ["tilt", "inclinação"],
    "beamwidth": ["horizontal beamwidth", "abertura"],
    "vertical_beamwidth": [],
}
#: These differ from link to link, but one map has one kind of receiver.
RECEIVER_NAMES = {
    "target_gain_dbi": ["target gain", "rx gain", "receiver gain"],
    "sensitivity_dbm": ["sensitivity", "rx sensitivity", "sensibilidade"],
}


class Overrides:
    """Reads those of `keys` that a table has, a row at a time."""

    def __init__(self, table: Table, keys: Collection[str] = OVERRIDE_NAMES) -> None:
        self._table = table
        self._antennas: dict[str, Any] = {}
        readers: dict[str, Callable[[Row, str], Any]] = {
            "radius": partial(self._length, check=checks.distance),
            "target_height": partial(self._length, check=checks.height),
            "sector": partial(table.parse, parser=_parse_sector),
            "frequency": partial(self._with_unit, parse=units.parse_frequency),
            **dict.fromkeys(
                ("power_dbm", "erp_dbm", "eirp_dbm"), partial(self._with_unit, parse=units.parse_power)
            ),
            "gain_dbi": self._gain,
            "target_gain_dbi": self._gain,
            "sensitivity_dbm": partial(self._with_unit, parse=parse_sensitivity),
            "losses_db": partial(self._number, low=0, high=200),
            "polarization": partial(table.parse, parser=_parse_polarization),
            "antenna": partial(table.parse, parser=self._antenna),
            "bearing": partial(self._number, low=-360, high=360),
            "downtilt": partial(self._number, low=-90, high=90),
            "beamwidth": partial(self._number, low=0.1, high=360),
            "vertical_beamwidth": partial(self._number, low=0.1, high=180),
        }
        self._readers = {key: readers[key] for key in keys if table.column(key)}

    @property
    def files(self) -> list[Path]:
        """The antenna files read so far."""
        return [path for antenna in self._antennas.values() for path in antenna.files]

    def of(self, row: Row) -> dict[str, Any]:
        """The options that a row gives, in the library's units."""
        with self._table.blame(row):
            values = {key: read(row, key) for key, read in self._readers.items()}
        return {key: value for key, value in values.items() if value is not None}

    def _length(self, row: Row, key: str, check: Callable[[str, float], float]) -> float | None:
        metres = self._table.length(row, key)
        return None if metres is None else check(key.replace("_", " "), metres)

    def _number(self, row: Row, key: str, low: float, high: float) -> float | None:
        value = self._table.number(row, key)
        return None if value is None else checks.number(key.removesuffix("_db"), value, low, high)

    def _with_unit(self, row: Row, key: str, parse: Callable[[str], float]) -> float | None:
        column = self._table.column(key)
        quantity = self._table.quantity(
            row, key, thousands=column is not None and column.unit in ("w", "khz")
        )
        return None if quantity is None else parse(f"{quantity[0]:.12g}{quantity[1]}")

    def _gain(self, row: Row, key: str) -> float | None:
        if (quantity := self._table.quantity(row, key)) is None:
            return None
        gain, unit = quantity
        if unit not in ("dbi", "dbd"):
            raise InputError(f"the gain {gain:g} could be dBi or dBd: say which in the cell or in the header")
        return gain + (DIPOLE_DBI if unit == "dbd" else 0)

    def _antenna(self, name: str) -> Any:
        from visada.inputs.antenna.reader import read_antenna

        if name not in self._antennas:
            self._antennas[name] = read_antenna(self._table.path.parent / name)
        return self._antennas[name]


def _parse_sector(text: str) -> tuple[float, float]:
    ends = [read_number(part.strip()) for part in text.split(":")]
    if len(ends) != 2 or not ends[0] or not ends[1]:
        raise InputError(f"the sector is {text[:40]!r}: write FROM:TO, as 300:60, or rename the column")
    return as_sector((ends[0].value, ends[1].value)) or (0.0, 360.0)


def _parse_polarization(text: str) -> str:
    for name in ("horizontal", "vertical"):
        if fold(text) in (name, name[0]):
            return name
    raise InputError(f"the polarization is {text[:40]!r}: give horizontal or vertical")
