"""Read windows of tiles as elevations, from any thread."""

import math
import threading
from typing import Any

import numpy as np
from rasterio.enums import MaskFlags
from rasterio.windows import Window

from visada.arrays import Floats32
from visada.terrain.sources import hgt
from visada.terrain.sources.datasets import open_dataset, using_gdal
from visada.terrain.sources.heights import METRES_PER_Z_UNIT, Encoding, decode, encoding_of
from visada.terrain.sources.tile import Doubts, Source, Tile, unreadable

_MAX_IDLE_FILES = 8
# GDAL keeps the blocks that it has unpacked until their file is closed, which would double a job's memory.
_CELLS_BEFORE_CLOSING = 4_000_000


class _GdalFile:
    def __init__(self, tile: Tile, source: Source, z_unit: str | None, doubts: Doubts) -> None:
        self._source = source
        with using_gdal(source):
            with_tags = open_dataset(source)
            self.encoding = encoding_of(with_tags, source.name, tile.grid.crs, z_unit, doubts)
            self._dataset = with_tags if tile.overview is None else open_dataset(source, tile.overview)
            self._has_mask = MaskFlags.per_dataset in self._dataset.mask_flag_enums[0]
        # Reopening must not mean unpacking an archive, or one huge block, all over again.
        reopens_cheaply = tile.driver == "GTiff" and (source.is_plain_file or source.is_url)
        block = math.prod(self._dataset.block_shapes[0])
        skips_cache = source.is_plain_file and self._dataset.compression is None
        closes = reopens_cheaply and not skips_cache
        self.cells_before_closing = max(_CELLS_BEFORE_CLOSING, block) if closes else math.inf
        if self._dataset.shape != tile.grid.shape:
            raise unreadable(source, "its size has changed since it was opened")

    def read(self, rows: slice, cols: slice, out: Floats32) -> None:
        window = Window(cols.start, rows.start, out.shape[1], out.shape[0])
        with using_gdal(self._source):
            self._dataset.read(1, window=window, out=out)
            if self._has_mask:
                out[self._dataset.read_masks(1, window=window) == 0] = np.nan


class _OpenTile:
    def __init__(self, tile: Tile, source: Source, z_unit: str | None, doubts: Doubts) -> None:
        self.tile, self.cells_left = tile, math.inf
        self.file: Any
        if tile.driver == "HGT":
            self.file = hgt.HgtFile(source, tile.grid.shape)
            self.encoding = Encoding(source.name, hgt.VOID, METRES_PER_Z_UNIT[z_unit or "m"])
        else:
            self.file = _GdalFile(tile, source, z_unit, doubts)
            self.encoding, self.cells_left = self.file.encoding, self.file.cells_before_closing


class Reader:
    """Keeps a few files open between reads. A file serves one thread at a time, and closes when dropped."""

    def __init__(self, z_unit: str | None, water_level: float | None, doubts: Doubts) -> None:
        self._z_unit, self._water_level, self.doubts = z_unit, water_level, doubts
        self._idle: list[_OpenTile] = []
        self._lock = threading.Lock()

    def read(self, tile: Tile, rows: slice, cols: slice, out: Floats32) -> None:
        """Fill `out` with a window of `tile`: metres, and NaN for voids."""
        if tile.source is None:
            out[:] = max(0.0, self._water_level or 0.0)
            return
        opened = self._take(tile) or _OpenTile(tile, tile.source, self._z_unit, self.doubts)
        opened.file.read(rows, cols, out)
        opened.cells_left -= out.size
        if opened.cells_left > 0:
            with self._lock:
                self._idle = [*self._idle[1 - _MAX_IDLE_FILES :], opened]
        decode(out, opened.encoding, self._water_level, self.doubts)

    def _take(self, tile: Tile) -> _OpenTile | None:
        with self._lock:
            for index, opened in enumerate(self._idle):
                if opened.tile is tile:
                    return self._idle.pop(index)
        return None
