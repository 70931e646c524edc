"""The unit and the direction of heights, wherever a raster or a file beside it declares them."""

import math
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import rasterio
from rasterio.crs import CRS
from rasterio.errors import RasterioError

from visada import checks
from visada.terrain.projection import vertical_axis
from visada.terrain.sources.tile import Doubts, Source

METRES_PER_Z_UNIT = {"m": 1.0, "ft": 0.3048, "us-ft": 1200 / 3937, "dm": 0.1, "cm": 0.01, "mm": 0.001}

_UNIT_SPELLINGS = {
    "us-ft": r"us ?(survey )?(ft|foot|feet)|(ft|foot|feet) ?us",
    "ft": r"(international )?(f|ft|foot|feet)",
    "m": r"m|met(er|re|ro)s?|m?[ .]*a[ .]*m?[ .]*s[ .]*l\.?",
    "dm": r"dm|decimet(er|re)s?",
    "cm": r"cm|centimet(er|re)s?",
    "mm": r"mm|millimet(er|re)s?",
}
_RARE_UNITS = {
    r"km|kilomet(er|re)s?": 1000.0,
    r"fathoms?": 1.8288,
    r"yd|yards?": 0.9144,
    r"inch(es)?": 0.0254,
}
_NO_UNIT = ("", "unknown", "unspecified", "undefined", "none", "no", "1")
_UNIT_TAG = re.compile(r"(z|vertical|elevation|height|data|grib)?[ _]?units?(type)?", re.IGNORECASE)
# For each sidecar, the drivers that have it (none: all) and where it gives the unit. GDAL ignores them.
_SIDECARS = (
    ("{stem}.prj", ("AAIGrid", "EHdr", "XYZ"), r"^\s*zunits[ \t]+(\S+)"),
    ("prj.adf", ("AIG",), r"^\s*zunits[ \t]+(\S+)"),
    ("{stem}.hdr", ("EHdr", "ENVI"), r"^\s*(?:z ?|data )units[ \t=]+(.+)"),
    ("{stem}.sgrd", ("SAGA",), r"^unit[ \t]*=(.+)"),
    ("{name}.xml", (), r"<altunits>([^<]+)"),  # FGDC metadata, as ArcGIS keeps it
)
_UPWARD = re.compile(r"elevation|altitude|height", re.IGNORECASE)
_MAX_VRT_DEPTH = 8


