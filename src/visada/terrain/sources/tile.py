"""The rasters of a DEM as known before any of their cells are read, and which of them a job reaches."""

import gzip
import math
import threading
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path, PurePosixPath
from typing import IO, cast
from urllib.parse import unquote

import numpy as np

from visada.arrays import Floats
from visada.errors import InputError, TerrainWarning
from visada.terrain.grid import Grid
from visada.terrain.sources.in_memory import ArrayRaster

#: What reading a damaged file or archive can raise.
DAMAGE = (OSError, EOFError, KeyError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error)

_SIDECAR_BYTES = 1_000_000


@dataclass(frozen=True)
class Source:
    """Where a raster is: a file, a `member` of a zip file, a URL, a name that GDAL knows, or in memory."""

    location: str
    member: str = ""
    is_file: bool = True
    #: Met in a folder, an archive or a glob, among files that need not be terrain.
    found: bool = False
    #: The zip files within the zip file that lead to `member`, the outermost first.
    inner: tuple[str, ...] = ()
    #: The folder, archive or glob in which it was found.
    origin: str = field(default="", compare=False)
    raster: ArrayRaster | None = None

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
        return f"{self.location} ({'/'.join((*self.inner, self.member))})" if self.member else self.location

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
        if self.inner:
            for name in (*self.inner, self.member):
                path = f"/vsizip/{{{path}}}/{name}"
        elif self.member:
            path = f"/vsizip/{path}/{self.member}"
        return f"/vsigzip/{path}" if path.lower().endswith(".gz") else path

    @contextmanager
    def open(self, *, gunzip: bool = True) -> Iterator[IO[bytes]]:
        """The bytes of a file, however it is packed."""
        with ExitStack() as stack:
            file: IO[bytes] = stack.enter_context(Path(self.location).open("rb"))
            for name in filter(None, (*self.inner, self.member)):
                file = stack.enter_context(stack.enter_context(zipfile.ZipFile(file)).open(name))
            if gunzip and self.name.lower().endswith(".gz"):
                file = cast(IO[bytes], stack.enter_context(gzip.open(file)))
            yield file

    def sidecar(self, pattern: str) -> str:
        """The text of a file beside this one, such as ``{stem}.prj`` or ``{name}.xml``; else nothing."""
        if self.raster and self.raster.files:
            return Source(self.raster.files[0]).sidecar(pattern)
        name = self.name.removesuffix(".gz")
        for spelling in (pattern, pattern[:-3] + pattern[-3:].upper()) if self.is_file else ():
            path = (self.member or self.location).removesuffix(self.name)
            path += spelling.format(name=name, stem=Path(name).stem)
            beside = replace(self, member=path) if self.member else replace(self, location=path)
            with suppress(*DAMAGE):
                changed = Path(beside.location).stat().st_mtime_ns
                if not self.member or path in _members(replace(self, member=""), changed):
                    with beside.open() as file:
                        return file.read(_SIDECAR_BYTES).decode("latin-1").replace("\0", "")
        return ""


@lru_cache(maxsize=8)
def _members(archive: Source, changed: int) -> frozenset[str]:
    """Kept, since each of thousands of tiles in a zip file asks for its sidecars."""
    with archive.open() as file, zipfile.ZipFile(file) as opened:
        return frozenset(opened.namelist())


@dataclass(frozen=True, eq=False)
class Tile:
    """A raster and its place. One without a `source` is flat, at `level`: open sea, or NaN if unknown."""

    source: Source | None
    grid: Grid
    #: GDAL's name for the format, or ``HGT`` for those read without it.
    driver: str = ""
    #: The shapes of the file's reduced copies, and which of them `grid` describes.
    overviews: tuple[tuple[int, int], ...] = ()
    overview: int | None = None
    #: The files that GDAL reads for it, where its own name does not tell: a VRT's, or a subdataset's.
    parts: tuple[str, ...] = ()
    level: float = 0.0

    @property
    def is_quick(self) -> bool:
        """Whether reading a strip is sure to be brief. Text and archives are scanned; servers stall."""
        if self.source is None or self.driver in ("HGT", ArrayRaster.driver):
            return True
        return self.source.is_plain_file and self.driver in ("GTiff", "DTED")


def unreadable(source: Source, cause: BaseException | str) -> InputError:
    """The error for a file that is truncated or corrupt."""
    while isinstance(cause, BaseException) and cause.__cause__:
        cause = cause.__cause__
    reason = " ".join(str(cause).replace(source.address, source.name).split()).rstrip(".")
    return InputError(f"cannot read the DEM {source.label} ({reason}): it may be truncated or corrupt")


def squares_under(y: Floats, x: Floats, *, enclosed: bool) -> list[tuple[int, int]]:
    """The unit squares that hold closely spaced points, and if `enclosed`, those between them in each row."""
    row, col = np.floor(y).astype(np.int64), np.floor(x).astype(np.int64)
    if not enclosed:
        fresh = np.append(True, (row[1:] != row[:-1]) | (col[1:] != col[:-1]))
        return sorted(set(zip(row[fresh].tolist(), col[fresh].tolist(), strict=True)))
    return [
        (int(line), square)
        for line in np.unique(row)
        for square in range(col[row == line].min(), col[row == line].max() + 1)
    ]


def degrees_under(lat: Floats, lon: Floats, *, enclosed: bool) -> list[tuple[int, int]]:
    """The south and west edges of the one-degree tiles under a path, or within an outline."""
    lat, lon = np.minimum(lat, 89.5), np.unwrap(lon, period=360)
    squares = squares_under(lat, lon, enclosed=enclosed)
    if enclosed and abs(lon[-1] - lon[0]) > 180:  # the outline goes round a pole
        bands = range(math.floor(lat.min()), 90) if lat.mean() > 0 else range(-90, math.floor(lat.max()) + 1)
        squares = [(south, west) for south in bands for west in range(-180, 180)]
    return sorted({(south, (west + 180) % 360 - 180) for south, west in squares})


class Doubts:
    """Collects doubts about a DEM from any thread, so that each kind is raised once, on the caller's."""

    def __init__(self) -> None:
        self._messages: dict[str, str] = {}
        #: The rasters in a folder that are plainly not terrain, and so are worth no warning.
        self.passed_over: list[str] = []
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
