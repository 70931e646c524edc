"""Read a tile's place straight from its header, some twenty times sooner than GDAL opens it.

This only speeds up large folders. GDAL still opens the first file of each `kind`, and a header is believed
only if it agreed with GDAL there. Anything unusual gives None, and the file goes to GDAL.
"""

import struct
from collections.abc import Hashable
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from affine import Affine

# TIFF 6.0 and OGC GeoTIFF 1.1.
_WIDTH, _LENGTH, _SOFTWARE = 256, 257, 305
_PIXEL_SCALE, _TIEPOINT, _GEO_KEYS = 33550, 33922, 34735
_KIND_TAGS = (258, 262, 277, 339, _SOFTWARE, _GEO_KEYS, 34736, 34737)
_WANTED_TAGS = {_WIDTH, _LENGTH, _PIXEL_SCALE, _TIEPOINT, *_KIND_TAGS}
_FIELD_FORMATS = {1: "B", 2: "B", 3: "H", 4: "I", 12: "d", 16: "Q"}
_PIXEL_IS_POINT = (1025, 0, 1, 2)
_MAX_FIELD_BYTES = 65536


class Header(NamedTuple):
    """Files of one `kind` share their format, their type of cell and their CRS."""

    kind: Hashable
    transform: Affine
    shape: tuple[int, int]


def read_header(path: str) -> Header | None:
    """The header of a GeoTIFF, a DTED tile or an ASCII grid."""
    try:
        with open(path, "rb") as file:  # noqa: PTH123 (a Path for each of thousands of files is a cost)
            start = file.read(512)
            if _has_sidecar_place(path):
                return None
            if start[:2] in (b"II", b"MM"):
                header = _geotiff(file, start)
            elif start.startswith(b"UHL1"):
                header = _dted(start)
            else:
                header = _ascii_grid(start, Path(path).with_suffix(".prj"))
        t = header.transform
        is_sane = min(t.a, -t.e) > 1e-9 and abs(t.a) + abs(t.e) + abs(t.c) + abs(t.f) < 1e10
        return header if is_sane and 0 < min(header.shape) <= max(header.shape) < 2**31 else None
    except (OSError, KeyError, IndexError, ValueError, OverflowError, struct.error):
        return None


def _has_sidecar_place(path: str) -> bool:
    """GDAL lets a sidecar override the header. Most hold only statistics."""
    try:
        with open(path + ".aux.xml", "rb") as file:  # noqa: PTH123
            text = file.read()
    except OSError:
        return False
    return b"<SRS" in text or b"<GeoTransform" in text


def _geotiff(file: BinaryIO, start: bytes) -> Header:
    tags = _tiff_tags(file, start)
    (across, down, _), (col, row, _, x, y, _) = tags[_PIXEL_SCALE], tags[_TIEPOINT]
    keys = tags.get(_GEO_KEYS, ())
    shift = 0.5 if any(keys[at : at + 4] == _PIXEL_IS_POINT for at in range(4, len(keys), 4)) else 0
    transform = Affine(across, 0, x - (col + shift) * across, 0, -down, y + (row + shift) * down)
    return Header(tuple(tags.get(tag) for tag in _KIND_TAGS), transform, (tags[_LENGTH][0], tags[_WIDTH][0]))


def _tiff_tags(file: BinaryIO, start: bytes) -> dict[int, tuple[Any, ...]]:
    """The wanted fields of the first directory of a classic TIFF or a BigTIFF."""
    order = "<" if start[:2] == b"II" else ">"
    (version,) = struct.unpack_from(order + "H", start, 2)
    word, count_format = {42: ("I", "H"), 43: ("Q", "Q")}[version]
    word_size = struct.calcsize(order + word)
    entry = struct.Struct(f"{order}HH{word}{word_size}s")
    file.seek(struct.unpack_from(order + word, start, word_size)[0])
    (count,) = struct.unpack(order + count_format, file.read(struct.calcsize(order + count_format)))
    tags = {}
    for tag, field_type, length, data in entry.iter_unpack(file.read(min(count, 256) * entry.size)):
        if tag in _WANTED_TAGS:
            layout = f"{order}{length}{_FIELD_FORMATS[field_type]}"
            if (size := struct.calcsize(layout)) > word_size:
                file.seek(struct.unpack(order + word, data)[0])
                data = file.read(min(size, _MAX_FIELD_BYTES))
            tags[tag] = struct.unpack_from(layout, data)
    return tags


def _dted(start: bytes) -> Header:
    """From the user header label of MIL-PRF-89020B. Spacings are in tenths of a second."""
    west, south = _dted_angle(start[4:12]), _dted_angle(start[12:20])
    across, down = int(start[20:24]) / 36000, int(start[24:28]) / 36000
    cols, rows = int(start[47:51]), int(start[51:55])
    transform = Affine(across, 0, west - across / 2, 0, -down, south + (rows - 0.5) * down)
    datums = start[221:229]
    return Header(("DTED", datums), transform, (rows, cols))


def _dted_angle(field: bytes) -> float:
    degrees = int(field[:3]) + int(field[3:5]) / 60 + int(field[5:7]) / 3600
    return -degrees if field[7:] in (b"S", b"W") else degrees


def _ascii_grid(start: bytes, projection_file: Path) -> Header:
    words = start.lower().split()[:10]
    fields = {name: float(value) for name, value in zip(words[::2], words[1::2], strict=True)}
    size, rows, cols = fields[b"cellsize"], int(fields[b"nrows"]), int(fields[b"ncols"])
    if b"xllcenter" in fields:
        west, south = fields[b"xllcenter"] - size / 2, fields[b"yllcenter"] - size / 2
    else:
        west, south = fields[b"xllcorner"], fields[b"yllcorner"]
    files = (projection_file, projection_file.with_suffix(".PRJ"))
    kind = ("ASCII", *(file.read_bytes() for file in files if file.exists()))
    return Header(kind, Affine(size, 0, west, 0, -size, south + rows * size), (rows, cols))
