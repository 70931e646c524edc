"""The Copernicus GLO-30 DEM, fetched tile by tile into a cache.

The cache is a stored format. Version 1 is, under the cache folder::

    copernicus-v1/<source>/tileList.txt
    copernicus-v1/<source>/Copernicus_DSM_COG_10_N49_00_E018_00_DEM.tif
    copernicus-v1/<source>/Copernicus_DSM_COG_30_N40_00_E044_00_DEM.tif   (GLO-90, where GLO-30 is withheld)

`source` is ``glo-30`` for the public bucket and ``mirror-`` with 12 hex digits of the SHA-256 of any other
base URL. Files are the server's own bytes, and appear whole or not at all. Another layout needs another name.
"""

import logging
import math
import re
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from affine import Affine
from rasterio.windows import Window

from visada.arrays import Floats
from visada.errors import DownloadError, InputError, TooLargeError
from visada.terrain.grid import Grid
from visada.terrain.projection import WGS84_CRS
from visada.terrain.sources.describe import Describer
from visada.terrain.sources.download import AbsentError, base_url, cache_folder, download, mirror_name
from visada.terrain.sources.hgt import degree_name, parse_corner
from visada.terrain.sources.reader import open_dataset, using_gdal
from visada.terrain.sources.tile import Doubts, Source, Tile, degrees_under
from visada.wording import first_few
from visada.workers import Progress, stage

NAME = "Copernicus GLO-30"
BUCKET = "https://copernicus-dem-30m.s3.amazonaws.com"
BUCKET_90 = "https://copernicus-dem-90m.s3.amazonaws.com"
#: Tiles that one job may download, at up to about 50 MB each.
MAX_DOWNLOADS = 400

_TILE_LIST = "tileList.txt"
_TILE_NAME = re.compile(r"Copernicus_DSM_COG_10_([NS][0-9]{2})_00_([EW][0-9]{3})_00_DEM")
_ROWS = 3600
# The land that the public GLO-30 leaves out, round Armenia and Azerbaijan, as south and west edges.
_WITHHELD = {
    (south, west)
    for south, wests in {
        38: (45, 46, 48, 49),
        39: range(44, 50),
        40: range(43, 51),
        41: range(43, 50),
    }.items()
    for west in wests
}
# From the bucket's readme: the columns of a tile, up to each latitude.
_COLUMNS = {50: 3600, 60: 2400, 70: 1800, 80: 1200, 85: 720, 90: 360}


def credit(*products: str) -> str:
    """The notices that article 6 of the licence prescribes for anything made from GLO-30, GLO-90 or both."""
    named = " and ".join(f"WorldDEM-{metres}" for metres in products)
    return (
        f"produced using Copernicus {named} © DLR e.V. 2010-2014 and © Airbus Defence and Space GmbH "
        "2014-2018 provided under COPERNICUS by the European Union and ESA; all rights reserved. "
        "The organisations in charge of the Copernicus programme by law or by delegation do not incur any "
        f"liability for any use of the Copernicus {named}"
    )


def withholds(lat: Floats, lon: Floats) -> bool:
    """Whether GLO-30 leaves out any land within the bounds of some points."""
    return any(
        lat.min() - 1 < south <= lat.max() and lon.min() - 1 < west <= lon.max() for south, west in _WITHHELD
    )


class Copernicus:
    """Tiles that grow by those that jobs reach, for one thread at a time. Open sea has none."""

    name = NAME

    def __init__(self, url: str | None, describer: Describer, doubts: Doubts) -> None:
        self._url = base_url("Copernicus", url, "VISADA_COPERNICUS_URL", BUCKET)
        self._folder = cache_folder(
            "copernicus-v1", "glo-30" if self._url == BUCKET else mirror_name(self._url)
        )
        self._describer, self._doubts, self.credit = describer, doubts, credit("30")
        self._tiles: dict[tuple[int, int], Tile] = {}

    def empty_world(self) -> list[Tile]:
        """Sea on the tiles' grids, on which a job is sized before anything is downloaded."""
        bands = zip((0, *_COLUMNS), _COLUMNS, strict=False)
        return [_sea(south, -180, high - low, 360) for low, high in bands for south in (low, -high)]

    def fetch(self, lat: Floats, lon: Floats, *, enclosed: bool, progress: Progress | None) -> list[Tile]:
        """All the tiles met so far, and those under a path or within an outline."""
        corners = degrees_under(lat, lon, enclosed=enclosed)
        if not enclosed:  # a point in a tile's last row or column leans on the next tile
            corners += degrees_under(
                (lat - 1 / _ROWS).clip(-90), lon + 1 / _columns(int(lat[0])), enclosed=False
            )
        wanted = sorted(set(corners) - set(self._tiles))
        lacking = [corner for corner in wanted if not self._path(corner).exists()]
        withheld = [corner for corner in lacking if corner in _WITHHELD and corner not in self._land]
        self._download(
            [corner for corner in lacking if corner in self._land],
            stage(progress, 0, 0.8) if withheld else progress,
        )
        self._fill(withheld, stage(progress, 0.8, 1))
        for corner in sorted(set(wanted) - set(withheld)):
            path = self._path(corner)
            self._tiles[corner] = self._tile(path) if path.exists() or corner in self._land else _sea(*corner)
        return [self._tiles[corner] for corner in sorted(self._tiles)]

    def _tile(self, path: Path) -> Tile:
        return self._describer.tiles([Source(str(path))])[0]

    def _path(self, corner: tuple[int, int], tenths_of_second: int = 10) -> Path:
        name = degree_name(*corner)
        return self._folder / f"Copernicus_DSM_COG_{tenths_of_second}_{name[:3]}_00_{name[3:]}_00_DEM.tif"

    def _fill(self, corners: list[tuple[int, int]], progress: Progress | None) -> None:
        """Take withheld land from GLO-90, or else as missing. A mirror stands for both buckets."""
        url, tiles, failure = BUCKET_90 if self._url == BUCKET else self._url, {}, None
        for index, corner in enumerate(corners):
            path = self._path(corner, 30)
            try:
                # A server that does not answer for one tile is not waited for again.
                if not path.exists() and isinstance(failure, AbsentError | None):
                    share = stage(progress, index / len(corners), (index + 1) / len(corners))
                    download(f"{url}/{path.stem}/{path.name}", path, _check_tile, share)
            except DownloadError as error:
                failure = error
            tiles[corner] = self._tile(path) if path.exists() else replace(_sea(*corner), level=math.nan)
        self._tiles.update(tiles)
        if filled := [degree_name(*corner) for corner, tile in tiles.items() if tile.source]:
            self.credit = credit("30", "90")
            self._doubts.note(
                f"withheld {filled}",
                f"{NAME} withholds {first_few(filled, 8)}, so the coarser GLO-90 is used there: "
                "give another DEM if you need cells of 30 m",
            )
        if missing := [degree_name(*corner) for corner, tile in tiles.items() if not tile.source]:
            self._doubts.note(
                f"withheld {missing}",
                f"{NAME} withholds {first_few(missing, 8)}, and GLO-90 could not fill in, so that land is "
                f"missing terrain: {str(failure).rpartition(': ')[0]}; give another DEM there",
            )

    @cached_property
    def _land(self) -> set[tuple[int, int] | None]:
        """The corners of the tiles that exist."""
        path = self._folder / _TILE_LIST
        with suppress(OSError, InputError):
            return parse_tile_list(path.read_bytes())
        download(f"{self._url}/{_TILE_LIST}", path, lambda file: parse_tile_list(file.read_bytes()))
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
                download(f"{self._url}/{path.stem}/{path.name}", path, _check_tile, share)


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
