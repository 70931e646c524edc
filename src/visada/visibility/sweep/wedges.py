"""Cut the map into wedges between geodesics, and describe each wedge row by row.

"Row" and "column" are meant in the wedge's own frame: a wedge that runs east or west swaps the two. Within
a wedge everything is linear across a row, so only its two edges are solved as geodesics, at a few knots.
Wedges and knots are multiplied until the error of both interpolations is under `_TOLERANCE`.
"""

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from visada.arrays import Floats
from visada.geodesy import direct
from visada.geodesy.earth import Earth
from visada.geodesy.sector import Sector
from visada.geodesy.site import Site
from visada.terrain.grid import Grid

_TOLERANCE = 0.02  # cells
_WIDEST = 256  # cells: keeps a wedge's rows in the processor's cache, and its run short
_STEEPEST = 8  # columns for each row
_REFINEMENTS = 6
_METRES_PER_DEGREE = 111_200
# Diagonals lean a little, so that no cell centre lies on the border between rows' and columns' wedges.
_LEAN = 1 + 1e-5

ROW = np.dtype(
    [
        ("index", np.int64),
        ("low", np.int64),  # columns low to high - 1 are read
        ("high", np.int64),
        ("first", np.int64),  # columns first to stop - 1 are this wedge's to answer
        ("stop", np.int64),
        ("left", np.float64),  # the column of the left edge, and the columns from there to the right one
        ("width", np.float64),
        ("run", np.float64),  # the run at the left edge, and how much more it is at the right one
        ("run_across", np.float64),
        ("distance2", np.float64, 3),  # squared distance, as a polynomial in columns from `low`
        ("curvature", np.float64),
    ]
)


class Edge(NamedTuple):
    """A geodesic from the observer. `step` is the metres east and north that make one unit of its run.

    The run is proportional to distance, and scaled to count about one for each row crossed.
    """

    step: Floats
    run: Floats
    cell: Floats  # row and column of each knot

    @property
    def azimuth(self) -> float:
        return math.degrees(math.atan2(*self.step)) % 360


@dataclass(frozen=True)
class Wedge:
    """The ground between two edges, of which `share` (fractions from left to right) is wanted."""

    left: Edge
    right: Edge
    axis: int  # 0 if it crosses the grid's rows, 1 if its columns
    row_spacing: float  # in metres, at the observer
    share: tuple[float, float] = (0.0, 1.0)

    @property
    def heading(self) -> int:
        """1 if row numbers rise away from the observer, else -1."""
        return 1 if self.left.cell[self.axis, 1] > self.left.cell[self.axis, 0] else -1

    @property
    def azimuth(self) -> float:
        return math.degrees(math.atan2(*(self.left.step + self.right.step)))

    @property
    def start(self) -> float:
        """How far the observer is from the row behind it to the row ahead."""
        return float(self.heading * self.left.cell[self.axis, 0] % 1)

    def crossings(self, edge: Edge, ahead: Floats) -> tuple[Floats, Floats]:
        """The column and the run at which `edge` is `ahead` rows from the observer, or behind it."""
        knots = self.heading * (edge.cell[self.axis] - edge.cell[self.axis, 0])
        columns, behind = edge.cell[1 - self.axis], np.minimum(ahead, 0) / knots[1]
        return (
            np.interp(ahead, knots, columns) + behind * (columns[1] - columns[0]),
            np.interp(ahead, knots, edge.run) + behind * edge.run[1],
        )

    def rows(self, shape: tuple[int, int], radius: float, lat: float, earth: Earth) -> NDArray[Any]:
        """A `ROW` for each row from the one behind the observer to the last with a cell to answer."""
        origin = self.heading * self.left.cell[self.axis, 0]
        depth = min(self.heading * edge.cell[self.axis, -1] for edge in (self.left, self.right)) - origin
        ahead = np.arange(int(depth + self.start) + 1) - self.start
        rows = np.zeros(len(ahead), ROW)
        rows["index"] = self.heading * (math.floor(origin) + np.arange(len(ahead)))

        left, left_run = self.crossings(self.left, ahead)
        right, right_run = self.crossings(self.right, ahead)
        rows["left"], rows["width"] = left, right - left
        rows["run"], rows["run_across"] = left_run, right_run - left_run
        for field, fraction in zip(("first", "stop"), self.share, strict=True):
            border = (1 - fraction) * left + fraction * right
            rows[field] = np.clip(np.ceil(border), 0, shape[1 - self.axis])
        low = _with_neighbours(np.minimum, np.minimum(left, right))
        rows["low"] = np.floor(low) - 2
        rows["high"] = np.floor(_with_neighbours(np.maximum, np.maximum(left, right))) + 3

        # Metres east and north for each column. The wedge has no width at the observer, so look further out.
        across = (np.outer(self.right.step, right_run) - np.outer(self.left.step, left_run))[:, 2:]
        across = np.concatenate([across[:, :1], across[:, :1], across], axis=1)
        across /= np.concatenate([rows["width"][[2, 2]], rows["width"][2:]])
        corner = np.outer(self.left.step, left_run) + across * (rows["low"] - left)
        rows["distance2"].T[:] = (corner**2).sum(0), 2 * (corner * across).sum(0), (across**2).sum(0)

        rows["curvature"] = curvature_toward(earth, lat, self.azimuth, left_run * math.hypot(*self.left.step))

        wanted = (rows["first"] < rows["stop"]) & (rows["index"] >= 0) & (rows["index"] < shape[self.axis])
        wanted &= (
            np.minimum(left_run, right_run) * _shortest(self.left.step, self.right.step) <= 1.001 * radius
        )
        rows["first"], rows["stop"] = (
            np.where(wanted, rows[field], rows["low"]) for field in ("first", "stop")
        )
        return rows[: np.flatnonzero(wanted).max(initial=-1) + 1]


