"""Lists of sites, from tables, GIS layers and Google Earth."""

import difflib
import re
import unicodedata
import warnings
from collections.abc import Callable, Collection, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from visada import checks
from visada.errors import InputError, TableWarning
from visada.geodesy.projections import as_crs, to_latlon
from visada.geodesy.site import Site
from visada.geodesy.sites import MAX_SITES, BadSite, Sites
from visada.inputs.sites.columns import OVERRIDE_NAMES, OVERRIDES, Overrides, override_titles
from visada.inputs.sites.placemarks import read_placemarks
from visada.inputs.sites.points import Record, Records, read_geojson, read_layer
from visada.inputs.sites.positions import POSITION_KEYS, POSITION_NAMES, position_reader
from visada.inputs.table.columns import Names, keys_by_title, read_column, unique_names
from visada.inputs.table.reader import Row, Table, fold, read_table
from visada.inputs.table.rows import MAX_CELLS, MAX_COLUMNS, as_cell, too_large
from visada.inputs.text import FilePath, as_path

#: The first of these that a row fills in names its site.
_NAMES_OF_NAMES = {
    "name": ["nome", "site name", "station name"],
    "site": [],
    "station": ["estação"],
    "label": [],
    "call sign": ["indicativo"],
    "id": ["site id"],
}
_SITE_NAMES = _NAMES_OF_NAMES | {
    "height": ["height agl", "agl", "antenna height", "mast height", "tower height", "observer height",
               "tx height", "altura", "altura da antena", "altura da torre"],
    "altitude": ["altitude asl", "altitude amsl", "height asl", "height amsl", "antenna altitude"],
}  # fmt: skip
#: A Shapefile cuts the names of its fields to this many letters.
_FIELD_LENGTH = 10
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff]")
_LAYERED = (".gpkg", ".shp", ".zip", ".fgb")


class _Entry(NamedTuple):
    """One site to be: its row, how to get its position, and what its geometry says of its height."""

    row: Row
    locate: Callable[[], tuple[float, float]]
    suffix: str = ""
    height: dict[str, float] | None = None


def read_sites(
    path: FilePath, *, crs: Any = None, layer: str | None = None, columns: Collection[str] | None = None
) -> Sites:
    """Read a list of sites. One that cannot be read is named in ``bad``, with a warning, and the rest stand.

    Parameters
    ----------
    path
        CSV, TSV, XLSX, GeoJSON, GeoPackage, Shapefile (plain or zipped), KML or KMZ.
    crs
        The CRS of the positions, in place of the file's own or of WGS 84.
    layer
        The layer of a GeoPackage that has several of points.
    columns
        The overrides to read, such as ``["radius"]``, so that faults in others do no harm. By default all.

    Raises
    ------
    InputError
        If the file as a whole cannot be read, or holds no usable site.

    Examples
    --------
    >>> sites = read_sites("examples/towers.csv")
    >>> sites[0].name, sites[0].height, sites.overrides[0]
    ('Summit', 30.0, {'radius': 15000.0})
    """
    path = as_path(path)
    keys = [
        checks.choice("a column", key, OVERRIDES) for key in (OVERRIDE_NAMES if columns is None else columns)
    ]
    names = _SITE_NAMES | override_titles(keys)
    if layer is not None and path.suffix.lower() not in _LAYERED:
        raise InputError(f"{path} has no layers to pick {layer!r} from: leave --layer out")
    if found := _read_records(path, layer):
        table, sidecars = _attribute_table(path, found.records, names), found.sidecars
        entries = list(_point_entries(table, found.records, _crs_of(path, found, crs)))
    else:
        table, sidecars = (
            read_table(path, POSITION_NAMES | names, required=POSITION_KEYS, max_rows=MAX_SITES),
            (),
        )
        locate = position_reader(table, crs)
        entries = [_Entry(row, partial(locate, row)) for row in table.rows]
    if len(entries) > MAX_SITES:
        raise too_large(path, f"{MAX_SITES} sites")
    _warn_of_near_misses(table, keys)
    return _gather(table, entries, Overrides(table, keys), sidecars)


def _warn(message: str) -> None:
    warnings.warn(message, TableWarning, stacklevel=4)


def _read_records(path: Path, layer: str | None) -> Records | None:
    suffix = path.suffix.lower()
    if suffix in (".kml", ".kmz"):
        return read_placemarks(path)
    if suffix in (".geojson", ".json"):
        return read_geojson(path)
    return read_layer(path, layer) if suffix in _LAYERED else None


