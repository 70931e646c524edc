"""The Recommendation's 24 tables, which the user supplies."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from visada.arrays import Floats, Ints

HEIGHTS = np.array([10, 20, 37.5, 75, 150, 300, 600, 1200])
DISTANCES = np.r_[1:21, 25:101:5, 110:201:10, 225:1001:25].astype(np.float64)


class Figure(NamedTuple):
    """What one table is for."""

    frequency: int
    path: str
    time: int


_PATHS = {"land": (50, 10, 1), "sea": (50,), "cold sea": (10, 1), "warm sea": (10, 1)}
FIGURES = [
    Figure(frequency, path, time)
    for frequency in (100, 600, 2000)
    for path, times in _PATHS.items()
    for time in times
]


@dataclass(frozen=True, eq=False)
class Curves:
    """The tables of ITU-R P.1546, as `read_curves` returns them.

    Attributes
    ----------
    file
        The spreadsheet, or the copy that was remembered of it.
    """

    file: Path
    #: By figure, distance and height.
    internal: Floats = field(repr=False)


def tabulated(curves: Curves, figure: Figure, distance: Floats, height: ArrayLike) -> Floats:
    """The field between the tabulated distances (13) and heights (8), and beyond the heights."""
    table = curves.internal[FIGURES.index(figure)]
    row, column = _before(DISTANCES, distance), _before(HEIGHTS, height)
    low, high = (
        between(distance, DISTANCES[row], table[row, each], DISTANCES[row + 1], table[row + 1, each])
        for each in (column, column + 1)
    )
    return between(height, HEIGHTS[column], low, HEIGHTS[column + 1], high)


def between(at: ArrayLike, one: ArrayLike, first: ArrayLike, other: ArrayLike, second: ArrayLike) -> Floats:
    """Interpolate, or extrapolate, linearly in the logarithm of `at`.

    >>> float(between(10, 1, 60, 100, 20))
    40.0
    """
    share = np.log(np.divide(at, one)) / np.log(np.divide(other, one))
    return np.asarray(np.add(first, np.subtract(second, first) * share))


def _before(nodes: Floats, values: ArrayLike) -> Ints:
    return np.asarray(np.clip(np.searchsorted(nodes, np.asarray(values), "right") - 1, 0, len(nodes) - 2))
