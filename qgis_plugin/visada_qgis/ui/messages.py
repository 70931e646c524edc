"""Errors and warnings in QGIS's message bar, in the engine's words."""

from __future__ import annotations

import html

from qgis.core import Qgis, QgsMessageLog
from qgis.gui import QgsMessageBar, QgsMessageBarItem

from ..core.errors import Failure

_SECONDS_FOR_WARNING = 15
_SECONDS_FOR_SUCCESS = 5


class Messages:
    """Shows messages, and takes them down once a newer run has made them obsolete."""

    def __init__(self, bar: QgsMessageBar) -> None:
        self._bar = bar

    def notice(self, message: str) -> None:
        """Explain a wait, such as for a download."""
        self.clear()
        self._show(message, Qgis.MessageLevel.Info, _SECONDS_FOR_WARNING)

    def clear(self) -> None:
        """Take down this plugin's messages, and no others."""
        for item in self._bar.items():
            if item.title() == "Visada":
                self._bar.popWidget(item)

    def failure(self, failure: Failure) -> None:
        """Show an error until it is closed or the next run ends. Its details go to the log."""
        self._show(str(failure), Qgis.MessageLevel.Critical, 0)
        if failure.details:
            QgsMessageLog.logMessage(failure.details, "Visada", Qgis.MessageLevel.Info)

    def warning(self, message: str) -> None:
        """Show a warning for a while."""
        self._show(message, Qgis.MessageLevel.Warning, _SECONDS_FOR_WARNING)

    def success(self, message: str) -> None:
        """Confirm something that leaves no trace on the map."""
        self._show(message, Qgis.MessageLevel.Success, _SECONDS_FOR_SUCCESS)

    def _show(self, message: str, level: Qgis.MessageLevel, seconds: int) -> None:
        # The bar reads HTML, and messages quote the user's names. It also copies each to the log.
        self._bar.pushItem(QgsMessageBarItem("Visada", html.escape(message, quote=False), level, seconds))