def _crs_of(path: Path, found: Records, given: Any) -> Any:
    if given is None:
        if found.crs is None and path.suffix.lower() in _LAYERED:
            _warn(f"{path} declares no CRS and was taken for WGS 84: give --crs if it is not")
        return as_crs(found.crs or "EPSG:4326")
    if found.crs is not None and not as_crs(found.crs).equals(as_crs(given), ignore_axis_order=True):
        _warn(f"{path} is declared as {as_crs(found.crs).name}, but was read as {as_crs(given).name}")
    return as_crs(given)


def _attribute_table(path: Path, records: list[Record], names: Names) -> Table:
    fields = list(dict.fromkeys(name for record in records for name in record.attributes))
    if len(fields) > MAX_COLUMNS or len(fields) * len(records) > MAX_CELLS:
        raise too_large(path, f"{MAX_COLUMNS} fields or {MAX_CELLS} values")
    shortened = {key: [key[:_FIELD_LENGTH], *titles] for key, titles in names.items()}
    keys = keys_by_title(shortened if path.suffix.lower() in _LAYERED else names)
    columns = [read_column(index, name, keys) for index, name in enumerate(fields)]
    rows = [
        Row(number, [as_cell(record.attributes.get(name)) for name in fields])
        for number, record in enumerate(records, 1)
    ]
    return Table(path, columns, rows, row_word="feature")


def _point_entries(table: Table, records: list[Record], crs: Any) -> Iterator[_Entry]:
    def nowhere() -> tuple[float, float]:
        raise InputError("it has no readable point; give it one")

    if shapes := sum(record.points is None for record in records):
        if shapes == len(records):
            raise InputError(f"{table.path} has lines or polygons but no points: give a file of points")
        _warn(f"{table.path}: {shapes} of {len(records)} features are not points and were left out")
    for row, record in zip(table.rows, records, strict=True):
        if record.points == []:
            yield _Entry(row, nowhere)
        for index, (x, y) in enumerate(points := record.points or []):
            suffix = f" {index + 1}" if len(points) > 1 else ""
            yield _Entry(
                row, partial(to_latlon, x, y, crs), suffix, record.heights[index] if record.heights else None
            )


def _warn_of_near_misses(table: Table, keys: list[str]) -> None:
    """A misspelt title would otherwise leave every site silently at the default."""
    absent = {fold(key): key for key in ("height", *keys) if key not in table}
    known = keys_by_title(override_titles(OVERRIDES))
    for column in table.columns:
        label = fold(column.label)
        if column.key or label in known:
            continue
        near = difflib.get_close_matches(label, absent, n=1, cutoff=0.8)
        if near := near or [word for word in ("height", "radius") if word in absent and word in label]:
            fix = f"name it {absent[near[0]]} if it is that"
            _warn(f"{table.path}: the column {column.title!r} was not used; {fix}")


def _gather(table: Table, entries: list[_Entry], overrides: Overrides, sidecars: tuple[Path, ...]) -> Sites:
    for key in ("height", "altitude"):
        table.column(key)  # a doubled column is the file's fault, not each site's
    name_columns = [column.index for key in _NAMES_OF_NAMES for column in table.columns if column.key == key]
    numbers = {row.number: number for number, row in enumerate(table.rows, 1)}

    def name_of(row: Row) -> str:
        cells = (row.cells[index] for index in name_columns if index < len(row.cells))
        name = unicodedata.normalize("NFC", next(filter(None, cells), f"Site {numbers[row.number]}"))
        return " ".join(_CONTROLS.sub(" ", name).split())

    sites, options, bad = [], [], []
    for entry, name in zip(
        entries, unique_names(name_of(entry.row) + entry.suffix for entry in entries), strict=True
    ):
        try:
            with table.blame(entry.row):
                site, given = _site(table, entry, name), overrides.of(entry.row)
        except InputError as error:
            bad.append(BadSite(name, str(error)))
        else:
            sites.append(site)
            options.append(given)
    if not sites:
        raise InputError(bad[0].reason if bad else f"{table.path} has no sites: add some points")
    if bad:
        _warn(f"{len(bad)} of {len(entries)} sites cannot be used, such as {bad[0].name!r}: {bad[0].reason}")
    return Sites(tuple(sites), tuple(options), tuple(bad), (table.path, *sidecars, *overrides.files))


def _site(table: Table, entry: _Entry, name: str) -> Site:
    lat, lon = entry.locate()
    height, altitude = table.length(entry.row, "height"), table.length(entry.row, "altitude")
    if height is not None and altitude is not None:
        raise InputError("it has both a height and an altitude; keep one, or call the ground's 'elevation'")
    if height is None and altitude is None and entry.height:
        height, altitude = entry.height.get("height"), entry.height.get("altitude")
    return Site(lat, lon, height=height, altitude=altitude, name=name)
