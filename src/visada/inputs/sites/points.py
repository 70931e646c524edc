"""Points and their attributes from GIS files, as rows of a table."""

import json
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from visada.errors import InputError
from visada.geodesy.sites import MAX_SITES
from visada.inputs.table.rows import too_large
from visada.inputs.text import read_text

_SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")


@dataclass(frozen=True)
class Record:
    """One feature. It has no `points` if its geometry is absent or broken, and None if that is no point."""

    points: list[tuple[float, float]] | None
    attributes: Mapping[str, object]
    #: For each point, the height or the altitude that its geometry states, if any.
    heights: list[dict[str, float]] = field(default_factory=list)


@dataclass(frozen=True)
class Records:
    """The features of a file, the CRS that it declares, and the files beside it that belong to it."""

    records: list[Record]
    crs: str | None
    sidecars: tuple[Path, ...] = ()


def read_geojson(path: Path) -> Records:
    """Read GeoJSON. GDAL would do, but gives up on the whole file for one broken feature."""
    text = read_text(path)
    try:
        root = json.loads(text)
        features = root["features"] if root["type"] == "FeatureCollection" else [root]
        records = [_geojson_record(feature) for feature in features[:]]
        crs = str(root["crs"]["properties"]["name"]) if root.get("crs") else None
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not valid JSON ({error.msg}); correct it") from None
    except (KeyError, TypeError, ValueError, RecursionError):
        raise InputError(f"{path} is not GeoJSON: give a FeatureCollection of points") from None
    return Records(records, crs)


def _geojson_record(feature: Any) -> Record:
    if not isinstance(feature, dict):
        return Record([], {})
    attributes = feature.get("properties")
    attributes = attributes if isinstance(attributes, dict) else {}
    if "id" in feature:
        attributes = {"id": feature["id"], **attributes}
    try:
        points = list(_geojson_points(feature.get("geometry", feature)))
    except (KeyError, TypeError, ValueError, OverflowError):
        return Record([], attributes)
    return Record(points or None, attributes)


def _geojson_points(geometry: Any) -> Iterator[tuple[float, float]]:
    kind = geometry["type"]
    if kind == "GeometryCollection":
        for part in geometry["geometries"]:
            yield from _geojson_points(part)
    elif kind in ("Point", "MultiPoint"):
        positions = [geometry["coordinates"]] if kind == "Point" else geometry["coordinates"]
        if not positions or not all(isinstance(position, list) for position in positions):
            raise ValueError
        for x, y, *_ in positions:
            yield float(x), float(y)
    elif not str(kind).endswith(("LineString", "Polygon")):
        raise ValueError


def read_layer(path: Path, layer: str | None) -> Records:
    """Read a layer of a GeoPackage, or a Shapefile, plain or zipped."""
    import pyogrio
    import shapely

    if not path.is_file():
        raise InputError(f"cannot open {path} (no such file): check the name")
    source = str(path.resolve())
    try:
        with warnings.catch_warnings(action="ignore"):  # such as that M values are dropped
            layer = _choose_layer(path, dict(pyogrio.list_layers(source)), layer)
            if pyogrio.read_info(source, layer=layer)["features"] > MAX_SITES:
                raise too_large(path, f"{MAX_SITES} sites")
            about, _, shapes, columns = pyogrio.raw.read(source, layer=layer, datetime_as_string=True)
    except (RuntimeError, UnicodeError):
        fix = (
            "check that its .shx and .dbf lie beside it" if path.suffix.lower() == ".shp" else "save it again"
        )
        raise InputError(f"{path} is damaged or is no GIS layer: {fix}") from None
    records = []
    for index, shape in enumerate(shapely.from_wkb(shapes, on_invalid="ignore")):
        attributes = {
            name: _plain(column[index]) for name, column in zip(about["fields"], columns, strict=True)
        }
        records.append(Record(_points_of(shape), attributes))
    sidecars = [path.with_suffix(suffix) for suffix in _SHAPEFILE_PARTS if path.suffix.lower() == ".shp"]
    return Records(records, about["crs"], tuple(sidecars))


def _points_of(shape: Any) -> list[tuple[float, float]] | None:
    import shapely

    if shape is None or shape.is_empty:
        return []
    if isinstance(shape, shapely.Point):
        return [(shape.x, shape.y)]
    parts = shapely.get_parts(shapely.get_parts(shape))
    return [(part.x, part.y) for part in parts if part.geom_type == "Point" and not part.is_empty] or None


def _plain(value: Any) -> object:
    return value.item() if getattr(value, "shape", None) == () else value


def _choose_layer(path: Path, kinds: dict[str, str | None], wanted: str | None) -> str:
    points = [name for name, kind in kinds.items() if kind and "Point" in kind]
    mixed = [name for name, kind in kinds.items() if kind and kind.startswith(("Unknown", "Geometry"))]
    if not points and not mixed:
        raise InputError(f"{path} has no layer of points: give one that has")
    if wanted in points + mixed:
        return str(wanted)
    if wanted is None and len(points or mixed) == 1:
        return (points or mixed)[0]
    problem = "several layers of points" if wanted is None else f"no layer of points named {wanted!r}"
    raise InputError(f"{path} has {problem}: pick one of {', '.join(points + mixed)} with --layer")
