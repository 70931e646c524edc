"""Latitudes and longitudes, each in one column or split into degrees, minutes, seconds and side."""

import re
from dataclasses import replace

from visada.geodesy.coordinates import parse_latitude, parse_longitude, side_of, warn_of_german_east
from visada.inputs.table.columns import Column, fold
from visada.inputs.table.numbers import is_missing, read_number
from visada.inputs.table.reader import Row, Table
from visada.inputs.table.titles import SAMPLE
from visada.inputs.table.vocabulary import split_part

_SIDES = {"latitude": ("N", "S"), "longitude": ("E", "W")}
_PARSERS = {"latitude": parse_latitude, "longitude": parse_longitude}
_WHOLE = re.compile(r"([NSEWO] ?)?[-+−]?[0-9]{1,3} ?[°º]?")


class Angles:
    """Reads positions from the columns of two keys."""

    def __init__(self, table: Table, north: str, east: str) -> None:
        self._axes = _Axis(table, north, "latitude"), _Axis(table, east, "longitude")
        self._is_warned = False

    def __call__(self, row: Row) -> tuple[float, float]:
        """A row's latitude and longitude. The caller names the row in any error."""
        (lat, _), (lon, text) = self._axes[0].read(row), self._axes[1].read(row)
        self._is_warned = self._is_warned or warn_of_german_east(lat, text)
        return lat, lon


class _Axis:
    def __init__(self, table: Table, key: str, axis: str) -> None:
        degrees = table.column(key)
        assert degrees is not None
        self._table, self._axis, self._degrees = table, axis, degrees
        self._numbers: list[Column] = []
        last = degrees.index
        cells = self._cells(degrees.index)
        is_whole = 2 * sum(bool(_WHOLE.fullmatch(cell)) for cell in cells) > len(cells)
        for part in ("minutes", "seconds") if is_whole else ():
            if not (column := table.column(f"{key} {part}") or self._next_number(last + 1, part)):
                break
            self._numbers.append(column)
            last = column.index
        self._side = self._find_side(key, last)
        table.claim(*self._numbers, *filter(None, [self._side]))
        # Under "Longitude (W)", 48.1 is west.
        titled = fold(degrees.unit).removeprefix("deg").upper()
        self._titled_side = titled if side_of(titled) in _SIDES[axis] else ""

    def read(self, row: Row) -> tuple[float, str]:
        """The angle, and the text that it was read from."""
        table = self._table
        text = table.text(row, self._degrees)
        if is_missing(text):
            raise table.error(row, f"the {self._axis} is missing; fill it in")
        if self._numbers:
            parts = [table.text(row, column).rstrip("'\"′″ ") for column in self._numbers]
            text = " ".join([text.rstrip("°º "), *("0" if is_missing(part) else part for part in parts)])
            text = text.removesuffix(" 0") if len(parts) == 2 else text  # the minutes may have decimals
        if self._side and not is_missing(side := table.text(row, self._side)):
            text = text if text.upper().endswith(side.upper()) else f"{text} {side}"
        elif self._titled_side and text[0].isdigit() and not re.search("[A-Za-z]", text):
            text = f"{text} {self._titled_side}"
        return _PARSERS[self._axis](text), text

    def _cells(self, index: int) -> list[str]:
        return [cell for row in self._table.rows[:SAMPLE] if not is_missing(cell := row.cell(index))]

    def _at(self, index: int) -> Column:
        return next((each for each in self._table.columns if each.index == index), Column(index, "", ""))

    def _next_number(self, index: int, part: str) -> Column | None:
        """The next column, if it is titled just "min" or "sec", or lies under the same merged title."""
        column, numbers = self._at(index), [read_number(cell) for cell in self._cells(index)]
        if column.title:
            return column if not column.key and split_part(column.title) == ("", part) else None
        is_inside = any(each.index > index for each in self._table.columns) or self._table.delimiter != ","
        fits = is_inside and numbers and all(number and 0 <= number.value < 60 for number in numbers)
        return replace(column, label=part) if fits else None

    def _find_side(self, key: str, last: int) -> Column | None:
        """By its title, or else a column of nothing but such letters, which stands beside the angle."""
        if column := self._table.column(f"{key} side"):
            return column
        for column in [*self._table.columns, self._at(last + 1)]:
            is_beside = column.index in (last + 1, self._degrees.index - 1)
            is_titled = split_part(column.title) == ("", "side") and fold(column.title) not in (
                "dir",
                "direction",
            )
            if not column.key and (is_beside or is_titled):
                cells = self._cells(column.index)
                if cells and all(side_of(cell) in _SIDES[self._axis] for cell in cells):
                    return column
        return None
