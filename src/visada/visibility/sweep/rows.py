"""Describe a wedge row by row, for the kernels that sweep it."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from visada.arrays import Floats
from visada.kernels import lean_kernel, part
from visada.visibility.sweep.wedges import AHEAD, COLUMN, CURVATURE, RUN, Wedge

ROW = np.dtype(
    [
        ("index", np.int64),
        ("low", np.int64),  # columns low to high - 1 are read
        ("high", np.int64),
        ("first", np.int64),  # columns first to stop - 1 are this wedge's to answer
        ("stop", np.int64),
        ("left", np.float64),  # the column of the left edge, and the columns from there to the right one
        ("width", np.float64),
        ("drift", np.float64),  # the most columns by which a line moves to the row before or after
        ("run", np.float64),  # the run at the left edge, and how much more it is at the right one
        ("run_across", np.float64),
        ("distance2", np.float64, 3),  # squared distance, as a polynomial in columns from `low`
        ("curvature", np.float64),
    ]
)


def rows_of(wedge: Wedge, shape: tuple[int, int], radius: float) -> NDArray[Any]:
    """A `ROW` for each row from the one behind the observer to the last with a cell to answer."""
    rows = np.empty(int(wedge.depth + wedge.start) + 1, ROW)
    size = shape[wedge.axis], shape[1 - wedge.axis]
    count = _describe(wedge.knots, wedge.steps, wedge.origin, wedge.heading, wedge.share, size, radius, rows)
    return rows[:count]


@part
def _crossing(edge: Floats, ahead: float) -> tuple[float, float, float]:
    """The column, run and curvature of an edge `ahead` rows from the observer, or behind it."""
    last = edge.shape[1] - 2
    knot = min(max(int(ahead / edge[AHEAD, -1] * last), 0), last)
    while knot < last and edge[AHEAD, knot + 1] < ahead:
        knot += 1
    while knot > 0 and edge[AHEAD, knot] > ahead:
        knot -= 1
    share = (ahead - edge[AHEAD, knot]) / (edge[AHEAD, knot + 1] - edge[AHEAD, knot])
    return (
        edge[COLUMN, knot] + share * (edge[COLUMN, knot + 1] - edge[COLUMN, knot]),
        edge[RUN, knot] + share * (edge[RUN, knot + 1] - edge[RUN, knot]),
        edge[CURVATURE, knot] + share * (edge[CURVATURE, knot + 1] - edge[CURVATURE, knot]),
    )


@part
def _in_range(row: Any, radius: float) -> tuple[float, float]:
    """The columns between which a row is within `radius`. A cell at just that distance is."""
    nearest = -row.distance2[1] / (2 * row.distance2[2])
    half2 = nearest**2 + (radius**2 * (1 + 1e-6) - row.distance2[0]) / row.distance2[2]
    half = math.sqrt(max(half2, 0.0))
    return row.low + nearest - half, row.low + nearest + half


@lean_kernel
def _describe(
    knots: Floats,
    steps: Floats,
    origin: float,
    heading: int,
    share: tuple[float, float],
    size: tuple[int, int],
    radius: float,
    rows: Any,
) -> int:
    behind = math.floor(heading * origin)
    count = 0
    for number in range(len(rows)):
        row, ahead = rows[number], behind + number - heading * origin
        left, right = _crossing(knots[0], ahead), _crossing(knots[1], ahead)
        row.index, row.curvature = heading * (behind + number), (left[2] + right[2]) / 2
        row.left, row.width, row.run, row.run_across = (
            left[0],
            right[0] - left[0],
            left[1],
            right[1] - left[1],
        )

        # A row serves the strips on both its sides.
        low, high, row.drift = min(left[0], right[0]), max(left[0], right[0]), 0.0
        for neighbour in range(4):
            column = _crossing(knots[neighbour & 1], ahead + (neighbour & 2) - 1)[0]
            low, high = min(low, column), max(high, column)
            row.drift = max(row.drift, abs(column - (right[0] if neighbour & 1 else left[0])))
        row.low, row.high = math.floor(low) - 2, math.floor(high) + 3
        first = (1 - share[0]) * left[0] + share[0] * right[0]
        stop = (1 - share[1]) * left[0] + share[1] * right[0]

        # A wedge has no width at the observer, so the metres in a column are measured further out.
        if ahead < 1:
            left, right = _crossing(knots[0], 1.0), _crossing(knots[1], 1.0)
        row.distance2[0] = row.distance2[1] = row.distance2[2] = 0
        for axis in range(2):
            per_column = (steps[1, axis] * right[1] - steps[0, axis] * left[1]) / (right[0] - left[0])
            at_low = steps[0, axis] * row.run + per_column * (row.low - row.left)
            row.distance2[0] += at_low * at_low
            row.distance2[1] += 2 * at_low * per_column
            row.distance2[2] += per_column * per_column

        enters, leaves = _in_range(row, radius)
        row.first, row.stop = (
            max(math.ceil(max(first, enters)), 0),
            min(math.ceil(min(stop, leaves)), size[1]),
        )
        if number and row.first < row.stop and 0 <= row.index < size[0]:
            count = number + 1
        else:
            row.first = row.stop = row.low
    return count
