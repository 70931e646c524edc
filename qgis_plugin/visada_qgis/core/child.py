"""Start another program, free of QGIS's environment, and read its output without blocking."""

from __future__ import annotations

import os
import queue
import signal
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import IO

# QGIS points these at its own Python, PROJ and GDAL, whose files do not fit the engine's libraries.
_QGIS_VARIABLES = {
    "GDAL_DATA",
    "GDAL_DRIVER_PATH",
    "PROJ_DATA",
    "PROJ_LIB",
    "PYTHONEXECUTABLE",
    "PYTHONHOME",
    "PYTHONPATH",
    "__PYVENV_LAUNCHER__",
}
_CREATE_NO_WINDOW = 0x08000000
_SECONDS_PER_POLL = 0.05


def clean_environment() -> dict[str, str]:
    """This process's environment without what QGIS set for itself."""
    kept = {name: value for name, value in os.environ.items() if name.upper() not in _QGIS_VARIABLES}
    # A safe path keeps a stray numpy.py in QGIS's working folder from being imported.
    return {**kept, "PYTHONIOENCODING": "utf-8", "PYTHONSAFEPATH": "1", "PYTHONUNBUFFERED": "1"}


class Child:
    """A running program. Its stderr is kept in `complaints`, or with `merged` comes among its lines."""

    def __init__(
        self, command: Sequence[str], *, merged: bool = False, variables: Mapping[str, str] | None = None
    ) -> None:
        self._process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT if merged else subprocess.PIPE,
            env={**clean_environment(), **(variables or {})},
            encoding="utf-8",
            errors="replace",
            creationflags=_CREATE_NO_WINDOW if sys.platform == "win32" else 0,
            start_new_session=True,
        )
        self.pid = self._process.pid
        self.complaints: deque[str] = deque(maxlen=50)
        self._lines: queue.SimpleQueue[str | None] = queue.SimpleQueue()
        streams = self._process.stdout, self._process.stderr
        threading.Thread(target=self._pump, args=streams, daemon=True).start()

    def _pump(self, output: IO[str], errors: IO[str] | None) -> None:
        listener = threading.Thread(target=self._keep_complaints, args=(errors,), daemon=True)
        listener.start()
        with output:
            for line in output:
                self._lines.put(line.rstrip())
        listener.join(1)  # so that the last words are in before the end is announced
        self._process.wait()
        self._lines.put(None)

    def _keep_complaints(self, errors: IO[str] | None) -> None:
        if errors:
            with errors:
                for line in errors:
                    self.complaints.append(line.rstrip())

    @property
    def exit_code(self) -> int | None:
        """None while it runs; on POSIX, negative after a signal."""
        return self._process.poll()

    def read_line(self) -> str:
        """The next line, or "" if none comes in a moment. Raises EOFError once the program has ended."""
        try:
            line = self._lines.get(timeout=_SECONDS_PER_POLL)
        except queue.Empty:
            return ""
        if line is None:
            self._lines.put(None)
            raise EOFError
        return line

    def write_line(self, line: str) -> None:
        """Send a line. If the program has ended, the next `read_line` says so."""
        with suppress(OSError, ValueError):
            print(line, file=self._process.stdin, flush=True)

    def stop(self, patience: float = 0.0) -> None:
        """Close its input and give it `patience` seconds to end, then kill it."""
        with suppress(OSError):
            assert self._process.stdin
            self._process.stdin.close()
        try:
            self._process.wait(patience)
        except subprocess.TimeoutExpired:
            if sys.platform == "win32":
                self._process.kill()
            else:
                with suppress(OSError):
                    os.killpg(self.pid, signal.SIGKILL)  # pip has children of its own
            self._process.wait()
