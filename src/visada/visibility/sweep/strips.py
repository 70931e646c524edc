"""Follow a bundle of lines over the strip between two rows, exactly on the bilinear surface."""

import math
from typing import Any, NamedTuple

import numpy as np

from visada.arrays import Floats32
from visada.kernels import lean_kernel, part
from visada.visibility.sweep.registers import REGISTER, take_nearby
from visada.visibility.sweep.rises import HALF, NO_HORIZON, ONE, ZERO, Eye, counted, padded, single


class Bundle(NamedTuple):
    """Evenly spaced lines, by where they cross one row: the first one's column and run, and the steps."""

    column: float
    column_step: float
    run: float
    run_step: float


@part
def _bundle_at(row: Any, first: float, step: float) -> Bundle:
    """The lines at fractions `first`, `first + step`, ... of the way across the wedge."""
    return Bundle(
        row.left + first * row.width,
        step * row.width,
        row.run + first * row.run_across,
        step * row.run_across,
    )


@part
def _surface(patch: Any, bulge: Any, point: Any) -> Any:
    """The rise at a point (aside, back, run): bilinear, plus the Earth's bulge between the cell centres."""
    far, climb, tilt, twist = patch
    aside, back = point[0], point[1]
    swell = bulge[0] * abs(aside) * (ONE - abs(aside)) + bulge[1] * back * (ONE - back)
    return far + back * climb + aside * (tilt + back * twist) + swell


@part
def _crest(patch: Any, bulge: Any, start: Any, end: Any) -> tuple[Any, Any]:
    """The steepest slope, and its run, on a line within one patch."""
    first, last = _surface(patch, bulge, start), _surface(patch, bulge, end)
    aside, back = end[0] - start[0], end[1] - start[1]
    arch = aside * (bulge[0] * aside - back * patch[3]) + bulge[1] * back * back
    length = end[2] - start[2]
    # The rise is a parabola in t, so the slope peaks at the root of a quadratic, if it peaks at all.
    lead = (last - first + arch) * start[2] - first * length
    held = arch * start[2]
    t = lead / (held + np.sqrt(held * held + lead * arch * length))
    steeper_end = ZERO if first * end[2] > last * start[2] else ONE
    t = t if (lead > ZERO) & (arch > ZERO) & (t < ONE) else steeper_end
    run = end[2] - (ONE - t) * length
    slope = (last - (ONE - t) * (last - first - arch * t)) / run
    return (slope if run > single(1e-6) else NO_HORIZON), run


@part
def _blend(near: Bundle, far: Bundle, back: float, base: int) -> tuple[Any, Any, Any, Any, Any]:
    """The bundle `back` of the way from the far row to the near one, and `back` itself."""
    return (
        single(far.column + back * (near.column - far.column) - base),
        single(far.column_step + back * (near.column_step - far.column_step)),
        single(far.run + back * (near.run - far.run)),
        single(far.run_step + back * (near.run_step - far.run_step)),
        single(back),
    )


@part
def _point(bundle: Any, line: Any, centre: Any) -> tuple[Any, Any, Any]:
    return bundle[0] + line * bundle[1] - centre, bundle[4], bundle[2] + line * bundle[3]


@part
def _higher(one: Any, other: Any) -> Any:
    """The greater, or `other` if `one` is NaN."""
    return one if one > other else other


@part
def _gather(near: Floats32, far: Floats32, middle: tuple[Any, Any], count: int, nodes: Floats32) -> None:
    """For each line, the three rises round it in both rows, and the column of the leftmost.

    `middle` is the first line's column midway, and the step. Lines are close together, so one vector of rises
    serves a whole vector of them.
    """
    lefts = nodes[6]
    for n in range(padded(count + REGISTER)):
        lefts[n] = np.floor(middle[0] - HALF + counted(n) * middle[1])
    at_once = min(int((REGISTER - 1.01) / max(middle[1], 0.1)) + 1, REGISTER)
    for n in range(0, count, at_once):
        for column in range(3):
            take_nearby(near[column:], lefts, n, nodes[column])
            take_nearby(far[column:], lefts, n, nodes[3 + column])


@part
def _find_crests(entering: Any, leaving: Any, bulge: Any, count: int, nodes: Floats32) -> None:
    """Put the steepest slope of each line in `nodes[7]`, and its run in `nodes[8]`."""
    for n in range(padded(count)):
        line, column = counted(n), nodes[6, n] + ONE
        start, end = _point(entering, line, column), _point(leaving, line, column)
        t = start[0] / (start[0] - end[0]) if start[0] * end[0] < ZERO else HALF
        split = (
            start[0] + t * (end[0] - start[0]),
            start[1] + t * (end[1] - start[1]),
            start[2] + t * (end[2] - start[2]),
        )
        centre, climb = nodes[4, n], nodes[1, n] - nodes[4, n]
        left_tilt, right_tilt = centre - nodes[3, n], nodes[5, n] - centre
        left_twist = nodes[1, n] - nodes[0, n] - left_tilt
        right_twist = nodes[2, n] - nodes[1, n] - right_tilt
        tilt, twist = (left_tilt, left_twist) if start[0] + split[0] < ZERO else (right_tilt, right_twist)
        one, one_run = _crest((centre, climb, tilt, twist), bulge, start, split)
        tilt, twist = (left_tilt, left_twist) if split[0] + end[0] < ZERO else (right_tilt, right_twist)
        two, two_run = _crest((centre, climb, tilt, twist), bulge, split, end)
        one = _higher(one, NO_HORIZON)
        nodes[7, n], nodes[8, n] = _higher(two, one), two_run if two > one else one_run


