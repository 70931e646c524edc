"""The one reader of users' tables: CSV, TSV and XLSX, as people really save them.

A reader names the columns that it knows, and takes values cell by cell or column by column::

    table = read_table(path, {"distance": ["dist"], "elevation": ["z"]}, required=["distance", "elevation"])
    distance = table.lengths("distance", default_unit="km")
    elevations = [table.length(row, "elevation") for row in table.rows]

Every error about a cell is an `InputError` that names the file and the row.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import TypeVar

import numpy as np

from visada.arrays import Floats
from visada.errors import InputError, TableWarning
from visada.inputs.table.columns import Column, Names, fold, keys_by_title, known_unit, read_column
from visada.inputs.table.numbers import Habits, Number, habits_of, is_missing, read_number
from visada.inputs.table.rows import MAX_ROWS, Layout, Row, layouts, too_large
from visada.inputs.text import FilePath, as_path, read_text
from visada.units import METRES_PER

__all__ = ["Column", "Row", "Table", "fold", "read_table", "read_text"]

MAX_ROWS_ABOVE_HEADER = 200

#: Room past a limit for units, notes and repeats, which are not data.
_SPARE_ROWS = 20
_SUMMARY_ROWS = ("total", "totals", "sum", "soma", "mean", "average", "media")

_Value = TypeVar("_Value")


class Table:
    """Titled `columns`, the `rows` under them and the `preamble` rows above.

    Methods take a column or its key. An absent column reads as blank cells, and a blank cell as None.
    """

    def __init__(
        self,
        path: Path,
        columns: Sequence[Column],
        rows: Sequence[Row],
        preamble: Sequence[Row] = (),
        delimiter: str = "",
        row_word: str = "row",
    ) -> None:
        self.path, self.rows, self.preamble, self.delimiter = path, rows, preamble, delimiter
        self.columns = [column for column in columns if column.title]
        self._width, self._row_word = len(columns), row_word
        self._habits: dict[int | None, Habits] = {}
        self._by_key: dict[str, list[Column]] = {}
        for column in self.columns:
            self._by_key.setdefault(column.key, []).append(column)

    def __contains__(self, key: str) -> bool:
        return key in self._by_key

    @property
    def folder(self) -> Path:
        """Where the files that cells name are looked for."""
        return self.path.parent

    def with_rows(self, rows: Sequence[Row]) -> Table:
        """The same table with only these rows."""
        table = copy(self)
        vars(table).update(rows=rows, _habits={})
        return table

    def column(self, key: Column | str) -> Column | None:
        """The column for a key, if the table has one. Two are refused."""
        if isinstance(key, Column):
            return key
        found = self._by_key.get(key, [])
        if len(found) > 1:
            titles = f"{found[0].title!r} and {found[1].title!r}"
            raise InputError(f"{self.path}: {titles} both give the {key.replace('_', ' ')}; keep one")
        return found[0] if found else None

    def place(self, row: Row) -> str:
        """The file and the row, as messages name them."""
        return f"{self.path}, {self._row_word} {row.number}"

    def error(self, row: Row, message: str) -> InputError:
        """The error to raise about a row."""
        return InputError(f"{self.place(row)}: {message}")

    @contextmanager
    def blame(self, row: Row) -> Iterator[None]:
        """Make any `InputError` inside the block name the row."""
        try:
            yield
        except InputError as error:
            if str(error).startswith(str(self.path)):
                raise
            raise self.error(row, str(error)) from None

    def text(self, row: Row, key: Column | str) -> str:
        """A cell's text."""
        column = self.column(key)
        if column is None:
            return ""
        if len(row.cells) != self._width:
            self._refuse_shifted(row)
        return row.cells[column.index] if column.index < len(row.cells) else ""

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
        column, cell = self.column(key), self.text(row, key)
        if column is None or is_missing(cell):
            return None
        number = read_number(cell)
        unit = known_unit(number.unit) if number and number.unit else column.unit
        if number is None or (number.unit and not unit):
            raise self.error(row, f"{column.label} is {cell[:40]!r}; give a number")
        if number.doubtful:
            return self._settle(row, column, number, thousands and unit not in ("km", "mi", "nmi")), unit
        return number.value, unit

    def number(self, row: Row, key: Column | str, *, thousands: bool = False) -> float | None:
        """A cell's number, in the column's unit. A cell may repeat that unit, or add °, % or dB."""
        column, quantity = self.column(key), self.quantity(row, key, thousands=thousands)
        if column is None or quantity is None:
            return None
        if quantity[1] != column.unit and (column.unit or quantity[1] not in ("deg", "%", "db")):
            raise self.error(row, f"{column.label} is {self.text(row, key)!r}; put its unit in the header")
        return quantity[0]

    def length(self, row: Row, key: Column | str, *, default_unit: str = "m") -> float | None:
        """A cell's length in metres."""
        quantity = self.quantity(row, key, thousands=default_unit in ("m", "ft"))
        if quantity is None:
            return None
        value, unit = quantity[0], quantity[1] or default_unit
        if unit not in METRES_PER:
            raise self.error(row, f"{self._label(key)} is in {unit!r}; give it in {', '.join(METRES_PER)}")
        return value * METRES_PER[unit]

    def numbers(self, key: Column | str, *, thousands: bool = False, blank: float | None = None) -> Floats:
        """A whole column by `number`. Blank cells are refused unless `blank` stands in for them."""
        return self._gather(key, lambda row: self.number(row, key, thousands=thousands), blank)

    def lengths(self, key: Column | str, *, default_unit: str = "m", blank: float | None = None) -> Floats:
        """A whole column by `length`. Blank cells are refused unless `blank` stands in for them."""
        return self._gather(key, lambda row: self.length(row, key, default_unit=default_unit), blank)

    def habits(self, column: Column | None = None) -> Habits:
        """How numbers are written in a column, or in the whole table."""
        index = column.index if column else None
        if index not in self._habits:
            cells = slice(None) if index is None else slice(index, index + 1)
            self._habits[index] = habits_of(cell for row in self.rows for cell in row.cells[cells])
        return self._habits[index]

    def _label(self, key: Column | str) -> str:
        column = self.column(key)
        return column.label if column else str(key)

    def _gather(self, key: Column | str, read: Callable[[Row], float | None], blank: float | None) -> Floats:
        values = np.empty(len(self.rows))
        for index, row in enumerate(self.rows):
            value = read(row)
            if value is None and blank is None:
                raise self.error(row, f"{self._label(key)} is missing; fill it in or remove the row")
            values[index] = blank if value is None else value
        return values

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


