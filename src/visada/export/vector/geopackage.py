"""GeoPackage."""

import re
import shutil
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, BinaryIO

import geopandas
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from visada.export.atomic import scratch_folder
from visada.export.scene import Feature, Scene, Value
from visada.export.text import as_text, printable
from visada.export.vector.features import attributes, batches, vector_layers

_SHAPES = {2: "areas", 1: "lines", 0: "points"}
# The format keeps some beginnings for itself, and GDAL refuses a name that starts with punctuation.
_RESERVED_START = re.compile(r"gpkg|sqlite_|rtree_|\W|$", re.IGNORECASE)


def write_geopackage(scene: Scene, file: BinaryIO) -> None:
    """Write a table for each layer and kind of geometry, areas first, with the parameters as metadata."""
    tables = list(_tables(scene))
    names = _distinct((f"Layer {name}" if _RESERVED_START.match(name) else name for name, _ in tables), [])
    about = {**scene.parameters, "title": scene.title, "credit": scene.credit}
    metadata = {key: text for key, value in about.items() if (text := as_text(value))}
    # SQLite needs a file of its own, with a journal beside it.
    with scratch_folder() as folder:
        database = folder / "draft.gpkg"
        try:
            for name, (_, parts) in zip(names, tables, strict=True):
                _write_table(database, name, parts, metadata)
        except (DataSourceError, DataLayerError) as error:
            raise OSError(f"{error} (is the disk of {folder.parent} full?)") from error
        with database.open("rb") as written:
            shutil.copyfileobj(written, file)


def _write_table(database: Path, name: str, parts: Iterable[list[Feature]], metadata: dict[str, str]) -> None:
    # Later versions add nothing that is used here, and QGIS 3.22 warns of them.
    options: dict[str, Any] = {"dataset_metadata": metadata, "dataset_options": {"VERSION": "1.2"}}
    for features in parts:
        # A table that mixes single and multiple geometries could declare no type for a GIS to go by.
        mixed = len({feature.geometry.geom_type for feature in features}) > 1
        _frame(features).to_file(database, layer=name, engine="pyogrio", promote_to_multi=mixed, **options)
        options = {"mode": "a"}


def _tables(scene: Scene) -> Iterator[tuple[str, Iterable[list[Feature]]]]:
    layers = vector_layers(scene)
    if not any(layer.features or layer.regions for layer in layers):
        yield printable(scene.title), [[]]
    for dimensions, shape in _SHAPES.items():
        for layer in layers:
            if layer.regions and dimensions == 2:
                yield printable(layer.name).strip(), batches(layer)
            features = [
                each for each in layer.features if shapely.get_dimensions(each.geometry) == dimensions
            ]
            if features:
                name = layer.name if len(features) == len(layer.features) else f"{layer.name} {shape}"
                yield printable(name).strip(), [features]


def _distinct(names: Iterable[str], reserved: Sequence[str]) -> list[str]:
    """`names`, numbered where SQLite, which ignores case, would see one twice."""
    taken, result = set(reserved), []
    for name in names:
        candidate, number = name, 1
        while candidate.lower() in taken:
            number += 1
            candidate = f"{name} {number}"
        taken.add(candidate.lower())
        result.append(candidate)
    return result


def _frame(features: Sequence[Feature]) -> Any:
    records = [attributes(feature) for feature in features]
    keys = list(dict.fromkeys(key for record in records for key in record))
    frame = geopandas.GeoDataFrame(geometry=[feature.geometry for feature in features], crs="EPSG:4326")
    for key, name in zip(keys, _distinct(keys, ["fid", "geom", "geometry"]), strict=True):
        values = [record.get(key) for record in records]
        frame[name] = values
        frame[name] = frame[name].astype(column_type(values))
    return frame


def column_type(values: Sequence[Value]) -> str:
    """A type of pandas that allows gaps, so that a gap does not turn whole numbers or flags into others."""
    types = {type(value) for value in values if value is not None}
    if types == {bool}:
        return "boolean"
    if types == {int}:
        return "Int64"
    return "float64" if types <= {int, float} else "string"
