"""Tables of contour distances by azimuth."""

import re
import warnings

import numpy as np

from visada import checks
from visada.arrays import Bools, Floats
from visada.errors import InputError, TableWarning
from visada.geodesy.site import Site
from visada.inputs.table.columns import known_unit, unique_names
from visada.inputs.table.numbers import Number, is_missing, read_number
from visada.inputs.table.preamble import sector_above, site_above
from visada.inputs.table.reader import Column, Picks, Row, Table, fold, read_table, warn_of_unused
from visada.inputs.table.titles import IGNORE
from visada.inputs.table.vocabulary import is_of_heights
from visada.inputs.text import FilePath, as_path
from visada.units import METRES_PER
from visada.visibility.contours.table import (
    MAX_AZIMUTHS,
    MAX_RANGE,
    SAME_AZIMUTH,
    ContourTable,
    check_size,
    clockwise_order,
    spacing_fault,
)

_NAMES = {
    "azimuth": ["azimuths", "azimute", "azimutes", "azimut", "acimut", "az", "azim", "azi", "bearing",
                "true azimuth", "azimuth true", "true bearing", "azimute verdadeiro"],
    # This is the azimuth in a table that has no other, and else the radial's number.
    "radial": ["radials", "radiais", "angle", "ângulo", "direction", "direção", "degrees", "graus"],
    "distance": [],
    "other": ["lat", "latitude", "lon", "long", "longitude", "n", "no", "id", "item", "index", "erp", "eirp",
              "height", "altura", "altitude", "elevation", "cota", "E/Emax", "relative field",
              "field", "field strength", "campo", "effective height", "antenna height", "altura efetiva",
              "average terrain", "average elevation", "nível médio", "nível médio do terreno", "cota média",
              "note", "notes", "comment", "comments", "remarks", "obs", "observação", "observações"],
}  # fmt: skip
_NOT_DEGREES = re.compile("rad|gon|grad|mil|mag")
# Heights above average terrain, and what our own CSV says about each contour.
_NOT_A_CONTOUR = re.compile(
    r"(?i:(haat|hnmt|hsnmt|nmt|nmr)\b.*)|.*: (cut short|status|needed height|obstacle \w+)"
)
#: Bare distances that are all under this are more likely kilometres or miles than metres.
_FEWEST_METRES = 500
#: A contour in metres that is this many times shorter than one in kilometres or miles may be a height.
_DOUBTFUL_RATIO = 10
#: No ground or mast reaches this many metres.
_HIGHEST = 9000


def read_contours(
    path: FilePath,
    *,
    unit: str | None = None,
    site: Site | None = None,
    column: Picks | None = None,
    layer: str | None = None,
) -> ContourTable:
    """Read a table with a column of azimuths and a column of distances for each contour.

    Parameters
    ----------
    path
        A text table or a workbook. The site may stand above the header, in ``LAT`` and ``LON`` rows.
    unit
        ``"m"``, ``"km"``, ``"ft"``, ``"mi"`` or ``"nmi"``, for columns whose header gives none. Without it
        they are metres, unless that is doubtful.
    site
        Takes the place of any position in the file.
    column
        Titles by key: the ``"azimuth"``, the only contours as ``"distance"``, or columns to ``"ignore"``.
    layer
        The sheet of a workbook.

    Examples
    --------
    >>> table = read_contours("examples/station.csv")
    >>> list(table.distances)
    ['Protected', 'City', 'Suburban', 'Rural']
    """
    if unit is not None:
        checks.choice("unit", unit, METRES_PER)
    table = read_table(
        path, _NAMES, required=[("azimuth", "radial")], column=column, layer=layer, max_rows=MAX_AZIMUTHS
    )
    site, sector = site or site_above(table), sector_above(table)
    azimuths = _azimuth_column(table)
    table = table.with_rows([row for row in table.rows if not _is_note(table, row, azimuths)])
    columns = _distance_columns(table, unit)
    warn_of_unused(table)
    check_size(len(table.rows) - 1, len(columns))  # a last row may repeat the first
    azimuth = np.array([_azimuth(table, row, azimuths) for row in table.rows])
    distances = np.array([_distances(table, column, unit) for column in columns])

    _warn_of_small(table, columns, distances)

    kept = _without_repeats(table, azimuth, distances)
    azimuth %= 360
    kept = [kept[index] for index in clockwise_order(azimuth[kept], sector)]
    if fault := spacing_fault(azimuth[kept], sector):
        raise table.error(table.rows[kept[fault[0]]], fault[1])
    names = unique_names(column.label or "Contour" for column in columns)
    marks = {name: _cut_short(table, column)[kept] for name, column in zip(names, columns, strict=True)}
    named = dict(zip(names, distances[:, kept], strict=True))
    return ContourTable(azimuth[kept], named, site=site, sector=sector, cut_short=marks, file=as_path(path))