class Declarations:
    """What is said of one raster's heights, and by whom. The first to speak is believed."""

    def __init__(self, dataset: Any, source: Source, given: CRS | None, depth: int = 0) -> None:
        self._name, self.scale = source.name, float(dataset.scales[0])
        self._units: list[tuple[str, str | float]] = [("its band", dataset.units[0] or "")]
        self._signs: list[tuple[str, float]] = []
        self._called = ""
        self._read_band(dataset)
        # A BAG's elevations are upward by its standard, though its vertical CRS is one of depths.
        self._read_crs("its CRS", dataset.crs, has_sign=dataset.driver != "BAG")
        self._read_sidecars(dataset, source)
        if dataset.driver == "VRT" and source.is_plain_file and depth < _MAX_VRT_DEPTH:
            self._inherit(dataset, source, depth)
        self._read_crs("--dem-crs", given)

    def unit(self, doubts: Doubts) -> float | None:
        """Metres in a stored unit, if any is declared."""
        stated = [
            (who, unit) for who, unit in self._units if str(unit).lower().strip(" ()[]_-") not in _NO_UNIT
        ]
        known = [(who, metres) for who, unit in stated if (metres := _metres(unit))]
        if not known:
            if stated:
                taken = f"{stated[0][1]!r}, which is taken as metres"
                doubts.note("unit", f"{self._name} gives its unit as {taken}: see --z-unit")
            return None
        (who, metres), *others = known
        for other, size in others:
            if not math.isclose(size, metres, rel_tol=1e-4):
                doubts.note(
                    "units",
                    f"{self._name} has heights in units of {metres:.4g} m by {who}, but of {size:.4g} m by "
                    f"{other}: the first is taken, so give --z-unit to settle it",
                )
        return metres

    def direction(self, doubts: Doubts) -> float:
        """1 for heights, and -1 for depths."""
        if not self._signs:
            if re.fullmatch(r"depths?", self._called, re.IGNORECASE):
                doubts.note(
                    "sign",
                    f"{self._name} calls its values {self._called!r} without a direction, and they are taken "
                    "as heights: if they grow downward, give the band a scale of -1",
                )
            return 1.0
        if self._signs[0][1] < 0 and self._signs[0][0] == "its CRS" and _UPWARD.search(self._called):
            self._signs.insert(0, (f"its band's name, {self._called!r}", 1.0))
        (who, sign), *others = self._signs
        words = {1.0: "heights", -1.0: "depths"}
        for other in (other for other, its in others if its != sign):
            doubts.note(
                "sign",
                f"{self._name} holds {words[sign]} by {who}, but {words[-sign]} by {other}: they are taken "
                f"as {words[sign]}, so correct the file if that is wrong",
            )
        return sign

    def _read_band(self, dataset: Any) -> None:
        tags = {
            key.lower(): str(value).strip() for key, value in {**dataset.tags(), **dataset.tags(1)}.items()
        }
        self._called = dataset.descriptions[0] or tags.get("long_name") or tags.get("netcdf_varname", "")
        # A bare "units" on the file as a whole is often that of its coordinates.
        of_band = {key.lower() for key in dataset.tags(1)}
        for key, value in tags.items():
            if (match := _UNIT_TAG.fullmatch(key)) and (match[1] or key in of_band):
                self._units.append((f"its tag {key}", value))
        # The CF conventions, sections 3.3 and 4.3.
        if sign := {"up": 1.0, "down": -1.0}.get(tags.get("positive", "").lower()):
            self._signs.append(("its attribute 'positive'", sign))
        if re.match(r"(sea_floor_)?depth", tags.get("standard_name", "")):
            self._signs.append(("its standard name", -1.0))
        if " below " in (dataset.units[0] or "").lower():
            self._signs.append(("its unit", -1.0))

    def _read_crs(self, who: str, crs: CRS | None, *, has_sign: bool = True) -> None:
        if upward := vertical_axis(crs):
            self._units.append((who, abs(upward)))
            self._signs += [(who, math.copysign(1, upward))] * has_sign

    def _read_sidecars(self, dataset: Any, source: Source) -> None:
        for pattern, drivers, field in _SIDECARS:
            text = source.sidecar(pattern) if not drivers or dataset.driver in drivers else ""
            who = f"its {pattern.removeprefix('{stem}').removeprefix('{name}')}"
            if match := re.search(field, text, re.IGNORECASE | re.MULTILINE):
                # ArcInfo also gives the number of units in a metre.
                is_count = re.fullmatch(r"[0-9]+\.?[0-9]*", unit := match[1].strip()) and float(unit) > 0
                self._units.append((who, 1 / float(unit) if is_count else unit))
            if self.scale == 1 and (match := re.search(r"(?m)^Z_FACTOR\s*=\s*(-?[0-9]+\.?[0-9]*)", text)):
                self.scale = float(match[1]) or 1.0
        if not dataset.crs:
            self._read_crs("its .prj", sidecar_crs(source))

    def _inherit(self, dataset: Any, source: Source, depth: int) -> None:
        """gdalbuildvrt and gdalwarp drop what their sources declare. One that computes may have converted."""
        if self._signs or any(unit for _, unit in self._units) or self.scale != 1:
            return
        files = [file for file in dataset.files[1:3] if not file.startswith(dataset.files[0])]
        computes = re.search(
            rb"<(Scale|LUT|PixelFunction|DstM|Step)|vgridshift", Path(source.location).read_bytes()
        )
        if files and Path(files[0]).is_file() and not computes:
            with suppress(RasterioError), rasterio.open(files[0]) as first:
                behind = Declarations(first, Source(files[0]), None, depth + 1)
                self._units, self._signs, self._called = behind._units, behind._signs, behind._called


def plainly_declared(dataset: Any) -> tuple[float, float]:
    """The unit and the direction by the band's unit and the CRS alone, as the first release took them."""
    upward, symbol = vertical_axis(dataset.crs) or 1.0, _match(dataset.units[0] or "", _UNIT_SPELLINGS)
    return METRES_PER_Z_UNIT[symbol] if symbol else abs(upward), math.copysign(1, upward)


def sidecar_crs(source: Source) -> CRS | None:
    """The CRS in a .prj, for the formats beside which GDAL looks for none."""
    with suppress(ValueError):
        return CRS.from_wkt(text) if (text := source.sidecar("{stem}.prj").lstrip("ï»¿ÿþ").strip()) else None
    return None


def as_z_unit(name: Any) -> str:
    """The symbol of a unit of height, however it is spelled."""
    return checks.choice("z_unit", _match(str(name), _UNIT_SPELLINGS) or name, METRES_PER_Z_UNIT)


def _metres(unit: str | float) -> float | None:
    if not isinstance(unit, str):
        return unit
    if symbol := _match(unit, _UNIT_SPELLINGS):
        return METRES_PER_Z_UNIT[symbol]
    return _RARE_UNITS.get(_match(unit, {spelling: spelling for spelling in _RARE_UNITS}) or "")


def _match(unit: str, spellings: dict[str, str]) -> str | None:
    words = re.sub(r"[\s_()\[\]-]+", " ", unit.lower()).strip()
    fits = (key for key, each in spellings.items() if re.fullmatch(rf"({each})( (above|below) .*)?", words))
    return next(fits, None)
