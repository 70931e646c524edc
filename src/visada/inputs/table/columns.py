"""What a column's title says: a name, and perhaps a unit."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TypeAlias

from visada.geodesy.coordinates import NARROWED

#: For each key, the titles that it may have besides the key itself. They are compared through `fold`.
Names: TypeAlias = Mapping[str, Collection[str]]

_SPELLINGS = {
    "m": "metre metres meter meters metro metros",
    "km": "kms kilometre kilometres kilometer kilometers quilometro quilometros kilometros",
    "ft": "feet foot pes",
    "mi": "mile miles milha milhas",
    "nmi": "",
    "deg": "° degree degrees grau graus",
    "c": "°c degc celsius",
    "f": "°f degf fahrenheit",
    "k": "kelvin",
    "hpa": "mb mbar",
    "%": "percent pct",
} | dict.fromkeys("pa kpa hz khz mhz ghz w kw db dbi dbd dbm dbw dbk g/kg g/m3 m/s".split(), "")  # noqa: SIM905
_UNIT_OF = {word: unit for unit, words in _SPELLINGS.items() for word in (unit, *words.split())}

#: In a title that no reader knows, such as "Grade C", these are part of the name.
_LOOK_LIKE_GRADES = ("c", "f", "k", "w")
_MAX_TITLE = 200
_BRACKETED = re.compile(r"(.*)[(\[]([^()\[\]]*)[)\]]")
_SUFFIXED = re.compile(r"(.+?)(?:_|,? (?:in |em )?|(?=°))([^ _]+)")
_ENDS_IN_NUMBER = re.compile(r"(?:^| )[0-9.,]+$")


@dataclass(frozen=True)
class Column:
    """A column: its `title` as written, and the `label` and `unit` in it.

    The unit is empty if none is given. Known ones are lower-case symbols (``km``, ``hpa``, ``c``, ``deg``,
    ``dbi``; but ``mW`` and ``MW``). `key` is what the reader asked for it under, or empty.
    """

    index: int
    title: str
    label: str
    unit: str = ""
    key: str = ""


def fold(text: str) -> str:
    """`text` as names are compared: its letters and digits, without case or accents.

    >>> fold("Distância*"), fold("Target height") == fold("TARGET_HEIGHT")
    ('distancia', True)
    """
    letters = unicodedata.normalize("NFKD", text.replace("º", "")).casefold()
    return "".join(filter(str.isalnum, letters))


def unique_names(names: Iterable[str]) -> list[str]:
    """`names`, with a number after each repeat.

    >>> unique_names(["Mast", "Mast", "Mast (2)"])
    ['Mast', 'Mast (3)', 'Mast (2)']
    """
    names = list(names)
    taken, repeats = set(names), dict.fromkeys(names, 0)
    for index, name in enumerate(names):
        repeats[name] += 1
        if repeats[name] > 1:
            while f"{name} ({repeats[name]})" in taken:
                repeats[name] += 1
            names[index] = f"{name} ({repeats[name]})"
    return names


def known_unit(text: str) -> str:
    """The symbol of the unit that `text` spells, or nothing."""
    text = text.strip("()[]. ").replace("º", "°").replace(" ", "")
    if text in ("mW", "MW"):  # only case tells these apart
        return text
    letters = unicodedata.normalize("NFKD", text).casefold()
    return _UNIT_OF.get("".join(letter for letter in letters if not unicodedata.combining(letter)), "")


def keys_by_title(names: Names) -> dict[str, str]:
    """`names` turned round, for `read_column`."""
    return {fold(title): key for key, titles in names.items() for title in (key, *titles)}


def read_column(index: int, title: str, keys: Mapping[str, str]) -> Column:
    """Split a title into label and unit, and find its key."""
    title = " ".join(unicodedata.normalize("NFC", title[:_MAX_TITLE]).translate(NARROWED).split())
    label, unit = _split_unit(title.strip("* "))
    column = Column(index, title, label, unit)
    if key := keys.get(fold(label)):
        return replace(column, key=key)
    if key := keys.get(fold(title)):  # such as "low k", which only seems to end in a unit
        return Column(index, title, title, key=key)
    if (match := _BRACKETED.fullmatch(label)) and (key := keys.get(fold(match[1]))):
        # Kept as the unit, so that "height (yards)" is refused where it is read rather than taken for metres.
        return replace(column, key=key, unit=unit or match[2].strip().lower())
    if unit in _LOOK_LIKE_GRADES or (unit == "m" and title.rstrip("* ").endswith(" M")):
        return Column(index, title, title.strip("* "))
    return column


def _split_unit(title: str) -> tuple[str, str]:
    match = _BRACKETED.fullmatch(title)
    if match and (unit := known_unit(match[2].removeprefix("in ").removeprefix("em "))):
        return match[1].strip("*_ "), unit
    match = _SUFFIXED.fullmatch(title)
    # In "Target 30 m" the metres belong to the name.
    if match and (unit := known_unit(match[2])) and not _ENDS_IN_NUMBER.search(match[1]):
        return match[1].strip("*_ "), unit
    return title, ""
