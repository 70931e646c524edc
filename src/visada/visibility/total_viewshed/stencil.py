"""What an observer reads, counted from its own cell: the same for all whose cells have one size.

As in a viewshed's sweep, each quarter of the range is crossed one row (or column) at a time. Radials keep
their horizons, and a cell takes the horizon of the two beside it and crosses the last strip on a line of its
own. There are fewer radials here, so far out one cell answers for the others between its two.
Slopes are metres of rise per step.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from visada.arrays import Floats, Ints

#: The most observers that any processor works out at once.
MOST_LANES = 64

#: The planes of the terrain: where eyes and targets stand; a running count of missing cells along each row;
#: what stops rays; and, only with clutter, what does so in an observer's own cell and its clearing.
GROUND, MISSING, TOP, NEAR_TOP = range(4)

#: A point on a radial. It lies `along` from its first corner to the second, and `aside` toward the others.
SAMPLE = np.dtype(
    [("corners", "i8", 4), ("radial", "i4")]
    + [(name, "f4") for name in ("along", "aside", "per_step", "drop")],
    align=True,
)
#: A cell that answers for `cells`. It lies `share` of the way from a radial to the next. Its line comes over
#: the patch of `corners`: its own, one step back, one aside, and both; and moves `drift` aside in a step.
TARGET = np.dtype(
    [("corners", "i8", 4), ("ground", "i8"), ("radial", "i4")]
    + [(name, "f4") for name in ("share", "drift", "per_step", "drop", "cells")],
    align=True,
)

# More radials than these gain little: the error of an area is then about half a percent.
_RADIALS, _MOST_RADIALS, _STEPS_FOR_RADIALS = 192, 384, 100
_STEPS_UNTHINNED = 32
# Near the eye, the swell of the surface between the lines of the grid can make the horizon.
_NEAR_STEPS = np.array([0.02, 0.1, 0.25, 0.5, 0.75, 1.25, 1.5, 1.75, 2.25, 2.5, 2.75])


class Cell(NamedTuple):
    """A cell on the ground: the metres between rows and between columns, and the cosine of their angle."""

    down: float
    across: float
    skew: float

    def distance2(self, row: Any, col: Any) -> Any:
        """The squared distance to a cell so many rows and columns away."""
        down, across = row * self.down, col * self.across
        return down * down + 2 * self.skew * down * across + across * across

    def reach(self, radius: float) -> tuple[int, int]:
        """How many rows and columns a range spans each way."""
        radius *= 1.000001 / math.sqrt(1 - self.skew**2)
        return int(radius / self.down), int(radius / self.across)

    def span(self, row: Ints, radius: float) -> tuple[Ints, Ints]:
        """The first and the last column of each row that are within `radius`."""
        middle = -self.skew * row * self.down
        half = np.sqrt(np.maximum(radius**2 * 1.000001 - (1 - self.skew**2) * (row * self.down) ** 2, 0))
        first, last = np.ceil((middle - half) / self.across), np.floor((middle + half) / self.across)
        return first.astype(np.int64), last.astype(np.int64)


class Layout(NamedTuple):
    """The planes, which lie one after another in a flat array."""

    shape: tuple[int, int]
    #: How many rows and columns there are round the observers. No cell farther off is on the DEM.
    margin: tuple[int, int]
    #: No clutter is this near an observer. None if there is none at all.
    clearing: float | None

    def offset(self, plane: Any, row: Any, col: Any) -> Any:
        return (plane * self.shape[0] + row) * self.shape[1] + col


class Stencil(NamedTuple):
    """All the reading for one observer, in order."""

    samples: NDArray[Any]
    targets: NDArray[Any]
    #: For each step, how many samples and targets are done by its end.
    stops: Ints
    #: For each row in range, where the count of missing cells stands before it and after it.
    rows: Ints
    radials: int
    is_bare: bool


def radial_count(steps: float) -> float:
    """About how many radials a range of so many cells gets."""
    return float(np.clip(_RADIALS * math.sqrt(steps / _STEPS_FOR_RADIALS), _RADIALS, _MOST_RADIALS))


def stencil_for(cell: Cell, radius: float, curvature: float, layout: Layout) -> Stencil:
    """`curvature` is the Earth's less that of a ray."""
    samples, targets, counts, radials = [], [], [], 0
    in_all = radial_count(max(cell.reach(radius)))
    for is_turned in False, True:
        for way in 1, -1:
            quarter = _Quarter(cell, radius, curvature, layout, is_turned, way)
            drifts = quarter.drifts(in_all)
            (some, per_step), (others, others_per_step) = quarter.samples(drifts), quarter.targets(drifts)
            some["radial"] += radials
            others["radial"] += radials
            radials += len(drifts)
            samples.append(some)
            targets.append(others)
            counts.append(np.column_stack([per_step, others_per_step]))
    down, across = layout.margin
    reach = min(cell.reach(radius)[0], down)
    row = np.arange(-reach, reach + 1)
    first, last = cell.span(row, radius)
    ends = np.column_stack([first - 1, last]).clip(-across, across)
    rows = layout.offset(MISSING, row[:, None], ends)
    stops = np.cumsum(np.concatenate(counts), axis=0)
    return Stencil(
        np.concatenate(samples), np.concatenate(targets), stops, rows, radials, layout.clearing is None
    )


