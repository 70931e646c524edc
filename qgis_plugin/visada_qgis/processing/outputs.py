"""Write features to an algorithm's outputs, and style those that QGIS loads."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

from qgis.core import (
    NULL,
    QgsFeature,
    QgsFeatureSink,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingLayerPostProcessorInterface,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QVariant

from ..core.errors import Failure
from ..core.layers import IS_RESULT, open_tables
from ..core.sites import WGS84
from .base import Call
from .parameters import Values


class Row(NamedTuple):
    """A feature on WGS 84."""

    geometry: QgsGeometry
    attributes: Mapping[str, Any]


def read_rows(geopackage: Path, kind: QgsWkbTypes.GeometryType, **shared: str) -> Iterator[Row]:
    """The features of one kind from every table that the engine wrote, with the `shared` attributes first."""
    for table in open_tables(geopackage):
        if table.geometryType() == kind:
            for feature in table.getFeatures():
                pairs = zip(table.fields().names(), feature.attributes())
                own = {name: None if value == NULL else value for name, value in pairs if name != "fid"}
                yield Row(feature.geometry(), {**shared, **own})


def write_rows(
    algorithm: QgsProcessingAlgorithm,
    call: Call,
    name: str,
    rows: Sequence[Row],
    kind: QgsWkbTypes.Type,
    style: Callable[[QgsMapLayer], None],
) -> Values:
    """Fill the sink `name` unless the user skipped it, and return it as an output."""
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
    style_when_loaded(call, destination, style)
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

    def __init__(self, style: Callable[[QgsMapLayer], None]) -> None:
        super().__init__()
        self._style = style
        self.waiting.append(self)

    def postProcessLayer(self, layer: QgsMapLayer, *_: object) -> None:
        layer.setCustomProperty(IS_RESULT, "yes")
        self._style(layer)
        layer.triggerRepaint()
        self.waiting.remove(self)


def style_when_loaded(call: Call, destination: str, style: Callable[[QgsMapLayer], None]) -> None:
    """Have `style` applied if QGIS adds this output to the project."""
    if call.context.willLoadLayerOnCompletion(destination):
        call.context.layerToLoadOnCompletionDetails(destination).setPostProcessor(_Styler(style))
