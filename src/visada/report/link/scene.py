"""The scene of a radio link: its profile, and its ray and Fresnel zone in 3-D."""

from typing import Any

import numpy as np

from visada.arrays import Floats
from visada.errors import InputError
from visada.export.scene import Feature, Layer, Scene, Style, Table
from visada.geodesy import direct
from visada.many.maps.relief import is_at_hand, relief_round
from visada.radio.decibels import format_frequency
from visada.radio.link.clearance import ENOUGH_RATIO, fresnel_radius
from visada.radio.link.result import Link
from visada.radio.link.row import link_record
from visada.radio.propagation.paths import above_ray
from visada.report.link.charts import ZONE_COLOR, along_path, link_charts
from visada.report.link.fading import outage_charts
from visada.report.link.outcome import link_color
from visada.report.link.record import clearance_record, position_at, reflection_record
from visada.report.link.sheet import sheet
from visada.report.parts.paints import SITE_MARK
from visada.report.parts.radio import settings_record
from visada.report.parts.setting import water_level_of
from visada.terrain.clutter.credit import credit_of
from visada.terrain.sampling.profile import ZONES
from visada.units import format_length

_MAST = Style("#222222", width=2)
_OBSTACLE = Style("#b2182b", marker="cross")
# The Fresnel zone is a cage of lines, through which the ground stays in view.
_RIBS, _HOOPS, _POINTS_ALONG = 8, 15, 65


def scene(link: Link, *, value: str | None = None) -> Scene:
    """All that can be written of a link."""
    names = [site.name or site.position for site in (link.site, link.target) if site]
    ends = " to ".join(names) if len(names) == 2 else "Radio link"
    dem = link.internal.dem
    return Scene(
        title=f"{ends}: {format_length(link.distance)} at {format_frequency(link.frequency)}",
        subtitle=link.verdict,
        parameters=link_record(link) | settings_record(link.internal.settings),
        water_level=water_level_of(dem),
        credit=credit_of(dem, link.internal.settings.clutter),
        layers=lambda: _layers(link),
        table=lambda: _table(link),
        charts=lambda: link_charts(link) + outage_charts(link),
        # A picture is no reason to download the terrain round the path.
        backdrop=(lambda: relief_round(dem, _map_span(link))) if dem and is_at_hand(dem) else None,
        inputs=link.internal.files,
        sheet=lambda: sheet(link, () if link.profile.lat is None else _layers(link)),
    )


def _map_span(link: Link) -> list[tuple[float, float]]:
    """The middle of the path, and places round it that span the report's map."""
    lat, lon = position_at(link, link.distance / 2)
    around = direct(lat, lon, np.arange(0.0, 360, 90), 0.65 * link.distance)
    return [(float(lat), float(lon)), *zip(around.lat.tolist(), around.lon.tolist(), strict=True)]


def _ray_altitude(link: Link, x: Floats) -> Floats:
    return np.asarray(
        -above_ray(x, 0.0, link.distance, link.altitude, link.target_altitude, link.internal.curvature)
    )


def _table(link: Link) -> Table:
    """The profile as ``--profile`` reads it back, with the ray over it."""
    ground, x = link.profile, link.profile.distance
    ray = _ray_altitude(link, x)
    columns: dict[str, Any] = {"distance_km": (x / 1000).round(7), "elevation_m": ground.elevation.round(2)}
    if ground.clutter is not None:
        columns["clutter_m"] = ground.clutter.round(2)
    if ground.zone is not None:
        columns["zone"] = np.select([ground.zone == code for code in ZONES.values()], list(ZONES), "")
    if ground.lat is not None and ground.lon is not None:
        columns |= {"lat": ground.lat.round(7), "lon": ground.lon.round(7)}
    columns |= {
        "ray_altitude_m": ray.round(2),
        "fresnel_radius_m": fresnel_radius(x, link.distance, link.frequency).round(2),
    }
    return Table(list(columns), list(zip(*(column.tolist() for column in columns.values()), strict=True)))


def check_placed(link: Link) -> None:
    """Refuse to map a link along a profile that has no positions."""
    if link.profile.lat is None:
        raise InputError("this profile has no place on a map: give --site and --target, or write a picture")


def _layers(link: Link) -> list[Layer]:
    from shapely import LineString, MultiLineString, Point

    check_placed(link)
    x = along_path(link.distance, _POINTS_ALONG)
    ray = _round_the_ray(link, x, 0, 0)
    layers = [
        Layer(
            "Link",
            [Feature("Link", LineString(ray), Style(link_color(link_record(link)), 3), link_record(link))],
        )
    ]
    for name, share, width in (
        ("First Fresnel zone", 1.0, 1.0),
        ("60 % of the Fresnel zone", ENOUGH_RATIO, 0.6),
    ):
        cage = Feature(name, MultiLineString(_cage(link, x, share)), Style(ZONE_COLOR, width))
        layers.append(Layer(name, [cage], "main" if share == 1 else "detail"))
    antennas, masts = [], []
    for role, mast, top in zip(("Site", "Target"), link.internal.route.masts, ray[[0, -1]], strict=True):
        name = mast.site.name if mast.site and mast.site.name else role
        antennas.append(
            Feature(name, Point(top), SITE_MARK, {"height_m": mast.height, "altitude_m": mast.altitude})
        )
        if mast.height > 0:
            masts.append(Feature(f"Mast of {name}", LineString([(*top[:2], mast.elevation), top]), _MAST))
    layers += [Layer("Antennas", antennas), Layer("Masts", masts)]
    if obstacle := clearance_record(link, link.clearance)["obstacle"]:
        point = Point(obstacle["lon"], obstacle["lat"], obstacle["altitude_m"])
        layers.append(Layer("Worst obstacle", [Feature("Worst obstacle", point, _OBSTACLE, obstacle)]))
    if mirror := reflection_record(link):
        point = Point(mirror["lon"], mirror["lat"], mirror["altitude_m"])
        layers.append(Layer("Reflection", [Feature("Reflection", point, Style("#0b7285"), mirror)]))
    return [layer for layer in layers if layer.features]


def _cage(link: Link, x: Floats, share: float) -> list[Floats]:
    ribs = [_round_the_ray(link, x, share, angle) for angle in np.arange(_RIBS) * 2 * np.pi / _RIBS]
    circle = np.linspace(0, 2 * np.pi, 3 * _RIBS + 1)
    places = np.linspace(0, link.distance, _HOOPS + 2)[1:-1]
    return ribs + [_round_the_ray(link, np.full(len(circle), place), share, circle) for place in places]


def _round_the_ray(link: Link, x: Floats, share: float, angle: Any) -> Floats:
    """Points at a `share` of the Fresnel radius from the ray, turned by `angle` from the top."""
    radius = share * fresnel_radius(x, link.distance, link.frequency)
    lat, lon, heading = direct(*position_at(link, 0.0), link.azimuth, x)
    lat, lon, _ = direct(lat, lon, heading + 90, radius * np.sin(angle))
    return np.column_stack([lon, lat, _ray_altitude(link, x) + radius * np.cos(angle)])
