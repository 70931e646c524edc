"""A sight as a plot, a table along the path, and rays in three dimensions."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from visada.arrays import Floats
from visada.errors import InputError
from visada.export.scene import Feature, Layer, Scene, Style, Table, Value
from visada.report.parts.clutter import clutter_caption, clutter_record, files_of
from visada.report.sight.charts import GRAZING, HIDDEN, LIGHT, MODEL_COLORS, SEEN, sight_charts
from visada.report.sight.words import describe_ground, metres, ridge_label, verdict
from visada.terrain.clutter.credit import credit_of
from visada.units import format_length
from visada.visibility.sight.result import Ridge, Sight, SightComparison

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry

UNPLACED = "this path has no place on a map: give --site and --target, or write a plot or a CSV"
_BARS = "The bars beside the target show what each air leaves in sight."
_VERTICES = 400


def scene(
    result: Sight | SightComparison,
    *,
    value: str | None = None,
    name: str | None = None,
    target_name: str | None = None,
) -> Scene:
    """All that can be written of a sight. The names label ends that have no named site."""
    results = result.results if isinstance(result, SightComparison) else (result,)
    first, path = results[0], results[0].internal.path
    start = name or (path.site.name if path.site else "")
    end = target_name or (path.target.name if path.target else "")
    names = start or "Observer", end or "Target"
    models = f"Earth: {first.earth.name}. Air: {first.air.name}.{clutter_caption(path.clutter)}"
    over = f"Path: {format_length(first.distance)} over {describe_ground(first)}"
    return Scene(
        title=" to ".join(names) if start or end else "Line of sight",
        subtitle=f"{verdict(first)} {over}. {models}" if len(results) == 1 else f"{over}. {_BARS}",
        parameters=_parameters(results),
        credit=credit_of(path.dem, path.clutter),
        layers=lambda: _layers(results, names),
        table=lambda: _table(results),
        charts=lambda: sight_charts(results, names),
        inputs=[
            *(path.dem.files if path.dem else path.profile.files),
            *(file for each in results for file in each.air.files),
            *files_of(path.clutter),
        ],
    )


def _model(sight: Sight) -> str:
    return f"{sight.earth.name}, {sight.air.name}"


def _parameters(results: Sequence[Sight]) -> dict[str, Value]:
    first = results[0]
    values: dict[str, Value] = {
        "distance_m": round(first.distance, 1),
        "altitude_m": round(first.altitude, 2),
        "target_altitude_m": round(first.target_altitude, 2),
        **clutter_record(first.internal.path.clutter),
    }
    if len(results) == 1:
        return values | {"earth": first.earth.name, "air": first.air.name, "visibility": first.visibility}
    return values | {_model(sight): sight.visibility for sight in results}


def _table(results: Sequence[Sight]) -> Table:
    """The profile, as `read_profile` takes it back, with the rays of each model."""
    path = results[0].internal.path
    profile, place = path.profile, path.locate(path.profile.distance)
    columns = {"distance_km": (profile.distance / 1000).round(7), "elevation_m": profile.elevation.round(2)}
    if profile.clutter is not None:
        columns["clutter_m"] = profile.clutter.round(2)
    if place is not None:
        columns |= {"lat": place.lat.round(7), "lon": place.lon.round(7)}
    for sight in results:
        prefix = "" if len(results) == 1 else f"{_model(sight)}: "
        rays = {
            "ray_m": sight.ray,
            "blocking_altitude_m": sight.blocking_altitude,
            "grazing_ray_m": sight.internal.grazing_ray,
            "straight_line_m": sight.internal.straight_line,
        }
        columns |= {prefix + title: altitudes.round(2) for title, altitudes in rays.items()}
    rows = np.column_stack(list(columns.values())).tolist()
    return Table(list(columns), [[cell if math.isfinite(cell) else None for cell in row] for row in rows])


def _layers(results: Sequence[Sight], names: tuple[str, str]) -> list[Layer]:
    first, several = results[0], len(results) > 1
    if first.internal.path.site is None:
        raise InputError(UNPLACED)
    ends = [
        Feature(names[0], _point(first, 0, first.altitude), Style("#1c2430", marker="triangle")),
        Feature(names[1], _point(first, first.distance, first.target_altitude), Style("#1c2430")),
    ]
    layers = [Layer("Ends", ends)]
    for index, sight in enumerate(results):
        suffix = f" ({_model(sight)})" if several else ""
        color = MODEL_COLORS[index % len(MODEL_COLORS)] if several else LIGHT
        obstacle = [_ridge(sight, sight.obstacle, Style(HIDDEN, marker="cross"))] if sight.obstacle else []
        others = [ridge for ridge in sight.horizons if ridge is not sight.obstacle]
        layers += [
            Layer(f"Rays{suffix}", _rays(sight, color)),
            Layer(f"Blocking ridge{suffix}", obstacle),
            Layer(
                f"Other ridges{suffix}",
                [_ridge(sight, ridge, Style(marker="dot")) for ridge in others],
                "detail",
            ),
        ]
    return [layer for layer in layers if layer.features]


def _rays(sight: Sight, color: str) -> list[Feature]:
    facts: dict[str, Value] = {
        "verdict": verdict(sight),
        "visibility": sight.visibility,
        "visible_fraction": sight.visible_fraction,
        "earth": sight.earth.name,
        "air": sight.air.name,
    }
    is_hidden = sight.visibility == "hidden"
    lines = [("Blocked ray" if is_hidden else "Ray", sight.ray, Style(HIDDEN if is_hidden else color, 3))]
    if sight.obstacle:
        lines.append(("Grazing ray", sight.internal.grazing_ray, Style(GRAZING, 1.5)))
    # Straight edges between vertices follow the ray, so keep the vertex on the ridge that it grazes.
    x = sight.profile.distance
    distance = np.union1d(np.linspace(0, x[-1], _VERTICES), [ridge.distance for ridge in sight.horizons])
    features = [
        Feature(name, _line(sight, distance, np.interp(distance, x, altitudes)), style, facts)
        for name, altitudes, style in lines
        if np.isfinite(altitudes).all()
    ]
    for low, high in sight.visible_intervals:
        if high > low:
            part = _line(sight, np.full(2, x[-1]), sight.internal.path.foot + np.array([low, high]))
            features.append(
                Feature(f"Visible from {metres(low)} to {metres(high)}", part, Style(SEEN, 6), facts)
            )
    return features


def _ridge(sight: Sight, ridge: Ridge, style: Style) -> Feature:
    facts: dict[str, Value] = {
        "distance_m": round(ridge.distance, 1),
        "altitude_m": round(ridge.altitude, 1),
        "cuts_target_at_m": round(ridge.cuts_target_at, 1),
    }
    name = ridge_label(sight, ridge)
    return Feature(name, _point(sight, ridge.distance, ridge.altitude), style, facts)


def _point(sight: Sight, distance: float, altitude: float) -> "BaseGeometry":
    import shapely

    place = sight.internal.path.locate(distance)
    return shapely.Point(place.lon, place.lat, altitude)


def _line(sight: Sight, distance: Floats, altitude: Floats) -> "BaseGeometry":
    import shapely

    place = sight.internal.path.locate(distance)
    return shapely.LineString(np.column_stack([place.lon, place.lat, altitude]))
