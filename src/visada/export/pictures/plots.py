"""A scene on a user's own axes, where it can be zoomed, restyled and drawn over."""

import math
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from pyproj import Proj

from visada.arrays import Floats
from visada.errors import InputError
from visada.export.pictures.charts import chart_heights, chart_labels, draw_chart
from visada.export.pictures.map_coast import draw_coast
from visada.export.pictures.map_features import draw_features, feature_keys
from visada.export.pictures.map_frame import Frame
from visada.export.pictures.map_ground import draw_color_bar
from visada.export.pictures.maps import contents, frame_of, ground
from visada.export.pictures.marks import FAINT_INK, Key, place_labels
from visada.export.pictures.views import draw_strips, name_marks
from visada.export.scene import Chart, ColorScale, Scene
from visada.export.text import printable
from visada.export.view import View
from visada.geodesy.earth import MEAN_RADIUS

_PIXELS = 1200

#: The axes that were drawn on, the legend, and how to label each once the layout is final.
_Drawn = tuple[Sequence[Axes], list[Key], Callable[[int], None]]


@dataclass(frozen=True)
class _Degrees(Frame):
    """A frame whose x and y are longitude and latitude. Longitudes run on past 180."""

    def project(self, lonlat: Floats) -> Floats:
        turns = np.round((lonlat[:, 0] - (self.left + self.right) / 2) / 360)
        return np.column_stack([lonlat[:, 0] - 360 * turns, lonlat[:, 1]])


def plot_scene(scene: Scene, ax: Axes | None) -> Axes:
    """Draw on `ax`, or on as many axes of a new figure as the scene needs. Returns the first."""
    if ax is not None and not isinstance(ax, Axes):
        raise InputError(f"ax is {ax!r:.60}: give one of matplotlib's Axes, or leave it out")
    with matplotlib.rc_context({"text.parse_math": False}):  # a name may hold dollar signs
        if charts := scene.charts():
            panels, keys, label = _charts(charts, ax)
        elif scene.view:
            panels, keys, label = _view(scene.view(), ax)
        else:
            panels, keys, label = _map(scene, ax)
        letters = max(20, int(11 * panels[0].bbox.width / panels[0].figure.dpi))
        title = textwrap.fill(printable(scene.title), letters)
        panels[0].set_title(title, loc="left", weight="bold", pad=20 if panels[0].name == "polar" else None)
        _add_legend(panels[-1], keys, scene.credit, letters)
        panels[0].figure.figure.draw_without_rendering()
        for index in range(len(panels)):
            label(index)
    return panels[0]


def _figure(width: float, height: float) -> Any:
    from matplotlib import pyplot

    return pyplot.figure(figsize=(width, height), layout="constrained")


def _check_projection(ax: Axes | None, *, polar: bool = False) -> None:
    if ax is not None and (ax.name == "polar") != polar:
        raise InputError(f"this plot needs axes that are {'' if polar else 'not '}polar: give such, or no ax")


def _charts(charts: Sequence[Chart], ax: Axes | None) -> _Drawn:
    _check_projection(ax, polar=charts[0].polar)
    panels = [ax] if ax else []
    if not panels:
        heights = chart_heights(charts)
        figure = _figure(7.5 if all(chart.polar for chart in charts) else 9.5, sum(heights) + 1)
        cells = figure.add_gridspec(len(charts), height_ratios=heights)
        panels = [figure.add_subplot(cells[index], polar=each.polar) for index, each in enumerate(charts)]
    keys: dict[str, Key] = {}
    for axes, chart in zip(panels, charts, strict=False):
        keys = {key.label: key for key in draw_chart(axes, chart)} | keys
        axes.set_title(printable(chart.title), loc="left", size="medium", weight="bold")
        if not chart.polar:
            axes.set_ylabel(textwrap.fill(printable(chart.y_label), 32))
            axes.grid(True, alpha=0.3)
    return panels, list(keys.values()), lambda n: place_labels(panels[n], chart_labels(charts[n]), "small")


def _view(view: View, ax: Axes | None) -> _Drawn:
    _check_projection(ax)
    panels = [ax] if ax else []
    if not panels:
        tall = 11 * view.exaggeration * np.ptp(view.angle_range) * view.strips / np.ptp(view.azimuth_range)
        figure = _figure(12.5, view.strips * (tall + 0.35) + 1)
        panels = list(figure.subplots(view.strips, squeeze=False)[:, 0])
    return panels, draw_strips(panels, view), lambda index: name_marks(panels[index], view)


def _map(scene: Scene, ax: Axes | None) -> _Drawn:
    _check_projection(ax)
    raster, layers = contents(scene)
    degrees, metres = _frames(frame_of(raster, layers))
    tall = metres.height / metres.width
    axes = ax or _figure(8.5, 7 * min(tall, 1) + 1.4).add_subplot()
    shape = max(2, round(_PIXELS * min(tall, 1))), max(2, round(_PIXELS / max(tall, 1)))
    image, relief, keys = ground(scene, raster, metres, shape)
    axes.imshow(image, extent=degrees.extent, origin="upper")
    draw_coast(axes, relief.sea, degrees)
    labels = draw_features(axes, layers, degrees)
    axes.set(xlim=(degrees.left, degrees.right), ylim=(degrees.bottom, degrees.top))
    axes.set(aspect=tall * degrees.width / degrees.height, xlabel="Longitude", ylabel="Latitude")
    axes.ticklabel_format(useOffset=False)
    axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    if raster and isinstance(raster.paint, ColorScale):
        draw_color_bar(axes.inset_axes((1.03, 0, 0.03, 1)), raster)
    return [axes], keys + feature_keys(layers), lambda _: place_labels(axes, labels, "small")


def _frames(around: Frame) -> tuple[Frame, Frame]:
    """The box of longitudes and latitudes round a frame: in degrees, and in metres for shading the relief."""
    x, y = np.linspace(around.left, around.right, 41), np.linspace(around.bottom, around.top, 41)
    lat, lon = around.to_latlon(x, y[:, None])
    middle = lon[20, 20]
    east = (lon - middle + 180) % 360 - 180
    west, east, south, north = np.nanmin(east), np.nanmax(east), np.nanmin(lat), np.nanmax(lat)
    parallel = (south + north) / 2
    projection = Proj(proj="eqc", lat_ts=parallel, lon_0=middle, R=MEAN_RADIUS)
    up = math.radians(MEAN_RADIUS)
    across = up * math.cos(math.radians(parallel))
    return (
        _Degrees(projection, middle + west, middle + east, south, north),
        Frame(projection, west * across, east * across, south * up, north * up),
    )


def _add_legend(axes: Axes, keys: Sequence[Key], credit: str, letters: int) -> None:
    """Under the axes, where it hides nothing, with the data's credit under that."""
    under: Any = axes
    if keys:
        labels = [textwrap.fill(printable(key.label), letters, max_lines=2, placeholder=" …") for key in keys]
        under = axes.legend(
            [key.handle for key in keys],
            ["key"] * len(keys),  # some versions drop a label that starts with an underscore
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            borderaxespad=4.2 if axes.get_xlabel() else 2.5,
            ncols=max(1, int(1.25 * letters) // (max(map(len, labels)) + 7)),
            frameon=False,
            fontsize="small",
        )
        for text, label in zip(under.get_texts(), labels, strict=True):
            text.set_text(label)
    if credit:
        axes.annotate(
            textwrap.fill(printable(credit), int(1.5 * letters)),
            (0.5, 0),
            (0, -2 if keys else -36),
            xycoords=under,
            textcoords="offset points",
            ha="center",
            va="top",
            size="x-small",
            color=FAINT_INK,
        )
