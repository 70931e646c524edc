"""A result as the panel shows it: the verdict, the plot, and the engine's summary."""

from __future__ import annotations

import html
from collections.abc import Sequence

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QPainter, QPixmap
from qgis.PyQt.QtWidgets import QLabel, QSizePolicy, QVBoxLayout, QWidget

from ..core.jobs import Result
from ..core.summary import split_summary


class Plot(QWidget):
    """A picture as wide as the panel."""

    def __init__(self) -> None:
        super().__init__()
        self.picture = QPixmap()
        policy = QSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        policy.setHeightForWidth(True)
        self.setSizePolicy(policy)

    def heightForWidth(self, width: int) -> int:
        return int(width * self.picture.height() / max(self.picture.width(), 1))

    def paintEvent(self, _: object) -> None:
        if self.picture.isNull():
            return
        ratio = self.devicePixelRatioF()
        # Scaling the picture first averages its pixels, where the painter would skip some.
        scaled = self.picture.scaledToWidth(
            int(self.width() * ratio), Qt.TransformationMode.SmoothTransformation
        )
        scaled.setDevicePixelRatio(ratio)
        painter = QPainter(self)
        painter.drawPixmap(0, 0, scaled)
        painter.end()


class AnswerView(QWidget):
    """Empty until there is a result."""

    def __init__(self) -> None:
        super().__init__()
        self.verdict, self.plot, self.details = _text_label(), Plot(), _text_label()
        self.remarks = _text_label()
        self.remarks.setStyleSheet("QLabel { background: rgba(255, 170, 0, 50); padding: 5px }")
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for widget in (self.remarks, self.verdict, self.plot, self.details):
            layout.addWidget(widget)
        self.show_result(None)

    def show_remarks(self, remarks: Sequence[str]) -> None:
        """Show messages in full. The message bar has room for one line, and the fix comes at the end."""
        self.remarks.setText("<br>".join(map(html.escape, remarks)))
        self.remarks.setVisible(bool(remarks))

    def show_result(self, result: Result | None) -> None:
        """Show a result with its warnings, or nothing."""
        self.show_remarks(result.answer.record["warnings"] if result else [])
        verdict, details = split_summary(result.answer.summary if result else [])
        self.verdict.setText(verdict)
        self.details.setText(details)
        picture = result.files.get(".png") if result else None
        self.plot.picture = QPixmap(str(picture)) if picture else QPixmap()
        self.plot.setVisible(bool(picture))
        self.plot.updateGeometry()
        self.plot.update()


def _text_label() -> QLabel:
    label = QLabel(wordWrap=True, textFormat=Qt.TextFormat.RichText)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    label.setMinimumWidth(1)  # or one long path would widen the whole form
    return label
