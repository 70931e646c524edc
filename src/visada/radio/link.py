"""One radio link: its clearance, its loss and its margin."""

from __future__ import annotations

import math
import warnings
from dataclasses import replace
from typing import Unpack

import numpy as np

from visada import checks
from visada.air.ducts import TRAPPING_LAPSE
from visada.errors import InputError, MissingTerrainWarning, ModelWarning
from visada.geodesy.earth import MEAN_RADIUS
from visada.geodesy.site import Site
from visada.radio.clearance import Clearance, Span, clearance
from visada.radio.decibels import field_over_power_db
from visada.radio.link_result import Link
from visada.radio.propagation.horizons import elevation_angle, launch_angle
from visada.radio.propagation.p1812 import Losses
from visada.radio.propagation.paths import Paths, above_ray
from visada.radio.route import ROLES, Route, route_over_dem, route_over_profile
from visada.radio.settings import RadioOptions, Settings, make_settings
from visada.terrain.dem import Dem, DemSource, as_dem
from visada.terrain.ends import End
from visada.terrain.grid import HIGHEST_GROUND
from visada.terrain.profile import Profile
from visada.units import format_length

#: The customary k that is exceeded for 99.9 % of the worst month.
LOW_K = 2 / 3
LOW_K_LIMITS = 0.1, 100
#: Of a profile that has no place on the Earth.
DEFAULT_LATITUDE = 45.0


def link(
    terrain: Dem | DemSource | Profile,
    site: Site | None = None,
    target: Site | None = None,
    *,
    height: float | None = None,
    altitude: float | None = None,
    target_height: float | None = None,
    target_altitude: float | None = None,
    low_k: float = LOW_K,
    latitude: float | None = None,
    coast_distance: float | None = None,
    target_coast_distance: float | None = None,
    **options: Unpack[RadioOptions],
) -> Link:
    """Work out a radio link: line of sight, Fresnel clearance, path loss, received power and margin.

    Parameters
    ----------
    terrain
        A DEM, or a `Profile` from the site to the target.
    site, target
        The transmitter and the receiver, 10 m above the ground unless they say otherwise. A profile needs
        neither.
    height, altitude, target_height, target_altitude
        Of the antennas, in place of the sites' own.
    low_k
        The effective Earth radius factor at which clearance is checked a second time.
    latitude
        Of the middle of a profile that has no positions, for P.1812. By default 45°.
    coast_distance, target_coast_distance
        From each end to the coast, for P.1812. By default, to the nearest sea on the path.
    frequency : float
        In hertz.
    preset : str
        ``"fm"``, ``"dtv"``, ``"lora868"``, ``"lora915"``, ``"wifi5800"`` or ``"amateur2m"``: typical values
        for whatever is not given.
    model : str
        ``"p1812"`` (default), ``"diffraction"`` or ``"free-space"``.
    time_percent, locations_percent, location_spread_db, n0 : float
        For P.1812: the shares of time and of places for which the signal is reached (50 each), its spread
        over places (5.5 dB), and the refractivity at sea level (325).
    polarization : str
        ``"horizontal"`` (default) or ``"vertical"``.
    clutter : float or raster
        The height of trees and buildings above the ground.
    sea : bool
        Take ground within 0.1 m of sea level for sea.
    power_dbm, gain_dbi : float
        The transmitter's power, and its antenna's peak gain (by default the pattern's own, or 0).
    erp_dbm, eirp_dbm : float
        The radiated power at the peak, in place of those two.
    target_gain_dbi, losses_db, sensitivity_dbm : float
        The receiving antenna's gain, the losses in cables, and the least power that the receiver needs.
    antenna : Antenna
        The transmitter's pattern, from `read_antenna`.
    beamwidth, vertical_beamwidth : float
        A plain main lobe in its place.
    bearing, downtilt : float
        How the pattern is aimed. Without a bearing, a link's antenna is turned towards the target.
    earth, air
        As for `viewshed`; the air is ``"radio"`` (k = 4/3) by default. Of a profile of air, only the fall
        in refractivity over its lowest kilometre is used.

    Examples
    --------
    >>> summit, valley = Site(36.485, -84.2308, height=30), Site(36.6, -84.15)
    >>> result = link("sample_dem/jacksboro.tif", summit, valley, preset="lora868")
    >>> print(f"{result.distance / 1000:.1f} km, {result.free_space_db:.1f} dB in free space")
    14.7 km, 114.5 dB in free space
    """
    settings = make_settings(options, target_height=_typed_height(target, target_height, target_altitude))
    low_k = checks.number("low_k", low_k, *LOW_K_LIMITS)
    coasts = {
        name: checks.number(name, value, 0, checks.MAX_DISTANCE, "m")
        for name, value in (
            ("coast_distance", coast_distance),
            ("target_coast_distance", target_coast_distance),
        )
        if value is not None
    }
    ends = End("", site, height, altitude), End("target_", target, target_height, target_altitude)
    if isinstance(terrain, Profile):
        dem, route = None, route_over_profile(terrain, ends, settings)
    else:
        dem = as_dem(terrain)
        route = route_over_dem(dem, ends, settings)
    _check_route(route, settings, dem)
    return _solve(route, route.paths(_latitude(latitude, route, settings), coasts), settings, low_k, dem)


