"""Parts of the sweep's kernels: read a row, and follow a bundle of lines over the strip between two rows.

Heights are turned into the *rise*: distance times the tangent of the angle at which the eye sees the point.
That takes up the Earth's curvature and the air's, so from here on rays are straight and the Earth is flat.
The *slope* to a point is its rise over its run. Inner loops are float32 and free of branches, to vectorise.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from visada.arrays import Bytes, Floats32
from visada.kernels import part
from visada.terrain.grid import HIGHEST_GROUND
from visada.visibility.codes import HIDDEN, UNKNOWN, VISIBLE

single: Callable[[float], Any] = np.float32
ZERO, HALF, ONE = single(0), single(0.5), single(1)
#: Under every real slope, yet safe to interpolate.
NO_HORIZON = single(-1e30)


class Map(NamedTuple):
    """The grids, flattened, in a wedge's frame."""

    elevation: Floats32
    needed: Floats32
    visible: Bytes
    rows: int
    columns: int
    row_stride: int
    column_stride: int
    apron: int  # cells past the edge that take its elevation
    beyond: float  # the elevation past those


class Eye(NamedTuple):
    """What is asked of a wedge."""

    altitude: float
    ray_curvature: float
    target_height: float
    radius: float
    start: float  # the fraction of the first strip that is behind the observer
    row_spacing: float  # in metres
    radials: int


class Bundle(NamedTuple):
    """Evenly spaced lines, by where they cross one row: the first one's column and run, and the steps."""

    column: float
    column_step: float
    run: float
    run_step: float


@part
def padded(count: int) -> int:
    """`count` in whole vectors. Running on into spare room is quicker than finishing one value at a time."""
    return (count + 15) & ~15


@part
def counted(n: int) -> Any:
    """A loop's counter as a float32, by way of int32, which every processor converts in vectors."""
    return np.float32(np.int32(n))


@part
def rise_of(above_eye: Any, scale: Any, curvature: Any, distance2: Any) -> Any:
    """The rise of a point `above_eye`, where `scale` is 1 + curvature * altitude. Exact on a sphere.

    The series are those of (1 - cos x) / x² and sin x / x; they hold to 1.5 radians of arc.
    """
    x2 = curvature * curvature * distance2
    versine = single(1 / 720) - x2 * (single(1 / 40320) - x2 * single(1 / 3628800))
    versine = HALF - x2 * (single(1 / 24) - x2 * versine)
    return (above_eye - scale * curvature * distance2 * versine) / (scale * _sinc(x2))


@part
def _sinc(x2: Any) -> Any:
    tail = single(1 / 120) - x2 * (single(1 / 5040) - x2 * single(1 / 362880))
    return ONE - x2 * (single(1 / 6) - x2 * tail)


@part
def height_for(gain: Any, scale: Any, eye_scale: Any, curvature: Any, distance2: Any) -> Any:
    """The height above a point that adds `gain` to its rise; infinite if the ray never passes over it."""
    gain = gain * _sinc(curvature * curvature * distance2) * scale
    return gain * scale / max(eye_scale - curvature * gain, ZERO)


@part
def read_row(grids: Map, row: Any, ground: Floats32, distance2: Floats32) -> bool:
    """Fill in the elevations and squared distances of `row`, and say whether any terrain is missing."""
    low, count = row.low, row.high - row.low
    start = min(max(row.index, 0), grids.rows - 1) * grids.row_stride
    row_is_near = -grids.apron <= row.index < grids.rows + grids.apron
    if row_is_near and low >= 0 and row.high <= grids.columns:
        start += low * grids.column_stride
        for n in range(count):
            ground[n] = grids.elevation[np.uint64(start + n * grids.column_stride)]
    else:
        for n in range(count):
            is_near = row_is_near and -grids.apron <= low + n < grids.columns + grids.apron
            cell = start + min(max(low + n, 0), grids.columns - 1) * grids.column_stride
            ground[n] = grids.elevation[cell] if is_near else grids.beyond

    constant, linear, square = single(row.distance2[0]), single(row.distance2[1]), single(row.distance2[2])
    missing = False
    for n in range(count):
        column = counted(n)
        distance2[n] = constant + column * (linear + column * square)
        missing |= ground[n] != ground[n]
    return missing


@part
def fill_rises(
    eye: Eye, row: Any, altitude: Floats32, distance2: Floats32, void: Any, rise: Floats32
) -> None:
    """The rise of each point of `row`, with missing ones at the altitude `void`."""
    curvature, eye_altitude = single(row.curvature - eye.ray_curvature), single(eye.altitude)
    for n in range(padded(row.high - row.low)):
        here = altitude[n] if altitude[n] == altitude[n] else void
        rise[n] = rise_of(here - eye_altitude, ONE + curvature * here, curvature, distance2[n])


