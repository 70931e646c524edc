"""Fetch a whole file over HTTP, or raise."""

import threading
import urllib.error
import urllib.request
from http.client import HTTPException

from visada.errors import DownloadError
from visada.terrain.sources.tile import Source
from visada.waiting import interruptibly
from visada.workers import Progress

#: Seconds of silence after which an attempt is given up.
TIMEOUT = 30.0
#: Seconds before each further attempt.
RETRY_DELAYS = (0.5, 2.0, 5.0)
#: Several times the largest Copernicus tile.
MAX_BYTES = 200_000_000

_WORTH_RETRYING = (408, 429, 500, 502, 503, 504)


class _Transfer:
    def __init__(self, url: str) -> None:
        self.url, self.done = url, 0.0
        self.abandoned = threading.Event()

    def run(self) -> bytes:
        for delay in (*RETRY_DELAYS, None):
            try:
                return self._attempt()
            except (OSError, HTTPException, ValueError) as error:
                reason = getattr(error, "reason", None) or error
                hopeless = isinstance(error, ValueError)
                if isinstance(error, urllib.error.HTTPError):
                    reason, hopeless = f"HTTP {error.code}", error.code not in _WORTH_RETRYING
                    error.close()
            if hopeless or delay is None or self.abandoned.wait(delay):
                break
        label = Source(self.url, is_file=False).label
        raise DownloadError(f"cannot download {label} ({reason}): check the network, then try again")

    def _attempt(self) -> bytes:
        request = urllib.request.Request(self.url, headers={"User-Agent": "visada"})
        content = bytearray()
        with urllib.request.urlopen(request, timeout=TIMEOUT) as response:
            size = int(response.headers.get("Content-Length") or 0)
            while not self.abandoned.is_set() and (piece := response.read1(1 << 18)):
                content += piece
                self.done = min(1.0, len(content) / size) if size else 0.0
                if max(size, len(content)) > MAX_BYTES:
                    raise ValueError(f"it is over {MAX_BYTES // 10**6} MB")
        if len(content) < size:
            raise ConnectionError(f"it broke off after {len(content)} of {size} bytes")
        return bytes(content)


def download(url: str, progress: Progress | None = None) -> bytes:
    """The content of a URL. It is held in memory, so that no partial file is ever on disk."""
    transfer = _Transfer(url)
    try:
        return interruptibly(transfer.run, (lambda: progress(transfer.done)) if progress else None)
    finally:
        transfer.abandoned.set()
