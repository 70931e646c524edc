"""A field of a form, in the panel or in Processing, and the options that its text becomes."""

from __future__ import annotations

import re
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

from .errors import Failure

_BARE_NUMBER = re.compile(r"[-+−]?[\d.,]+(e[-+]?\d+)?", re.IGNORECASE)
_ONE_COMMA = re.compile(r"[-+−]?\d+,\d+[^\d,]*")


@dataclass(frozen=True)
class Field:
    """One option of a command. Left empty it is not passed, so the engine's default holds."""

    flag: str
    label: str
    help: str
    kind: Literal["number", "numbers", "text", "choice", "file", "switch", "options"] = "number"
    unit: str = ""
    #: What empty means, in a word or two.
    hint: str = ""
    #: Values and their labels. Those of a "text" field are only suggestions.
    choices: tuple[tuple[str, str], ...] = ()
    #: What the panel shows a newcomer.
    start: str = ""
    folded: bool = False

    def arguments(self, text: str) -> list[str]:
        """The words of the command line for `text`."""
        text = text.strip()
        if not text:
            return []
        if self.kind == "switch":
            return [f"--{self.flag}"]
        if self.kind == "options":
            return _split_options(text)
        values = self._split(text) if self.kind == "numbers" else [text]
        return [word for value in values for word in (f"--{self.flag}", self._with_unit(value))]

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
