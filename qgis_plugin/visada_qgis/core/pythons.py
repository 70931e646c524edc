"""Find a Python that can hold the engine. On Windows and macOS, `sys.executable` is QGIS itself."""

from __future__ import annotations

import os
import shutil
import sys
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

from .child import Child
from .errors import Cancelled, Failure
from .watcher import Watcher

_OLDEST = (3, 11)
# numba takes months to follow a new Python, so the newest come last.
_MINOR_VERSIONS = (13, 12, 11, 14, 15, 16)
_SECONDS_TO_ANSWER = 20.0

# Any Python can parse this, and the last line that it prints is the verdict.
_PROBE = f"""
import sys
try:
    if sys.version_info < {_OLDEST}:
        raise ImportError("it is version %d.%d" % sys.version_info[:2])
    if sys.maxsize < 2**32:
        raise ImportError("it is a 32-bit build")
    import ensurepip, ssl, sysconfig, venv
    print("fit %s %s" % (sysconfig.get_python_version(), sysconfig.get_platform()))
except ImportError as error:
    print(error)
"""

_ADVICE = {
    "win32": "Install it from python.org, or with 'winget install Python.Python.3.13'",
    "darwin": "Install it from python.org, or with 'brew install python@3.13'",
}
_LINUX_ADVICE = (
    "Install it with your package manager (python3-venv on Debian; python3.11-venv on Ubuntu 22.04)"
)
INSTALL_ADVICE = _ADVICE.get(sys.platform, _LINUX_ADVICE)


def fit_pythons(watcher: Watcher) -> Iterator[list[str]]:
    """The command of a Python of each fit version. If there is none, a Failure says what to install."""
    tried: list[list[str]] = []
    versions = set()
    for command in candidates():
        if command in tried or not Path(command[0]).is_file():
            continue
        tried.append(command)
        verdict = _probe(command, watcher)
        if not verdict.startswith("fit "):
            watcher.notice(f"Passing over {' '.join(command)}: {verdict}")
        elif verdict not in versions:
            versions.add(verdict)
            watcher.notice(f"Using {' '.join(command)}")
            yield command
    if not versions:
        raise Failure(
            "The engine needs a 64-bit Python of version 3.11 or later, with its venv module, and none was "
            f"found. {INSTALL_ADVICE}, then try again."
        )


def candidates() -> Iterator[list[str]]:
    """Places where a Python may be. QGIS's own comes last: it moves when QGIS is upgraded."""
    yield from _windows_candidates() if sys.platform == "win32" else _posix_candidates()
    for prefix in (Path(sys.base_prefix), Path(sys.executable).parent):
        yield [str(prefix / "python.exe")]
        yield [str(prefix / "bin" / "python3")]
    if Path(sys.executable).name.lower().startswith("python"):
        yield [sys.executable]


def _windows_candidates() -> Iterator[list[str]]:
    local = Path(os.environ.get("LOCALAPPDATA", "C:/"))
    roots = [local / "Programs" / "Python", Path(os.environ.get("PROGRAMFILES", "C:/"))]
    for minor in _MINOR_VERSIONS:
        yield from ([str(root / f"Python3{minor}" / "python.exe")] for root in roots)
        yield [str(local / "Python" / f"pythoncore-3.{minor}-64" / "python.exe")]  # the install manager's
    # QGIS's launcher replaces PATH, but keeps the Windows folder, where py.exe is.
    if launcher := shutil.which("py"):
        yield [launcher, "-3"]
    if python := shutil.which("python"):
        yield [python]


def _posix_candidates() -> Iterator[list[str]]:
    # A program started from the Dock or a desktop menu has a bare PATH.
    frameworks = [f"/Library/Frameworks/Python.framework/Versions/3.{minor}/bin" for minor in _MINOR_VERSIONS]
    usual = ["/opt/homebrew/bin", "/usr/local/bin", "/opt/local/bin", str(Path.home() / ".local" / "bin")]
    folders = [*filter(None, os.environ.get("PATH", "").split(os.pathsep)), *frameworks, *usual]
    for name in [*(f"python3.{minor}" for minor in _MINOR_VERSIONS), "python3"]:
        for folder in folders:
            # Apple's stand-in is too old, and running it may offer to install Xcode's tools.
            if (sys.platform, folder) != ("darwin", "/usr/bin"):
                yield [str(Path(folder, name))]


def _probe(command: Sequence[str], watcher: Watcher) -> str:
    try:
        child = Child([*command, "-c", _PROBE])
    except OSError as error:
        return str(error)
    verdict, deadline = "", time.monotonic() + _SECONDS_TO_ANSWER
    try:
        while time.monotonic() < deadline:
            if watcher.cancelled():
                raise Cancelled
            verdict = child.read_line() or verdict
    except EOFError:
        pass
    finally:
        child.stop()
    return verdict or "it does not run"
