"""ESA WorldCover 2021, of which only the blocks in range are fetched from its cloud-optimised GeoTIFFs.

The cache is a stored format. Version 1 is, under the cache folder::

    worldcover-v1/<source>/N48E018/header      the first bytes of the tile, which say where its blocks are
    worldcover-v1/<source>/N48E018/07_35.tif   the block in that row and column, as a GeoTIFF of its own
    worldcover-v1/<source>/N00W030/absent      an empty file: the server had no such tile

`source` is ``v200`` for the public bucket, and is named as for Copernicus for a mirror.
"""

import logging
import warnings
import zlib
from collections.abc import Iterator
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np
from affine import Affine
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.io import MemoryFile

from visada.arrays import Floats
from visada.errors import DownloadError, TooLargeError
from visada.terrain.grid import Grid
from visada.terrain.projection import WGS84_CRS
from visada.terrain.sources import download
from visada.terrain.sources.hgt import degree_name
from visada.terrain.sources.tile import Doubts, Source, Tile, squares_under
from visada.wording import first_few
from visada.workers import Progress, stage

BUCKET = "https://esa-worldcover.s3.eu-central-1.amazonaws.com"
#: Blocks that one job may download: enough for a radius of 500 km at 50° of latitude.
MAX_BLOCKS = 20_000

