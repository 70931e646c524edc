"""Fetch the files of a data set over HTTP into the cache, where each appears whole or not at all."""

import hashlib
import os
import re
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


class AbsentError(DownloadError):
    """The server answers that it has no such file."""


def base_url(name: str, given: str | None, variable: str, bucket: str) -> str:
    """Where a data set is fetched from: the mirror that is given or is in the environment, or its bucket."""
    url = str(given or os.environ.get(variable) or bucket).rstrip("/")
    if not re.match(r"https?://[^/\s]", url):
        raise InputError(f"the {name} URL is {url!r}: give one that starts with https://")
    return url


def mirror_name(url: str) -> str:
    """The name of a mirror's own folder in the cache."""
    return f"mirror-{hashlib.sha256(url.encode()).hexdigest()[:12]}"


def cache_folder(*names: str) -> Path:
    """Where a data set's files are kept."""
    import platformdirs

    root = os.environ.get("VISADA_CACHE") or platformdirs.user_cache_dir("visada", appauthor=False)
    return Path(root).absolute().joinpath(*names)


def download(url: str, path: Path, check: Callable[[Path], object], progress: Progress | None = None) -> None:
    """Fetch a file, and give it its name only once it is whole and `check` has raised no `InputError`."""
    store(path, lambda: fetch(url, progress)[1], check)


def store(path: Path, make: Callable[[], bytes], check: Callable[[Path], object] = Path.stat) -> None:
    """Put a file in the cache. `make` is called only once the folder is there."""
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise _unwritable(path, error) from None
    for stale in path.parent.glob(".*.part"):  # left by a run that was killed while writing
        with suppress(OSError):
            if time.time() - stale.stat().st_mtime > _SECONDS_UNTIL_STALE:
                stale.unlink()
    content = make()
    try:
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        check(draft)
        draft.replace(path)
    except InputError:
        raise damaged(path.name) from None
    except OSError as error:
        if not path.exists():  # Windows will not replace the copy that another run is already reading
            raise _unwritable(path, error) from None
    finally:
        draft.unlink(missing_ok=True)


def damaged(name: str) -> DownloadError:
    return DownloadError(f"the server sent a damaged {name}: try again, or check the mirror")


def _unwritable(path: Path, error: OSError) -> DownloadError:
    return DownloadError(
        f"cannot write to {path.parent} ({error.strerror}): set VISADA_CACHE to another folder"
    )


def fetch(url: str, progress: Progress | None = None, span: range | None = None) -> tuple[int, bytes]:
    """A file or a `span` of it, held in memory so that no partial file is ever on disk.

    Returns the offset of the first byte too, since a server that knows no ranges sends the whole file.
    """
    from urllib3.exceptions import HTTPError

    from visada.terrain.sources.connection import get, reason_of

    done, abandoned, status = 0.0, threading.Event(), 0

    def attempt() -> tuple[int, bytes]:
        nonlocal done, status
        headers = {"Range": f"bytes={span.start}-{span.stop - 1}"} if span else {}
        content = bytearray()
        with get(url, headers, TIMEOUT) as response:
            if (status := response.status) not in (200, 206):
                raise (ConnectionError if status in _WORTH_RETRYING else ValueError)(f"HTTP {status}")
            size = int(response.headers.get("Content-Length") or 0)
            while not abandoned.is_set() and (piece := response.read1(1 << 18)):
                content += piece
                done = min(1.0, len(content) / size) if size else 0.0
                if max(size, len(content)) > MAX_BYTES:
                    raise ValueError(f"it is over {MAX_BYTES // 10**6} MB")
        if len(content) < size:
            raise ConnectionError(f"it broke off after {len(content)} of {size} bytes")
        return span.start if span and status == 206 else 0, bytes(content)

    def persist() -> tuple[int, bytes]:
        for delay in (*RETRY_DELAYS, None):
            try:
                return attempt()
            except (OSError, HTTPError, ValueError) as error:
                reason, hopeless = reason_of(error), isinstance(error, ValueError)
            if hopeless or delay is None or abandoned.wait(delay):
                break
        label = Source(url, is_file=False).label
        failure = AbsentError if status == 404 else DownloadError
        raise failure(f"cannot download {label} ({reason}): check the network, then try again")

    try:
        return interruptibly(persist, (lambda: progress(done)) if progress else None)
    finally:
        abandoned.set()
