"""One raster of a DEM, as known before any of its cells are read."""

import threading
import warnings
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from urllib.parse import unquote

from visada.errors import InputError, TerrainWarning
from visada.terrain.grid import Grid


@dataclass(frozen=True)
class Source:
    """Where a raster is: a file, a `member` of a zip file, a URL, or a name that GDAL knows."""

    location: str
    member: str = ""
    is_file: bool = True
    #: Met in a folder, an archive or a glob, among files that need not be terrain.
    found: bool = False

    @property
    def is_url(self) -> bool:
        return "://" in self.location and not self.is_file

    @property
    def is_plain_file(self) -> bool:
        return self.is_file and not self.member and not self.location.lower().endswith(".gz")

    @property
    def label(self) -> str:
        """The source for a message. A URL loses its password and its query, which may be secret."""
        if self.is_url:
            scheme, rest = self.location.split("?")[0].split("://", 1)
            host, slash, path = rest.partition("/")
            return f"{scheme}://{host.rpartition('@')[2]}{slash}{path}"
        return f"{self.location} ({self.member})" if self.member else self.location

    @property
    def name(self) -> str:
        """The raster's own file name."""
        if self.is_url:
            return PurePosixPath(unquote(self.label)).name
        return Path(self.member or self.location).name

    @property
    def address(self) -> str:
        """The source as rasterio opens it."""
        if not self.is_file:
            return self.location
        path = str(Path(self.location).absolute())
        if self.member:
            return f"/vsizip/{path}/{self.member}"
        return f"/vsigzip/{path}" if path.lower().endswith(".gz") else path


@dataclass(frozen=True, eq=False)
class Tile:
    """A raster and its place. One without a `source` is open sea."""

    source: Source | None
    grid: Grid
    #: GDAL's name for the format, or ``HGT`` for those read without it.
    driver: str = ""
    #: The shapes of the file's reduced copies, and which of them `grid` describes.
    overviews: tuple[tuple[int, int], ...] = ()
    overview: int | None = None
    #: The files that GDAL reads for it, where its own name does not tell: a VRT's, or a subdataset's.
    parts: tuple[str, ...] = ()

    @property
    def is_quick(self) -> bool:
        """Whether reading a strip is sure to be brief. Text and archives are scanned; servers stall."""
        if self.source is None or self.driver == "HGT":
            return True
        return self.source.is_plain_file and self.driver in ("GTiff", "DTED")


class NotTerrainError(InputError):
    """A sound file that is something other than a DEM, which a folder may well hold."""


class NoCrsError(InputError):
    """A raster that does not say what its coordinates are."""


def unreadable(source: Source, cause: BaseException | str) -> InputError:
    """The error for a file that is truncated or corrupt."""
    while isinstance(cause, BaseException) and cause.__cause__:
        cause = cause.__cause__
    reason = " ".join(str(cause).replace(source.address, source.name).split()).rstrip(".")
    return InputError(f"cannot read the DEM {source.label} ({reason}): it may be truncated or corrupt")


class Doubts:
    """Collects doubts about a DEM from any thread, so that each kind is raised once, on the caller's."""

    def __init__(self) -> None:
        self._messages: dict[str, str] = {}
        self._given = 0
        self._lock = threading.Lock()

    def note(self, kind: str, message: str) -> None:
        with self._lock:
            self._messages.setdefault(kind, message)

    def __contains__(self, message: str) -> bool:
        with self._lock:
            return message in self._messages.values()

    def warn(self) -> None:
        """Give the warnings that have not been given yet."""
        with self._lock:
            fresh, self._given = list(self._messages.values())[self._given :], len(self._messages)
        for message in fresh:
            warnings.warn(message, TerrainWarning, stacklevel=4)
