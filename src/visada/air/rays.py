"""Trace fans of rays. Angles are elevations in radians, distances are along the surface.

Rays keep no order: under a duct or over a warm surface they cross.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from visada.air import ray_kernels
from visada.air.medium import Medium, medium_for
from visada.air.models import Air
from visada.arrays import Floats

#: The steepest ray. A vertical one covers no distance, so it cannot be followed along the surface.
STEEPEST = np.pi / 2 - 1e-9

# Python sees Ctrl-C only between calls of a kernel.
_RAYS_PER_CALL, _SAMPLES_PER_CALL = 256, 20_000_000
_FARTHEST = 1e8


class Passage(NamedTuple):
    """How rays pass over a profile. Each goes on to the end, through the ground if need be."""

    altitude: Floats  #: at the end of the profile
    margin: Floats  #: the least height above the ground, over its distance, to 30 %: negative if blocked
    entry: Floats  #: the distance at which it is first found under the ground; infinite if never
    crest: Floats  #: the distance at which that first dip is deepest
    depth: Floats  #: of that dip; a deep one is not followed to its bottom


class SeaRange(NamedTuple):
    """The last place where rays over a smooth sea are at an altitude."""

    distance: Floats  #: -inf if a ray is never there, +inf if it comes back for ever
    length: Floats  #: along the ray
    angle: Floats  #: at which it arrives


def trace(
    air: Air, earth_curvature: float, altitude: float, angles: ArrayLike, distances: ArrayLike
) -> Floats:
    """The altitudes of rays from `altitude`, as an array [angle, distance], with no ground in the way.

    `distances` ascend from 0 or more. The result is +inf once a ray has risen out of reach (100 000 km, or
    straight up), and -inf once it has sunk 200 km.

    >>> from visada.air.models import as_air
    >>> trace(as_air("none"), 1 / 6_371_000, 10, [0.0], [0, 10_000]).round(2).tolist()
    [[10.0, 17.85]]
    """
    x = _floats(distances)
    return _run(ray_kernels.fill_altitudes, medium_for(air, earth_curvature), altitude, angles, len(x), x)


def pass_over(
    medium: Medium, altitude: float, angles: ArrayLike, distance: Floats, ground: Floats
) -> Passage:
    """Follow rays over ground that is linear between ascending distances from 0. NaN ground stops no ray."""
    known, block = np.nan_to_num(ground, nan=-np.inf), ray_kernels.BLOCK
    peaks = np.maximum.reduceat(np.maximum(known[:-1], known[1:]), np.arange(0, len(known) - 1, block))
    profile = _floats(distance), _floats(ground), peaks
    return Passage(*_run(ray_kernels.fill_clearances, medium, altitude, angles, 5, *profile).T)


def range_over_sea(medium: Medium, altitude: float, angles: ArrayLike, goal: float) -> SeaRange:
    """Follow rays until they meet the sea, and note where each is last at the altitude `goal`."""
    return SeaRange(*_run(ray_kernels.fill_ranges, medium, altitude, angles, 3, float(goal), _FARTHEST).T)


def _run(
    fill: Callable[..., None],
    medium: Medium,
    altitude: float,
    angles: ArrayLike,
    width: int,
    *inputs: Floats | float,
) -> Floats:
    launches, level = np.clip(_floats(angles), -STEEPEST, STEEPEST), medium.level(altitude)
    out = np.empty((len(launches), width))
    size = min(_RAYS_PER_CALL, 1 + _SAMPLES_PER_CALL // (1 + np.size(inputs[0])))
    for first in range(0, len(launches), size):
        chunk = slice(first, first + size)
        fill(medium.layers, float(medium.curvature), level, launches[chunk], *inputs, out[chunk])
    return out


def _floats(values: ArrayLike) -> Floats:
    """A fresh vector: a read-only or a strided one would be another type to compile for."""
    return np.array(values, dtype=np.float64, ndmin=1)
