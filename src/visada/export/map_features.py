"""The features on a map, and their keys."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from visada.arrays import Floats
from visada.export.map_frame import Frame
from visada.export.marks import Key, Label, as_area, as_line, as_points
from visada.export.scene import Feature, Layer
from visada.export.text import printable

#: A layer with more looks than this, as of many sites, gets one key.
_MAX_KEYS = 12


def draw_layer(axes: Axes, layer: Layer, frame: Frame) -> list[Label]:
    """Draw a layer's features. Returns the labels of its points."""
    labels = []
    for feature in layer.features:
        if feature.geometry.is_empty:
            continue
        geometry = shapely.transform(feature.geometry, frame.project)
        dimensions = shapely.get_dimensions(geometry)
        if dimensions == 0:
            points = shapely.get_coordinates(geometry)
            axes.plot(*points.T, zorder=6, **as_points(feature.style))
            if feature.style.marker != "dot":
                labels.append(Label(points[0, 0], points[0, 1], printable(feature.name)))
        elif dimensions == 1:
            path = _path(shapely.get_parts(geometry), closed=False)
            axes.add_artist(
                PathPatch(path, fill=False, joinstyle="round", zorder=4, **as_line(feature.style))
            )
        else:
            path = _path(shapely.get_rings(shapely.get_parts(shapely.orient_polygons(geometry))), closed=True)
            axes.add_artist(PathPatch(path, joinstyle="round", zorder=3, **as_area(feature.style)))
    return labels


def _path(lines: Any, *, closed: bool) -> Path:
    points: Floats = shapely.get_coordinates(lines)
    ends = np.cumsum(shapely.get_num_coordinates(lines))
    codes = np.full(len(points), Path.LINETO)
    codes[ends - 1] = Path.CLOSEPOLY if closed else Path.LINETO
    codes[np.concatenate([[0], ends[:-1]])] = Path.MOVETO
    return Path(points, codes)


def feature_keys(layers: Sequence[Layer]) -> list[Key]:
    """A key for each look in a layer, under the name that its features share or else the layer's."""
    keys = []
    for layer in layers:
        looks: dict[object, list[Feature]] = {}
        for feature in layer.features:
            looks.setdefault((feature.style, shapely.get_dimensions(feature.geometry)), []).append(feature)
        if len(looks) > _MAX_KEYS:
            looks = {None: list(layer.features)}
        for alike in looks.values():
            first = alike[0]
            is_point = shapely.get_dimensions(first.geometry) == 0
            named = all(each.name == first.name for each in alike) and not (is_point and len(looks) == 1)
            keys.append(Key(_handle(first), (named and first.name) or layer.name))
    return keys


def _handle(feature: Feature) -> Line2D | Patch:
    dimensions = shapely.get_dimensions(feature.geometry)
    if dimensions == 2 and feature.style.fill:
        return Patch(**as_area(feature.style))
    return Line2D([], [], **(as_line if dimensions else as_points)(feature.style))
