"""What the formats of antenna patterns share: lines of a few numbers, which must go right round a circle."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from visada.arrays import Floats
from visada.errors import InputError, TooLargeError
from visada.inputs.table.numbers import read_number
from visada.inputs.text import read_text
from visada.radio.equipment.antenna import Cut

#: Two cuts at every hundredth of a degree are 72 000 lines.
MAX_LINES = 100_000
# Nulls are floored here, since a field of zero has no value in dB.
_DEEPEST_DB = 100.0
#: Measured patterns stray a little over their nominal peak.
OVERSHOOT_DB = 0.5

# A comma after a letter is never a decimal mark.
_SEPARATORS = re.compile(r'[\s;"]+|(?<=[A-Za-z]),')
_WIDEST_GAP = 45.0


@dataclass(frozen=True)
class Line:
    """A line that is not blank, as words."""

    path: Path
    number: int
    words: list[str]

    @property
    def is_numeric(self) -> bool:
        """Whether the line starts as a number does."""
        return self.words[0][0] in "0123456789+-−."

    def error(self, message: str) -> InputError:
        """The error to raise about this line."""
        return InputError(f"{self.path}, line {self.number}: {message}")

    def values(self, count: int, meaning: str) -> list[float]:
        """The line's `count` numbers. A comma is a decimal mark unless it is needed to part them."""
        words = self.words if len(self.words) >= count else " ".join(self.words).replace(",", " ").split()
        numbers = [read_number(word.rstrip(",")) for word in words]
        values = [number.value for number in numbers if number and number.unit.lower() in ("", "°", "db")]
        if len(values) != count or len(words) != count or max(map(abs, values)) > 10_000:
            raise self.error(f"cannot read {' '.join(self.words)[:40]!r}: give {meaning}")
        return values


def read_lines(path: Path) -> list[Line]:
    """The lines of a file, without blank ones and ``#`` comments."""
    texts = read_text(path).split("\n")
    if len(texts) > MAX_LINES:
        raise TooLargeError(f"{path} has over {MAX_LINES} lines, the limit for a pattern: use coarser angles")
    split = ([word for word in _SEPARATORS.split(text[:1000]) if word.strip(",")] for text in texts)
    return [
        Line(path, number, words) for number, words in enumerate(split, 1) if words and words[0][0] != "#"
    ]


def read_pairs(lines: Sequence[Line], meaning: str, low: float, high: float) -> tuple[Floats, Floats]:
    """The angles and values on `lines`. An angle lies from `low` to `high`, and has one value."""
    values: dict[float, float] = {}
    for line in lines:
        angle, value = line.values(2, f"an angle and {meaning}")
        if not low <= angle <= high:
            raise line.error(f"the angle is {angle:g}: give {low:g} to {high:g} degrees")
        if values.setdefault(angle, value) != value:
            raise line.error(f"the angle {angle:g} has a second value: keep one")
    return np.array(list(values), dtype=float), np.array(list(values.values()), dtype=float)


def field_db(fields: Floats) -> Floats:
    """Relative fields (voltages, from 0 to 1) in dB."""
    return np.asarray(20 * np.log10(np.maximum(fields, 10 ** (-_DEEPEST_DB / 20))))


def whole_circle(path: Path, plane: str, angles: Floats, attenuation: Floats) -> Cut:
    """The cut, unless a stretch of it is missing, as in a file that was cut short."""
    angles, first = np.unique(angles % 360, return_index=True)
    if not angles.size:
        raise InputError(f"{path} has no values for its {plane} pattern: get the whole file")
    gaps = np.diff(angles, append=angles[0] + 360)
    if gaps.max() > min(_WIDEST_GAP, max(3 * np.median(gaps), 10)):
        start = angles[gaps.argmax()]
        missing = f"from {start:g}° to {start + gaps.max():g}°"
        raise InputError(f"{path} lacks its {plane} pattern {missing}: get the whole file")
    return Cut(angles, attenuation[first])


def check_peak(path: Path, antenna_cuts: Sequence[Cut]) -> None:
    """Refuse values that never come near 0 dB: they are on another scale than the format's."""
    least = min(cut.attenuation.min() for cut in antenna_cuts)
    if least > 6:
        raise InputError(
            f"{path} is at least {least:.3g} dB down everywhere: give values relative to the peak"
        )
