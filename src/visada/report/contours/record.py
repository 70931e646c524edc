"""Contours as JSON."""

from typing import Any

from visada.report.parts.field_of_view import limits_record
from visada.report.parts.setting import air_record, present, terrain_record
from visada.visibility.contours.result import Contour, Contours


def record(result: Contours) -> dict[str, Any]:
    """Each contour; and with terrain, the heights above its average and the model."""
    site, terrain = result.site, result.internal.terrain
    values = {
        "name": site.name,
        "lat": site.lat,
        "lon": site.lon,
        "sector_deg": result.sector,
        "azimuth_deg": result.azimuth,
        "contours": [_contour_record(contour) for contour in result],
    }
    if terrain is None or result.air is None or result.earth is None:
        return values
    return values | {
        "haat": haat_record(result),
        "height_m": site.height,
        "altitude_m": result.altitude,
        "radius_m": result.radius,
        **(limits_record(result.internal.field) if result.internal.field else {}),
        "rule": result.rule,
        "earth": result.earth.name,
        **air_record(result.air),
        **terrain_record(terrain),
    }


def haat_record(result: Contours) -> dict[str, Any]:
    """The heights above average terrain, by rule."""
    return {
        rule: {"station_m": haat.station, "radials_m": haat.radials} for rule, haat in result.haat.items()
    }


def _contour_record(contour: Contour) -> dict[str, Any]:
    values = {
        "name": contour.name,
        "area_km2": contour.area_km2,
        "distance_m": contour.distance,
        "lat": contour.lat,
        "lon": contour.lon,
        "cut_short": contour.cut_short,
        **present({"target_height_m": contour.target_height, "target_altitude_m": contour.target_altitude}),
    }
    if tested := contour.clearance:
        values |= {
            "status": tested.status,
            "needed_height_m": tested.needed_height,
            "obstacle_distance_m": tested.obstacle_distance,
            "obstacle_lat": tested.obstacle_lat,
            "obstacle_lon": tested.obstacle_lon,
            "obstacle_elevation_m": tested.obstacle_elevation,
        }
    return values
