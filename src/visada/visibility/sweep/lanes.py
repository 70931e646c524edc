"""Find the parts of a row that lie wholly under the horizon, so that the sweep can pass over them.

A *lane* is the ground between some neighbouring radials, and its *floor* is the lowest of their horizons.
Where even a target on the lane's highest point is under that floor in two rows running, the strip between
them is *closed*: its cells are hidden and no horizon rises. That is a bound, so it changes no answer.
"""

from typing import Any, NamedTuple

import numpy as np

from visada.arrays import Floats32
from visada.kernels import part
from visada.visibility.sweep.rises import ONE, ZERO, Eye, counted, padded, single

_COLUMNS = 16  # across a lane, at its widest
_POOL = 8  # neighbouring rises, of which the highest stands for all
# Horizons only rise, so an old floor is still a floor.
_ROWS_BETWEEN_FLOORS = 8
# Fewer closed lanes than this, between open ones, cost more to step over than to sweep.
_SHORTEST_GAP = 3
_INFINITE = single(np.inf)


class Lanes(NamedTuple):
    """The lanes of a wedge. The last may have fewer radials."""

    total: int
    radials: int  # steps from one side of a lane to the other
    headroom: float  # the most that a target adds to a rise
    floors: Floats32
    reached: Floats32  # 1 where the terrain may reach the floor, in the even row and then in the odd one


@part
def lay_lanes(rows: Any, eye: Eye, headroom: float, scratch: Floats32) -> Lanes:
    radials = int(_COLUMNS * (eye.radials - 1) / max(rows[-1].width, _COLUMNS))
    radials = max(radials, 2)
    return Lanes((eye.radials + radials - 2) // radials, radials, headroom, scratch[0], scratch[1:])


@part
def _find_floors(lanes: Lanes, horizon: Floats32) -> None:
    for lane in range(lanes.total):
        floor = _INFINITE
        # With one radial more on each side, toward which rounding may move a cell.
        for n in range(max(lane * lanes.radials - 1, 0), min((lane + 1) * lanes.radials + 2, len(horizon))):
            floor = horizon[np.uint64(n)] if horizon[np.uint64(n)] < floor else floor
        lanes.floors[lane] = floor


@part
def _pool(rise: Floats32, count: int, known: Floats32, pooled: Floats32) -> None:
    """The highest rise from each column on, for `_POOL` columns. Missing terrain may be of any height."""
    for n in range(padded(count + _POOL)):
        here = rise[n] if rise[n] == rise[n] else _INFINITE
        known[n] = here if counted(n) < counted(count) else -_INFINITE
    for n in range(padded(count)):
        top = known[n]
        for further in range(1, _POOL):
            top = known[n + further] if known[n + further] > top else top
        pooled[n] = top


@part
def _drift(row: Any, other: Any) -> float:
    """The most columns by which a line moves from one row to the other."""
    return float(max(abs(row.left - other.left), abs(row.left + row.width - other.left - other.width)))


@part
def mark_lanes(
    lanes: Lanes, rows: Any, number: int, horizon: Floats32, rise: Floats32, spare: Floats32
) -> None:
    """Note the lanes in which row `number` may reach the floor. `horizon` has just the radials."""
    row, reached = rows[number], lanes.reached[number & 1]
    if number % _ROWS_BETWEEN_FLOORS == 0:
        _find_floors(lanes, horizon)
    if number < _ROWS_BETWEEN_FLOORS:  # no radial had a horizon yet
        for lane in range(lanes.total):
            reached[lane] = ONE
        return
    pooled, firsts, lasts, limits = spare[0], spare[1], spare[2], spare[3]
    _pool(rise, row.high - row.low, spare[4], pooled)

    # A row serves the strips on both its sides.
    drift = max(_drift(row, rows[number - 1]), _drift(row, rows[min(number + 1, len(rows) - 1)])) + 0.05
    share = lanes.radials / (len(horizon) - 1)
    left, width = single(row.left - row.low - drift), single(share * row.width)
    across, end = single(share * row.width + 2 * drift + 2 - _POOL), single(row.high - row.low - 1)
    run, run_step = single(row.run), single(share * row.run_across)
    for lane in range(padded(lanes.total)):
        at, floor = counted(lane), lanes.floors[lane]
        firsts[lane] = max(left + at * width, ZERO)
        lasts[lane] = min(max(left + at * width + across, firsts[lane]), end)
        limit = min(floor * (run + at * run_step), floor * (run + (at + ONE) * run_step))
        limits[lane] = limit - single(1e-5) * abs(limit) - single(lanes.headroom)
    for lane in range(lanes.total):
        column, last = np.uint32(firsts[lane]), np.uint32(lasts[lane])
        is_under = pooled[last] < limits[lane]
        while column < last:
            is_under &= pooled[column] < limits[lane]
            column = np.uint32(column + _POOL)
        reached[lane] = ZERO if is_under else ONE


@part
def stretch_from(lanes: Lanes, first: int) -> tuple[int, bool]:
    """The lane at which a stretch of open lanes, or of closed ones, ends; and whether they are open."""
    even, odd = lanes.reached[0], lanes.reached[1]
    stop, lane = first, first
    while lane < lanes.total and (stop == first or lane < stop + _SHORTEST_GAP):
        if even[np.uint64(lane)] + odd[np.uint64(lane)]:
            if stop == first and lane > first:
                return lane, False
            stop = lane + 1
        lane += 1
    return (stop, True) if stop > first else (lanes.total, False)
