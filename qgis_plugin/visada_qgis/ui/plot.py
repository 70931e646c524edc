"""The engine's plot of a path, in the panel and in a window of its own."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import QRect, QSize, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QImage, QMouseEvent, QPainter, QPixmap
from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QSizePolicy, QVBoxLayout, QWidget


class Plot(QWidget):
    """A picture that fills its room, and reads its x axis under the mouse."""

    #: The value on the x axis, in metres if it is a length. None once the mouse has left the axis.
    pointed = pyqtSignal(object)
    double_clicked = pyqtSignal()

    def __init__(self, *, as_tall_as_needed: bool) -> None:
        super().__init__(mouseTracking=True)
        self.picture = QPixmap()
        self._axes: dict[str, Any] = {}
        self._cursor: int | None = None
        policy = QSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        policy.setHeightForWidth(as_tall_as_needed)
        self.setSizePolicy(policy)

    def show_file(self, path: Path | None) -> None:
        """Show a PNG of the engine's, or nothing."""
        image = QImage(str(path)) if path else QImage()
        self.picture, self._axes = QPixmap.fromImage(image), json.loads(image.text("Axes") or "{}")
        self.leaveEvent(None)
        self.updateGeometry()

    def heightForWidth(self, width: int) -> int:
        return int(width * self.picture.height() / max(self.picture.width(), 1))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._cursor, value, frame = None, None, self._frame()
        if self._axes and frame.width():
            (left, right), (first, last) = self._axes["across"], self._axes["x"]
            share = ((event.pos().x() + 0.5 - frame.x()) / frame.width() - left) / (right - left)
            if 0 <= share <= 1:
                unit = 1000 if self._axes["x_label"].endswith("(km)") else 1
                self._cursor, value = event.pos().x(), (first + share * (last - first)) * unit
        self.pointed.emit(value)
        self.update()

    def leaveEvent(self, _: object) -> None:
        self._cursor = None
        self.pointed.emit(None)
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
        if self._cursor is not None:
            painter.setPen(QColor("#1c2430"))
            painter.drawLine(self._cursor, frame.top(), self._cursor, frame.bottom())
        painter.end()

    def _frame(self) -> QRect:
        size: QSize = self.picture.size().scaled(self.size(), Qt.AspectRatioMode.KeepAspectRatio)
        return QRect((self.width() - size.width()) // 2, 0, size.width(), size.height())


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
