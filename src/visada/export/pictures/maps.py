"""A map of a scene: its raster and its layers over shaded relief."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from visada.arrays import Bools, Bytes
from visada.errors import InputError
from visada.export.pictures.charts import draw_chart
from visada.export.pictures.hillshade import Relief, hillshade
from visada.export.pictures.map_coast import draw_coast
from visada.export.pictures.map_cover import with_cover
from visada.export.pictures.map_features import draw_features, feature_keys
from visada.export.pictures.map_frame import Frame, furnish
from visada.export.pictures.map_ground import draw_color_bar, ground_image
from visada.export.pictures.marks import Key, axes_at, place_labels
from visada.export.raster.resample import footprint
from visada.export.scene import Chart, ColorScale, Feature, Layer, Raster, Scene
from visada.export.text import printable
from visada.export.vector.extent import vertices
from visada.export.vector.features import traced

_WIDEST, _TALLEST = 8.5, 7.0  # inches
#: Room round the map for its ticks, and beside it for a colour bar.
_LEFT, _BELOW, _ABOVE, _BAR = 0.3, 0.36, 0.06, 0.85
#: Of the charts beside a map: the room for their axis, their width, their least height and the gap between.
_CHART_LEFT, _CHART_WIDTH, _LEAST_CHART, _CHART_GAP = 0.9, 4.6, 2.6, 0.4
_MAX_VERTICES = 50_000


def draw_map(figure: Figure, scene: Scene) -> list[Key]:
    """Fill `figure` with the scene's map, and return its legend."""
    raster, layers = contents(scene)
    frame = frame_of(raster, layers)
    width = min(_WIDEST, _TALLEST * frame.width / frame.height)
    height = width * frame.height / frame.width
    has_bar = raster is not None and isinstance(raster.paint, ColorScale)
    figure.set_size_inches(_LEFT + width + _BAR * has_bar, _BELOW + height + _ABOVE)
    axes = axes_at(figure, _LEFT, _BELOW, width, height)
    shape = round(height * figure.dpi), round(width * figure.dpi)
    image, relief, keys = ground(scene, raster, frame, shape)
    show_ground(axes, image, relief, frame)
    if raster and has_bar:
        draw_color_bar(axes_at(figure, _LEFT + width + 0.15, _BELOW, 0.17, height), raster)
    labels = draw_features(axes, layers, frame)
    furnish(axes, frame, width, busy_parts(image, layers, frame))
    place_labels(axes, labels, 9.5 if len(labels) < 10 else 7.5)
    keys += feature_keys(layers)
    if scene.side_charts:
        keys += _draw_beside(figure, scene.side_charts(), _LEFT + width + _BAR * has_bar, height)
    return keys


def _draw_beside(figure: Figure, charts: Sequence[Chart], left: float, height: float) -> list[Key]:
    """One chart under another, from the top of the map down. The figure grows to hold them."""
    across, up = figure.get_size_inches()
    each = (max(height, _LEAST_CHART * len(charts)) - _CHART_GAP * (len(charts) - 1)) / len(charts) - 0.1
    size = left + _CHART_LEFT + _CHART_WIDTH, up + max(_LEAST_CHART * len(charts) - height, 0)
    for axes in figure.axes:
        x, y, wide, high = np.multiply(axes.get_position().bounds, (across, up, across, up))
        axes.set_position((x / size[0], (y + size[1] - up) / size[1], wide / size[0], high / size[1]))
    figure.set_size_inches(*size)
    keys = []
    for rank, chart in enumerate(charts):
        bottom = size[1] - _ABOVE - each - rank * (each + _CHART_GAP)
        axes = axes_at(figure, left + _CHART_LEFT, bottom, _CHART_WIDTH, each)
        axes.set_ylabel(printable(chart.y_label))
        keys += draw_chart(axes, chart)
    return keys


def contents(scene: Scene) -> tuple[Raster | None, list[Layer]]:
    """What a map of the scene shows."""
    raster = paint() if (paint := scene.painted or scene.raster) else None
    layers = [
        replace(layer, features=[*traced(layer, _MAX_VERTICES), *layer.features])
        for layer in scene.layers()
        if layer.role == "main" or (layer.role == "outline" and not raster)
    ]
    if raster:  # a tint over the raster would make its colours disagree with their key
        layers = [replace(layer, features=[_unfilled(each) for each in layer.features]) for layer in layers]
    return raster, layers


def ground(
    scene: Scene, raster: Raster | None, frame: Frame, shape: tuple[int, int]
) -> tuple[Bytes, Relief, list[Key]]:
    """The image under a map's features, the relief in it, and its legend."""
    relief = (
        hillshade(*scene.backdrop(), frame, shape, scene.water_level)
        if scene.backdrop
        else Relief.blank(shape)
    )
    image, keys = ground_image(relief, raster, frame)
    if scene.cover:
        image, covered = with_cover(image, scene.cover(), raster, frame)
        keys += covered
    return image, relief, keys


def show_ground(axes: Axes, image: Bytes, relief: Relief, frame: Frame) -> None:
    """Fill the axes with an image that has just their pixels, and draw the coast on it."""
    axes.imshow(image, extent=frame.extent, interpolation="none", aspect="auto")
    draw_coast(axes, relief.sea, frame)


def _unfilled(feature: Feature) -> Feature:
    return replace(feature, style=replace(feature.style, fill=0)) if feature.style.width else feature


def frame_of(raster: Raster | None, layers: Sequence[Layer]) -> Frame:
    """The frame that holds a map's contents."""
    points = np.hstack([vertices(layers), *([footprint(raster)] if raster else [])])
    lat, lon = points[:, np.isfinite(points).all(axis=0)]
    if not lat.size:
        raise InputError("this result has no place to draw on a map: write it to a .csv")
    frame = Frame.around(lat, lon, margin=0.01)
    markers = [
        each.geometry for layer in layers for each in layer.features if each.geometry.geom_type == "Point"
    ]
    shares = frame.shares(shapely.get_coordinates(markers))
    # Beyond a raster there is no relief to fill a margin, but a marker on the edge would be cut in half.
    return frame if raster and np.all(np.abs(shares - 0.5) < 0.47) else Frame.around(lat, lon, margin=0.04)


def busy_parts(image: Bytes, layers: Sequence[Layer], frame: Frame) -> Bools:
    """Which squares of a coarse net over the map have paint or a vertex in them."""
    busy: Bools = np.ptp(image[::16, ::16], axis=-1) > 40
    lat, lon = vertices(layers)
    across, up = frame.shares(np.column_stack([lon, lat])).T
    bins = [np.linspace(0, 1, size + 1) for size in busy.shape]
    return np.asarray(busy | (np.histogram2d(1 - up, across, bins)[0] > 0))
