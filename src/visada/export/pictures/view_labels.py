"""Name the marks of a view in a row of slanting labels above it, none over another."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import Affine2D

from visada.arrays import Floats
from visada.export.pictures.marks import FAINT_INK, INK
from visada.export.text import printable
from visada.export.view import Mark

STRUCTURE = "#d7301f"

_SLANT = math.radians(55)
_LONGEST_NAME = 32
#: In sizes of the font: between the lines of text; the height of a leader's elbow; and how far it may reach.
_LEADING, _ELBOW, _FARTHEST = 1.6, 1.3, 2.2


class SlantedLabel(NamedTuple):
    """Inches from the left of the strip, and the lengths of the name and the note."""

    mark: Mark
    x: float
    name_length: float
    note_length: float


def arrange(
    figure: Figure, marks: Sequence[Mark], inches: Sequence[float], width: float, size: float
) -> list[SlantedLabel]:
    """Take each mark in turn, if the labels can be spread to make room for it."""
    em = size / 72
    gap, labels = _LEADING * em / math.sin(_SLANT), list[SlantedLabel]()
    for mark, x in zip(marks, inches, strict=True):
        if _spread([*labels, SlantedLabel(mark, x, 0, 0)], gap, width, _FARTHEST * em) is None:
            continue  # without the cost of measuring it
        name = printable(mark.name)
        name = textwrap.shorten(name, 1000) if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"
        lengths = _length(figure, name, size) + 0.5 * em, _length(figure, mark.note, 0.9 * size)
        trial = sorted(
            [*labels, SlantedLabel(mark._replace(name=name), x, *lengths)], key=lambda label: label.x
        )
        if _spread(trial, gap, width, _FARTHEST * em) is not None:
            labels = trial
    places = _spread(labels, gap, width, math.inf) if labels else None
    return [] if places is None else [each._replace(x=x) for each, x in zip(labels, places, strict=True)]


def _spread(labels: Sequence[SlantedLabel], gap: float, width: float, farthest: float) -> Floats | None:
    """Places at least `gap` apart, of which the one that has moved most has moved least."""
    wanted = np.sort([label.x for label in labels])
    steps = gap * np.arange(len(wanted))
    packed = wanted - steps
    even = (np.maximum.accumulate(packed) + np.minimum.accumulate(packed[::-1])[::-1]) / 2
    first, last = gap / 2, width - steps[-1]
    places = np.clip(even, first, last) + steps
    return places if first <= last and abs(places - wanted).max() <= farthest else None


def _length(figure: Figure, words: str, size: float) -> float:
    text = figure.text(0, 0, words, size=size)
    length = text.get_window_extent().width / figure.dpi
    text.remove()
    return float(length)


def height_of(labels: Sequence[SlantedLabel], size: float) -> float:
    """The inches that they need above their strip."""
    lengths = [label.name_length + label.note_length for label in labels]
    return max(lengths) * math.sin(_SLANT) + (_ELBOW + 0.8) * size / 72 if labels else 0.0


def draw_labels(axes: Axes, labels: Sequence[SlantedLabel], size: float) -> None:
    """Write them above a strip whose layout is final, each with a line down to its mark."""
    em, size_inches = size / 72, np.array(axes.bbox.size) / axes.figure.dpi
    inches = Affine2D().scale(*1 / size_inches) + axes.transAxes
    to_inches, top = axes.transData + inches.inverted(), size_inches[1]
    slant: dict[str, Any] = {"rotation": math.degrees(_SLANT), "rotation_mode": "anchor", "va": "center"}
    slant["transform"] = inches
    for label in labels:
        mark, start = label.mark, np.array([label.x, top + _ELBOW * em])
        x, y = to_inches.transform((mark.azimuth, mark.angle))
        leader = [x, x, label.x], [min(y + 0.25 * em, top), top, start[1] - 0.3 * em]
        axes.add_artist(Line2D(*leader, color=FAINT_INK, linewidth=0.45, clip_on=False, transform=inches))
        after = start + label.name_length * np.array([math.cos(_SLANT), math.sin(_SLANT)])
        axes.text(start[0], start[1], mark.name, size=size, color=STRUCTURE if mark.spans else INK, **slant)
        axes.text(after[0], after[1], mark.note, size=0.9 * size, color=FAINT_INK, **slant)
