"""The sweep's kernel for air in which rays never cross: one horizon for each radial is enough."""

from typing import Any

import numpy as np

from visada.arrays import Floats32
from visada.kernels import lean_kernel, part
from visada.visibility.sweep.fan import Lift
from visada.visibility.sweep.strips import (
    NO_HORIZON,
    ONE,
    ZERO,
    Eye,
    Map,
    answer,
    cross_strip,
    fill_rises,
    height_for,
    padded,
    read_row,
    single,
    void_altitude,
)


@part
def _lift_at(lift: Lift, distance2: Any, altitude: Any) -> Any:
    row = min(max(distance2 * single(lift.rows_per_m2), ZERO), single(lift.table.shape[0] - 1.001))
    column = (altitude - single(lift.lowest)) * single(lift.columns_per_m)
    column = min(column, single(lift.table.shape[1] - 1.001)) if column > ZERO else ZERO
    cell = np.uint32(row), np.uint32(column)
    row, column = row - single(cell[0]), column - single(cell[1])
    near, far = lift.table[cell], lift.table[cell[0] + np.uint32(1), cell[1]]
    near += column * (lift.table[cell[0], cell[1] + np.uint32(1)] - near)
    far += column * (lift.table[cell[0] + np.uint32(1), cell[1] + np.uint32(1)] - far)
    return near + row * (far - near)


@part
def _fill_heights(
    eye: Eye, row: Any, slopes: Floats32, rise: Floats32, altitude: Floats32, distance2: Floats32, run: Any
) -> None:
    """Turn the slopes that the cells of `row` must reach into heights, in place."""
    curvature = single(row.curvature - eye.ray_curvature)
    eye_scale = ONE + curvature * single(eye.altitude)
    for n in range(padded(row.stop - row.first)):
        gain = slopes[n] * (run[0] + single(np.int32(n)) * run[1]) - rise[n]  # type: ignore[arg-type]
        # A cell that is its own horizon must come out at 0, whatever the rounding.
        gain = gain if gain > single(1e-5) + single(5e-7) * abs(rise[n]) else ZERO
        slopes[n] = height_for(gain, ONE + curvature * altitude[n], eye_scale, curvature, distance2[n])


@lean_kernel
def sweep_ordered(grids: Map, rows: Any, eye: Eye, lift: Lift, work: Floats32) -> None:
    """Answer the cells of one wedge. `work` is 20 rows of scratch, wider than any row or bundle."""
    ground, lifted, distance2, nodes = work[0], work[1], work[2], work[3:10]
    horizons, heights = work[10:12], work[12:14]
    is_traced = lift.table.size > 0
    altitude = lifted if is_traced else ground
    for n in range(eye.radials):
        horizons[0, n] = NO_HORIZON

    cases = 1
    for number in range(len(rows)):
        row = rows[number]
        if read_row(grids, row, ground, distance2) and cases == 1:
            cases = 2
            for n in range(work.shape[1]):
                horizons[1, n], work[16, n], work[17, n] = horizons[0, n], work[14, n], work[15, n]
        if is_traced:
            for n in range(row.high - row.low):
                lifted[n] = ground[n] + _lift_at(lift, distance2[n], ground[n])

        cells, skip = row.stop - row.first, row.first - row.low
        step = 1 / row.width
        first = (row.first - row.left) * step
        for case in range(cases):
            rises, horizon, height = work[14 + 2 * case : 16 + 2 * case], horizons[case], heights[case]
            fill_rises(eye, row, altitude, distance2, void_altitude(case), rises[number & 1])
            if number == 0:
                continue
            radial, radial_step = first * (eye.radials - 1), step * (eye.radials - 1)
            for n in range(cells):
                place = min(max(radial + n * radial_step, 0.0), eye.radials - 1.000001)
                left = np.uint32(place)
                height[n] = horizon[left] + single(place - left) * (
                    horizon[left + np.uint32(1)] - horizon[left]
                )
            for own in range(1 if cells <= 0 else 0, 2):
                lines = (first, step, cells) if own == 0 else (0.0, 1 / (eye.radials - 1), eye.radials)
                cross_strip(rows, number, eye, rises, lines, nodes, height if own == 0 else horizon, None)
            if cells <= 0:
                continue
            run = single(row.run + first * row.run_across), single(step * row.run_across)
            _fill_heights(eye, row, height, rises[number & 1, skip:], altitude[skip:], distance2[skip:], run)
            if is_traced:
                for n in range(cells):
                    if ZERO < height[n] < np.inf:
                        # The lift changes with altitude; a secant step undoes that.
                        top = ground[skip + n] + height[n]
                        looks = top + _lift_at(lift, distance2[skip + n], top) - lifted[skip + n]
                        height[n] *= height[n] / looks if height[n] > single(0.1) else ONE

        cell = row.index * grids.row_stride + row.first * grids.column_stride
        target, limit = single(eye.target_height), single(eye.radius**2 * (1 + 1e-6))
        best, worst = heights[0], heights[cases - 1]
        for n in range(cells if number else 0):
            node = np.uint64(skip + n)
            if distance2[node] <= limit and ground[node] == ground[node]:
                at = np.uint64(cell + n * grids.column_stride)
                grids.needed[at] = best[n]
                grids.visible[at] = answer(best[n] <= target, worst[n] <= target)
