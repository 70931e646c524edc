"""A link's answers as plain values, under keys that end in their unit: its row in a table of links."""

from typing import Any

import numpy as np

from visada.geodesy.site import Site
from visada.radio.link.availability import MINUTES_PER_PERCENT
from visada.radio.link.result import Link
from visada.radio.link.verdict import rating


def end_record(site: Site | None, prefix: str = "") -> dict[str, Any]:
    """The name and place of one end of a link."""
    values = (site.name or None, site.lat, site.lon) if site else (None,) * 3
    return {prefix + key: value for key, value in zip(("name", "lat", "lon"), values, strict=True)}


def link_record(link: Link) -> dict[str, Any]:
    """A link's answers that are single values."""
    unknown, outage, reflection = link.line_of_sight is None, link.internal.outage, link.reflection
    return {
        "verdict": link.verdict,
        "distance_m": link.distance,
        "line_of_sight": link.line_of_sight,
        "clearance_ratio": link.clearance_ratio,
        "path_loss_db": link.path_loss_db,
        "received_dbm": link.received_dbm,
        "margin_db": link.margin_db,
        "low_k_clearance_ratio": np.nan if unknown else link.low_k_clearance.ratio,
        "azimuth_deg": link.azimuth,
        "target_azimuth_deg": link.target_azimuth,
        "tilt_deg": link.tilt,
        "target_tilt_deg": link.target_tilt,
        "free_space_db": link.free_space_db,
        "diffraction_db": link.diffraction_db,
        "troposcatter_db": link.troposcatter_db,
        "ducting_db": link.ducting_db,
        "pattern_db": link.internal.pattern_db,
        "eirp_dbm": link.eirp_dbm,
        "field_dbuv_m": link.field_dbuv_m,
        "height_m": link.height,
        "altitude_m": link.altitude,
        "target_height_m": link.target_height,
        "target_altitude_m": link.target_altitude,
        "target_pattern_db": link.internal.target_pattern_db,
        "gas_loss_db": link.gas_loss_db,
        "return_received_dbm": link.return_received_dbm,
        "return_margin_db": link.return_margin_db,
        "weaker_direction": link.weaker_direction,
        "rain_outage_percent": outage.rain,
        "rain_outage_bound": outage.rain_bound,
        "multipath_outage_percent": outage.multipath,
        "multipath_worst_month_percent": outage.multipath_in_worst_month,
        "availability_percent": link.availability_percent,
        "availability_bound": link.availability_bound,
        "outage_minutes_per_year": outage.total * MINUTES_PER_PERCENT,
        "reflection_distance_m": reflection.distance if reflection else np.nan,
        "reflection_screened": reflection.screened if reflection else None,
        "surroundings": link.internal.corrections[0].surroundings,
        "target_surroundings": link.internal.corrections[1].surroundings,
        "surroundings_loss_db": link.surroundings_loss_db,
        "extra_loss_db": link.internal.settings.extra_loss_db,
        "rating": rating(link),
        "clutter_loss_db": link.clutter_loss_db,
    }
