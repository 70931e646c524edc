"""Open tiles and read windows of them as elevations, from any thread. GDAL's complaints become one line."""

import codecs
import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio._err import CPLE_BaseError
from rasterio.enums import MaskFlags
from rasterio.errors import RasterioError
from rasterio.windows import Window

from visada.arrays import Floats32
from visada.errors import DownloadError, InputError, VisadaError
from visada.terrain.sources.heights import Reading, decode, encoding_of
from visada.terrain.sources.hgt import HgtFile
from visada.terrain.sources.in_memory import ArrayRaster
from visada.terrain.sources.tile import Doubts, Source, Tile, unreadable

_MAX_IDLE_FILES = 8
# GDAL keeps the blocks that it has unpacked until their file is closed, which would double a job's memory.
_CELLS_BEFORE_CLOSING = 4_000_000
_LOCAL_OPTIONS = {
    # Uncompressed cells go straight into our array, and not through GDAL's cache as well.
    "GTIFF_DIRECT_IO": "YES",
    # Ask for sidecars by name: listing a folder of thousands of tiles at each opening is slow.
    "GDAL_DISABLE_READDIR_ON_OPEN": "TRUE",
    "GTIFF_REPORT_COMPD_CS": "YES",
    "CPL_VSIL_GZIP_WRITE_PROPERTIES": "NO",
    # xarray writes x and y without the attributes that GDAL asks for.
    "GDAL_NETCDF_IGNORE_XY_AXIS_NAME_CHECKS": "YES",
    "DTED_VERIFY_CHECKSUM": "NO",
}
_URL_OPTIONS = {
    "GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR",
    "GTIFF_REPORT_COMPD_CS": "YES",
    "GDAL_HTTP_CONNECTTIMEOUT": "30",
    "GDAL_HTTP_LOW_SPEED_TIME": "30",
    "GDAL_HTTP_LOW_SPEED_LIMIT": "1",
    "GDAL_HTTP_MAX_RETRY": "3",
    "GDAL_HTTP_RETRY_DELAY": "0.5",
}


@contextmanager
def using_gdal(source: Source) -> Iterator[None]:
    """The settings under which `source` is opened and read."""
    try:
        with rasterio.Env(**(_URL_OPTIONS if source.is_url else _LOCAL_OPTIONS)):
            yield
    except (RasterioError, CPLE_BaseError, rasterio.errors.CRSError, UnicodeError) as error:
        raise _explain(source, error) from None


def _explain(source: Source, error: BaseException) -> VisadaError:
    while error.__cause__:
        error = error.__cause__
    if "not recognized as" in str(error):
        return InputError(f"the DEM {source.label} is corrupt or is not a raster: {_advice(source)}")
    if source.is_url:
        reason = " ".join(str(error).replace(source.location, source.label).split()).rstrip(".")
        fix = "download the file first" if "Range downloading" in reason else "check the URL and the network"
        return DownloadError(f"cannot read the DEM {source.label} ({reason}): {fix}")
    return unreadable(source, error)


def _advice(source: Source) -> str:
    with suppress(OSError), Path(source.location).open("rb") as file:
        start = file.read(3)
        if not start:
            return "the file is empty, so fetch or export it again"
        if start.startswith((codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            return "it starts with a byte-order mark, so if it is a text grid, save it as plain ASCII"
    return "give a GeoTIFF or the like"


def open_dataset(source: Source, overview: int | None = None) -> Any:
    """Open a raster, or one of its reduced copies. Call this inside `using_gdal`."""
    if source.raster:
        return nullcontext(source.raster)
    return rasterio.open(source.address, **({} if overview is None else {"overview_level": overview}))


class _GdalFile:
    def __init__(self, tile: Tile, source: Source, reading: Reading, doubts: Doubts) -> None:
        self._source = source
        with using_gdal(source):
            with_tags = open_dataset(source)
            self.encoding = encoding_of(with_tags, source, tile.grid.crs, reading, doubts)
            self._dataset = with_tags if tile.overview is None else open_dataset(source, tile.overview)
            self._has_mask = MaskFlags.per_dataset in self._dataset.mask_flag_enums[0]
        # Reopening must not mean unpacking an archive, or one huge block, all over again.
        reopens_cheaply = tile.driver == "GTiff" and (source.is_plain_file or source.is_url)
        block = math.prod(self._dataset.block_shapes[0])
        skips_cache = source.is_plain_file and self._dataset.compression is None
        closes = reopens_cheaply and not skips_cache
        self.cells_left = max(_CELLS_BEFORE_CLOSING, block) if closes else math.inf
        if self._dataset.shape != tile.grid.shape:
            raise unreadable(source, "its size has changed since it was opened")

    def read(self, rows: slice, cols: slice, out: Floats32) -> None:
        window = Window(cols.start, rows.start, out.shape[1], out.shape[0])
        with using_gdal(self._source):
            self._dataset.read(1, window=window, out=out)
            if self._has_mask:
                out[self._dataset.read_masks(1, window=window) == 0] = np.nan


class _HeldArray:
    def __init__(
        self, tile: Tile, source: Source, raster: ArrayRaster, reading: Reading, doubts: Doubts
    ) -> None:
        self._values, self.cells_left = raster.values, math.inf
        self.encoding = encoding_of(raster, source, tile.grid.crs, reading, doubts)

    def read(self, rows: slice, cols: slice, out: Floats32) -> None:
        out[:] = self._values[rows, cols]


class Reader:
    """Keeps a few files open between reads. A file serves one thread at a time, and closes when dropped."""

    def __init__(self, reading: Reading, doubts: Doubts) -> None:
        self.reading, self._doubts = reading, doubts
        self._idle: list[tuple[Tile, _GdalFile | HgtFile | _HeldArray]] = []
        self._lock = threading.Lock()

    def read(self, tile: Tile, rows: slice, cols: slice, out: Floats32) -> None:
        """Fill `out` with a window of `tile`: metres, and NaN for voids."""
        if tile.source is None:
            out[:] = np.maximum(tile.level, self.reading.water_level or 0.0)
            return
        file = self._take(tile, tile.source)
        file.read(rows, cols, out)
        file.cells_left -= out.size
        if file.cells_left > 0:
            with self._lock:
                self._idle = [*self._idle[1 - _MAX_IDLE_FILES :], (tile, file)]
        decode(out, file.encoding, self.reading, self._doubts)

    def _take(self, tile: Tile, source: Source) -> _GdalFile | HgtFile | _HeldArray:
        with self._lock:
            for index, (opened, _) in enumerate(self._idle):
                if opened is tile:
                    return self._idle.pop(index)[1]
        if source.raster:
            return _HeldArray(tile, source, source.raster, self.reading, self._doubts)
        if tile.driver == "HGT":
            return HgtFile(source, tile.grid.shape, self.reading.z_unit)
        return _GdalFile(tile, source, self.reading, self._doubts)