@part
def void_altitude(case: int) -> Any:
    """Missing terrain is left out in case 0, and is as high as terrain gets in case 1."""
    return single(HIGHEST_GROUND) if case else single(np.nan)


@part
def answer(seen: bool, seen_at_worst: bool) -> int:
    return (VISIBLE if seen_at_worst else UNKNOWN) if seen else HIDDEN


@part
def bundle_at(row: Any, first: float, step: float) -> Bundle:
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
def _blend(near: Bundle, far: Bundle, back: float, base: int) -> tuple[Any, Any, Any, Any]:
    return (
        single(far.column + back * (near.column - far.column) - base),
        single(far.column_step + back * (near.column_step - far.column_step)),
        single(far.run + back * (near.run - far.run)),
        single(far.run_step + back * (near.run_step - far.run_step)),
    )


@part
def cross_strip(
    rows: Any,
    number: int,
    eye: Eye,
    rises: Floats32,
    lines: tuple[float, float, int],
    nodes: Floats32,
    slopes: Floats32,
    runs: Floats32 | None,
) -> None:
    """Raise `slopes` to the steepest that each line meets on its way to row `number`, and note the run.

    `lines` is the first line's fraction across the wedge, the step, and the count. `rises` holds the even
    row, then the odd one. Patches with a missing corner are passed over.
    """
    first, step, count = lines
    near, far = bundle_at(rows[number - 1], first, step), bundle_at(rows[number], first, step)
    base = max(rows[number - 1].low, rows[number].low)
    near_rise = rises[1 - (number & 1), base - rows[number - 1].low :]
    far_rise = rises[number & 1, base - rows[number].low :]

    sag = (rows[number].curvature - eye.ray_curvature) / 2
    bulge = single(sag * rows[number].distance2[2]), single(sag * eye.row_spacing**2)

    # Each piece of the strip must stay within two patches.
    drift = far.column - near.column
    drift = max(abs(drift), abs(drift + (count - 1) * (far.column_step - near.column_step)))
    pieces = int(drift + 0.98) or 1
    depth = (1 - eye.start if number == 1 else 1.0) / pieces
    for piece in range(pieces, 0, -1):
        back0, back1 = single(piece * depth), single((piece - 1) * depth)
        column0, column_step0, run0, run_step0 = _blend(near, far, piece * depth, base)
        column1, column_step1, run1, run_step1 = _blend(near, far, (piece - 1) * depth, base)

        # Gathering is a loop of its own, so that the arithmetic after it vectorises.
        place = np.uint64(((column0 + column1) / 2 - 0.5) * 2.0**32)
        stride = np.uint64(np.int64((column_step0 + column_step1) * 2.0**31))
        for n in range(count):
            left = place >> np.uint64(32)
            place += stride
            nodes[0, n], nodes[3, n] = near_rise[left], far_rise[left]
            left += np.uint64(1)
            nodes[1, n], nodes[4, n], nodes[6, n] = near_rise[left], far_rise[left], np.int32(left)
            left += np.uint64(1)
            nodes[2, n], nodes[5, n] = near_rise[left], far_rise[left]

        for n in range(padded(count)):
            line = counted(n)
            start = (column0 + line * column_step0 - nodes[6, n], back0, run0 + line * run_step0)
            end = (column1 + line * column_step1 - nodes[6, n], back1, run1 + line * run_step1)
            t = start[0] / (start[0] - end[0]) if start[0] * end[0] < ZERO else HALF
            middle = (
                start[0] + t * (end[0] - start[0]),
                back0 + t * (back1 - back0),
                start[2] + t * (end[2] - start[2]),
            )

            centre, climb = nodes[4, n], nodes[1, n] - nodes[4, n]
            left_tilt, right_tilt = centre - nodes[3, n], nodes[5, n] - centre
            left_twist = nodes[1, n] - nodes[0, n] - left_tilt
            right_twist = nodes[2, n] - nodes[1, n] - right_tilt
            on_left = start[0] + middle[0] < ZERO
            tilt, twist = (left_tilt, left_twist) if on_left else (right_tilt, right_twist)
            one, one_run = _crest((centre, climb, tilt, twist), bulge, start, middle)
            on_left = middle[0] + end[0] < ZERO
            tilt, twist = (left_tilt, left_twist) if on_left else (right_tilt, right_twist)
            two, two_run = _crest((centre, climb, tilt, twist), bulge, middle, end)

            slope = slopes[n]
            steeper = one if one > slope else slope
            slopes[n] = two if two > steeper else steeper
            if runs is not None:
                run = runs[n]
                run = one_run if one > slope else run
                runs[n] = two_run if two > steeper else run
