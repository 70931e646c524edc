"""Replace files all at once, so that no failure leaves a partial one under its name."""

import os
import shutil
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import BinaryIO

from visada.errors import OutputError

_open_drafts: set[BinaryIO] = set()
_scratch_folders: set[str] = set()
#: Held while several files change places, which the end of the process must wait for.
_swapping = threading.Lock()


def discard_drafts() -> None:
    """Remove the drafts being written, for a process that is about to end without unwinding."""
    with _swapping:
        for file in list(_open_drafts):
            _discard(file)
    for folder in list(_scratch_folders):
        shutil.rmtree(folder, ignore_errors=True)


def _discard(file: BinaryIO) -> None:
    # Windows removes no open file. Closing it beneath its buffer neither writes nor waits for a writer.
    with suppress(OSError):
        getattr(file, "raw", file).close()
    with suppress(OSError):
        Path(file.name).unlink()
    _open_drafts.discard(file)


def _hidden(folder: Path, ending: str) -> Path:
    return folder / f".visada-{os.urandom(6).hex()}.{ending}"


@contextmanager
def draft_in(folder: Path) -> Iterator[BinaryIO]:
    """A new hidden file with the permissions that any new file would get. It is removed unless renamed."""
    file = _hidden(folder, "part").open("xb")
    try:
        _open_drafts.add(file)
        yield file
    finally:
        _discard(file)


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """A temporary folder, for a library that must make its own files."""
    with TemporaryDirectory(prefix="visada-", ignore_cleanup_errors=True) as folder:
        _scratch_folders.add(folder)
        try:
            yield Path(folder)
        finally:
            _scratch_folders.discard(folder)


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn the system's refusal to write `path` into one line."""
    try:
        yield
    except OSError as error:
        hint = "; is it open in another program?" * (isinstance(error, PermissionError) and os.name == "nt")
        raise OutputError(f"cannot write {path}: {error.strerror or error}{hint}") from error


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Open a draft that takes the place of `path` if the block ends well, and is removed if not."""
    target = path.resolve()  # a link stays a link
    with explained(path), draft_in(target.parent) as file:
        yield file
        _finished(file, target).replace(target)


def replace_together(sources: Mapping[Path, Path], stale: Sequence[Path]) -> None:
    """Give each path the contents of its source and remove the `stale` ones, or else change nothing."""
    with ExitStack() as stack:
        drafts = {}
        for path, source in sources.items():
            target = path.resolve()
            file = stack.enter_context(draft_in(target.parent))
            with source.open("rb") as written:
                shutil.copyfileobj(written, file)
            drafts[target] = _finished(file, target)
        with _swapping:
            _swap(drafts, stale)


def _swap(drafts: Mapping[Path, Path], stale: Sequence[Path]) -> None:
    """All earlier files step aside before a new one comes, so that not even a kill leaves a mixture."""
    earlier = {
        path: _hidden(path.parent, f"old{path.suffix}") for path in filter(os.path.exists, (*drafts, *stale))
    }
    moves = [*earlier.items(), *((draft, target) for target, draft in drafts.items())]
    begun = []
    try:
        for source, target in moves:
            begun.append((source, target))
            source.replace(target)
    except BaseException:
        for source, target in reversed(begun):
            if target.exists() and not source.exists():
                target.replace(source)
        raise
    for aside in earlier.values():
        with suppress(OSError):
            aside.unlink()


def _finished(file: BinaryIO, target: Path) -> Path:
    file.flush()
    # Some file systems report a full disk only now, and a power cut must not empty the new file.
    os.fsync(file.fileno())
    file.close()
    with suppress(OSError):
        shutil.copymode(target, file.name)
    return Path(file.name)
