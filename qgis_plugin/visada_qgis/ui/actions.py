"""What the panel does: run, and follow the site."""

from __future__ import annotations

import shutil
from functools import partial

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..core.analysis import Analysis
from ..core.engine import Answer, Engine
from ..core.errors import Failure, NeedsSetUp
from ..core.jobs import Job, Result, run_job
from ..core.layers import LiveLayer, add_result
from ..core.tasks import Outcome, Work
from ..core.watcher import Watcher
from .exports import Exports
from .messages import Messages
from .tab import Tab
from .workbench import Workbench


def _has_live_layer(analysis: Analysis) -> bool:
    return analysis.has_map and ".tif" in analysis.live_outputs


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
        self.exports = Exports(bench, engine, messages, self._report)
        self._is_awake = False
        #: The last live answer that no layer shows, by analysis.
        self._passing: dict[str, Result] = {}
        bench.site.moved.connect(self._follow)
        bench.target.moved.connect(self._follow)
        bench.terrain.activated.connect(self._refresh)
        for tab in bench.all_tabs:
            for changed in (tab.live.clicked, *(form.changed for form in tab.forms)):
                changed.connect(self._refresh)
        QgsProject.instance().projectSaved.connect(self._live.keep)
        QgsProject.instance().cleared.connect(self._start_afresh)

    def release(self) -> None:
        """Stop following the project."""
        QgsProject.instance().projectSaved.disconnect(self._live.keep)
        QgsProject.instance().cleared.disconnect(self._start_afresh)
        self._drop_passing(*self._passing)

    def wake_engine(self) -> None:
        """Start the engine and load the viewshed now, so that the first click is as quick as the rest."""
        if not self._runner.running and (self._engine.pid is None or not self._is_awake):
            self._runner.start(Work("Starting the engine", self._wake, self._woken))

    def _wake(self, watcher: Watcher) -> Answer:
        if self._engine.pid is None:
            self._engine.run(["rehearse", "viewshed"], watcher)
        return self._engine.run(["plugin", "presets"], watcher)

    def _woken(self, outcome: Outcome) -> None:
        self._report(outcome)
        if outcome.value:
            self._is_awake = True
            for form in self._bench.forms:
                form.learn_presets(outcome.value.record)

    def _start_afresh(self) -> None:
        """What was asked of one project must not arrive in the next."""
        self._runner.abandon()
        self._live.forget()
        self._drop_passing(*self._passing)
        for tab in self._bench.all_tabs:
            for form in tab.forms:
                tab.set_result(form.analysis, None)

    def _drop_passing(self, *keys: str) -> None:
        for key in keys:
            if result := self._passing.pop(key, None):
                shutil.rmtree(result.folder, ignore_errors=True)

    def _run(self) -> None:
        self._start(live=False)

    def _refresh(self, *_: object) -> None:
        self._follow(True)

    def _follow(self, at_rest: bool) -> None:
        bench, analysis = self._bench, self._bench.tab.form.analysis
        is_placed = bench.site.is_single and (bench.target.is_single or not analysis.has_target)
        if analysis.live_outputs and bench.tab.live.isChecked() and is_placed:
            # During a drag the run under way is left to finish, or a slow one would never be seen at all.
            self._start(live=True, supersede=at_rest)

    def _start(self, *, live: bool, supersede: bool = True) -> None:
        tab = self._bench.tab
        try:
            job = self._bench.job(live=live)
        except Failure as failure:
            self._runner.drop_disposable()
            self._show(tab, tab.form.analysis, live, Outcome(failure=failure))
            return
        do, then = partial(run_job, self._engine, job), partial(self._finish, tab, job, live)
        self._runner.start(Work(job.analysis.title, do, then, disposable=live), supersede=supersede)

    def _finish(self, tab: Tab, job: Job, live: bool, outcome: Outcome) -> None:
        if outcome.cancelled:
            shutil.rmtree(job.folder, ignore_errors=True)
            return
        self._drop_passing(job.analysis.key)
        try:
            if outcome.value:
                self._place(outcome.value, live)
        except Failure as failure:
            outcome = Outcome(failure=failure)
        self._show(tab, job.analysis, live, outcome)

    def _place(self, result: Result, live: bool) -> None:
        analysis = result.job.analysis
        self._bench.site.show_as_used(result.site, result.job.terrain)
        self._bench.target.show_as_used(result.target, result.job.terrain)
        if not live:
            if _has_live_layer(analysis):
                self._live.remove()
            add_result(result)
        elif result.raster:
            self._live.show(result)
        else:
            self._passing[analysis.key] = result

    def _show(self, tab: Tab, analysis: Analysis, live: bool, outcome: Outcome) -> None:
        if outcome.failure and live and _has_live_layer(analysis):
            self._live.remove()  # it would pass for the view from the new place
        tab.set_result(analysis, outcome.value)
        self._report(outcome)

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
