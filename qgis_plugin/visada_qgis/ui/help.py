"""The manual, which the plugin carries, so that it needs no network."""

from __future__ import annotations

import re

from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QTextBrowser, QVBoxLayout, QWidget

from ..core.installation import PLUGIN_FOLDER


class HelpWindow(QDialog):
    """Opens at the plugin's page, whose links lead to the others."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, windowTitle="Visada help")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.browser = QTextBrowser(openExternalLinks=True)
        self.browser.document().setDocumentMargin(14)
        self.browser.setSource(QUrl.fromLocalFile(str(PLUGIN_FOLDER / "help" / "docs" / "qgis.md")))
        self.browser.anchorClicked.connect(self._find_heading, Qt.ConnectionType.QueuedConnection)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close, rejected=self.reject)
        back = buttons.addButton("Back", QDialogButtonBox.ButtonRole.ResetRole)
        back.setEnabled(False)
        back.clicked.connect(self.browser.backward)
        self.browser.backwardAvailable.connect(back.setEnabled)
        layout = QVBoxLayout(self)
        layout.addWidget(self.browser)
        layout.addWidget(buttons)
        self.resize(820, 640)

    def _find_heading(self, link: QUrl) -> None:
        """Qt gives the headings of Markdown no anchors."""
        document = self.browser.document()
        for block in map(document.findBlockByNumber, range(document.blockCount())):
            anchor = re.sub(r"[^\w -]", "", block.text()).lower().replace(" ", "-")
            if block.blockFormat().headingLevel() and anchor == link.fragment():
                top = document.documentLayout().blockBoundingRect(block).top()
                self.browser.verticalScrollBar().setValue(round(top))
