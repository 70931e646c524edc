"""A map of a scene: its raster and its layers over shaded relief."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator
from PIL import Image

from visada.arrays import Bytes, Floats, Floats32
from visada.export.extent import vertices
from visada.export.hillshade import LEVEL, hillshade
from visada.export.map_frame import Frame, furnish
from visada.export.marks import FAINT_INK, Key, Label, as_area, as_line, as_points, place_labels
from visada.export.paint import CLEAR, NO_VALUE, palette, scale_label, scale_range
from visada.export.resample import footprint, painted
from visada.export.scene import ColorScale, Feature, Layer, Raster, Scene
from visada.export.text import printable
from visada.export.vectors import traced

_WIDEST, _TALLEST = 8.5, 7.0  # inches
#: Room round the map for its ticks, and beside it for a colour bar.
_LEFT, _BELOW, _ABOVE, _BAR = 0.3, 0.36, 0.06, 0.85
#: Ground where nothing was computed is drawn this much paler.
_VEIL = 0.62
_MAX_KEYS = 12
_MAX_VERTICES = 50_000


def draw_map(figure: Figure, scene: Scene) -> list[Key]:
    """Fill `figure` with the scene's map, and return its legend."""
    raster = scene.raster() if scene.raster else None
    layers = [
        replace(layer, features=[*traced(layer, _MAX_VERTICES), *layer.features])
        for layer in (scene.layers() if scene.layers else ())
        if layer.role == "main" or (layer.role == "outline" and not raster)
    ]
    frame = _frame(raster, layers)
    width = min(_WIDEST, _TALLEST * frame.width / frame.height)
    height = width * frame.height / frame.width
    has_bar = raster is not None and isinstance(raster.paint, ColorScale)
    figure.set_size_inches(_LEFT + width + _BAR * has_bar, _BELOW + height + _ABOVE)
    axes = _add_axes(figure, _LEFT, width, height)
    keys = _draw_ground(axes, scene, raster, frame, (round(height * figure.dpi), round(width * figure.dpi)))
    if raster and has_bar:
        _draw_color_bar(_add_axes(figure, _LEFT + width + 0.15, 0.17, height), raster)
    labels = []
    for layer in layers:
        labels += _draw_layer(axes, layer, frame)
    furnish(axes, frame, width)
    place_labels(axes, labels, 9.5 if len(labels) < 10 else 7.5)
    return keys + _feature_keys(layers)


def _add_axes(figure: Figure, left: float, width: float, height: float) -> Axes:
    across, up = figure.get_size_inches()
    return figure.add_axes((left / across, _BELOW / up, width / across, height / up))


def _frame(raster: Raster | None, layers: Sequence[Layer]) -> Frame:
    points = np.hstack([vertices(layers), *([footprint(raster)] if raster else [])])
    lat, lon = points[:, np.isfinite(points).all(axis=0)]
    return Frame.around(lat, lon, margin=0.01 if raster else 0.04)


def _draw_ground(
    axes: Axes, scene: Scene, raster: Raster | None, frame: Frame, shape: tuple[int, int]
) -> list[Key]:
    """Draw the relief and the raster as one image. Returns the keys of the raster's categories."""
    shade = (
        hillshade(*scene.backdrop(), frame, shape) if scene.backdrop else np.full(shape, np.nan, np.float32)
    )
    if raster:
        # Two by two samples to a pixel smooth the edges of cells, and keep cells that are smaller than one.
        fine = (2 * shape[0], 2 * shape[1])
        entries = painted(raster, frame.pixels(fine), fine)
        image = _blend(shade, entries, palette(raster))
    else:
        image = np.nan_to_num(1 - 0.8 * (1 - shade), nan=1)[..., None].repeat(3, axis=2)
    extent = (frame.left, frame.right, frame.bottom, frame.top)
    axes.imshow(np.rint(255 * image).astype(np.uint8), extent=extent, interpolation="none", aspect="auto")
    return _category_keys(raster, entries) if raster else []


def _blend(shade: Floats32, entries: Bytes, colors: Bytes) -> Floats32:
    colors = colors.copy()
    colors[NO_VALUE] = 255, 255, 255, round(255 * _VEIL)
    fine = Image.fromarray(entries)
    fine.putpalette(colors.tobytes(), "RGBA")
    paint = np.asarray(fine.convert("RGBA").reduce(2), np.float32) / 255
    return _over(np.nan_to_num(shade, nan=LEVEL)[..., None], paint)


def _over(shade: Any, paint: Any) -> Floats32:
    """Paint on shaded ground. The paint takes some of the shading, so that relief shows in every colour."""
    color, opacity = paint[..., :3], paint[..., 3:]
    lit = np.where((color == 1).all(axis=-1, keepdims=True), 1, 1 + 0.6 * (shade - LEVEL))
    return np.asarray(np.clip(shade * (1 - opacity) + color * lit * opacity, 0, 1), np.float32)


def _category_keys(raster: Raster, entries: Bytes) -> list[Key]:
    if isinstance(raster.paint, ColorScale):
        return []
    shown = np.flatnonzero(Image.fromarray(entries).histogram())
    colors = _over(LEVEL, palette(raster) / 255)
    keys = [
        Key(Patch(fc=tuple(colors[entry]), ec=FAINT_INK, lw=0.5), category.label)
        for entry, category in enumerate(raster.paint[:CLEAR])
        if entry in shown or entry < 2  # a view of nothing must still say what it would have shown
    ]
    if len(keys) > 2 * _MAX_KEYS:
        keys[2 * _MAX_KEYS - 1 :] = [Key(Patch(visible=False), f"and {len(keys) - 2 * _MAX_KEYS + 1} more")]
    return keys


def _draw_color_bar(axes: Axes, raster: Raster) -> None:
    assert isinstance(raster.paint, ColorScale)
    low, high = scale_range(raster.paint)
    colors = ListedColormap(_over(LEVEL, palette(raster)[:CLEAR] / 255))
    ticks = MaxNLocator(8, steps=[1, 2, 5, 10], integer=raster.values.dtype.kind != "f")
    above = bool(((raster.values > high) & (raster.values != raster.nodata)).any())
    below = not raster.paint.clear_below and bool(
        ((raster.values < low) & (raster.values != raster.nodata)).any()
    )
    axes.figure.colorbar(
        ScalarMappable(Normalize(low, high), colors),
        cax=axes,
        ticks=ticks,
        label=printable(scale_label(raster)),
        extend=("neither", "min", "max", "both")[below + 2 * above],
        extendfrac=0.025,
    )


def _draw_layer(axes: Axes, layer: Layer, frame: Frame) -> list[Label]:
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


def _feature_keys(layers: Sequence[Layer]) -> list[Key]:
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
