"""Parts of kernels that keep, for each radial, the upper convex hull of the ground that it has passed.

A hull begins at the structure's foot, and has only ground that the structure's top sees: no other can cut it.
"""

import math
from typing import Any

import numpy as np

from visada.arrays import Floats
from visada.kernels import part
from visada.visibility.exposure.lines import (
    Ground,
    Line,
    crossing,
    edge,
    in_plane,
    piece,
    point_on,
    row_start,
    way_over,
)

RADIAL = np.dtype(
    [
        ("metres", np.float64),  # in one unit of its run
        ("row", np.int64),  # the last that it has reached
        ("count", np.int64),  # of the hull's vertices
        ("tangent", np.int64),  # the vertex that the last eye grazed
        ("horizon", np.float64),  # the slope from the structure's top
        ("was_near", np.bool_),  # whether the last row came up to that
    ],
    align=True,
)
#: The vertices of one hull. A smooth sea would make more, and loses nothing by thinning.
ROOM = 128
#: What a vertex holds. The foot's strip is 0.
X, Y, STRIP = range(3)


@part
def begin(radial: Any, hull: Floats, line: Line, foot: float) -> None:
    radial.metres = line.metres
    radial.row, radial.count, radial.tangent, radial.horizon, radial.was_near = 0, 1, 0, -1e30, True
    hull[0, X], hull[0, Y], hull[0, STRIP] = 0.0, foot, 0


@part
def advance(ground: Ground, rows: Any, line: Line, top: float, radial: Any, hull: Floats, to: int) -> None:
    """Take a radial on to the row `to`. `top` is the y of the structure's top."""
    was_near = radial.was_near
    for strip in range(radial.row + 1, to + 1):
        row = rows[strip]
        column, distance = crossing(row, line)
        left, right = edge(ground, row_start(ground, row), math.floor(column))
        x, y = in_plane(ground, row.curvature - ground.ray_curvature, distance, max(left, right))
        is_near = y - top >= radial.horizon * x
        if is_near or was_near:
            way, done = way_over(ground, rows, strip, line), ground.start if strip == 1 else 0.0
            while done < 1:
                done, _, altitude, _ = piece(ground, way, done)
                x, y = point_on(ground, way, done, altitude)
                if y - top >= radial.horizon * x and x > 0:
                    radial.horizon = (y - top) / x
                    _push(radial, hull, x, y, strip)
        was_near = is_near
    radial.row, radial.was_near = to, was_near


@part
def _push(radial: Any, hull: Floats, x: float, y: float, strip: int) -> None:
    last = radial.count - 1
    while last and (hull[last, Y] - hull[last - 1, Y]) * (x - hull[last, X]) <= (y - hull[last, Y]) * (
        hull[last, X] - hull[last - 1, X]
    ):
        last -= 1
    if last + 1 == ROOM:
        last = _thin(hull)
    hull[last + 1, X], hull[last + 1, Y], hull[last + 1, STRIP] = x, y, strip
    radial.count = last + 2


@part
def _thin(hull: Floats) -> int:
    """Drop the vertices that follow their neighbours most closely, and return the last one's new index."""
    gap, last = 2 * hull[ROOM - 1, X] / ROOM, 0
    for vertex in range(1, ROOM):
        if vertex < ROOM // 4 or vertex == ROOM - 1 or hull[vertex, X] - hull[last, X] >= gap:
            last += 1
            for part_of_it in range(3):
                hull[last, part_of_it] = hull[vertex, part_of_it]
    return last


@part
def graze(radial: Any, hull: Floats, eye: Any) -> None:
    """Find the vertex at which the view back from an `eye` beyond the hull touches it."""
    at = min(radial.tangent, radial.count - 1)
    while at + 1 < radial.count and _is_over(hull, at + 1, at, eye):
        at += 1
    while at and _is_over(hull, at - 1, at, eye):
        at -= 1
    radial.tangent = at


@part
def _is_over(hull: Floats, one: int, other: int, eye: Any) -> Any:
    return (hull[one, Y] - eye[1]) * (eye[0] - hull[other, X]) > (hull[other, Y] - eye[1]) * (
        eye[0] - hull[one, X]
    )
