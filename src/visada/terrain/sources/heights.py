"""From a raster's stored values to metres, with NaN for every kind of void."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from rasterio.crs import CRS

from visada import checks
from visada.arrays import Floats32
from visada.terrain.sources.tile import Doubts

METRES_PER_Z_UNIT = {"m": 1.0, "ft": 0.3048, "us-ft": 1200 / 3937, "dm": 0.1, "cm": 0.01, "mm": 0.001}

_UNIT_SPELLINGS = {
    "us-ft": r"us ?(survey )?(ft|foot|feet)|(ft|foot|feet) ?us",
    "ft": r"(international )?(f|ft|foot|feet)",
    "m": r"m|met(er|re|ro)s?|m?[ .]*a[ .]*m?[ .]*s[ .]*l\.?",
    "dm": r"dm|decimet(er|re)s?",
    "cm": r"cm|centimet(er|re)s?",
    "mm": r"mm|millimet(er|re)s?",
}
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


def encoding_of(dataset: Any, name: str, crs: CRS, reading: Reading, doubts: Doubts) -> Encoding:
    """Read the encoding of an open raster whose horizontal CRS is `crs`."""
    if reading.is_classes:
        return Encoding(name, dataset.nodata)
    z_unit, vertical = reading.z_unit, _vertical_axis(dataset.crs)
    metres = METRES_PER_Z_UNIT[z_unit] if z_unit else _stated_unit(dataset, name, doubts) or abs(vertical)
    if not metres and crs.is_projected and 0.3 < crs.linear_units_factor[1] < 0.31:
        doubts.note(
            "feet",
            f"{name} has a CRS in feet and no height unit, so its heights are taken as metres: "
            "give --z-unit ft if they are feet, or --z-unit m to confirm",
        )
    metres = (metres or 1.0) * (-1 if vertical < 0 else 1)
    scale, offset = dataset.scales[0] * metres, dataset.offsets[0] * metres
    return Encoding(
        name, dataset.nodata, scale, offset, dataset.dtypes[0] == "uint8" and scale == 1 and not z_unit
    )


def as_z_unit(name: Any) -> str:
    """The symbol of a unit of height, however it is spelled."""
    return checks.choice("z_unit", _symbol(str(name)) or name, METRES_PER_Z_UNIT)


def _symbol(unit_name: str) -> str | None:
    words = re.sub(r"[\s_()-]+", " ", unit_name.lower()).strip()
    for unit, spelling in _UNIT_SPELLINGS.items():
        if re.fullmatch(rf"({spelling})( above .*)?", words):
            return unit
    return None


def _stated_unit(dataset: Any, name: str, doubts: Doubts) -> float | None:
    stated = (dataset.units[0] or "").strip()
    if unit := _symbol(stated):
        return METRES_PER_Z_UNIT[unit]
    if stated.lower().strip("()_-") not in ("", "unknown", "unspecified", "none"):
        doubts.note("unit", f"{name} gives its unit as {stated!r}, which is taken as metres: see --z-unit")
    return None


def _vertical_axis(crs: CRS | None) -> float:
    """Metres upward per unit of a CRS's vertical axis, or 0 if it has none."""
    if not crs or not crs.wkt.startswith("COMP"):
        return 0.0
    import pyproj

    axis = pyproj.CRS.from_wkt(crs.wkt).axis_info[-1]
    return {"up": 1.0, "down": -1.0}.get(axis.direction, 0.0) * axis.unit_conversion_factor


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
