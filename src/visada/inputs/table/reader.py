"""The one reader of users' tables: text and workbooks, as people really save them, or rows in memory.

A reader names the columns that it knows, takes values by cell or by column, and says what is left::

    table = read_table(path, {"distance": ["dist"], "elevation": ["z"]}, required=["distance", "elevation"])
    distance = table.lengths("distance", default_unit="km")
    elevations = [table.length(row, "elevation") for row in table.rows]
    warn_of_unused(table, unused_columns(table))
"""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from visada.errors import InputError
from visada.inputs.table.columns import Column, Names, fold, is_unit, known_unit
from visada.inputs.table.header import HeaderRow, find_header, lacking, no_header
from visada.inputs.table.numbers import is_missing, is_value, read_number
from visada.inputs.table.rows import (
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_ROWS,
    Layout,
    Row,
    as_cell,
    splittings,
    too_large,
)
from visada.inputs.table.table import Table
from visada.inputs.table.titles import Picks, Titles, quoted
from visada.inputs.table.unused import unused_columns, warn_of_unused
from visada.inputs.table.vocabulary import split_datum
from visada.inputs.table.workbook import OLE, ZIP, sheets
from visada.inputs.text import FilePath, as_path, read_bytes
from visada.wording import first_few

__all__ = [
    "Column",
    "Picks",
    "Row",
    "Rows",
    "Table",
    "fold",
    "read_table",
    "unused_columns",
    "warn_of_unused",
]

#: Room past a limit for units, notes and repeats, which are not data.
_SPARE_ROWS = 20
_SUMMARY_ROWS = ("total", "totals", "sum", "soma", "mean", "average", "media")
_DIGITS_OF_UNITS = re.compile(r"(?i)wgs ?84|nad ?83|m3|m³")


@dataclass(frozen=True)
class Rows:
    """Values under titles that are already in memory. None and NaN are blanks.

    Messages name them by `source`, such as "the data frame", and count `row_word`s from 1.
    """

    source: Path | str
    titles: Sequence[str]
    values: Sequence[Iterable[object]]
    row_word: str = "row"


def read_table(
    source: FilePath | Rows,
    names: Names,
    *,
    required: Sequence[str | tuple[str, ...]] = (),
    column: Picks | None = None,
    layer: str | None = None,
    max_rows: int = MAX_ROWS,
) -> Table:
    """Read the table whose header has the `required` keys of `names`; of a tuple of keys, any one will do.

    The header may lie under titles, on any sheet, and over a row of units. Blank rows, ``#`` comments and
    repeats of the header are left out. `column` and `layer` are the user's choices of titles and of a sheet.
    """
    wanted, titles = [(keys,) if isinstance(keys, str) else keys for keys in required], Titles(names, column)
    if isinstance(source, Rows):
        refuse_layer(source.source, layer)
        table = _from_memory(source, titles, max_rows)
    else:
        table = _from_file(as_path(source), titles, wanted, layer, max_rows)
    if missing := lacking(table.columns, wanted):
        raise no_header(table.path, missing, [each.title for each in table.columns])
    table.ignores_others = titles.ignores_others
    return table


def refuse_layer(source: object, layer: str | None) -> None:
    """Refuse a layer, for a source that has none."""
    if layer is not None:
        raise InputError(f"{source} has no layers or sheets to pick {layer!r} from: leave --layer out")


def _from_memory(given: Rows, titles: Titles, max_rows: int) -> Table:
    if len(given.values) > max_rows:
        raise too_large(given.source, f"{max_rows} {given.row_word}s")
    if len(given.titles) > MAX_COLUMNS or len(given.titles) * len(given.values) > MAX_CELLS:
        raise too_large(given.source, f"{MAX_COLUMNS} columns or {MAX_CELLS} values")
    rows = [Row(number, list(map(as_cell, values))) for number, values in enumerate(given.values, 1)]
    columns = [titles.read(index, str(title)) for index, title in enumerate(given.titles)]
    return Table(given.source, titles.settle(given.source, columns, rows), rows, row_word=given.row_word)


