"""Numbers as cells spell them, with either decimal mark and with or without thousands marks."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

from visada.geodesy.coordinates import NARROWED
from visada.inputs.table.rows import Stored

_PLAIN_MARKS = str.maketrans(dict.fromkeys("−–", "-") | dict.fromkeys("\u00a0\u202f\u2009", " ") | {"’": "'"})
_UNIT = r" ?(?P<unit>(?:[^\W\d]|[°%])[^\d\s]{0,11})?"
_UNGROUPED = re.compile(
    r"(?P<digits>[+-]?(?=[.,]?[0-9])[0-9]*(?:(?P<decimal>[.,])[0-9]*)?(?:[eE][+-]?[0-9]{1,3})?)" + _UNIT
)
_GROUPED = re.compile(
    r"(?P<whole>[+-]?[1-9][0-9]{0,2}(?P<group>[., '])[0-9]{3}(?:(?P=group)[0-9]{3})*)"
    r"(?:(?!(?P=group))(?P<decimal>[.,])(?P<fraction>[0-9]+))?" + _UNIT
)
_EITHER_WAY = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_MISSING = frozenset(["", "-", "--", "–", "—", "na", "n/a", "#n/a", "nan", "null", "none"])
_VALUE = re.compile(r"[(NSEW]? ?[-+−]?[.,]?[0-9]")
_MAX_LENGTH = 80


class Number(NamedTuple):
    """A cell's value, and the unit written after it.

    A `doubtful` mark, as in 35.915, was taken for a decimal one but may part thousands. Otherwise
    `decimal` is the decimal mark that the spelling proves, if it proves one.
    """

    value: float
    unit: str = ""
    decimal: str = ""
    doubtful: str = ""
    grouped: bool = False


def is_missing(cell: str) -> bool:
    """Whether a cell is blank, or says that it has no value."""
    return cell.lower() in _MISSING


def is_value(cell: str) -> bool:
    """Whether a cell begins as a number or a coordinate does."""
    return _VALUE.match(cell) is not None


def read_number(cell: str) -> Number | None:
    """The finite number in a cell, or None.

    >>> read_number("1.234,5 km")[:2], read_number("35.915").doubtful
    ((1234.5, 'km'), '.')
    """
    if len(cell) > _MAX_LENGTH:
        return None
    if cell.isascii() and cell.isdigit():
        return Number(float(cell))
    text = cell if cell.isascii() else cell.translate(_PLAIN_MARKS).translate(NARROWED)
    if match := _UNGROUPED.fullmatch(text):
        value, mark, unit = float(match["digits"].replace(",", ".")), match["decimal"], match["unit"] or ""
        if not math.isfinite(value):
            return None
        if not mark or isinstance(cell, Stored):
            return Number(value, unit)
        if _EITHER_WAY.fullmatch(match["digits"]):
            return Number(value, unit, doubtful=mark)
        return Number(value, unit, decimal=mark)
    if match := _GROUPED.fullmatch(text):
        value = float(f"{match['whole'].replace(match['group'], '')}.{match['fraction'] or 0}")
        decimal = match["decimal"] or {".": ",", ",": "."}.get(match["group"], "")
        return Number(value, match["unit"] or "", decimal, grouped=match["group"] in ".,")
    return None


class Habits(NamedTuple):
    """What some cells prove about how their author writes numbers."""

    decimal_marks: frozenset[str]
    groups_thousands: bool
    has_hundreds: bool  #: whole numbers such as 950, beside which 1,200 looks like thousands


def habits_of(cells: Iterable[str]) -> Habits:
    """Learn from those of `cells` that can be read in one way only."""
    numbers = [number for number in map(read_number, cells) if number and not number.doubtful]
    return Habits(
        frozenset(number.decimal for number in numbers if number.decimal),
        any(number.grouped for number in numbers),
        any(not number.decimal and abs(number.value) >= 100 for number in numbers),
    )
