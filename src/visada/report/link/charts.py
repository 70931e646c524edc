"""The classic profile of a link: a straight ray over terrain that stands on the Earth's bulge."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from visada.arrays import Floats
from visada.export.scene import Chart, Series, Style
from visada.radio.link.clearance import ENOUGH_RATIO, fresnel_radius
from visada.radio.link.result import Link
from visada.radio.link.verdict import format_ratio
from visada.report.parts.paints import RAY_COLORS
from visada.terrain.sampling.profile import SEA
from visada.units import format_length

ZONE_COLOR = "#2b7bd3"

_POINTS = 201
# A Fresnel zone that is thinner than this share of the profile's height is shown enlarged too.
_THIN_ZONE = 0.2


def link_charts(link: Link) -> list[Chart]:
    """The profile and, where its relief dwarfs the Fresnel zone, the same seen along the ray."""
    unit, metres = ("km", 1000) if link.distance >= 2000 else ("m", 1)
    frame = partial(
        Chart,
        x_label=f"Distance ({unit})",
        x_range=(-0.03 * link.distance / metres, 1.03 * link.distance / metres),
    )
    series, (floor, ceiling) = _profile(link, metres)
    label = f"Altitude plus bulge at k = {link.clearance.k:.3g} (m)"
    charts = [frame(series, y_label=label, y_range=(floor, ceiling))]
    widest = float(fresnel_radius(np.array(link.distance / 2), link.distance, link.frequency))
    if 2 * widest < _THIN_ZONE * (ceiling - floor) and abs(link.clearance.clearance) < 2 * widest:
        limit = 1.25 * max(widest, abs(link.clearance.clearance))
        closer = _zone_over_ground(link, metres, -limit, along_ray=True) + _obstacle(
            link, metres, along_ray=True
        )
        unlabelled = [replace(each, label="") for each in closer]
        charts.append(frame(unlabelled, y_label="Above the ray (m)", y_range=(-limit, limit)))
    return charts


def along_path(length: float, points: int) -> Floats:
    """Distances that lie closer at the ends of a path, where the Fresnel zone narrows quickly."""
    return np.asarray(length * np.sin(np.linspace(0, np.pi / 2, points)) ** 2)


def _ray(link: Link, x: Any) -> Floats:
    return np.asarray(link.altitude + (link.target_altitude - link.altitude) * x / link.distance)


def _profile(link: Link, metres: float) -> tuple[list[Series], tuple[float, float]]:
    """Terrain, clutter, masts, the ray, the zone and the worst obstacle; and the heights that frame them."""
    route, x = link.internal.route, along_path(link.distance, _POINTS)
    ray, radius = _ray(link, x), fresnel_radius(x, link.distance, link.frequency)
    bulge = _bulge(link, route.surface.distance)
    lowest = float(np.nanmin(np.concatenate([route.surface.elevation + bulge, ray])))
    highest = float(np.nanmax(np.concatenate([route.top() + bulge, ray + ENOUGH_RATIO * radius])))
    # Where the zone dwarfs the relief, the relief matters more than the zone's upper edge.
    highest = max(highest, min(float((ray + radius).max()), 2 * highest - lowest))
    span = max(highest - lowest, 10)
    floor, ceiling = lowest - 0.12 * span, highest + 0.12 * span
    marks = _marks_on_the_ground(link, metres, floor, ceiling)
    series = _zone_over_ground(link, metres, floor, marks) + _masts(link, metres) + _obstacle(link, metres)
    series += _reflection(link, metres)
    return series, (floor, ceiling)


def _zone_over_ground(
    link: Link, metres: float, floor: float, marks: Sequence[Series] = (), *, along_ray: bool = False
) -> list[Series]:
    route, x = link.internal.route, along_path(link.distance, _POINTS)
    ray, radius = _ray(link, x) * (not along_ray), fresnel_radius(x, link.distance, link.frequency)
    lift = _bulge(link, route.surface.distance) - _ray(link, route.surface.distance) * along_ray
    ground, top = route.surface.elevation + lift, route.top() + lift
    x, along = x / metres, route.surface.distance / metres
    clutter = Series("band", along, top, Style("#4d8f45", 0, fill=0.8), "Clutter", ground)
    return [
        Series("band", x, ray + radius, Style(ZONE_COLOR, 0, fill=0.13), "First Fresnel zone", ray - radius),
        Series(
            "band",
            x,
            ray + ENOUGH_RATIO * radius,
            Style(ZONE_COLOR, 0, fill=0.22),
            "60 % of it",
            ray - ENOUGH_RATIO * radius,
        ),
        *([clutter] if (top > ground).any() else []),
        Series("band", along, ground, Style("#b59a72", 0, fill=0.9), "Terrain", np.minimum(ground, floor)),
        Series("line", along, ground, Style("#5e4a2d", 0.9)),
        *marks,
        Series("line", x, ray - ENOUGH_RATIO * radius, Style(ZONE_COLOR, 0.8, dashed=True)),
        Series("line", x, ray - radius, Style(ZONE_COLOR, 0.6)),
        Series("line", x, ray, Style(RAY_COLORS[link.line_of_sight], 1.8), "Ray"),
    ]


def _bulge(link: Link, x: Any) -> Floats:
    return np.asarray(x * (link.distance - x) * link.internal.curvature / 2)


def _marks_on_the_ground(link: Link, metres: float, floor: float, ceiling: float) -> list[Series]:
    """The sea, missing terrain, and a level line that shows how much of the relief is bulge."""
    profile, surface = link.profile, link.internal.route.surface
    x, bulge, series = surface.distance / metres, _bulge(link, surface.distance), []
    level = np.fmin.reduce(surface.elevation)
    if level >= floor - bulge.max():
        series.append(
            Series(
                "line", x, level + bulge, Style("#5e4a2d", 0.7, dashed=True), f"The level of {level:.0f} m"
            )
        )
    if profile.zone is not None and (profile.zone == SEA).any():
        at_sea = np.interp(surface.distance, profile.distance, profile.zone == SEA) == 1
        water = np.where(at_sea, surface.elevation + bulge, np.nan)
        series.append(Series("band", x, water, Style("#5aa9d6", 0, fill=1), "Sea", np.full(len(x), floor)))
    if (missing := np.isnan(surface.elevation)).any():
        missing = np.convolve(missing, [1, 1, 1], "same") > 0
        style, base = Style(RAY_COLORS[None], 0, fill=0.2), np.full(len(missing), floor)
        series.append(Series("band", x, np.where(missing, ceiling, np.nan), style, "Missing terrain", base))
    return series


def _masts(link: Link, metres: float) -> list[Series]:
    site, target = link.internal.route.masts
    far = link.distance / metres
    poles = [site.elevation, site.altitude, np.nan, target.elevation, target.altitude]
    notes = ["" if np.isnan(mast.height) else format_length(mast.height) for mast in (site, target)]
    tops = [site.altitude, target.altitude]
    return [
        Series("line", [0, 0, np.nan, far, far], poles, Style("#222222", 2.2)),
        Series("points", [0, far], tops, Style("#222222", marker="triangle"), "Antennas", notes=notes),
    ]


def _reflection(link: Link, metres: float) -> list[Series]:
    if (point := link.reflection) is None:
        return []
    x = np.array([0, point.distance, link.distance])
    y = [link.altitude, point.altitude + float(_bulge(link, point.distance)), link.target_altitude]
    label = f"Reflection at {format_length(point.distance)}" + ", screened" * point.screened
    return [Series("line", x / metres, y, Style("#0b7285", 1, dashed=True), label)]


def _obstacle(link: Link, metres: float, *, along_ray: bool = False) -> list[Series]:
    worst = link.clearance
    if link.line_of_sight is None or np.isnan(worst.ratio):
        return []
    x, y = worst.distance / metres, float(_ray(link, worst.distance)) * (not along_ray) - worst.clearance
    gap = f"{abs(worst.clearance):.1f} m {'under' if worst.clearance >= 0 else 'above'} the ray"
    label = f"Worst obstacle: {gap} at {format_length(worst.distance)}, clearance {format_ratio(worst.ratio)}"
    return [
        Series("line", [x, x], [y, y + worst.clearance], Style("#e8590c", 1.2)),
        Series("points", [x], [y], Style("#e8590c", marker="circle"), label),
    ]
