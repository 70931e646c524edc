"""A sight as JSON."""

from typing import Any

from visada.report.parts.clutter import clutter_record
from visada.report.parts.setting import air_record, dem_record
from visada.visibility.sight.result import Ridge, Sight, SightComparison


def record(comparison: SightComparison) -> dict[str, Any]:
    """The JSON object."""
    first = comparison.results[0]
    path = first.internal.path
    return {
        "distance_m": first.distance,
        "azimuth_deg": first.azimuth,
        "altitude_m": first.altitude,
        "target_altitude_m": first.target_altitude,
        "target_elevation_m": first.profile.elevation[-1],
        "target_height_m": first.target_height,
        "target_base_m": first.target_base,
        "missing_distance_m": first.missing_distance,
        "results": [_result_record(result) for result in comparison.results],
        **(dem_record(path.dem, path.profile.voids_touched_fraction, path.clutter) if path.dem else {}),
        **clutter_record(path.clutter),
    }


def _result_record(sight: Sight) -> dict[str, Any]:
    bare = sight.internal.on_bare_ground
    return {
        "earth": sight.earth.name,
        **air_record(sight.air),
        "visibility": sight.visibility,
        "visible_fraction": sight.visible_fraction,
        "visible_height_m": sight.visible_height,
        "visible_intervals_m": sight.visible_intervals,
        "needed_height_m": sight.needed_height,
        **(
            {
                "hidden_by_clutter_m": max(bare.visible_height - sight.visible_height, 0.0),
                "bare_needed_height_m": bare.needed_height,
            }
            if bare
            else {}
        ),
        "clearance_m": sight.clearance,
        "least_coefficient": sight.least_coefficient,
        "images": sight.images,
        "image_intervals": [
            {"from_m": low, "to_m": high, "images": count} for low, high, count in sight.image_intervals
        ],
        "apparent_angle_deg": sight.apparent_angle,
        "geometric_angle_deg": sight.geometric_angle,
        "lift_deg": sight.lift,
        "obstacle": sight.obstacle and _ridge_record(sight.obstacle),
        "horizons": [_ridge_record(ridge) for ridge in sight.horizons],
    }


def _ridge_record(ridge: Ridge) -> dict[str, Any]:
    return {
        "distance_m": ridge.distance,
        "altitude_m": ridge.altitude,
        "cuts_target_at_m": ridge.cuts_target_at,
        "lat": ridge.lat,
        "lon": ridge.lon,
        "of_target": ridge.of_target,
    }
