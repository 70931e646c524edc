"""The picture of a sight: the path from the side, over the Earth's bulge; and a second, closer view."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from visada.air.medium import medium_for
from visada.air.rays import pass_over, trace
from visada.arrays import Floats
from visada.export.scene import Chart, Series, Style
from visada.report.sight.words import metres, notable_ridges, ridge_label, top_is_hidden
from visada.visibility.sight.result import Ridge, Sight

LIGHT, GRAZING, SEEN, HIDDEN = "#f0a202", "#d55e00", "#009e73", "#b2182b"
MODEL_COLORS = ("#0072b2", "#d55e00", "#009e73", "#b03aa8", "#e6b400", "#56b4e9", "#8c510a", "#f781bf")

_INK, _LAND, _WATER, _DOUBTFUL = "#1c2430", "#77705a", "#3b7fb0", "#8e7cc3"
_STRAIGHT = Style(_INK, 1.0, dashed=True)
_FAN_RAYS = 31
_POINTS_PER_RAY = 400
_MOST_RIDGES_NAMED = 2


@dataclass(frozen=True)
class _Frame:
    """A way to draw the path: each altitude is raised by the `shift` at its distance."""

    sight: Sight
    shift: Floats

    @property
    def unit(self) -> tuple[float, str]:
        return (1000.0, "km") if self.sight.distance >= 2000 else (1.0, "m")

    def y(self, distance: Any, altitude: Any) -> Floats:
        return np.asarray(altitude + np.interp(distance, self.sight.profile.distance, self.shift))

    def series(
        self, kind: Any, distance: Any, altitude: Any, style: Style, label: str = "", **more: Any
    ) -> Series:
        distance = np.asarray(distance, dtype=float)
        return Series(kind, distance / self.unit[0], self.y(distance, altitude), style, label, **more)

    def along(self, altitude: Any, style: Style, label: str = "") -> Series:
        return self.series("line", self.sight.profile.distance, altitude, style, label)

    def chart(
        self, series: list[Series], y_label: str, y_range: tuple[float, float], room: float = 0.02
    ) -> Chart:
        length = self.sight.distance / self.unit[0]
        x_range = -0.015 * length, (1 + room) * length
        return Chart(series, f"Distance ({self.unit[1]})", y_label, x_range=x_range, y_range=y_range)


def sight_charts(results: Sequence[Sight], names: tuple[str, str]) -> list[Chart]:
    """For one model, the rays and a closer view. For several, a panel for each Earth."""
    if len(results) > 1:
        earths = dict.fromkeys(sight.earth for sight in results)
        return [_comparison([sight for sight in results if sight.earth == earth], names) for earth in earths]
    (sight,) = results
    overview = _overview(sight, names)
    if sight.images > 1 or top_is_hidden(sight) or len(sight.visible_intervals) > 1:
        return [overview, _images(sight)]
    closer = _along_the_ray(sight)
    is_closer = closer and np.ptp(closer.y_range or 0) < 0.6 * np.ptp(overview.y_range or 0)
    return [overview, closer] if closer and is_closer else [overview]


def _bulging(sight: Sight) -> tuple[_Frame, str]:
    """The frame in which a straight line is straight, and the label of its vertical axis."""
    x = sight.profile.distance
    label = "Altitude + the Earth's bulge (m)" if sight.internal.curvature else "Altitude (m)"
    return _Frame(sight, sight.internal.curvature * x * (sight.distance - x) / 2), label


def _lowest_ray(sight: Sight) -> Floats:
    return sight.internal.trace_one(sight.internal.lowest)


def _span(frame: _Frame, rays: Sequence[Floats]) -> tuple[float, float]:
    """The range that holds the ground, the ends and the `rays`, short of one that dwarfs all else."""
    sight, x = frame.sight, frame.sight.profile.distance
    ends = [sight.altitude, sight.target_altitude, sight.internal.path.foot]
    solid = np.append(frame.y(x, sight.internal.path.surface), ends)
    low, high = np.nanmin(solid), np.nanmax(solid)
    size = max(high - low, 1.0)
    drawn = np.concatenate([frame.y(x, ray) for ray in rays])
    high = max(high, drawn[drawn < high + 1.5 * size].max(initial=high))
    size = max(high - low, 1.0)
    return float(low - 0.08 * size), float(high + 0.17 * size)


def _overview(sight: Sight, names: tuple[str, str]) -> Chart:
    frame, y_label = _bulging(sight)
    low, high = _span(frame, [_lowest_ray(sight), sight.blocking_altitude])
    series = [
        *_trapping_layers(frame, high),
        *_fan(frame, high - low),
        *_light(frame),
        *_ground(frame, low, high),
        *_lines(frame),
        *_target(frame),
        *_ridges(frame, named=True),
        *_ends(frame, names),
    ]
    return frame.chart(series, y_label, (low, high))


def _along_the_ray(sight: Sight) -> Chart | None:
    """The same, sheared until one ray is level: metres then show, which the bulge would swallow."""
    grazes = bool(notable_ridges(sight))
    reference = sight.internal.grazing_ray if grazes else sight.ray
    frame, x = _Frame(sight, -reference), sight.profile.distance
    ground = frame.y(x, sight.internal.path.surface)
    if not np.isfinite(reference).all() or np.isnan(ground).all():
        return None
    size = max(abs(sight.target_altitude - reference[-1]), -0.3 * np.nanpercentile(ground, 75), 0.5)
    low, high = -2.2 * size, 1.4 * size
    series = [*_light(frame), *_ground(frame, low, high), *_lines(frame), *_target(frame)]
    chart = frame.chart([*series, *_ridges(frame, named=False)], "Height over the ray (m)", (low, high))
    return replace(chart, title=f"Along the {'grazing ray' if grazes else 'ray to the target'}")


def _images(sight: Sight) -> Chart:
    """Where each ray arrives. A height that the curve passes twice is seen twice."""
    fan, base, top = sight.internal.fan, sight.target_base, sight.target_height
    angle = np.degrees(fan.angles)
    height = np.where(fan.clear, fan.rays.altitude - sight.internal.path.foot, np.nan)
    angle, height = (np.insert(values, np.flatnonzero(fan.tears) + 1, np.nan) for values in (angle, height))
    first, last = np.degrees(sight.internal.seeing[[0, -1]])
    size = max(top - base, 0.1 * top, 1.0)
    pad = max(0.25 * (last - first), np.degrees(0.25 * size / sight.distance))
    x_range = first - pad, last + pad
    bands = [(base, top, Style(HIDDEN, 0 if top > base else 1, 0.1), "")]
    for low, high, count in sorted(sight.image_intervals, key=lambda stretch: stretch[2]):
        shade = Style(SEEN, 0 if top > base else 1, min(0.16 * count, 0.64))
        label = ("1 image", "2 images", "3 images", "4 or more images")[min(count, 4) - 1]
        bands += [(low, high, Style("#ffffff", 0, 1), ""), (low, high, shade, label)]
    series = [Series("band", x_range, [high, high], style, label, low) for low, high, style, label in bands]
    series.append(Series("line", angle, height, Style(_INK, 1.8)))
    y_range = max(base - 0.1 * size, -0.02 * size), top + 0.15 * size
    labels = "Apparent elevation angle (°)", "Height on the target (m)", "Where each ray arrives"
    return Chart(series, *labels, x_range=x_range, y_range=y_range)


def _comparison(results: Sequence[Sight], names: tuple[str, str]) -> Chart:
    """Each air's lowest ray; and beside the target, a copy of it with what that air shows."""
    frame, y_label = _bulging(results[0])
    first = frame.sight
    low, high = _span(frame, [_lowest_ray(sight) for sight in results])
    series = [
        *_ground(frame, low, high),
        frame.along(first.internal.straight_line, _STRAIGHT, "Straight line"),
    ]
    for index, sight in enumerate(results):
        color, beside = MODEL_COLORS[index % len(MODEL_COLORS)], first.distance * (1.008 + 0.016 * index)
        series += [
            frame.along(_lowest_ray(sight), Style(color, 1.7), f"Lowest ray: {sight.air.name}"),
            _upright(
                frame, beside, [(sight.target_base, sight.target_height)], Style("#c9ced6", 6), "Hidden"
            ),
            _upright(frame, beside, sight.visible_intervals, Style(color, 6)),
        ]
        if sight.visible_intervals and not sight.visible_height:
            series.append(frame.series("points", [beside], [sight.target_altitude], Style(color)))
    chart = frame.chart(series + _ends(frame, names), y_label, (low, high), 0.016 * (len(results) + 0.5))
    return replace(chart, title=f"Earth: {first.earth.name}")


