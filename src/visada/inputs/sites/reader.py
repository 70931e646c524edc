"""Lists of sites, from tables, GIS layers and Google Earth."""

import warnings
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from visada import checks
from visada.errors import InputError, TableWarning
from visada.geodesy.projections import as_crs
from visada.geodesy.sites import MAX_SITES, Sites
from visada.inputs import frames
from visada.inputs.sites.columns import OVERRIDE_NAMES, OVERRIDES, Overrides
from visada.inputs.sites.features import Features, read_geojson
from visada.inputs.sites.gathering import gather
from visada.inputs.sites.heights import HeightColumns
from visada.inputs.sites.layers import read_layer
from visada.inputs.sites.names import site_names
from visada.inputs.sites.placemarks import read_placemarks
from visada.inputs.sites.places import Place, places_of
from visada.inputs.sites.positions import POSITION_KEYS, position_reader, wkt_shapes
from visada.inputs.sites.unused import own_columns, warn_of_unread
from visada.inputs.splat.sites import qth_files, sites_in
from visada.inputs.table.reader import (
    Picks,
    Rows,
    Table,
    fold,
    read_table,
    refuse_layer,
)
from visada.inputs.table.rows import MAX_CELLS, MAX_COLUMNS, too_large
from visada.inputs.text import FilePath, as_path

_TABLES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm", ".xls", ".ods")


