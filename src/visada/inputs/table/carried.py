"""Take the columns that a reader has no use for along to the results, with their types."""

import math
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from visada.geodesy.own_columns import RESERVED, OwnColumns, Spelled
from visada.inputs.table.columns import Column, unique_names
from visada.inputs.table.rows import Row, Stored
from visada.inputs.table.table import Table
from visada.inputs.table.unused import is_own, last_of_ours

#: With a leading zero, a plus or more digits than a file keeps, it is a code or a telephone's number.
_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,17}")
_DECIMAL = re.compile(r"(?=.{1,13}$)-?(0|[1-9][0-9]*)(\.[0-9]+)?")


def carried(
    table: Table,
    columns: Iterable[Column],
    rows: Iterable[tuple[Any, Row]],
    originals: Sequence[Iterable[object]] | None,
) -> OwnColumns:
    """Some `columns` of `rows`, each of which comes with its key. A table in memory has its `originals`."""
    kept = list(columns)
    if is_own(table):  # earlier answers would pass for new ones
        kept = [each for each in kept if each.index > last_of_ours(table) and each.title not in RESERVED]
    if originals is not None and isinstance(table.path, Path):  # formats such as GPX have fields to spare
        kept = [each for each in kept if any(row.cell(each.index) for row in table.rows)]
    if not kept:
        return OwnColumns()
    if originals is None:
        typed = [_typed([row.cell(each.index) for row in table.rows], table.delimiter) for each in kept]
    else:
        held = [list(values) for values in originals]
        typed = [[_value(values[each.index]) for values in held] for each in kept]
    by_number = dict(zip((row.number for row in table.rows), zip(*typed, strict=True), strict=True))
    titles = tuple(unique_names(each.title for each in kept))
    return OwnColumns(titles, {key: by_number[row.number] for key, row in rows})


def _typed(cells: list[str], delimiter: str) -> list[Any]:
    """Numbers if the whole column plainly holds them, or else text."""
    filled = list(filter(None, cells))
    kind: type = str
    # In a workbook, text was typed as text. Where semicolons part the cells, a point may part thousands.
    stored = all(isinstance(cell, Stored) for cell in filled)
    if (stored or delimiter) and all(map(_WHOLE.fullmatch, filled)):
        kind = int
    elif stored or (delimiter not in ("", ";") and all(map(_DECIMAL.fullmatch, filled))):
        kind = float
    return [kind(cell) if cell else None for cell in cells]


def _value(value: Any) -> Any:
    if getattr(value, "shape", None) == ():
        value = value.item()
    if isinstance(value, float) and math.isnan(value):
        return None
    is_plain = isinstance(value, str | float | None) or (isinstance(value, int) and abs(value) < 2**63)
    return value if is_plain else Spelled.of(value)
