"""Where the cells of a raster lie on the Earth."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from affine import Affine
from numpy.typing import ArrayLike
from rasterio.crs import CRS

from visada.arrays import Bools, Floats
from visada.geodesy.ellipsoid import WGS84
from visada.terrain.projection import Projection, projection_of

#: No ground is higher, so missing terrain cannot block a ray above this altitude.
HIGHEST_GROUND = 8850.0

# Areas are summed over patches, across each of which the area of a cell changes by about this share.
_AREA_TOLERANCE = 2e-4
_MAX_PATCHES = 4096


@dataclass(frozen=True)
class Grid:
    """A raster's CRS, its transform (to cell corners, as in rasterio) and its shape.

    Rows and columns here are fractional, and whole numbers are cell centres.
    """

    crs: CRS
    transform: Affine
    shape: tuple[int, int]

    @cached_property
    def projection(self) -> Projection:
        """Grids in one CRS share it."""
        return projection_of(self.crs.wkt)

    @cached_property
    def _inverse(self) -> Any:
        return ~self.transform

    def __hash__(self) -> int:
        # Hashing a CRS is slow, and grids seldom differ in it alone.
        return hash((self.transform, self.shape))

    def __reduce__(self) -> tuple[Any, ...]:
        return Grid, (self.crs, self.transform, self.shape)

    @property
    def columns_per_turn(self) -> float | None:
        """After how many columns the Earth repeats, if columns follow meridians; else None."""
        period, transform = self.projection.period, self.transform
        return abs(period / transform.a) if period and not (transform.b or transform.d) else None

    def to_cell(self, lat: ArrayLike, lon: ArrayLike) -> tuple[Floats, Floats]:
        """The row and column of positions on WGS 84. Not finite where the CRS cannot express them.

        Longitudes are taken on the branch nearest the grid's middle.
        """
        return self.xy_to_cell(*self.projection.forward(_floats(lat), _floats(lon)))

    def to_latlon(self, row: ArrayLike, col: ArrayLike) -> tuple[Floats, Floats]:
        """The latitude and longitude (-180 to 180) on WGS 84 of rows and columns, which broadcast."""
        return self.projection.backward(*self.to_xy(row, col))

    def to_xy(self, row: ArrayLike, col: ArrayLike) -> tuple[Floats, Floats]:
        """The coordinates of rows and columns in the grid's own CRS."""
        return _apply(self.transform, _floats(col) + 0.5, _floats(row) + 0.5)

    def xy_to_cell(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """The row and column of coordinates in the grid's own CRS."""
        with np.errstate(invalid="ignore"):
            if period := self.projection.period:
                middle, _ = _apply(self.transform, self.shape[1] / 2, self.shape[0] / 2)
                x = x - period * np.rint((x - middle) / period)
            col, row = _apply(self._inverse, x, y)
        return row - 0.5, col - 0.5

    def is_parallel_to(self, other: "Grid") -> bool:
        """Whether each row of this grid runs along a row of `other`, and each column along a column."""
        is_turned = any(grid.transform.b or grid.transform.d for grid in (self, other))
        return self.projection is other.projection and not is_turned

    def cells_in(self, other: "Grid", row: ArrayLike, col: ArrayLike) -> tuple[Floats, Floats]:
        """Where this grid's rows and columns lie in `other`."""
        if self.projection is other.projection:
            return other.xy_to_cell(*self.to_xy(row, col))
        return other.to_cell(*self.to_latlon(row, col))

    def contains(self, row: ArrayLike, col: ArrayLike) -> Bools:
        """Whether rows and columns lie on the grid, out to the edges of its outer cells."""
        rows, cols = self.shape
        slack = 1e-6  # a position typed on the very edge comes back a rounding error beyond it
        within_rows = abs(_floats(row) - (rows - 1) / 2) <= rows / 2 + slack
        return np.asarray(within_rows & (abs(_floats(col) - (cols - 1) / 2) <= cols / 2 + slack))[()]

    def crop(self, rows: slice, cols: slice) -> "Grid":
        """The grid of a window, which may reach beyond this one, also to negative rows and columns."""
        x, y = _apply(self.transform, cols.start, rows.start)
        old = self.transform
        shape = int(rows.stop - rows.start), int(cols.stop - cols.start)
        return Grid(self.crs, Affine(old.a, old.b, x, old.d, old.e, y), shape)

    def coarsened(self, down: float, across: float, shape: tuple[int, int]) -> "Grid":
        """The grid from the same corner whose cells are each `down` rows by `across` columns of this one."""
        t = self.transform
        return Grid(self.crs, Affine(t.a * across, t.b * down, t.c, t.d * across, t.e * down, t.f), shape)

    def edge(self, points_per_side: int = 33) -> tuple[Floats, Floats]:
        """Rows and columns round the grid's outer edge, in order."""
        along = np.linspace(0, 1, points_per_side)
        down = np.concatenate([0 * along, along, 0 * along + 1, along[::-1]])
        across = np.roll(down, -points_per_side)
        return down * self.shape[0] - 0.5, across * self.shape[1] - 0.5

    def spacing(self, row: ArrayLike, col: ArrayLike) -> tuple[Floats, Floats]:
        """The metres on the ground between rows, and between columns, at a place."""
        down, across = self._steps(row, col)
        return np.linalg.norm(down, axis=-1), np.linalg.norm(across, axis=-1)

    @property
    def longer_side(self) -> float:
        """The metres along the longer side of a cell in the middle of the grid."""
        return float(np.nanmax(self.spacing(self.shape[0] / 2, self.shape[1] / 2)))

    def cell_area(self, row: ArrayLike, col: ArrayLike) -> Floats:
        """The ground area of cells in square metres; zero for any that is off the Earth."""
        return np.asarray(np.nan_to_num(np.linalg.norm(np.cross(*self._steps(row, col)), axis=-1)))

    def area_km2(self, mask: ArrayLike) -> float:
        """The ground area of the cells where `mask`, which has the grid's shape, is true."""
        mask = np.asarray(mask)
        row_edges, col_edges, areas = self.patches
        counts = [
            [np.count_nonzero(mask[top:bottom, left:right]) for left, right in pairwise(col_edges)]
            for top, bottom in pairwise(row_edges)
        ]
        return float((areas * counts).sum() / 1e6)

    @cached_property
    def patches(self) -> tuple[list[int], list[int], Floats]:
        """The edges of patches of nearly equal cells, and the area of a cell in each."""
        rows, cols = self.shape
        probe = self.cell_area(np.linspace(0, rows - 1, 5)[:, None], np.linspace(0, cols - 1, 5))
        change = np.array([abs(np.diff(probe, axis=axis)).sum(axis).max() for axis in (0, 1)])
        counts = np.clip(np.ceil(change / (probe.mean() * _AREA_TOLERANCE + 1e-30)), 1, self.shape)
        counts = np.ceil(counts / max(1, np.sqrt(counts.prod() / _MAX_PATCHES)))
        row_edges, col_edges = (
            np.linspace(0, size, int(count) + 1).round().astype(int)
            for size, count in zip(self.shape, counts, strict=True)
        )
        row, col = ((edges[:-1] + edges[1:] - 1) / 2 for edges in (row_edges, col_edges))
        return row_edges.tolist(), col_edges.tolist(), self.cell_area(row[:, None], col)

    def _steps(self, row: ArrayLike, col: ArrayLike) -> tuple[Floats, Floats]:
        """One row's step and one column's as vectors in space, which stay sound at a pole and at 180°."""
        rows = _floats(row)[..., None] + np.array([-0.5, 0.5, 0, 0])
        cols = _floats(col)[..., None] + np.array([0, 0, -0.5, 0.5])
        with np.errstate(invalid="ignore"):
            points = _geocentric(*self.to_latlon(rows, cols))
        return points[..., 1, :] - points[..., 0, :], points[..., 3, :] - points[..., 2, :]


def _floats(values: ArrayLike) -> Floats:
    return np.asarray(values, dtype=np.float64)


def _apply(transform: Affine, x: Any, y: Any) -> tuple[Any, Any]:
    return transform.a * x + transform.b * y + transform.c, transform.d * x + transform.e * y + transform.f


def _geocentric(lat: Floats, lon: Floats) -> Floats:
    e2 = WGS84.flattening * (2 - WGS84.flattening)
    lat, lon = np.radians(lat), np.radians(lon)
    normal = WGS84.equatorial_radius / np.sqrt(1 - e2 * np.sin(lat) ** 2)
    from_axis = normal * np.cos(lat)
    return np.stack([from_axis * np.cos(lon), from_axis * np.sin(lon), normal * (1 - e2) * np.sin(lat)], -1)
