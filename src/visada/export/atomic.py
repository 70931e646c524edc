"""Replace a file all at once, so that no failure leaves a partial one under its name."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from visada.errors import OutputError

_open_drafts: set[Path] = set()


def discard_drafts() -> None:
    """Remove the drafts being written, for a process that is about to end without unwinding."""
    for draft in list(_open_drafts):
        draft.unlink(missing_ok=True)


def open_draft(folder: Path) -> BinaryIO:
    """A new hidden file in `folder`, with the permissions that any new file would get."""
    return (folder / f".visada-{os.urandom(6).hex()}.part").open("xb")


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Open a draft that takes the place of `path` if the block ends well, and is removed if not."""
    target = path.resolve()  # a link stays a link
    draft = None
    try:
        with open_draft(target.parent) as file:
            draft = Path(file.name)
            _open_drafts.add(draft)
            yield file
            file.flush()
            # Some file systems report a full disk only now, and a power cut must not empty the new file.
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise OutputError(f"cannot write {path}: {error.strerror or error}") from error
    finally:
        if draft:
            draft.unlink(missing_ok=True)
            _open_drafts.discard(draft)
