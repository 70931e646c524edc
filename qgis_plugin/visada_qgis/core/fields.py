"""A field of a form, in the panel or in Processing, and the options that its text becomes."""

from __future__ import annotations

import re
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

from .errors import Failure

_BARE_NUMBER = re.compile(r"[-+−]?[\d.,]+(e[-+]?\d+)?", re.IGNORECASE)
_NUMERAL = re.compile(r"\d[\d.,]*\d")
_ONE_COMMA = re.compile(r"[-+−]?\d+,\d+[^\d,]*")
#: Few views or signals reach this far, and many people think in metres.
_DOUBTFUL_KM = 1000

#: The kinds that take a layer of the project. A "column" is one of the layer in the field before it.
LAYER_KINDS = ("raster", "outlines", "points")
Kind = Literal[
    "number",
    "numbers",
    "text",
    "choice",
    "file",
    "switch",
    "options",
    "raster",
    "outlines",
    "points",
    "column",
]


@dataclass(frozen=True)
class Field:
    """One option of a command. Left empty it is not passed, so the engine's default holds."""

    flag: str
    label: str
    help: str
    kind: Kind = "number"
    unit: str = ""
    #: What empty means, in a word or two.
    hint: str = ""
    #: Values and their labels. Those of a "text" field are only suggestions.
    choices: tuple[tuple[str, str], ...] = ()
    #: What the panel shows a newcomer.
    start: str = ""
    #: The heading under which it is folded away, if it is.
    folded: str = ""
    #: The option that it gives, with a switch's value, where several fields share one. Else it is `flag`.
    gives: str = ""

    @property
    def option(self) -> str:
        """As the command line has it, without the dashes."""
        return (self.gives or self.flag).split()[0]

    def arguments(self, text: str) -> list[str]:
        """The words of the command line for `text`."""
        text = text.strip()
        if not text or self.kind == "column":
            return []
        if self.kind == "switch":
            return f"--{self.gives or self.flag}".split()
        if self.kind == "options":
            return _split_options(text)
        values = self._split(text) if self.kind == "numbers" else [text]
        return [word for value in values for word in (f"--{self.option}", self._with_unit(value))]

    def read(self, text: str, decimal_mark: str) -> str:
        """Typed `text` with its thousands marks taken out. One that could be a decimal mark is refused."""
        if self.kind not in ("number", "numbers"):
            return text
        mark = re.escape("." if decimal_mark == "," else ",")
        grouped = re.compile(rf"[1-9]\d{{0,2}}({mark}\d{{3}})+({re.escape(decimal_mark)}\d+)?")

        def plain(numeral: re.Match[str]) -> str:
            if not grouped.fullmatch(numeral[0]) or (self.kind == "numbers" and decimal_mark != ","):
                return numeral[0]  # in a list, such commas part the values
            whole, *others = re.split(mark, numeral[0])
            if len(others) == 1 and len(others[0]) == 3:
                small = f"{whole}{decimal_mark}{others[0]}0".rstrip("0").rstrip(decimal_mark)
                raise Failure(
                    f"{self.label}: {numeral[0]} could be {whole}{others[0]} or {small}. "
                    f"Write {whole}{others[0]} or {small}{'0' * (len(small) == len(numeral[0]))}."
                )
            return "".join([whole, *others]).replace(",", ".")

        return _NUMERAL.sub(plain, text)

    def doubt(self, text: str) -> str:
        """Why a number may have been meant in another unit, if it may."""
        text = text.strip()
        digits = re.match(r"\d+(?=([.,]\d*)?$)", text)
        if self.unit == "km" and digits and int(digits[0]) >= _DOUBTFUL_KM:
            return f"{self.label} is in km, and {text} km is very far."
        return ""

    def show(self, value: float | str | list[float], decimal_mark: str) -> str:
        """One of the engine's values, which are in hertz and dBm, in the unit beside the field."""
        if isinstance(value, str):
            return value
        if isinstance(value, list):
            return "; ".join(self.show(each, decimal_mark) for each in value)
        if self.unit == "W":
            value = float(f"{10 ** (value / 10 - 3):.3g}")
        return format_number(value / {"MHz": 1e6, "km": 1e3}.get(self.unit, 1)).replace(".", decimal_mark)

    def _with_unit(self, value: str) -> str:
        # A bare number means the unit beside the field. The engine assumes all of those but these.
        needs_unit = self.unit in ("km", "MHz", "W", "dBm") and _BARE_NUMBER.fullmatch(value)
        return value + self.unit if needs_unit else value

    def _split(self, text: str) -> list[str]:
        values: list[str] = []
        for part in re.split(r"\s*;\s*|,?\s+(?=[-+−\d.])", text):
            if _ONE_COMMA.fullmatch(part):
                raise Failure(
                    f"{self.label}: {part!r} could be one value or two. "
                    f"Write {part.replace(',', '.')} or {part.replace(',', ', ')}."
                )
            values += filter(None, part.split(","))
        return values


def format_number(value: float) -> str:
    """A number as a command line would have it: no trailing zeros, whatever the locale."""
    return f"{value:.12g}"


def _split_options(text: str) -> list[str]:
    words = shlex.shlex(text, posix=True)
    words.whitespace_split, words.commenters = True, ""
    words.escape = ""  # backslashes belong to Windows paths
    try:
        return list(words)
    except ValueError:
        raise Failure(f"A quotation mark is not closed in {text}") from None


def form_arguments(fields: Iterable[Field], texts: Mapping[str, str]) -> list[str]:
    """The options for a form's texts, which are keyed by flag."""
    return [word for field in fields for word in field.arguments(texts.get(field.flag, ""))]
