"""The terrain under one link, from a DEM or from a profile, and the antennas at its ends."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from visada.arrays import Floats
from visada.errors import SiteWarning
from visada.geodesy import direct
from visada.geodesy.site import Site, as_site
from visada.radio.options import DEFAULT_HEIGHT
from visada.radio.propagation.p1812.smooth_surface import moments
from visada.radio.propagation.p1812.zones import Zones, at_sea_level, running_zones
from visada.radio.propagation.paths import LinkPath, is_even
from visada.radio.settings import Settings
from visada.radio.step import profile_step
from visada.terrain.dem import Dem
from visada.terrain.sampling.distances import filled_distances, with_edges
from visada.terrain.sampling.dressed import dressed, with_clearing
from visada.terrain.sampling.ends import End, end_of
from visada.terrain.sampling.placement import place, stand_on_ends, warn_of_inside
from visada.terrain.sampling.profile import INLAND, SEA, Profile
from visada.terrain.sampling.samplers import profile_and_surface
from visada.terrain.sampling.section import line_between
from visada.units import format_length

ROLES = ("site", "target")

_LENGTH_TOLERANCE = 0.05
# The loss models see only a profile's points. They take it as it is, unless it has a gap of more than this
# share of the path, in which the horizon could lie; it is then cut into at least so many stretches.
_WIDEST_GAP, _STRETCHES = 0.2501, 50


class Mast(NamedTuple):
    """One end on the ground. A bare profile has no `site`."""

    site: Site | None
    elevation: float
    altitude: float

    @property
    def height(self) -> float:
        """Of the antenna above the ground."""
        return round(self.altitude - self.elevation, 9)


class Polyline(NamedTuple):
    """Points between which the ground is straight."""

    distance: Floats
    elevation: Floats


@dataclass(frozen=True)
class Route:
    """The loss models take `profile`. Clearance takes `surface`, which has every crest and the bulge."""

    masts: tuple[Mast, Mast]
    profile: Profile
    surface: Polyline
    azimuths: tuple[float, float]  #: from each end towards the other; NaN where the place is unknown
    latitude: float  #: of the middle; NaN likewise
    clearing: float = 0.0

    @property
    def length(self) -> float:
        """Along the surface."""
        return float(self.profile.distance[-1])

    @cached_property
    def missing_length(self) -> float:
        """How much of the path has no terrain."""
        missing = np.isnan(self.surface.elevation)
        return float(np.diff(self.surface.distance) @ (missing[:-1] | missing[1:])) if missing.any() else 0.0

    def top(self) -> Floats:
        """The altitudes of `surface` with the clutter, which leaves the antennas' own feet free."""
        if self.profile.clutter is None:
            return self.surface.elevation
        clutter = np.concatenate([[0], self.profile.clutter[1:-1], [0]])
        heights: Floats = np.interp(self.surface.distance, self.profile.distance, clutter)
        return self.surface.elevation + with_clearing(self.surface.distance, heights, self.clearing)

    def path(self, latitude: float, coasts: dict[str, float], lifts: Sequence[float] = (0, 0)) -> LinkPath:
        """The route as the loss models take it, with the antennas raised by `lifts`.

        `coasts` replace the distances that the zones show.
        """
        profile = self.profile
        x, ground, clutter, zone = profile.distance, profile.elevation, profile.clutter, profile.zone
        zones = Zones.inland(self.length)
        if zone is not None:
            zones = Zones(*(float(each[-1]) for each in running_zones(x, zone == SEA, zone == INLAND)))
        site, target = self.masts
        return LinkPath(
            length=self.length,
            elevation=site.elevation,
            altitude=site.altitude + lifts[0],
            target_elevation=target.elevation,
            target_altitude=target.altitude + lifts[1],
            latitude=latitude,
            x=x[1:-1],
            ground=ground[1:-1],
            clutter=None if clutter is None else clutter[1:-1],
            moments=moments(x, ground),
            zones=zones._replace(**coasts),
        )


def route_over_dem(dem: Dem, ends: tuple[End, End], settings: Settings) -> Route:
    """The route along the geodesic between two sites."""
    placed = [
        place(dem, as_site(role, end.site), default_height=height, role=role)
        for role, end, height in zip(ROLES, ends, (DEFAULT_HEIGHT, settings.target_height), strict=True)
    ]
    site, target = (placement.site for placement in placed)
    step, clutter = profile_step(dem, site, settings.clutter), settings.clutter
    even, distance, elevation = profile_and_surface(dem, site, target, step, clutter)
    ground = _with_sea_and_clearings(even, settings, settings.clearing)
    near, far = (Mast(end.site, end.elevation, end.altitude) for end in stand_on_ends(ground, *placed))
    is_mapped = clutter and not clutter.is_typical and not clutter.clearing
    if is_mapped and even.clutter is not None and even.clutter[0] > near.height:
        warn_of_inside(site, near.height, even.clutter[0], even.distance[even.clutter <= near.height])
    edged = with_edges(distance, settings.clearing)
    surface = Polyline(edged, np.interp(edged, distance, elevation) if settings.clearing else elevation)
    return Route((near, far), ground, surface, *_whereabouts(ground, site, target), settings.clearing)


