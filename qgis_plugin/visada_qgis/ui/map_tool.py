"""Place a site by clicking or dragging on the map, and mark where it is."""

from __future__ import annotations

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsPointXY,
    QgsProject,
)
from qgis.gui import QgsMapCanvas, QgsMapMouseEvent, QgsMapTool, QgsVertexMarker
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor


class PickTool(QgsMapTool):
    """Reports points in the map's CRS, snapped as the project's snapping says."""

    #: The point, and whether it has come to rest.
    moved = pyqtSignal(QgsPointXY, bool)

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self._held = self._dragged = False

    def canvasPressEvent(self, event: QgsMapMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._held, self._dragged = True, False
            self.moved.emit(event.snapPoint(), True)

    def canvasMoveEvent(self, event: QgsMapMouseEvent) -> None:
        if self._held:
            self._dragged = True
            self.moved.emit(event.snapPoint(), False)

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        if event.button() == Qt.MouseButton.RightButton:
            self.canvas().unsetMapTool(self)
        elif self._held and self._dragged:
            self.moved.emit(event.snapPoint(), True)
        self._held = False


class Marker:
    """A mark on the canvas."""

    def __init__(self, canvas: QgsMapCanvas, icon: QgsVertexMarker.IconType, color: str) -> None:
        self._canvas = canvas
        self._item = QgsVertexMarker(canvas)
        self._item.setIconType(icon)
        self._item.setIconSize(13)
        self._item.setPenWidth(2)
        self._item.setColor(QColor("white"))
        self._item.setFillColor(QColor(color))
        self._item.hide()

    def show(self, point: QgsPointXY, crs: QgsCoordinateReferenceSystem) -> None:
        """Mark a point, if the map has a place for it."""
        of_map = self._canvas.mapSettings().destinationCrs()
        try:
            self._item.setCenter(QgsCoordinateTransform(crs, of_map, QgsProject.instance()).transform(point))
        except QgsCsException:
            self._item.hide()
        else:
            self._item.setVisible(of_map.isValid())

    def hide(self) -> None:
        """Mark nothing."""
        self._item.hide()

    def remove(self) -> None:
        """Take it off the canvas for good."""
        self._canvas.scene().removeItem(self._item)
