"""The editors of the fields that take a layer, or one of its columns. The project keeps their choices."""

from __future__ import annotations

from qgis.core import QgsMapLayerProxyModel, QgsProject
from qgis.gui import QgsFieldComboBox, QgsMapLayerComboBox
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QWheelEvent
from qgis.PyQt.QtWidgets import QComboBox

from ..core import settings
from ..core.layers import IS_RESULT


def _fit(combo: QComboBox) -> None:
    combo.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
    combo.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)


class LayerEditor(QgsMapLayerComboBox):
    """It holds no layer but the one that the user chose, where QGIS's own would move on to the next."""

    def __init__(self, kind: str, setting: str) -> None:
        super().__init__()
        self._setting, filters = setting, QgsMapLayerProxyModel.Filter
        outlines = filters.PolygonLayer | filters.LineLayer
        self.setAllowEmptyLayer(True)
        self.setFilters({"raster": filters.RasterLayer, "points": filters.PointLayer}.get(kind, outlines))
        self._lists_results = kind == "points"  # such as the best places of a total viewshed
        _fit(self)
        self.follow_project()
        self.activated.connect(self._remember)

    def follow_project(self) -> None:
        """Show the layer that the project names, if it still has it."""
        layers = QgsProject.instance().mapLayers()
        if not self._lists_results:
            self.setExceptedLayerList([each for each in layers.values() if each.customProperty(IS_RESULT)])
        self.setLayer(layers.get(settings.recall_in_project(self._setting)))

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # scrolling the form must not change its values

    def _remember(self, _: int) -> None:
        settings.remember_in_project(self._setting, self.currentLayer().id() if self.currentLayer() else "")


class ColumnEditor(QgsFieldComboBox):
    """A column of the layer in another editor."""

    def __init__(self, layer: LayerEditor, setting: str) -> None:
        super().__init__()
        self._layer, self._setting = layer, setting
        self.setAllowEmptyFieldName(True)
        _fit(self)
        layer.activated.connect(self.follow_project)
        self.activated.connect(self._remember)

    def follow_project(self, *_: object) -> None:
        """Show the column that the project names, if the layer has it."""
        self.setLayer(self._layer.currentLayer())
        self.setField(settings.recall_in_project(self._setting))

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def _remember(self, _: int) -> None:
        settings.remember_in_project(self._setting, self.currentField())
