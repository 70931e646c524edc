"""Finding a table's header among titles, sheets and delimiters."""

from collections.abc import Sequence
from itertools import islice, zip_longest
from pathlib import Path
from typing import NamedTuple

from visada.errors import InputError
from visada.inputs.table.columns import Column, is_unit, known_unit
from visada.inputs.table.numbers import is_missing, is_value, read_number
from visada.inputs.table.rows import Layout, Row
from visada.inputs.table.titles import PICK_PREFIX, Titles, quoted

MAX_ROWS_ABOVE_HEADER = 200


class HeaderRow(NamedTuple):
    """A row of titles, the columns that it makes, and how the file had to be seen to find it."""

    layout: Layout
    row: Row
    columns: list[Column]


def lacking(columns: Sequence[Column], wanted: Sequence[tuple[str, ...]]) -> list[str]:
    """The first key of each of the `wanted` choices that no column gives."""
    found = {column.key for column in columns}
    return [choices[0] for choices in wanted if found.isdisjoint(choices)]


def no_header(source: object, keys: Sequence[str], seen: Sequence[str]) -> InputError:
    """The error for a table that lacks `keys`."""
    found = f"its titles are {quoted(seen)}; rename one, or give" if seen else "add one, or give"
    pick = f"--column {PICK_PREFIX.get()}{keys[0]}=TITLE"
    return InputError(f"{source} has no header row with a column for {' and '.join(keys)}: {found} {pick}")


def find_header(
    path: Path, layouts: Sequence[Layout], titles: Titles, wanted: Sequence[tuple[str, ...]]
) -> HeaderRow:
    """The first row with the wanted titles and numbers under it; a title above may use the same words."""
    fallback, failure = None, None
    nearest: tuple[list[str], list[str]] = (lacking([], wanted), [])
    for layout in layouts:
        candidate, above = None, None
        try:
            for row in islice(layout.rows(), MAX_ROWS_ABOVE_HEADER + 2):
                if candidate and all(is_unit(cell) or is_missing(cell) for cell in row.cells):
                    continue
                columns, above = _columns(row, above, titles), row
                missing, filled = lacking(columns, wanted), [cell for cell in row.cells if cell]
                is_alone = len(filled) == 1 and layout.delimiter != "\n"
                if not missing and not is_alone and not _is_setting(filled):
                    candidate = HeaderRow(layout, row, columns)
                elif candidate and not is_alone and _has_digits(row, candidate.columns):
                    return candidate
                elif missing and not any(map(read_number, filled)) and layout.delimiter not in (" ", "\n"):
                    nearest = min(nearest, (missing, filled), key=lambda each: (len(each[0]), -len(each[1])))
        except InputError as error:  # it may be an effect of the wrong delimiter
            failure = failure or error
        if layout.delimiter not in (" ", "\n"):
            fallback = fallback or candidate
    if fallback:
        return fallback
    raise failure or no_header(path, *nearest)


def _columns(row: Row, above: Row | None, titles: Titles) -> list[Column]:
    """The columns that a row would make. A header may have two rows, whose upper titles span columns."""
    columns = [
        titles.read(index, cell) if cell.strip("-+.,0123456789") else Column(index, cell, cell)
        for index, cell in enumerate(row.cells)
    ]
    if above is None or above.number != row.number - 1 or sum(map(bool, above.cells)) < 2:
        return columns
    if any(map(is_value, [*above.cells, *row.cells])) or above.cells[0].startswith("#"):
        return columns
    span, joined, says_more = "", [], False
    for index, (column, upper) in enumerate(zip_longest(columns, above.cells)):
        span = upper or span
        over = titles.read(index, upper or "")
        if (
            column is None
            or is_missing(column.title)
            or (over.unit and over.unit == known_unit(column.title))
        ):
            joined.append(over)
            continue
        both = titles.read(index, f"{span} {column.title}")
        adds = both.key and both.key != column.key
        says_more |= bool(adds or column.key) and not is_unit(column.title)
        joined.append(both if not column.picked and (adds or is_unit(column.title)) else column)
    return joined if says_more else columns  # else it may be a row of units


def _is_setting(cells: list[str]) -> bool:
    """Whether a row is like "Azimuth:;120" above the table."""
    return len(cells) == 2 and cells[0].rstrip("*").endswith(":") and read_number(cells[1]) is not None


def _has_digits(row: Row, columns: list[Column]) -> bool:
    return any(letter.isdigit() for column in columns if column.key for letter in row.cell(column.index)[:40])
