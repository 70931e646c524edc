"""The one long-lived engine process. `visada/cli/engine.py` describes what is said to it."""

from __future__ import annotations

import itertools
import json
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .child import Child
from .errors import Cancelled, Failure, NeedsSetUp
from .watcher import Watcher

# Compiling a kernel or waiting on a server reports no progress, so a cancel there goes unheard.
_SECONDS_BEFORE_FORCE = 1.0
_SECONDS_TO_START = 60.0


@dataclass(frozen=True)
class Answer:
    """What ``--json`` and the summary would have printed. The exit code is 0 unless some sites failed."""

    record: dict[str, Any] = field(default_factory=dict)
    summary: Sequence[str] = ()
    exit_code: int = 0
    #: How to paint the GeoTIFF that was written, if one was.
    legend: dict[str, Any] | None = None


class Engine:
    """Runs command lines one at a time, from any thread, starting the process whenever there is none.

    `locate` gives the command that stands for ``visada``, or raises NeedsSetUp. `variables` gives what to
    add to its environment.
    """

    def __init__(
        self, locate: Callable[[], list[str]], version: str, variables: Callable[[], dict[str, str]] = dict
    ) -> None:
        self.locate, self._version, self._variables = locate, version, variables
        self._child: Child | None = None
        self._closed = False
        self._turn, self._stopping = threading.Lock(), threading.Lock()
        self._numbers = itertools.count(1)

    @property
    def pid(self) -> int | None:
        """The process's id, if it is running."""
        child = self._child
        return child.pid if child and child.exit_code is None else None

    def run(self, arguments: Sequence[str], watcher: Watcher, **extras: Any) -> Answer:
        """Run ``visada ARGUMENTS`` and wait for it. Raises Failure or Cancelled."""
        while not self._turn.acquire(timeout=0.05):
            if watcher.cancelled() or watcher.stale():
                raise Cancelled
        try:
            child = self._running_child(watcher)
            number = next(self._numbers)
            child.write_line(json.dumps({"run": number, "arguments": list(arguments), **extras}))
            return self._follow(child, number, watcher)
        finally:
            self._turn.release()

    def stop(self) -> None:
        """End the process. A run under way counts as cancelled, and the next one starts it again."""
        with self._stopping:  # if another thread is ending it, return only once it has
            child, self._child = self._child, None
            if child:
                child.stop(patience=0.2)

    def close(self) -> None:
        """End the process for good, so that work which is still waiting cannot start another."""
        self._closed = True
        self.stop()

    def _running_child(self, watcher: Watcher) -> Child:
        if self._closed:
            raise Cancelled
        child = self._child
        if child:
            if child.exit_code is None:
                return child
            watcher.warning(f"The engine had stopped ({_last_words(child)}), and is being started again.")
            self.stop()
        command = self.locate()
        watcher.progress("Starting the engine", 0.0)
        try:
            child = self._child = Child([*command, "engine"], variables=self._variables())
        except OSError as error:
            raise NeedsSetUp(f"The engine {command[0]} cannot be started: {error.strerror}.") from error
        try:
            self._check_version(child, command[0], watcher)
        except BaseException:
            self.stop()
            raise
        return child

    def _check_version(self, child: Child, program: str, watcher: Watcher) -> None:
        deadline = time.monotonic() + _SECONDS_TO_START
        event: dict[str, Any] = {}
        while event.get("event") != "hello":
            if watcher.cancelled() or self._closed or child is not self._child:
                raise Cancelled
            if time.monotonic() > deadline:
                raise NeedsSetUp(f"{program} does not answer as a Visada engine would.")
            try:
                event = _next_event(child)
            except EOFError:
                raise NeedsSetUp(
                    f"{program} is not a working Visada engine ({_last_words(child)}).",
                    "\n".join(child.complaints),
                ) from None
        if event["version"] != self._version:
            raise NeedsSetUp(
                f"This plugin is version {self._version}, but the engine in {Path(program).parent} is "
                f"version {event['version']}, and the two must match. Set up the engine again from the "
                f"Visada panel, or point the panel at an install of {self._version}."
            )

    def _follow(self, child: Child, number: int, watcher: Watcher) -> Answer:
        asked, deadline = False, float("inf")
        while True:
            if not asked and (watcher.cancelled() or watcher.stale()):
                asked = True
                child.write_line(json.dumps({"cancel": number}))
            if watcher.cancelled():
                deadline = min(deadline, time.monotonic() + _SECONDS_BEFORE_FORCE)
            if time.monotonic() > deadline:
                self.stop()
                raise Cancelled
            try:
                event = _next_event(child)
            except EOFError:
                raise self._explain_end(child) from None
            if event.get("id") == number and (answer := _deliver(event, watcher)):
                if asked:
                    raise Cancelled
                return answer

    def _explain_end(self, child: Child) -> Exception:
        if child is not self._child:
            return Cancelled()
        self.stop()
        return Failure(
            f"The engine stopped unexpectedly ({_last_words(child)}). The next run starts it again.",
            "\n".join(child.complaints),
        )


def _next_event(child: Child) -> dict[str, Any]:
    """The next event, or an empty one after a quiet moment or a line that a wrapper script printed."""
    try:
        event = json.loads(child.read_line())
    except ValueError:
        return {}
    return event if isinstance(event, dict) else {}


def _deliver(event: dict[str, Any], watcher: Watcher) -> Answer | None:
    kind = event["event"]
    if kind == "done":
        return Answer(event["record"], event["summary"], event["exit_code"], event["legend"])
    if kind == "error":
        raise Failure(event["message"], event["details"])
    if kind == "cancelled":
        raise Cancelled
    if kind == "progress":
        watcher.progress(event["label"], event["done"])
    else:
        (watcher.warning if kind == "warning" else watcher.notice)(event["message"])
    return None


def _last_words(child: Child) -> str:
    code = child.exit_code or 0
    if code < 0:
        return f"signal {-code}" + (": killed, perhaps for want of memory" if code == -9 else "")
    said = [line for line in child.complaints if line]
    return said[-1] if said else f"exit code {code}"
