"""A table's cells as text, numbers and lengths. Every error about one names the file and the row."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from copy import copy
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from visada.arrays import Floats
from visada.errors import InputError
from visada.inputs.table.columns import Column, fold, known_unit
from visada.inputs.table.numbers import Habits, Number, habits_of, is_missing, read_number
from visada.inputs.table.rows import Row, Unvalued
from visada.inputs.table.titles import PICK_PREFIX
from visada.inputs.table.vocabulary import split_datum, words_of
from visada.units import METRES_PER

_UNIT_TITLES = ("unit", "units", "uom", "unidad", "unidade", "unite", "einheit")

_Value = TypeVar("_Value")


class Table:
    """Titled `columns`, the `rows` under them and the `preamble` rows above.

    Methods take a column or its key. An absent column reads as blank cells, and a blank cell as None.
    `path` is the file, or else words for where the rows come from.
    """

    def __init__(
        self,
        path: Path | str,
        columns: Sequence[Column],
        rows: Sequence[Row],
        preamble: Sequence[Row] = (),
        delimiter: str = "",
        row_word: str = "row",
    ) -> None:
        self.path, self.rows, self.preamble, self.delimiter = path, rows, preamble, delimiter
        self._index([column for column in columns if column.title])
        self._width, self._row_word = len(columns), row_word
        self._habits: dict[int | None, Habits] = {}
        #: What was passed over, each as a clause for `warn_of_unused`.
        self.left_out: list[str] = []
        self.ignores_others = False
        #: The indices of the columns that were used without a key of their own.
        self.claimed: set[int] = set()
        self._units, self._common_unit = self._find_unit_columns()

    def __contains__(self, key: str) -> bool:
        return key in self._by_key

    @property
    def folder(self) -> Path:
        """Where the files that cells name are looked for."""
        return self.path.parent if isinstance(self.path, Path) else Path()

    @property
    def files(self) -> tuple[Path, ...]:
        """The table's file, if it has one."""
        return (self.path,) if isinstance(self.path, Path) else ()

    def with_rows(self, rows: Sequence[Row]) -> Table:
        """The same table with only these rows."""
        table = copy(self)
        vars(table).update(rows=rows, _habits={})
        return table

    def column(self, key: Column | str) -> Column | None:
        """The column for a key, if the table has one. Two are refused."""
        if isinstance(key, Column):
            return key
        found = self._by_key.get(key, ())
        if len(found) > 1:
            titles = f"{found[0].title!r} and {found[1].title!r}"
            fix = f'keep one, or give --column "{PICK_PREFIX.get()}{key}={found[0].title}"'
            raise InputError(f"{self.path}: {titles} both give the {key.replace('_', ' ')}; {fix}")
        return found[0] if found else None

    def claim(self, *columns: Column) -> None:
        """Count columns as used."""
        self.claimed |= {column.index for column in columns}

    def drop(self, column: Column, key: str = "") -> None:
        """Take a column's key away, so that it counts as unused, or give it another."""
        self._index([replace(each, key=key) if each == column else each for each in self.columns])

    def _index(self, columns: list[Column]) -> None:
        self.columns = columns
        self._by_key: dict[str, list[Column]] = {}
        for column in columns:
            self._by_key.setdefault(column.key, []).append(column)

    def place(self, row: Row) -> str:
        """The file and the row, as messages name them."""
        return f"{self.path}, {self._row_word} {row.number}"

    def error(self, row: Row, message: str) -> InputError:
        """The error to raise about a row."""
        return InputError(f"{self.place(row)}: {message}")

    def blame(self, row: Row) -> _Blame:
        """Make any `InputError` inside the block name the row."""
        return _Blame((self, row))

    def text(self, row: Row, key: Column | str) -> str:
        """A cell's text."""
        column = self.column(key)
        if column is None:
            return ""
        if len(row.cells) != self._width:
            self._refuse_shifted(row)
        cell = row.cell(column.index)
        if isinstance(cell, Unvalued):
            raise self.error(row, f"{column.label} is a formula without a value; open and save the workbook")
        return cell

    def parse(self, row: Row, key: Column | str, parser: Callable[[str], _Value]) -> _Value | None:
        """A cell through a parser such as `parse_latitude`."""
        cell = self.text(row, key)
        try:
            return None if is_missing(cell) else parser(cell)
        except InputError as error:
            raise self.error(row, str(error)) from None

    def quantity(self, row: Row, key: Column | str, *, thousands: bool = False) -> tuple[float, str] | None:
        """A cell's number and its unit: the cell's own, else the column's, else none.

        Set `thousands` if values may run into thousands, so that 1.234 is refused unless the file settles it.
        """
        column = self.column(key)
        if column is None or is_missing(cell := self.text(row, column)):
            return None
        number = read_number(cell)
        unit = known_unit(number.unit) if number and number.unit else self._unit(row, column)
        if number is None or (number.unit and not unit):
            raise self.error(row, f"{column.label} is {cell[:40]!r}; give a number")
        if number.doubtful:
            return self._settle(row, column, number, thousands and unit not in ("km", "mi", "nmi")), unit
        return number.value, unit

    def number(
        self, row: Row, key: Column | str, *, thousands: bool = False, units: Collection[str] | None = None
    ) -> float | None:
        """A cell's number, in the column's unit or else in °, % or dB. If given, only `units` will do."""
        column, quantity = self.column(key), self.quantity(row, key, thousands=thousands)
        if column is None or quantity is None:
            return None
        if units is not None and quantity[1] not in ("", *units):
            raise self.error(row, f"{column.label} is in {quantity[1]!r}; give it in {next(iter(units))}")
        if quantity[1] != column.unit and (column.unit or quantity[1] not in ("deg", "%", "db")):
            raise self.error(row, f"{column.label} is {self.text(row, key)!r}; put its unit in the header")
        return quantity[0]

    def length(self, row: Row, key: Column | str, *, default_unit: str = "m") -> float | None:
        """A cell's length in metres."""
        quantity = self.quantity(row, key, thousands=default_unit in ("m", "ft"))
        if quantity is None:
            return None
        in_feet = default_unit == "m" and self._common_unit and _unit_in(row, self._common_unit) == "ft"
        value, unit = quantity[0], quantity[1] or ("ft" if in_feet else default_unit)
        if unit not in METRES_PER:
            raise self.error(row, f"{self._label(key)} is in {unit!r}; give it in {', '.join(METRES_PER)}")
        return value * METRES_PER[unit]

    def lengths(self, key: Column | str, *, default_unit: str = "m", blank: float | None = None) -> Floats:
        """A whole column by `length`. Blank cells are refused unless `blank` stands in for them."""
        values = np.empty(len(self.rows))
        for index, row in enumerate(self.rows):
            value = self.length(row, key, default_unit=default_unit)
            if value is None and blank is None:
                raise self.error(row, f"{self._label(key)} is missing; fill it in or remove the row")
            values[index] = blank if value is None else value
        return values

    def habits(self, column: Column | None = None) -> Habits:
        """How numbers are written in a column, or in the whole table."""
        index = column.index if column else None
        if index not in self._habits:
            cells = slice(None) if index is None else slice(index, index + 1)
            self._habits[index] = habits_of(cell for row in self.rows for cell in row.cells[cells])
        return self._habits[index]

    def _find_unit_columns(self) -> tuple[dict[int, Column], Column | None]:
        """The column that holds another's units: "height unit", or a plain "unit" on its right."""
        units: dict[int, Column] = {}
        common = None
        for place, column in enumerate(self.columns):
            words = words_of(column.title)
            rest = "".join(word for word in words if word not in _UNIT_TITLES)
            if column.key or rest == "".join(words):
                continue
            if rest:
                units |= {each.index: column for each in self.columns if fold(each.label) == rest}
            elif any(known_unit(_unit_in(row, column)) for row in self.rows):
                common = column
                units |= {each.index: column for each in self.columns[max(place - 1, 0) : place]}
            elif any(row.cell(column.index) for row in self.rows):
                self.left_out.append(f"the column {column.title!r} has no known unit, and was not used")
        return units, common

    def _unit(self, row: Row, column: Column) -> str:
        beside = self._units.get(column.index)
        unit = _unit_in(row, beside) if beside else ""
        if unit and column.unit not in ("", unit):
            raise self.error(row, f"{column.title!r} is said to be in {unit}; keep one unit")
        return unit or column.unit

    def _label(self, key: Column | str) -> str:
        column = self.column(key)
        return column.label if column else str(key)

    def _settle(self, row: Row, column: Column, number: Number, thousands: bool) -> float:
        """Read 1.234 as the rest of its column, or else of the file, shows that it is meant."""
        mark, habits = number.doubtful, self.habits(column)
        if habits.groups_thousands and mark not in habits.decimal_marks:
            return float(round(number.value * 1000))
        if not habits.groups_thousands:
            if mark in habits.decimal_marks or not (thousands or habits.has_hundreds):
                return number.value
            elsewhere = self.habits().decimal_marks
            if elsewhere == {mark} or (not elsewhere and mark == "." and self.delimiter in (",", " ")):
                return number.value
        cell, either = self.text(row, column), f"{number.value * 1000:.0f} or {number.value:.4f}"
        raise self.error(row, f"{column.label} is {cell!r}, which is ambiguous; write {either}")

    def _refuse_shifted(self, row: Row) -> None:
        """Cells that slid into their neighbours' columns would be read without any other sign."""
        counts = f"it has {len(row.cells)} cells under a header of {self._width}"
        if self.delimiter == " ":
            raise self.error(row, f"{counts}; separate the columns with commas, semicolons or tabs")
        if self.delimiter == "," and any(map(read_number, row.cells[self._width :])):
            raise self.error(row, f"{counts}; if numbers or names hold commas, put them in quotes")


class _Blame(tuple[Table, Row]):
    """A generator's context would cost a tenth of reading a long list."""

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        table, row = self
        if isinstance(error, InputError) and not str(error).startswith(str(table.path)):
            raise table.error(row, str(error)) from None


def _unit_in(row: Row, column: Column) -> str:
    cell = row.cell(column.index)
    return "" if is_missing(cell) else known_unit(split_datum(cell)[0]) or cell
