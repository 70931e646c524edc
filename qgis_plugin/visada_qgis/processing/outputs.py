"""Write features to an algorithm's outputs, and style those that QGIS loads."""

from __future__ import annotations

import traceback
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

from qgis.core import (
    Qgis,
    QgsFeature,
    QgsFeatureSink,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsMapLayer,
    QgsMessageLog,
    QgsProcessingAlgorithm,
    QgsProcessingLayerPostProcessorInterface,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QVariant

from ..core.analysis import Sink
from ..core.errors import Failure
from ..core.layers import IS_RESULT, open_tables
from ..core.runs import new_run
from ..core.session import Session
from ..core.sites import Site, as_text, attributes_of
from ..core.styles import style_features
from ..core.terrain import WGS84
from .base import Call
from .parameters import Values

SHAPES = {
    "polygon": (QgsWkbTypes.GeometryType.PolygonGeometry, QgsWkbTypes.Type.MultiPolygon),
    "line": (QgsWkbTypes.GeometryType.LineGeometry, QgsWkbTypes.Type.MultiLineString),
    "point": (QgsWkbTypes.GeometryType.PointGeometry, QgsWkbTypes.Type.Point),
}
#: Styles a layer, in the colours of its turn.
Style = Callable[[QgsMapLayer, int], None]


class Row(NamedTuple):
    """A feature on WGS 84."""

    geometry: QgsGeometry
    attributes: Mapping[str, Any]


def read_rows(session: Session, geopackage: Path) -> list[Row]:
    """The features of every table that the engine wrote, where QGIS has their ground."""
    terrain, rows = session.terrain, []
    if terrain.has_own_datum:
        session.reproject(geopackage)
    transform = terrain.to_wgs84()
    for table in open_tables(geopackage):
        for feature in table.getFeatures():
            geometry, values = feature.geometry(), attributes_of(feature)
            if terrain.has_own_datum:
                geometry.transform(transform)
            values.pop("fid", None)
            rows.append(Row(geometry, values))
    return rows


def with_columns(values: Mapping[str, Any], site: Site | None, prefix: str = "") -> dict[str, Any]:
    """`values` and the site's own columns. One whose title holds another value begins with "own_"."""
    joined = dict(values)
    # Most formats ignore case, and keep some titles for themselves.
    taken = {"fid", "geom", "geometry", "error", *map(str.lower, values)}
    for title, value in site.attributes.items() if site else ():
        title = prefix + title
        if title in values and as_text(values[title]) == as_text(value):
            continue
        while title.lower() in taken:
            title = f"own_{title}"
        taken.add(title.lower())
        joined[title] = value
    return joined


def write_rows(algorithm: QgsProcessingAlgorithm, call: Call, output: Sink, rows: Sequence[Row]) -> Values:
    """Fill the sink unless the user skipped it, and return it as an output."""
    name, kind = output.name, SHAPES[output.shape][1]
    fields = QgsFields()
    for column in dict.fromkeys(["name", *(column for row in rows for column in row.attributes)]):
        fields.append(QgsField(column, _field_type([row.attributes.get(column) for row in rows], column)))
    sink, destination = algorithm.parameterAsSink(call.values, name, call.context, fields, kind, WGS84)
    if sink is None:
        return {}
    for geometry, attributes in rows:
        if QgsWkbTypes.isMultiType(kind):
            geometry.convertToMultiType()
        feature = QgsFeature(fields)
        feature.setGeometry(geometry)
        feature.setAttributes([attributes.get(column) for column in fields.names()])
        if not sink.addFeature(feature, QgsFeatureSink.Flag.FastInsert):
            raise Failure(f"Cannot write {destination}: {sink.lastError()}")
    written = [row.attributes for row in rows]
    style_when_loaded(call, name, destination, lambda layer, turn: style_features(layer, written, turn))
    return {name: destination}


def _field_type(values: Sequence[Any], column: str) -> Any:
    types = {type(value) for value in values if value is not None}
    if not types:  # a column must keep its type from run to run, for the expressions of a model
        types = {float} if "_" in column and not column.endswith("_name") else {str}
    if types == {bool}:
        return QVariant.Bool
    if types == {int}:
        return QVariant.LongLong
    return QVariant.Double if types <= {int, float} else QVariant.String


class _Styler(QgsProcessingLayerPostProcessorInterface):
    # QGIS owns each one, but would lose its Python half if nothing here held on to that.
    waiting: ClassVar[list[_Styler]] = []

    def __init__(self, session: Session, output: str, style: Style) -> None:
        super().__init__()
        self._session, self._output, self._style = session, output, style
        self.waiting.append(self)

    def postProcessLayer(self, layer: QgsMapLayer, *_: object) -> None:
        try:
            self._dress(layer)
        except Exception:  # QGIS would never repaint its Layers panel again
            message = f"{layer.name()} keeps QGIS's own style:\n{traceback.format_exc()}"
            QgsMessageLog.logMessage(message, "Visada", Qgis.MessageLevel.Warning)
        self.waiting.remove(self)

    def _dress(self, layer: QgsMapLayer) -> None:
        session = self._session
        layer.setCustomProperty(IS_RESULT, "yes")
        run = new_run(session.analysis, session.texts, session.terrain.name, layer.name(), self._output)
        run.mark(layer)
        layer.setName(run.title)
        self._style(layer, run.turn)
        layer.triggerRepaint()


def style_when_loaded(call: Call, output: str, destination: str, style: Style) -> None:
    """Have `style` applied if QGIS adds this output to the project."""
    if call.context.willLoadLayerOnCompletion(destination):
        styler = _Styler(call.session, output, style)
        call.context.layerToLoadOnCompletionDetails(destination).setPostProcessor(styler)
