"""Fetch the files of a data set over HTTP into the cache, where each appears whole or not at all."""

import os
import threading
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from visada.errors import DownloadError, InputError
from visada.terrain.sources.tile import Source
from visada.workers import Progress, interruptibly

#: Seconds of silence after which an attempt is given up.
TIMEOUT = 30.0
#: Seconds before each further attempt.
RETRY_DELAYS = (0.5, 2.0, 5.0)
#: Several times the largest Copernicus tile.
MAX_BYTES = 200_000_000

_WORTH_RETRYING = (408, 429, 500, 502, 503, 504)
_SECONDS_UNTIL_STALE = 3600


def cache_folder(*names: str) -> Path:
    """Where a data set's files are kept."""
    import platformdirs

    root = os.environ.get("VISADA_CACHE") or platformdirs.user_cache_dir("visada", appauthor=False)
    return Path(root).absolute().joinpath(*names)


def download(url: str, path: Path, check: Callable[[Path], object], progress: Progress | None = None) -> None:
    """Fetch a file, and give it its name only once it is whole and `check` has raised no `InputError`."""
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise _unwritable(path, error) from None
    for stale in path.parent.glob(".*.part"):  # left by a run that was killed while writing
        with suppress(OSError):
            if time.time() - stale.stat().st_mtime > _SECONDS_UNTIL_STALE:
                stale.unlink()
    content = _content(url, progress)
    try:
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        check(draft)
        draft.replace(path)
    except InputError:
        raise DownloadError(
            f"the server sent a damaged {path.name}: try again, or check the mirror"
        ) from None
    except OSError as error:
        if not path.exists():  # Windows will not replace the copy that another run is already reading
            raise _unwritable(path, error) from None
    finally:
        draft.unlink(missing_ok=True)


def _unwritable(path: Path, error: OSError) -> DownloadError:
    return DownloadError(
        f"cannot write to {path.parent} ({error.strerror}): set VISADA_CACHE to another folder"
    )


def _content(url: str, progress: Progress | None) -> bytes:
    """It is held in memory, so that no partial file is ever on disk."""
    import urllib.error
    import urllib.request
    from http.client import HTTPException

    done, abandoned = 0.0, threading.Event()

    def attempt() -> bytes:
        nonlocal done
        request = urllib.request.Request(url, headers={"User-Agent": "visada"})
        content = bytearray()
        with urllib.request.urlopen(request, timeout=TIMEOUT) as response:
            size = int(response.headers.get("Content-Length") or 0)
            while not abandoned.is_set() and (piece := response.read1(1 << 18)):
                content += piece
                done = min(1.0, len(content) / size) if size else 0.0
                if max(size, len(content)) > MAX_BYTES:
                    raise ValueError(f"it is over {MAX_BYTES // 10**6} MB")
        if len(content) < size:
            raise ConnectionError(f"it broke off after {len(content)} of {size} bytes")
        return bytes(content)

    def persist() -> bytes:
        for delay in (*RETRY_DELAYS, None):
            try:
                return attempt()
            except (OSError, HTTPException, ValueError) as error:
                reason = getattr(error, "reason", None) or error
                hopeless = isinstance(error, ValueError)
                if isinstance(error, urllib.error.HTTPError):
                    reason, hopeless = f"HTTP {error.code}", error.code not in _WORTH_RETRYING
                    error.close()
            if hopeless or delay is None or abandoned.wait(delay):
                break
        label = Source(url, is_file=False).label
        raise DownloadError(f"cannot download {label} ({reason}): check the network, then try again")

    try:
        return interruptibly(persist, (lambda: progress(done)) if progress else None)
    finally:
        abandoned.set()
