"""One radio link: its clearance, its loss and its margin."""

import math
import warnings
from dataclasses import replace

import numpy as np

from visada.errors import MissingTerrainWarning, ModelWarning
from visada.geodesy.earth import MEAN_RADIUS
from visada.geodesy.site import Site
from visada.radio.decibels import field_over_power_db
from visada.radio.link.aiming import aim
from visada.radio.link.availability import Outage, make_fading
from visada.radio.link.clearance import LOW_K_RATIO, Clearance, Ray, clearance
from visada.radio.link.options import LinkOptions
from visada.radio.link.reflection import find_reflection, warn_unless_screened
from visada.radio.link.result import Link, LinkInternals
from visada.radio.link.route import ROLES, Route, route_over_dem, route_over_profile
from visada.radio.microwave.absorption import counts_gases, gas_loss_db, warn_if_left_out
from visada.radio.propagation.model import Losses, Model
from visada.radio.propagation.p1812.blend import Conditions
from visada.radio.propagation.p1812.losses import diffraction_losses
from visada.radio.propagation.paths import LinkPath, above_ray, elevation_angle
from visada.radio.settings import Settings, antenna_of, doubt_pattern, k_of, make_settings, ray_curvature
from visada.radio.surroundings import KINDS, Correction, correction, warn_if_extrapolated
from visada.terrain.dem import Dem
from visada.terrain.grid import HIGHEST_GROUND
from visada.terrain.sampling.profile import Profile
from visada.units import format_length

#: Of a profile that has no place on the Earth.
DEFAULT_LATITUDE = 45.0


def link(terrain: Dem | Profile, site: Site | None, target: Site | None, options: LinkOptions) -> Link:
    """Lay out the route, and run the model and the budget over it."""
    ends = options.ends(site, target)
    settings = link_settings(options, has_target_height=(ends[1].height, ends[1].altitude) != (None, None))
    if isinstance(terrain, Profile):
        dem, route = None, route_over_profile(terrain, ends, settings, options.clearing)
    else:
        dem, route = terrain, route_over_dem(terrain, ends, settings)
    _check_route(route, settings, dem)
    if route.profile.clutter is None:
        options.warn_if_clearing_is_idle()
    coasts = {name: getattr(options, name) for name in options.given if name.endswith("coast_distance")}
    corrections = _corrections(route, settings, _surroundings(route, settings, dem))
    if any(each.lift for each in corrections):
        warn_if_extrapolated(settings.frequency)
    path = route.path(_latitude(options, route, settings), coasts, [each.lift for each in corrections])
    return _solve(route, path, corrections, settings, options, dem)


def link_settings(options: LinkOptions, *, has_target_height: bool = False) -> Settings:
    """The settings, with the receiver's pattern."""
    antenna = antenna_of(options, "target_")
    if antenna and antenna.gain_dbi is not None and "target_gain_dbi" not in options.given:
        options = options.but(target_gain_dbi=antenna.gain_dbi)
    settings = replace(make_settings(options, has_target_height=has_target_height), target_antenna=antenna)
    has_gain = "target_gain_dbi" in {*options.given, *settings.from_preset}
    doubt_pattern(
        antenna, settings, "target-", lacks_gain=settings.budget.radiated_dbm is not None and not has_gain
    )
    return settings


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


def _surroundings(route: Route, settings: Settings, dem: Dem | None) -> list[str | None]:
    """At each end: those that were given, or else those of the land cover."""
    kinds, ground = [settings.surroundings, settings.target_surroundings], route.profile
    if settings.clutter and None in kinds and ground.lat is not None and ground.lon is not None:
        codes = settings.clutter.surroundings_at(dem, ground.lat, ground.lon)
        if codes is not None:
            return [kind or KINDS[code] for kind, code in zip(kinds, codes[[0, -1]], strict=True)]
    return kinds


def _corrections(route: Route, settings: Settings, kinds: list[str | None]) -> tuple[Correction, Correction]:
    near, far = (
        correction(kind, mast.height, settings.frequency)
        for kind, mast in zip(kinds, route.masts, strict=True)
    )
    return near, far


