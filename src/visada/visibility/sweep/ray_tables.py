"""Trace one fan of rays from the observer, and turn it into the tables that the sweep looks up.

A ray is recorded by its *slope* at each distance: the tangent of the angle of the straight line from the eye
to where the ray is. Unlike altitude, that changes slowly, even for steep rays. It also carries over to an
azimuth in which the Earth's curvature is a little different from the fan's.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from visada.air.models import Air
from visada.air.rays import trace
from visada.arrays import Bools, Floats, Floats32
from visada.geodesy.earth import Earth
from visada.workers import run_chunks

#: Metres by which interpolation may misplace a ray.
_TOLERANCE = 0.1
#: Radians. Neighbours this close that still disagree have parted for good, as at the lip of a duct.
_NARROWEST = 2e-9
_MOST_RAYS = 6000
_STEP = 250.0
# Between these altitudes lie the ground and the targets, so only there must the tables be exact.
_FLOOR, _CEILING = -500.0, 12_000.0
_VERTICAL = 1e7
#: The sweep undoes a lift by iteration, which needs it to change with altitude by no more than this.
MOST_STRETCH = 0.3


class RayTable(NamedTuple):
    """Rays in order of launch angle, at evenly spaced distances. A fractional ray is a blend of two."""

    slopes: Floats  # by distance, then ray; at distance 0, the launch slope
    least: Floats  # the least slope of this ray and all after it, in this step of distance
    turn: NDArray[np.int32]  # the next ray at which slopes stop rising or falling, in this step
    steps_per_m: float
    unbroken: Floats  # first and last ray of each run within which blends are real rays


class Lift(NamedTuple):
    """How much higher the air makes a point look, in metres, by squared distance and by altitude."""

    table: Floats32  # flattened
    shape: tuple[int, int]
    rows_per_m2: float
    lowest: float
    columns_per_m: float


NO_LIFT = Lift(np.empty(0, np.float32), (0, 0), 0.0, 0.0, 0.0)


def slope_to(curvature: ArrayLike, eye: ArrayLike, distance: ArrayLike, altitude: ArrayLike) -> Floats:
    """The slope of the straight line from the altitude `eye` to a point, over a sphere."""
    arc, scale = np.multiply(curvature, distance), 1 + np.multiply(curvature, altitude)
    drop = arc * np.asarray(distance) * np.sinc(arc / (2 * np.pi)) ** 2 / 2
    return np.asarray((np.subtract(altitude, eye) / scale - drop) / (np.sinc(arc / np.pi) * distance))


def altitude_along(curvature: ArrayLike, eye: float, distance: ArrayLike, slope: ArrayLike) -> Floats:
    """The inverse of `slope_to`: infinite where the line never passes over that distance."""
    arc, angle = np.multiply(curvature, distance), np.arctan(slope)
    climb = (
        (1 + np.multiply(curvature, eye)) * np.sinc(arc / (2 * np.pi)) * np.sin(angle + arc / 2) * distance
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(eye + climb / np.maximum(np.cos(angle + arc), 0))


def _shoot(air: Air, curvature: float, eye: float, angles: Floats, distances: Floats) -> tuple[Floats, Bools]:
    """The slopes of rays by distance, and where they are at altitudes that matter."""
    altitudes = trace(air, curvature, eye, angles, distances[1:]).T
    altitudes = np.concatenate([np.full((1, len(angles)), eye), altitudes])
    with np.errstate(invalid="ignore", divide="ignore"):
        slopes = slope_to(curvature, eye, distances[:, None], altitudes)
    slopes[0] = np.tan(angles)
    # A ray that has left the air goes straight on.
    last = np.maximum.accumulate(np.isfinite(altitudes) * np.arange(len(distances))[:, None])
    return np.take_along_axis(slopes, last, 0), (altitudes > min(_FLOOR, eye)) & (altitudes < _CEILING)


def _first_angles(curvature: float, eye: float) -> Floats:
    """Angles that crowd round the level, where ducts trap rays, and round the sea horizon."""
    spread = 1e-3 * np.sinh(np.linspace(-1, 1, 97) * math.asinh(1500))
    dip = math.acos(1 / (1 + max(curvature * eye, 0)))
    steep = np.pi / 2 - np.geomspace(1e-3, 0.05, 4)
    angles = np.concatenate([spread, steep, -steep, spread[abs(spread) < dip / 2] - dip])
    return np.unique(angles[abs(angles) < np.pi / 2 - 9e-4].round(7))


def _refined_rays(air: Air, curvature: float, eye: float, radius: float) -> tuple[Floats, Bools, Bools]:
    """Slopes, where they matter, and which gaps are breaks, with rays added until blends are accurate."""
    distances = np.linspace(0, radius, int(np.clip(radius / _STEP, 64, 1024)) + 1)
    angles = _first_angles(curvature, eye)
    slopes, matters = _shoot(air, curvature, eye, angles, distances)
    doubtful = np.ones(len(angles) - 1, dtype=bool)
    while len(gaps := np.flatnonzero(doubtful & (np.diff(angles) > _NARROWEST))):
        if len(angles) + len(gaps) > _MOST_RAYS:
            break
        middle = np.arctan((slopes[0, gaps] + slopes[0, gaps + 1]) / 2)
        new_slopes, new_matters = _shoot(air, curvature, eye, middle, distances)
        miss = abs(new_slopes - (slopes[:, gaps] + slopes[:, gaps + 1]) / 2) * distances[:, None]
        # Measured across the ray, not vertically.
        miss *= np.cos(middle) * (new_matters | matters[:, gaps] | matters[:, gaps + 1])
        doubtful[gaps] = miss.max(0) > _TOLERANCE
        doubtful = np.insert(doubtful, gaps, doubtful[gaps])
        angles = np.insert(angles, gaps + 1, middle)
        slopes = np.insert(slopes, gaps + 1, new_slopes, axis=1)
        matters = np.insert(matters, gaps + 1, new_matters, axis=1)
    jump = (abs(np.diff(slopes)) * distances[:, None] * (matters[:, 1:] | matters[:, :-1])).max(0)
    return slopes, matters, doubtful & (np.diff(angles) <= _NARROWEST) & (jump > 10 * _TOLERANCE)


def _indexed(slopes: Floats, breaks: Bools, radius: float) -> RayTable:
    """Close the fan with a ray straight down and one straight up, and add what speeds up its searches."""
    slopes = np.pad(slopes, ((0, 0), (1, 1)), constant_values=((0, 0), (-_VERTICAL, _VERTICAL)))
    rays = slopes.shape[1]
    least = np.minimum.accumulate(np.minimum(slopes[:-1], slopes[1:])[:, ::-1], axis=1)[:, ::-1]
    turns = np.diff(np.diff(slopes) > 0)
    turn = np.full((len(slopes) - 1, rays), rays - 1, dtype=np.int32)
    turn[:, :-2] = np.where(turns[:-1] | turns[1:], np.arange(1, rays - 1), rays - 1)
    turn = np.minimum.accumulate(turn[:, ::-1], axis=1)[:, ::-1]
    last = np.flatnonzero(breaks) + 1
    unbroken = np.sort(np.concatenate([[0.0, rays - 1.0], last, last + 1]))
    return RayTable(slopes.copy(), least.copy(), turn.copy(), (len(slopes) - 1) / radius, unbroken)


class RayTables:
    """The fan for each azimuth. Under constant curvature its rays are straight: the Earth takes the bend.

    Slopes allow for how a change in the Earth's curvature moves a free ray: by half of it times the squared
    distance. A trapped ray does not move so, and there are as many fans as keep that amount small.
    """

    def __init__(self, air: Air, earth: Earth, lat: float, eye: float, radius: float) -> None:
        self._earth, self._lat = earth, lat
        if air.curvature is not None:
            self._curvatures = np.zeros(1)
            self._fans = [_indexed(np.zeros((2, 1)), np.zeros(0, dtype=bool), radius)]
            return
        low, high = np.sort(earth.curvature(lat, [0, 90]))
        count = int(np.clip(math.ceil((high - low) * radius**2 / 4 / (3 * _TOLERANCE)), 1, 9))
        self._curvatures = low + (high - low) * (np.arange(count) + 0.5) / count
        traced = run_chunks(
            lambda curvature: _refined_rays(air, curvature, eye, radius), self._curvatures.tolist()
        )
        self._fans = [_indexed(slopes, breaks, radius) for slopes, _, breaks in traced]

    def toward(self, azimuth: float) -> RayTable:
        return self._fans[int(abs(self._curvatures - self._earth.curvature(self._lat, azimuth)).argmin())]


def lift_of(air: Air, curvature: float, eye: float, radius: float) -> Lift | None:
    """The air as a lift of every point. None if rays cross, or if no table of fair size is accurate."""
    if air.curvature is not None:
        return NO_LIFT
    slopes, matters, breaks = _refined_rays(air, curvature, eye, radius)
    if breaks.any() or ((np.diff(slopes) <= 0) & (matters[:, 1:] | matters[:, :-1])).any():
        return None
    rows, columns = 32, 64
    while rows * columns <= 1 << 18:
        distances = radius * np.sqrt(np.linspace(0, 1, rows + 1))
        table, level = _lift_table(
            slopes, curvature, eye, distances, np.linspace(_FLOOR, _CEILING, columns + 1)
        )
        if abs(np.diff(table)).max() > MOST_STRETCH * (_CEILING - _FLOOR) / columns:
            return None
        # An error near the observer grows with the distance behind it, but only for rays that stay low.
        weight = level * radius / np.maximum(distances, distances[1])[:, None]
        along, up = _halving_error(table, weight), _halving_error(table.T, weight.T)
        if max(along, up) <= 2 * _TOLERANCE:
            scales = rows / radius**2, _FLOOR, columns / (_CEILING - _FLOOR)
            return Lift(table.astype(np.float32).ravel(), (rows + 1, columns + 1), *scales)
        rows *= 4 if along > 2 * _TOLERANCE else 1
        columns *= 4 if up > 2 * _TOLERANCE else 1
    return None


def _lift_table(
    slopes: Floats, curvature: float, eye: float, distances: Floats, altitudes: Floats
) -> tuple[Floats, Bools]:
    """The lift at each distance and altitude, and whether the ray to there is near the level."""
    straight = slope_to(curvature, eye, distances[1:, None], altitudes)
    launch = np.empty_like(straight)
    for row, step in enumerate(distances[1:] / distances[-1] * (len(slopes) - 1)):
        before = min(int(step), len(slopes) - 2)
        reached = np.sort(slopes[before] + (step - before) * (slopes[before + 1] - slopes[before]))
        launch[row] = straight[row] + np.interp(straight[row], reached, slopes[0] - reached)
    lift = altitude_along(curvature, eye, distances[1:, None], launch) - altitudes
    level = abs(straight) < 0.05
    return np.pad(lift, ((1, 0), (0, 0))), np.pad(level, ((1, 0), (0, 0)))


def _halving_error(table: Floats, weight: Floats) -> float:
    """How far every other row is from the mean of its neighbours: a bound on the error between rows."""
    return float((abs(table[1::2] - (table[:-1:2] + table[2::2]) / 2) * weight[1::2]).max())
