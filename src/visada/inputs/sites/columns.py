"""The columns by which one row overrides a command's options. To add one, add a row to `OVERRIDES`."""

import re
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

from visada import checks, units
from visada.errors import InputError
from visada.geodesy.sector import as_sector
from visada.inputs.table.numbers import read_number
from visada.inputs.table.reader import Row, Table, fold
from visada.radio.decibels import DIPOLE_DBI, parse_sensitivity
from visada.radio.microwave.rain import as_rain_rate
from visada.radio.surroundings import as_surroundings
from visada.visibility.field_of_view import as_vertical_sector, least_distance

#: Gives the value of a key in a row, or None for a blank.
_Reader: TypeAlias = Callable[[Table, Row, str], Any]


@dataclass(frozen=True)
class Override:
    """How a column is read, and the titles that it may have besides its key, with commas between them.

    Translations and abbreviations of words belong in the table reader's `vocabulary`.
    """

    read: _Reader
    titles: str = ""
    _: KW_ONLY
    #: The titles of two columns that may hold the ends of a span instead, in the order of FROM:TO.
    ends: tuple[str, str] | tuple[()] = ()
    #: Whether a list of sites, and a table of links, may have it.
    sites: bool = True
    links: bool = True
    #: Whether lists for other analyses use the title for other things, as for a viewpoint's sensitivity.
    is_ambiguous: bool = False


def _length(check: Callable[[str, float], float]) -> _Reader:
    def read(table: Table, row: Row, key: str) -> float | None:
        column, metres = table.column(key), table.length(row, key)
        if column is None or metres is None:
            return None
        # ArcGIS marks a radius that is measured on the map, as ours are, with a minus sign.
        return check(key.replace("_", " "), abs(metres) if fold(column.label)[:-1] == "radius" else metres)

    return read


def _number(low: float, high: float) -> _Reader:
    def read(table: Table, row: Row, key: str) -> float | None:
        value = table.number(row, key, units=["db" if key.endswith("_db") else "deg"])
        return None if value is None else checks.number(key.removesuffix("_db"), value, low, high)

    return read


def _with_unit(parse: Callable[[str], float]) -> _Reader:
    def read(table: Table, row: Row, key: str) -> float | None:
        column = table.column(key)
        quantity = table.quantity(row, key, thousands=column is not None and column.unit in ("w", "khz"))
        if quantity is None:
            return None
        # The table has settled 1.234, which the parser would doubt again.
        return parse(re.sub(r"\.[0-9]{3}$", r"\g<0>0", f"{quantity[0]:.12g}") + quantity[1])

    return read


def _text(parse: Callable[[str], Any]) -> _Reader:
    return lambda table, row, key: table.parse(row, key, parse)


def _span(check: Callable[[tuple[float, float]], Any], whole: tuple[float, float]) -> _Reader:
    """Two angles, as FROM:TO in one cell or in the columns of `ends`. A blank end is that of `whole`."""

    def read(table: Table, row: Row, key: str) -> Any:
        if text := table.parse(row, key, str):
            ends = [read_number(part.strip()) for part in text.split(":")]
            if len(ends) != 2 or not ends[0] or not ends[1]:
                fix = f"write FROM:TO, as {whole[0]:g}:{whole[1] / 6:g}, or rename the column"
                raise InputError(f"the {key.replace('_', ' ')} is {text[:40]!r}: {fix}")
            return check((ends[0].value, ends[1].value))
        first, last = (table.number(row, f"{key}_{end}", units=["deg"]) for end in ("from", "to"))
        if first is None and last is None:
            return None
        return check((whole[0] if first is None else first, whole[1] if last is None else last))

    return read


def _gain(table: Table, row: Row, key: str) -> float | None:
    if (quantity := table.quantity(row, key)) is None:
        return None
    gain, unit = quantity
    if unit not in ("dbi", "dbd"):
        raise InputError(f"the gain {gain:g} could be dBi or dBd: say which in the cell or in the header")
    return gain + (DIPOLE_DBI if unit == "dbd" else 0)


def _antenna(table: Table, row: Row, key: str) -> Path | None:
    """The pattern's file, which `Overrides` reads once for all the rows that name it."""
    return table.parse(row, key, table.folder.joinpath)


def _rain(table: Table, row: Row, key: str) -> float | None:
    if (text := table.parse(row, key, str)) is None or text.isalpha():
        return as_rain_rate(text) if text else None
    rate: float | None = _with_unit(as_rain_rate)(table, row, key)
    return rate


def _polarization(text: str) -> str:
    for name in ("horizontal", "vertical"):
        if fold(text) in (name, name[0], f"{name}e"):
            return name
    if fold(text) == "vertikal":
        return "vertical"
    raise InputError(f"the polarization is {text[:40]!r}: give horizontal or vertical")


_power = _with_unit(units.parse_power)