def _warn(message: str) -> None:
    warnings.warn(message, TableWarning, stacklevel=4)


def _azimuth_column(table: Table) -> Column:
    column = table.column("azimuth") or table.column("radial")
    assert column is not None
    if column.unit in METRES_PER or _NOT_DEGREES.match(column.unit):
        raise InputError(f"{table.path}: {column.title!r} is not in degrees from true north; convert it")
    return column


def _is_note(table: Table, row: Row, azimuths: Column) -> bool:
    """Whether a row is a remark such as "Source: ...", with no number in any cell."""
    if any(map(read_number, row.cells)) or table.text(row, azimuths)[:1].isdigit():
        return False
    table.left_out.append(f"row {row.number} has no numbers and was left out")
    return True


def _distance_columns(table: Table, unit: str | None) -> list[Column]:
    picked = [column for column in table.columns if column.picked and column.key == "distance"]
    columns = picked or [column for column in table.columns if _may_be_contour(table, column)]
    heights = [column for column in columns if not picked and _looks_like_heights(table, column)]
    if len(heights) < len(columns):
        columns = [column for column in columns if column not in heights]
        table.left_out += [
            f"{column.title!r} seems to hold heights and was left out: if it is a contour, name each, "
            f'as --column "distance={column.title}"'
            for column in heights
        ]
    if not columns:
        raise InputError(f"{table.path} has no distances: add a titled column of them beside the azimuths")
    if unit and all(column.unit not in ("", unit) for column in columns):
        raise InputError(f"{table.path}: {columns[0].title!r} disagrees with --unit {unit}; leave --unit out")
    return columns


def _may_be_contour(table: Table, column: Column) -> bool:
    # No row number or height is in kilometres or miles, so "N (km)" is a contour.
    is_free = column.key == "other" and (
        column.unit in ("km", "mi", "nmi") or (column.guessed and column.unit == "m")
    )
    is_other = column.key not in ("", "distance") and not is_free
    if is_other or column.title == "#" or _NOT_A_CONTOUR.fullmatch(column.label):
        return False
    if column.unit and column.unit not in METRES_PER:
        problem = "is not a distance"
    elif not any(read_number(table.text(row, column)) for row in table.rows):
        problem = "has no numbers"
    else:
        return True
    table.left_out.append(f"{column.title!r} {problem} and was left out")
    return False


def _looks_like_heights(table: Table, column: Column) -> bool:
    """A contour may be named for a height, as "Height 10 m", but then has a number in its name."""
    if (
        column.unit not in ("", "m", "ft")
        or not is_of_heights(column.title)
        or re.search("[0-9]", column.label)
    ):
        return False
    highest = _HIGHEST / METRES_PER[column.unit or "m"]
    return all(
        number.value < highest for row in table.rows if (number := read_number(row.cell(column.index)))
    )


def _warn_of_small(table: Table, columns: list[Column], distances: Floats) -> None:
    farthest = dict(zip(columns, distances.max(axis=1), strict=True))
    longest = max(
        (metres for column, metres in farthest.items() if column.unit in ("km", "mi", "nmi")), default=0
    )
    for column, metres in farthest.items():
        if column.unit in ("m", "ft") and not column.picked and metres * _DOUBTFUL_RATIO < longest:
            fix = f'if it is no contour, give --column "{IGNORE}={column.title}"'
            _warn(f"{table.path}: {column.title!r} is far shorter than the other contours; {fix}")


