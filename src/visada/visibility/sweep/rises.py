"""What the sweep's kernels share: their arguments, and how a row of terrain looks from the eye.

Heights are turned into the *rise*: distance times the tangent of the angle at which the eye sees the point.
That takes up the Earth's curvature and the air's, so from here on rays are straight and the Earth is flat.
The *slope* to a point is its rise over its run. Inner loops are float32 and free of branches, to vectorise.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from visada.arrays import Bytes, Floats32
from visada.kernels import part
from visada.terrain.grid import HIGHEST_GROUND
from visada.visibility.codes import HIDDEN, UNKNOWN, VISIBLE

single: Callable[[Any], Any] = np.float32
ZERO, HALF, ONE = single(0), single(0.5), single(1)
#: Under every real slope, yet safe to interpolate.
NO_HORIZON = single(-1e30)
_FARTHEST_FROM_SEA_LEVEL = 32_000.0  # of any terrain that is read, with its clutter


#: The first of some columns or lanes, and the one after the last.
Span: TypeAlias = tuple[int, int]


class Map(NamedTuple):
    """The grids, flattened, in a wedge's frame.

    The sweep is of the top of the clutter, as if that were the ground. A cell's own `clutter` is then added
    to the height that it needs. Without any, that array is empty, and so is `needed` if it is not wanted.
    """

    elevation: Floats32
    clutter: Floats32
    needed: Floats32
    visible: Bytes
    tops: Floats32  # by row and column, the highest point of each of the blocks that `bands` describes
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
    over_sea: bool  # whether that is counted from sea level
    start: float  # the fraction of the first strip that is behind the observer
    row_spacing: float  # in metres
    radials: int


class Work(NamedTuple):
    """Scratch rows. The last three go by case: missing terrain is left out in 0, and at its highest in 1."""

    ground: Floats32  # with its clutter
    clutter: Floats32
    lifted: Floats32
    distance2: Floats32
    lanes: Floats32
    spare: Floats32
    horizons: Floats32
    heights: Floats32
    rises: Floats32  # for each case, of the even row and then of the odd one


#: The rows of scratch that a kernel needs. Each must be wider than any row or bundle, by `SPARE_COLUMNS`.
WORK_ROWS, SPARE_COLUMNS = 29, 48


@part
def carve(scratch: Floats32) -> Work:
    by_case = scratch[21:23], scratch[23:25], scratch[25:]
    return Work(scratch[0], scratch[1], scratch[2], scratch[3], scratch[4:8], scratch[8:21], *by_case)


@part
def open_worst_case(work: Work) -> None:
    """Begin case 1 at the first missing terrain: until there it is the same as case 0."""
    for n in range(len(work.ground)):
        work.horizons[1, n], work.rises[2, n], work.rises[3, n] = (
            work.horizons[0, n],
            work.rises[0, n],
            work.rises[1, n],
        )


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
def most_gain(eye: Eye, curvature: float, distance2: float) -> float:
    """The most that a target adds to the rise of any ground within a distance: `height_for`, backward."""
    least_scale = 1 - abs(curvature) * (_FARTHEST_FROM_SEA_LEVEL + eye.target_height)
    if eye.over_sea or least_scale <= 0:
        return np.inf
    shrinking = least_scale**2 * _sinc(curvature * curvature * distance2)
    return float(eye.target_height * (1 + abs(curvature * eye.altitude)) / shrinking)


@part
def _read(grids: Map, cells: Floats32, row: Any, columns: Span, beyond: float, values: Floats32) -> None:
    low, count = row.low + columns[0], columns[1] - columns[0]
    start = min(max(row.index, 0), grids.rows - 1) * grids.row_stride
    row_is_near = -grids.apron <= row.index < grids.rows + grids.apron
    if row_is_near and low >= 0 and low + count <= grids.columns:
        start += low * grids.column_stride
        for n in range(count):
            values[n] = cells[np.uint64(start + n * grids.column_stride)]
    else:
        for n in range(count):
            is_near = row_is_near and -grids.apron <= low + n < grids.columns + grids.apron
            cell = start + min(max(low + n, 0), grids.columns - 1) * grids.column_stride
            values[n] = cells[cell] if is_near else beyond


@part
def read_row(grids: Map, row: Any, columns: Span, work: Work) -> bool:
    """Fill in the ground, clutter and squared distances of some columns, and say whether any is missing."""
    skip, count = columns[0], columns[1] - columns[0]
    ground, clutter, distance2 = work.ground[skip:], work.clutter[skip:], work.distance2[skip:]
    _read(grids, grids.elevation, row, columns, grids.beyond, ground)
    if grids.clutter.size:
        _read(grids, grids.clutter, row, columns, 0.0, clutter)
        for n in range(padded(count)):
            ground[n] += clutter[n] if counted(n) < counted(count) else ZERO

    constant, linear, square = single(row.distance2[0]), single(row.distance2[1]), single(row.distance2[2])
    missing = False
    for n in range(padded(count)):
        column = counted(skip + n)
        distance2[n] = constant + column * (linear + column * square)
        missing |= (ground[n] != ground[n]) & (counted(n) < counted(count))
    return missing


@part
def fill_rises(
    eye: Eye, row: Any, columns: Span, altitude: Floats32, distance2: Floats32, void: Any, rise: Floats32
) -> None:
    """The rise in some columns of `row`, with missing points at the altitude `void`."""
    curvature, eye_altitude = single(row.curvature - eye.ray_curvature), single(eye.altitude)
    altitude, distance2, rise = altitude[columns[0] :], distance2[columns[0] :], rise[columns[0] :]
    for n in range(padded(columns[1] - columns[0])):
        here = altitude[n] if altitude[n] == altitude[n] else void
        rise[n] = rise_of(here - eye_altitude, ONE + curvature * here, curvature, distance2[n])


@part
def void_altitude(case: int) -> Any:
    return single(HIGHEST_GROUND) if case else single(np.nan)


@part
def answer(seen: bool, seen_at_worst: bool) -> int:
    return (VISIBLE if seen_at_worst else UNKNOWN) if seen else HIDDEN
