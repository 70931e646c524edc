"""A scene's table and features as data frames."""

from collections.abc import Iterator, Sequence
from typing import Any

import geopandas
import pandas  # type: ignore[import-untyped]

from visada.errors import InputError
from visada.export.scene import Feature, Layer, Scene
from visada.export.text import plain_values
from visada.export.vector.features import streamed_share, traced
from visada.export.vector.wrapping import cut_at_antimeridian, valid
from visada.geodesy.own_columns import Spelled


def data_frame(scene: Scene) -> Any:
    """The scene's table, with its parameters as ``attrs``."""
    assert scene.table
    table = scene.table()
    columns = list(zip(*table.rows, strict=True)) or [()] * len(table.columns)
    frame = pandas.DataFrame(dict(enumerate(map(_column, columns))))
    frame.columns = list(table.columns)
    frame.attrs = about(scene)
    return frame


def geo_data_frame(scene: Scene, wanted: str | None) -> Any:
    """The features of every layer, or of the one that is `wanted`."""
    layers = [layer for layer in scene.layers() if layer.role != "detail"]
    names = dict.fromkeys(layer.name for layer in layers)
    if wanted is not None and wanted not in names:
        raise InputError(f"there is no layer {wanted!r}: pick one of {', '.join(map(repr, names))}")
    found = [(each, layer) for layer in layers if wanted in (None, layer.name) for each in _features(layer)]
    records = [{**each.properties, "name": each.name, "layer": layer.name} for each, layer in found]
    keys = dict.fromkeys(["name", "layer", *(key for record in records for key in record)])
    columns = {key: _column([record.get(key) for record in records]) for key in keys}
    frame = geopandas.GeoDataFrame(columns, geometry=[each.geometry for each, _ in found], crs="EPSG:4326")
    frame.attrs = about(scene)
    return frame


def about(scene: Scene) -> dict[str, Any]:
    """What files hold as metadata."""
    said = plain_values({**scene.parameters, "title": scene.title, "credit": scene.credit})
    return {key: value for key, value in said.items() if value not in (None, "")}


def _features(layer: Layer) -> Iterator[Feature]:
    yield from traced(layer, streamed_share(layer))
    for each in layer.features:
        if not each.geometry.has_z or each.geometry.is_valid:  # on a flat map a mast has no length
            yield Feature(each.name, valid(cut_at_antimeridian(each.geometry)), each.style, each.properties)


def _column(values: Sequence[Any]) -> Any:
    """A gap does not turn whole numbers or flags into something else."""
    values = [value.original if isinstance(value, Spelled) else value for value in values]
    kind = pandas.api.types.infer_dtype(values)
    has_gaps = any(value is None for value in values)
    if has_gaps and kind in ("integer", "boolean"):
        return pandas.Series(pandas.array(values))
    return pandas.Series(values, dtype="float64" if kind == "empty" else None)
