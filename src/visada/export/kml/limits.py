"""Keep a scene within what Google Earth on the web imports and draws, and say what that leaves out."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from visada.errors import VisadaWarning
from visada.export.scene import Feature, Layer, Scene
from visada.export.vector.features import vector_layers
from visada.wording import first_few

#: The limits of an import as editable features, and the largest polygon that is drawn rightly.
MAX_FEATURES, MAX_VERTICES, MAX_IN_A_POLYGON = 10_000, 250_000, 30_000
#: Google Earth slows down with every vertex that it drapes. A KMZ has the cells themselves in its overlay.
_TRACED_VERTICES = 60_000
#: The document and its overlays are features too.
_OTHER_FEATURES = 10
#: In degrees, about a decimetre.
_UNSEEN = 1e-6
#: How far a simplified outline may stray, as a share of its size. Each is tried in turn.
_TOLERANCES = (1e-4, 1e-3)


_Item = TypeVar("_Item")


def globe_layers(scene: Scene) -> list[Layer]:
    """The scene's layers, ready for KML and with nothing empty. Only the largest ones are cut down."""
    whole = scene.layers()
    room = MAX_FEATURES - _OTHER_FEATURES - len(whole)
    counts = _shares([len(layer.features) + len(layer.regions) for layer in whole], room)
    # Thinning comes first, so that time and memory go only to what is written.
    thinned = list(map(_thinned, whole, counts))
    ready = vector_layers(replace(scene, layers=lambda: thinned), globe=True, max_vertices=_TRACED_VERTICES)
    layers, simplified, left_out = [], [], []
    drawn = [[_drawable(each) for each in layer.features if not each.geometry.is_empty] for layer in ready]
    budgets = _shares(list(map(_vertices, drawn)), MAX_VERTICES)
    for given, few, features, budget in zip(whole, thinned, drawn, budgets, strict=True):
        kept, is_simplified = _within(features, budget)
        total = len(given.features) + len(given.regions)
        if lost := total - len(few.features) - len(few.regions) + len(features) - len(kept):
            left_out.append(f"{lost} of the {total} features of {given.name!r}")
        if kept:
            simplified += [repr(given.name)] * is_simplified
            layers.append(Layer(given.name, kept, given.role))
    _warn(left_out, simplified)
    return layers


def _warn(left_out: Sequence[str], simplified: Sequence[str]) -> None:
    losses = [
        f"{verb} {first_few(names, 5)}"
        for verb, names in (("leaves out", left_out), ("simplifies", simplified))
        if names
    ]
    if losses:
        message = f"to suit Google Earth on the web, KML {', and '.join(losses)}: a .gpkg has no such limit"
        warnings.warn(message, VisadaWarning, stacklevel=2)


def _shares(needs: Sequence[int], room: int) -> list[int]:
    """Meet the small needs in full, and part the rest of `room` equally among the others.

    >>> _shares([100, 2, 50], 40)
    [19, 2, 19]
    """
    shares, room = list(needs), max(room, 0)
    for done, index in enumerate(sorted(range(len(needs)), key=needs.__getitem__)):
        shares[index] = min(needs[index], room // (len(needs) - done))
        room -= shares[index]
    return shares


def _thinned(layer: Layer, count: int) -> Layer:
    regions = _evenly(layer.regions, count)
    return replace(layer, features=_evenly(layer.features, count - len(regions)), regions=regions)


def _evenly(items: Sequence[_Item], count: int) -> Sequence[_Item]:
    return items if len(items) <= count else [items[rank * len(items) // count] for rank in range(count)]


def _vertices(features: Sequence[Feature]) -> int:
    return int(shapely.get_num_coordinates([each.geometry for each in features]).sum())


def _within(features: Sequence[Feature], budget: int) -> tuple[Sequence[Feature], bool]:
    """As many of the features as `budget` vertices allow, and whether any had to be simplified."""
    if (needed := _vertices(features)) <= budget:
        return features, False
    for tolerance in _TOLERANCES:
        simple = [_simplified(each, tolerance) for each in features]
        if _vertices(simple) <= budget:
            break
    kept: Sequence[Feature] = simple
    while (count := _vertices(kept)) > budget:
        kept = _evenly(simple, len(kept) * budget // count)
    return kept, _vertices(simple) < needed


def _simplified(feature: Feature, tolerance: float) -> Feature:
    if feature.geometry.has_z:  # seen from above, a bent ray is straight
        return feature
    size = np.ptp(np.reshape(feature.geometry.bounds, (2, 2)), axis=0).min()
    return replace(feature, geometry=feature.geometry.simplify(max(tolerance * size, _UNSEEN)))


def _drawable(feature: Feature) -> Feature:
    """The feature, with each polygon that is too large in pieces."""
    area = feature.geometry
    if shapely.get_dimensions(area) < 2 or _largest(area) < MAX_IN_A_POLYGON:
        return feature
    # An outline would show the seams, and a smooth one can do without them.
    if (
        feature.style.width
        and not area.has_z
        and _largest(simple := area.simplify(_UNSEEN)) < MAX_IN_A_POLYGON
    ):
        return replace(feature, geometry=simple)
    return replace(feature, geometry=shapely.orient_polygons(shapely.MultiPolygon(list(_pieces(area)))))


def _largest(area: BaseGeometry) -> int:
    return int(shapely.get_num_coordinates(shapely.get_parts(area)).max())


def _pieces(area: BaseGeometry) -> Iterator[shapely.Polygon]:
    for part in shapely.get_parts(area):
        if not isinstance(part, shapely.Polygon) or part.is_empty:
            continue
        if shapely.get_num_coordinates(part) < MAX_IN_A_POLYGON:
            yield part
            continue
        west, south, east, north = part.bounds
        x, y = round((west + east) / 2, 8), round((south + north) / 2, 8)
        if east - west > north - south:
            halves = shapely.box([west, x], [south], [x, east], [north])
        else:
            halves = shapely.box([west], [south, y], [east], [y, north])
        for half in shapely.intersection(part, halves):
            yield from _pieces(half)
