"""The Copernicus GLO-30 DEM, fetched tile by tile into a cache.

The cache is a stored format. Version 1 is, under the cache folder::

    copernicus-v1/<source>/tileList.txt
    copernicus-v1/<source>/Copernicus_DSM_COG_10_N49_00_E018_00_DEM.tif

`source` is ``glo-30`` for the public bucket and ``mirror-`` with 12 hex digits of the SHA-256 of any other
base URL. Files are the server's own bytes, and appear whole or not at all. Another layout needs another name.
"""

import hashlib
import logging
import os
import re
import threading
import time
import uuid
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path

import platformdirs
from affine import Affine
from rasterio.windows import Window

from visada.arrays import Floats
from visada.errors import DownloadError, InputError, TooLargeError
from visada.terrain.grid import Grid
from visada.terrain.mosaic.missing_tiles import degrees_under
from visada.terrain.mosaic.mosaic import Mosaic
from visada.terrain.projection import WGS84_CRS
from visada.terrain.sources.datasets import open_dataset, using_gdal
from visada.terrain.sources.describe import Survey
from visada.terrain.sources.download import download
from visada.terrain.sources.hgt import degree_name, parse_corner
from visada.terrain.sources.tile import Source, Tile
from visada.workers import Progress, stage

NAME = "Copernicus GLO-30"
BUCKET = "https://copernicus-dem-30m.s3.amazonaws.com"
#: The notice that the licence prescribes for anything derived from the data.
CREDIT = (
    "produced using Copernicus WorldDEM-30 © DLR e.V. 2010-2014 and © Airbus Defence and Space GmbH "
    "2014-2018 provided under COPERNICUS by the European Union and ESA; all rights reserved"
)
#: Tiles that one job may download, at up to about 50 MB each.
MAX_DOWNLOADS = 400

_TILE_LIST = "tileList.txt"
_TILE_NAME = re.compile(r"Copernicus_DSM_COG_10_([NS][0-9]{2})_00_([EW][0-9]{3})_00_DEM")
_ROWS = 3600
# From the bucket's readme: the columns of a tile, up to each latitude.
_COLUMNS = {50: 3600, 60: 2400, 70: 1800, 80: 1200, 85: 720, 90: 360}
_SECONDS_UNTIL_STALE = 3600


