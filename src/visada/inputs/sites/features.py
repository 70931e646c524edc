"""Features of GIS files as plain points, lines and attributes, and the reader of GeoJSON."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from visada.errors import InputError
from visada.inputs.text import read_text


class Part(NamedTuple):
    """A point, a line or a ring, as x and y. Its `z` count only if `z_is` "height" or "altitude"."""

    xy: Sequence[Sequence[float]]
    z: Sequence[float] = ()
    z_is: str = ""

    @property
    def is_point(self) -> bool:
        """Whether it has a single vertex."""
        return len(self.xy) == 1


class Feature(NamedTuple):
    """One feature. It has no `parts` if its geometry is absent or broken."""

    parts: Sequence[Part]
    attributes: Mapping[str, object]


@dataclass(frozen=True)
class Features:
    """The features of a file, or of whatever else `source` says in words, and the CRS that it declares."""

    source: Path | str
    features: Sequence[Feature]
    crs: Any
    #: The other files that belong to it.
    sidecars: tuple[Path, ...] = ()
    #: Clauses for the warning about what was not used.
    left_out: tuple[str, ...] = ()


def parts_of(shape: Any) -> list[Part]:
    """The points, lines and rings of a Shapely geometry, or of None."""
    if shape is None or shape.is_empty:
        return []
    if hasattr(shape, "geoms"):
        return [part for each in shape.geoms for part in parts_of(each)]
    lines = [shape.exterior, *shape.interiors] if shape.geom_type == "Polygon" else [shape]
    return [Part([vertex[:2] for vertex in line.coords]) for line in lines]


def read_geojson(path: Path) -> Features | None:
    """Read GeoJSON, or give None for other JSON. GDAL gives up on the whole file for one broken feature."""
    text = read_text(path)
    try:
        root = json.loads(text)
        if root["type"] == "Topology":
            return None
        features = root["features"] if root["type"] == "FeatureCollection" else [root]
        crs = str(root["crs"]["properties"]["name"]) if root.get("crs") else "EPSG:4326"
        return Features(path, [_geojson_feature(feature) for feature in features[:]], crs)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not valid JSON ({error.msg}); correct it") from None
    except (KeyError, TypeError, ValueError, RecursionError):
        return None


def _geojson_feature(feature: Any) -> Feature:
    if not isinstance(feature, dict):
        return Feature([], {})
    attributes = feature.get("properties")
    attributes = attributes if isinstance(attributes, dict) else {}
    if "id" in feature:
        attributes = {"id": feature["id"], **attributes}
    try:
        return Feature(list(_geojson_parts(feature.get("geometry", feature))), attributes)
    except (KeyError, TypeError, ValueError, OverflowError):
        return Feature([], attributes)


def _geojson_parts(geometry: Any) -> Iterator[Part]:
    kind = geometry["type"]
    if kind == "GeometryCollection":
        for each in geometry["geometries"]:
            yield from _geojson_parts(each)
        return
    members = geometry["coordinates"] if str(kind).startswith("Multi") else [geometry["coordinates"]]
    for member in members:
        lines = {"Point": [[member]], "LineString": [member], "Polygon": member}[
            str(kind).removeprefix("Multi")
        ]
        for line in lines:
            if not line or not all(isinstance(position, list) for position in line):
                raise ValueError
            yield Part([(float(x), float(y)) for x, y, *_ in line])
