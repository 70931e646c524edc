"""The classic profile of a link: a straight ray over terrain that stands on the Earth's bulge."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from visada.arrays import Floats
from visada.export.scene import Chart, Series, Style
from visada.radio.clearance import fresnel_radius
from visada.terrain.profile import SEA
from visada.units import format_length

if TYPE_CHECKING:
    from visada.radio.link import Link

#: By line of sight.
RAY_COLORS = {True: "#1a7f37", False: "#c81e28", None: "#8a5cd6"}
ZONE_COLOR = "#2b7bd3"


def link_chart(link: Link) -> Chart:
    """Terrain, clutter, masts, the ray, the Fresnel zone and the worst obstacle."""
    route, length = link._route, link.distance
    unit, metres = ("km", 1000) if length >= 2000 else ("m", 1)
    x = length * np.sin(np.linspace(0, np.pi / 2, 201)) ** 2
    ray = link.altitude + (link.target_altitude - link.altitude) * x / length
    radius = fresnel_radius(x, length, link.frequency)
    ground, top = (
        heights + _bulge(link, route.surface.distance) for heights in (route.surface.elevation, route.top())
    )
    # Where the zone dwarfs the relief, the relief matters more than the zone's upper edge.
    lowest, highest = float(np.nanmin([*ground, *ray])), float(np.nanmax([*top, *(ray + 0.6 * radius)]))
    highest = max(highest, min(float((ray + radius).max()), 2 * highest - lowest))
    span = max(highest - lowest, 10)
    floor, along = lowest - 0.12 * span, route.surface.distance / metres

    series = [
        Series(
            "band",
            x / metres,
            ray + radius,
            Style(ZONE_COLOR, 0, fill=0.13),
            "First Fresnel zone",
            ray - radius,
        ),
        Series(
            "band",
            x / metres,
            ray + 0.6 * radius,
            Style(ZONE_COLOR, 0, fill=0.22),
            "60 % of it",
            ray - 0.6 * radius,
        ),
    ]
    if (top > ground).any():
        series.append(Series("band", along, top, Style("#4d8f45", 0, fill=0.8), "Clutter", ground))
    series.append(
        Series("band", along, ground, Style("#b59a72", 0, fill=0.9), "Terrain", np.full(len(along), floor))
    )
    series.append(Series("line", along, ground, Style("#5e4a2d", 0.9)))
    series += _marks_on_the_ground(link, metres, lowest, floor, highest + span)
    series += [
        Series("line", x / metres, ray - 0.6 * radius, Style(ZONE_COLOR, 0.8, dashed=True)),
        Series("line", x / metres, ray - radius, Style(ZONE_COLOR, 0.6)),
        Series("line", x / metres, ray, Style(RAY_COLORS[link.line_of_sight], 1.8), "Ray"),
        *_masts(link, metres),
        *_obstacle(link, metres),
    ]
    return Chart(
        series,
        f"Distance ({unit})",
        f"Altitude plus the Earth's bulge at k = {link.clearance.k:.3g} (m)",
        x_range=(-0.03 * length / metres, 1.03 * length / metres),
        y_range=(floor, highest + 0.1 * span),
    )


def _bulge(link: Link, x: Any) -> Floats:
    return np.asarray(x * (link.distance - x) * link._curvature / 2)


def _marks_on_the_ground(
    link: Link, metres: float, lowest: float, floor: float, ceiling: float
) -> list[Series]:
    """The sea, missing terrain, and a level line that shows how much of the relief is bulge."""
    profile, surface = link.profile, link._route.surface
    x, bulge, series = profile.distance / metres, _bulge(link, profile.distance), []
    level = np.fmin.reduce(surface.elevation)
    if level >= floor - bulge.max():
        series.append(
            Series(
                "line", x, level + bulge, Style("#5e4a2d", 0.7, dashed=True), f"The level of {level:.0f} m"
            )
        )
    if profile.zone is not None and (profile.zone == SEA).any():
        water = np.where(profile.zone == SEA, profile.elevation + bulge, np.nan)
        series.append(Series("band", x, water, Style("#5aa9d6", 0, fill=1), "Sea", np.full(len(x), floor)))
    if (missing := np.isnan(surface.elevation)).any():
        missing = np.convolve(missing, [1, 1, 1], "same") > 0
        style, base = Style(RAY_COLORS[None], 0, fill=0.2), np.full(len(missing), floor)
        series.append(
            Series(
                "band",
                surface.distance / metres,
                np.where(missing, ceiling, np.nan),
                style,
                "Missing terrain",
                base,
            )
        )
    return series


def _masts(link: Link, metres: float) -> list[Series]:
    site, target = link._route.masts
    far = link.distance / metres
    poles = [site.elevation, site.altitude, np.nan, target.elevation, target.altitude]
    notes = ["" if np.isnan(mast.height) else format_length(mast.height) for mast in (site, target)]
    tops = [site.altitude, target.altitude]
    return [
        Series("line", [0, 0, np.nan, far, far], poles, Style("#222222", 2.2)),
        Series("points", [0, far], tops, Style("#222222", marker="triangle"), "Antennas", notes=notes),
    ]


def _obstacle(link: Link, metres: float) -> list[Series]:
    worst = link.clearance
    if link.line_of_sight is None or np.isnan(worst.ratio):
        return []
    x, y = worst.distance / metres, worst.altitude + float(_bulge(link, worst.distance))
    gap = f"{abs(worst.clearance):.1f} m {'under' if worst.clearance >= 0 else 'above'} the ray"
    label = f"Worst obstacle: {gap} at {format_length(worst.distance)}, clearance {100 * worst.ratio:.0f} %"
    return [
        Series("line", [x, x], [y, y + worst.clearance], Style("#e8590c", 1.2)),
        Series("points", [x], [y], Style("#e8590c", marker="circle"), label),
    ]
