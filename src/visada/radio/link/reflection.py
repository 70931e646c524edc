"""Where water mirrors one antenna into the other."""

import warnings
from typing import NamedTuple

import numpy as np

from visada.errors import ModelWarning
from visada.radio.link.clearance import Ray
from visada.radio.propagation.paths import above_ray
from visada.terrain.sampling.profile import SEA, Profile
from visada.units import format_length

# Water in a DEM is level to within this.
_RIPPLE = 0.2
_STEPS = 2001


class Reflection(NamedTuple):
    """The point's `distance` from the site and its `altitude`, and the `angle` at which the rays graze it.

    It is `screened` if terrain or clutter blocks the way to it from either antenna.
    """

    distance: float
    altitude: float
    angle: float
    screened: bool


def find_reflection(profile: Profile, ray: Ray, curvature: float) -> Reflection | None:
    """The point of reflection on any stretch of the zone `sea`; one that is not screened, if there is one."""
    if profile.zone is None:
        return None
    edges = np.flatnonzero(np.diff(profile.zone == SEA, prepend=False, append=False)).reshape(-1, 2)
    found = []
    for first, stop in edges:
        level = float(np.median(profile.elevation[first:stop]))
        # As in P.1812, a zone reaches half way to the next point.
        start = profile.distance[max(first - 1, 0) : first + 1].mean()
        end = profile.distance[stop - 1 : stop + 1].mean()
        x = np.clip(np.linspace(start, end, _STEPS), 1e-3, ray.length - 1e-3)
        near, far = (
            (altitude - level) / away - away * curvature / 2
            for altitude, away in zip(ray.altitudes, (x, ray.length - x), strict=True)
        )
        if min(ray.altitudes) > level and near[0] >= far[0] and near[-1] <= far[-1]:
            place = float(np.interp(0, far - near, x))
            if (slope := (ray.altitudes[0] - level) / place - place * curvature / 2) > 0:
                angle = float(np.degrees(np.arctan(slope)))
                found.append(Reflection(place, level, angle, _is_screened(ray, place, level, curvature)))
    return min(found, key=lambda each: each.screened, default=None)


def _is_screened(ray: Ray, place: float, level: float, curvature: float) -> bool:
    legs = (ray.x, place), (ray.length - ray.x, ray.length - place)
    return any(
        (above_ray(x, ray.top, length, altitude, level, curvature)[x < length] > _RIPPLE).any()
        for (x, length), altitude in zip(legs, ray.altitudes, strict=True)
    )


def warn_unless_screened(reflection: Reflection | None) -> None:
    """No model counts the reflected wave, which may all but cancel the direct one."""
    if reflection and not reflection.screened:
        message = (
            f"the water reflects the signal at {format_length(reflection.distance)}, in view of both "
            "antennas, which can bring deep fades that are not counted: screen it from one end, "
            "or use two antennas there"
        )
        warnings.warn(message, ModelWarning, stacklevel=3)