def curvature_toward(earth: Earth, lat: float, azimuth: float, distance: Floats) -> Floats:
    """The Earth's curvature that gives the right drop at each of the ascending `distance`s.

    It changes with latitude, and the drop weighs it as if all of it were a third of the way along.
    """
    third = distance[-1] / 3 * math.cos(math.radians(azimuth)) / _METRES_PER_DEGREE
    return np.interp(distance, [0, distance[-1]], earth.curvature([lat, lat + third], azimuth))


def _with_neighbours(pick: np.ufunc, values: Floats) -> Floats:
    """Each value, or a neighbour if `pick` prefers it: a row serves the strips on both its sides."""
    padded = np.concatenate([values[:1], values, values[-1:]])
    return np.asarray(pick(pick(padded[:-2], padded[2:]), values))


def _shortest(one: Floats, other: Floats) -> Floats:
    """The least length of any blend of two vectors (east and north on the first axis)."""
    change = other - one
    blend = np.clip(-(one * change).sum(0) / (change**2).sum(0), 0, 1)
    return np.asarray(np.hypot(*(one + blend * change)))


def observer_cell(grid: Grid, site: Site) -> Floats:
    """The observer's row and column, made whole where only rounding keeps them from it."""
    cell = np.array(grid.to_cell(site.lat, site.lon), dtype=float)
    return np.where(abs(cell - np.rint(cell)) < 1e-4, np.rint(cell), cell)


def _cells_at(grid: Grid, site: Site, offsets: Floats) -> Floats:
    """Rows and columns of points given in metres east and north, in the observer's equidistant plane."""
    end = direct(site.lat, site.lon, np.degrees(np.arctan2(*offsets)), np.hypot(*offsets))
    return np.array(grid.to_cell(end.lat, end.lon))


def metres_per_cell(grid: Grid, site: Site) -> Floats:
    """The matrix that turns rows and columns into metres east and north, at the observer."""
    cells = _cells_at(grid, site, np.array([[5.0, 0, -5, 0], [0, 5, 0, -5]]))
    cells_per_metre = (cells[:, :2] - cells[:, 2:]) / 10
    if not abs(np.linalg.det(cells_per_metre)) > 0:
        return np.full((2, 2), np.nan)
    return np.asarray(np.linalg.inv(cells_per_metre), dtype=float)


def _directions(per_side: int) -> Floats:
    """Rows and columns of points evenly spread round a square, starting at a corner."""
    along, one = np.linspace(-1, 1, per_side, endpoint=False), np.ones(per_side)
    rows, columns = np.concatenate([one, -along, -one, along]), np.concatenate([along, one, -along, -one])
    return np.array([rows, columns * _LEAN])