def _from_file(
    path: Path, titles: Titles, wanted: list[tuple[str, ...]], layer: str | None, max_rows: int
) -> Table:
    layouts = _layouts(path, layer)
    header = find_header(path, layouts, titles, wanted)
    left_out = _other_sheets(path, layouts, header, titles, wanted)
    needed = [each for each in header.columns if each.key in sum(wanted, ()) and "label" not in each.key]
    preamble, rows, disabled = [], [], []
    for row in header.layout.rows():
        if row.number < header.row.number:
            preamble.append(row)
        elif row.cells[0].startswith("#") and (kind := _hashed(row, needed, header)) != "data":
            disabled += [str(row.number)] * (kind == "disabled")
        elif row.cells != header.row.cells and row.cells != ["```"]:  # the end of a table pasted from a chat
            rows.append(row)
            if len(rows) > max_rows + _SPARE_ROWS:
                raise too_large(path, f"{max_rows} rows")
    if disabled:
        left_out.append(f"the values after # in row {first_few(disabled, 1)} were left out")
    if above := [row for row in preamble if len(needed) > 1 and _has_values(row, needed)]:
        left_out.append(f"row {above[0].number} has values but lies above the header, and was left out")
    columns = header.columns
    if rows and _holds_units(rows):
        units = rows.pop(0)
        columns = [_with_unit(path, each, units.cell(each.index), titles) for each in columns]
    if rows and fold(next(filter(None, rows[-1].cells))) in _SUMMARY_ROWS:
        left_out.append(f"row {rows.pop().number} sums up the others and was left out")
    if not rows:
        raise InputError(f"{path} has no rows under its header (row {header.row.number}): add them")
    table = Table(path, titles.settle(path, columns, rows), rows, preamble, header.layout.delimiter)
    table.left_out += left_out
    return table


def _layouts(path: Path, layer: str | None) -> list[Layout]:
    content = read_bytes(path)
    if not content.startswith((ZIP, OLE)):
        refuse_layer(path, layer)
        return splittings(content, path)
    found = sheets(content, path)
    if layer is None:
        return [each for each in found if not each.hidden]
    if picked := [each for each in found if each.sheet.strip().casefold() == str(layer).strip().casefold()]:
        return picked
    names = quoted([each.sheet for each in found])
    raise InputError(f"{path} has no sheet named {layer!r}: pick one of {names} with --layer")


def _other_sheets(
    path: Path, layouts: list[Layout], header: HeaderRow, titles: Titles, wanted: list[tuple[str, ...]]
) -> list[str]:
    others = []
    for layout in layouts:
        if layout.sheet and layout is not header.layout:
            with suppress(InputError):
                number = find_header(path, [layout], titles, wanted).row.number
                others += [layout.sheet] * any(row.number > number for row in layout.rows())
    if not others:
        return []
    return [f"the sheet {header.layout.sheet!r} was read and not {quoted(others)}: pick one with --layer"]


def _has_values(row: Row, columns: Sequence[Column]) -> bool:
    return all(is_value(row.cell(column.index).lstrip("# ")) for column in columns)


def _hashed(row: Row, needed: list[Column], header: HeaderRow) -> str:
    """Whether a row that begins with # is a comment, data with a name such as #1, or disabled data."""
    has_numbers = any(map(read_number, row.cells[1:]))
    fits = header.layout.delimiter != " " or len(row.cells) <= len(header.columns) + 1
    if needed and fits and _has_values(row, needed) and any(map(is_value, row.cells[1:])):
        return "disabled" if needed[0].index == 0 else "data"
    if any(
        row.cell(column.index).upper().startswith(("POINT", "LINE", "POLY", "MULTI")) for column in needed
    ):
        return "data"
    if not row.cells[0].startswith("# ") and row.cells[0] != "#" and has_numbers:
        return "data"
    is_wide = header.layout.delimiter != " " and len(row.cells) == len(header.columns)
    has_digits = any(letter.isdigit() for each in needed if each.index for letter in row.cell(each.index))
    return "data" if is_wide and has_digits and needed[0].index else "comment"


def _holds_units(rows: list[Row]) -> bool:
    """Whether the first row has no digits, and either a unit or words only where the next has numbers."""
    cells = rows[0].cells
    if any(letter.isdigit() for letter in _DIGITS_OF_UNITS.sub("", " ".join(cells))):
        return False
    filled = [index for index, cell in enumerate(cells) if not is_missing(cell)]
    over_numbers = len(rows) > 1 and all(read_number(rows[1].cell(index)) for index in filled)
    return not filled or over_numbers or any(map(is_unit, cells))


def _with_unit(path: Path, column: Column, unit: str, titles: Titles) -> Column:
    """A column as if the cell under its title stood in the title, in brackets."""
    if is_missing(unit := unit.strip("()[] ")) or not column.title:
        return column
    if column.unit:
        if known_unit(unit) not in ("", "deg", column.unit) and known_unit(column.unit):
            raise InputError(f"{path}: {column.title!r} has the unit {unit} under it; keep one unit")
        return column
    both = titles.read(column.index, f"{column.title} ({unit})")
    if column.picked or not (column.key or both.key):
        return replace(column, unit=known_unit(split_datum(unit)[0]) or unit.lower())
    return replace(both, title=column.title)
