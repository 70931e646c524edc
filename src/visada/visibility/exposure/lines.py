"""Parts of kernels that follow one line of a wedge over the bilinear surface.

Points are put in a plane in which rays are straight and the structure is the y axis. Over a sphere of
curvature c, the arc a and the altitude z give x = tan(a) / c and y = (1 - 1 / ((1 + c z) cos a)) / c.
*Strip* n is the ground between the wedge's rows n - 1 and n.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from visada.arrays import Floats32
from visada.kernels import part
from visada.visibility.sweep.ray_tables import Lift


class Ground(NamedTuple):
    """What stops rays, flattened, in a wedge's frame, and how the air makes it look."""

    top: Floats32
    last_row: int
    last_column: int
    row_stride: int
    column_stride: int
    ray_curvature: float
    start: float  # the fraction of the first strip that is behind the site
    lift: Lift


class Line(NamedTuple):
    across: float  # the fraction of the way across the wedge
    metres: float  # in one unit of run


@part
def line_at(pace: Any, across: float) -> Line:
    """`pace` is the squared metres in a unit of run, as a polynomial in `across`."""
    return Line(across, math.sqrt(pace[0] + across * (pace[1] + across * pace[2])))


@part
def crossing(row: Any, line: Line) -> tuple[float, float]:
    """The column and the distance at which a line crosses a row."""
    return row.left + line.across * row.width, (row.run + line.across * row.run_across) * line.metres


@part
def row_start(ground: Ground, row: Any) -> int:
    return int(min(max(row.index, 0), ground.last_row) * ground.row_stride)


@part
def edge(ground: Ground, start: int, column: int) -> tuple[float, float]:
    """The altitudes at a column of the row that begins at `start`, and at the next. The rim is carried on."""
    left, right = min(max(column, 0), ground.last_column), min(max(column + 1, 0), ground.last_column)
    return (
        float(ground.top[np.uint64(start + left * ground.column_stride)]),
        float(ground.top[np.uint64(start + right * ground.column_stride)]),
    )


@part
def _lifted(lift: Lift, distance: float, altitude: float) -> float:
    rows, columns = lift.shape
    row = min(distance * distance * lift.rows_per_m2, rows - 1.001)
    column = (altitude - lift.lowest) * lift.columns_per_m
    column = min(column, columns - 1.001) if column > 0 else 0.0
    near, aside = int(row) * columns + int(column), column - int(column)
    before = lift.table[near] + aside * (lift.table[near + 1] - lift.table[near])
    after = lift.table[near + columns] + aside * (lift.table[near + columns + 1] - lift.table[near + columns])
    return float(altitude + before + (row - int(row)) * (after - before))


@part
def in_plane(ground: Ground, curvature: float, distance: float, altitude: float) -> tuple[float, float]:
    """A point's x and y."""
    if ground.lift.table.size:
        altitude = _lifted(ground.lift, distance, altitude)
    arc = curvature * distance
    square = arc * arc
    if square < 0.003:
        x = distance * (1 + square * (1 / 3 + square * (2 / 15)))
        drop = arc * distance * (0.5 + square * (5 / 24 + square * (61 / 720)))
    else:
        x, drop = math.tan(arc) / curvature, (1 / math.cos(arc) - 1) / curvature
    return x, altitude / (1 + curvature * altitude) * (1 + curvature * drop) - drop


class Way(NamedTuple):
    """A line's way over a strip: where it enters, and by how much that changes up to the far row."""

    near: int  # where the two rows begin in the flattened ground
    far: int
    column: float
    drift: float
    distance: float
    length: float
    curvature: float


@part
def way_over(ground: Ground, rows: Any, strip: int, line: Line) -> Way:
    near, far = rows[strip - 1], rows[strip]
    (column, distance), (far_column, far_distance) = crossing(near, line), crossing(far, line)
    return Way(
        row_start(ground, near),
        row_start(ground, far),
        column,
        far_column - column,
        distance,
        far_distance - distance,
        far.curvature - ground.ray_curvature,
    )


@part
def piece(ground: Ground, way: Way, begin: float) -> tuple[float, float, float, float]:
    """The way over one patch, from the fraction `begin` of its strip.

    Returns the fraction at which it ends, the altitudes of both ends, and four times its arch over them.
    """
    left = math.floor(way.column + begin * way.drift + math.copysign(1e-7, way.drift))
    end = (left + (way.drift > 0) - way.column) / way.drift
    end = end if begin < end < 1 - 1e-7 else 1.0
    (corner, beside), (ahead, opposite) = edge(ground, way.near, left), edge(ground, way.far, left)
    tilt, climb, twist = beside - corner, ahead - corner, opposite - ahead - beside + corner
    return (
        end,
        corner + begin * climb + (way.column - left + begin * way.drift) * (tilt + begin * twist),
        corner + end * climb + (way.column - left + end * way.drift) * (tilt + end * twist),
        (way.curvature * way.length * way.length / 2 - twist * way.drift) * (end - begin) ** 2,
    )


@part
def point_on(ground: Ground, way: Way, fraction: float, altitude: float) -> tuple[float, float]:
    return in_plane(ground, way.curvature, way.distance + fraction * way.length, altitude)


@part
def crest(ground: Ground, way: Way, begin: float, eye: Any, steepest: float) -> tuple[float, int]:
    """Raise `steepest`, a slope from an `eye` on the line back towards the site, to clear a strip.

    Also says where it touches: -1 at the end towards the site, 1 at the other, and 0 between or not at all.
    Missing patches are passed over.
    """
    place, heading = 0, -1
    while begin < 1:
        end, entering, leaving, arch = piece(ground, way, begin)
        first, last = point_on(ground, way, begin, entering), point_on(ground, way, end, leaving)
        gap, length, over = max(eye[0] - last[0], 0.0), last[0] - first[0], last[1] - eye[1]
        above = first[1] - eye[1] - steepest * (gap + length), over - steepest * gap
        if max(above[0], above[1]) + max(arch, 0.0) / 4 > 0:
            # The ground is a parabola, so the slope peaks at the root of a quadratic, if it peaks at all.
            climb = first[1] - last[1] + arch
            lead = climb * gap - length * over
            back = 1.0 if (first[1] - eye[1]) * gap > over * (gap + length) else 0.0
            if lead > 0 and arch > 0:
                back = min(lead / (arch * gap + math.sqrt(arch * (arch * gap * gap + length * lead))), 1.0)
            run = gap + back * length
            slope = (over + back * (climb - arch * back)) / run
            if slope > steepest and run > 1e-5:
                steepest, place = slope, heading if back == 1 else int(back == 0 and end == 1)
        begin, heading = end, 0
    return steepest, place
