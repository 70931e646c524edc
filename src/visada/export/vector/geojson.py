"""GeoJSON, as RFC 7946 has it."""

import json
from functools import partial
from itertools import chain
from typing import BinaryIO

import shapely

from visada.export.scene import Scene
from visada.export.text import plain_values, printable
from visada.export.vector.features import attributes, batches, vector_layers

_dumps = partial(json.dumps, ensure_ascii=False, allow_nan=False, separators=(",", ":"))


def write_geojson(scene: Scene, file: BinaryIO) -> None:
    """Write one collection, a feature to a line: areas, then lines, then points, as a map draws them."""
    layers = vector_layers(scene)
    streamed = ((each, layer.name) for layer in layers for batch in batches(layer) for each in batch)
    features = [(each, layer.name) for layer in layers for each in layer.features]
    features.sort(key=lambda pair: -shapely.get_dimensions(pair[0].geometry))
    about = plain_values({"name": scene.title} | ({"credit": scene.credit} if scene.credit else {}))
    head = {"type": "FeatureCollection", **about, "parameters": plain_values(scene.parameters)}
    file.write(f'{_dumps(head)[:-1]},"features":['.encode())
    for index, (feature, layer) in enumerate(chain(streamed, features)):
        properties = _dumps({**attributes(feature), "layer": printable(layer)})
        geometry = shapely.to_geojson(feature.geometry)
        if feature.geometry.is_empty:  # GEOS would write a ring without points
            geometry = _dumps({"type": feature.geometry.geom_type, "coordinates": []})
        line = f'{{"type":"Feature","properties":{properties},"geometry":{geometry}}}'
        file.write(f"{',' if index else ''}\n{line}".encode())
    file.write(b"\n]}\n")