class Strip(NamedTuple):
    """The ground between a row and the one before it."""

    rows: Any  # the near one and the far one
    near_rise: Floats32
    far_rise: Floats32
    bulge: tuple[Any, Any]  # of the Earth, across a patch and along it
    depth: float  # the share of it that is ahead of the observer


@part
def strip_to(rows: Any, number: int, eye: Eye, rises: Floats32) -> Strip:
    """The strip that ends at row `number`. `rises` holds the even row, then the odd one."""
    row = rows[number]
    sag = (row.curvature - eye.ray_curvature) / 2
    bulge = single(sag * row.distance2[2]), single(sag * eye.row_spacing**2)
    depth = 1 - eye.start if number == 1 else 1.0
    return Strip(rows[number - 1 :], rises[1 - (number & 1)], rises[number & 1], bulge, depth)


@part
def _drift(near: Bundle, far: Bundle, count: int) -> float:
    """The most columns that any line crosses."""
    drift = far.column - near.column
    return max(abs(drift), abs(drift + (count - 1) * (far.column_step - near.column_step)))


@part
def cross_strip(
    strip: Strip, lines: tuple[float, float, int], nodes: Floats32, slopes: Floats32, runs: Floats32 | None
) -> None:
    """Raise `slopes` to the steepest that each line meets in a strip, and note the run.

    `lines` is the first line's fraction across the wedge, the step, and the count. Patches with a missing
    corner are passed over.
    """
    first, step, count = lines
    near, far = _bundle_at(strip.rows[0], first, step), _bundle_at(strip.rows[1], first, step)
    base = max(strip.rows[0].low, strip.rows[1].low, math.floor(min(near.column, far.column)) - 1)
    near_rise, far_rise = (
        strip.near_rise[base - strip.rows[0].low :],
        strip.far_rise[base - strip.rows[1].low :],
    )

    # Each piece of the strip must stay within two patches.
    pieces = int(_drift(near, far, count) + 0.98) or 1
    depth = strip.depth / pieces
    for piece in range(pieces if count else 0, 0, -1):
        entering, leaving = (
            _blend(near, far, piece * depth, base),
            _blend(near, far, (piece - 1) * depth, base),
        )
        middle = HALF * (entering[0] + leaving[0]), max(HALF * (entering[1] + leaving[1]), ZERO)
        _gather(near_rise, far_rise, middle, count, nodes)
        _find_crests(entering, leaving, strip.bulge, count, nodes)
        for n in range(padded(count)):
            is_steeper = (nodes[7, n] > slopes[n]) & (counted(n) < counted(count))
            if runs is not None:
                runs[n] = nodes[8, n] if is_steeper else runs[n]
            slopes[n] = nodes[7, n] if is_steeper else slopes[n]


@lean_kernel
def raise_slopes(strip: Strip, lines: tuple[float, float, int], nodes: Floats32, slopes: Floats32) -> None:
    """`cross_strip` without the runs. One copy for all callers halves the wait for the compiler."""
    cross_strip(strip, lines, nodes, slopes, None)


@part
def reach_cells(strip: Strip, column: int, lines: tuple[float, float, int], slopes: Floats32) -> bool:
    """As `cross_strip`, for the lines to the cells from `column` on, if each stays within one patch.

    That patch has the cell at a corner, so there is nothing to gather. Says whether it was so.
    """
    first, step, count = lines
    near, far = _bundle_at(strip.rows[0], first, step), _bundle_at(strip.rows[1], first, step)
    if _drift(near, far, count) > 1.002:
        return False
    before, beside = (
        strip.near_rise[column - 1 - strip.rows[0].low :],
        strip.far_rise[column - 1 - strip.rows[1].low :],
    )
    aside = single(strip.depth * (near.column - far.column))
    aside_step = single(strip.depth * (near.column_step - far.column_step))
    entering, leaving = _blend(near, far, strip.depth, column), _blend(near, far, 0.0, column)
    for n in range(padded(count)):
        line, centre = counted(n), beside[n + 1]
        start = aside + line * aside_step, entering[4], _point(entering, line, ZERO)[2]
        end = ZERO, ZERO, _point(leaving, line, ZERO)[2]
        tilts = centre - beside[n], beside[n + 2] - centre
        near_tilts = before[n + 1] - before[n], before[n + 2] - before[n + 1]
        tilt, near_tilt = (tilts[0], near_tilts[0]) if start[0] < ZERO else (tilts[1], near_tilts[1])
        patch = centre, before[n + 1] - centre, tilt, near_tilt - tilt
        slopes[n] = _higher(_crest(patch, strip.bulge, start, end)[0], slopes[n])
    return True
