"""Read a terrain profile from a table."""

import warnings
from pathlib import Path

import numpy as np

from visada import checks
from visada.arrays import Floats
from visada.errors import InputError, TableWarning
from visada.inputs.table.reader import Picks, Row, Table, fold, read_table, unused_columns, warn_of_unused
from visada.inputs.text import FilePath
from visada.terrain.grid import HIGHEST_GROUND
from visada.terrain.sampling.profile import COASTAL, INLAND, SEA, Profile

_NAMES = {
    "distance": ["dist", "d", "x", "range", "distância"],
    "elevation": ["elev", "z", "ground", "terrain", "altitude", "height", "h", "elevação", "cota"],
    "clutter": ["clutter height", "ground cover", "ground cover height"],
    "zone": ["radio climatic zone", "zona"],
    # Where each point lies, which changes nothing along the path.
    "other": ["lat", "latitude", "lon", "long", "longitude", "easting", "northing"],
}
# The numbers and the letters are those of ITU-R P.1812.
_ZONES = {
    **dict.fromkeys(["sea", "water", "b", "1"], SEA),
    **dict.fromkeys(["coast", "coastal", "coastalland", "a1", "3"], COASTAL),
    **dict.fromkeys(["inland", "land", "a2", "4"], INLAND),
}
_VOID_MARKS = (-32768, -32767, -9999, -999)
# With no unit in the header, a longer path is more likely in metres.
_LONGEST_BARE_KM = 500


def read_profile(path: FilePath, *, column: Picks | None = None, layer: str | None = None) -> Profile:
    """Read the ground along a path, from the observer to the target.

    Parameters
    ----------
    path
        A table with the columns `distance_km` and `elevation_m`, and if known `clutter_m`
        and `zone` (sea, coastal or inland). Headers may name other units. A blank elevation is missing
        terrain. The first row is the observer's place, whatever its distance.
    column
        The title of the column for a key, as ``{"elevation": "DTM"}``, where the table has titles of its own.
    layer
        The sheet of a workbook.
    """
    table = read_table(path, _NAMES, required=["distance", "elevation"], column=column, layer=layer)
    if len(table.rows) < 2:
        raise InputError(
            f"{table.path} has one row: a profile needs the observer's and the target's at least"
        )
    distance = _distances(table)
    elevation = table.lengths("elevation", blank=np.nan)
    elevation[np.isin(elevation, _VOID_MARKS)] = np.nan
    _refuse_outside(table, "elevation", elevation, checks.MIN_ALTITUDE, HIGHEST_GROUND + 1000)
    clutter = table.lengths("clutter", blank=0.0) if "clutter" in table else None
    if clutter is not None:
        _refuse_outside(table, "clutter", clutter, 0, 1000)
    zone = np.array([_zone(table, row) for row in table.rows], np.uint8) if "zone" in table else None
    warn_of_unused(table, unused_columns(table), [key for key in ("clutter", "zone") if key not in table])
    return Profile(distance, elevation, clutter, zone, files=tuple(map(Path.absolute, table.files)))


def _distances(table: Table) -> Floats:
    distance = table.lengths("distance", default_unit="km")
    _refuse_outside(table, "distance", distance, -checks.MAX_DISTANCE, 1e12)
    stalls = np.flatnonzero(distance[1:] <= distance[:-1])
    if stalls.size:
        row = table.rows[stalls[0] + 1]
        message = f"the distance {table.text(row, 'distance')} is no more than the one before"
        raise table.error(row, f"{message}; list the points in order from the observer, each once")
    last = table.rows[-1]
    if not (table.quantity(last, "distance") or (0, ""))[1]:
        if distance[-1] > _LONGEST_BARE_KM * 1000:
            raise InputError(f"{table.path}: the distances have no unit; head them distance_m or distance_km")
        warnings.warn(
            f"{table.path}: the distances have no unit, and are taken as km", TableWarning, stacklevel=3
        )
    distance -= distance[0]
    _refuse_outside(table, "distance", distance, 0, checks.MAX_DISTANCE)
    with table.blame(last):
        checks.distance("the length of the path", distance[-1])
    return distance


def _refuse_outside(table: Table, name: str, values: Floats, low: float, high: float) -> None:
    wrong = np.flatnonzero((values < low) | (values > high))
    if wrong.size:
        with table.blame(table.rows[wrong[0]]):
            checks.number(f"the {name}", values[wrong[0]], low, high, "m")


def _zone(table: Table, row: Row) -> int:
    text = table.text(row, "zone")
    zone = _ZONES.get(fold(text.removesuffix(".0")))
    if zone is None:
        raise table.error(row, f"the zone is {text[:40]!r}; give sea, coastal or inland")
    return zone
