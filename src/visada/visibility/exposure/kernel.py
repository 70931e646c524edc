"""The kernel that finds, for the cells of one wedge, where the ground cuts the structure off."""

import math
from typing import Any, NamedTuple

from visada.arrays import Bools, Floats, Floats32, Ints
from visada.kernels import lean_kernel, part
from visada.visibility.exposure import hulls
from visada.visibility.exposure.lines import (
    Ground,
    Line,
    crest,
    crossing,
    edge,
    in_plane,
    line_at,
    row_start,
    way_over,
)

#: The strips that a cell measures: what two radials name, the crest of the cell before, and its own last.
SUSPECTS = 4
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
        hulls.begin(work.radials[number], work.hulls[number], line_at(pace, number / gaps), foot)

    worst = 0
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
                radial, hull = work.radials[beside], work.hulls[beside]
                if radial.row < number - 1:
                    own = Line(beside / gaps, radial.metres)
                    hulls.advance(ground, rows, own, top, radial, hull, number - 1)
                    hulls.graze(radial, hull, (eye[0], eye[1] + _step(ground, row, own, column)))
                suspects[side] = int(hull[radial.tangent, hulls.STRIP])
            suspects[2], suspects[3] = worst, number
            slope, worst = _steepest(ground, rows, number, line, eye, foot, cell, work)
            cut = eye[1] + slope * eye[0]
            cut = min(cut, top) if worst else foot
            hidden[cell] = (cut - foot) / (top - foot) * (asked.top - asked.foot)


@part
def _step(ground: Ground, row: Any, radial: Line, column: int) -> float:
    """How much higher a radial runs than a cell beside it: on a hillside its hull is higher by that too."""
    place = crossing(row, radial)[0]
    left, right = edge(ground, row_start(ground, row), math.floor(place))
    step = (
        left + (place - math.floor(place)) * (right - left) - edge(ground, row_start(ground, row), column)[0]
    )
    return step if step == step else 0.0


@part
def _steepest(
    ground: Ground, rows: Any, number: int, line: Line, eye: Any, foot: float, cell: int, work: Scratch
) -> tuple[float, int]:
    """Climb from each suspect strip to its crest. Returns the steepest slope, and its strip or else 0."""
    steepest, worst = (foot - eye[1]) / eye[0], 0
    for suspect in range(SUSPECTS):
        strip = work.suspects[suspect]
        while 1 <= strip <= number and work.measured[strip] != cell:
            work.measured[strip], before = cell, steepest
            way = way_over(ground, rows, strip, line)
            steepest, place = crest(ground, way, ground.start if strip == 1 else 0.0, eye, steepest)
            worst = strip if steepest > before else worst
            strip += place if (steepest - before) * eye[0] > _WORTH else 0
    return steepest, worst
