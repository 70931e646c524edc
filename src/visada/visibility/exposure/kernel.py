"""The kernel that finds, for the cells of one wedge, where the ground cuts the structure off."""

import math
from typing import Any, NamedTuple

import numpy as np

from visada.arrays import Bools, Floats, Floats32, Ints
from visada.kernels import lean_kernel, part
from visada.visibility.exposure import hulls
from visada.visibility.exposure.lines import Ground, Line, crest, crossing, edge, in_plane, line_at

#: The strips before a cell that it always measures itself: there the radials are too far to the side.
_NEAR = 2
#: Those, what the two radials name, and the crest of the cell before.
SUSPECTS = _NEAR + 3
#: Metres on the structure. A smaller gain is not worth the next strip.
_WORTH = 0.01


class Asked(NamedTuple):
    """The viewers, flattened as the ground is, and the structure."""

    elevation: Floats32
    wanted: Bools
    eye_height: float
    over_sea: bool  # whether that is an altitude
    foot: float
    top: float


class Scratch(NamedTuple):
    radials: Any  # of `hulls.RADIAL`
    hulls: Floats
    measured: Ints  # for each strip, the last cell that has measured it
    suspects: Ints


@lean_kernel
def find_hidden(
    ground: Ground, rows: Any, pace: Floats, asked: Asked, work: Scratch, hidden: Floats32
) -> None:
    """Write the metres of the structure, from its foot up, that each wanted cell does not see."""
    gaps, suspects = len(work.radials) - 1, work.suspects
    curvature = rows[0].curvature - ground.ray_curvature
    foot, top = asked.foot / (1 + curvature * asked.foot), asked.top / (1 + curvature * asked.top)
    for number in range(gaps + 1):
        hulls.begin(work.radials[number], work.hulls[number], foot)

    worst = 1
    for number in range(1, len(rows)):
        row = rows[number]
        curvature = row.curvature - ground.ray_curvature
        for column in range(row.first, row.stop):
            cell = row.index * ground.row_stride + column * ground.column_stride
            if not asked.wanted[cell]:
                continue
            line = line_at(pace, (column - row.left) / row.width)
            altitude = (0.0 if asked.over_sea else float(asked.elevation[cell])) + asked.eye_height + 1e-9
            eye = in_plane(ground, curvature, crossing(row, line)[1], altitude)
            for side in range(2):
                beside = min(max(int(line.across * gaps), 0), gaps - 1) + side
                radial, hull, own = work.radials[beside], work.hulls[beside], line_at(pace, beside / gaps)
                hulls.advance(ground, rows, own, top, radial, hull, number - _NEAR)
                suspects[side] = hulls.grazed(
                    radial, hull, (eye[0], eye[1] + _step(ground, row, own, column))
                )
            suspects[2] = min(worst, number)
            for back in range(_NEAR):
                suspects[3 + back] = max(number - back, 1)
            slope, worst = _steepest(ground, rows, number, line, eye, cell, work)
            cut = eye[1] + slope * eye[0]
            cut = min(max(cut, foot), top)
            hidden[cell] = (cut - foot) / (top - foot) * (asked.top - asked.foot)


@part
def _step(ground: Ground, row: Any, radial: Line, column: int) -> float:
    """How much higher a radial runs than a cell beside it: on a hillside its hull is higher by that too."""
    place = crossing(row, radial)[0]
    left, right = edge(ground, row, math.floor(place))
    step = left + (place - math.floor(place)) * (right - left) - edge(ground, row, column)[0]
    return step if step == step else 0.0


@part
def _steepest(
    ground: Ground, rows: Any, number: int, line: Line, eye: Any, cell: int, work: Scratch
) -> tuple[float, int]:
    """Climb from each suspect strip to its crest. Returns the steepest slope of all, and its strip."""
    steepest, worst = -np.inf, 1
    for suspect in range(SUSPECTS):
        strip, before = work.suspects[suspect], -np.inf
        while 1 <= strip <= number and work.measured[strip] != cell:
            work.measured[strip] = cell
            slope, place = crest(ground, rows, strip, line, eye)
            if slope > steepest:
                steepest, worst = slope, strip
            if not (slope - before) * eye[0] > _WORTH:
                break
            strip, before = strip + place, slope
    return steepest, worst