def _typed_height(target: Site | None, height: float | None, altitude: float | None) -> float | None:
    """Whatever the caller said of the target's height, so that a preset does not claim to have set it."""
    own = (target.height, target.altitude) if isinstance(target, Site) else ()
    return next((value for value in (height, altitude, *own) if value is not None), None)


def _check_route(route: Route, settings: Settings, dem: Dem | None) -> None:
    for role, mast in zip(ROLES, route.masts, strict=True):
        if not math.isnan(mast.height):
            settings.model.check_height(role, mast.height)
    settings.model.check_length(route.length)
    if missing := route.missing_length:
        unknown = "clearance and the loss are" if settings.model.needs_terrain else "clearance is"
        fix = "give a DEM that covers it, or --voids fill or sea" if dem else "fill in the profile"
        message = (
            f"terrain is missing on {format_length(missing)} of the path, so the {unknown} unknown: {fix}"
        )
        warnings.warn(message, MissingTerrainWarning, stacklevel=3)


def _latitude(given: float | None, route: Route, settings: Settings) -> float:
    if given is not None:
        return checks.number("latitude", given, -90, 90, "degrees")
    if (
        math.isnan(route.latitude)
        and settings.model.name == "p1812"
        and settings.model.conditions.time_percent < 50
    ):
        message = f"how often ducts form is taken from a latitude of {DEFAULT_LATITUDE:g}°: give --latitude"
        warnings.warn(message, ModelWarning, stacklevel=3)
    return DEFAULT_LATITUDE if math.isnan(route.latitude) else route.latitude


def _solve(route: Route, paths: Paths, settings: Settings, low_k: float, dem: Dem | None) -> Link:
    (near, far), length, frequency, budget = route.masts, route.length, settings.frequency, settings.budget
    earth = _earth_curvature(route, settings)
    curvature = earth - settings.air.lapse / TRAPPING_LAPSE / MEAN_RADIUS
    span = Span(
        length,
        (near.altitude, far.altitude),
        (near.height, far.height),
        route.surface.distance[1:-1],
        route.top()[1:-1],
    )
    median = clearance(span, curvature, settings.k, frequency)
    losses, tilt = (
        _losses(paths, route, settings),
        elevation_angle(far.altitude - near.altitude, length, curvature),
    )
    pattern_db = _pattern_db(paths, route, settings, tilt)
    eirp_dbm = (math.nan if budget.radiated_dbm is None else budget.radiated_dbm) + pattern_db
    received_dbm = eirp_dbm - losses.total + budget.receiving_db
    return Link(
        site=near.site,
        target=far.site,
        height=near.height,
        target_height=far.height,
        altitude=near.altitude,
        target_altitude=far.altitude,
        frequency=frequency,
        model=settings.model.name,
        distance=length,
        azimuth=route.azimuths[0],
        target_azimuth=route.azimuths[1],
        tilt=math.degrees(tilt),
        target_tilt=math.degrees(elevation_angle(near.altitude - far.altitude, length, curvature)),
        line_of_sight=_line_of_sight(span, curvature, median),
        clearance=median,
        low_k_clearance=clearance(span, earth - (1 - 1 / low_k) / MEAN_RADIUS, low_k, frequency),
        path_loss_db=losses.total,
        free_space_db=losses.free_space,
        diffraction_db=losses.diffraction,
        troposcatter_db=losses.troposcatter,
        ducting_db=losses.ducting,
        eirp_dbm=eirp_dbm,
        field_dbuv_m=eirp_dbm - losses.total + field_over_power_db(frequency),
        received_dbm=received_dbm,
        margin_db=received_dbm - (math.nan if budget.sensitivity_dbm is None else budget.sensitivity_dbm),
        profile=route.profile,
        _route=route,
        _settings=settings,
        _dem=dem,
        _curvature=curvature,
        _pattern_db=pattern_db,
        _latitude=paths.latitude,
    )


def _earth_curvature(route: Route, settings: Settings) -> float:
    if math.isnan(route.latitude + route.azimuths[0]):
        return settings.earth.mean_curvature
    return float(settings.earth.curvature(route.latitude, route.azimuths[0]))


def _losses(paths: Paths, route: Route, settings: Settings) -> Losses:
    with np.errstate(invalid="ignore", divide="ignore"):  # missing terrain
        losses = Losses(*map(float, vars(settings.model.losses(paths)).values()))
    missing = settings.model.needs_terrain and route.missing_length
    return Losses(math.nan, losses.free_space) if missing else losses


def _pattern_db(paths: Paths, route: Route, settings: Settings, tilt: float) -> float:
    if (antenna := settings.antenna) is None:
        return 0.0
    azimuth = route.azimuths[0]
    if antenna.bearing is None:
        antenna, azimuth = replace(antenna, bearing=0.0), 0.0
    elif math.isnan(azimuth):
        raise InputError(
            f"the antenna faces {antenna.bearing:g}°, but the path has no azimuth: give --site and --target"
        )
    angle = launch_angle(paths, settings.model.conditions.curvature) if settings.model.needs_terrain else tilt
    return float(antenna.relative_gain_db(azimuth, math.degrees(angle)))


def _line_of_sight(span: Span, curvature: float, worst: Clearance) -> bool | None:
    if worst.ratio < 0:
        return False
    missing = span.x[np.isnan(span.top)]
    in_doubt = above_ray(missing, HIGHEST_GROUND, span.length, *span.altitudes, curvature) > 0
    return None if in_doubt.any() else True
