"""Answer cells from the horizons of the radials beside them, while rays keep their order."""

from typing import Any

import numpy as np

from visada.arrays import Floats32
from visada.kernels import large_part, part
from visada.visibility.codes import NOT_COMPUTED
from visada.visibility.sweep.lifted import undo_lift
from visada.visibility.sweep.ray_tables import Lift
from visada.visibility.sweep.rises import (
    ONE,
    ZERO,
    Eye,
    Map,
    Work,
    answer,
    counted,
    height_for,
    padded,
    single,
)
from visada.visibility.sweep.strips import Strip, raise_slopes, reach_cells


@large_part
def find_heights(
    strip: Strip,
    eye: Eye,
    lift: Lift | None,
    first: int,
    cells: int,
    horizon: Floats32,
    heights: Floats32,
    work: Work,
) -> None:
    """The heights that some cells of a row need, from the column `first` on."""
    row, skip = strip.rows[1], first - strip.rows[1].low
    lines = (first - row.left) / row.width, 1 / row.width, cells
    _between_radials(horizon, eye.radials, lines, heights)
    if not reach_cells(strip, first, lines, heights):
        raise_slopes(strip, lines, work.spare, heights)
    altitude = work.ground if lift is None else work.lifted
    _to_heights(eye, row, lines, heights, strip.far_rise[skip:], altitude[skip:], work.distance2[skip:])
    undo_lift(lift, cells, heights, skip, work)


@part
def _between_radials(horizon: Floats32, radials: int, lines: Any, slopes: Floats32) -> None:
    unit = (radials - 1.000001) * 2.0**32  # in fixed point
    place, stride = np.uint64(max(lines[0], 0.0) * unit), np.uint64(min(abs(lines[1]), 1.0) * unit)
    for n in range(lines[2]):
        left, share = place >> np.uint64(32), single(np.uint32(place)) * single(2.0**-32)
        slopes[n] = horizon[left] + share * (horizon[left + np.uint64(1)] - horizon[left])
        place += stride


@part
def _to_heights(
    eye: Eye, row: Any, lines: Any, slopes: Floats32, rise: Floats32, altitude: Floats32, distance2: Floats32
) -> None:
    """Turn the slopes that cells must reach into heights, in place."""
    curvature = single(row.curvature - eye.ray_curvature)
    eye_scale = ONE + curvature * single(eye.altitude)
    run, run_step = single(row.run + lines[0] * row.run_across), single(lines[1] * row.run_across)
    for n in range(padded(lines[2])):
        gain = slopes[n] * (run + counted(n) * run_step) - rise[n]
        # A cell that is its own horizon must come out at 0, whatever the rounding.
        gain = gain if gain > single(1e-5) + single(5e-7) * abs(rise[n]) else ZERO
        slopes[n] = height_for(gain, ONE + curvature * altitude[n], eye_scale, curvature, distance2[n])


@part
def store_cells(grids: Map, row: Any, eye: Eye, first: int, cells: int, worst: Floats32, work: Work) -> None:
    """Store the answers, which allow for missing terrain, and any needed heights, which leave it out."""
    ground, clutter = work.ground[first - row.low :], work.clutter[first - row.low :]
    best, needed, codes, asked = work.heights[0], work.spare[0], work.spare[1], single(eye.target_height)
    for n in range(padded(cells)):
        own, is_known = clutter[n], ground[n] == ground[n]
        target = asked - (ground[n] - own) if eye.over_sea else asked
        height = best[n] + own
        code = answer(height <= target, worst[n] + own <= target)
        needed[n], codes[n] = (height, counted(code)) if is_known else (ground[n], single(NOT_COMPUTED))
    start = row.index * grids.row_stride + first * grids.column_stride
    for n in range(cells):
        grids.visible[np.uint64(start + n * grids.column_stride)] = np.int32(codes[n])
    for n in range(cells if grids.needed.size else 0):
        grids.needed[np.uint64(start + n * grids.column_stride)] = needed[n]