def _ground(frame: _Frame, low: float, high: float) -> list[Series]:
    path, x = frame.sight.internal.path, frame.sight.profile.distance
    elevation, depth = path.profile.elevation, low - (high - low)
    color, label = (_WATER, "Sea") if path.is_sea else (_LAND, "Terrain")
    series = []
    if np.isnan(elevation).any():
        near_missing = np.convolve(np.isnan(elevation), np.ones(3), "same") > 0
        wall = np.where(near_missing, high, np.nan)
        series.append(Series("band", x / frame.unit[0], wall, Style("#9aa3ad", 0, 0.22), "No terrain", low))
    if path.profile.clutter is not None:
        series.append(frame.series("band", x, path.surface, Style("#5b8c5a", 0, 0.6), "Clutter", base=depth))
    series += [
        frame.series("band", x, elevation, Style("#ffffff", 0, 1), base=depth),  # hides the grid
        frame.series("band", x, elevation, Style(color, 0, 0.38), label, base=depth),
        frame.along(elevation, Style(color, 0.9)),
    ]
    if not path.is_sea and frame.y(x, 0.0).max() > low:
        series.append(frame.along(np.zeros_like(x), Style(_WATER, 0.9), "Sea level"))
    return series


def _trapping_layers(frame: _Frame, high: float) -> list[Series]:
    x, style = np.linspace(0, frame.sight.distance, _POINTS_PER_RAY), Style("#b03aa8", 0, 0.11)
    return [
        frame.series("band", x, duct.top, style, "Trapping layer", base=frame.y(x, duct.bottom))
        for duct in frame.sight.air.ducts
        if duct.bottom < high
    ]


