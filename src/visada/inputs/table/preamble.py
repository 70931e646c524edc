"""The site that a table names in the rows above its header, such as ``LAT1:*;-9,874167``."""

import re
from collections.abc import Callable, Iterator
from itertools import takewhile
from typing import TypeVar

from visada.errors import InputError
from visada.geodesy.coordinates import parse_latitude, parse_longitude, parse_position
from visada.geodesy.sector import Sector, as_sector
from visada.geodesy.site import Site
from visada.inputs.table.columns import keys_by_title, read_column
from visada.inputs.table.numbers import read_number
from visada.inputs.table.reader import Row, Table

_KEYS = keys_by_title(
    {
        "latitude": ["lat", "lat1", "latitude1"],
        "longitude": ["lon", "lon1", "long", "long1", "lng", "longitude1"],
        "position": ["coordinates", "coordenadas", "posição"],
        "name": ["nome"],
        "sector": ["setor"],
    }
)
_LABEL_AND_VALUE = re.compile(r"([^:=]+)[:=]\*? *([^* ].*)")

_Value = TypeVar("_Value")


def site_above(table: Table) -> Site | None:
    """The position and the name above the header, if there is a position."""
    lat, lon = _setting(table, "latitude", parse_latitude), _setting(table, "longitude", parse_longitude)
    if (lat is None) != (lon is None):
        has, lacks = ("latitude", "longitude") if lon is None else ("longitude", "latitude")
        row, _ = next(_values(table, has))
        raise table.error(row, f"there is a {has} but no {lacks}; add it, or give --site")
    position = _setting(table, "position", parse_position) if lat is None or lon is None else (lat, lon)
    return Site(*position, name=_name_above(table)) if position else None


def _name_above(table: Table) -> str:
    """The site's name above the header, or nothing."""
    return next((cells[0] for _, cells in _values(table, "name")), "")


def sector_above(table: Table) -> Sector | None:
    """The sector above the header, where a table of less than the whole circle declares it."""
    for row, cells in _values(table, "sector"):
        ends = [number.value for number in map(read_number, ":".join(cells).split(":")) if number]
        if len(ends) == 2:
            with table.blame(row):
                return as_sector(ends)
    return None


def _setting(table: Table, key: str, parse: Callable[[str], _Value]) -> _Value | None:
    found: _Value | None = None
    for row, cells in _values(table, key):
        with table.blame(row):
            value = parse(_joined(key, cells))
            if found is not None and value != found:
                raise InputError(f"this is a second {key}; keep one, or give --site")
        found = value
    return found


def _joined(key: str, cells: list[str]) -> str:
    """A value's text. Degrees, minutes, seconds and the letter may each have a cell."""
    parts = [cells[0], *takewhile(lambda cell: len(cell) == 1 or read_number(cell), cells[1:])]
    if key == "position":
        return "; ".join(cells[:2])
    if len(parts) == 2 and parts[1].isdigit():
        if not parts[0].lstrip("+-").isdigit():
            return parts[0]
        raise InputError(f"the {key} is split into {parts[0]} and {parts[1]}; put it in one cell")
    return " ".join(parts)


def _values(table: Table, key: str) -> Iterator[tuple[Row, list[str]]]:
    """The cells that follow each label of `key`, up to a blank or the next label."""
    for row in table.preamble:
        cells = [part for cell in row.cells for part in _split_label(cell)]
        for index in (index for index, cell in enumerate(cells) if _key(cell) == key):
            rest = cells[index + 1 :]
            start = next((place for place, cell in enumerate(rest) if cell), 0)
            if values := list(takewhile(lambda cell: cell and not _key(cell), rest[start:])):
                yield row, values


def _split_label(cell: str) -> tuple[str, ...]:
    match = _LABEL_AND_VALUE.fullmatch(cell[:300])
    return match.groups() if match and _key(match[1]) else (cell,)


def _key(cell: str) -> str:
    key = read_column(0, cell.rstrip(":*= "), _KEYS).key
    return key if key in _KEYS else ""
