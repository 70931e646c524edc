"""Where the rows of a table of sites are."""

import re
from collections.abc import Callable
from typing import Any

from visada.errors import InputError
from visada.geodesy.coordinates import parse_latitude, parse_longitude
from visada.geodesy.projections import as_crs, parse_position_in, to_latlon
from visada.inputs.table.reader import Row, Table, fold

POSITION_NAMES = {
    "latitude": ["lat", "lat1", "lat dd", "latitude decimal", "decimal latitude"],
    "longitude": [
        "lon",
        "lon1",
        "long",
        "lng",
        "lon dd",
        "long dd",
        "longitude decimal",
        "decimal longitude",
    ],
    "x": ["easting", "east", "x coord", "point x", "utm e", "leste"],
    "y": ["northing", "north", "y coord", "point y", "utm n", "norte"],
    "position": ["coordinates", "coords", "lat lon", "lat long", "lat lng", "coordenadas", "posição"],
    "wkt": ["geometry"],
}
#: A header needs a title of each.
POSITION_KEYS = [("latitude", "y", "position", "wkt"), ("longitude", "x", "position", "wkt")]

_WKT_POINT = re.compile(r"POINT ?Z?M? ?\( ?([-+.0-9E]+) ([-+.0-9E]+)(?: [-+.0-9E]+){0,2} ?\)")
_NEGATIVE_SIDES = {"latitude": ("s", "south", "sul"), "longitude": ("w", "west", "o", "oeste")}


def position_reader(table: Table, crs: Any) -> Callable[[Row], tuple[float, float]]:
    """The function that gives a row's latitude and longitude on WGS 84. `crs` is the table's, or None."""
    crs = None if crs is None else as_crs(crs)
    projected = crs is not None and crs.is_projected

    def on_wgs84(x: float, y: float) -> tuple[float, float]:
        return to_latlon(x, y, crs) if crs else (parse_latitude(f"{y:.12f}"), parse_longitude(f"{x:.12f}"))

    for north, east in [("y", "x")] if projected else [("latitude", "longitude"), ("y", "x")]:
        if table.column(north) and table.column(east):
            if projected:
                return lambda row: on_wgs84(_projected(table, row, "x"), _projected(table, row, "y"))
            return lambda row: _geographic(table, row, north, east, crs)
    if table.column("position"):
        return lambda row: parse_position_in(table.text(row, "position"), crs)
    if table.column("wkt"):
        return lambda row: on_wgs84(*_wkt_point(table.text(row, "wkt")))
    if projected:
        raise InputError(
            f"{table.path} has no x and y columns for {crs.name}: name them so, or leave out --crs"
        )
    raise InputError(f"{table.path} has only half a position: name its columns latitude and longitude")


def _geographic(table: Table, row: Row, north: str, east: str, crs: Any) -> tuple[float, float]:
    lat = read_angle(table, row, north, "latitude", parse_latitude)
    lon = read_angle(table, row, east, "longitude", parse_longitude)
    return to_latlon(lon, lat, crs) if crs else (lat, lon)


def read_angle(table: Table, row: Row, key: str, axis: str, parse: Callable[[str], float]) -> float:
    """A row's latitude or longitude, on the side that the cell or else the column's title says."""
    column, value = table.column(key), table.parse(row, key, parse)
    if column is None or value is None:
        raise table.error(row, f"the {axis} is missing; fill it in")
    # Under "Longitude (W)", 48.1 is west.
    side = column.unit and fold(column.unit).removeprefix("deg")
    if side in _NEGATIVE_SIDES[axis] and table.text(row, key)[0].isdigit():
        return value if re.search("[NELnel]", table.text(row, key)) else -abs(value)
    return value


def _projected(table: Table, row: Row, key: str) -> float:
    value = table.number(row, key, thousands=True)
    if value is None:
        raise table.error(row, f"{key} is missing; fill it in")
    return value


def _wkt_point(text: str) -> tuple[float, float]:
    try:
        x, y = map(float, _WKT_POINT.fullmatch(" ".join(text.upper().split())).groups())  # type: ignore[union-attr]
    except (AttributeError, ValueError):
        raise InputError(f"the geometry is {text[:40]!r}: give a point, as POINT (-48.112 -9.874)") from None
    return x, y
