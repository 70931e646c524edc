"""The sweep's kernel for air in which rays never cross: one horizon for each radial is enough."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from visada.arrays import Floats, Floats32
from visada.kernels import large_part, lean_kernel, part
from visada.visibility.sweep.bands import band_end, hide_band, mark_band
from visada.visibility.sweep.cells import find_heights, store_cells
from visada.visibility.sweep.lanes import Lanes, columns_of, lay_lanes, mark_row, raise_floors, stretch_from
from visada.visibility.sweep.lifted import apply_lift
from visada.visibility.sweep.ray_tables import MOST_STRETCH, Lift
from visada.visibility.sweep.rises import (
    NO_HORIZON,
    Eye,
    Map,
    Span,
    Work,
    carve,
    fill_rises,
    most_gain,
    open_worst_case,
    read_row,
    void_altitude,
)
from visada.visibility.sweep.strips import raise_slopes, strip_to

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
    apply_lift(lift, stop - skip, work.ground[skip:], work.distance2[skip:], work.spare, work.lifted[skip:])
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
                find_heights(strip, eye, lift, first, stop - first, horizon, work.heights[case], work)
                if is_open:
                    raise_slopes(strip, (left * step, step, right - left + 1), work.spare, horizon[left:])
            store_cells(grids, row, eye, first, stop - first, work.heights[cases - 1], work)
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
