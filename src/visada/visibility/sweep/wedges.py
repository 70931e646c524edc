"""Cut the map into wedges between geodesics.

"Row" and "column" are meant in the wedge's own frame: a wedge that runs east or west swaps the two. Within
a wedge everything is linear across a row, so only its two edges are solved as geodesics, at a few knots.
Wedges and knots are multiplied until the error of both interpolations is under `_TOLERANCE`.

The *run* along a geodesic is proportional to distance, and scaled to count about one for each row crossed.
"""

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from visada.arrays import Floats
from visada.errors import TooLargeError
from visada.geodesy import direct, inverse
from visada.geodesy.earth import Earth
from visada.geodesy.sector import Sector
from visada.geodesy.site import Site
from visada.geodesy.vincenty import wrap_longitude
from visada.terrain.grid import Grid

#: What is known at a knot: the rows from the observer, the column, the run and the Earth's curvature.
AHEAD, COLUMN, RUN, CURVATURE = range(4)

_TOLERANCE = 0.02  # cells
_WIDEST = 512  # cells: keeps a wedge's rows in the processor's cache, and its sweep short
_DEEPEST = 200_000  # cells: keeps that sweep under a second, and float32 able to tell rows apart
_SHORT = 20_000  # metres: within these, one curvature of the Earth serves a wedge twice as wide
_STEEPEST = 8  # columns for each row
_MOST_ASPECT = 500  # a cell's length over its width
_REFINEMENTS = 6
_METRES_PER_DEGREE = 111_200
# Diagonals lean a little, so that no cell centre lies on the border between rows' and columns' wedges.
_LEAN = 1 + 1e-5


@dataclass(frozen=True)
class Wedge:
    """The ground between a left and a right edge, of which `share` (fractions across it) is wanted."""

    knots: Floats  # by edge, quantity and knot
    steps: Floats  # by edge, the metres east and north in one unit of run
    axis: int  # 0 if it crosses the grid's rows, 1 if its columns
    origin: float  # the observer's row
    heading: int  # 1 if row numbers rise away from the observer, else -1
    depth: float  # the rows that both edges cross
    row_spacing: float  # in metres, at the observer
    share: tuple[float, float] = (0.0, 1.0)

    @property
    def azimuth(self) -> float:
        return math.degrees(math.atan2(*self.steps.sum(0)))

    @property
    def paces(self) -> Floats:
        """The squared metres in one unit of run, as a polynomial in the fraction across the wedge."""
        left, change = self.steps[0], self.steps[1] - self.steps[0]
        return np.array([left @ left, 2 * left @ change, change @ change])

    @property
    def start(self) -> float:
        """How far the observer is from the row behind it to the row ahead."""
        return self.heading * self.origin % 1


def curvature_toward(earth: Earth, lat: float, azimuth: ArrayLike, distance: ArrayLike) -> Floats:
    """The Earth's curvature that gives the right drop at a distance.

    It changes with latitude, and the drop weighs it as if all of it were a third of the way along.
    """
    return earth.curvature(lat + np.cos(np.radians(azimuth)) * distance / (3 * _METRES_PER_DEGREE), azimuth)


def observer_cell(grid: Grid, site: Site) -> Floats:
    """The observer's row and column, made whole where only rounding keeps them from it."""
    cell = np.array(grid.to_cell(site.lat, site.lon), dtype=float)
    return np.where(abs(cell - np.rint(cell)) < 1e-4, np.rint(cell), cell)


