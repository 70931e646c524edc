"""Take the last result out of the panel: as a file, a larger plot, or a command line."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingUtils
from qgis.PyQt.QtCore import QObject
from qgis.PyQt.QtWidgets import QApplication, QFileDialog

from ..core import settings
from ..core.engine import Answer, Engine
from ..core.errors import NeedsSetUp
from ..core.jobs import Result
from ..core.quoting import command_line
from ..core.session import Session
from ..core.tasks import Outcome, Work
from ..core.watcher import Watcher
from .messages import Messages
from .plot import PlotWindow
from .workbench import Workbench

_LARGE_PLOT_INCHES = 9.0, 3.9


class Exports(QObject):
    """Each runs the result's command line again. `report` shows how that ended."""

    def __init__(
        self, bench: Workbench, engine: Engine, messages: Messages, report: Callable[[Outcome], None]
    ) -> None:
        super().__init__(bench)
        self._bench, self._engine, self._messages, self._report = bench, engine, messages, report
        self.window = PlotWindow(bench)
        self.window.plot.pointed.connect(bench.path.point_at)
        self.window.plot.looked.connect(bench.path.look_at)
        self.window.save_button.clicked.connect(self._save_plot)
        bench.export_button.clicked.connect(self._export)
        bench.copy_button.clicked.connect(self._copy)
        bench.tabs.currentChanged.connect(self._keep_window_current)
        for tab in bench.all_tabs:
            tab.answer.enlarge_button.clicked.connect(self._enlarge)
            tab.answer.plot.double_clicked.connect(self._enlarge)
            tab.answer.save_button.clicked.connect(self._save_plot)
            tab.changed.connect(self._keep_window_current)

    def _write(self, result: Result, path: str, watcher: Watcher, **extras: Any) -> Answer:
        job = result.job
        session = Session(self._engine, job.analysis, job.terrain, job.texts, job.folder, watcher)
        return session.ask([*result.inputs, "-o", path], **extras)

    def _export(self) -> None:
        self._save("Export for Google Earth", ["kmz"])

    def _save_plot(self) -> None:
        self._save("Save the plot", ["png", "svg", "pdf"])

    def _save(self, title: str, extensions: Sequence[str]) -> None:
        result = self._bench.tab.result
        assert result
        suggestion = Path(settings.recall("export_folder", str(Path.home())), result.inputs[0])
        dialog = QFileDialog(self._bench, title, str(suggestion))
        dialog.setNameFilters([f"{each.upper()} (*.{each})" for each in extensions])
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(extensions[0])
        dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(chosen.split()[0].lower()))
        chosen = dialog.selectedFiles() if dialog.exec() else []
        dialog.deleteLater()
        if chosen:
            settings.remember("export_folder", str(Path(chosen[0]).parent))
            do = partial(self._write, result, chosen[0])
            self._bench.runner.start(Work("Exporting", do, partial(self._saved, chosen[0])))

    def _saved(self, path: str, outcome: Outcome) -> None:
        self._report(outcome)
        if outcome.value:
            self._messages.success(f"Wrote {path}")

    def _enlarge(self) -> None:
        self.window.show()
        self.window.raise_()
        self._keep_window_current()

    def _keep_window_current(self, *_: object) -> None:
        """The window shows the panel's plot at once, and a finer one when the engine has time."""
        result, runner = self._bench.tab.result, self._bench.runner
        if not (result and ".png" in result.files):
            self.window.hide()
        elif self.window.isVisible():
            self.window.setWindowTitle(result.title)
            self.window.plot.show_file(result.files[".png"])
            path = QgsProcessingUtils.generateTempFilename("plot.png")
            do = partial(self._write, result, path, plot_inches=_LARGE_PLOT_INCHES)
            if not runner.running:  # or it would displace the live answer that waits
                runner.start(Work("Drawing", do, partial(self._drawn, result, Path(path)), disposable=True))

    def _drawn(self, result: Result, path: Path, outcome: Outcome) -> None:
        if outcome.failure:
            self._report(outcome)
        elif outcome.value and result is self._bench.tab.result:
            self.window.plot.show_file(path)
        path.unlink(missing_ok=True)

    def _copy(self) -> None:
        result = self._bench.tab.result
        assert result
        try:
            QApplication.clipboard().setText(command_line([*self._engine.locate(), *result.arguments]))
        except NeedsSetUp as failure:
            self._report(Outcome(failure=failure))
        else:
            self._messages.success("The command line is on the clipboard.")