def read_table(
    path: FilePath, names: Names, *, required: Sequence[str | tuple[str, ...]], max_rows: int = MAX_ROWS
) -> Table:
    """Read the table whose header has the `required` keys of `names`; of a tuple of keys, any one will do.

    The header may lie under titles, on any sheet, and over a row of units. Blank rows, ``#`` comments and
    repeats of the header are left out.
    """
    path = as_path(path)
    wanted = [(keys,) if isinstance(keys, str) else keys for keys in required]
    layout, header, columns = _find_header(path, keys_by_title(names), wanted)
    preamble, rows = [], []
    for row in layout.rows():
        if row.number < header.number:
            preamble.append(row)
        elif row.cells != header.cells and not _is_comment(row):
            rows.append(row)
            if len(rows) > max_rows + _SPARE_ROWS:
                raise too_large(path, f"{max_rows} rows")
    if rows and _holds_units(rows[0]):
        units = dict(enumerate(map(known_unit, rows.pop(0).cells)))
        columns = [replace(column, unit=column.unit or units.get(column.index, "")) for column in columns]
    if rows and fold(next(filter(None, rows[-1].cells))) in _SUMMARY_ROWS:
        message = f"{path}, row {rows.pop().number} sums up the others and was left out"
        warnings.warn(message, TableWarning, stacklevel=3)
    if not rows:
        raise InputError(f"{path} has no rows under its header (row {header.number}): add them")
    return Table(path, columns, rows, preamble, layout.delimiter)


def _find_header(
    path: Path, keys: dict[str, str], wanted: list[tuple[str, ...]]
) -> tuple[Layout, Row, list[Column]]:
    """The first row with the wanted titles and numbers under it; a title above may use the same words."""
    fallback, failure, fewest_lacking = None, None, wanted
    for layout in layouts(path):
        candidate = None
        try:
            for row in islice(layout.rows(), MAX_ROWS_ABOVE_HEADER + 2):
                if candidate and all(map(known_unit, filter(None, row.cells))):
                    continue
                found = {read_column(0, cell, keys).key for cell in row.cells if cell.strip("-+.,0123456789")}
                lacking = [choices for choices in wanted if found.isdisjoint(choices)]
                fewest_lacking = min(fewest_lacking, lacking or wanted, key=len)
                if not lacking and sum(map(bool, row.cells)) > 1 and not _is_setting(row):
                    columns = [read_column(index, title, keys) for index, title in enumerate(row.cells)]
                    candidate = layout, row, columns
                elif candidate and _has_digits(row, candidate[2]):
                    return candidate
        except InputError as error:  # it may be an effect of the wrong delimiter
            failure = failure or error
        if layout.delimiter != " ":
            fallback = fallback or candidate
    if fallback:
        return fallback
    titles = " and ".join(" or ".join(choices) for choices in fewest_lacking)
    raise failure or InputError(f"{path} has no header row with a column for {titles}: add or rename it")


def _is_setting(row: Row) -> bool:
    """Whether a row is like "Azimuth:;120" above the table."""
    cells = [cell for cell in row.cells if cell]
    return len(cells) == 2 and cells[0].rstrip("*").endswith(":") and read_number(cells[1]) is not None


def _has_digits(row: Row, columns: list[Column]) -> bool:
    cells = [cell for cell, column in zip(row.cells, columns, strict=False) if column.key]
    return sum(map(bool, row.cells)) > 1 and any(letter.isdigit() for cell in cells for letter in cell[:40])


def _is_comment(row: Row) -> bool:
    """A site may be named #1, so a comment has no numbers beside it."""
    first = row.cells[0]
    return first.startswith("#") and (first.startswith("# ") or not any(map(read_number, row.cells[1:])))


def _holds_units(row: Row) -> bool:
    return (any(map(known_unit, row.cells)) or all(map(is_missing, row.cells))) and not any(
        letter.isdigit() for letter in "".join(row.cells)
    )
