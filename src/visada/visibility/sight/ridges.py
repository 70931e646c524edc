"""The ridges that a fan of rays grazes."""

import numpy as np

from visada.visibility.sight.fan import GONE, Fan
from visada.visibility.sight.path import SightPath
from visada.visibility.sight.result import Ridge

#: In metres: how far a summit's own flank reaches, and the deepest dip that does not part two summits.
_OWN_REACH, _OWN_COL = 500.0, 30.0


def find_ridges(fan: Fan, path: SightPath, has_height: bool) -> tuple[Ridge, ...]:
    """The ridges, nearest first. Each lies between a ray that just touches it and one that goes on."""
    rays = fan.rays
    gaps = np.flatnonzero(fan.edges | fan.shadows)
    upper_goes_on = rays.entry[gaps + 1] > rays.entry[gaps]
    stopped, passing = gaps + ~upper_goes_on, gaps + upper_goes_on
    grazes = (rays.depth[stopped] < fan.resolution.vertical) & (rays.crest[stopped] < fan.distance)
    grazes &= abs(rays.altitude[passing]) < GONE
    order = np.argsort(rays.crest[stopped[grazes]], kind="stable")
    stopped, passing = stopped[grazes][order], passing[grazes][order]

    distance = rays.crest[stopped]
    altitude = np.interp(distance, path.profile.distance, path.surface)
    place = path.locate(distance) if distance.size else None
    lat, lon = ([None] * len(distance),) * 2 if place is None else (place.lat.tolist(), place.lon.tolist())
    cuts, angles = rays.altitude[passing].tolist(), fan.angles[passing].tolist()
    own = [_is_of_target(path, *ridge, has_height) for ridge in zip(distance, altitude, cuts, strict=True)]
    return tuple(map(Ridge, distance.tolist(), altitude.tolist(), cuts, lat, lon, angles, own))


def _is_of_target(path: SightPath, distance: float, altitude: float, cut: float, has_height: bool) -> bool:
    """Whether a ridge is part of the target: bare ground close under its top, with no col between them.

    A target that `has_height` stands on the ground, and is no part of it.
    """
    is_near = path.length - distance <= min(_OWN_REACH, path.length / 10)
    if not is_near or path.is_sea or cut > path.top or has_height:
        return False
    x, ground = path.profile.distance, path.profile.elevation
    is_bare = altitude - np.interp(distance, x, ground) < 0.05
    return bool(is_bare and altitude - np.fmin.reduce(ground[x >= distance]) <= _OWN_COL)


def find_obstacle(ridges: tuple[Ridge, ...], fan: Fan, edges: list[float]) -> Ridge | None:
    """The ridge whose shadow ends at one of the altitudes `edges`, of which the first counts most.

    There may be none: a mirage hides things too.
    """
    unblocked = set(fan.angles[fan.clear].tolist())
    for edge in edges:
        for ridge in ridges:
            if (
                ridge.launch_angle_rad in unblocked
                and not ridge.of_target
                and abs(ridge.cuts_target_at - edge) <= fan.resolution.vertical
            ):
                return ridge
    return None
