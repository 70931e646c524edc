"""A result as the panel shows it: the verdict, the plot, and the engine's summary."""

from __future__ import annotations

import html
from collections.abc import Sequence

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QHBoxLayout, QLabel, QToolButton, QVBoxLayout, QWidget

from ..core.jobs import Result
from ..core.summary import split_summary
from .plot import Plot


class AnswerView(QWidget):
    """Empty until there is a result."""

    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.verdict, self.plot, self.details = _text_label(), Plot(as_tall_as_needed=True), _text_label()
        self.plot.setToolTip("Point to mark the place on the map. Double-click to enlarge.")
        self.remarks = _text_label()
        self.remarks.setStyleSheet("QLabel { background: rgba(255, 170, 0, 50); padding: 5px }")
        self.enlarge_button = icon_button("Enlarge the plot", "mActionZoomIn")
        self.save_button = icon_button("Save the plot", "mActionFileSave")
        buttons, headline = QVBoxLayout(spacing=0), QHBoxLayout()
        buttons.addWidget(self.enlarge_button)
        buttons.addWidget(self.save_button)
        headline.addWidget(self.verdict, 1)
        headline.addLayout(buttons)
        layout = QVBoxLayout(self)
        layout.addLayout(headline)
        for widget in (self.remarks, self.plot, self.details):
            layout.addWidget(widget)
        layout.addStretch(1)
        self.show_result(None)

    @property
    def is_empty(self) -> bool:
        """Whether there is neither a result nor an error."""
        return not (self.verdict.text() or self.remarks.text())

    def show_remarks(self, remarks: Sequence[str]) -> None:
        """Show messages in full. The message bar has room for one line, and the fix comes at the end."""
        self.remarks.setText("<br>".join(map(html.escape, remarks)))
        self.remarks.setVisible(bool(remarks))
        self.changed.emit()

    def show_result(self, result: Result | None) -> None:
        """Show a result with its warnings, or nothing."""
        verdict, details = split_summary(result.summary if result else [])
        self.verdict.setText(verdict)
        self.verdict.setVisible(bool(verdict))
        self.details.setText(details)
        picture = result.files.get(".png") if result else None
        self.plot.show_file(picture)
        for widget in (self.plot, self.enlarge_button, self.save_button):
            widget.setVisible(bool(picture))
        self.show_remarks(result.warnings if result else [])


def icon_button(words: str, icon: str) -> QToolButton:
    """A button with one of QGIS's icons."""
    return QToolButton(toolTip=words, accessibleName=words, icon=QgsApplication.getThemeIcon(f"/{icon}.svg"))


def _text_label() -> QLabel:
    label = QLabel(wordWrap=True, textFormat=Qt.TextFormat.RichText)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    label.setMinimumWidth(1)  # or one long path would widen the whole form
    return label