def _azimuth(table: Table, row: Row, column: Column) -> float:
    cell = table.text(row, column)
    number = read_number(cell)
    if not number or (number.unit and known_unit(number.unit) != "deg") or not -180 <= number.value <= 360:
        shown = "missing" if is_missing(cell) else repr(cell[:40])
        raise table.error(row, f"the azimuth is {shown}; give degrees from 0 to 360")
    # Spreadsheets that divide by the azimuth write north as 0.00000001.
    return 0.0 if abs(number.value) < 5e-8 else number.value


def _distances(table: Table, column: Column, unit: str | None) -> Floats:
    unit = column.unit or unit
    numbers = [read_number(table.text(row, column)) for row in table.rows]
    if unit in (None, "m", "ft"):
        _refuse_thousands_marks(table, column, numbers, unit)
    distance = table.lengths(column, default_unit=unit or "m")
    for row, metres in zip(table.rows, distance, strict=True):
        if not 0 <= metres <= MAX_RANGE:
            fix = "a distance cannot be negative" if metres < 0 else f"the limit is {MAX_RANGE / 1000:g} km"
            raise table.error(row, f"{column.label} is {table.text(row, column)}, but {fix}; correct it")
    bare = [number.value for number in numbers if number and not number.unit]
    if unit is None and 0 < max(bare, default=0) < _FEWEST_METRES:
        raise InputError(
            f"{table.path}: every distance of {column.label} is under {_FEWEST_METRES}, which is doubtful in "
            f"metres; give --unit km (or m, ft, mi, nmi), or write the header as '{column.label} (km)'"
        )
    return distance


def _refuse_thousands_marks(
    table: Table, column: Column, numbers: list[Number | None], unit: str | None
) -> None:
    """Marks may be mixed in one file, so only its own column can vouch for 35.915."""
    habits = table.habits(column)
    for row, number in zip(table.rows, numbers, strict=True):
        if not number or not number.doubtful or known_unit(number.unit) not in ("", "m", "ft"):
            continue
        if habits.groups_thousands or (unit and number.doubtful in habits.decimal_marks):
            continue
        fix = f"write {number.value * 1000:.0f} or {number.value:.4f}"
        raise table.error(
            row,
            f"{column.label} is {table.text(row, column)}, where {number.doubtful!r} could be a thousands "
            f"mark; {fix if unit else f'give --unit km if it is kilometres, or else {fix}'}",
        )


def _without_repeats(table: Table, azimuth: Floats, distances: Floats) -> list[int]:
    """The indices of the rows to keep. 360° may differ from 0°, which stands; other repeats must agree."""
    north = np.where(azimuth > 360 - SAME_AZIMUTH, 0, azimuth % 360)
    kept: list[int] = []
    for index in np.lexsort((azimuth, north)).tolist():
        if not kept or north[index] - north[kept[-1]] >= SAME_AZIMUTH:
            kept.append(index)
            continue
        first = kept[-1]
        if np.allclose(distances[:, index], distances[:, first], rtol=0, atol=0.005):
            continue
        row, other = table.rows[index], f"{azimuth[first]:g}° in row {table.rows[first].number}"
        if abs(azimuth[index] - azimuth[first]) < 180:
            raise table.error(row, f"it repeats {other} with other distances; keep one of them")
        _warn(f"{table.place(row)}: {azimuth[index]:g}° differs from {other}, which was used")
    return kept


def _cut_short(table: Table, contour: Column) -> Bools:
    """The marks that our own CSV keeps beside a contour."""
    for column in table.columns:
        if column.label == f"{contour.label}: cut short":
            return np.array([fold(table.text(row, column)) in ("yes", "true", "1") for row in table.rows])
    return np.zeros(len(table.rows), dtype=bool)