def read_sites(
    path: FilePath | Any,
    *,
    crs: Any = None,
    layer: str | None = None,
    columns: Collection[str] | None = None,
    column: Picks | None = None,
    spacing: float | None = None,
) -> Sites:
    """Read a list of sites. One that cannot be read is named in ``bad``, with a warning, and the rest stand.

    Parameters
    ----------
    path
        A table (CSV, XLSX, XLS, ODS), KML, KMZ, GPX, GeoJSON, or any other vector format that GDAL opens.
        Or one of SPLAT!'s ``.qth`` files, or a folder of them. Or a DataFrame, GeoDataFrame or GeoSeries.
    crs
        The CRS of the positions, in place of the file's own or of WGS 84.
    layer
        The layer of a GIS file, or the sheet of a workbook.
    columns
        The overrides to read, such as ``["radius"]``, so that faults in others do no harm. By default all.
        A column for the way back brings the sites' sensitivity with it.
    column
        The title of the column for a key, as ``{"height": "Hub (m)"}``. Those of ``"ignore"`` are left out.
    spacing
        The metres between sites along lines and outlines. Without it they are left out of a file that has
        points, and sampled every 100 m in one that has none.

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
    if frames.is_frame(path):
        held = frames.contents(path)
        refuse_layer(held.source, layer)
        return sites_of(held, crs=crs, columns=columns, column=column, spacing=spacing)
    path = as_path(path)
    if qths := qth_files(path):
        asked = {"--crs": crs, "--layer": layer, "--column": column or None, "--spacing": spacing}
        if idle := [name for name, value in asked.items() if value is not None]:
            raise InputError(f"a .qth is one point on WGS 84, with no columns: leave out {idle[0]}")
        return sites_in(qths, OVERRIDE_NAMES if columns is None else columns)
    features = _read_features(path, layer, lines=spacing is not None)
    sheet = None if features else layer
    return sites_of(features or path, crs=crs, layer=sheet, columns=columns, column=column, spacing=spacing)


def sites_of(
    source: Path | Rows | Features,
    *,
    crs: Any = None,
    layer: str | None = None,
    columns: Collection[str] | None = None,
    column: Picks | None = None,
    spacing: float | None = None,
) -> Sites:
    """As `read_sites`, for a file that holds a table, or for rows or features in memory."""
    if isinstance(columns, Mapping | str):
        raise InputError(f"columns is {columns!r:.80}: give a list of keys, or name titles with column=")
    keys = [
        checks.choice("a column", key, OVERRIDES) for key in (OVERRIDE_NAMES if columns is None else columns)
    ]
    spacing = None if spacing is None else checks.distance("spacing", spacing)
    originals: Sequence[Iterable[object]] | None
    if isinstance(source, Features):
        table, originals = _attribute_table(source, column)
        shapes, crs = [feature.parts for feature in source.features], _crs_of(source, crs)
    else:
        table = read_table(
            source, site_names(), required=POSITION_KEYS, column=column, layer=layer, max_rows=MAX_SITES
        )
        originals = source.values if isinstance(source, Rows) else None
        crs = None if crs is None else as_crs(crs)
        locate = position_reader(table, crs)
        shapes = [] if locate else list(wkt_shapes(table))
    if shapes or not table.rows:
        places = places_of(table, shapes, crs or as_crs("EPSG:4326"), spacing)
    else:
        assert locate is not None
        places = [Place(row, partial(locate, row)) for row in table.rows]
    if len(places) > MAX_SITES:
        raise too_large(table.path, f"{MAX_SITES} sites")
    if spacing is not None and all(part.is_point for parts in shapes for part in parts):
        table.left_out.append("it has no lines or outlines, so --spacing changes nothing")
    heights = HeightColumns(table)
    _drop_antenna_azimuths(table)
    has_way_back = any(key.startswith("return_") and key in table for key in keys)
    if has_way_back and "sensitivity_dbm" not in keys:
        keys.append("sensitivity_dbm")
    warn_of_unread(table, keys)
    sidecars = source.sidecars if isinstance(source, Features) else ()
    return gather(
        table, places, heights, Overrides(table, keys), sidecars, own_columns(table, keys), originals
    )


def _warn(message: str) -> None:
    warnings.warn(message, TableWarning, stacklevel=5)


def _read_features(path: Path, layer: str | None, *, lines: bool) -> Features | None:
    suffix = path.suffix.lower()
    if suffix in (".kml", ".kmz", ".geojson", ".json"):
        refuse_layer(path, layer)
        found = read_placemarks(path) if suffix.startswith(".km") else read_geojson(path)
        if found := found or read_layer(path, None, lines=lines):
            return found
        raise InputError(f"{path} is not GeoJSON: give a FeatureCollection of points")
    is_table = suffix in _TABLES or not (path.is_dir() or (suffix and path.is_file()))
    return None if is_table else read_layer(path, layer, lines=lines)


def _crs_of(found: Features, given: Any) -> Any:
    if given is None:
        if found.crs is None:
            _warn(f"{found.source} declares no CRS and was taken for WGS 84: give --crs if it is not")
        return as_crs(found.crs or "EPSG:4326")
    # Old GeoJSON in another CRS often does not say so.
    is_default = found.crs == "EPSG:4326" and str(found.source).lower().endswith("json")
    declared = None if found.crs is None or is_default else as_crs(found.crs)
    if declared and not declared.equals(as_crs(given), ignore_axis_order=True):
        _warn(f"{found.source} is declared as {declared.name}, but was read as {as_crs(given).name}")
    return as_crs(given)


def _attribute_table(found: Features, column: Picks | None) -> tuple[Table, list[list[object]]]:
    fields = list(dict.fromkeys(name for feature in found.features for name in feature.attributes))
    if len(fields) > MAX_COLUMNS or len(fields) * len(found.features) > MAX_CELLS:
        raise too_large(found.source, f"{MAX_COLUMNS} fields or {MAX_CELLS} values")
    values = [list(map(feature.attributes.get, fields)) for feature in found.features]
    rows = Rows(found.source, fields, values, row_word="feature")
    table = read_table(rows, site_names(shortened=True), column=column, max_rows=MAX_SITES)
    table.left_out += found.left_out
    return table, values


def _drop_antenna_azimuths(table: Table) -> None:
    """Beside a third azimuth, the first two are those of antennas, and not the ends of a sector."""
    if any(fold(each.label) in ("azimuth3", "azim3") for each in table.columns):
        for each in table.columns:
            if each.key in ("sector_from", "sector_to") and not each.picked:
                table.drop(each)
