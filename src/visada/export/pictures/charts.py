"""Charts, drawn with matplotlib."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from visada.arrays import Floats
from visada.export.pictures.marks import FAINT_INK, Key, Label, as_area, as_line, as_points, place_labels
from visada.export.scene import Chart, Series
from visada.export.text import printable

_COMPASS = {0: "N", 90: "E", 180: "S", 270: "W"}


def chart_heights(charts: Sequence[Chart]) -> list[float]:
    """In inches. The first is the main one."""
    return [6.8 if chart.polar else 3.0 if index else 4.3 for index, chart in enumerate(charts)]


def draw_charts(figure: Figure, charts: Sequence[Chart], inches: tuple[float, float] | None) -> list[Key]:
    """Fill `figure` with the charts, one under another, and return the legend that they share."""
    heights = chart_heights(charts)
    figure.set_size_inches(inches or (7 if all(chart.polar for chart in charts) else 9.5, sum(heights)))
    figure.set_layout_engine("constrained", h_pad=0.08)
    cells = figure.add_gridspec(len(charts), height_ratios=heights)
    keys: dict[str, Key] = {}
    for index, chart in enumerate(charts):
        axes = figure.add_subplot(cells[index], polar=chart.polar)
        keys |= {key.label: key for key in draw_chart(axes, chart) if key.label not in keys}
        if not chart.polar:
            letters = int(12 * figure.get_figheight() * heights[index] / sum(heights))
            axes.set_ylabel(textwrap.fill(printable(chart.y_label), letters))
        axes.set_title(printable(chart.title), loc="left", size="medium", weight="bold")
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    for axes, chart in zip(figure.axes, charts, strict=True):
        place_labels(axes, chart_labels(chart), "small")
    return list(keys.values())


def draw_chart(axes: Axes, chart: Chart) -> list[Key]:
    """Draw a chart's series in their frame, and return its legend."""
    keys: dict[str, Key] = {}
    for order, series in enumerate(chart.series):
        artist = _draw_series(axes, series, chart.polar)
        artist.set_zorder(2 + order / len(chart.series))
        if series.label:
            keys.setdefault(series.label, Key(artist, series.label))
    (_frame_polar if chart.polar else _frame)(axes, chart)
    return list(keys.values())


def _finite(values: Any) -> Floats:
    values = np.atleast_1d(np.asarray(values, dtype=float))
    return np.where(np.isfinite(values), values, np.nan)


def _points(series: Series, polar: bool) -> tuple[Floats, Floats]:
    x = _finite(series.x)
    return np.radians(x) if polar else x, _finite(series.y)


def _draw_series(axes: Axes, series: Series, polar: bool) -> Artist:
    x, y = _points(series, polar)
    if series.kind == "line":
        return axes.plot(x, y, solid_capstyle="butt", **as_line(series.style))[0]
    if series.kind == "points":
        return axes.plot(x, y, **as_points(series.style))[0]
    base = np.broadcast_to(_finite(0 if series.base is None else series.base), y.shape)
    return axes.fill_between(x, base, y, **as_area(series.style))


def chart_labels(chart: Chart) -> list[Label]:
    """The notes on its points, to be placed once the layout is final."""
    return [
        Label(x, y, note)
        for series in chart.series
        for x, y, note in zip(*_points(series, chart.polar), series.notes, strict=False)
        if np.isfinite(x + y)
    ]


def _frame(axes: Axes, chart: Chart) -> None:
    axes.set(xlabel=printable(chart.x_label), axisbelow=True, xmargin=0.01)
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_zorder(4)
    axes.grid()
    if chart.log_y:
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter(lambda value, _: np.format_float_positional(value, 12, trim="-"))
        axes.minorticks_off()
    for limits, set_limits in ((chart.x_range, axes.set_xlim), (chart.y_range, axes.set_ylim)):
        if limits and np.isfinite(limits).all() and limits[0] != limits[1]:
            set_limits(limits)


def _frame_polar(axes: Any, chart: Chart) -> None:
    axes.set(theta_zero_location="N", theta_direction=-1, xlim=(0, 2 * np.pi))
    azimuths = range(0, 360, 30)
    axes.set_thetagrids(azimuths, [_COMPASS.get(azimuth, f"{azimuth}°") for azimuth in azimuths])
    axes.set_ylim(chart.y_range if chart.y_range and chart.y_range[1] > 0 else (0, None))
    axes.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 2.5, 5, 10], prune="lower"))
    unit = printable(chart.y_label).rpartition(" ")[2].strip("()")
    axes.yaxis.set_major_formatter(lambda radius, _: f"{radius:g} {unit}")
    axes.set_rlabel_position(_clearest_azimuth(chart, np.asarray(axes.get_yticks())))
    axes.set_axisbelow(False)  # or filled contours would bury the figures on the rings
    axes.xaxis.set_zorder(1)
    axes.yaxis.set_zorder(4)
    axes.grid(color=FAINT_INK, alpha=0.25)
    for label in axes.get_yticklabels():
        label.set(ha="center", va="center", bbox={"boxstyle": "round,pad=0.15", "fc": "#ffffffd0", "lw": 0})


def _clearest_azimuth(chart: Chart, rings: Floats) -> float:
    """The azimuth, between two spokes, along which the rings' figures are farthest from any series."""
    angle, radius = np.hstack([np.empty((2, 0)), *(_points(series, True) for series in chart.series)])
    drawn = radius * np.exp(1j * angle)

    def clearance(azimuth: int) -> float:
        gaps = np.abs(rings[:, None] * np.exp(1j * np.radians(azimuth)) - drawn)
        return float(np.nanmin(gaps, initial=0.07 * rings.max()))

    return max(range(15, 360, 30), key=clearance)
