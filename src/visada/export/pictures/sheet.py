"""A scene's sheet: a report on one page of A4."""

import textwrap
from dataclasses import replace
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from visada.export.pictures.charts import chart_labels, draw_chart
from visada.export.pictures.map_features import draw_features
from visada.export.pictures.map_frame import Frame, furnish
from visada.export.pictures.maps import busy_parts, ground, show_ground
from visada.export.pictures.marks import FAINT_INK, INK, axes_at, place_labels
from visada.export.scene import Chart, Listing, Scene, Sheet
from visada.export.text import printable
from visada.export.vector.extent import vertices

# In inches, from the top left corner.
_WIDTH, _HEIGHT, _MARGIN = 8.27, 11.69, 0.55
_ROOM = _WIDTH - 2 * _MARGIN
_COLUMN = (_ROOM - 0.35) / 2
_RIGHT = _WIDTH - _MARGIN - _COLUMN
_ROW, _GAP = 0.158, 0.16
_TEXT = 7.5  # points
_USUAL_CHART, _TALLEST_CHART, _PANEL = 2.9, 3.6, 1.6


def draw_sheet(figure: Figure, scene: Scene, sheet: Sheet) -> None:
    """Fill the page. The words take what they need, and the first chart has the rest."""
    figure.set_size_inches(_WIDTH, _HEIGHT)
    top = _write(figure, scene.title, _MARGIN, _MARGIN, _ROOM, 2, size=14, weight="bold") + 0.1
    below = _write(figure, scene.subtitle, _MARGIN + 0.16, top + 0.08, _ROOM - 0.26, 7, size=9) + 0.08
    for width, opacity in ((_ROOM, 0.1), (0.06, 1)):
        box = Rectangle(
            (_MARGIN, _HEIGHT - below), width, below - top, fc=sheet.color, alpha=opacity, lw=0, zorder=0
        )
        figure.add_artist(box).set_transform(figure.dpi_scale_trans)
    notes = "\n".join([*sheet.notes, *filter(None, [scene.credit])])
    words = _text(figure, _MARGIN, _HEIGHT - _MARGIN, "", size=6.5, color=FAINT_INK, va="bottom")
    footer = _HEIGHT - _MARGIN - _wrap(words, notes, _ROOM, 3) - 0.24
    panels = [bool(sheet.map_layers), len(sheet.charts) > 1]
    heights = [
        sum(map(_height, listings)) + (_PANEL + 0.3) * has_panel
        for listings, has_panel in zip(sheet.columns, panels, strict=True)
    ]
    top = below + _GAP
    room = footer - top - max(heights)
    room = min(room, max(room - 0.8, _USUAL_CHART), _TALLEST_CHART)
    _chart(figure, sheet.charts[0], _MARGIN, top, _ROOM, room - 0.12, 4)
    ends = []
    for left, listings in zip((_MARGIN, _RIGHT), sheet.columns, strict=True):
        ends.append(top + room)
        for listing in listings:
            _listing(figure, listing, left, ends[-1])
            ends[-1] += _height(listing)
    bottom = min(footer - _GAP, top + room + max(heights) + 1.2)
    if panels[0]:
        _map(figure, scene, sheet, ends[0], min(bottom - ends[0] - 0.12, _COLUMN - 0.6))
    if panels[1]:
        _chart(figure, sheet.charts[1], _RIGHT, ends[1], _COLUMN, min(bottom - ends[1], 2.7), 2)
    _heading(figure, "Assumptions", _MARGIN, footer, _ROOM)


def _text(figure: Figure, left: float, top: float, text: str, **font: Any) -> Any:
    font = {"va": "top", "size": _TEXT, "linespacing": 1.35, **font}
    return figure.text(left, _HEIGHT - top, printable(text), transform=figure.dpi_scale_trans, **font)


def _wrap(words: Any, text: str, width: float, most_lines: int) -> float:
    """Set each paragraph of `text` in so many lines of that width. Returns the height."""
    dots = words.figure.dpi
    for letters in range(int(170 * width / words.get_size()), 4, -2):
        paragraphs = (
            textwrap.fill(printable(each), letters, max_lines=most_lines, placeholder=" …")
            for each in text.split("\n")
        )
        words.set_text("\n".join(paragraphs))
        if words.get_window_extent().width <= width * dots:
            break
    return float(words.get_window_extent().height / dots)


