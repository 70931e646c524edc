"""Find the parts of a row that lie wholly under the horizon, so that the sweep can pass over them.

A *lane* is the ground between some neighbouring radials, and its *floor* is the lowest of their horizons.
Where even a target on the lane's highest point is under that floor in two rows running, the strip between
them is *closed*: its cells are hidden and no horizon rises. That is a bound, so it changes no answer.
"""

from typing import Any, NamedTuple

import numpy as np

from visada.arrays import Floats32
from visada.kernels import part
from visada.visibility.sweep.rises import NO_HORIZON, ONE, ZERO, Eye, Span, counted, padded, single

_COLUMNS = 16  # across a lane, at its widest
_POOL = 8  # neighbouring rises, of which the highest stands for all
# Fewer closed lanes than this, between open ones, cost more to step over than to sweep.
_SHORTEST_GAP = 3
_INFINITE = single(np.inf)


class Lanes(NamedTuple):
    """The lanes of a wedge. The last may have fewer radials."""

    total: int
    radials: int  # steps from one side of a lane to the other
    share: float  # of the wedge's width
    headroom: float  # the most that a target adds to a rise
    floors: Floats32
    in_band: Floats32  # 1 where the terrain of the present band may reach the floor
    in_row: Floats32  # the same, for the even row and then for the odd one


@part
def lay_lanes(rows: Any, eye: Eye, headroom: float, scratch: Floats32) -> Lanes:
    steps = eye.radials - 1
    radials = max(int(_COLUMNS * steps / max(rows[-1].width, _COLUMNS)), 2)
    total = (steps + radials - 1) // radials
    for lane in range(total):
        scratch[0, lane] = NO_HORIZON
    return Lanes(total, radials, radials / steps, headroom, scratch[0], scratch[1], scratch[2:])


@part
def raise_floors(lanes: Lanes, span: Span, horizon: Floats32) -> None:
    """Bring the floors of some lanes up to date. Horizons only rise, so an old floor is still a floor."""
    for lane in range(span[0], span[1]):
        floor = _INFINITE
        # With one radial more on each side, toward which rounding may move a cell.
        for n in range(max(lane * lanes.radials - 1, 0), min((lane + 1) * lanes.radials + 2, len(horizon))):
            floor = horizon[np.uint64(n)] if horizon[np.uint64(n)] < floor else floor
        lanes.floors[lane] = floor


@part
def limit_for(lanes: Lanes, lane: int, row: Any) -> Any:
    """The rise under which the ground of a lane is hidden in a row, with all that is on it."""
    floor, step = lanes.floors[np.uint64(lane)], single(lanes.share * row.run_across)
    run = single(row.run) + counted(lane) * step
    limit = min(floor * run, floor * (run + step))
    return limit - single(1e-5) * abs(limit) - single(lanes.headroom)


@part
def at_worst(value: Any) -> Any:
    """Missing terrain may be of any height."""
    return value if value == value else _INFINITE


@part
def _pool(rise: Floats32, count: int, known: Floats32, pooled: Floats32) -> None:
    """The highest rise from each column on, for `_POOL` columns."""
    for n in range(padded(count + _POOL)):
        known[n] = at_worst(rise[n]) if counted(n) < counted(count) else -_INFINITE
    for n in range(padded(count)):
        top = known[n]
        for further in range(1, _POOL):
            top = known[n + further] if known[n + further] > top else top
        pooled[n] = top


@part
def columns_of(lanes: Lanes, span: Span, row: Any) -> Span:
    """The columns of a row, counted from its `low`, that the strips on its sides need for some lanes."""
    left = row.left - row.low + span[0] * lanes.share * row.width
    right = left + (span[1] - span[0]) * lanes.share * row.width
    reach = row.drift + 2
    return max(int(min(left, right) - reach), 0), min(int(max(left, right) + reach) + 1, row.high - row.low)


@part
def mark_row(lanes: Lanes, span: Span, row: Any, rise: Floats32, marks: Floats32, spare: Floats32) -> None:
    """Note in `marks` which of some lanes may reach the floor in a row."""
    pooled, firsts, lasts, limits = spare[0], spare[1], spare[2], spare[3]
    skip, stop = columns_of(lanes, span, row)
    _pool(rise[skip:], stop - skip, spare[4], pooled)

    # A row serves the strips on both its sides.
    drift = row.drift + 0.05
    left, width = single(row.left - row.low - skip - drift), single(lanes.share * row.width)
    across, end = single(width + 2 * drift + 2 - _POOL), single(stop - skip - 1)
    for n in range(padded(span[1] - span[0])):
        first = left + counted(span[0] + n) * width
        firsts[n] = min(max(first, ZERO), end)
        lasts[n] = min(max(first + across, firsts[n]), end)
        limits[n] = limit_for(lanes, span[0] + n, row)
    for n in range(span[1] - span[0]):
        column, last = np.uint32(firsts[n]), np.uint32(lasts[n])
        is_under = pooled[last] < limits[n]
        while column < last:
            is_under &= pooled[column] < limits[n]
            column = np.uint32(column + _POOL)
        marks[np.uint64(span[0] + n)] = ZERO if is_under else ONE


@part
def stretch_from(one: Floats32, other: Floats32, first: int, end: int) -> tuple[int, bool]:
    """The lane at which a stretch of open lanes, or of closed ones, ends; and whether they are open.

    A lane is open if either of two rows of marks says so.
    """
    stop, lane = first, first
    while lane < end and (stop == first or lane < stop + _SHORTEST_GAP):
        if one[np.uint64(lane)] + other[np.uint64(lane)]:
            if stop == first and lane > first:
                return lane, False
            stop = lane + 1
        lane += 1
    return (stop, True) if stop > first else (end, False)
