"""What the panel does: run, follow the site, export, and copy the command line."""

from __future__ import annotations

import shutil
from collections.abc import Callable
from functools import partial
from pathlib import Path

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal
from qgis.PyQt.QtWidgets import QApplication, QFileDialog

from ..core import analyses, settings
from ..core.engine import Engine
from ..core.errors import Failure, NeedsSetUp
from ..core.jobs import Job, run_job
from ..core.layers import LiveLayer, add_result
from ..core.quoting import command_line
from ..core.tasks import Outcome, Work
from .messages import Messages
from .tab import Tab
from .workbench import Workbench


class Actions(QObject):
    """Connects a workbench to the engine and the project."""

    #: There is no engine that can be used, for the reason given.
    set_up_needed = pyqtSignal(str)

    def __init__(self, bench: Workbench, engine: Engine, messages: Messages) -> None:
        super().__init__(bench)
        self._bench, self._engine, self._messages = bench, engine, messages
        self._runner, self._live = bench.runner, LiveLayer()
        self._runner.noticed.connect(messages.notice)
        bench.run_button.clicked.connect(self._run)
        bench.export_button.clicked.connect(self._export)
        bench.copy_button.clicked.connect(self._copy)
        bench.site.moved.connect(self._follow)
        for changed in (bench.all_tabs[0].form.changed, bench.live.clicked, bench.terrain.activated):
            changed.connect(self._refresh)
        QgsProject.instance().projectSaved.connect(self._live.keep)
        QgsProject.instance().cleared.connect(self._start_afresh)

    def release(self) -> None:
        """Stop following the project."""
        QgsProject.instance().projectSaved.disconnect(self._live.keep)
        QgsProject.instance().cleared.disconnect(self._start_afresh)

    def wake_engine(self) -> None:
        """Start the engine and load the viewshed now, so that the first click is as quick as the rest."""
        if self._engine.pid is None and not self._runner.running:
            do = partial(self._engine.run, ["rehearse", "viewshed"])
            self._runner.start(Work("Starting the engine", do, self._report))

    def _start_afresh(self) -> None:
        """What was asked of one project must not arrive in the next."""
        self._runner.abandon()
        self._live.forget()
        for tab in self._bench.all_tabs:
            for form in tab.forms:
                tab.set_result(form.analysis, None)

    def _run(self) -> None:
        self._start(self._add, live=False)

    def _refresh(self, *_: object) -> None:
        self._follow(True)

    def _follow(self, at_rest: bool) -> None:
        bench = self._bench
        if bench.tab.form.analysis is analyses.VIEWSHED and bench.live.isChecked() and bench.site.is_single:
            # During a drag the run under way is left to finish, or a slow one would never be seen at all.
            self._start(lambda job, outcome: self._live.show(outcome.value), live=True, supersede=at_rest)

    def _start(self, show: Callable[[Job, Outcome], None], *, live: bool, supersede: bool = True) -> None:
        try:
            job = self._bench.job(live=live)
        except Failure as failure:
            self._report(Outcome(failure=failure))
            return
        do, then = (
            partial(run_job, self._engine, job),
            partial(self._finish, self._bench.tab, job, show, live),
        )
        self._runner.start(Work(job.analysis.title, do, then, disposable=live), supersede=supersede)

    def _finish(
        self, tab: Tab, job: Job, show: Callable[[Job, Outcome], None], live: bool, outcome: Outcome
    ) -> None:
        if outcome.cancelled:
            shutil.rmtree(job.folder, ignore_errors=True)
            return
        try:
            if outcome.value:
                show(job, outcome)
        except Failure as failure:
            outcome = Outcome(failure=failure)
        if outcome.failure and live:
            self._live.remove()  # it would pass for the view from the new place
        tab.set_result(job.analysis, outcome.value)
        self._report(outcome)

    def _add(self, job: Job, outcome: Outcome) -> None:
        if job.analysis is analyses.VIEWSHED:
            self._live.remove()
        add_result(outcome.value)

    def _report(self, outcome: Outcome) -> None:
        if outcome.cancelled:
            return
        self._messages.clear()
        for warning in outcome.warnings:
            self._messages.warning(warning)
        if outcome.failure:
            self._messages.failure(outcome.failure)
            self._bench.tab.answer.show_remarks([str(outcome.failure)])
        if isinstance(outcome.failure, NeedsSetUp):
            self.set_up_needed.emit(str(outcome.failure))

    def _export(self) -> None:
        result = self._bench.tab.result
        assert result
        suggestion = Path(settings.recall("export_folder", str(Path.home())), f"{result.inputs[0]}.kmz")
        dialog = QFileDialog(self._bench, "Export for Google Earth", str(suggestion), "KMZ (*.kmz)")
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix("kmz")
        chosen = dialog.selectedFiles() if dialog.exec() else []
        dialog.deleteLater()
        if chosen:
            settings.remember("export_folder", str(Path(chosen[0]).parent))
            do = partial(self._engine.run, [*result.inputs, "-o", chosen[0]])
            self._runner.start(Work("Exporting", do, partial(self._exported, chosen[0])))

    def _exported(self, path: str, outcome: Outcome) -> None:
        self._report(outcome)
        if outcome.value:
            self._messages.success(f"Wrote {path}")

    def _copy(self) -> None:
        result = self._bench.tab.result
        assert result
        try:
            QApplication.clipboard().setText(command_line([*self._engine.locate(), *result.arguments]))
        except NeedsSetUp as failure:
            self._report(Outcome(failure=failure))
        else:
            self._messages.success("The command line is on the clipboard.")
