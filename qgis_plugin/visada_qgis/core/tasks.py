"""Run work in the background, one piece at a time, dropping what has gone stale."""

from __future__ import annotations

import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from qgis.core import QgsApplication, QgsTask
from qgis.PyQt.QtCore import QObject, pyqtSignal

from .errors import Cancelled, Failure
from .watcher import Watcher


@dataclass
class Outcome:
    """How work ended: with a `value`, a `failure`, or `cancelled`."""

    value: Any = None
    failure: Failure | None = None
    cancelled: bool = False
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Work:
    """`do` runs on another thread, so it may touch no layer or widget. `then` runs on the main one."""

    title: str
    do: Callable[[Watcher], Any]
    then: Callable[[Outcome], None]
    #: Worthless once anything newer has been asked for, as a live view is.
    disposable: bool = False


class _TaskWatcher(Watcher):
    def __init__(self, task: _Task) -> None:
        self._task = task

    def progress(self, label: str, done: float) -> None:
        self._task.setProgress(100 * done)
        self._task.advanced.emit(label, done)

    def notice(self, message: str) -> None:
        self._task.noticed.emit(message)

    def warning(self, message: str) -> None:
        self._task.outcome.warnings.append(message)

    def cancelled(self) -> bool:
        return bool(self._task.isCanceled())

    def stale(self) -> bool:
        return self._task.is_stale


class _Task(QgsTask):
    advanced = pyqtSignal(str, float)
    noticed = pyqtSignal(str)
    ended = pyqtSignal()

    def __init__(self, work: Work) -> None:
        super().__init__(f"Visada: {work.title}", QgsTask.Flag.CanCancel | QgsTask.Flag.CancelWithoutPrompt)
        self.work, self.outcome, self.is_stale = work, Outcome(), False

    def run(self) -> bool:
        try:
            self.outcome.value = self.work.do(_TaskWatcher(self))
        except Cancelled:
            self.outcome.cancelled = True
        except Failure as failure:
            self.outcome.failure = failure
        except Exception as error:  # one that escaped a task's thread would bring QGIS down
            self.outcome.failure = Failure(str(error), traceback.format_exc())
        return not (self.outcome.failure or self.outcome.cancelled)

    def finished(self, _: bool) -> None:
        if self.is_stale or self.isCanceled():
            self.outcome = Outcome(cancelled=True)
        self.ended.emit()


class Runner(QObject):
    """The queue of one part of the panel."""

    busy_changed = pyqtSignal(bool)
    advanced = pyqtSignal(str, float)
    noticed = pyqtSignal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._task: _Task | None = None
        self._waiting: list[Work] = []

    @property
    def running(self) -> Work | None:
        """The work under way."""
        return self._task.work if self._task else None

    def start(self, work: Work, *, supersede: bool = False) -> None:
        """Run `work` in its turn, dropping disposable work that waits or, with `supersede`, is running."""
        self._waiting = [*(each for each in self._waiting if not each.disposable), work]
        if self._task is None:
            self._launch()
            self.busy_changed.emit(True)
        elif supersede and self._task.work.disposable:
            self._task.is_stale = True

    def drop_disposable(self) -> None:
        """Discard disposable work, whether it waits or is running."""
        self._waiting = [each for each in self._waiting if not each.disposable]
        if self._task and self._task.work.disposable:
            self._task.is_stale = True

    def cancel(self) -> None:
        """Stop the work under way, by force if need be, and forget what waits."""
        self.abandon()
        if self._task:
            self._task.cancel()

    def abandon(self) -> None:
        """Discard all work. That under way stops at its first chance."""
        self._waiting = []
        if self._task:
            self._task.is_stale = True

    def close(self) -> None:
        """Cancel, and never call back: the panel is about to be deleted."""
        if self._task:
            self._task.ended.disconnect(self._end)
        self.cancel()
        self._task = None

    def _launch(self) -> None:
        work = self._waiting.pop(0)
        self._task = _Task(work)
        self._task.advanced.connect(self.advanced)
        self._task.noticed.connect(self.noticed)
        self._task.ended.connect(self._end)
        self.advanced.emit(work.title, 0.0)
        QgsApplication.taskManager().addTask(self._task)

    def _end(self) -> None:
        assert self._task
        work, outcome = self._task.work, self._task.outcome
        self._task = None
        if self._waiting:
            self._launch()
        else:
            self.busy_changed.emit(False)
        work.then(outcome)
