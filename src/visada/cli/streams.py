"""Standard streams that cannot end a command, whether closed, full, or piped to a reader that has gone."""

import errno
import io
import os
import sys
from typing import Any, TextIO

#: A pipe whose reader has gone, as after ``| head``, is EINVAL on Windows.
_NOBODY_LISTENS = (errno.EPIPE, errno.EINVAL, errno.EBADF, errno.ECONNRESET)


class _Outlet(io.FileIO):
    """Drops all that follows a write that fails, and keeps the reason."""

    failure: OSError | None = None

    def write(self, data: Any) -> int:
        rest = memoryview(data)
        while rest and not self.failure:
            try:
                rest = rest[super().write(rest) or 0 :]
            except OSError as error:
                self.failure = error
        return len(data)


def secure_streams() -> None:
    """Put such streams in the place of stdout and stderr."""
    for descriptor in range(3):
        try:
            os.fstat(descriptor)
        except OSError:  # or the next file to be opened would take its number, and libraries' messages
            os.open(os.devnull, os.O_RDWR)
    sys.stdout, sys.stderr = _secured(sys.stdout, 1, "replace"), _secured(sys.stderr, 2, "backslashreplace")


def _secured(stream: TextIO | None, descriptor: int, errors: str) -> TextIO:
    if stream and (stream.isatty() or stream not in (sys.__stdout__, sys.__stderr__)):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=errors)
        return stream
    # Windows would write to a file or a pipe in a legacy code page, which lacks "Δ" and most names.
    encoding = stream.encoding if stream and os.environ.get("PYTHONIOENCODING") else "utf-8"
    outlet = _Outlet(descriptor, "w", closefd=False)  # unbuffered, or Ctrl-C could repeat a line
    return io.TextIOWrapper(outlet, encoding, errors, line_buffering=True)


def lost_answer() -> str | None:
    """Why stdout did not take all that was printed, unless that is because nobody was listening."""
    sys.stdout.flush()
    failure = getattr(getattr(sys.stdout, "buffer", None), "failure", None)
    return failure.strerror if failure and failure.errno not in _NOBODY_LISTENS else None