class _Quarter:
    """The cells between two diagonals, by their step away from the observer and their place aside."""

    def __init__(
        self, cell: Cell, radius: float, curvature: float, layout: Layout, is_turned: bool, way: int
    ) -> None:
        self._cell = Cell(cell.across, cell.down, cell.skew) if is_turned else cell
        self._radius, self._curvature, self._layout = radius, curvature, layout
        self._is_turned, self._way = is_turned, way
        ahead, self._widest = layout.margin[::-1] if is_turned else layout.margin
        self._steps = np.arange(1, min(self._cell.reach(radius)[0], ahead) + 1)

    def drifts(self, in_all: float) -> Floats:
        """How far each radial moves aside in a step. They are evenly spread on the ground."""
        down, across, skew = self._cell
        ahead, shear = down * math.sqrt(1 - skew**2), down * skew
        low, high = np.arctan((shear + np.array([-across, across])) / ahead)
        angles = np.linspace(low, high, 2 * max(4, round(in_all * (high - low) / (4 * math.pi))) + 1)
        return np.asarray(((np.tan(angles) * ahead - shear) / across).round(9))

    def samples(self, drifts: Floats) -> tuple[NDArray[Any], Ints]:
        """Where radials cross the lines of the grid, and how many of those each step takes.

        They keep two steps behind the targets.
        """
        whole = self._steps[:, None] + 0 * drifts
        with np.errstate(divide="ignore", invalid="ignore"):
            crossing = (np.floor(whole * abs(drifts)) / abs(drifts)).round(9)
        crossing[~((crossing > whole - 1) & (crossing < whole))] = np.inf
        steps = np.concatenate([whole, crossing, _NEAR_STEPS[:, None] + 0 * drifts])
        line, radial = np.nonzero(steps <= len(self._steps) - 2)
        step = steps[line, radial]
        aside = (step * drifts[radial]).round(6)
        # A radial just out of range still serves the cells beside it.
        is_read = self._cell.distance2(step, aside) < (1.05 * self._radius) ** 2
        kept = np.flatnonzero(is_read & (abs(aside) <= self._widest))
        kept = kept[np.argsort(np.ceil(step[kept]), kind="stable")]
        step, aside, radial = step[kept], aside[kept], radial[kept]

        near, far, left, right = np.floor(step), np.ceil(step), np.floor(aside), np.ceil(aside)
        on_row = near == far
        samples = np.zeros(len(step), SAMPLE)
        second = np.where(on_row, right, left)
        corners = (near, left), (far, second), (near, right), (far, right)
        samples["corners"] = np.column_stack([self._top(*corner) for corner in corners])
        samples["along"] = np.where(on_row, aside - left, step - near)
        samples["aside"] = np.where(on_row, 0, aside - left)
        samples["radial"], samples["per_step"], samples["drop"] = radial, 1 / step, self._drop(step, aside)
        return samples, np.bincount(far.astype(np.int64) + 1, minlength=len(self._steps))

    def targets(self, drifts: Floats) -> tuple[NDArray[Any], Ints]:
        """At each step, a cell between each radial and the next; and how many each step has."""
        steps = self._steps[:, None]
        edges = np.ceil((steps * drifts).round(6)).astype(np.int64)
        # The diagonals belong to the quarters that are not turned.
        edges[:, -1] += 1
        widest = np.minimum(steps - self._is_turned, self._widest)
        first, last = self._cell.span(steps, self._radius)
        edges = np.minimum(np.maximum(edges, np.maximum(first, -widest)), np.minimum(last, widest) + 1)
        cells = np.diff(edges)
        weights = cells.copy()
        # Far out, a target answers for the next step too, like the black squares of a chessboard.
        is_even = (steps + np.arange(cells.shape[1])) % 2 == 0
        is_far = steps[:-1] >= max(_STEPS_UNTHINNED, len(steps) // 4)
        takes_next = is_far & is_even[:-1] & (cells[:-1] > 0)
        weights[:-1] += cells[1:] * takes_next
        weights[1:][takes_next] = 0
        line, radial = np.nonzero(weights)
        step = self._steps[line]
        # By turns the cell next to one radial and to the other, since there the horizon is surest.
        aside = np.where(step & 2, edges[line, radial], edges[line, radial + 1] - 1)

        targets, beside = np.zeros(len(step), TARGET), aside - np.sign(aside)
        corners = (step, aside), (step - 1, aside), (step, beside), (step - 1, beside)
        targets["corners"] = np.column_stack([self._top(*corner) for corner in corners])
        targets["ground"] = self._offset(GROUND, step, aside)
        targets["radial"], targets["cells"] = radial, weights[line, radial]
        targets["share"] = (aside / step - drifts[radial]) / np.diff(drifts)[radial]
        targets["drift"], targets["per_step"] = abs(aside) / step, 1 / step
        targets["drop"] = self._drop(step, aside)
        return targets, np.bincount(line, minlength=len(self._steps))

    def _drop(self, step: Any, aside: Any) -> Any:
        """By how much the Earth's curve lessens the slope to a point."""
        return self._curvature / 2 * self._cell.distance2(step, aside) / step

    def _top(self, step: Any, aside: Any) -> Any:
        if (clearing := self._layout.clearing) is None:
            return self._offset(TOP, step, aside)
        is_near = self._cell.distance2(step, aside) <= clearing**2
        return self._offset(np.where(is_near, NEAR_TOP, TOP), step, aside)

    def _offset(self, plane: Any, step: Any, aside: Any) -> Any:
        row, col = (aside, step) if self._is_turned else (step, aside)
        return self._layout.offset(plane, self._way * row, self._way * col)
