"""What every result says of its site, its air and its terrain."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from visada.geodesy import inverse
from visada.geodesy.earth import Earth
from visada.geodesy.sector import Sector
from visada.geodesy.site import Site
from visada.report.parts.clutter import clutter_record, clutter_summary
from visada.terrain.clutter.credit import credit_of
from visada.units import format_length

if TYPE_CHECKING:  # a table that is only drawn should not wait for these
    from visada.air.models import Air
    from visada.terrain.clutter.model import Clutter
    from visada.terrain.dem import Dem
    from visada.terrain.grid import Grid
    from visada.terrain.sampling.window import Terrain

_MOST_DUCTS_LISTED = 4


def describe_end(site: Site | None, height: float | None = None, altitude: float | None = None) -> str:
    """Where an eye or an antenna is, as far as that is known."""
    parts = [] if site is None else [f"{site.name} ({site.position})" if site.name else site.position]
    if height is not None and height >= 0:
        parts.append(f"{format_length(height)} above the ground")
    if altitude is not None:
        parts.append(f"at an altitude of {altitude:.1f} m")
    return ", ".join(parts)


def describe_mast(site: Site, altitude: float) -> str:
    """How high an eye or an antenna is, as it was given, for a caption."""
    return (
        f"{altitude:.0f} m above sea level" if site.height is None else f"{format_length(site.height)} high"
    )


def describe_move(role: str, typed: Site, site: Site, within: float) -> tuple[list[str], dict[str, Any]]:
    """The summary and the record of a snap."""
    move = inverse(typed.lat, typed.lon, site.lat, site.lon)
    distance, highest = float(move.distance), f"the highest ground within {format_length(within)}"
    if distance < 0.05:
        line = f"The {role} is already on {highest}."
    else:
        way = f"{format_length(distance)} at azimuth {move.azimuth:.0f}°"
        line = f"Moved the {role} {way} from {typed.position} to {site.position}, {highest}."
    key = "snap" if role == "site" else f"{role}_snap"
    record = {"from_lat": typed.lat, "from_lon": typed.lon, "lat": site.lat, "lon": site.lon}
    return [line], {key: {**record, "distance_m": distance}}


def describe_reach(radius: float, sector: Sector | None) -> str:
    """How far a map goes, and which way."""
    return f"within {format_length(radius)}" + (
        f", from {sector.start:g}° to {sector.end:g}°" if sector else ""
    )


def present(values: Mapping[str, Any]) -> dict[str, Any]:
    """A record without the keys that have no value."""
    return {key: value for key, value in values.items() if value is not None}


def model_summary(earth: Earth, air: Air) -> list[str]:
    """The Earth and the air that a map of sight was made in."""
    return [f"Model: Earth {earth.name}, air {air.name}", *air_summary(air)]


def air_summary(air: Air) -> list[str]:
    """What a person should know of a profile beyond its name: how far its data go, and its ducts."""
    lines = []
    if air.measured and air.atmosphere and not air.atmosphere.smooth:
        low, high = map(format_length, air.measured)
        lines.append(f"{air.name} has data from {low} to {high}; beyond, it follows the standard atmosphere.")
    strongest = sorted(air.ducts, key=lambda duct: -duct.strength)[:_MOST_DUCTS_LISTED]
    lines += [
        f"Duct in {air.name}: a trapping layer from {duct.bottom:.0f} to {duct.top:.0f} m, "
        f"{duct.strength:.1f} M-units strong, holds rays down to {duct.floor:.0f} m."
        for duct in air.ducts
        if duct in strongest
    ]
    if len(air.ducts) > len(strongest):
        lines.append(f"--json lists all {len(air.ducts)} ducts.")
    return lines


def air_record(air: Air) -> dict[str, Any]:
    """The JSON keys `air` and `ducts`."""
    ducts = [
        {"bottom_m": duct.bottom, "top_m": duct.top, "floor_m": duct.floor, "strength_m_units": duct.strength}
        for duct in air.ducts
    ]
    return {"air": air.name, "ducts": ducts}


def water_level_of(dem: Dem | None) -> float | None:
    """Where a map's coast runs."""
    return dem.internal.options.water_level if dem else None


def dem_record(dem: Dem, touched: float | None = None, clutter: Clutter | None = None) -> dict[str, Any]:
    """The JSON keys of a DEM. `touched` is the share of what was read that its voids policy changed."""
    options = dem.internal.options
    return present(
        {
            "dem": dem.name,
            "voids": dem.voids,
            "voids_touched_fraction": None if dem.voids == "unknown" else touched,
            "z_unit": options.z_unit,
            "water_level_m": options.water_level,
            "resolution_m": options.resolution,
            "credit": credit_of(dem, clutter) or None,
        }
    )


def dem_summary(
    dem: Dem, touched: float | None = None, grid: Grid | None = None, clutter: Clutter | None = None
) -> list[str]:
    """The same in words. A map has a `grid`, and a path has none."""
    options, parts = dem.internal.options, [dem.name]
    if grid:
        sizes = grid.spacing(grid.shape[0] // 2, grid.shape[1] // 2)
        parts.append(
            "cells of " + " by ".join(dict.fromkeys(f"{float(f'{size:.3g}'):g} m" for size in sizes))
        )
    elif options.resolution is not None:
        parts.append(f"read at {format_length(options.resolution)}")
    if options.z_unit is not None:
        parts.append(f"heights in {options.z_unit}")
    if options.water_level is not None:
        parts.append(f"water at {format_length(options.water_level)}")
    if dem.voids != "unknown":
        share = "" if touched is None else f" ({100 * touched:.3g} % of the {'area' if grid else 'path'})"
        parts.append(f"voids {'taken as sea' if dem.voids == 'sea' else 'filled'}{share}")
    credit = credit_of(dem, clutter)
    return [f"Terrain: {', '.join(parts)}", *[f"Credit: {credit}"] * bool(credit)]


def terrain_record(terrain: Terrain) -> dict[str, Any]:
    """The JSON keys of the DEM and the clutter under one map."""
    return dem_record(terrain.dem, terrain.touched, terrain.source) | clutter_record(terrain.source)


def terrain_summary(terrain: Terrain, ends: str = "the site") -> list[str]:
    """The same in words. A clearing lies round the `ends`."""
    return [
        *clutter_summary(terrain.source, ends),
        *dem_summary(terrain.dem, terrain.touched, terrain.grid, terrain.source),
    ]