def plan_wedges(
    grid: Grid, site: Site, radius: float, sector: Sector | None, earth: Earth
) -> list[Wedge] | None:
    """The wedges that cover the range, or None if geodesics turn too much in this grid, as round a pole."""
    cells = _cells_at(grid, site, np.array([[5.0, 0, -5, 0], [0, 5, 0, -5]]))
    cells_per_metre = (cells[:, :2] - cells[:, 2:]) / 10
    if not np.isfinite(cells_per_metre).all() or np.linalg.cond(cells_per_metre) > _MOST_ASPECT:
        return None
    observer, scale = observer_cell(grid, site), np.linalg.inv(cells_per_metre).astype(float)
    depth = min(
        radius * np.hypot(*cells_per_metre.T).max(), np.maximum(observer, grid.shape - observer).max()
    )
    if depth > _DEEPEST:
        raise TooLargeError(
            f"the view would be {depth:.0f} cells deep, and the limit is {_DEEPEST}: give a --resolution of "
            f"{math.ceil(np.hypot(*scale).min() * depth / _DEEPEST)}m or more, or a smaller --radius"
        )
    view = _Origin(
        grid, site, observer, scale, radius, None if grid.contains(*observer) else _span(grid, site)
    )
    per_side, knots = 2 * max(2 if radius <= _SHORT else 4, math.ceil(depth / _WIDEST)), 4
    for _ in range(_REFINEMENTS):
        plan = _Plan(view, per_side, knots)
        if not plan.is_sweepable():
            return None
        along, across = plan.error_along(), plan.error_across()
        if max(along, across) <= _TOLERANCE:
            return [piece for wedge in plan.wedges(earth) for piece in _within(wedge, sector)]
        knots *= _refinement(along)
        per_side *= _refinement(across)
    return None


class _Origin(NamedTuple):
    grid: Grid
    site: Site
    observer: Floats  # its row and column
    scale: Floats  # turns rows and columns into metres east and north
    radius: float
    span: Sector | None  # the azimuths in which the grid lies


def _span(grid: Grid, site: Site) -> Sector | None:
    """The azimuths of a grid as seen from outside, if it lies to one side."""
    lat, lon = grid.to_latlon(*grid.edge())
    if not (abs(lat) < 90).all():
        return None
    azimuth = np.unwrap(inverse(site.lat, site.lon, lat, lon).azimuth, period=360)
    margin = np.ptp(azimuth) / 20
    return Sector(azimuth.min() - margin, azimuth.max() + margin) if np.ptp(azimuth) < 90 else None


class _Plan:
    """The wedges that touch the grid. Arrays go by wedge, then left, middle and right geodesic, then knot."""

    def __init__(self, view: _Origin, per_side: int, knots: int) -> None:
        self._lat, self._observer, self._spacing = view.site.lat, view.observer, np.hypot(*view.scale)
        step = view.scale @ _round_a_square(2 * per_side)
        # Each edge runs on until all of the wedges on both its sides have left the range.
        pace = np.minimum(_shortest(np.roll(step, 2, 1), step), _shortest(step, np.roll(step, -2, 1)))

        side = np.arange(4 * per_side) // per_side
        lines = (2 * np.arange(4 * per_side)[:, None] + np.arange(3)) % len(pace)
        lines = np.where((side[:, None] == 1) | (side[:, None] == 2), lines[:, ::-1], lines)
        if view.span:
            off = wrap_longitude(np.degrees(np.arctan2(*step)) - (view.span.start + view.span.end) / 2)[lines]
            facing = (
                (off.min(1) < view.span.width / 2)
                & (off.max(1) > -view.span.width / 2)
                & (np.ptp(off, 1) < 180)
            )
            side, lines = side[facing], lines[facing]

        # Neighbours share one solution of the edge between them, so that each cell falls to just one.
        used = np.unique(lines)
        step, lines = step[:, used], np.searchsorted(used, lines)
        run = np.outer(1.05 * view.radius / pace[used] + 4, np.linspace(0, 1, 2 * knots + 1))
        cell = _cells_at(view.grid, view.site, step[:, :, None] * run)
        cell[:, :, 0] = view.observer[:, None]
        low, high = cell.min(2)[:, lines].min(2).T, cell.max(2)[:, lines].max(2).T
        touches = ~((high < -1) | (low > view.grid.shape)).any(1)
        side, lines = side[touches], lines[touches]

        self._axis, self._heading = side % 2, np.where(side < 2, 1, -1)
        self._step, self._run = step[:, lines], run[lines]
        row, self._column = cell[self._axis[:, None], lines], cell[1 - self._axis[:, None], lines]
        self._ahead = self._heading[:, None, None] * (row - row[..., :1])
        self._depth = self._ahead[:, ::2, -1].min(1)

    def is_sweepable(self) -> bool:
        """Whether the geodesics keep crossing rows in one direction, and briskly."""
        with np.errstate(invalid="ignore"):
            return bool((_STEEPEST * np.diff(self._ahead) > abs(np.diff(self._column))).all())

    def error_along(self) -> float:
        """How many cells a chord between knots strays: an eighth of the second difference."""
        return (
            max(float(abs(np.diff(x, 2)[..., ::2]).max(initial=0)) for x in (self._ahead, self._column)) / 8
        )

    def error_across(self) -> float:
        """How many columns the middle geodesic strays from midway between the edges."""
        if not len(self._depth):
            return 0.0
        # Laid end to end, all wedges go through one interpolation.
        ahead = self._ahead + np.arange(len(self._depth))[:, None, None] * (self._ahead.max() + 1)
        left, right = (
            np.interp(ahead[:, 1], ahead[:, n].ravel(), self._column[:, n].ravel()) for n in (0, 2)
        )
        return float(
            abs((left + right) / 2 - self._column[:, 1])[self._ahead[:, 1] <= self._depth[:, None]].max()
        )

    def wedges(self, earth: Earth) -> list[Wedge]:
        azimuth, pace = np.degrees(np.arctan2(*self._step))[..., None], np.hypot(*self._step)[..., None]
        curvature = curvature_toward(earth, self._lat, azimuth, self._run * pace)
        knots = np.stack([self._ahead, self._column, self._run, curvature], axis=2)[:, ::2].copy()
        steps = np.moveaxis(self._step, 0, 2)[:, ::2].copy()
        scalars = (
            self._axis,
            self._observer[self._axis],
            self._heading,
            self._depth,
            self._spacing[self._axis],
        )
        return [
            Wedge(*fields)
            for fields in zip(knots, steps, *(values.tolist() for values in scalars), strict=True)
        ]