def _fan(frame: _Frame, size: float) -> list[Series]:
    """Evenly spaced rays round those that matter, each as far as it gets."""
    sight, path = frame.sight, frame.sight.internal.path
    known = [
        sight.internal.lowest,
        sight.apparent_angle and np.radians(sight.apparent_angle),
        *sight.internal.seeing,
    ]
    matter = [angle for angle in known if angle is not None] or [np.radians(sight.geometric_angle)]
    pad = min(0.55 * size / sight.distance, 0.3)
    angles = np.linspace(min(matter) - pad, max(matter) + 0.4 * pad, _FAN_RAYS)
    medium = medium_for(sight.air, sight.internal.curvature)
    entries = pass_over(medium, path.eye, angles, path.profile.distance, path.surface).entry
    xs, ys = [], []
    for angle, entry in zip(angles, entries, strict=True):
        x = np.linspace(0, min(entry, sight.distance), _POINTS_PER_RAY)
        xs += [*x, np.nan]
        ys += [*trace(sight.air, sight.internal.curvature, path.eye, angle, x)[0], np.nan]
    return [frame.series("line", xs, np.array(ys), Style("#b4c3d3", 0.55), "Rays")]


def _light(frame: _Frame) -> list[Series]:
    """The rays that show the target."""
    sight, x = frame.sight, frame.sight.profile.distance
    if not sight.internal.seeing.size:
        return []
    rays = sight.internal.trace(sight.internal.seeing)
    if (np.diff(rays, axis=0) >= -1e-6).all() and len(sight.visible_intervals) == 1 and sight.images == 1:
        return [frame.series("band", x, rays[-1], Style(LIGHT, 0, 0.35), base=frame.y(x, rays[0]))]
    sparse = np.linspace(0, x[-1], _POINTS_PER_RAY)
    rays = rays[:: 1 + len(rays) // _FAN_RAYS]
    lines = [np.append(np.interp(sparse, x, ray), np.nan) for ray in rays]
    return [
        frame.series("line", np.tile([*sparse, np.nan], len(rays)), np.concatenate(lines), Style(LIGHT, 0.6))
    ]


def _lines(frame: _Frame) -> list[Series]:
    sight = frame.sight
    if sight.visibility == "hidden":
        lines = [frame.along(sight.ray, Style(HIDDEN, 0.9), "Blocked ray to the top")]
    else:
        lines = [frame.along(sight.ray, Style(LIGHT, 1.7), "Rays to the target")]
    if notable_ridges(sight):
        is_stopped = np.logical_or.accumulate(sight.internal.grazing_ray < sight.internal.path.surface - 0.01)
        grazing = np.where(np.append(False, is_stopped[:-1]), np.nan, sight.internal.grazing_ray)
        lines.append(frame.along(grazing, Style(GRAZING, 1.3), "Grazing ray"))
    return [*lines, frame.along(sight.internal.straight_line, _STRAIGHT, "Straight line")]


def _upright(
    frame: _Frame, distance: float, parts: Sequence[tuple[float, float]], style: Style, label: str = ""
) -> Series:
    heights = np.array([(low, high, np.nan) for low, high in parts]).ravel()
    return frame.series(
        "line", np.full_like(heights, distance), frame.sight.internal.path.foot + heights, style, label
    )


def _target(frame: _Frame) -> list[Series]:
    sight, x = frame.sight, frame.sight.distance
    series = [_upright(frame, x, [(0, sight.target_base)], Style(_INK, 1))]
    seen = (_DOUBTFUL, "Perhaps visible") if sight.visibility == "unknown" else (SEEN, "Visible")
    if sight.target_base == sight.target_height:
        color, label = (HIDDEN, "Hidden") if sight.visibility == "hidden" else seen
        return [*series, frame.series("points", [x], [sight.target_altitude], Style(color), label)]
    if sight.visible_fraction < 1:
        series.append(
            _upright(frame, x, [(sight.target_base, sight.target_height)], Style(HIDDEN, 5), "Hidden")
        )
    if sight.visible_intervals:
        series.append(_upright(frame, x, sight.visible_intervals, Style(seen[0], 5), seen[1]))
    return series


def _ridges(frame: _Frame, *, named: bool) -> list[Series]:
    sight = frame.sight
    if not sight.horizons:
        return []
    chosen: list[Ridge] = []
    for ridge in notable_ridges(sight) if named else ():
        has_room = all(abs(ridge.distance - other.distance) > sight.distance / 5 for other in chosen)
        if has_room and len(chosen) < _MOST_RIDGES_NAMED:
            chosen.append(ridge)
    notes = [ridge_label(sight, ridge) for ridge in chosen]
    x, altitude = np.array([(ridge.distance, ridge.altitude) for ridge in (*chosen, *sight.horizons)]).T
    label = "" if sight.internal.path.is_sea else "Ridges"
    return [frame.series("points", x, altitude, Style(GRAZING, marker="dot"), label, notes=notes)]


def _ends(frame: _Frame, names: tuple[str, str]) -> list[Series]:
    sight = frame.sight
    altitudes = [sight.altitude, sight.target_altitude]
    notes = [f"{name}\n{metres(altitude)}" for name, altitude in zip(names, altitudes, strict=True)]
    return [
        frame.series("line", [0, 0], np.array([sight.profile.elevation[0], sight.altitude]), Style(_INK, 1)),
        frame.series(
            "points", [0, sight.distance], np.array(altitudes), Style(_INK, marker="dot"), notes=notes
        ),
    ]
