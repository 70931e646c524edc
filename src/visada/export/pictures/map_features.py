"""The features on a map, and their keys."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from shapely.geometry.base import BaseGeometry

from visada.arrays import Floats
from visada.export.pictures.map_frame import Frame
from visada.export.pictures.marks import Key, Label, as_area, as_line, as_points
from visada.export.scene import Feature, Layer, Style
from visada.export.text import printable
from visada.export.vector.wrapping import valid

#: A layer with more looks than this, as of many sites, gets one key.
_MOST_LOOKS = 12
#: The names of more points than this in a layer would bury the map.
_MOST_NAMED = 60
#: So would those of more than a few that stand closer than this share of its width.
_FEW, _CROWDED = 12, 0.015
#: Of a row of points that is at least twice as long, only so many are named.
_NAMED_IN_A_ROW = 4


def draw_features(axes: Axes, layers: Sequence[Layer], frame: Frame) -> list[Label]:
    """Draw areas, then lines, then points. Returns the labels of the points."""
    labels: list[Label] = []
    areas: list[Feature] = []
    for layer in layers:
        points: list[Feature] = []
        for feature in (each for each in layer.features if not each.geometry.is_empty):
            feature = replace(feature, geometry=shapely.transform(feature.geometry, frame.project))
            dimensions = shapely.get_dimensions(feature.geometry)
            if dimensions == 1:
                _stroke(axes, _path(shapely.get_parts(feature.geometry), closed=False), feature.style, 4)
            else:
                (areas if dimensions else points).append(feature)
        labels += _draw_points(axes, points, frame)
    for area in areas:
        _stroke(axes, _area_path(area.geometry), area.style, 3)
        if area.style.fill and not (uncovered := _uncovered(area, areas)).is_empty:
            axes.add_artist(
                PathPatch(_area_path(uncovered), zorder=2, **as_area(replace(area.style, width=0)))
            )
    return labels


def _stroke(axes: Axes, path: Path, style: Style, zorder: int) -> None:
    axes.add_artist(PathPatch(path, fill=False, joinstyle="round", zorder=zorder, **as_line(style)))


def _uncovered(area: Feature, areas: Sequence[Feature]) -> BaseGeometry:
    """An area without the smaller ones in it: the tints of nested contours would mix to mud."""
    if len(areas) > _FEW:
        return area.geometry
    smaller = [
        valid(each.geometry) for each in areas if each.style.fill and each.geometry.area < area.geometry.area
    ]
    return valid(area.geometry).difference(shapely.union_all(smaller)) if smaller else area.geometry


def _draw_points(axes: Axes, points: Sequence[Feature], frame: Frame) -> list[Label]:
    for style in dict.fromkeys(point.style for point in points):
        look = as_points(style)
        shrink = np.clip((30 / len(points)) ** 0.3, 0.5, 1)  # a crowd would hide the map
        look |= {"ms": look["ms"] * shrink, "mew": look["mew"] * shrink}
        places = shapely.get_coordinates([point.geometry for point in points if point.style == style])
        axes.plot(*places.T, zorder=6, **look)
    if len(points) > _MOST_NAMED or _is_crowd(points, frame):
        return []
    named = [point for point in points if point.style.labelled and point.style.marker != "dot"]
    runs = groupby(named, lambda point: point.name.rstrip("0123456789"))
    named = [point for _, run in runs for point in _few_of_a_row(list(run))]
    return [Label(each.geometry.centroid.x, each.geometry.centroid.y, printable(each.name)) for each in named]


def _few_of_a_row(numbered: list[Feature]) -> list[Feature]:
    """Points at even steps, as along a road, can be counted off from a few. Others all need their names."""
    if len(numbered) < 2 * _NAMED_IN_A_ROW:
        return numbered
    places = [point.geometry for point in numbered]
    short, long = np.percentile(shapely.distance(places[:-1], places[1:]), [15, 85])
    few = np.linspace(0, len(numbered) - 1, _NAMED_IN_A_ROW).round().astype(int)
    return [numbered[index] for index in few] if long <= 1.5 * short else numbered


def _is_crowd(points: Sequence[Feature], frame: Frame) -> bool:
    if len(points) <= _FEW:
        return False
    places = np.array([point.geometry for point in points])
    nearest = np.sort(shapely.distance(places[:, None], places))[:, 1]
    return bool(np.median(nearest) < _CROWDED * frame.width)


def _area_path(area: BaseGeometry) -> Path:
    return _path(shapely.get_rings(shapely.get_parts(shapely.orient_polygons(area))), closed=True)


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
        if len(looks) > _MOST_LOOKS:
            looks = {None: list(layer.features)}
        for alike in looks.values():
            first = alike[0]
            is_point = shapely.get_dimensions(first.geometry) == 0
            named = all(each.name == first.name for each in alike) and not (is_point and len(looks) == 1)
            keys.append(Key(_handle(first), (named and not layer.is_verdict and first.name) or layer.name))
    return keys


def _handle(feature: Feature) -> Line2D | Patch:
    dimensions = shapely.get_dimensions(feature.geometry)
    if dimensions == 2 and feature.style.fill:
        return Patch(**as_area(feature.style))
    return Line2D([], [], **(as_line if dimensions else as_points)(feature.style))