def _cells_at(grid: Grid, site: Site, offsets: Floats) -> Floats:
    """Rows and columns of points given in metres east and north, in the observer's equidistant plane."""
    end = direct(site.lat, site.lon, np.degrees(np.arctan2(*offsets)), np.hypot(*offsets))
    return np.array(grid.to_cell(end.lat, end.lon))


def _round_a_square(per_side: int) -> Floats:
    """Rows and columns of points evenly spread round a square, starting at a corner."""
    along, one = np.linspace(-1, 1, per_side, endpoint=False), np.ones(per_side)
    rows, columns = np.concatenate([one, -along, -one, along]), np.concatenate([along, one, -along, -one])
    return np.array([rows, columns * _LEAN])


def _shortest(one: Floats, other: Floats) -> Floats:
    """The least length of any blend of two vectors (east and north on the first axis)."""
    change = other - one
    blend = np.clip(-(one * change).sum(0) / (change**2).sum(0), 0, 1)
    return np.asarray(np.hypot(*(one + blend * change)))


def _refinement(error: float) -> int:
    """The factor on a count that brings an error, which falls with its square, within the tolerance."""
    return 1 if error <= _TOLERANCE else min(8, math.ceil(1.1 * math.sqrt(error / _TOLERANCE)))


def _within(wedge: Wedge, sector: Sector | None) -> list[Wedge]:
    """The pieces of `wedge` that lie in `sector`."""
    if sector is None:
        return [wedge]
    left, change = wedge.steps[0], wedge.steps[1] - wedge.steps[0]
    # Cells on its edges are in, whatever the rounding.
    sector = Sector(sector.start - 1e-4, sector.end + 1e-4)
    cuts = {0.0, 1.0}
    for azimuth in np.radians(sector):
        normal = np.array([math.cos(azimuth), -math.sin(azimuth)])
        if abs(left @ normal) < abs(change @ normal):
            cuts.add(max(0.0, float(-(left @ normal) / (change @ normal))))
    return [
        replace(wedge, share=share)
        for share in pairwise(sorted(cuts))
        if sector.contains(math.degrees(math.atan2(*(left + change * sum(share) / 2))))
    ]
