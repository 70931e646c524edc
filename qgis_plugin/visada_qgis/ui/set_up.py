"""The page that installs the engine, or finds one that is installed."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QFontDatabase
from qgis.PyQt.QtWidgets import QFileDialog, QLabel, QPlainTextEdit, QPushButton, QVBoxLayout, QWidget

from ..core import installation, settings
from ..core.engine import Engine
from ..core.proxy import proxy_variables
from ..core.tasks import Outcome, Runner, Work
from ..core.watcher import Watcher
from .messages import Messages
from .progress import ProgressRow

_INTRODUCTION = (
    "<h3>Set up Visada</h3>"
    "<p>Visada computes in an engine of its own, outside QGIS. One button installs it in a private folder of "
    "your profile, and leaves QGIS's Python as it is.</p>"
    "<p>It needs Python 3.11 or later and an internet connection, and takes a few minutes and about "
    "700&nbsp;MB of disk.</p>"
)


class SetUpPage(QWidget):
    """Emits `ready` once there is a working engine, or when the user goes back to the one they had."""

    ready = pyqtSignal()

    def __init__(self, engine: Engine, messages: Messages) -> None:
        super().__init__()
        self._engine, self._messages = engine, messages
        self.runner = Runner(self)
        self.status = QLabel(wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        self.install_button = QPushButton("Set up the engine", clicked=self._install)
        self.existing_button = QPushButton("Use an existing install…", clicked=self._choose_existing)
        self.existing_button.setToolTip("Choose the visada program, or a Python that has Visada installed.")
        self.back_button = QPushButton("Back", clicked=self.ready)
        self.progress = ProgressRow(self.runner)
        self.log = QPlainTextEdit(readOnly=True, placeholderText="The log of the set-up appears here.")
        self.log.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        layout = QVBoxLayout(self)
        layout.addWidget(QLabel(_INTRODUCTION, wordWrap=True))
        for widget in (self.status, self.install_button, self.existing_button, self.progress, self.log):
            layout.addWidget(widget)
        layout.addWidget(self.back_button, alignment=Qt.AlignmentFlag.AlignLeft)
        self.runner.noticed.connect(self.log.appendPlainText)
        self.runner.busy_changed.connect(self._show_busy)

    def explain(self, problem: str = "") -> None:
        """Say what is wrong with the engine, or else where it is."""
        location = settings.recall(settings.ENGINE)
        self.status.setText(problem or (f"The engine in use is {location}" if location else ""))
        self.back_button.setVisible(bool(location))

    def _show_busy(self, busy: bool) -> None:
        for button in (self.install_button, self.existing_button, self.back_button):
            button.setEnabled(not busy)

    def _install(self) -> None:
        self._start(
            settings.profile_folder() / "engine", partial(installation.install, variables=proxy_variables())
        )

    def _choose_existing(self) -> None:
        location, _ = QFileDialog.getOpenFileName(
            self,
            "Choose the visada program, or a Python that has it",
            # A virtual environment's python is a link, and what it points to has no Visada.
            options=QFileDialog.Option.DontResolveSymlinks,
        )
        if location:
            self._start(Path(location), installation.try_engine)

    def _start(self, location: Path, prepare: Callable[[Path, Watcher], None]) -> None:
        self._engine.stop()  # Windows cannot replace the files of a running program
        self.log.clear()
        self.status.clear()
        self.runner.start(
            Work("Setting up", partial(prepare, location), partial(self._finish, str(location)))
        )

    def _finish(self, location: str, outcome: Outcome) -> None:
        self._messages.clear()
        if outcome.failure:
            self.log.appendPlainText(str(outcome.failure))
            self._messages.failure(outcome.failure)
            self.explain(str(outcome.failure))
        elif outcome.cancelled:
            self.explain("The set-up was cancelled.")
        else:
            settings.remember(settings.ENGINE, location)
            self._engine.stop()
            self.log.appendPlainText("Done.")
            self._messages.success("The engine is ready. Choose the terrain, and click on the map.")
            self.ready.emit()
