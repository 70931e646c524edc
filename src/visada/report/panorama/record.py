"""A panorama as JSON."""

from typing import Any

from visada.geodesy.sector import sector_text
from visada.report.parts.setting import air_record, terrain_record
from visada.report.parts.tables import bad_records
from visada.visibility.panorama.result import Panorama, PanoramaTarget


def record(view: Panorama) -> dict[str, Any]:
    """The JSON object."""
    terrain, frame, listed = view.internal.viewpoint.terrain, view.internal.frame, view.internal.listed
    return {
        "lat": view.site.lat,
        "lon": view.site.lon,
        "altitude_m": view.altitude,
        "radius_m": view.radius,
        "sector": sector_text(view.sector),
        "earth": view.earth.name,
        **air_record(view.air),
        "exaggeration": view.exaggeration,
        "vertical_sector_deg": [frame.low, frame.high],
        "azimuth_deg": view.azimuth.round(7),
        "angle_deg": view.angle.round(5),
        "distance_m": view.distance.round(1),
        "cut_short": view.cut_short,
        "targets": [target_record(target) for target in view.targets],
        "bad_sites": bad_records(listed.bad if listed else ()),
        **terrain_record(terrain),
    }


def target_record(target: PanoramaTarget) -> dict[str, Any]:
    """What is known of one target."""
    return {
        "name": target.name,
        "visible": target.visible,
        "visibility": target.visibility,
        "lat": round(target.lat, 7),
        "lon": round(target.lon, 7),
        "azimuth_deg": round(target.azimuth, 5),
        "angle_deg": None if target.angle is None else round(target.angle, 5),
        "distance_m": round(target.distance, 1),
        "altitude_m": None if target.altitude is None else round(target.altitude, 2),
        "height_m": target.height,
        "visible_height_m": round(target.visible_height, 2),
    }