def _loss_on_bare_ground(path: LinkPath, route: Route, settings: Settings) -> float:
    """Without the clutter, or the surroundings that come from land cover. NaN if there is no clutter."""
    if path.clutter is None:
        return math.nan
    near, far = _corrections(route, settings, [settings.surroundings, settings.target_surroundings])
    site, target = route.masts
    bare = replace(
        path, clutter=None, altitude=site.altitude + near.lift, target_altitude=target.altitude + far.lift
    )
    return _losses(bare, route, settings).total + near.loss_db + far.loss_db


def _latitude(options: LinkOptions, route: Route, settings: Settings) -> float:
    if options.latitude is not None:
        return options.latitude
    if math.isnan(route.latitude) and (settings.model.needs_latitude or options.dn1 is not None):
        message = (
            f"ducts and fading are taken to be as at a latitude of {DEFAULT_LATITUDE:g}°: give --latitude"
        )
        warnings.warn(message, ModelWarning, stacklevel=3)
    return DEFAULT_LATITUDE if math.isnan(route.latitude) else route.latitude


def _solve(
    route: Route,
    path: LinkPath,
    corrections: tuple[Correction, Correction],
    settings: Settings,
    options: LinkOptions,
    dem: Dem | None,
) -> Link:
    (near, far), length, frequency, budget = route.masts, route.length, settings.frequency, settings.budget
    earth = _earth_curvature(route, settings)
    curvature = earth - ray_curvature(settings.air)
    ray = Ray(
        length,
        (near.altitude, far.altitude),
        (near.height, far.height),
        route.surface.distance[1:-1],
        route.top()[1:-1],
    )
    median = clearance(ray, curvature, k_of(settings.air), frequency)
    low = clearance(ray, _effective_curvature(earth, options.low_k), options.low_k, frequency)
    in_sight, model = _line_of_sight(ray, curvature, median), settings.model
    rise = far.altitude - near.altitude
    tilts = [math.degrees(elevation_angle(each, length, curvature)) for each in (rise, -rise)]
    losses, gas_db = _losses(path, route, settings), _gas_db(ray, settings)
    if not route.missing_length:
        model.warn_of_link(losses)
    around_db = sum(each.loss_db for each in corrections)
    loss_db = losses.total + (0 if math.isnan(gas_db) else gas_db) + around_db + settings.extra_loss_db
    settings, patterns = _aimed(settings, options, route, _launch_angles(path, settings, tilts))
    eirp_dbm = (math.nan if budget.radiated_dbm is None else budget.radiated_dbm) + patterns[0]
    received_dbm = eirp_dbm - loss_db + budget.receiving_db + patterns[1]
    returned_dbm = received_dbm + budget.return_over_received_db
    margin_db = received_dbm - (math.nan if budget.sensitivity_dbm is None else budget.sensitivity_dbm)
    return_margin_db = returned_dbm - budget.site_sensitivity_dbm
    least_margin_db = float(np.fmin(margin_db, return_margin_db))
    fading = make_fading(options, route, model, path.latitude, is_blocked=in_sight is False)
    reflection = find_reflection(route.profile, ray, curvature) if in_sight else None
    warn_unless_screened(reflection)
    if in_sight is False and model.lacks_scatter:
        ground = float(np.nanmedian(route.profile.elevation))
        model.warn_beyond_horizon(length, [max(mast.altitude - ground, mast.height) for mast in route.masts])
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
        tilt=tilts[0],
        target_tilt=tilts[1],
        line_of_sight=in_sight,
        clearance=median,
        low_k_clearance=low,
        path_loss_db=loss_db,
        free_space_db=losses.free_space,
        diffraction_db=losses.diffraction,
        troposcatter_db=losses.troposcatter,
        ducting_db=losses.ducting,
        eirp_dbm=eirp_dbm,
        field_dbuv_m=eirp_dbm - loss_db + field_over_power_db(frequency),
        received_dbm=received_dbm,
        margin_db=margin_db,
        profile=route.profile,
        gas_loss_db=gas_db,
        surroundings_loss_db=around_db,
        clutter_loss_db=losses.total + around_db - _loss_on_bare_ground(path, route, settings),
        return_received_dbm=returned_dbm,
        return_margin_db=return_margin_db,
        reflection=reflection,
        internal=LinkInternals(
            route=route,
            settings=settings,
            dem=dem,
            curvature=curvature,
            pattern_db=patterns[0],
            target_pattern_db=patterns[1],
            latitude=path.latitude,
            losses=losses,
            corrections=corrections,
            least_margin_db=least_margin_db,
            low_k_loss_db=_low_k_loss_db(path, model, low.k)
            if in_sight and low.ratio < LOW_K_RATIO
            else math.nan,
            fading=fading,
            outage=fading.outage(least_margin_db) if fading else Outage(),
        ),
    )


