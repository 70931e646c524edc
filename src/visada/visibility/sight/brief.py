"""The main figures of a sight, for a row of a table."""

from typing import NamedTuple

from visada.visibility.sight.fan import EDGE
from visada.visibility.sight.grazing import Course
from visada.visibility.sight.result import Sight


class Brief(NamedTuple):
    """Named as in the table, and as `Sight` explains them."""

    altitude_m: float
    target_altitude_m: float
    visibility: str
    visible_fraction: float
    visible_height_m: float
    needed_height_m: float
    apparent_angle_deg: float | None
    least_coefficient: float


def brief_of(sight: Sight) -> Brief:
    """From a fan of rays."""
    seen = sight.visibility, sight.visible_fraction, sight.visible_height, sight.needed_height
    return Brief(sight.altitude, sight.target_altitude, *seen, sight.apparent_angle, sight.least_coefficient)


def brief_along(course: Course, foot: float, base_height: float, bending: float) -> Brief:
    """The same without a fan, where no terrain is missing and all rays have the curvature `bending`."""
    top, base = course.top, min(foot + base_height, course.top)
    lowest = max(course.lowest_ray(bending), foot)
    visibility = "full" if lowest <= base + EDGE else "partial" if lowest <= top + EDGE else "hidden"
    seen = top - base if visibility == "full" else max(top - lowest, 0.0)
    fraction = 1.0 if visibility == "full" else seen / (top - base) if seen else 0.0
    angle = course.angle_to(top, bending)
    return Brief(
        course.eye, top, visibility, fraction, seen, lowest - foot, angle, course.least_coefficient()
    )
