"""The horizon, the greatest range and the hidden height over a smooth Earth."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from visada import checks
from visada.air.atmospheres import TOP
from visada.air.medium import Medium, medium_for
from visada.air.models import Air
from visada.air.rays import STEEPEST, range_over_sea
from visada.geodesy.earth import Earth
from visada.options import option
from visada.terrain.result import Result
from visada.terrain.sampling.options import EndOptions
from visada.units import format_length
from visada.visibility.options import OpticalOptions
from visada.visibility.sight.fan import VERTICAL_RESOLUTION, Resolution, cast_fan
from visada.visibility.sight.images import find_images, visible_intervals
from visada.visibility.sight.path import sea_profile
from visada.visibility.viewpoint import EYE_HEIGHT

_FIRST_RAYS = 200
# Each round narrows the search eightfold, down to the last digits of the angle.
_ROUNDS, _RAYS_PER_ROUND = 16, 17


@dataclass(frozen=True)
class Horizon(Result):
    """How far one sees over a smooth sea. A distance is infinite where the air or the Earth sets no limit.

    Attributes
    ----------
    horizon_distance
        To the farthest point of the surface that is seen, along the surface.
    dip
        How far under the horizontal that point appears, in degrees. None if there is no horizon.
    max_distance, max_line_of_sight
        The greatest range at which a point at `target_altitude` is seen, along the surface and along the ray.
    hidden_height
        The least height that is seen at `distance`. None if no distance was given.
    altitude, target_altitude, distance, earth, air
        The options, with their defaults filled in.
    """

    horizon_distance: float
    dip: float | None
    max_distance: float
    max_line_of_sight: float
    hidden_height: float | None
    altitude: float
    target_altitude: float
    distance: float | None
    earth: Earth
    air: Air

    def __repr__(self) -> str:
        return f"<Horizon from {format_length(self.altitude)}: {format_length(self.horizon_distance)} away>"


@dataclass(frozen=True, kw_only=True)
class HorizonOptions(OpticalOptions, EndOptions):
    """The options of `horizon`."""

    distance: float | None = option(checks.distance, "Where the hidden height is wanted.")


def horizon(options: HorizonOptions) -> Horizon:
    """Search for the longest rays over the sea."""
    near, far = options.ends(None, None)
    eye, top = near.altitude_over(0.0, EYE_HEIGHT), far.altitude_over(0.0, 0.0)
    distance, earth, air = options.distance, options.earth, options.air
    medium = medium_for(air, earth.mean_curvature)
    to_horizon, _, dip = _farthest(medium, 0.0, eye)
    # A ray runs both ways alike. From the lower end, the ray along the sea is simply the level one.
    max_distance, length, _ = _farthest(medium, min(eye, top), max(eye, top))
    return Horizon(
        horizon_distance=to_horizon,
        dip=float(np.degrees(dip)) if np.isfinite(to_horizon) else None,
        max_distance=max_distance,
        max_line_of_sight=length,
        hidden_height=None if distance is None else hidden_height(air, earth, eye, distance),
        altitude=eye,
        target_altitude=top,
        distance=distance,
        earth=earth,
        air=air,
    )


def hidden_height(
    air: Air, earth: Earth, altitude: float, distance: float, resolution: float = VERTICAL_RESOLUTION
) -> float:
    """The least height that is seen at a distance over a smooth sea, just as `sight` finds it."""
    sea, medium = sea_profile(distance), medium_for(air, earth.mean_curvature)
    fan = cast_fan(medium, altitude, sea.distance, sea.elevation, 0.0, Resolution(None, resolution))
    in_sight = visible_intervals(find_images(fan, 0.0), 0.0, np.inf)
    return in_sight[0][0] if in_sight else np.inf


def _farthest(medium: Medium, low: float, high: float) -> tuple[float, float, float]:
    """The distance, length and arrival angle of the longest ray from the altitude `low` to `high`."""
    at_sea, at_top = np.interp([0, medium.level(TOP)], medium.levels, medium.log_index)
    medium.level(high)  # refuses an altitude that the model cannot hold
    if at_top <= at_sea:  # the surface never falls away from the rays
        return np.inf, np.inf, np.nan
    if high == 0:
        return 0.0, 0.0, 0.0
    turning = medium.turning_angles(low, 0.0)
    # The longest rays graze something, on one side of it or the other.
    upward: list[ArrayLike] = [
        np.linspace(0, turning[-1], _FIRST_RAYS),
        turning * (1 - 1e-9),
        turning * (1 + 1e-9),
        [STEEPEST],
    ]
    angles = np.unique([sign * np.concatenate(upward) for sign in ((-1, 1) if low else (1,))])
    best = -np.inf, np.nan, np.nan
    for _ in range(_ROUNDS):
        distance, length, arrival = range_over_sea(medium, low, angles, high)
        index = int(np.argmax(distance))
        if distance[index] > best[0]:
            best = float(distance[index]), float(length[index]), float(arrival[index])
        angles = np.linspace(
            angles[max(index - 1, 0)], angles[min(index + 1, len(angles) - 1)], _RAYS_PER_ROUND
        )
    return best
