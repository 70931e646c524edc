"""Where a site or a target is: clicked on the map, typed, or taken from a layer."""

from __future__ import annotations

import json
from contextlib import suppress
from functools import partial

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeatureRequest,
    QgsPointXY,
    QgsProject,
    QgsVectorLayerFeatureSource,
    QgsWkbTypes,
)
from qgis.gui import QgsMapCanvas, QgsVertexMarker
from qgis.PyQt.QtCore import QLocale, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ..core import settings
from ..core.common_fields import SPACING
from ..core.errors import Failure
from ..core.jobs import SiteReader
from ..core.sites import Places, PointLayer, Site, folder_of, read_places
from ..core.terrain import WGS84, Locator, Terrain, no_terrain
from .layer_editors import ColumnEditor, LayerEditor
from .map_tool import Marker, PickTool
from .messages import Messages

_MARKS = {
    "site": (QgsVertexMarker.IconType.ICON_TRIANGLE, "#c81e28"),
    "target": (QgsVertexMarker.IconType.ICON_CIRCLE, "#1554a8"),
}


class SiteInput(QWidget):
    """`role` is "site" or "target". The position, or the layer, is saved with the project."""

    #: The position has changed. The argument is False while it is still being dragged.
    moved = pyqtSignal(bool)

    def __init__(self, role: str, canvas: QgsMapCanvas, messages: Messages) -> None:
        super().__init__()
        self._role, self._canvas, self._messages = role, canvas, messages
        self.position = QLineEdit(placeholderText="latitude, longitude")
        #: A click is kept in the map's own coordinates, since the text depends on a choice of datum shift.
        self._click: tuple[QgsPointXY, QgsCoordinateReferenceSystem] | None = None
        self.position.setToolTip("<p>On WGS 84: 36.485, -84.2308 or 36°29'06\"N 84°13'51\"W.</p>")
        self.pick_button = QToolButton(
            text="Map", toolTip=f"Click or drag the {role} on the map", checkable=True
        )
        self.layer_button = QToolButton(text="Layer", toolTip=f"Take the {role} from a layer", checkable=True)
        self.layer = LayerEditor("sites" if role == "site" else "points", f"{role}-layer")
        routes = ", or lines and polygons as routes" * (role == "site")
        self.layer.setToolTip(
            f"<p>Points in any CRS{routes}. Columns such as height, radius, power and bearing take "
            "the place of the fields below.</p>"
        )
        self.selected_only = QCheckBox("Selected only")
        self._switches = {f"{role}-from-layer": self.layer_button, f"{role}-selected": self.selected_only}
        self.height_field = ColumnEditor(self.layer, f"{role}-heights")
        self.name_field = ColumnEditor(self.layer, f"{role}-names")
        self.height_field.setToolTip("Metres above the ground. Where it is empty, the form's height holds.")
        self.name_field.setToolTip("Labels the results.")
        self.spacing = QLineEdit(
            settings.recall("spacing"), placeholderText=SPACING.hint, toolTip=SPACING.help
        )
        self._spacing_label = QLabel(f"{SPACING.label} ({SPACING.unit})")
        self._details = QWidget()
        self._lay_out()
        self._tool, self._marker = PickTool(canvas), Marker(canvas, *_MARKS[role])
        self._tool.setButton(self.pick_button)
        self._connect()
        self._restore(settings.recall(role))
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
        details.addRow(self._spacing_label, self.spacing)
        layout = QVBoxLayout(self)
        layout.addLayout(row)
        layout.addWidget(self._details)
        for each in (layout, details):
            each.setContentsMargins(0, 0, 0, 0)

    def _connect(self) -> None:
        for key, switch in self._switches.items():
            switch.toggled.connect(partial(_remember_switch, key))
        QgsProject.instance().cleared.connect(self._change_project)
        QgsProject.instance().readProject.connect(self._change_project)
        self.layer_button.clicked.connect(self._offer_layer)
        self.layer.layerChanged.connect(self._show_spacing)
        self.position.editingFinished.connect(self._typed)
        self.pick_button.clicked.connect(self.pick)
        self.layer_button.toggled.connect(self._show_mode)
        self._tool.moved.connect(self._picked)
        self._canvas.destinationCrsChanged.connect(self._mark)

    def release(self) -> None:
        """Take the tool and the mark off the canvas."""
        QgsProject.instance().cleared.disconnect(self._change_project)
        QgsProject.instance().readProject.disconnect(self._change_project)
        self._canvas.destinationCrsChanged.disconnect(self._mark)
        self._canvas.unsetMapTool(self._tool)
        self._tool.deleteLater()
        self._marker.remove()

    def follow_project(self) -> None:
        """Show the layer and the columns that the project names, and whether they are in use."""
        for editor in (self.layer, self.height_field, self.name_field):
            editor.follow_project()
        for key, switch in self._switches.items():
            switch.setChecked(bool(settings.recall_in_project(key)))

    def _offer_layer(self, wanted: bool) -> None:
        if wanted:
            self.layer.offer_first()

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

    def reader(self, terrain: Terrain) -> SiteReader:
        """What reads the sites, on any thread, as they are now. None if the input is empty."""
        if not self.layer_button.isChecked():
            site = self._site(terrain)
            self._remember()
            return (lambda _: Places([site])) if site.position else None
        layer = self.layer.currentLayer()
        if layer is None:
            raise Failure(f"Choose the layer to take the {self._role} from, or press Map to place it.")
        locator = Locator(layer.crs(), terrain, f"The layer {layer.name()!r}")
        source, request = QgsVectorLayerFeatureSource(layer), QgsFeatureRequest()
        if self.selected_only.isChecked():
            request.setFilterFids(layer.selectedFeatureIds())
        fields = self.name_field.currentField(), self.height_field.currentField()
        spacing = ""
        if self._has_routes:
            settings.remember("spacing", self.spacing.text())
            spacing = SPACING.read(self.spacing.text(), QLocale().decimalPoint())
        folder = folder_of(layer, QgsProject.instance().absolutePath())
        about = PointLayer(layer.name(), *fields, folder, spacing)
        return lambda watcher: read_places(source.getFeatures(request), locator, about, watcher)

    def show_as_used(self, site: Site | None, terrain: Terrain) -> None:
        """Put the engine's position in the box if `site` is still the click, so that a copy is right."""
        if site and site.point and self._click and self.is_single and not self.position.isModified():
            with suppress(Failure):
                if self._site(terrain).point == site.point:
                    self.position.setText(site.position)
                    self._remember()

    def _site(self, terrain: Terrain) -> Site:
        if self._click is None or self.position.isModified():
            return Site(self.position.text().strip())
        point, crs = self._click
        return Site(*Locator(crs, terrain, "The project").locate(point.x(), point.y()))

    def _change_project(self, *_: object) -> None:
        # The first release kept only the last site and terrain, in the profile.
        is_theirs = QgsProject.instance().mapLayer(settings.recall("terrain")) is not None
        self._restore(settings.recall(self._role) if is_theirs else "")

    def _restore(self, otherwise: str) -> None:
        kept = json.loads(settings.recall_in_project(self._role) or "{}")
        self.position.setText(kept.get("text", otherwise))
        self._click = None
        if "crs" in kept:
            self._click = QgsPointXY(kept["x"], kept["y"]), QgsCoordinateReferenceSystem(kept["crs"])
        self._mark()

    def _remember(self) -> None:
        kept: dict[str, object] = {"text": self.position.text()}
        if self._click and not self.position.isModified():
            point, crs = self._click
            wkt = crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED)
            kept |= {"x": point.x(), "y": point.y(), "crs": wkt}
        settings.remember_in_project(self._role, json.dumps(kept))

    def showEvent(self, _: object) -> None:
        self._mark()

    def hideEvent(self, _: object) -> None:
        self._mark()
        self.pick(False)

    @property
    def _has_routes(self) -> bool:
        layer = self.layer.currentLayer()
        return layer is not None and layer.geometryType() != QgsWkbTypes.GeometryType.PointGeometry

    def _show_spacing(self, *_: object) -> None:
        for widget in (self._spacing_label, self.spacing):
            widget.setVisible(self._has_routes)

    def _show_mode(self, *_: object) -> None:
        self._show_spacing()
        from_layer = self.layer_button.isChecked()
        self.position.setVisible(not from_layer)
        self.layer.setVisible(from_layer)
        self._details.setVisible(from_layer)
        if from_layer:
            self.pick(False)
        self._mark()

    def _mark(self) -> None:
        self._marker.hide()
        if self.position.isVisible():
            with suppress(ValueError):  # only the engine reads other spellings
                lat, lon = map(float, self.position.text().split(","))
                self._marker.show(*self._click or (QgsPointXY(lon, lat), WGS84))

    def _typed(self) -> None:
        if self.position.isModified():
            self.position.setModified(False)
            self._click = None
            self._announce(at_rest=True)

    def _picked(self, point: QgsPointXY, at_rest: bool) -> None:
        crs, anywhere = (
            self._canvas.mapSettings().destinationCrs(),
            no_terrain(QgsProject.instance().transformContext()),
        )
        try:
            self.position.setText(Locator(crs, anywhere, "The project").locate(point.x(), point.y())[0])
        except Failure as failure:
            self._messages.clear()
            self._messages.failure(failure)
        else:
            self._click = QgsPointXY(point), crs
            self._announce(at_rest)

    def _announce(self, at_rest: bool) -> None:
        self._mark()
        self.moved.emit(at_rest)
        if at_rest:
            self._remember()


def _remember_switch(key: str, is_on: bool) -> None:
    settings.remember_in_project(key, "yes" * is_on)
