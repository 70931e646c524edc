"""One radio link: its clearance, its loss and its margin."""

import math
import warnings
from dataclasses import replace

import numpy as np

from visada.air.ducts import TRAPPING_LAPSE
from visada.errors import InputError, MissingTerrainWarning, ModelWarning
from visada.geodesy.earth import MEAN_RADIUS
from visada.geodesy.site import Site
from visada.radio.decibels import field_over_power_db
from visada.radio.link.clearance import Clearance, Span, clearance
from visada.radio.link.options import LinkOptions
from visada.radio.link.result import Link, LinkInternals
from visada.radio.link.route import ROLES, Route, route_over_dem, route_over_profile
from visada.radio.propagation.model import Losses
from visada.radio.propagation.paths import Paths, above_ray, elevation_angle, launch_angle
from visada.radio.settings import Settings, k_of, make_settings
from visada.terrain.dem import Dem
from visada.terrain.grid import HIGHEST_GROUND
from visada.terrain.sampling.profile import Profile
from visada.units import format_length

#: Of a profile that has no place on the Earth.
DEFAULT_LATITUDE = 45.0


def link(terrain: Dem | Profile, site: Site | None, target: Site | None, options: LinkOptions) -> Link:
    """Lay out the route, and run the model and the budget over it."""
    ends = options.ends(site, target)
    settings = make_settings(options, has_target_height=(ends[1].height, ends[1].altitude) != (None, None))
    if isinstance(terrain, Profile):
        dem, route = None, route_over_profile(terrain, ends, settings)
    else:
        dem, route = terrain, route_over_dem(terrain, ends, settings)
    _check_route(route, settings, dem)
    coasts = {name: getattr(options, name) for name in options.given if name.endswith("coast_distance")}
    paths = route.paths(_latitude(options.latitude, route, settings), coasts)
    return _solve(route, paths, settings, options.low_k, dem)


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
        return given
    if math.isnan(route.latitude) and settings.model.needs_latitude:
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
    median = clearance(span, curvature, k_of(settings.air), frequency)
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
        internal=LinkInternals(route, settings, dem, curvature, pattern_db, paths.latitude, losses),
    )


def _earth_curvature(route: Route, settings: Settings) -> float:
    if math.isnan(route.latitude + route.azimuths[0]):
        return settings.earth.mean_curvature
    return float(settings.earth.curvature(route.latitude, route.azimuths[0]))


def _losses(paths: Paths, route: Route, settings: Settings) -> Losses:
    with np.errstate(invalid="ignore", divide="ignore"):  # missing terrain
        found = settings.model.link_losses(paths)
    losses = replace(found, **{name: float(part) for name, part in vars(found).items() if name != "details"})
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
    angle = launch_angle(paths, settings.model.curvature) if settings.model.needs_terrain else tilt
    return float(antenna.relative_gain_db(azimuth, math.degrees(angle)))


def _line_of_sight(span: Span, curvature: float, worst: Clearance) -> bool | None:
    if worst.ratio < 0:
        return False
    missing = span.x[np.isnan(span.top)]
    in_doubt = above_ray(missing, HIGHEST_GROUND, span.length, *span.altitudes, curvature) > 0
    return None if in_doubt.any() else True
