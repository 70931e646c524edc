"""What a column's title says: a name, and perhaps a unit."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TypeAlias

from visada.geodesy.coordinates import NARROWED
from visada.inputs.table.vocabulary import guess_key, split_datum, split_part
from visada.units import METRES_PER, UNIT_WORDS

#: For each key, the titles that it may have besides the key itself. They are compared through `fold`.
Names: TypeAlias = Mapping[str, Collection[str]]

_SPELLINGS = {
    # Known so that they are refused, rather than taken for part of a name.
    "yards": "yd yds yard",
    "cm": "",
    "mm": "",
    "deg": "° degree degrees grau graus grados degres",
    "c": "°c degc celsius",
    "f": "°f degf fahrenheit",
    "k": "kelvin",
    "hpa": "mb mbar",
    "%": "percent pct",
    "uv": "μv",
    "dbuv": "dbμv",
    "dbuv/m": "dbμv/m dbu dbμ",
    "mm/h": "mm/hr",
} | dict.fromkeys("pa kpa hz khz mhz ghz w kw db dbi dbd dbm dbw dbk g/kg g/m3 m/s".split(), "")  # noqa: SIM905
_UNIT_OF = {word: unit for unit, words in _SPELLINGS.items() for word in (unit, *words.split())} | UNIT_WORDS

#: In a title that no reader knows, such as "Grade C", these are part of the name.
_LOOK_LIKE_GRADES = ("c", "f", "k", "w")
_MAX_TITLE = 200
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff]")
_BRACKETED = re.compile(r"(.*)[(\[]([^()\[\]]*)[)\]]")
_SUFFIXED = re.compile(r"(.+?)(?:_|,? (?:in |em |en )?|(?=°))([^ _]+)")
_SIDE = re.compile(r"[(\[](?:[°º]|deg)? ?([NSEWO])[)\]]", re.IGNORECASE)
_ENDS_IN_NUMBER = re.compile(r"(?:^|[ (\[])[0-9.,]+$")


@dataclass(frozen=True)
class Column:
    """A column: its `title` as written, and the `label` and `unit` in it.

    The unit is empty if none is given. Known ones are lower-case symbols (``km``, ``hpa``, ``c``, ``deg``,
    ``dbi``; but ``mW`` and ``MW``). `key` is what the reader asked for it under, or empty. The key is
    `guessed` if the title is only like one that the reader knows, and `picked` if the user gave it.
    """

    index: int
    title: str
    label: str
    unit: str = ""
    key: str = ""
    guessed: bool = False
    picked: bool = False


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


def as_name(cell: str) -> str:
    """A cell as a name: one line, without control characters."""
    return " ".join(_CONTROLS.sub(" ", unicodedata.normalize("NFC", cell)).split())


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


def is_unit(text: str) -> bool:
    """Whether `text` is a unit and no more, such as ``(m)`` or ``ft AGL``."""
    return bool(known_unit(split_datum(text)[0]))


def read_column(index: int, title: str, keys: dict[str, str]) -> Column:
    """Split a title into label and unit, and find its key."""
    title = " ".join(unicodedata.normalize("NFC", title[:_MAX_TITLE]).translate(NARROWED).split())
    if len(sides := list(_SIDE.finditer(title))) == 1:
        side = sides[0]
        rest = read_column(index, title.replace(side[0], " "), keys)
        if "latitude" in rest.key or "longitude" in rest.key:
            return replace(rest, title=title, unit=side[1].lower())
    head, part = split_part(title)
    if part:
        whole = _known(index, head, keys)
        key = whole.key or guess_key(head, keys, is_length=False)
        if key.endswith(("latitude", "longitude")):
            return Column(
                index, title, title, key=key if part == "degrees" else f"{key} {part}", guessed=not whole.key
            )
    column = _known(index, title, keys)
    bare, datum = split_datum(title)
    if column.key and not (datum and fold(column.label) not in keys):
        return column
    found = _known(index, bare, keys)
    label, unit = (found.label, found.unit) if found.key or found.unit else _split_brackets(bare)
    key = found.key or guess_key(label, keys, is_length=bool(datum) or unit in METRES_PER)
    if key := _counted_from(key, datum, keys):
        return Column(index, title, label, unit, key, guessed=not column.key)
    return replace(column, key="", unit="") if column.key else column


def read_as(column: Column, key: str) -> Column:
    """A column that the user gives for `key`, whatever its title says."""
    bare = split_datum(column.title.strip("* "))[0]
    label, unit = _split_unit(bare)
    if not unit and key != "distance":  # a contour's name may end in brackets
        label, unit = _split_brackets(bare)
    return Column(column.index, column.title, label or column.title, unit, key, picked=True)


def _known(index: int, title: str, keys: Mapping[str, str]) -> Column:
    label, unit = _split_unit(title.strip("* "))
    column = Column(index, title, label, unit)
    if key := keys.get(fold(label)):
        return replace(column, key=key)
    if key := keys.get(fold(title)):  # such as "low k", which only seems to end in a unit
        return Column(index, title, title, key=key)
    name, bracketed = _split_brackets(label)
    if bracketed and (key := keys.get(fold(name))):
        return replace(column, key=key, unit=unit or bracketed)
    if unit in _LOOK_LIKE_GRADES or (unit == "m" and title.rstrip("* ").endswith(" M")):
        return Column(index, title, title.strip("* "))
    return column


def _counted_from(key: str, datum: str, keys: Mapping[str, str]) -> str:
    """A height above the sea is an altitude, and an altitude above the ground is a height."""
    wrong = {"sea": ("height", "clutter"), "ground": ("altitude", "elevation")}.get(datum, ())
    if not key.endswith(wrong):
        return key
    other = key.replace("height", "altitude") if datum == "sea" else key.replace("altitude", "height")
    return other if other != key and other in keys.values() else ""


def _split_brackets(title: str) -> tuple[str, str]:
    """Whatever is in brackets is kept as the unit, so that it is refused rather than taken for metres."""
    match = _BRACKETED.fullmatch(title)
    return (match[1].strip(), match[2].strip().lower()) if match else (title, "")


def _split_unit(title: str) -> tuple[str, str]:
    match = _BRACKETED.fullmatch(title)
    if match and (unit := known_unit(match[2].removeprefix("in ").removeprefix("em ").removeprefix("en "))):
        return match[1].strip("*_ "), unit
    match = _SUFFIXED.fullmatch(title)
    # In "Target 30 m" the metres belong to the name.
    if match and (unit := known_unit(match[2])) and not _ENDS_IN_NUMBER.search(match[1]):
        return match[1].strip("*_ "), unit
    return title, ""
