"""The dock, which shows the set-up until there is an engine, and then the workbench."""

from __future__ import annotations

from qgis.gui import QgisInterface, QgsDockWidget
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QStackedWidget

from ..core import settings
from ..core.engine import Engine
from .actions import Actions
from .messages import Messages
from .set_up import SetUpPage
from .workbench import Workbench


class Panel(QgsDockWidget):
    """Nothing starts until it is first shown."""

    def __init__(self, iface: QgisInterface, engine: Engine) -> None:
        super().__init__("Visada")
        self.setObjectName("VisadaPanel")
        messages = Messages(iface.messageBar())
        self.set_up, self.bench = SetUpPage(engine, messages), Workbench(iface.mapCanvas(), messages)
        self._actions = Actions(self.bench, engine, messages)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.bench)
        self._pages.addWidget(self.set_up)
        self.setWidget(self._pages)
        if not settings.recall(settings.ENGINE):
            self._show_set_up("")
        self.bench.engine_button.clicked.connect(lambda: self._show_set_up(""))
        self._actions.set_up_needed.connect(self._show_set_up)
        self.set_up.ready.connect(self._show_bench)

    def dock(self, iface: QgisInterface) -> None:
        """Join the window, closed. QGIS shows a dock as it adds it, which must not start the engine."""
        iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self)
        self.hide()
        self.visibilityChanged.connect(self._wake)

    def invite_click(self) -> None:
        """Hand the user the tool that places the site, if the workbench is showing."""
        if self.bench.isVisible() and not self.bench.site.layer_button.isChecked():
            self.bench.site.pick()

    def release(self) -> None:
        """Stop all work, and let go of the project and the canvas."""
        self.visibilityChanged.disconnect(self._wake)
        self.set_up.runner.close()
        self._actions.release()
        self.bench.release()

    def _show_set_up(self, problem: str) -> None:
        self.set_up.explain(problem)
        self._pages.setCurrentWidget(self.set_up)

    def _show_bench(self) -> None:
        self._pages.setCurrentWidget(self.bench)
        self._actions.wake_engine()
        self.invite_click()

    def _wake(self, visible: bool) -> None:
        if visible and self.isVisible() and self._pages.currentWidget() is self.bench:
            self._actions.wake_engine()
