"""Sight where all rays bend alike, so that they are straight over another sphere and need no fan."""

import math
from typing import NamedTuple

import numpy as np

from visada.air.models import MAX_COEFFICIENT
from visada.arrays import Floats
from visada.geodesy.earth import MEAN_RADIUS
from visada.visibility.sight.path import SightPath
from visada.visibility.sweep.ray_tables import altitude_along, slope_to

_MOST_STEPS = 30
_CLOSE_ENOUGH = 1e-4


class Course(NamedTuple):
    """A path over an Earth of some `curvature`, with what stops rays at each `distance` between its ends."""

    distance: Floats
    surface: Floats
    length: float
    eye: float
    top: float
    curvature: float

    def lowest_ray(self, bending: float) -> float:
        """The altitude at the target of the lowest ray that clears the ground."""
        curvature = self.curvature - bending
        slopes = slope_to(curvature, self.eye, self.distance, self.surface)
        return float(altitude_along(curvature, self.eye, self.length, slopes.max()))

    def angle_to(self, altitude: float, bending: float) -> float:
        """The elevation angle at which an altitude at the target appears, in degrees."""
        return math.degrees(math.atan(slope_to(self.curvature - bending, self.eye, self.length, altitude)))

    def least_coefficient(self) -> float:
        """The least coefficient of refraction at which the top shows. Infinite beyond those that air has."""
        known = ~np.isnan(self.surface)
        distance, altitude = (
            np.append(self.distance[known], self.length),
            np.append(self.surface[known], self.top),
        )
        # A coefficient of 1 raises the top over a point by nearly this slope, which gives Newton's step.
        gain = (self.length - distance[:-1]) / (2 * MEAN_RADIUS)
        limit, coefficient = float(MAX_COEFFICIENT), 0.0
        for _ in range(_MOST_STEPS):
            slopes = slope_to(self.curvature - coefficient / MEAN_RADIUS, self.eye, distance, altitude)
            step = float(((slopes[:-1] - slopes[-1] - 1e-13) / gain).max(initial=-math.inf))
            coefficient += step
            if not abs(coefficient) <= limit:
                return math.copysign(math.inf, coefficient)
            if abs(step) < _CLOSE_ENOUGH:
                break
        return coefficient


def course_of(path: SightPath, curvature: float) -> Course:
    """The course along a path."""
    return Course(path.profile.distance[1:-1], path.surface[1:-1], path.length, path.eye, path.top, curvature)
