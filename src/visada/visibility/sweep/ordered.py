"""The sweep's kernel for air in which rays never cross: one horizon for each radial is enough."""

from typing import Any

import numpy as np

from visada.arrays import Floats32
from visada.kernels import lean_kernel, part
from visada.visibility.sweep.ray_tables import Lift
from visada.visibility.sweep.rises import (
    NO_HORIZON,
    ONE,
    ZERO,
    Eye,
    Map,
    Work,
    answer,
    carve,
    clutter_at,
    counted,
    fill_rises,
    height_for,
    open_worst_case,
    padded,
    read_row,
    single,
    void_altitude,
)
from visada.visibility.sweep.strips import cross_strip


@lean_kernel
def sweep_ordered(grids: Map, rows: Any, eye: Eye, lift: Lift, scratch: Floats32) -> None:
    """Answer the cells of one wedge."""
    work = carve(scratch)
    ground, lifted, distance2, nodes, horizons, heights, _ = work
    is_traced = lift.table.size > 0
    altitude = lifted if is_traced else ground
    for n in range(eye.radials):
        horizons[0, n] = NO_HORIZON

    cases = 1
    for number in range(len(rows)):
        row = rows[number]
        if read_row(grids, row, ground, distance2) and cases == 1:
            cases = 2
            open_worst_case(work)
        if is_traced:
            _lift(lift, row.high - row.low, ground, distance2, nodes, lifted)

        cells, skip = row.stop - row.first, row.first - row.low
        own = (row.first - row.left) / row.width, 1 / row.width, cells
        for case in range(cases):
            rises, horizon, height = work.rises[2 * case :], horizons[case], heights[case]
            fill_rises(eye, row, altitude, distance2, void_altitude(case), rises[number & 1])
            _between_radials(horizon, eye.radials, own, height)
            # First the cells, each on its own line, and then the radials move up to their row.
            for turn in range(2 if number else 0):
                lines = (0.0, 1 / (eye.radials - 1), eye.radials) if turn else own
                cross_strip(rows, number, eye, rises, lines, nodes, horizon if turn else height, None)
            _to_heights(eye, row, own, height, rises[number & 1, skip:], altitude[skip:], distance2[skip:])
            if is_traced:
                _undo_lift(lift, cells, height, skip, work)
        _write(grids, row, eye, cells, heights[0], heights[cases - 1], ground[skip:], distance2[skip:])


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
def _lift(
    lift: Lift, count: int, altitude: Floats32, distance2: Floats32, nodes: Floats32, lifted: Floats32
) -> None:
    """The altitudes at which points seem to be. In three loops, so that all but the gathering vectorises."""
    table, (rows, columns) = lift.table, lift.shape
    for n in range(padded(count)):
        row = _clamped(distance2[n] * single(lift.rows_per_m2), single(rows - 1.001))
        column = _clamped(
            (altitude[n] - single(lift.lowest)) * single(lift.columns_per_m), single(columns - 1.001)
        )
        nodes[4, n], nodes[5, n] = row - np.floor(row), column - np.floor(column)
        nodes[6, n] = np.floor(row) * single(columns) + np.floor(column)
    for n in range(count):
        near = np.uint64(np.uint32(nodes[6, n]))
        far = near + np.uint64(columns)
        nodes[0, n], nodes[1, n] = table[near], table[near + np.uint64(1)]
        nodes[2, n], nodes[3, n] = table[far], table[far + np.uint64(1)]
    for n in range(padded(count)):
        before = nodes[0, n] + nodes[5, n] * (nodes[1, n] - nodes[0, n])
        after = nodes[2, n] + nodes[5, n] * (nodes[3, n] - nodes[2, n])
        lifted[n] = altitude[n] + before + nodes[4, n] * (after - before)


@part
def _clamped(place: Any, last: Any) -> Any:
    """From 0 to `last`, even if `place` is NaN."""
    place = place if place > ZERO else ZERO
    return place if place < last else last


@part
def _undo_lift(lift: Lift, cells: int, heights: Floats32, skip: int, work: Work) -> None:
    """Turn heights as they look into real ones, by secant steps: the lift changes with altitude."""
    ground, lifted, distance2 = work.ground[skip:], work.lifted[skip:], work.distance2[skip:]
    apparent, top, looks = work.spare[10], work.spare[11], work.spare[12]
    for n in range(padded(cells)):
        apparent[n] = heights[n]
    for _ in range(5):
        for n in range(padded(cells)):
            top[n] = ground[n] + heights[n]
        _lift(lift, cells, top, distance2, work.spare, looks)
        unsettled = False
        for n in range(padded(cells)):
            height, seems = heights[n], looks[n] - lifted[n]
            change = height * (apparent[n] - seems) / seems
            change = change if (height > single(0.1)) & (abs(change) < height) else ZERO
            heights[n] = height + change
            # The next change would be under a fiftieth of this one.
            unsettled |= (n < cells) & (abs(change) > single(3) + single(0.002) * height)
        if not unsettled:
            break


@part
def _write(
    grids: Map,
    row: Any,
    eye: Eye,
    cells: int,
    best: Floats32,
    worst: Floats32,
    ground: Floats32,
    distance2: Floats32,
) -> None:
    """Store the needed heights with missing terrain left out, and the answers that allow for it."""
    first = row.index * grids.row_stride + row.first * grids.column_stride
    asked, limit = single(eye.target_height), single(eye.radius**2 * (1 + 1e-6))
    for n in range(cells):
        if distance2[n] <= limit and ground[n] == ground[n]:
            cell = np.uint64(first + n * grids.column_stride)
            own = clutter_at(grids, cell)
            target = asked - (ground[n] - own) if eye.over_sea else asked
            grids.needed[cell] = best[n] + own
            grids.visible[cell] = answer(best[n] + own <= target, worst[n] + own <= target)