def route_over_profile(
    ground: Profile, ends: tuple[End, End], settings: Settings, clearing: float | None = None
) -> Route:
    """The route along a profile. Sites, if there are any, place it on the Earth.

    The profile's own clutter stays as it is, unless a `clearing` is given.
    """
    as_it_is = settings.model.keeps_even_profiles and is_even(ground.distance)
    if not as_it_is and np.diff(ground.distance).max() > _WIDEST_GAP * ground.distance[-1]:
        ground = _resampled(ground, filled_distances(ground.distance, _STRETCHES))
    clearing = settings.clearing or (ground.clutter is not None and clearing) or 0.0
    if clearing:
        ground = _resampled(ground, with_edges(ground.distance, clearing))
    near = _mast(ends[0], ground, 0, DEFAULT_HEIGHT)
    far = _mast(ends[1], ground, -1, settings.target_height)
    if ground.lat is None and near.site and far.site:
        ground = _laid_out(ground, near.site, far.site)
    if settings.clutter:
        ground = dressed(ground, settings.clutter, near.site, far.site)
    ground = _with_sea_and_clearings(ground, settings, clearing)
    distance = filled_distances(ground.distance)
    surface = Polyline(distance, np.interp(distance, ground.distance, ground.elevation))
    return Route((near, far), ground, surface, *_whereabouts(ground, near.site, far.site), clearing)


def _resampled(ground: Profile, distance: Floats) -> Profile:
    x = ground.distance
    columns: dict[str, Any] = {"elevation": np.interp(distance, x, ground.elevation)}
    if ground.clutter is not None:
        columns["clutter"] = np.interp(distance, x, ground.clutter)
    if ground.zone is not None:
        columns["zone"] = ground.zone[np.searchsorted((x[:-1] + x[1:]) / 2, distance)]  # the nearest row's
    if ground.lat is not None and ground.lon is not None:
        length, azimuth, _ = line_between(ground.lat[0], ground.lon[0], ground.lat[-1], ground.lon[-1])
        places = direct(ground.lat[0], ground.lon[0], azimuth, distance / x[-1] * length)
        columns |= {"lat": places.lat, "lon": places.lon}
    return replace(ground, distance=distance, **columns)


def _laid_out(ground: Profile, site: Site, target: Site) -> Profile:
    """`ground` from the site towards the target."""
    apart, azimuth, _ = line_between(site.lat, site.lon, target.lat, target.lon)
    if not math.isclose(apart, ground.distance[-1], rel_tol=_LENGTH_TOLERANCE):
        lengths = (
            f"{format_length(apart)} apart, but the profile is {format_length(ground.distance[-1])} long"
        )
        warnings.warn(f"the site and the target are {lengths}: the profile counts", SiteWarning, stacklevel=4)
    lat, lon, _ = direct(site.lat, site.lon, azimuth, ground.distance)
    return replace(ground, lat=lat, lon=lon, azimuth=azimuth)


def _mast(end: End, ground: Profile, index: int, default_height: float) -> Mast:
    site, has_own = end.site, (end.height, end.altitude) != (None, None)
    if site is None and ground.lat is not None and ground.lon is not None:
        site = Site(ground.lat[index], ground.lon[index])
    end = end_of(end.role, site, end.height if has_own else default_height, end.altitude)
    elevation = float(ground.elevation[index])
    return Mast(end.site, elevation, end.altitude_over(elevation, default_height))


def _with_sea_and_clearings(ground: Profile, settings: Settings, clearing: float) -> Profile:
    """`ground` with the sea that the options ask for, and with the clearings cut out of its clutter."""
    if settings.sea:
        land = INLAND if ground.zone is None else ground.zone
        ground = replace(ground, zone=np.where(at_sea_level(ground.elevation), SEA, land))
    if (clutter := settings.clutter) and ground.clutter is not None:
        # One height for all is for the land alone.
        at_sea = (ground.zone == SEA) & (ground.clutter <= np.float32(clutter.height) + 1e-4)
        ground = replace(ground, clutter=ground.clutter * ~at_sea)
    if clearing and ground.clutter is not None:
        ground = replace(ground, clutter=with_clearing(ground.distance, ground.clutter, clearing))
    return ground


def _whereabouts(
    ground: Profile, site: Site | None, target: Site | None
) -> tuple[tuple[float, float], float]:
    """The azimuths at both ends, and the latitude of the middle."""
    if ground.lat is None or ground.lon is None:
        known, azimuth = site or target, math.nan if ground.azimuth is None else ground.azimuth
        return (azimuth, math.nan), known.lat if known else math.nan
    _, leaving, arriving = line_between(ground.lat[0], ground.lon[0], ground.lat[-1], ground.lon[-1])
    latitude = float(np.interp(ground.distance[-1] / 2, ground.distance, ground.lat))
    return (leaving, (arriving + 180) % 360), latitude
