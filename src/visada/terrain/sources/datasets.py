"""Open rasters with GDAL, and turn its complaints into one line that names the file."""

import codecs
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import rasterio
from rasterio._err import CPLE_BaseError
from rasterio.errors import RasterioError

from visada.errors import DownloadError, InputError, VisadaError
from visada.terrain.sources.tile import Source, unreadable

_LOCAL_OPTIONS = {
    # Uncompressed cells go straight into our array, and not through GDAL's cache as well.
    "GTIFF_DIRECT_IO": "YES",
    # Ask for sidecars by name: listing a folder of thousands of tiles at each opening is slow.
    "GDAL_DISABLE_READDIR_ON_OPEN": "TRUE",
    "GTIFF_REPORT_COMPD_CS": "YES",
    "CPL_VSIL_GZIP_WRITE_PROPERTIES": "NO",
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
    return rasterio.open(source.address, **({} if overview is None else {"overview_level": overview}))
