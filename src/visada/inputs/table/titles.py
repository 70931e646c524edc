"""Which column gives which key: by its title, or because the user says so."""

from collections.abc import Mapping, Sequence
from contextvars import ContextVar
from dataclasses import replace
from typing import TypeAlias

from visada.errors import InputError
from visada.inputs.table.columns import Column, Names, fold, keys_by_title, known_unit, read_as, read_column
from visada.inputs.table.numbers import is_missing, is_value, read_number
from visada.inputs.table.rows import Row
from visada.inputs.table.vocabulary import split_datum
from visada.units import METRES_PER
from visada.wording import first_few

#: The user's title, or titles, for a key.
Picks: TypeAlias = Mapping[str, str | Sequence[str]]

#: The key of the columns that the user wants left out, and the title that stands for all the unknown ones.
IGNORE, ALL_OTHERS = "ignore", "*"
#: How many rows are looked at to tell what a column holds.
SAMPLE = 200
_HOLD_WORDS = ("name", "label", "link", "site", "station", "id", "polarization", "position", "side", "other")
#: These may as well be the ground's, and are taken for that where one is over the metres below.
_EITHER_HEIGHT = ("hohe", "hoehe", "hauteur", "altezza", "h", "ht", "hgt", "hght")
_TALLEST_LIKELY = 350
_MOST_LISTED = 12
#: What --column must begin with to mean the table that is being read, as "targets:".
PICK_PREFIX = ContextVar("PICK_PREFIX", default="")


def quoted(titles: Sequence[str]) -> str:
    """Titles for a message."""
    return first_few([repr(title[:40]) for title in titles], _MOST_LISTED)


class Titles:
    """The `names` that a reader knows, and the user's `picks`."""

    def __init__(self, names: Names, picks: Picks | None = None) -> None:
        self.keys = keys_by_title(names)
        self._picks: list[tuple[str, str]] = []
        if picks is not None and not isinstance(picks, Mapping):
            raise InputError(f"column is {picks!r:.80}: give a dict, as {{'height': 'Hub (m)'}}")
        for name, titles in (picks or {}).items():
            key = IGNORE if name == IGNORE else self.keys.get(fold(str(name)))
            if key is None:
                known = ", ".join(key for key in [*names, IGNORE] if key != "other")
                raise InputError(f"--column {name}: this table has no such thing; give one of {known}")
            self._picks += [
                (key, str(each)) for each in (titles if isinstance(titles, list | tuple) else [titles])
            ]
        self.ignores_others = (IGNORE, ALL_OTHERS) in self._picks

    def read(self, index: int, title: str) -> Column:
        """The column under a title."""
        column = read_column(index, title, self.keys)
        for key, picked in self._picks:
            if (unit := _unit_if_meant(column, picked)) is not None:
                column = read_as(column, key)
                return replace(column, unit=unit or column.unit)
        return column

    def settle(self, source: object, columns: Sequence[Column], rows: Sequence[Row]) -> list[Column]:
        """`columns` without the keys that a better claim or their own cells speak against."""
        for key, picked in self._picks:
            meant = [each for each in columns if _unit_if_meant(each, picked) is not None]
            if (key, picked) == (IGNORE, ALL_OTHERS):
                continue
            if not meant:
                seen = quoted([each.title for each in columns if each.title])
                raise InputError(f"{source} has no column {picked!r} for --column: give one of {seen}")
            if meant[0].key != key:
                raise InputError(f"--column gives {picked!r} for both {meant[0].key} and {key}: keep one")
        columns = [each if _is_borne_out(each, rows) else replace(each, key="") for each in columns]
        best: dict[str, Column] = {}
        # Of two guesses, the longer title says more: "Antennenhöhe" rather than "Höhe".
        for column in sorted(columns, key=lambda each: (not each.picked, each.guessed, -len(each.label))):
            best.setdefault(column.key, column)
        return [replace(each, key="") if _yields(each, best[each.key]) else each for each in columns]


def _unit_if_meant(column: Column, picked: str) -> str | None:
    """None unless `picked` means this column. It may leave out the title's unit, or add one."""
    if not column.title:
        return None
    if (fold(picked) or picked) in (fold(column.title) or column.title, fold(column.label)):
        return ""
    label, _, unit = picked.rpartition("(")
    return (known_unit(unit) or None) if label and fold(label) == fold(column.title) else None


def _is_borne_out(column: Column, rows: Sequence[Row]) -> bool:
    if not column.guessed or column.key.endswith(_HOLD_WORDS):
        return True
    cells = [cell for row in rows[:SAMPLE] if not is_missing(cell := row.cell(column.index))]
    if (
        fold(column.label) in _EITHER_HEIGHT
        and column.key.endswith("height")
        and not split_datum(column.title)[1]
    ):
        limit = _TALLEST_LIKELY / METRES_PER.get(column.unit, 1.0)
        if any(number.value > limit for number in map(read_number, cells) if number):
            return False
    return not cells or any(map(is_value, cells))


def _yields(column: Column, best: Column) -> bool:
    if column is best or column.picked or column.key == "other":
        return False
    return best.picked or column.guessed