def _write(
    figure: Figure, text: str, left: float, top: float, width: float, lines: int, **font: Any
) -> float:
    """Returns where the words end."""
    return top + _wrap(_text(figure, left, top, "", **font), " ".join(text.split()), width, lines)


def _rule(figure: Figure, left: float, top: float, width: float, color: str) -> None:
    ends = [left, left + width], [_HEIGHT - top] * 2
    figure.add_artist(Line2D(*ends, color=color, lw=0.5, transform=figure.dpi_scale_trans))


def _heading(figure: Figure, title: str, left: float, top: float, width: float) -> None:
    _text(figure, left, top + 0.12, title, size=8.5, weight="bold", va="baseline")
    _rule(figure, left, top + 0.17, width, INK)


def _height(listing: Listing) -> float:
    return 0.21 + _ROW * len(listing.rows) + _GAP


def _listing(figure: Figure, listing: Listing, left: float, top: float) -> None:
    """Names stand on the left, and values are set to the right."""
    _heading(figure, listing.title, left, top, _COLUMN)
    for number, (name, *values) in enumerate(listing.rows):
        line = top + 0.21 + _ROW * number
        font = {"weight": "bold" if name in listing.totals else "normal", "va": "baseline"}
        if name in listing.totals and number:
            _rule(figure, left, line - 0.005, _COLUMN, "#c4c9d0")
        taken = _text(figure, left, line + 0.11, name, **font).get_window_extent().width / figure.dpi
        cell = _COLUMN - taken - 0.1 if len(values) == 1 else _COLUMN / (len(values) + 1.2)
        for place, value in enumerate(reversed(values)):
            words = _text(figure, left + _COLUMN - place * cell, line + 0.11, value, ha="right", **font)
            if words.get_window_extent().width > (cell - 0.04) * figure.dpi:
                _wrap(words, value, cell - 0.04, 1)


def _axes(figure: Figure, left: float, top: float, width: float, height: float) -> Axes:
    return axes_at(figure, left, _HEIGHT - top - height, width, height)


def _chart(
    figure: Figure, chart: Chart, left: float, top: float, width: float, height: float, columns: int
) -> None:
    legend = 0.14 * -(-sum(bool(series.label) for series in chart.series) // columns)
    axes = _axes(figure, left + 0.62, top, width - 0.62, height - 0.42 - legend)
    keys = draw_chart(axes, chart)
    axes.tick_params(labelsize=7)
    axes.set_ylabel(textwrap.fill(printable(chart.y_label), int(15 * (height - 0.42 - legend))))
    for label in (axes.xaxis.label, axes.yaxis.label):
        label.set_fontsize(_TEXT)
    figure.legend(
        [key.handle for key in keys],
        [textwrap.fill(printable(key.label), 44) for key in keys],
        loc="upper left",
        bbox_to_anchor=((left + 0.1) / _WIDTH, 1 - (top + height - legend) / _HEIGHT),
        ncols=columns,
        frameon=False,
        fontsize=7,
        markerscale=0.7,
        borderpad=0,
        borderaxespad=0,
        labelspacing=0.35,
    )
    place_labels(axes, chart_labels(chart), 7)


def _map(figure: Figure, scene: Scene, sheet: Sheet, top: float, height: float) -> None:
    width = _COLUMN - 0.2
    frame = _shaped(Frame.around(*vertices(sheet.map_layers), margin=0.2), width / height)
    axes = _axes(figure, _MARGIN + 0.2, top, width, height)
    shape = round(height * figure.dpi), round(width * figure.dpi)
    image, relief, _ = ground(replace(scene, cover=None), None, frame, shape)
    show_ground(axes, image, relief, frame)
    labels = draw_features(axes, sheet.map_layers, frame)
    furnish(axes, frame, width, busy_parts(image, sheet.map_layers, frame))
    axes.tick_params(labelsize=6.5)
    place_labels(axes, labels, _TEXT)


def _shaped(frame: Frame, shape: float) -> Frame:
    """The frame, grown to be `shape` times as wide as it is tall."""
    wider, taller = (
        max(shape * frame.height - frame.width, 0) / 2,
        max(frame.width / shape - frame.height, 0) / 2,
    )
    return Frame(
        frame.projection, frame.left - wider, frame.right + wider, frame.bottom - taller, frame.top + taller
    )
