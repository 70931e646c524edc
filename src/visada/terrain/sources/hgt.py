"""SRTM's ``.hgt`` tiles: one degree of big-endian int16 metres, placed by the file's name alone.

They are read without GDAL, so that an archive's checksum is tested and any name with the corner in it works.
"""

import math
import os
import re
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from affine import Affine

from visada.arrays import Floats32
from visada.errors import InputError
from visada.terrain.grid import Grid
from visada.terrain.projection import WGS84_CRS
from visada.terrain.sources.heights import Encoding
from visada.terrain.sources.tile import DAMAGE, Source, Tile, unreadable
from visada.terrain.sources.vertical import METRES_PER_Z_UNIT

_VOID = -32768
_CORNER = re.compile(r"([NS])([0-9]{2})_?([EW])([0-9]{3})", re.IGNORECASE)
_USUAL_SHAPE = (1201, 1201)
_MAX_ROWS = 14401


def is_hgt(source: Source) -> bool:
    return source.is_file and (source.member or source.location).lower().endswith((".hgt", ".hgt.gz"))


def degree_name(south: int, west: int) -> str:
    """The name of a one-degree tile.

    >>> degree_name(-1, -29)
    'S01W029'
    """
    west = (west + 180) % 360 - 180
    return f"{'S' if south < 0 else 'N'}{abs(south):02d}{'W' if west < 0 else 'E'}{abs(west):03d}"


def parse_corner(name: str) -> tuple[int, int] | None:
    """The south and west edges that a tile's name gives, if it gives any on the Earth."""
    if not (match := _CORNER.search(name)):
        return None
    south = int(match[2]) * (-1 if match[1] in "Ss" else 1)
    west = int(match[4]) * (-1 if match[3] in "Ww" else 1)
    return (south, west) if -90 <= south < 90 and -180 <= west < 360 else None


def describe_hgt(source: Source) -> Tile:
    """Place a tile. A damaged one keeps its place, and is refused when a job reaches it."""
    if not (corner := parse_corner(source.name)):
        raise InputError(f"{source.label} has no place: name it after its south-west corner, as N49E018.hgt")
    try:
        rows, cols = _shape(_byte_count(source)) or _USUAL_SHAPE
    except DAMAGE:
        rows, cols = _USUAL_SHAPE
    south, west = corner
    down, across = 1 / (rows - 1), 1 / (cols - 1)
    transform = Affine(across, 0, west - across / 2, 0, -down, south + 1 + down / 2)
    return Tile(source, Grid(WGS84_CRS, transform, (rows, cols)), "HGT")


def _shape(byte_count: int) -> tuple[int, int] | None:
    if byte_count == 2 * 3601 * 1801:  # tiles of 1 by 2 seconds, north of 50°
        return 3601, 1801
    side = math.isqrt(byte_count // 2)
    return (
        (side, side) if 2 * side * side == byte_count and side % 60 == 1 and 1 < side <= _MAX_ROWS else None
    )


def _byte_count(source: Source) -> int:
    if source.name.lower().endswith(".gz"):
        with source.open(gunzip=False) as file:
            file.seek(-4, os.SEEK_END)  # gzip ends with the size of its content
            return int.from_bytes(file.read(4), "little")
    if not source.member:
        return Path(source.location).stat().st_size
    with replace(source, member="").open() as file, zipfile.ZipFile(file) as archive:
        return archive.getinfo(source.member).file_size


class HgtFile:
    """An open tile. An archived one is unpacked once, and a plain one is read as needed."""

    def __init__(self, source: Source, shape: tuple[int, int], z_unit: str | None) -> None:
        self._source, self._shape, self.cells_left = source, shape, math.inf
        self.encoding = Encoding(source.name, _VOID, METRES_PER_Z_UNIT[z_unit or "m"])
        self._path = Path(source.location).absolute()
        self._unpacked: bytes | None = None
        try:
            size = _byte_count(source)
            if _shape(size) != shape:
                raise ValueError("its size is not that of a whole tile")
            if not source.is_plain_file:
                with source.open() as file:
                    self._unpacked = file.read(size + 1)  # reading past the end tests the checksum
        except DAMAGE as error:
            raise unreadable(source, error) from None

    def read(self, rows: slice, cols: slice, out: Floats32) -> None:
        """Copy a window's stored values into `out`."""
        width = self._shape[1]
        count, offset = (rows.stop - rows.start) * width, 2 * rows.start * width
        try:
            if self._unpacked is None:
                values = np.fromfile(self._path, ">i2", count, offset=offset)
            else:
                values = np.frombuffer(self._unpacked, ">i2", count, offset)
            out[:] = values.reshape(len(out), width)[:, cols]
        except DAMAGE as error:
            raise unreadable(self._source, error) from None
