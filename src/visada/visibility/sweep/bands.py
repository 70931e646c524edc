"""Find the lanes that stay under the horizon for many rows, so that the sweep need not even read them.

The grid is cut into square *blocks*, of which only the highest point is kept. A *band* is the rows of a
wedge that cross one row of blocks. Blocks and bands share their edges, so each strip lies within one.
"""

import math
from typing import Any

import numpy as np

from visada.arrays import Floats32
from visada.kernels import lean_kernel, part
from visada.visibility.codes import HIDDEN
from visada.visibility.sweep.lanes import Lanes, at_worst, limit_for
from visada.visibility.sweep.rises import ONE, ZERO, Eye, Map, rise_of, single

#: The patches along a block's side.
BLOCK = 16


@lean_kernel
def find_tops(grids: Map, first: int, stop: int, highest: Floats32) -> None:
    """Fill in some rows of `grids.tops`. `highest` is scratch, with room for a row of cells."""
    for down in range(first, stop):
        for row in range(BLOCK + 1):
            start = (down * BLOCK + row) * grids.columns
            ground, clutter = grids.elevation[start:], grids.clutter[start:]
            for n in range(grids.columns):
                here = at_worst(ground[n] + clutter[n] if clutter.size else ground[n])
                highest[n] = highest[n] if (highest[n] > here) & (row > 0) else here
        for across in range(grids.tops.shape[1]):
            block = highest[across * BLOCK :]
            top = block[BLOCK]
            for n in range(BLOCK):
                top = block[n] if block[n] > top else top
            grids.tops[down, across] = top


@part
def band_end(rows: Any, near: int) -> int:
    """The number of the next row, after the row `near`, that is on the edge of a block or ends the wedge."""
    past_edge = rows[near].index * (rows[1].index - rows[0].index) % BLOCK
    return int(min(near + BLOCK - past_edge, len(rows) - 1))


@part
def mark_band(lanes: Lanes, grids: Map, band: Any, eye: Eye) -> None:
    """Note the lanes in which the terrain of a band may reach the floor."""
    near, far = band[0], band[-1]
    down = min(near.index, far.index) // BLOCK
    lefts, rights = (near.left, near.left), (near.left + near.width, near.left + near.width)
    for row in band:
        lefts = min(lefts[0], row.left), max(lefts[1], row.left)
        rights = min(rights[0], row.left + row.width), max(rights[1], row.left + row.width)
    # Ground of one altitude has its greatest rise nearest the eye, unless the air bends more than the Earth.
    row = near if near.curvature > eye.ray_curvature else far
    curvature = single(row.curvature - eye.ray_curvature)
    # A lane is judged at its sides, and may be nearer between them.
    bulge = abs(curvature) * row.distance2[2] * (lanes.share * row.width) ** 2 / 4

    for lane in range(lanes.total):
        left, right = lane * lanes.share, min((lane + 1) * lanes.share, 1.0)
        first = math.floor((lefts[0] + left * (rights[0] - lefts[0]) - 0.05) / BLOCK)
        last = math.floor((lefts[1] + right * (rights[1] - lefts[1]) + 0.05) / BLOCK)
        lanes.in_band[lane] = ONE
        if not (0 <= down < len(grids.tops) and first >= 0 and last < grids.tops.shape[1]):
            continue
        top = grids.tops[down, first]
        for across in range(first + 1, last + 1):
            top = max(top, grids.tops[down, across])
        limit = min(limit_for(lanes, lane, near), limit_for(lanes, lane, far)) - bulge
        if _rise(top, row, left, curvature, eye) < limit and _rise(top, row, right, curvature, eye) < limit:
            lanes.in_band[lane] = ZERO


@part
def _rise(altitude: Any, row: Any, share: float, curvature: Any, eye: Eye) -> Any:
    """The rise of a point that is a `share` of the way across a row. NaN if the altitude is infinite."""
    column = row.left - row.low + share * row.width
    distance2 = single(row.distance2[0] + column * (row.distance2[1] + column * row.distance2[2]))
    return rise_of(altitude - single(eye.altitude), ONE + curvature * altitude, curvature, distance2)


@part
def hide_band(grids: Map, band: Any) -> None:
    """Mark the cells of some rows as hidden, for the sweep to correct."""
    first, stop = band[0].first, band[0].stop
    for row in band:
        first, stop = max(first, row.first), min(stop, row.stop)
    # Where rows run down the array, the columns that they all share are much quicker to fill across.
    stop = first if grids.column_stride == 1 or stop < first else stop
    start = min(band[0].index, band[-1].index)
    for column in range(first, stop):
        _hide(grids, start + column * grids.column_stride, grids.row_stride, len(band))
    for row in band:
        for since, until in ((row.first, min(first, row.stop)), (stop, row.stop)):
            start = row.index * grids.row_stride + since * grids.column_stride
            _hide(grids, start, grids.column_stride, until - since)


@part
def _hide(grids: Map, start: int, stride: int, count: int) -> None:
    for n in range(count):
        grids.visible[np.uint64(start + n * stride)] = HIDDEN
