"""Draw a view in strips, with its scales, its structures and its labels."""

import json
import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import AutoMinorLocator, LogLocator, MaxNLocator, MultipleLocator, NullFormatter

from visada.export.pictures.marks import FAINT_INK, Key, Label, axes_at, place_labels
from visada.export.pictures.view_labels import STRUCTURE, arrange, draw_labels, height_of
from visada.export.pictures.view_paint import HAZE, distance_scale, paint
from visada.export.view import Mark, View
from visada.units import format_length

_STRIP = "strip"
_CUT_SHORT = "#e8a33d"
_WIDTH = 13.0
_MOST_COLUMNS = 6000
_COMPASS = dict(zip(range(0, 360, 45), ["N", "NE", "E", "SE", "S", "SW", "W", "NW"], strict=True))
#: Inches: beside a strip for its angles, under it for its azimuths, and under all for the colours.
_BESIDE, _UNDER, _FOOT = 0.5, 0.36, 0.42


def draw_view(figure: Figure, view: View, panel: tuple[float, float] | None) -> list[Key]:
    """Fill the figure, as wide as the `panel` if there is one. Returns the legend."""
    width, size = (max(panel[0] - _BESIDE, 2.0), 7.0) if panel else (_WIDTH, 8.5)
    edges = np.linspace(*view.azimuth_range, view.strips + 1)
    per_degree = width / (edges[1] - edges[0])
    height = np.ptp(view.angle_range) * view.exaggeration * per_degree
    low, high = view.angle_range
    marks: list[list[Mark]] = [[] for _ in range(view.strips)]
    for mark in view.marks:
        if low <= mark.angle <= high or any(under < high and over > low for under, over in mark.spans):
            marks[int(np.searchsorted(edges[1:-1], mark.azimuth, "right"))].append(mark)
    labels = [
        arrange(figure, own, [(mark.azimuth - edge) * per_degree for mark in own], width, size)
        for own, edge in zip(marks, edges, strict=False)
    ]
    above = [height_of(own, size) + 0.06 for own in labels]
    top = sum(above) + view.strips * (height + _UNDER) + _FOOT
    figure.set_size_inches(width + _BESIDE, top)
    scale = distance_scale(view)
    for strip in range(view.strips):
        top -= above[strip] + height
        axes = axes_at(figure, _BESIDE, top, width, height)
        _draw_strip(axes, view, edges[strip], edges[strip + 1], scale)
        _draw_scales(axes, width, height)
        _draw_structures(axes, marks[strip])
        draw_labels(axes, labels[strip], size)
        top -= _UNDER
    _draw_colors(axes_at(figure, _BESIDE, top - 0.12, min(width, 4.2), 0.09), scale)
    return _keys(view, len(view.marks) - sum(map(len, labels)))


def draw_strips(panels: Sequence[Axes], view: View) -> list[Key]:
    """Share the view among axes that were laid out by others. Returns the legend."""
    edges, scale = np.linspace(*view.azimuth_range, len(panels) + 1), distance_scale(view)
    for axes, start, end in zip(panels, edges, edges[1:], strict=False):
        _draw_strip(axes, view, start, end, scale)
        _draw_scales(axes, axes.bbox.width / axes.figure.dpi, axes.bbox.height / axes.figure.dpi)
        _draw_structures(axes, [mark for mark in view.marks if start <= mark.azimuth <= end])
    _draw_colors(panels[-1].inset_axes((1.02, 0, 0.015, 1)), scale, "vertical")
    return _keys(view, 0)


def name_marks(axes: Axes, view: View) -> None:
    """Label the marks of a strip from `draw_strips`, once the layout is final."""
    place_labels(axes, (Label(mark.azimuth, mark.angle, mark.name) for mark in view.marks), "small")


def strip_places(figure: Figure, pad: float) -> str:
    """As JSON, each strip's edges: in shares of the picture with `pad` inches round it, and in degrees."""
    whole = figure.get_tightbbox().padded(pad)
    places = [
        {
            "across": ((axes.bbox.intervalx / figure.dpi - whole.x0) / whole.width).tolist(),
            "down": ((whole.y1 - axes.bbox.intervaly / figure.dpi) / whole.height).tolist(),
            "azimuth_deg": axes.get_xlim(),
            "angle_deg": axes.get_ylim(),
        }
        for axes in figure.axes
        if axes.get_label() == _STRIP
    ]
    return json.dumps(places)


