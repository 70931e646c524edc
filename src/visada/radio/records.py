"""Radio results as plain values under keys that end in their unit: for JSON, tables and the tags of files."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from visada.geodesy.site import Site
    from visada.radio.coverage.result import Coverage
    from visada.radio.link.clearance import Clearance
    from visada.radio.link.result import Link
    from visada.radio.settings import Settings


def settings_record(settings: Settings) -> dict[str, Any]:
    """The options that a result was made with. Those that played no part are left out."""
    conditions, budget, antenna = settings.model.conditions, settings.budget, settings.antenna
    record = {"preset": settings.preset, "frequency_hz": settings.frequency, "model": settings.model.name}
    if settings.model.name == "p1812":
        names = ("time_percent", "locations_percent", "location_spread_db", "n0")
        record |= {name: getattr(conditions, name) for name in names}
    if settings.model.needs_terrain:
        record |= {"polarization": "vertical" if conditions.vertical else "horizontal", "sea": settings.sea}
    record |= {
        "earth": settings.earth.name,
        "air": settings.air.name,
        "delta_n": round(settings.air.lapse, 6),
    }
    record["clutter"] = settings.clutter.name if settings.clutter else None
    record |= {name: value for name, value in vars(budget).items() if name != "eirp_dbm"}
    record["peak_eirp_dbm"] = budget.radiated_dbm
    if antenna:
        record |= {
            "antenna": antenna.name,
            "bearing_deg": antenna.bearing,
            "downtilt_deg": antenna.downtilt or None,
        }
    return {key: value for key, value in record.items() if value is not None}


def end_record(site: Site | None, prefix: str = "") -> dict[str, Any]:
    """The name and place of one end of a link."""
    values = (site.name or None, site.lat, site.lon) if site else (None,) * 3
    return {prefix + key: value for key, value in zip(("name", "lat", "lon"), values, strict=True)}


def link_record(link: Link) -> dict[str, Any]:
    """A link's answers, without the lists of `clearance_record`."""
    unknown = link.line_of_sight is None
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
    }


def position_at(link: Link, distance: Any) -> tuple[Any, Any]:
    """The latitude and longitude at distances along a link; NaN if it has no place on the Earth."""
    from visada.geodesy import direct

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
    masts = [
        {"clearance_ratio": ratio, "height_m": site, "target_height_m": target, "both_heights_m": both}
        for ratio, site, target, both in worst.masts
    ]
    return {"k": worst.k, "obstacle": obstacle if known else None, "needed_masts": masts}


def coverage_record(result: Coverage) -> dict[str, Any]:
    """What a map was made from, and its areas."""
    site, sector = result.site, result.sector
    return {
        **end_record(site),
        "height_m": site.height,
        "altitude_m": result.altitude,
        "target_height_m": result.target_height,
        "radius_m": result.radius,
        "sector": f"{sector.start:g}:{sector.end:g}" if sector else None,
        **settings_record(result.internal.settings),
        "computed_area_km2": result.computed_area_km2,
        "unknown_area_km2": result.unknown_area_km2,
    }
