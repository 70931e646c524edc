"""Apply a `Lift` to a row, and undo it. Given None in its place, each of these compiles to nothing."""

from typing import Any

import numpy as np

from visada.arrays import Floats32
from visada.kernels import part
from visada.visibility.sweep.ray_tables import Lift
from visada.visibility.sweep.rises import (
    ZERO,
    Work,
    padded,
    single,
)


@part
def apply_lift(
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
def undo_lift(lift: Lift | None, cells: int, heights: Floats32, skip: int, work: Work) -> None:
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
        apply_lift(lift, cells, top, distance2, work.spare, looks)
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