#: Each key is a keyword of the analyses.
OVERRIDES = {
    "radius": Override(
        _length(checks.distance),
        "range, max radius, raio, alcance",
        links=False,
    ),
    "target_height": Override(
        _length(checks.height),
        "receiver height, rx height, altura do alvo, altura do receptor",
        links=False,  # there it belongs to the far end
    ),
    "sector": Override(
        _span(lambda ends: as_sector(ends) or (0.0, 360.0), (0, 360)),
        "setor",
        ends=("azimuth1, azim_1", "azimuth2, azim_2"),
        links=False,
    ),
    "target_altitude": Override(_length(checks.altitude), "target asl, target amsl", links=False),
    "min_radius": Override(
        _length(least_distance), "minimum radius, inner radius, min range, radius1, radius_in", links=False
    ),
    "vertical_sector": Override(
        _span(lambda ends: as_vertical_sector(ends) or (-90.0, 90.0), (-90, 90)),
        ends=("vert2, angle_down", "vert1, angle_up"),
        links=False,
    ),
    "frequency": Override(_with_unit(units.parse_frequency), "freq, frequência"),
    "power_dbm": Override(_power, "power, tx power, potência"),
    "erp_dbm": Override(_power, "erp"),
    "eirp_dbm": Override(_power, "eirp"),
    "gain_dbi": Override(_gain, "gain, antenna gain, tx gain, ganho"),
    "losses_db": Override(
        _number(0, 200),
        "losses, loss, line loss, perdas",
    ),
    "polarization": Override(_text(_polarization), "polarisation, pol, polarização"),
    "antenna": Override(_antenna, "antenna file, pattern"),
    "bearing": Override(_number(-360, 360), "azimuth, azimute"),
    "downtilt": Override(_number(-90, 90), "tilt, inclinação"),
    "beamwidth": Override(_number(0.1, 360), "horizontal beamwidth, abertura"),
    "vertical_beamwidth": Override(_number(0.1, 180)),
    "surroundings": Override(
        _text(partial(as_surroundings, "surroundings")), "tx surroundings", is_ambiguous=True
    ),
    "target_surroundings": Override(
        _text(partial(as_surroundings, "target surroundings")), "rx surroundings"
    ),
    "extra_loss_db": Override(_number(-100, 200), "extra loss, extra losses"),
    "clearing": Override(_length(checks.within(0, 100_000, "m")), is_ambiguous=True),
    # These differ from link to link, but one map has one kind of receiver.
    "target_gain_dbi": Override(_gain, "target gain, rx gain, receiver gain", sites=False),
    "target_losses_db": Override(_number(0, 200), "target losses, rx losses, rx loss", sites=False),
    "target_antenna": Override(_antenna, "rx antenna, target pattern, rx pattern", sites=False),
    "target_bearing": Override(_number(-360, 360), "rx bearing, rx azimuth", sites=False),
    "target_downtilt": Override(_number(-90, 90), "rx downtilt, rx tilt", sites=False),
    "target_beamwidth": Override(_number(0.1, 360), "rx beamwidth", sites=False),
    "target_vertical_beamwidth": Override(_number(0.1, 180), "rx vertical beamwidth", sites=False),
    # In a table of links it is the target's. In a list of sites it is the site's own, as a receiver.
    "sensitivity_dbm": Override(
        _with_unit(parse_sensitivity),
        "sensitivity, rx sensitivity, sensibilidade, sensibilidad, sensibilité, empfindlichkeit",
        is_ambiguous=True,
    ),
    "return_power_dbm": Override(_power, "return power"),
    "return_sensitivity_dbm": Override(_with_unit(parse_sensitivity), "return sensitivity"),
    "rain": Override(_rain, "rain rate, rain zone, chuva, lluvia, pluie, regen", is_ambiguous=True),
    "dn1": Override(_number(-2000, -1)),
    "roughness": Override(_length(checks.within(0, 3000, "m")), "terrain roughness", is_ambiguous=True),
}
#: The keys that a list of sites may have unless others are asked for, and those of a table of links.
OVERRIDE_NAMES = [key for key, override in OVERRIDES.items() if override.sites]
LINK_OVERRIDES = [key for key, override in OVERRIDES.items() if override.links]


def override_titles(keys: Collection[str]) -> dict[str, list[str]]:
    """The titles of the columns that may give `keys`, for the table reader."""
    names = {}
    for key in keys:
        names[key] = OVERRIDES[key].titles
        names |= dict(zip((f"{key}_from", f"{key}_to"), OVERRIDES[key].ends, strict=False))
    return {key: titles.split(", ") if titles else [] for key, titles in names.items()}


class Overrides:
    """Reads those of `keys` that a table has, a row at a time."""

    def __init__(self, table: Table, keys: Collection[str]) -> None:
        self._table = table
        self._antennas: dict[Path, Any] = {}
        self._keys = [key for key in keys if any([*map(table.column, override_titles([key]))])]
        if list(keys) == OVERRIDE_NAMES:  # no analysis has asked for its own
            self._keys = [key for key in self._keys if not OVERRIDES[key].is_ambiguous or self._fits(key)]

    @property
    def files(self) -> list[Path]:
        """The antenna files read so far."""
        return [path for antenna in self._antennas.values() for path in antenna.files]

    @property
    def titles(self) -> dict[str, str]:
        """The title of each key's column, or of the first of its two."""
        columns = {key: filter(None, map(self._table.column, override_titles([key]))) for key in self._keys}
        return {key: next(found).title for key, found in columns.items()}

    def of(self, row: Row) -> dict[str, Any]:
        """The options that a row gives, in the library's units."""
        with self._table.blame(row):
            values = {key: OVERRIDES[key].read(self._table, row, key) for key in self._keys}
            return {
                key: self._pattern(value) if isinstance(value, Path) else value
                for key, value in values.items()
                if value is not None
            }

    def _fits(self, key: str) -> bool:
        """Whether any cell of the column can be read as that option."""
        for row in self._table.rows:
            with suppress(InputError):
                if OVERRIDES[key].read(self._table, row, key) is not None:
                    return True
        return False

    def _pattern(self, path: Path) -> Any:
        from visada.inputs.antenna.reader import read_antenna

        if path not in self._antennas:
            self._antennas[path] = read_antenna(path)
        return self._antennas[path]