def _draw_strip(axes: Axes, view: View, start: float, end: float, scale: LogNorm) -> None:
    azimuth, step = view.azimuth, view.azimuth[1] - view.azimuth[0]
    first, last = np.searchsorted(azimuth, [start - step / 2, end + step / 2])
    columns = range(first, last, math.ceil((last - first) / _MOST_COLUMNS))
    half = step * columns.step / 2
    extent = azimuth[columns[0]] - half, max(azimuth[columns[-1]] + half, end), *view.angle_range
    axes.imshow(paint(view, columns, scale), extent=extent, aspect="auto", interpolation="hanning")
    axes.set(xlim=(start, end), ylim=view.angle_range, label=_STRIP)
    ends = np.flatnonzero(np.diff(view.cut_short[first:last], prepend=False, append=False))
    runs = [(azimuth[first + on] - step / 2, (off - on) * step) for on, off in ends.reshape(-1, 2)]
    bar = 2.6 / 72 * axes.figure.dpi / axes.bbox.height
    axes.broken_barh(runs, (0, bar), color=_CUT_SHORT, linewidth=0, transform=axes.get_xaxis_transform())


def _draw_scales(axes: Axes, width: float, height: float) -> None:
    least = np.ptp(axes.get_xlim()) / width * 0.8
    if least > 2.5:
        axes.xaxis.set_major_locator(MultipleLocator(next(n for n in (5, 15, 45, 90) if n >= least)))
    else:
        axes.xaxis.set_major_locator(MaxNLocator(max(2, int(width / 0.8)), steps=[1, 2, 5, 10]))
    axes.xaxis.set_minor_locator(
        MultipleLocator(5 if least > 15 else 1) if least > 2.5 else AutoMinorLocator()
    )
    axes.yaxis.set_major_locator(MaxNLocator(max(2, int(height / 0.3)), steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(_azimuth_text)
    axes.yaxis.set_major_formatter(lambda angle, _: f"{round(angle, 6) + 0:g}°".replace("-", "−"))
    axes.tick_params(length=3, width=0.6, pad=2)
    axes.tick_params(which="minor", length=1.6, width=0.4)


def _azimuth_text(azimuth: float, _: object) -> str:
    azimuth = round(azimuth, 6) % 360
    point = _COMPASS.get(int(azimuth), "") if azimuth % 1 == 0 else ""
    return f"{point} {azimuth:.9g}°".strip()


def _draw_structures(axes: Axes, marks: Sequence[Mark]) -> None:
    points = [(mark.azimuth, angle) for mark in marks for span in mark.spans for angle in (*span, math.nan)]
    azimuths, angles = np.reshape(points, (-1, 2)).T
    axes.add_line(Line2D(azimuths, angles, color="#ffffffb0", linewidth=2.6, solid_capstyle="butt"))
    # The markers keep the least tip from vanishing.
    line = Line2D(azimuths, angles, color=STRUCTURE, linewidth=1.4, solid_capstyle="butt", zorder=3)
    line.set(marker="_", markersize=1.4, markeredgewidth=0.7)
    axes.add_line(line)


def _draw_colors(axes: Axes, scale: LogNorm, orientation: str = "horizontal") -> None:
    bar = axes.figure.colorbar(ScalarMappable(scale, HAZE), axes, orientation=orientation)
    is_short = (scale.vmax or 1) < 8 * (scale.vmin or 1)
    bar.set_ticks(LogLocator(subs=(1, 1.5, 2, 3, 5, 7) if is_short else (1, 2, 5)))
    along = axes.xaxis if orientation == "horizontal" else axes.yaxis
    along.set_major_formatter(lambda distance, _: format_length(distance))
    along.set_minor_formatter(NullFormatter())
    axes.tick_params(which="both", length=0, pad=3)
    axes.spines[:].set_visible(False)


def _keys(view: View, unnamed: int) -> list[Key]:
    keys = []
    if any(mark.spans for mark in view.marks):
        keys.append(Key(Line2D([], [], color=STRUCTURE, linewidth=1.4), "The visible part of a structure"))
    if view.cut_short.any():
        words = "The DEM or the radius ends too soon: farther land may show"
        keys.append(Key(Line2D([], [], color=_CUT_SHORT, linewidth=2.6, solid_capstyle="butt"), words))
    if unnamed:
        words = f"No room to name {unnamed} more in sight"
        keys.append(Key(Line2D([], [], color=FAINT_INK, linewidth=0.45), words))
    return keys