def _earth_curvature(route: Route, settings: Settings) -> float:
    if math.isnan(route.latitude + route.azimuths[0]):
        return settings.earth.mean_curvature
    return float(settings.earth.curvature(route.latitude, route.azimuths[0]))


def _effective_curvature(earth_curvature: float, k: float) -> float:
    return earth_curvature - (1 - 1 / k) / MEAN_RADIUS


def _losses(path: LinkPath, route: Route, settings: Settings) -> Losses:
    with np.errstate(invalid="ignore", divide="ignore"):  # missing terrain
        losses = settings.model.link_losses(path)
    missing = settings.model.needs_terrain and route.missing_length
    return Losses(math.nan, losses.free_space) if missing else losses


def _gas_db(ray: Ray, settings: Settings) -> float:
    middle = sum(ray.altitudes) / 2
    warn_if_left_out(settings.model, settings.air, ray.length, middle)
    if not counts_gases(settings.model):
        return math.nan
    return float(gas_loss_db(settings.frequency, settings.air, ray.length, middle))


def _low_k_loss_db(path: LinkPath, model: Model, k: float) -> float:
    """How much diffraction grows from median air to the low k."""
    curvatures = model.curvature, _effective_curvature(model.earth_curvature, k)
    if not model.needs_terrain or min(curvatures) <= 0:
        return math.nan
    with np.errstate(invalid="ignore", divide="ignore"):  # missing terrain
        median, low = (
            diffraction_losses(path, Conditions(model.frequency, each, each, model.vertical))
            for each in curvatures
        )
    return float(low.total - median.total)


def _launch_angles(path: LinkPath, settings: Settings, tilts: list[float]) -> list[float]:
    """At each end, towards the other or the ridge that hides it."""
    if not (settings.model.needs_terrain and (settings.antenna or settings.target_antenna)):
        return tilts
    curvature, rise = settings.model.curvature, path.target_altitude - path.altitude
    return [
        math.degrees(elevation_angle(each, path.length, curvature, np.maximum(slope, 0)))
        for each, slope in zip((rise, -rise), path.intrusion(curvature).steepest, strict=True)
    ]


def _aimed(
    settings: Settings, options: LinkOptions, route: Route, angles: list[float]
) -> tuple[Settings, tuple[float, float]]:
    """The settings with both antennas as they stand, and what their patterns take."""
    tilted = options.downtilt is not None, options.target_downtilt is not None
    near, near_db = aim(settings.antenna, route.azimuths[0], angles[0], prefix="", has_tilt=tilted[0])
    far, far_db = aim(
        settings.target_antenna, route.azimuths[1], angles[1], prefix="target-", has_tilt=tilted[1]
    )
    return replace(settings, antenna=near, target_antenna=far) if near or far else settings, (near_db, far_db)


def _line_of_sight(ray: Ray, curvature: float, worst: Clearance) -> bool | None:
    if worst.ratio < 0:
        return False
    missing = ray.x[np.isnan(ray.top)]
    in_doubt = above_ray(missing, HIGHEST_GROUND, ray.length, *ray.altitudes, curvature) > 0
    return None if in_doubt.any() else True
