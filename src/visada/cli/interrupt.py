"""Make Ctrl-C end a command within a second, whatever it is doing."""

import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

#: The exit code after Ctrl-C, by the shells' convention.
STOPPED = 130
#: Set once Ctrl-C has been pressed. Libraries may turn it into an error of their own.
pressed = threading.Event()

_SECONDS_TO_UNWIND = 0.5
_CLEAR_LINE_AND_SHOW_CURSOR = "\r\x1b[2K\x1b[?25h"


@contextmanager
def stopping_promptly() -> Iterator[None]:
    """Give KeyboardInterrupt a moment to unwind the command, and end the process if it has not.

    It cannot break off a compiler or a long call in C, and it is lost if it is raised in a destructor.
    """
    answered = threading.Event()
    # Python runs a signal's handler only when the main thread is free, but it writes to this at once.
    heard, told = os.pipe()
    if os.name == "posix":  # Windows neither needs this nor, before Python 3.12, has it
        os.set_blocking(told, False)
    signal.set_wakeup_fd(told)
    threading.Thread(target=_watch, args=(heard, answered), daemon=True).start()
    usual = sys.unraisablehook
    sys.unraisablehook = lambda lost: None if lost.exc_type is KeyboardInterrupt else usual(lost)
    try:
        yield
    finally:
        answered.set()


def _watch(heard: int, answered: threading.Event) -> None:
    while signal.SIGINT not in os.read(heard, 64):
        pass
    pressed.set()
    time.sleep(_SECONDS_TO_UNWIND)
    # Importing now would take long beside a busy thread, and with no writer loaded there are no drafts.
    with suppress(KeyError, AttributeError, OSError):
        sys.modules["visada.export.atomic"].discard_drafts()
    if not answered.is_set():
        with suppress(OSError):
            os.write(2, f"{_CLEAR_LINE_AND_SHOW_CURSOR * os.isatty(2)}Stopped.\n".encode())
    os._exit(STOPPED)
