"""The plugin's life in QGIS: what it adds when loaded, and takes away again."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsApplication

from .core import settings
from .core.engine import Engine
from .core.installation import engine_command, plugin_version
from .core.proxy import proxy_variables
from .processing.provider import Provider

if TYPE_CHECKING:
    from qgis.gui import QgisInterface

    from .ui.panel import Panel


class Plugin:
    """The panel and the algorithms share one engine, which starts when it is first needed."""

    def __init__(self, iface: QgisInterface | None) -> None:
        self._iface = iface
        self.engine = Engine(
            lambda: engine_command(settings.recall(settings.ENGINE)), plugin_version(), proxy_variables
        )
        self._provider: Provider | None = None
        self.panel: Panel | None = None

    def initProcessing(self) -> None:
        """Add the algorithms. ``qgis_process`` calls only this."""
        if self._provider is None:
            self._provider = Provider(self.engine)
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        """Add the panel, closed, and its button to the toolbar and the Raster menu."""
        from .ui.panel import Panel

        self.initProcessing()
        assert self._iface
        self.panel = Panel(self._iface, self.engine)
        self.panel.dock(self._iface)
        self.action = self.panel.toggleViewAction()
        self.action.setIcon(QgsApplication.processingRegistry().providerById("visada").icon())
        self.action.setToolTip("Visada: viewsheds and radio coverage")
        self.action.triggered.connect(self.panel.invite_click)
        self._iface.addToolBarIcon(self.action)
        self._iface.addPluginToRasterMenu("&Visada", self.action)

    def unload(self) -> None:
        """Take it all away, and end the engine."""
        if self._iface and self.panel:
            self.panel.release()
            self._iface.removeToolBarIcon(self.action)
            self._iface.removePluginRasterMenu("&Visada", self.action)
            self._iface.removeDockWidget(self.panel)
            self.panel.deleteLater()
            self.panel = None
        if self._provider:
            QgsApplication.processingRegistry().removeProvider("visada")
            self._provider = None
        self.engine.close()
