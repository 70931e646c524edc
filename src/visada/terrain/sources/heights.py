"""From a raster's stored values to metres, with NaN for every kind of void."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from rasterio.crs import CRS

from visada.arrays import Floats32
from visada.terrain.projection import horizontal
from visada.terrain.sources.tile import Doubts, Source
from visada.terrain.sources.vertical import METRES_PER_Z_UNIT, Declarations

_SENTINELS = (-999.0, -9999.0, -32767.0, -32768.0, -99999.0, 9999.0, 32767.0, 65535.0)
# Wide enough for Everest in undeclared feet, which earns a warning of its own.
_LOWEST_VALUE, _HIGHEST_VALUE = -12_000.0, 30_000.0
# The shore of the Dead Sea is at about -440 m, and Everest at 8849 m.
_LOWEST_LAND, _HIGHEST_LAND = -500.0, 9000.0
_UNDECLARED = "{} holds {:.6g} without declaring it as no-data: such cells are taken as voids"


@dataclass(frozen=True)
class Reading:
    """What the user says of a DEM's files, beyond what they say themselves."""

    crs: CRS | None = None
    z_unit: str | None = None
    nodata: float | None = None
    water_level: float | None = None
    #: The cells are codes of classes, which are neither scaled nor blended.
    is_classes: bool = False


@dataclass(frozen=True)
class Encoding:
    """How a file stores elevations: metres are ``value * scale + offset``."""

    name: str
    nodata: float | None = None
    scale: float = 1.0
    offset: float = 0.0
    is_byte: bool = False


def encoding_of(dataset: Any, source: Source, crs: CRS, reading: Reading, doubts: Doubts) -> Encoding:
    """Read the encoding of an open raster whose horizontal CRS is `crs`."""
    name, z_unit = source.name, reading.z_unit
    if reading.is_classes:
        return Encoding(name, dataset.nodata)
    declared = Declarations(
        dataset, source, reading.crs if reading.crs and horizontal(reading.crs) == crs else None
    )
    metres = METRES_PER_Z_UNIT[z_unit] if z_unit else declared.unit(doubts)
    if not metres and crs.is_projected and 0.3 < crs.linear_units_factor[1] < 0.31:
        doubts.note(
            "feet",
            f"{name} has a CRS in feet and no height unit, so its heights are taken as metres: "
            "give --z-unit ft if they are feet, or --z-unit m to confirm",
        )
    metres = (metres or 1.0) * declared.direction(doubts)
    scale, offset = declared.scale * metres, dataset.offsets[0] * metres
    return Encoding(name, dataset.nodata, scale, offset, is_byte(dataset) and scale == 1 and not z_unit)


def is_byte(dataset: Any) -> bool:
    """Whether cells are stored as a picture's are. Text has no type: GDAL picks the least that fits."""
    return bool(dataset.dtypes[0] == "uint8" and dataset.driver != "XYZ")


def decode(values: Floats32, encoding: Encoding, reading: Reading, doubts: Doubts) -> None:
    """Turn stored values into elevations, in place. Clean terrain costs only its minimum and maximum."""
    name, (low, high) = encoding.name, _span(values)
    with np.errstate(over="ignore"):
        nodata = np.float32(np.nan if encoding.nodata is None else encoding.nodata)
        marks = nodata, np.float32(np.nan if reading.nodata is None else reading.nodata)
    for mark in marks:
        if low <= mark <= high:
            low, high = _void(values, values == mark)
    if reading.is_classes:
        return
    for sentinel in _SENTINELS:
        if low <= sentinel <= high and _marks_voids(values, sentinel):
            doubts.note("sentinel", _UNDECLARED.format(name, sentinel))
            low, high = _void(values, values == sentinel)
    if (encoding.scale, encoding.offset) != (1, 0):
        with np.errstate(over="ignore", invalid="ignore"):
            values *= np.float32(encoding.scale)
            values += np.float32(encoding.offset)
        low, high = _span(values)
    if low < _LOWEST_VALUE or high > _HIGHEST_VALUE:
        # A huge no-data value often differs from the cells in its last digits, having been rounded.
        if not (abs(nodata) > 1e30 and max(-low, high) > 1e30):
            doubts.note("sentinel", _UNDECLARED.format(name, low if low < _LOWEST_VALUE else high))
        low, high = _void(values, (values < _LOWEST_VALUE) | (values > _HIGHEST_VALUE))
    if (water_level := reading.water_level) is not None and low < water_level:
        np.maximum(values, np.float32(water_level), out=values)
        low = water_level
    if high > _HIGHEST_LAND:
        doubts.note(
            "high", f"{name} rises to {high:.0f} m, above Everest: if it is in feet, give --z-unit ft"
        )
    if low < _LOWEST_LAND:
        doubts.note(
            "low",
            f"{name} sinks to {low:.0f} m, so it seems to hold the sea floor: "
            "give --water-level 0 to look over the water instead",
        )
    # Level ground is 180 or so in a hillshade; a byte raster of tree or roof heights stays well below.
    if encoding.is_byte and high > 127:
        doubts.note(
            "byte",
            f"{name} holds only whole numbers from 0 to 255, as a hillshade or a picture does: "
            "they are taken as metres, so check that it is a DEM (--z-unit m confirms it)",
        )


def _span(values: Floats32) -> tuple[float, float]:
    return float(np.fmin.reduce(values, axis=None)), float(np.fmax.reduce(values, axis=None))


def _void(values: Floats32, where: Any) -> tuple[float, float]:
    np.copyto(values, np.float32(np.nan), where=where)
    return _span(values)


def _marks_voids(values: Floats32, sentinel: float) -> bool:
    """A real -999 lies on a sea floor, among other values of its order. A sentinel stands alone."""
    alike = values[abs(values - np.float32(sentinel)) < abs(sentinel) / 2]
    if sentinel == 9999:  # whose order is that of real mountains
        alike = alike[alike > _HIGHEST_LAND]
    return bool((alike == sentinel).any() and np.isin(alike, _SENTINELS).all())
