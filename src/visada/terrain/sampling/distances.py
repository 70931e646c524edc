"""Where along a path its profile has points."""

import math

import numpy as np

from visada.arrays import Floats
from visada.errors import TooLargeError
from visada.terrain.sampling.profile import MAX_POINTS
from visada.terrain.sampling.section import Section

#: A point within this many metres of the edge of a clearing is on it, and has clutter.
ON_EDGE = 0.02


def with_edges(distance: Floats, clearing: float | None) -> Floats:
    """The distances along a path, and those at which the clearings round its ends give way to clutter.

    >>> with_edges(np.array([0.0, 100, 200, 250]), 100).tolist()
    [0.0, 100.0, 150.0, 200.0, 250.0]
    """
    if not clearing or 2 * clearing > distance[-1]:
        return distance
    for edge in (clearing, distance[-1] - clearing):
        if abs(distance - edge).min() > ON_EDGE / 2:
            distance = np.insert(distance, np.searchsorted(distance, edge), edge)
    return distance


def even_steps(section: Section, step: float | None) -> Floats:
    """Of at most `step`, or without one of about a cell."""
    length = float(section.nodes[-1])
    steps = length / step if step else np.nansum(np.hypot(np.diff(section.row), np.diff(section.col)))
    _check_count(steps, length, "a longer step" if step else "a coarser --resolution")
    return np.linspace(0, length, max(2, math.ceil(steps - 1e-9)) + 1)


def half_cells(section: Section) -> Floats:
    """The ends of the parabolas, with the middle of each between them."""
    nodes, length = section.nodes, float(section.nodes[-1])
    found = [crossings(nodes, *axis) for axis in zip((section.row, section.col), section.shape, strict=True)]
    # The nodes mark out any stretch that is off the DEM, where there are no cells to cross.
    ends = distinct(np.concatenate([*found, nodes]), length)
    # Sight is most sensitive next to either end, where a chord's slope is not the ground's.
    near = np.outer(ends[[1, -2]] - ends[[0, -1]], [1 / 2, 1 / 8, 1 / 32]) + ends[[0, -1], None]
    ends = distinct(np.concatenate([ends, near.ravel()]), length)
    return np.append(np.column_stack([ends[:-1], (ends[:-1] + ends[1:]) / 2]), length)


def crossings(distance: Floats, position: Floats, size: int | None) -> Floats:
    """The distances at which a position, linear between nodes, is a whole number on the grid."""
    lines = np.floor(position if size is None else np.clip(position, -1, size - 0.5))
    counts = np.fmax(abs(lines[1:] - lines[:-1]), 0).astype(np.int64)  # none where the position is NaN
    _check_count(3 * counts.sum(), distance[-1], "a coarser --resolution")
    leg = np.arange(len(counts)).repeat(counts)
    lowest = np.minimum(lines[:-1], lines[1:]) + 1 - (counts.cumsum() - counts)
    along, across = distance[1:] - distance[:-1], position[1:] - position[:-1]
    return np.asarray(
        distance[leg] + along[leg] * (lowest[leg] + np.arange(len(leg)) - position[leg]) / across[leg]
    )


def distinct(distance: Floats, length: float) -> Floats:
    """Sorted from 0 to `length`, without points so close that the slope between them would be noise."""
    gap = min(1e-3, length / 4)
    inner = np.sort(distance[(distance > gap) & (distance < length - gap)])
    return np.concatenate([[0.0], inner[:1], inner[1:][inner[1:] - inner[:-1] > gap], [length]])


def _check_count(points: float, length: float, fix: str) -> None:
    if points >= MAX_POINTS:
        raise TooLargeError(
            f"a profile of {length / 1000:.6g} km would have {points:.0f} points, "
            f"and the limit is {MAX_POINTS}: give {fix}"
        )


def filled_distances(x: Floats, stretches: int = 1000) -> Floats:
    """`x`, with round distances added wherever a stretch is longer than one in `stretches` of the path.

    >>> filled_distances(np.array([0.0, 30, 400]), 4).tolist()
    [0.0, 30.0, 100.0, 200.0, 300.0, 400.0]
    """
    longest = x[-1] / stretches
    power = 10 ** np.floor(np.log10(longest))
    step = power * max(factor for factor in (1, 2, 5) if factor * power <= longest * (1 + 1e-9))
    marks = step * np.arange(1, np.ceil(x[-1] / step))
    after = np.searchsorted(x, marks).clip(1, len(x) - 1)
    room = np.minimum(x[after] - marks, marks - x[after - 1])
    return np.union1d(x, marks[(x[after] - x[after - 1] > step) & (room > step / 1000)])
