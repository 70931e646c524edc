"""A link as JSON."""

from typing import Any

import numpy as np

from visada.geodesy import direct
from visada.radio.link.availability import AIMS
from visada.radio.link.clearance import Clearance
from visada.radio.link.result import Link
from visada.radio.link.row import end_record, link_record
from visada.report.parts.radio import settings_record
from visada.report.parts.setting import air_record, dem_record, present


def record(link: Link) -> dict[str, Any]:
    """The answers, the clearances, the ends and the assumptions."""
    settings, dem = link.internal.settings, link.internal.dem
    return {
        **link_record(link),
        **link.internal.losses.details,
        **clearance_record(link, link.clearance),
        "low_k": clearance_record(link, link.low_k_clearance),
        **_availability(link),
        "reflection": reflection_record(link),
        **end_record(link.site),
        **end_record(link.target, "target_"),
        **settings_record(settings),
        **air_record(settings.air),
        **(
            dem_record(dem, link.profile.voids_touched_fraction, settings.clutter)
            if dem
            else {"profile": profile_name(link), "latitude_deg": link.internal.latitude}
        ),
    }


def _availability(link: Link) -> dict[str, Any]:
    if (fading := link.internal.fading) is None:
        return {}
    needed = [
        {"availability_percent": percent, "margin_db": margin, "bound": bound}
        for percent, margin, bound in map(fading.needed, AIMS)
    ]
    climate = {"rain_mm_h": fading.rain_rate, "dn1": fading.dn1, "roughness_m": fading.roughness}
    return {"needed_margins": needed, **present(climate)}


def reflection_record(link: Link) -> dict[str, Any] | None:
    """Where water reflects the signal."""
    if link.reflection is None:
        return None
    distance, altitude, angle, screened = link.reflection
    lat, lon = map(float, position_at(link, distance))
    place = {"distance_m": distance, "altitude_m": altitude, "lat": lat, "lon": lon}
    return place | {"grazing_angle_deg": angle, "screened": screened}


def profile_name(link: Link) -> str:
    """The file that a link's profile was read from."""
    return str(next(iter(link.profile.files), "a profile"))


def position_at(link: Link, distance: Any) -> tuple[Any, Any]:
    """The latitude and longitude at distances along a link; NaN if it has no place on the Earth."""
    if link.profile.lat is None or link.profile.lon is None:
        return np.nan * distance, np.nan * distance
    return direct(link.profile.lat[0], link.profile.lon[0], link.azimuth, distance)[:2]


def clearance_record(link: Link, worst: Clearance) -> dict[str, Any]:
    """The worst obstacle at one k, and the masts that would clear it."""
    known = not np.isnan(worst.ratio)
    lat, lon = position_at(link, worst.distance)
    obstacle = {
        "distance_m": worst.distance,
        "altitude_m": worst.altitude,
        "lat": float(lat),
        "lon": float(lon),
    }
    obstacle |= {"clearance_m": worst.clearance, "fresnel_radius_m": worst.fresnel_radius}
    *masts, at_low_k = [
        {"clearance_ratio": ratio, "height_m": site, "target_height_m": target, "both_heights_m": both}
        for ratio, site, target, both in (*worst.masts, worst.masts_for_30_percent)
    ]
    return {
        "k": worst.k,
        "obstacle": obstacle if known else None,
        "needed_masts": masts,
        "needed_masts_for_30_percent": at_low_k,
    }
