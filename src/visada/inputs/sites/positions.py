"""Where the rows of a table of sites are."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

from visada.errors import InputError
from visada.geodesy.coordinates import parse_position
from visada.geodesy.projections import parse_position_in, to_latlon
from visada.inputs.sites.angles import Angles
from visada.inputs.sites.features import Part, parts_of
from visada.inputs.table.reader import Row, Table
from visada.units import METRES_PER

POSITION_NAMES = {
    "latitude": ["lat", "lat1", "lat dd", "latitude decimal", "decimal latitude"],
    "longitude": ["lon", "lon1", "long", "lng", "lon dd", "long dd", "longitude decimal",
                  "decimal longitude"],
    "x": ["easting", "east", "x coord", "point x", "utm e", "leste"],
    "y": ["northing", "north", "y coord", "point y", "utm n", "norte"],
    "utm zone": ["zone", "zona", "fuso", "huso"],
    "position": ["coordinates", "coords", "lat lon", "lat long", "lat lng", "coordenadas", "posição"],
    "wkt": ["geometry"],
}  # fmt: skip
#: A header needs a title of each.
POSITION_KEYS = [("latitude", "y", "position", "wkt"), ("longitude", "x", "position", "wkt")]

_SIX_DIGITS = re.compile(r"[0-9]{3}[ .,]?[0-9]{3}")


def position_reader(table: Table, crs: Any) -> Callable[[Row], tuple[float, float]] | None:
    """The function that gives a row's position on WGS 84, or None if the table has only WKT.

    `crs` is the table's, or None.
    """
    projected = crs is not None and crs.is_projected
    ways = [("y", "x")] if projected else [("latitude", "longitude"), ("y", "x")]
    found = [keys for keys in [*ways, ("position",), ("wkt",)] if all(key in table for key in keys)]
    if not found and projected:
        raise InputError(
            f"{table.path} has no x and y columns for {crs.name}: name them so, or leave out --crs"
        )
    if not found:
        raise InputError(f"{table.path} has only half a position: name its columns latitude and longitude")
    # Beside x and y, "Breite" and "Länge" are more likely a building's size.
    keys = min(
        found,
        key=lambda keys: min((not each.picked, each.guessed) for each in table.columns if each.key in keys),
    )
    for column in table.columns:
        if column.guessed and column.key in ("latitude", "longitude") and column.key not in keys:
            table.drop(column)
    if keys == ("wkt",):
        return None
    if keys == ("position",):
        return lambda row: parse_position_in(table.text(row, "position"), crs)
    if projected:
        unit = crs.axis_info[0].unit_conversion_factor
        return lambda row: to_latlon(
            _projected(table, row, "x", unit), _projected(table, row, "y", unit), crs
        )
    if keys == ("y", "x") and crs is None and table.column("utm zone") and _is_in_metres(table):
        return partial(_in_zone, table)
    angles = Angles(table, *keys)
    return (lambda row: to_latlon(*angles(row)[::-1], crs)) if crs else angles


def wkt_shapes(table: Table) -> list[list[Part]]:
    """Each row's geometry. One that cannot be read has no parts."""
    import shapely

    column = table.column("wkt")
    assert column is not None
    texts = [row.cell(column.index).replace("\0", "") for row in table.rows]
    try:
        return [parts_of(shape) for shape in shapely.from_wkt(texts, on_invalid="ignore")]
    except NotImplementedError:
        raise InputError(f"{table.path} has curved geometries: turn them into lines") from None


def _is_in_metres(table: Table) -> bool:
    """Whether the eastings are too long for degrees."""
    cells = (row.cell(column.index) for column in table.columns if column.key == "x" for row in table.rows)
    return any(_SIX_DIGITS.match(cell) for cell in cells)


def _in_zone(table: Table, row: Row) -> tuple[float, float]:
    x, y = _projected(table, row, "x"), _projected(table, row, "y")
    return parse_position(f"{table.text(row, 'utm zone')} {x:.3f} {y:.3f}")


def _projected(table: Table, row: Row, key: str, metres_per_unit: float = 1.0) -> float:
    """An easting or a northing, in the CRS's unit. Feet are the CRS's own kind of feet."""
    quantity = table.quantity(row, key, thousands=True)
    if quantity is None:
        raise table.error(row, f"{key} is missing; fill it in")
    scale = METRES_PER.get(quantity[1], metres_per_unit) / metres_per_unit
    return quantity[0] * (1.0 if abs(scale - 1) < 1e-4 else scale)
