"""Paint results as the engine's own maps are painted: the colours and labels come from it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsColorRampLegendNodeSettings,
    QgsColorRampShader,
    QgsExpression,
    QgsFillSymbol,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsPalettedRasterRenderer,
    QgsPalLayerSettings,
    QgsRasterLayer,
    QgsRasterShader,
    QgsRendererCategory,
    QgsSingleBandPseudoColorRenderer,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsTextBufferSettings,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor

from .ratings import color_of
from .sites import as_text

_STYLE_FIELDS = ("stroke", "stroke-width", "fill", "fill-opacity", "marker-color", "marker-symbol")
_MARKERS = {"triangle": ("triangle", 4.2), "cross": ("cross_fill", 4.4), "dot": ("circle", 1.4)}
_MILLIMETRES_PER_POINT = 25.4 / 72
_MOST_LABELS = 30
# Steps of the golden angle keep any number of hues apart.
_HUE_STEP = 0.382
_PLAIN = {"stroke": "#555555", "stroke-width": "1", "fill": "#555555", "fill-opacity": "0.2"}
_PLAIN |= {"marker-color": "#555555", "marker-symbol": ""}


def _color(name: str, opacity: float = 1.0) -> QColor:
    color = QColor(name)
    color.setAlpha(round(255 * opacity))
    return color


def _turned(color: str, turn: int, label: str) -> str:
    """The colour for a later run. What is unknown looks the same in all."""
    hue, saturation, value, _ = QColor(color).getHsvF()
    if not turn or hue < 0 or label.startswith("Unknown"):
        return color
    return str(QColor.fromHsvF((hue + turn * _HUE_STEP) % 1, saturation, 0.85 * value).name())


def style_raster(layer: QgsRasterLayer, legend: Mapping[str, Any], turn: int = 0) -> None:
    """Give a raster the classes of the engine's `legend`, or its scale, which is the same at any `turn`."""
    if "categories" in legend:
        classes = [
            QgsPalettedRasterRenderer.Class(
                each["value"],
                _color(_turned(each["color"], turn, each["label"]), each["opacity"]),
                each["label"],
            )
            for each in legend["categories"]
        ]
        layer.setRenderer(QgsPalettedRasterRenderer(layer.dataProvider(), 1, classes))
    else:
        layer.setRenderer(_scale_renderer(layer, legend["scale"], legend["unit"]))


def _scale_renderer(layer: QgsRasterLayer, scale: Mapping[str, Any], unit: str) -> Any:
    stops = [QgsColorRampShader.ColorRampItem(at, QColor(color), f"{at:.4g}") for at, color in scale["stops"]]
    colored = [stop for stop in stops if stop.color.alpha()]
    low, high = colored[0].value, colored[-1].value
    painter = QgsColorRampShader(low, high)
    painter.setColorRampItemList(colored)
    painter.setSourceColorRamp(painter.createColorRamp())  # which the layer's properties offer
    painter.setColorRampItemList(stops)
    labels = QgsColorRampLegendNodeSettings()
    labels.setMinimumLabel(f"{low:g} {unit}".strip())
    labels.setMaximumLabel(f"{high:g} {unit}".strip())
    painter.setLegendSettings(labels)
    shader = QgsRasterShader(low, high)
    shader.setRasterShaderFunction(painter)
    renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader)
    renderer.setClassificationMin(low)
    renderer.setClassificationMax(high)
    return renderer


def style_features(layer: QgsVectorLayer, rows: Iterable[Mapping[str, Any]], turn: int = 0) -> None:
    """Draw features as their style columns say, with an entry in the legend for each different style.

    `rows` are their attributes as they were written: a format may have cut the columns' names since.
    """
    shapes, kind = QgsWkbTypes.GeometryType, layer.geometryType()
    if kind not in (shapes.PointGeometry, shapes.LineGeometry, shapes.PolygonGeometry):
        return
    label_field = "name"
    labels: dict[tuple[str, ...], list[str]] = {}
    for row in rows:
        # On other features, a rating is a column of the user's.
        is_rated = kind == shapes.LineGeometry and "rating" in row
        label_field = "rating" if is_rated else "name"
        label = as_text(row.get(label_field))
        style = {key: as_text(row.get(key)) or _PLAIN[key] for key in _STYLE_FIELDS}
        if is_rated:
            style["stroke"] = color_of(label)
        style |= {key: _turned(style[key], turn, label) for key in ("stroke", "fill")}
        labels.setdefault(tuple(style.values()), []).append(label)
    symbols = [_symbol(layer, dict(zip(_STYLE_FIELDS, style))) for style in labels]
    has_labels = layer.fields().lookupField(label_field) >= 0
    if symbols and (not has_labels or (len(symbols) == 1 and label_field == "name")):
        layer.setRenderer(QgsSingleSymbolRenderer(symbols[0]))
    elif symbols:
        categories = [
            QgsRendererCategory(_one_or_all(names), symbol, _describe(names))
            for names, symbol in zip(labels.values(), symbols)
        ]
        layer.setRenderer(
            QgsCategorizedSymbolRenderer(QgsExpression.quotedColumnRef(label_field), categories)
        )
    if kind == shapes.PointGeometry and has_labels and layer.featureCount() <= _MOST_LABELS:
        _label_points(layer)


def _one_or_all(names: list[str]) -> str | list[str]:
    distinct = list(dict.fromkeys(names))
    return distinct if len(distinct) > 1 else distinct[0]


def _describe(names: list[str]) -> str:
    first, *others = dict.fromkeys(names)
    return f"{first} and {len(others)} more" if len(others) > 1 else ", ".join([first, *others])


def _symbol(layer: QgsVectorLayer, style: Mapping[str, str]) -> QgsSymbol:
    kind = layer.geometryType()
    if kind == QgsWkbTypes.GeometryType.PointGeometry:
        return _marker(style["marker-symbol"], style["marker-color"])
    width = float(style["stroke-width"]) * _MILLIMETRES_PER_POINT
    line = {"line_color": style["stroke"], "line_width": str(width), "joinstyle": "round"}
    if kind == QgsWkbTypes.GeometryType.LineGeometry:
        return QgsLineSymbol.createSimple(line)
    symbol = QgsFillSymbol.createSimple({**line, "outline_style": "solid" if width else "no"})
    symbol.setColor(_color(style["fill"], float(style["fill-opacity"])))
    return symbol


def _marker(shape: str, color: str) -> QgsSymbol:
    name, size = _MARKERS.get(shape, ("circle", 2.8))
    look = {"name": name, "size": size, "color": color, "angle": 45 if shape == "cross" else 0}
    look |= {"outline_color": "white", "outline_width": 0.3}  # to stand out on any map
    return QgsMarkerSymbol.createSimple({key: str(value) for key, value in look.items()})


def _label_points(layer: QgsVectorLayer) -> None:
    halo = QgsTextBufferSettings()
    halo.setEnabled(True)
    halo.setSize(0.8)
    text = QgsTextFormat()
    text.setSize(9)
    text.setBuffer(halo)
    settings = QgsPalLayerSettings()
    settings.fieldName, settings.dist = "name", 2
    settings.setFormat(text)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)
