"""The editors of the fields that take a layer, or one of its columns. The project keeps their choices."""

from __future__ import annotations

from qgis.core import QgsMapLayerProxyModel, QgsProject
from qgis.gui import QgsFieldComboBox, QgsMapLayerComboBox
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QComboBox

from ..core import settings
from ..core.layers import IS_RESULT

_FILTERS = {
    "raster": QgsMapLayerProxyModel.Filter.RasterLayer,
    "outlines": QgsMapLayerProxyModel.Filter.PolygonLayer | QgsMapLayerProxyModel.Filter.LineLayer,
    "points": QgsMapLayerProxyModel.Filter.PointLayer,
    "sites": QgsMapLayerProxyModel.Filter.HasGeometry,
}


def fit_to_form(combo: QComboBox) -> None:
    """Let it be narrow, and keep its value while the form is scrolled."""
    combo.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    combo.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
    combo.wheelEvent = lambda event: event.ignore()


class LayerEditor(QgsMapLayerComboBox):
    """It holds no layer but the one that the user chose, where QGIS's own would move on to the next."""

    def __init__(self, kind: str, setting: str) -> None:
        super().__init__()
        self._setting = setting
        self.setAllowEmptyLayer(True)
        self.setFilters(_FILTERS[kind])
        self._lists_results = kind in ("points", "sites")  # such as the best places of a total viewshed
        fit_to_form(self)
        self.follow_project()
        self.activated.connect(self._remember)

    def follow_project(self) -> None:
        """Show the layer that the project names, if it still has it."""
        layers = QgsProject.instance().mapLayers()
        if not self._lists_results:
            self.setExceptedLayerList([each for each in layers.values() if each.customProperty(IS_RESULT)])
        self.setLayer(layers.get(settings.recall_in_project(self._setting)))

    def offer_first(self) -> None:
        """Choose the first layer, if none is chosen."""
        if self.currentLayer() is None and self.count() > 1:
            self.setCurrentIndex(1)
            self.activated.emit(1)

    def _remember(self, _: int) -> None:
        settings.remember_in_project(self._setting, self.currentLayer().id() if self.currentLayer() else "")


class ColumnEditor(QgsFieldComboBox):
    """A column of the layer in another editor."""

    def __init__(self, layer: LayerEditor, setting: str) -> None:
        super().__init__()
        self._layer, self._setting = layer, setting
        self.setAllowEmptyFieldName(True)
        fit_to_form(self)
        layer.activated.connect(self.follow_project)
        self.activated.connect(self._remember)

    def follow_project(self, *_: object) -> None:
        """Show the column that the project names, if the layer has it."""
        self.setLayer(self._layer.currentLayer())
        self.setField(settings.recall_in_project(self._setting))

    def _remember(self, _: int) -> None:
        settings.remember_in_project(self._setting, self.currentField())
