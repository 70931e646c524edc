"""How styles and labels look in matplotlib, in maps and charts alike."""

import textwrap
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox

from visada.arrays import Floats
from visada.export.scene import Style
from visada.export.text import printable

INK, FAINT_INK = "#1c2430", "#5c6773"

_MARKERS = {"triangle": ("^", 11), "circle": ("o", 7.5), "cross": ("X", 9), "dot": ("o", 4)}
#: Where a label may go, best first: the way from its point, and so which of its sides faces the point.
_PLACES = ((0, 1), (1, 1), (-1, 1), (1, 0), (-1, 0), (0, -1), (1, -1), (-1, -1))
_MAX_LABELS = 60


class Key(NamedTuple):
    """An entry of a legend."""

    handle: Artist
    label: str


class Label(NamedTuple):
    """Text for a point, in the coordinates of the data."""

    x: float
    y: float
    text: str


def as_line(style: Style) -> dict[str, Any]:
    """A line's properties."""
    return {
        "color": style.color,
        "linewidth": style.width,
        "linestyle": (0, (4, 2.5)) if style.dashed else "-",
    }


def as_area(style: Style) -> dict[str, Any]:
    """A patch's properties."""
    line = as_line(style)
    return {"edgecolor": line.pop("color"), "facecolor": to_rgba(style.color, style.fill), **line}


def as_points(style: Style) -> dict[str, Any]:
    """The properties of a line that shows only its markers. A white rim sets them off from any ground."""
    marker, size = _MARKERS[style.marker]
    rim = 0 if style.marker == "dot" else 0.9
    return {"linestyle": "", "marker": marker, "ms": size, "color": style.color, "mec": "white", "mew": rim}


def axes_at(figure: Figure, left: float, bottom: float, width: float, height: float) -> Axes:
    """New axes, placed in inches from the lower left corner."""
    across, up = figure.get_size_inches()
    return figure.add_axes((left / across, bottom / up, width / across, height / up))


def place_labels(axes: Axes, labels: Iterable[Label], size: float | str) -> None:
    """Put each label beside its point, inside the plot, clear of other labels and if it can be of all else.

    One without room is left out. The layout must be final.
    """
    frame = axes.get_window_extent()
    places = [(label, axes.transData.transform((label.x, label.y))) for label in labels if label.text]
    places = [(label, point) for label, point in places if frame.padded(1).contains(*point)]
    taken = [Bbox([point, point]).padded(3.5 * axes.figure.dpi / 72) for _, point in places]
    taken += [patch.get_window_extent() for patch in axes.patches if patch.zorder >= 7]  # a map's furniture
    ink = _inked(axes)
    backing = {"boxstyle": "round,pad=0.2", "facecolor": "#ffffffd0", "linewidth": 0}
    for label, _ in places[:_MAX_LABELS]:
        lines = [textwrap.shorten(printable(line), 60, placeholder="…") for line in label.text.split("\n")]
        note = axes.annotate(
            "\n".join(lines), label[:2], (0, 0), textcoords="offset points", size=size, bbox=backing, zorder=9
        )
        note.set_annotation_clip(False)
        covered = {}
        for way in _PLACES:
            box = _move(note, *way)
            if frame.contains(*box.min) and frame.contains(*box.max) and not box.count_overlaps(taken):
                covered[way] = box.count_contains(ink)
                if not covered[way]:
                    break
        if covered:
            taken.append(_move(note, *min(covered, key=covered.__getitem__)))
        else:
            note.remove()


def _move(note: Annotation, right: int, up: int) -> Bbox:
    note.set(ha=("right", "center", "left")[right + 1], va=("top", "center", "bottom")[up + 1])
    note.xyann = (7 * right, 7 * up) if right and up else (9 * right, 9 * up)
    return note.get_window_extent().padded(3)


def _inked(axes: Axes) -> Floats:
    """Pixels that the bolder lines pass through, and those of markers."""
    points = [np.empty((0, 2))]
    for line in axes.lines:
        pixels = axes.transData.transform(line.get_xydata())
        if line.get_linestyle() == "None":
            points.append(pixels)
        elif line.get_linewidth() >= 1:
            steps = max(1, 400 // max(1, len(pixels)))
            points.append(np.linspace(pixels[:-1], pixels[1:], steps, endpoint=False).reshape(-1, 2))
    return np.vstack(points)
