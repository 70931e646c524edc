"""The engine's plot of a path or a view, in the panel and in a window of its own."""

from __future__ import annotations

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import QLine, QRect, QSize, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QImage, QMouseEvent, QPainter, QPixmap
from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QSizePolicy, QVBoxLayout, QWidget

_CROSS_PIXELS = 7


class Plot(QWidget):
    """A picture that fills its room, and reads its axes under the mouse."""

    #: The value on the x axis, in metres if it is a length. None once the mouse has left the axis.
    pointed = pyqtSignal(object)
    #: The azimuth and the angle in a panorama. None once the mouse has left the view.
    looked = pyqtSignal(object)
    double_clicked = pyqtSignal()

    def __init__(self, *, as_tall_as_needed: bool) -> None:
        super().__init__(mouseTracking=True)
        self.picture = QPixmap()
        self._axes: dict[str, Any] = {}
        self._strips: list[dict[str, Any]] = []
        self._cursor: list[QLine] = []
        policy = QSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        policy.setHeightForWidth(as_tall_as_needed)
        self.setSizePolicy(policy)

    def show_file(self, path: Path | None) -> None:
        """Show a PNG of the engine's, or nothing."""
        image = QImage(str(path)) if path else QImage()
        self.picture, self._axes = QPixmap.fromImage(image), json.loads(image.text("Axes") or "{}")
        self._strips = json.loads(image.text("Strips") or "[]")
        self.leaveEvent(None)
        self.updateGeometry()

    def heightForWidth(self, width: int) -> int:
        return int(width * self.picture.height() / max(self.picture.width(), 1))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        frame, x, y = self._frame(), event.pos().x(), event.pos().y()
        if frame.isEmpty():
            return
        across, down = (x + 0.5 - frame.x()) / frame.width(), (y + 0.5 - frame.y()) / frame.height()
        self._cursor, value, direction = [], None, None
        if self._axes and (value := _between(across, self._axes["across"], self._axes["x"])) is not None:
            value *= 1000 if self._axes["x_label"].endswith("(km)") else 1
            self._cursor = [QLine(x, frame.top(), x, frame.bottom())]
        for strip in self._strips:
            azimuth = _between(across, strip["across"], strip["azimuth_deg"])
            angle = _between(down, strip["down"], strip["angle_deg"])
            if azimuth is not None and angle is not None:
                direction, arm = (azimuth, angle), _CROSS_PIXELS
                self._cursor = [QLine(x - arm, y, x + arm, y), QLine(x, y - arm, x, y + arm)]
        if self._strips:
            self.looked.emit(direction)
        else:
            self.pointed.emit(value)
        self.update()

    def leaveEvent(self, _: object) -> None:
        self._cursor = []
        self.pointed.emit(None)
        self.looked.emit(None)
        self.update()

    def mouseDoubleClickEvent(self, _: object) -> None:
        self.double_clicked.emit()

    def paintEvent(self, _: object) -> None:
        if self.picture.isNull():
            return
        frame, ratio = self._frame(), self.devicePixelRatioF()
        # Scaling the picture first averages its pixels, where the painter would skip some.
        scaled = self.picture.scaledToWidth(
            int(frame.width() * ratio), Qt.TransformationMode.SmoothTransformation
        )
        scaled.setDevicePixelRatio(ratio)
        painter = QPainter(self)
        painter.drawPixmap(frame.topLeft(), scaled)
        painter.setPen(QColor("#1c2430"))
        for line in self._cursor:
            painter.drawLine(line)
        painter.end()

    def _frame(self) -> QRect:
        size: QSize = self.picture.size().scaled(self.size(), Qt.AspectRatioMode.KeepAspectRatio)
        return QRect((self.width() - size.width()) // 2, 0, size.width(), size.height())


def _between(share: float, edges: Sequence[float], values: Sequence[float]) -> float | None:
    """The value at a share of the picture, on an axis that has `values` at its `edges`."""
    along = (share - edges[0]) / (edges[1] - edges[0])
    return values[0] + along * (values[1] - values[0]) if 0 <= along <= 1 else None


class PlotWindow(QDialog):
    """It leaves the map in reach, so that pointing at the plot can mark it."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.plot = Plot(as_tall_as_needed=False)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close, rejected=self.reject)
        self.save_button = buttons.addButton("Save…", QDialogButtonBox.ButtonRole.ActionRole)
        layout = QVBoxLayout(self)
        layout.addWidget(self.plot, 1)
        layout.addWidget(buttons)
        self.resize(960, 500)