class Copernicus:
    """A DEM that grows by the tiles that its jobs reach. One that the bucket's list lacks is sea."""

    def __init__(
        self, url: str | None, survey: Survey, mosaic_of: Callable[[Sequence[Tile]], Mosaic]
    ) -> None:
        self._url = str(url or os.environ.get("VISADA_COPERNICUS_URL") or BUCKET).rstrip("/")
        if not re.match(r"https?://[^/\s]", self._url):
            raise InputError(f"the Copernicus URL is {self._url!r}: give one that starts with https://")
        source = (
            "glo-30"
            if self._url == BUCKET
            else f"mirror-{hashlib.sha256(self._url.encode()).hexdigest()[:12]}"
        )
        root = os.environ.get("VISADA_CACHE") or platformdirs.user_cache_dir("visada", appauthor=False)
        self._folder = Path(root).absolute() / "copernicus-v1" / source
        self._survey, self._mosaic_of = survey, mosaic_of
        self._tiles: dict[tuple[int, int], Tile] = {}
        self._mosaic: Mosaic | None = None
        self._lock = threading.Lock()

    def outline_map(self) -> Mosaic:
        """An empty world on the tiles' grids, on which a job is sized before anything is downloaded."""
        bands = zip((0, *_COLUMNS), _COLUMNS, strict=False)
        strips = [_sea(south, -180, high - low, 360) for low, high in bands for south in (low, -high)]
        return self._mosaic_of(strips)

    def fetch(self, lat: Floats, lon: Floats, *, enclosed: bool, progress: Progress | None) -> Mosaic:
        """The mosaic of all the tiles met so far, and of those under a path or within an outline."""
        corners = degrees_under(lat, lon, enclosed=enclosed)
        if not enclosed:  # a point in a tile's last row or column leans on the next tile
            corners += degrees_under(
                (lat - 1 / _ROWS).clip(-90), lon + 1 / _columns(int(lat[0])), enclosed=False
            )
        with self._lock:
            wanted = sorted(set(corners) - set(self._tiles))
            if wanted or self._mosaic is None:
                self._download(
                    [c for c in wanted if not self._path(c).exists() and c in self._land], progress
                )
                self._tiles |= {corner: self._tile(corner) for corner in wanted}
                self._mosaic = self._mosaic_of([self._tiles[corner] for corner in sorted(self._tiles)])
            return self._mosaic

    def _path(self, corner: tuple[int, int]) -> Path:
        name = degree_name(*corner)
        return self._folder / f"Copernicus_DSM_COG_10_{name[:3]}_00_{name[3:]}_00_DEM.tif"

    def _tile(self, corner: tuple[int, int]) -> Tile:
        path = self._path(corner)
        if path.exists() or corner in self._land:
            return self._survey.tiles([Source(str(path))])[0]
        return _sea(*corner)

    @cached_property
    def _land(self) -> set[tuple[int, int] | None]:
        """The corners of the tiles that exist."""
        path = self._folder / _TILE_LIST
        with suppress(OSError, InputError):
            return parse_tile_list(path.read_bytes())
        self._fetch_file(_TILE_LIST, path, lambda file: parse_tile_list(file.read_bytes()), None)
        return parse_tile_list(path.read_bytes())

    def _download(self, corners: list[tuple[int, int]], progress: Progress | None) -> None:
        if len(corners) > MAX_DOWNLOADS:
            raise TooLargeError(
                f"the job needs {len(corners)} Copernicus tiles, and the limit is {MAX_DOWNLOADS}: "
                "give a smaller --radius, or a coarser DEM"
            )
        for index, corner in enumerate(corners):
            path = self._path(corner)
            if not path.exists():  # another run may have fetched it meanwhile
                message = (
                    f"Downloading the {NAME} tile {degree_name(*corner)} ({index + 1} of {len(corners)})."
                )
                logging.getLogger("visada").info(message)
                share = stage(progress, index / len(corners), (index + 1) / len(corners))
                self._fetch_file(f"{path.stem}/{path.name}", path, _check_tile, share)

    def _fetch_file(
        self, key: str, path: Path, check: Callable[[Path], object], progress: Progress | None
    ) -> None:
        """Download a file, and give it its name only once it is whole and `check` has passed it."""
        self._prepare_folder()
        content = download(f"{self._url}/{key}", progress)
        draft = path.with_name(f".{uuid.uuid4().hex}.part")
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
                raise self._unwritable(error) from None
        finally:
            draft.unlink(missing_ok=True)

    def _prepare_folder(self) -> None:
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise self._unwritable(error) from None
        for draft in self._folder.glob(".*.part"):  # left by a run that was killed while writing
            with suppress(OSError):
                if time.time() - draft.stat().st_mtime > _SECONDS_UNTIL_STALE:
                    draft.unlink()

    def _unwritable(self, error: OSError) -> DownloadError:
        return DownloadError(
            f"cannot write to {self._folder} ({error.strerror}): set VISADA_CACHE to another folder"
        )


def parse_tile_list(content: bytes) -> set[tuple[int, int] | None]:
    """The corners in a list of tiles. Anything else is refused, or an error page would flood the Earth."""
    matches = [_TILE_NAME.fullmatch(word) for word in content.decode("utf-8-sig", "replace").split()]
    corners = {parse_corner(match[1] + match[2]) if match else None for match in matches}
    if not corners or None in corners:
        raise InputError("this is not a list of Copernicus tiles")
    return corners


def _check_tile(path: Path) -> None:
    """Read every cell, a strip at a time so that Ctrl-C is heard."""
    source = Source(str(path))
    with using_gdal(source), open_dataset(source) as dataset:
        for top in range(0, dataset.height, 1024):
            dataset.read(1, window=Window(0, top, dataset.width, min(1024, dataset.height - top)))


def _columns(south: int) -> int:
    nearest_equator = min(89, south if south >= 0 else -south - 1)
    return next(columns for limit, columns in _COLUMNS.items() if nearest_equator < limit)


def _sea(south: int, west: int, height: int = 1, width: int = 1) -> Tile:
    """Open sea on the grid that tiles have there: the first cell is centred on the north-west corner."""
    columns = _columns(south)
    transform = Affine(1 / columns, 0, west - 0.5 / columns, 0, -1 / _ROWS, south + height + 0.5 / _ROWS)
    return Tile(None, Grid(WGS84_CRS, transform, (height * _ROWS, width * columns)))
