"""Features made ready for the vector formats."""

import warnings
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from visada.arrays import Floats
from visada.errors import VisadaWarning
from visada.export.scene import Feature, Layer, Scene, Value
from visada.export.text import plain_values, printable
from visada.export.vector.polygons import MAX_VERTICES, trace_cells
from visada.export.vector.wrapping import cut_at_antimeridian, valid

#: A region among many still gets enough vertices to keep its shape.
_FEWEST_VERTICES = 1000
#: A streamed layer has this many times the vertices, in batches of about a tenth of that.
_STREAMED_FACTOR = 10
#: With more, Google Earth's limit on vertices would leave each too few to keep its shape.
_MOST_STREAMED_ON_A_GLOBE = 500


def vector_layers(scene: Scene, *, globe: bool = False, max_vertices: int = MAX_VERTICES) -> list[Layer]:
    """The scene's layers with their regions traced, and every geometry valid, wound and cut at 180.

    The regions share `max_vertices` between them. Only a `globe` gets the detail layers, and what stands
    upright: on a flat map, a mast is a line of no length, which is not valid. Elsewhere a streamed layer
    keeps its regions, for `batches`.
    """
    layers = [layer for layer in scene.layers() if globe or layer.role != "detail"]
    share = _share(max_vertices, sum(len(layer.regions) for layer in layers if not layer.streamed))
    return [_prepared(layer, max_vertices if layer.streamed else share, globe) for layer in layers]


def _share(max_vertices: int, regions: int) -> int:
    return max(_FEWEST_VERTICES, max_vertices // max(1, regions))


def _prepared(layer: Layer, max_vertices: int, globe: bool) -> Layer:
    if layer.streamed:
        if not globe:
            return layer
        if len(layer.regions) > _MOST_STREAMED_ON_A_GLOBE:
            message = (
                f"KML leaves out the {len(layer.regions)} areas of {layer.name!r}: write a .gpkg for them"
            )
            warnings.warn(message, VisadaWarning, stacklevel=2)
            return replace(layer, regions=())
        most = 2 * max_vertices // max(1, len(layer.regions))
        max_vertices = min(_share(max_vertices, len(layer.regions)), most)
    return replace(layer, features=_features(layer, max_vertices, globe), regions=())


def streamed_share(layer: Layer) -> int:
    """The vertices that each region gets, in a streamed layer or a data frame."""
    return min(MAX_VERTICES, _share(_STREAMED_FACTOR * MAX_VERTICES, len(layer.regions)))


def batches(layer: Layer) -> Iterator[list[Feature]]:
    """The features of a streamed layer, a few at a time."""
    share = streamed_share(layer)
    for start in range(0, len(layer.regions), size := MAX_VERTICES // share):
        yield _features(replace(layer, regions=layer.regions[start : start + size]), share, globe=False)


def _features(layer: Layer, max_vertices: int, globe: bool) -> list[Feature]:
    # Traced regions are valid as they come, and checking would take longer than tracing them.
    sound = [(feature, feature.geometry) for feature in traced(layer, max_vertices)]
    kept = (each for each in layer.features if globe or not each.geometry.has_z or each.geometry.is_valid)
    sound += [(feature, _planar(feature.geometry)) for feature in kept]
    return [
        Feature(
            printable(each.name), shapely.orient_polygons(geometry), each.style, plain_values(each.properties)
        )
        for each, geometry in sound
    ]


def traced(layer: Layer, max_vertices: int) -> Iterator[Feature]:
    """The layer's regions as features."""
    for region in layer.regions:
        geometry = trace_cells(region.mask, region.grid, max_vertices=max_vertices)
        yield Feature(region.name, geometry, region.style, region.properties)


def _planar(geometry: BaseGeometry) -> BaseGeometry:
    geometry = cut_at_antimeridian(geometry)
    geometry = shapely.transform(geometry, _to_millimetres, include_z=geometry.has_z)
    return valid(geometry)


def _to_millimetres(points: Floats) -> Floats:
    return np.hstack([points[:, :2].round(8), points[:, 2:].round(3)])


def attributes(feature: Feature) -> dict[str, Value]:
    """A feature's name, its properties, and its style under the names that web maps use (simplestyle)."""
    style = feature.style
    dimensions = shapely.get_dimensions(feature.geometry)
    drawn: dict[str, Value] = {"stroke": style.color, "stroke-width": float(style.width)}
    if dimensions == 0:
        drawn = {"marker-color": style.color, "marker-symbol": style.marker}
    elif dimensions == 2:
        drawn |= {"fill": style.color, "fill-opacity": float(style.fill)}
    properties = {key: value for key, value in feature.properties.items() if key != "name"}
    return {"name": feature.name, **properties, **drawn}
