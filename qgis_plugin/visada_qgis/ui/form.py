"""The fields of one analysis: the usual ones, and the rest folded away. Each remembers its text."""

from __future__ import annotations

import html
from collections.abc import Mapping
from typing import Any

from qgis.core import QgsMapLayer
from qgis.gui import QgsCollapsibleGroupBoxBasic, QgsFileWidget
from qgis.PyQt.QtCore import QLocale, Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QGridLayout, QLabel, QLineEdit, QVBoxLayout, QWidget

from ..core import settings
from ..core.analysis import Analysis
from ..core.errors import Failure
from ..core.fields import LAYER_KINDS, Field
from .layer_editors import ColumnEditor, LayerEditor, fit_to_form

_OTHER_UNITS = {
    "m": "100ft",
    "km": "500m or 5mi",
    "MHz": "5.8GHz",
    "W": "1kW, 25mW or 20dBm",
}


class Form(QWidget):
    """Numbers are typed as text, so that they can carry any unit that the command line takes."""

    #: The user has finished changing a field.
    changed = pyqtSignal()

    def __init__(self, analysis: Analysis) -> None:
        super().__init__()
        self.analysis = analysis
        self.editors: dict[str, QWidget] = {}
        self._presets: Mapping[str, Any] = {}
        self.more = QgsCollapsibleGroupBoxBasic("More options")
        usual, rest = QGridLayout(), QGridLayout(self.more)
        headings = dict.fromkeys(field.folded for field in analysis.fields)
        for heading in headings:
            if heading and rest.count():  # the first needs none
                rest.addWidget(QLabel(f"<b>{html.escape(heading)}</b>"), rest.rowCount(), 0, 1, 3)
            for field in analysis.fields:
                if field.folded == heading:
                    self._add_row(rest if heading else usual, field)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(usual)
        layout.addWidget(self.more)
        self.more.setScrollOnExpand(False)
        self._committed = self.texts()
        # A remembered value that changes the answer must not start out of sight.
        self.more.setCollapsed(not any(self._committed[f.flag] for f in analysis.fields if f.folded))

    def follow_project(self) -> None:
        """Show the layers that the project has chosen for these fields."""
        for editor in self.editors.values():
            if isinstance(editor, (LayerEditor, ColumnEditor)):
                editor.follow_project()
        texts, before = self.texts(), self._committed
        for field in self.analysis.fields:
            if field.kind in (*LAYER_KINDS, "column") and texts[field.flag] != before[field.flag]:
                before[field.flag] = texts[field.flag]
                if field.folded and texts[field.flag]:
                    self.more.setCollapsed(False)

    def layers(self) -> dict[str, QgsMapLayer]:
        """The layers that are chosen, by flag."""
        editors = {flag: each for flag, each in self.editors.items() if isinstance(each, LayerEditor)}
        return {
            flag: each.currentLayer() for flag, each in editors.items() if each.currentLayer() is not None
        }

    def texts(self) -> dict[str, str]:
        """What each field holds, by flag."""
        return {flag: _read(editor) for flag, editor in self.editors.items()}

    def checked_texts(self) -> dict[str, str]:
        """The same for the engine. Raises Failure for a number that could be meant in two ways."""
        typed, texts = self.texts(), {}
        for field in self.analysis.fields:
            text = texts[field.flag] = field.read(typed[field.flag], QLocale().decimalPoint()).strip()
            if doubt := field.doubt(text):
                raise Failure(f"{doubt} Write {text}m, or {text}km if you do mean that.")
        return texts

    def learn_presets(self, presets: Mapping[str, Any]) -> None:
        """Take the engine's word on each preset's `values`, and on the fields that each field `displaces`."""
        self._presets = presets
        self._show_preset()

    def _show_preset(self) -> None:
        texts, fields = self.texts(), {field.flag: field for field in self.analysis.fields}
        if "preset" not in texts or not self._presets:
            return
        displaced = {
            other for flag in texts if texts[flag] for other in self._presets["displaces"].get(flag, ())
        }
        hints = {
            flag: fields[flag].show(value, QLocale().decimalPoint())
            for flag, value in self._presets["values"].get(texts["preset"], {}).items()
            if flag in fields and flag not in displaced
        }
        if "erp" in hints:  # whose own field is folded away
            hints["power"] = f"ERP {hints['erp']}"
        for flag, editor in self.editors.items():
            field = fields[flag]
            if isinstance(editor, QLineEdit):
                editor.setPlaceholderText(hints.get(flag, field.hint))
            elif field.kind == "choice" and not field.choices[0][0]:
                chosen = dict(field.choices).get(hints[flag]) if flag in hints else None
                editor.setItemText(0, f"{chosen} (preset)" if chosen else field.choices[0][1])

    def remember(self) -> None:
        """Keep every field's text for later sessions."""
        for flag, text in self.texts().items():
            if not isinstance(self.editors[flag], (LayerEditor, ColumnEditor)):
                settings.remember(f"{self.analysis.key}/{flag}", text)

    def _add_row(self, grid: QGridLayout, field: Field) -> None:
        editor = self._make_editor(field, settings.recall(f"{self.analysis.key}/{field.flag}", field.start))
        self.editors[field.flag] = editor
        label, row = QLabel(field.label), grid.rowCount()
        label.setBuddy(editor)
        other = (
            f" Other units may be typed: {_OTHER_UNITS[field.unit]}." if field.unit in _OTHER_UNITS else ""
        )
        for widget in (label, editor):
            widget.setToolTip(f"<p>{html.escape(field.help + other)}</p><code>{_flag(field)}</code>")
        grid.addWidget(label, row, 0)
        grid.addWidget(editor, row, 1)
        grid.addWidget(QLabel(field.unit), row, 2)
        grid.setColumnStretch(1, 1)

    def _make_editor(self, field: Field, text: str) -> QWidget:
        setting = f"{self.analysis.key}/{field.flag}"
        if field.kind in LAYER_KINDS:
            editor = LayerEditor(field.kind, setting)
            editor.activated.connect(self._commit, Qt.ConnectionType.QueuedConnection)  # after its column
        elif field.kind == "column":
            editor = ColumnEditor(next(reversed(self.editors.values())), setting)
            editor.activated.connect(self._commit)
        elif field.kind == "switch":
            editor = QCheckBox(checked=bool(text))
            editor.toggled.connect(self._commit)
        elif field.kind == "file":
            editor = QgsFileWidget()
            editor.setFilePath(text)
            editor.lineEdit().setPlaceholderText(field.hint)
            editor.fileChanged.connect(self._commit)
        elif field.choices:
            editor = _make_combo(field, text)
            editor.currentIndexChanged.connect(self._commit)
            if editor.isEditable():
                editor.lineEdit().editingFinished.connect(self._commit)
        else:
            editor = QLineEdit(text, placeholderText=field.hint)
            editor.editingFinished.connect(self._commit)
        return editor

    def _commit(self, *_: object) -> None:
        if self.texts() != self._committed or isinstance(self.sender(), LayerEditor):  # names may be alike
            self._committed = self.texts()
            self.remember()
            self._show_preset()
            self.changed.emit()


def _flag(field: Field) -> str:
    return "" if field.kind in ("options", "column") else f"--{field.gives or field.flag}"


def _make_combo(field: Field, text: str) -> QComboBox:
    combo = QComboBox()
    fit_to_form(combo)
    for value, label in field.choices:
        combo.addItem(label, value)
    if field.kind == "choice":
        combo.setCurrentIndex(max(combo.findData(text), 0))
    else:
        combo.setEditable(True)
        combo.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        combo.setCurrentIndex(-1)
        combo.setEditText(text)
        combo.lineEdit().setPlaceholderText(field.hint)
    return combo


def _read(editor: QWidget) -> str:
    if isinstance(editor, LayerEditor):
        return "" if editor.currentLayer() is None else str(editor.currentLayer().name())
    if isinstance(editor, ColumnEditor):
        return str(editor.currentField())
    if isinstance(editor, QCheckBox):
        return "yes" if editor.isChecked() else ""
    if isinstance(editor, QgsFileWidget):
        return str(editor.filePath())
    if isinstance(editor, QComboBox):
        return str(editor.currentText() if editor.isEditable() else editor.currentData())
    return str(editor.text())