def _solve_edges(
    grid: Grid, site: Site, scale: Floats, radius: float, per_side: int, knots: int
) -> tuple[Floats, Floats, Floats]:
    """Step, run and cells of each edge and of the geodesic midway to the next, at twice the knots."""
    step = scale @ _directions(2 * per_side)
    # Each edge runs on until all of the wedges on both its sides have left the range.
    slowest = np.minimum(_shortest(np.roll(step, 2, 1), step), _shortest(step, np.roll(step, -2, 1)))
    run = np.outer(1.05 * radius / slowest + 4, np.linspace(0, 1, 2 * knots + 1))
    cell = _cells_at(grid, site, step[:, :, None] * run)
    cell[:, :, 0] = observer_cell(grid, site)[:, None]
    return step, run, cell


def _pair(edges: list[Edge], scale: Floats) -> list[Wedge]:
    """Wedges between every other edge."""
    wedges = []
    for number in range(0, len(edges), 2):
        side = 4 * number // len(edges)
        one, other = edges[number], edges[(number + 2) % len(edges)]
        left, right = (one, other) if side in (0, 3) else (other, one)
        wedges.append(Wedge(left, right, side % 2, math.hypot(*scale[:, side % 2])))
    return wedges


def _is_sweepable(wedge: Wedge) -> bool:
    """Whether both edges keep crossing rows in one direction, and briskly."""
    moves = np.diff([wedge.left.cell, wedge.right.cell])
    return bool((_STEEPEST * wedge.heading * moves[:, wedge.axis] > abs(moves[:, 1 - wedge.axis])).all())


def _touches(wedge: Wedge, shape: tuple[int, int]) -> bool:
    cells = np.concatenate([wedge.left.cell, wedge.right.cell], axis=1)
    return not ((cells.max(1) < -1) | (cells.min(1) > shape)).any()


def _error_across(wedge: Wedge, middle: Edge) -> float:
    """How many columns the geodesic down the middle strays from midway between the edges."""
    ahead = wedge.heading * (middle.cell[wedge.axis] - middle.cell[wedge.axis, 0])
    ahead = ahead[middle.run < 0.95 * min(wedge.left.run[-1], wedge.right.run[-1])]
    left, centre, right = (wedge.crossings(edge, ahead)[0] for edge in (wedge.left, middle, wedge.right))
    return float(abs((left + right) / 2 - centre).max())


def plan_wedges(grid: Grid, site: Site, radius: float, sector: Sector | None) -> list[Wedge] | None:
    """The wedges that cover the range, or None if geodesics turn too much in this grid, as round a pole."""
    scale = metres_per_cell(grid, site)
    if not np.isfinite(scale).all():
        return None
    depth = min(radius * np.hypot(*np.linalg.inv(scale).T).max(), _farthest_cell(grid, site))
    per_side, knots = 2 * max(4, math.ceil(depth / _WIDEST)), 4
    for _ in range(_REFINEMENTS):
        step, run, cell = _solve_edges(grid, site, scale, radius, per_side, knots)
        if not np.isfinite(cell).all():
            return None
        edges = [Edge(step[:, n], run[n], cell[:, n]) for n in range(len(run))]
        pairs = [
            pair
            for pair in zip(_pair(edges, scale), edges[1::2], strict=True)
            if _touches(pair[0], grid.shape)
        ]
        if not all(_is_sweepable(wedge) for wedge, _ in pairs):
            return None
        # Every other knot is checked against its neighbours; using them all errs a quarter as much.
        along = abs(cell[..., 1::2] - (cell[..., :-1:2] + cell[..., 2::2]) / 2).max() / 4
        across = max((_error_across(*pair) for pair in pairs), default=0)
        if max(along, across) <= _TOLERANCE:
            return [piece for wedge, _ in pairs for piece in _within(wedge, sector)]
        knots *= _refinement(along)
        per_side *= _refinement(across)
    return None


def _farthest_cell(grid: Grid, site: Site) -> float:
    cell = observer_cell(grid, site)
    return float(np.maximum(cell, grid.shape - cell).max())


def _refinement(error: float) -> int:
    """The factor on a count that brings an error, which falls with its square, within the tolerance."""
    return 1 if error <= _TOLERANCE else min(8, math.ceil(1.1 * math.sqrt(error / _TOLERANCE)))


def _within(wedge: Wedge, sector: Sector | None) -> list[Wedge]:
    """The pieces of `wedge` that lie in `sector`."""
    if sector is None:
        return [wedge]
    left, change = wedge.left.step, wedge.right.step - wedge.left.step
    sector = Sector(
        sector.start - 1e-4, sector.end + 1e-4
    )  # cells on its edges are in, whatever the rounding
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
