"""What lies between an observer and a target: a DEM's terrain, a given profile, or a smooth sea."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from visada.arrays import Floats
from visada.errors import InputError
from visada.geodesy import direct, inverse
from visada.geodesy.earth import Earth
from visada.geodesy.site import Site
from visada.terrain.clutter.model import Clutter
from visada.terrain.dem import Dem, DemSource, as_dem
from visada.terrain.sampling.distances import filled_distances
from visada.terrain.sampling.dressed import cleared_profile, dressed
from visada.terrain.sampling.ends import End
from visada.terrain.sampling.placement import place, stand_on_ends
from visada.terrain.sampling.profile import Profile
from visada.terrain.sampling.samplers import exact_profile
from visada.visibility.viewpoint import EYE_HEIGHT


@dataclass(frozen=True, eq=False)
class SightPath:
    """The `profile`, the altitudes of the `eye` and of the target's `top`, and their places if known."""

    profile: Profile
    eye: float
    top: float
    site: Site | None = None
    target: Site | None = None
    dem: Dem | None = None
    is_sea: bool = False
    clutter: Clutter | None = None  #: where the profile's came from, if the options gave it

    def bare(self) -> "SightPath":
        """The same path without clutter."""
        return replace(self, profile=replace(self.profile, clutter=None), clutter=None)

    @property
    def length(self) -> float:
        """The distance to the target."""
        return float(self.profile.distance[-1])

    @property
    def foot(self) -> float:
        """The ground's altitude at the target. Where that is unknown, the target is taken for a summit."""
        elevation = float(self.profile.elevation[-1])
        return self.top if np.isnan(elevation) else elevation

    @property
    def surface(self) -> Floats:
        """What stops rays: the ground, and between the ends whatever stands on it."""
        surface = self.profile.elevation.copy()
        if self.profile.clutter is not None:
            surface[1:-1] += self.profile.clutter[1:-1]
        return surface

    @property
    def azimuth(self) -> float | None:
        """From the observer to the target."""
        if self.site is None or self.target is None:
            return None
        return float(inverse(self.site.lat, self.site.lon, self.target.lat, self.target.lon).azimuth)

    def locate(self, distance: ArrayLike) -> Any:
        """The `Destination` at distances along the path; None if the path has no place on the Earth."""
        if self.site is None or self.target is None:
            return None
        line = inverse(self.site.lat, self.site.lon, self.target.lat, self.target.lon)
        return direct(
            self.site.lat, self.site.lon, line.azimuth, line.distance / self.length * np.asarray(distance)
        )

    def curvature(self, earth: Earth) -> float:
        """The Earth's curvature at the middle of the path, which is the same from both ends."""
        middle = self.locate(self.length / 2)
        return (
            earth.mean_curvature
            if middle is None
            else float(earth.curvature(middle.lat, middle.final_azimuth))
        )

    def angle_to(self, altitude: float, curvature: float) -> float:
        """The elevation angle in radians of the straight line to an altitude at the target."""
        arc = curvature * self.length
        run = self.length * np.sinc(arc / np.pi) * (1 + curvature * altitude)
        fall = self.length * np.sinc(arc / (2 * np.pi)) * np.sin(arc / 2)
        return float(np.arctan2(altitude * np.cos(arc) - fall - self.eye, run))


def sight_path(
    terrain: Dem | DemSource | Profile | None,
    distance: float | None,
    observer: End,
    target: End,
    clutter: Clutter | None = None,
) -> SightPath:
    """Lay out the path over a DEM or a `Profile`; with no `terrain`, over a smooth sea."""
    if terrain is not None and distance is not None:
        raise InputError("distance is for a smooth sea: leave it out, or leave out the terrain")
    if terrain is not None and not isinstance(terrain, Profile):
        return _over_dem(terrain, observer, target, clutter)
    span = _span(observer.site, target.site)
    profile = terrain or sea_profile(_sea_length(distance))
    if span is not None and abs(span - profile.distance[-1]) > 0.01 * span + 1:
        raise InputError(
            f"the site and the target are {span / 1000:.3f} km apart, but the path is "
            f"{profile.distance[-1] / 1000:.3f} km long: correct them, or leave them out"
        )
    eye = observer.altitude_over(float(profile.elevation[0]), EYE_HEIGHT)
    top = target.altitude_over(float(profile.elevation[-1]), 0.0)
    sites = [observer.site, target.site]
    if span is None and profile.lat is not None and profile.lon is not None:
        sites = [Site(profile.lat[end], profile.lon[end]) for end in (0, -1)]
    profile = _filled(profile)
    if clutter:
        if terrain is None:
            raise InputError(
                "nothing stands on a smooth sea: leave out the clutter, or give a DEM or a profile"
            )
        profile = dressed(profile, clutter, sites[0], sites[1])
    return SightPath(profile, eye, top, sites[0], sites[1], is_sea=terrain is None, clutter=clutter)


def sea_profile(length: float) -> Profile:
    """A smooth sea."""
    return _filled(Profile(np.array([0, length]), np.zeros(2)))


def _span(site: Site | None, target: Site | None) -> float | None:
    if site is None and target is None:
        return None
    if site is None or target is None:
        raise InputError("only one of the site and the target has a position: give both")
    return float(inverse(site.lat, site.lon, target.lat, target.lon).distance)


def _sea_length(distance: float | None) -> float:
    if distance is None:
        raise InputError("there is no ground: give a DEM, a profile, or the distance over a smooth sea")
    return distance


def _over_dem(terrain: Dem | DemSource, observer: End, target: End, clutter: Clutter | None) -> SightPath:
    if observer.site is None or target.site is None:
        raise InputError("a sight over a DEM needs the positions of both the site and the target: give them")
    if (_span(observer.site, target.site) or 0) < 0.001:
        raise InputError(f"the site and the target are both at {target.site.position}: move one")
    dem = as_dem(terrain)
    start = place(dem, observer.site, default_height=EYE_HEIGHT)
    end = place(dem, target.site, default_height=0.0, role="target")
    exact = (
        cleared_profile(dem, start, end, clutter)
        if clutter
        else exact_profile(dem, start.site, end.site, eye=start.altitude)
    )
    start, end = stand_on_ends(exact, start, end)
    elevation = exact.elevation.copy()
    elevation[[0, -1]] = start.elevation, end.elevation  # to the last digit, or a height of 0 may be under it
    profile = _filled(
        Profile(exact.distance, elevation, exact.clutter, voids_touched_fraction=exact.voids_touched_fraction)
    )
    return SightPath(profile, start.altitude, end.altitude, start.site, end.site, dem, clutter=clutter)


def _filled(profile: Profile) -> Profile:
    """The same ground, with enough samples for ridges and plots to be well resolved."""
    x, distance = profile.distance, filled_distances(profile.distance)
    clutter = None if profile.clutter is None else np.interp(distance, x, profile.clutter)
    elevation = np.interp(distance, x, profile.elevation)
    return Profile(
        distance,
        elevation,
        clutter,
        voids_touched_fraction=profile.voids_touched_fraction,
        files=profile.files,
    )
