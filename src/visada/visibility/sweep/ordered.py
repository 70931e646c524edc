"""The sweep's kernel for air in which rays never cross: one horizon for each radial is enough."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from visada.arrays import Floats, Floats32
from visada.kernels import large_part, lean_kernel, part
from visada.visibility.codes import NOT_COMPUTED
from visada.visibility.sweep.bands import band_end, hide_band, mark_band
from visada.visibility.sweep.lanes import Lanes, columns_of, lay_lanes, mark_row, raise_floors, stretch_from
from visada.visibility.sweep.ray_tables import MOST_STRETCH, Lift
from visada.visibility.sweep.rises import (
    NO_HORIZON,
    ONE,
    ZERO,
    Eye,
    Map,
    Span,
    Work,
    answer,
    carve,
    counted,
    fill_rises,
    height_for,
    most_gain,
    open_worst_case,
    padded,
    read_row,
    single,
    void_altitude,
)
from visada.visibility.sweep.strips import Strip, cross_strip, reach_cells, strip_to

_ROWS_BETWEEN_FLOORS = 8
# Given a plain 0 or 1, numba would compile a part twice: for that number, and for any.
_whole: Callable[[int], Any] = np.int64


@lean_kernel
def sweep_ordered(
    frames: tuple[Map, Map], rows: Any, wedges: Floats, lift: Lift | None, scratch: Floats32
) -> None:
    """Answer the cells of some wedges. Each is its axis, how many of the `rows` it has, and then its `Eye`.

    Rays of constant curvature have no `lift`, and numba then compiles nothing of what serves it.
    """
    first, work = 0, carve(scratch)
    for each in wedges:
        eye = Eye(each[2], each[3], each[4], each[5] > 0, each[6], each[7], int(each[8]))
        stop = first + int(each[1])
        _sweep_wedge(frames[int(each[0])], rows[first:stop], eye, lift, work)
        first = stop


@large_part
def _sweep_wedge(grids: Map, rows: Any, eye: Eye, lift: Lift | None, work: Work) -> None:
    """Go outward band by band. In each, a stretch of lanes is swept at a time."""
    lanes = lay_lanes(rows, eye, _headroom(rows[-1], eye, lift), work.lanes)
    for n in range(eye.radials):
        work.horizons[0, n] = NO_HORIZON

    near, cases = _whole(0), _whole(1)
    while near < len(rows) - 1:
        far = band_end(rows, near)
        hide_band(grids, rows[near + 1 : far + 1])
        mark_band(lanes, grids, rows[near : far + 1], eye)
        lane = _whole(0)
        while lane < lanes.total:
            first = lane
            lane, is_open = stretch_from(lanes.in_band, lanes.in_band, lane, lanes.total)
            for number in range(near, far + 1 if is_open or grids.needed.size else 0):
                cases = _load_row(grids, rows[number], number, eye, lift, lanes, (first, lane), cases, work)
                if number > near:
                    _sweep_strip(grids, rows, number, eye, lift, lanes, (first, lane), cases, work)
                if is_open and number > near and rows[number].index % _ROWS_BETWEEN_FLOORS == 0:
                    raise_floors(lanes, (first, lane), work.horizons[0, : eye.radials])
        near = far


@large_part
def _load_row(
    grids: Map,
    row: Any,
    number: int,
    eye: Eye,
    lift: Lift | None,
    lanes: Lanes,
    span: Span,
    cases: int,
    work: Work,
) -> int:
    """Work out the rises of a row in some lanes. Returns the number of cases: two after missing terrain."""
    skip, stop = columns = columns_of(lanes, span, row)
    if read_row(grids, row, columns, work) and cases == 1:
        cases = 2
        open_worst_case(work)
    _lift(lift, stop - skip, work.ground[skip:], work.distance2[skip:], work.spare, work.lifted[skip:])
    altitude = work.ground if lift is None else work.lifted
    for case in range(cases):
        rise = work.rises[2 * case + (number & 1)]
        fill_rises(eye, row, columns, altitude, work.distance2, void_altitude(case), rise)
    mark_row(lanes, span, row, work.rises[number & 1], lanes.in_row[number & 1], work.spare)
    return cases


@large_part
def _sweep_strip(
    grids: Map,
    rows: Any,
    number: int,
    eye: Eye,
    lift: Lift | None,
    lanes: Lanes,
    span: Span,
    cases: int,
    work: Work,
) -> None:
    """Answer a row's cells in some lanes, each on its own line, and then move the radials up to it."""
    row, step = rows[number], 1 / (eye.radials - 1)
    lane, first = span[0], _first_cell(lanes, span[0], row)
    while lane < span[1]:
        left = lane * lanes.radials
        lane, is_open = stretch_from(lanes.in_row[0], lanes.in_row[1], lane, span[1])
        right, stop = min(lane * lanes.radials, eye.radials - 1), _first_cell(lanes, lane, row)
        if is_open or grids.needed.size:
            for case in range(cases):
                strip, horizon = strip_to(rows, number, eye, work.rises[2 * case :]), work.horizons[case]
                _find_heights(strip, eye, lift, first, stop - first, horizon, work.heights[case], work)
                if is_open:
                    _cross(strip, (left * step, step, right - left + 1), work.spare, horizon[left:])
            _write(grids, row, eye, first, stop - first, work.heights[cases - 1], work)
        first = stop


@part
def _first_cell(lanes: Lanes, lane: int, row: Any) -> int:
    """The column at which a lane's cells begin in a row, and those of the lane before it end."""
    column = min(max(math.ceil(row.left + lane * lanes.share * row.width), row.first), row.stop)
    return int(row.first if lane == 0 else column if lane < lanes.total else row.stop)


@part
def _headroom(last: Any, eye: Eye, lift: Lift | None) -> float:
    """How far under the horizon the ground must be, for all that is on it to be hidden beyond doubt."""
    curvature, columns = last.curvature - eye.ray_curvature, last.high - last.low
    farthest2 = last.distance2[0] + max(columns * (last.distance2[1] + columns * last.distance2[2]), 0.0)
    gain = most_gain(eye, curvature, farthest2) * (1.0 if lift is None else 1 + MOST_STRETCH)
    bulge = abs(curvature) * (last.distance2[2] + eye.row_spacing**2)
    return float(1.05 * gain + bulge + 0.02)


@lean_kernel
def _cross(strip: Strip, lines: tuple[float, float, int], nodes: Floats32, slopes: Floats32) -> None:
    """One copy for both callers, which halves the wait for the compiler."""
    cross_strip(strip, lines, nodes, slopes, None)


@large_part
def _find_heights(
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
        _cross(strip, lines, work.spare, heights)
    altitude = work.ground if lift is None else work.lifted
    _to_heights(eye, row, lines, heights, strip.far_rise[skip:], altitude[skip:], work.distance2[skip:])
    _undo_lift(lift, cells, heights, skip, work)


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
    lift: Lift | None, count: int, altitude: Floats32, distance2: Floats32, nodes: Floats32, lifted: Floats32
) -> None:
    """The altitudes at which points seem to be. In three loops, so that all but the gathering vectorises."""
    if lift is None:
        return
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
def _undo_lift(lift: Lift | None, cells: int, heights: Floats32, skip: int, work: Work) -> None:
    """Turn heights as they look into real ones, by secant steps: the lift changes with altitude."""
    if lift is None:
        return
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
def _write(grids: Map, row: Any, eye: Eye, first: int, cells: int, worst: Floats32, work: Work) -> None:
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
