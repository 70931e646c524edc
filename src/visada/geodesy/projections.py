"""Positions given in a CRS other than WGS 84."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from visada.errors import InputError
from visada.geodesy.coordinates import parse_position

if TYPE_CHECKING:
    from pyproj import CRS, Transformer

_NUMBER = r"[+-]?[0-9]+(?:[.,][0-9]+)?"
_PAIR = re.compile(rf"\(?({_NUMBER})( ?[;,] ?| )({_NUMBER})\)?")


def as_crs(crs: Any) -> CRS:
    """Read anything that PROJ knows as a geographic or a projected CRS."""
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        known = CRS.from_user_input(crs)
    except (CRSError, UnicodeError):
        known = None
    if known is None or not (known.is_geographic or known.is_projected):
        raise InputError(f"the CRS {str(crs)[:80]!r} is not known for maps: give a code such as EPSG:32634")
    return known


def to_latlon(x: float, y: float, crs: CRS) -> tuple[float, float]:
    """WGS 84 degrees of an easting and a northing (a longitude and a latitude, if `crs` is geographic)."""
    transformer = _transformer(crs.srs)
    lon, lat = transformer.transform(x, y)
    valid = abs(lat) <= 90 and abs(lon) <= 360
    if valid and crs.is_projected:
        # Far outside its area a projection may wrap round and give some unrelated place.
        back_x, back_y = transformer.transform(lon, lat, direction="INVERSE")
        valid = abs(back_x - x) + abs(back_y - y) < 1000
    if not valid:
        raise InputError(f"x {x:.10g}, y {y:.10g} is no place in {crs.name}: check the numbers and --crs")
    return lat, lon


def parse_position_in(text: str, crs: Any = None) -> tuple[float, float]:
    """WGS 84 latitude and longitude of a typed position: ``X,Y`` if `crs` is projected, else ``LAT,LON``."""
    if crs is None:
        return parse_position(text)
    crs = as_crs(crs)
    if crs.is_geographic:
        lat, lon = parse_position(text)
        return to_latlon(lon, lat, crs)
    match = _PAIR.fullmatch(" ".join(text.replace("−", "-").split()))
    if not match or (match[2] == "," and ("," in match[1]) != ("," in match[3])):
        raise InputError(
            f"cannot read the position {text[:120]!r}: in {crs.name} write easting,northing as 315315,5491285"
        )
    return to_latlon(float(match[1].replace(",", ".")), float(match[3].replace(",", ".")), crs)


@lru_cache(maxsize=16)
def _transformer(crs: str) -> Transformer:
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    try:
        return Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    except ProjError:
        raise InputError(
            f"the CRS {crs[:80]!r} cannot be turned into WGS 84: give one on the Earth"
        ) from None
