"""Where the engine is, and how a private copy of it is installed."""

from __future__ import annotations

import configparser
import shutil
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from pathlib import Path

from .child import Child
from .engine import Engine
from .errors import Cancelled, Failure, NeedsSetUp
from .pip_log import NoWheels, explain
from .pythons import INSTALL_ADVICE, fit_pythons
from .watcher import Watcher

PLUGIN_FOLDER = Path(__file__).resolve().parent.parent

# Roughly how many lines pip prints, which is all that its progress can be judged by.
_PIP_LINES = 90
_SECONDS_TO_LET_GO = 10


def plugin_version() -> str:
    """The version of this plugin, which is also that of the engine that it carries."""
    metadata = configparser.ConfigParser()
    metadata.read(PLUGIN_FOLDER / "metadata.txt", encoding="utf-8")
    return metadata["general"]["version"]


def engine_command(location: str) -> list[str]:
    """The command for ``visada`` at `location`: that program, a Python that has it, or their environment."""
    if not location:
        raise NeedsSetUp("The Visada engine is not set up yet. Open the Visada panel to do that.")
    path = Path(location)
    if path.is_dir():
        inside = [path / folder / name for name in _programs() for folder in ("bin", "Scripts", "")]
        path = next(filter(Path.is_file, inside), path)
    if not path.is_file():
        raise NeedsSetUp(f"There is no Visada engine at {location}. Open the Visada panel to set one up.")
    return [str(path), "-m", "visada"] if path.name.lower().startswith("python") else [str(path)]


def _programs() -> list[str]:
    return ["visada.exe", "python.exe"] if sys.platform == "win32" else ["visada", "python"]


def install(environment: Path, watcher: Watcher, variables: Mapping[str, str] | None = None) -> None:
    """Make a virtual environment with a working engine in it. If that fails, what was there before stays.

    `variables` are added to pip's environment.
    """
    watcher.progress("Looking for Python", 0.0)
    lacks = []
    for python in fit_pythons(watcher):
        try:
            return _install_with(python, environment, watcher, variables)
        except NoWheels as failure:
            lacks.append(f"{python[0]} lacks {failure}")
            watcher.notice(f"Passing over {' '.join(python)}: it lacks {failure}")
    raise Failure(
        f"No Python here has ready-built packages of all the engine's libraries: {'; '.join(lacks)}. "
        f"Another version may have them, such as 3.12 or 3.13. {INSTALL_ADVICE}, then try again."
    )


def _install_with(
    python: Sequence[str], environment: Path, watcher: Watcher, variables: Mapping[str, str] | None
) -> None:
    # An environment works only where it was made, so it is the old one that steps aside.
    earlier = environment.with_name(f"{environment.name}-earlier")
    shutil.rmtree(earlier, ignore_errors=True)
    if environment.exists():
        environment.rename(earlier)
    try:
        _run_step("Making a private environment", [*python, "-m", "venv", str(environment)], watcher)
        _install_engine(environment, watcher, variables)
        try_engine(environment, watcher)
    except BaseException:
        _remove(environment)
        if earlier.exists():
            earlier.rename(environment)
        raise
    shutil.rmtree(earlier, ignore_errors=True)


def _remove(folder: Path) -> None:
    """The children of a step that was killed take a moment to stop writing, and to let go of their files."""
    deadline = time.monotonic() + _SECONDS_TO_LET_GO
    while folder.exists() and time.monotonic() < deadline:
        time.sleep(0.1)
        shutil.rmtree(folder, ignore_errors=True)


def _install_engine(environment: Path, watcher: Watcher, variables: Mapping[str, str] | None) -> None:
    python = environment / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    # Python compiles the few modules that are used when it first imports them, far sooner than pip would all.
    options = ["--no-input", "--no-user", "--no-compile", "--disable-pip-version-check"]
    options += ["--only-binary", ":all:"]  # compiling a library would take an hour and then fail
    with tempfile.TemporaryDirectory(prefix="visada-") as scratch:
        # A copy, since the plugin's folder may be read-only, or under a .gitignore that the build would obey.
        source = shutil.copytree(PLUGIN_FOLDER / "engine", Path(scratch, "visada"))
        command = [str(python), "-m", "pip", "install", *options, "--progress-bar", "off", str(source)]
        _run_step("Installing the engine", command, watcher, variables)


def _run_step(
    label: str, command: Sequence[str], watcher: Watcher, variables: Mapping[str, str] | None = None
) -> None:
    watcher.progress(label, 0.0)
    watcher.notice(f"{label}…")
    child, lines = Child(command, merged=True, variables=variables), []
    try:
        while not watcher.cancelled():
            if line := child.read_line():
                lines.append(line)
                watcher.notice(line)
                watcher.progress(label, min(len(lines) / _PIP_LINES, 0.95))
        raise Cancelled
    except EOFError:
        if child.exit_code:
            raise explain(label, lines) from None
    finally:
        child.stop()


def try_engine(location: Path, watcher: Watcher) -> None:
    """Check that there is a working engine of the right version at `location`, and compile its kernels."""
    engine = Engine(lambda: engine_command(str(location)), plugin_version())
    try:
        engine.run(["rehearse"], watcher)
    finally:
        engine.stop()
