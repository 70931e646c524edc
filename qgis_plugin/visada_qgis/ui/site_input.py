"""Where a site or a target is: clicked on the map, typed, or taken from a point layer."""

from __future__ import annotations

from qgis.core import (
    QgsFeatureRequest,
    QgsMapLayerProxyModel,
    QgsPointXY,
    QgsProject,
    QgsVectorLayerFeatureSource,
)
from qgis.gui import QgsFieldComboBox, QgsMapCanvas, QgsMapLayerComboBox, QgsVertexMarker
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ..core import settings
from ..core.errors import Failure
from ..core.jobs import SiteReader
from ..core.sites import Locator, Site, read_sites
from .map_tool import Marker, PickTool
from .messages import Messages

_MARKS = {
    "site": (QgsVertexMarker.IconType.ICON_TRIANGLE, "#c81e28"),
    "target": (QgsVertexMarker.IconType.ICON_CIRCLE, "#1554a8"),
}


class SiteInput(QWidget):
    """`role` is "site" or "target"."""

    #: The position has changed. The argument is False while it is still being dragged.
    moved = pyqtSignal(bool)

    def __init__(self, role: str, canvas: QgsMapCanvas, messages: Messages) -> None:
        super().__init__()
        self._role, self._canvas, self._messages = role, canvas, messages
        self.position = QLineEdit(settings.recall(role), placeholderText="latitude, longitude")
        self.position.setToolTip("<p>On WGS 84: 36.485, -84.2308 or 36°29'06\"N 84°13'51\"W.</p>")
        self.pick_button = QToolButton(
            text="Map", toolTip=f"Click or drag the {role} on the map", checkable=True
        )
        self.layer_button = QToolButton(
            text="Layer", toolTip=f"Take the {role} from a point layer", checkable=True
        )
        self.layer = QgsMapLayerComboBox()
        self.layer.setFilters(QgsMapLayerProxyModel.Filter.PointLayer)
        self.layer.setToolTip("Points or multipoints, in any CRS.")
        self.selected_only = QCheckBox("Selected only")
        self.height_field, self.name_field = QgsFieldComboBox(), QgsFieldComboBox()
        self.height_field.setToolTip("Metres above the ground. Where it is empty, the form's height holds.")
        self.name_field.setToolTip("Labels the results.")
        self._details = QWidget()
        self._lay_out()
        self._tool, self._marker = PickTool(canvas), Marker(canvas, *_MARKS[role])
        self._tool.setButton(self.pick_button)
        self._connect()
        self._show_mode()

    def _lay_out(self) -> None:
        row = QHBoxLayout()
        row.setSpacing(2)
        for widget in (self.position, self.layer, self.pick_button, self.layer_button):
            row.addWidget(widget, 0 if isinstance(widget, QToolButton) else 1)
        details = QFormLayout(self._details)
        details.addRow(self.selected_only)
        details.addRow("Heights from", self.height_field)
        details.addRow("Names from", self.name_field)
        layout = QVBoxLayout(self)
        layout.addLayout(row)
        layout.addWidget(self._details)
        for each in (layout, details):
            each.setContentsMargins(0, 0, 0, 0)
        for combo in (self.layer, self.height_field, self.name_field):
            combo.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)

    def _connect(self) -> None:
        for combo in (self.height_field, self.name_field):
            combo.setAllowEmptyFieldName(True)
            combo.setLayer(self.layer.currentLayer())
            self.layer.layerChanged.connect(combo.setLayer)
        self.position.editingFinished.connect(self._typed)
        self.pick_button.clicked.connect(self.pick)
        self.layer_button.toggled.connect(self._show_mode)
        self._tool.moved.connect(self._picked)
        self._canvas.destinationCrsChanged.connect(self._mark)

    def release(self) -> None:
        """Take the tool and the mark off the canvas."""
        self._canvas.destinationCrsChanged.disconnect(self._mark)
        self._canvas.unsetMapTool(self._tool)
        self._tool.deleteLater()
        self._marker.remove()

    def pick(self, wanted: bool = True) -> None:
        """Give the map the tool that places this point, or take it away."""
        if wanted:
            self.layer_button.setChecked(False)
            self._canvas.setMapTool(self._tool)
        else:
            self._canvas.unsetMapTool(self._tool)

    @property
    def is_single(self) -> bool:
        """Whether it holds a position that was clicked or typed."""
        return bool(self.position.text().strip()) and not self.layer_button.isChecked()

    def reader(self) -> SiteReader:
        """What reads the sites, on any thread, as they are now. None if the input is empty."""
        if not self.layer_button.isChecked():
            site = Site(self.position.text().strip())
            return (lambda _: [site]) if site.position else None
        layer = self.layer.currentLayer()
        if not layer:
            raise Failure(f"The project has no point layer to take the {self._role} from.")
        locator = Locator(
            layer.crs(), QgsProject.instance().transformContext(), f"The layer {layer.name()!r}"
        )
        source, request = QgsVectorLayerFeatureSource(layer), QgsFeatureRequest()
        if self.selected_only.isChecked():
            request.setFilterFids(layer.selectedFeatureIds())
        fields = self.name_field.currentField(), self.height_field.currentField()
        return lambda watcher: read_sites(source.getFeatures(request), locator, *fields, watcher)

    def showEvent(self, _: object) -> None:
        self._mark()

    def hideEvent(self, _: object) -> None:
        self._mark()
        self.pick(False)

    def _show_mode(self, *_: object) -> None:
        from_layer = self.layer_button.isChecked()
        self.position.setVisible(not from_layer)
        self.layer.setVisible(from_layer)
        self._details.setVisible(from_layer)
        if from_layer:
            self.pick(False)
        self._mark()

    def _mark(self) -> None:
        self._marker.show(self.position.text() if self.position.isVisible() else "")

    def _typed(self) -> None:
        if self.position.isModified():
            self.position.setModified(False)
            self._announce(at_rest=True)

    def _picked(self, point: QgsPointXY, at_rest: bool) -> None:
        try:
            crs = self._canvas.mapSettings().destinationCrs()
            locator = Locator(crs, QgsProject.instance().transformContext(), "The project")
            self.position.setText(locator.position(point.x(), point.y()))
        except Failure as failure:
            self._messages.clear()
            self._messages.failure(failure)
        else:
            self._announce(at_rest)

    def _announce(self, at_rest: bool) -> None:
        self._mark()
        self.moved.emit(at_rest)
        if at_rest:
            settings.remember(self._role, self.position.text())
