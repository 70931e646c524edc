"""What a command hands back, and how any front end runs one."""

import logging
import math
import re
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import click

from visada.errors import InputError, VisadaError, VisadaWarning

_STRAY_NUMBER = re.compile(r"No such option:? '?-[0-9]|Got unexpected extra arguments? \(-?[0-9]")


@dataclass(frozen=True)
class Reply:
    """A command's answer: `record` for ``--json``, and `summary` for a person."""

    record: Mapping[str, Any]
    summary: Sequence[str]
    exit_code: int = 0


class Listener:
    """The front end of a running command: the terminal, or the QGIS plugin's engine. This one is silent."""

    def progress(self, label: str, done: float) -> None:
        """Show the fraction done of the stage `label`. Raising here cancels the command."""

    def notice(self, message: str) -> None:
        """Show a remark, such as that kernels are compiling."""

    def warning(self, message: str) -> None:
        """Show a warning."""


def progress(label: str) -> Callable[[float], None]:
    """The progress callback for a stage of the running command."""
    listener: Listener = click.get_current_context().obj
    return lambda done: listener.progress(label, done)


class _Notices(logging.Handler):
    def __init__(self, listener: Listener) -> None:
        super().__init__()
        self.listener = listener

    def emit(self, record: logging.LogRecord) -> None:
        self.listener.notice(record.getMessage())


def invoke(group: click.Group, arguments: Sequence[str] | None, listener: Listener) -> Reply | None:
    """Run one command line. Its record is ready for JSON, with the warnings. None after ``--help``."""
    given: list[str] = []

    def show(message: Warning | str, *_: object) -> None:
        if isinstance(message, VisadaWarning) and str(message) not in given:
            given.append(str(message))
            listener.warning(str(message))

    logger, notices = logging.getLogger("visada"), _Notices(listener)
    logger.setLevel(logging.INFO)
    logger.addHandler(notices)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", VisadaWarning)
            warnings.showwarning = show  # type: ignore[assignment]
            # On Windows click would expand a glob, quoted or not, into arguments that no command takes.
            reply = group.main(
                arguments, "visada", standalone_mode=False, windows_expand_args=False, obj=listener
            )
    finally:
        logger.removeHandler(notices)
    if not isinstance(reply, Reply):
        return None
    return replace(reply, record=_plain({**reply.record, "warnings": given}))


def _plain(value: Any) -> Any:
    """`value` in JSON's own types. JSON has no NaN or infinity, so those become null."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _for_one_site(error: click.ClickException) -> str | None:
    """The name of a command that has --site, if it was given --sites."""
    if not (isinstance(error, click.NoSuchOption) and error.option_name == "--sites" and error.ctx):
        return None
    command = error.ctx.command
    return command.name if any("--site" in option.opts for option in command.params) else None


def describe_failure(error: Exception) -> tuple[str, int]:
    """One line for an error, and the exit code: 2 for bad input, 1 for anything else."""
    if isinstance(error, click.ClickException):
        message, code = error.format_message(), error.exit_code
        if command := _for_one_site(error):
            message = f"{command} takes one site, not --sites: give --site LAT,LON, and run it once for each"
        elif _STRAY_NUMBER.match(message):
            message = f'{message.rstrip(".")}: put a position that has spaces in quotes, as "-9.874, -48.112"'
    elif isinstance(error, VisadaError | OSError):
        message, code = str(error), 2 if isinstance(error, InputError) else 1
    elif isinstance(error, MemoryError):
        message, code = "out of memory: use a smaller --radius or a coarser --resolution", 1
    else:
        message, code = f"a fault in Visada ({error!r}): set VISADA_DEBUG=1 to see where", 1
    return " ".join(message.splitlines()), code