_DEGREES, _CELLS, _SIDE = 3, 36_000, 1024
_CELL = _DEGREES / _CELLS
_BLOCKS = -(-_CELLS // _SIDE)
_HEADER_BYTES = 65_536


class _Block(NamedTuple):
    """A tile's south-west corner, and a block's place in that tile."""

    south: int
    west: int
    row: int
    col: int

    @property
    def grid(self) -> Grid:
        top, left = self.row * _SIDE, self.col * _SIDE
        transform = Affine(_CELL, 0, self.west + left * _CELL, 0, -_CELL, self.south + _DEGREES - top * _CELL)
        return Grid(WGS84_CRS, transform, (min(_SIDE, _CELLS - top), min(_SIDE, _CELLS - left)))


class WorldCover:
    """Blocks that grow by those that jobs reach, for one thread at a time. Open sea has no tile."""

    name = "ESA WorldCover 2021"
    credit = (
        "© ESA WorldCover project 2021 / Contains modified Copernicus Sentinel data (2021) processed by "
        "ESA WorldCover consortium (CC BY 4.0)"
    )

    def __init__(self, url: str | None, doubts: Doubts) -> None:
        self._url = download.base_url("WorldCover", url, "VISADA_WORLDCOVER_URL", BUCKET)
        source = "v200" if self._url == BUCKET else download.mirror_name(self._url)
        self._folder, self._doubts = download.cache_folder("worldcover-v1", source), doubts
        self._tiles: dict[_Block, Tile] = {}
        self._absent: set[tuple[int, int]] = set()

    def empty_world(self) -> list[Tile]:
        """The tiles' grid, on which a job is sized before anything is downloaded."""
        shape = 180 // _DEGREES * _CELLS, 360 // _DEGREES * _CELLS
        return [Tile(None, Grid(WGS84_CRS, Affine(_CELL, 0, -180, 0, -_CELL, 90), shape), level=np.nan)]

    def fetch(self, lat: Floats, lon: Floats, *, enclosed: bool, progress: Progress | None) -> list[Tile]:
        """All the blocks met so far, and those under a path or within an outline."""
        wanted = sorted(_blocks_under(lat, lon, enclosed) - self._tiles.keys())
        lacking = [block for block in wanted if not self._path(block).exists()]
        if len(lacking) > MAX_BLOCKS:
            raise TooLargeError(
                f"the job needs {len(lacking)} blocks of WorldCover, and the limit is {MAX_BLOCKS}: "
                "give a smaller --radius, or a coarser raster of land cover"
            )
        done = 0
        for corner, group in groupby(lacking, lambda block: (block.south, block.west)):
            blocks = list(group)
            if corner not in self._absent:
                self._download(
                    blocks, stage(progress, done / len(lacking), (done + len(blocks)) / len(lacking))
                )
            done += len(blocks)
        for block in wanted:
            path = self._path(block)
            is_absent = (block.south, block.west) in self._absent
            self._tiles[block] = Tile(
                None if is_absent else Source(str(path)), block.grid, "GTiff", level=np.nan
            )
        if not any(tile.source for tile in self._tiles.values()):
            names = first_few([degree_name(*corner) for corner in sorted(self._absent)], 4)
            self._doubts.note(
                "no land cover",
                f"{Source(self._url, is_file=False).label} has no WorldCover tile {names}, so there is no "
                "land cover: if this is not open sea or a polar cap, check --worldcover-url",
            )
        return [self._tiles[block] for block in sorted(self._tiles)]

    def _path(self, block: _Block) -> Path:
        return self._folder / degree_name(block.south, block.west) / f"{block.row:02d}_{block.col:02d}.tif"

    def _download(self, blocks: list[_Block], progress: Progress | None) -> None:
        """Fetch some blocks of one tile, with one request for each run of neighbours."""
        folder = self._path(blocks[0]).parent
        name = f"ESA_WorldCover_10m_2021_v200_{folder.name}_Map.tif"
        url = f"{self._url}/v200/2021/map/{name}"
        if (header := self._header(url, blocks, stage(progress, 0, 0))) is None:
            self._absent.add((blocks[0].south, blocks[0].west))
            return
        spans = _spans(header, blocks, name)
        logging.getLogger("visada").info(f"Downloading part of the {self.name} tile {folder.name}.")
        runs = list(_runs(spans))
        start, content = 0, header
        for index, (run, members) in enumerate(runs):
            if run and not start <= run.start < run.stop <= start + len(content):
                share = stage(progress, index / len(runs), (index + 1) / len(runs))
                start, content = download.fetch(url, share, run)
            for block in members:
                packed = content[spans[block].start - start : spans[block].stop - start]
                try:
                    cells = zlib.decompress(packed, bufsize=_SIDE**2) if spans[block] else bytes(_SIDE**2)
                    download.store(self._path(block), partial(_as_geotiff, cells, block.grid))
                except (zlib.error, ValueError):
                    (folder / "header").unlink(missing_ok=True)  # the server's file may have been replaced
                    raise download.damaged(name) from None
            if progress:
                progress((index + 1) / len(runs))

    def _header(self, url: str, blocks: list[_Block], progress: Progress | None) -> bytes | None:
        """The start of a tile, or None if there is no such tile."""
        path = self._path(blocks[0]).with_name("header")
        mark = path.with_name("absent")
        if path.exists():
            return path.read_bytes()
        if mark.exists() and self._url == BUCKET:  # a mirror may have been completed since
            return None
        try:
            _, content = download.fetch(url, progress, range(_HEADER_BYTES))
        except download.AbsentError:
            download.store(mark, bytes)
            return None
        except DownloadError:
            if mark.exists():
                return None
            raise
        _spans(content, blocks, Source(url, is_file=False).name)
        download.store(path, lambda: content[:_HEADER_BYTES])
        return content


def _blocks_under(lat: Floats, lon: Floats, enclosed: bool) -> set[_Block]:
    """The blocks under a path or within an outline, whose points may be many blocks apart."""
    y, x = (90 - np.clip(lat, -89.999, 90)) / _DEGREES, (np.unwrap(lon, period=360) + 180) / _DEGREES
    along = np.append(0, np.cumsum(np.hypot(np.diff(y), np.diff(x))))
    steps = np.union1d(along, np.arange(0, along[-1], 8 / _CELLS))
    y, x = np.interp(steps, along, y), np.interp(steps, along, x)
    squares = set()
    for down, across in ((-8, -8), (-8, 8), (8, -8), (8, 8)):  # in cells: corners cut between the points
        row, col = (
            position // 1 * _BLOCKS + position % 1 * _CELLS // _SIDE
            for position in (np.maximum(y + down / _CELLS, 0), x + across / _CELLS)
        )
        squares.update(squares_under(row, col, enclosed=enclosed))
    return {
        _Block(
            90 - _DEGREES * (row // _BLOCKS + 1),
            _DEGREES * (col // _BLOCKS) % 360 - 180,
            row % _BLOCKS,
            col % _BLOCKS,
        )
        for row, col in squares
    }


def _spans(header: bytes, blocks: list[_Block], name: str) -> dict[_Block, range]:
    """Where blocks lie in a tile's file. One that the file leaves out has an empty span."""
    place = blocks[0]._replace(row=0, col=0).grid.transform
    try:
        with (
            warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning),
            MemoryFile(header[:_HEADER_BYTES] or b" ") as file,
            file.open(driver="GTiff") as tile,
        ):
            packing = tile.tags(ns="IMAGE_STRUCTURE")
            layout = tile.shape, tile.dtypes, tile.block_shapes, packing.get("COMPRESSION")
            is_sound = layout == ((_CELLS, _CELLS), ("uint8",), [(_SIDE, _SIDE)], "DEFLATE")
            if (
                not is_sound
                or packing.get("PREDICTOR", "1") != "1"
                or not tile.transform.almost_equals(place)
            ):
                raise DownloadError(f"the server's {name} is not ESA's own file: mirror the tiles unchanged")
            spans = {}
            for block in blocks:
                start, size = (
                    int(tile.get_tag_item(f"BLOCK_{item}_{block.col}_{block.row}", "TIFF", bidx=1) or 0)
                    for item in ("OFFSET", "SIZE")
                )
                spans[block] = range(start, start + size)
            if not any(spans.values()) and not tile.get_tag_item("BLOCK_SIZE_0_0", "TIFF", bidx=1):
                raise download.damaged(name)
            return spans
    except RasterioError:
        raise download.damaged(name) from None


def _runs(spans: dict[_Block, range]) -> Iterator[tuple[range, list[_Block]]]:
    """Blocks that follow each other in the file, but for the few bytes that frame each one."""
    run, members = range(0), list[_Block]()
    for block, span in sorted(spans.items(), key=lambda item: item[1].start):
        if members and span.start - run.stop > 64:
            yield run, members
            members = []
        run, members = range(run.start if members else span.start, span.stop), [*members, block]
    yield run, members


def _as_geotiff(cells: bytes, grid: Grid) -> bytes:
    rows, cols = grid.shape
    classes = np.frombuffer(cells, np.uint8).reshape(_SIDE, _SIDE)[:rows, :cols]
    layout = {"tiled": True, "compress": "deflate", "zlevel": 1}
    with MemoryFile() as file:
        with file.open("GTiff", cols, rows, 1, grid.crs, grid.transform, "uint8", 0, **layout) as block:
            block.write(classes, 1)
            block.update_tags(TIFFTAG_COPYRIGHT=WorldCover.credit)
        return bytes(file.read())
