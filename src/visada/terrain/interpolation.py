"""The bilinear surface through cell centres, and the mean over larger cells."""

import numpy as np

from visada.arrays import Bools, Floats, Floats32, Ints

# In cells. A position typed at a cell's centre misses it by rounding, and must not feel a void next door.
ON_CENTRE = 1e-5


def bracket(position: Floats, size: int | None) -> tuple[Ints, Floats, Bools]:
    """The cell before each position along an axis, the weight of the next, and whether it is on the axis.

    Edge values hold through the outer half cell. An axis without a `size` has no ends.
    """
    if size is None:
        on_axis = abs(position) < 1e15
        position = np.where(on_axis, position, 0)
    else:
        on_axis = abs(position - (size - 1) / 2) <= size / 2 + ON_CENTRE
        position = np.fmin(np.fmax(position, 0), size - 1)
    before = np.floor(position + ON_CENTRE)
    weight = position - before
    return before.astype(np.int64), weight * (weight > ON_CENTRE), on_axis


def blend(corners: Floats32, down: Floats, across: Floats) -> Floats:
    """Interpolate between the upper left, upper right, lower left and lower right corners."""
    upper_left, upper_right, lower_left, lower_right = corners.astype(np.float64)
    upper = upper_left + (upper_right - upper_left) * across
    return np.asarray(upper + (lower_left + (lower_right - lower_left) * across - upper) * down)


def corner_indices(top: Ints, left: Ints, down: Floats, across: Floats, width: int) -> Ints:
    """Flat indices of the four corners. One without weight repeats another, so a void there is unfelt."""
    upper_left = top * width + left
    lower_left, step = upper_left + width * (down > 0), across > 0
    return np.array([upper_left, upper_left + step, lower_left, lower_left + step])


def bilinear(elevation: Floats32, row: Floats, col: Floats, beyond: float = np.nan) -> Floats:
    """The surface at fractional rows and columns: NaN beside a void, and `beyond` off the array."""
    top, down, in_rows = bracket(row, elevation.shape[0])
    left, across, in_cols = bracket(col, elevation.shape[1])
    if top.shape[1:] == (1,) and left.ndim == 1:  # a grid of points, which takes one axis at a time
        values = _between(_between(elevation, top[:, 0], down, axis=0), left, across, axis=1)
    else:
        values = blend(
            elevation.take(corner_indices(top, left, down, across, elevation.shape[1])), down, across
        )
    return np.where(in_rows & in_cols, values, beyond)[()]


def _between(values: Floats | Floats32, before: Ints, weight: Floats, axis: int) -> Floats:
    start = values.take(before, axis)
    return np.asarray(start + (values.take(before + (weight.ravel() > 0), axis) - start) * weight)


def bilinear_to_the_edge(elevation: Floats32, row: Floats, col: Floats) -> Floats:
    """As `bilinear`, but a value holds half a cell into missing terrain, so that unlike tiles meet."""
    missing = np.isnan(elevation)
    if not missing.any():
        return bilinear(elevation, row, col)
    weight = bilinear((~missing).astype(np.float32), row, col, 0)
    total = bilinear(np.where(missing, np.float32(0), elevation), row, col)
    on_terrain = weight > 0.75  # the nearest corner has a quarter of the weight or more
    rest = (weight > 0.2) & ~on_terrain
    row, col = (np.broadcast_to(position, weight.shape)[rest] for position in (row, col))
    for nudge in (0.499, 0.501):  # a point on the very edge of a known cell counts as on it
        nearest_row, nearest_col = (
            np.fmin(np.fmax(position + nudge, 0), size - 1).astype(np.int64)
            for position, size in zip((row, col), elevation.shape, strict=True)
        )
        on_terrain[rest] |= ~missing[nearest_row, nearest_col]
    return np.asarray(np.divide(total, weight, out=np.full(weight.shape, np.nan), where=on_terrain))


def box_mean(elevation: Floats32, row_edges: Floats, col_edges: Floats) -> Floats32:
    """The mean of the known ground between edges that are a cell or more apart. 0 is the array's own edge."""
    known = ~np.isnan(elevation)
    if known.all():
        weight = np.outer(np.diff(row_edges), np.diff(col_edges)).astype(np.float32)
    else:
        elevation = np.where(known, elevation, np.float32(0))
        weight = _box_sum(_box_sum(known.astype(np.float32), col_edges).T, row_edges).T
    total = _box_sum(_box_sum(elevation, col_edges).T, row_edges).T
    return np.divide(total, weight, out=np.full(weight.shape, np.nan, np.float32), where=weight > 0.01)


def _box_sum(values: Floats32, edges: Floats) -> Floats32:
    """Sum along the last axis, which must reach one cell past the last edge."""
    whole = np.floor(edges + ON_CENTRE).astype(np.int64)
    before_edge = values[:, whole] * np.maximum(edges - whole, 0).astype(np.float32)
    return np.asarray(np.add.reduceat(values, whole, axis=1)[:, :-1] + np.diff(before_edge, axis=1))
