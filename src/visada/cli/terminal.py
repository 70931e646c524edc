"""The terminal as a command's front end: answers on stdout, all else on stderr."""

import json
import os
import sys
import time
from collections.abc import Sequence
from typing import Any

import click

from visada.cli import interrupt
from visada.cli.invoke import Listener, describe_failure, invoke

# A bar that flashes by is noise, and rich takes a while to import.
_SECONDS_BEFORE_BAR = 0.5


class Terminal(Listener):
    """Shows a command's progress, notices and warnings."""

    def __init__(self) -> None:
        self.wants_json = False
        self._started = time.monotonic()
        self._bar: Any = None

    def progress(self, label: str, done: float) -> None:
        if self._bar is None:
            if not sys.stderr.isatty() or time.monotonic() - self._started < _SECONDS_BEFORE_BAR:
                return
            from rich.console import Console
            from rich.progress import Progress

            self._bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
            self._bar.add_task(label, total=1)
            self._bar.start()
        self._bar.update(self._bar.task_ids[0], description=label, completed=done)

    def notice(self, message: str) -> None:
        print(message, file=sys.stderr, flush=True)

    def warning(self, message: str) -> None:
        self.notice(f"warning: {message}")

    def close(self) -> None:
        if self._bar is not None:
            self._bar.stop()


def run(group: click.Group, arguments: Sequence[str] | None = None) -> int:
    """Run one command line, print its answer, and return the exit code."""
    terminal = Terminal()
    try:
        try:
            reply = invoke(group, arguments, terminal)
        finally:
            terminal.close()
    except click.exceptions.NoArgsIsHelpError as error:
        print(error.format_message())
        return 0
    except (Exception, KeyboardInterrupt) as error:
        if isinstance(error, click.Abort | KeyboardInterrupt) or interrupt.pressed.is_set():
            terminal.notice("Stopped.")
            return interrupt.STOPPED
        if os.environ.get("VISADA_DEBUG"):
            raise
        message, code = describe_failure(error)
        terminal.notice(f"error: {message}")
        return code
    if reply is None:
        return 0
    print(json.dumps(reply.record) if terminal.wants_json else "\n".join(reply.summary))
    return reply.exit_code
