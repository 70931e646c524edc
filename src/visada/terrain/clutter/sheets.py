"""What every source of clutter offers, and how a raster's values get onto a job's grid."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal, NamedTuple, Protocol

import numpy as np

from visada.arrays import Floats, Floats32
from visada.terrain.dem import Dem, TileSet
from visada.terrain.grid import Grid
from visada.terrain.interpolation import bilinear, bilinear_to_the_edge, box_mean
from visada.terrain.mosaic.mosaic import Mosaic
from visada.terrain.mosaic.surface import Surface
from visada.terrain.mosaic.tile_group import TileGroup
from visada.terrain.spans import moved, row_bands, shape_of, span_round
from visada.workers import Progress

#: No tree or building is taller, in metres.
TALLEST = 1000.0

_CELLS_PER_READ = 2_000_000
# Between two CRSs, positions are solved at every so many cells and interpolated.
_NODE_SPACING = 16
# Cells within this ratio are of one size.
_ALIKE = 1.1


class Area(NamedTuple):
    """Where a job is: the points of a path or, if `enclosed`, of an outline.

    `terrain` is its DEM, which knows of any mirror. An area that is `planned` fetches nothing.
    """

    lat: Floats
    lon: Floats
    enclosed: bool
    terrain: TileSet | None
    planned: bool = False


class Sheet(Protocol):
    """Clutter on one grid, or on none. Equal sheets give equal heights."""

    @property
    def grid(self) -> Grid | None: ...

    def read(self, ground: Surface, rows: slice, cols: slice, out: Floats32) -> None:
        """Fill `out` with the heights in a window of the grid of `ground`; NaN where there are none."""


class ClutterSource(Protocol):
    """One source, as the user gave it."""

    @property
    def name(self) -> str: ...

    @property
    def files(self) -> tuple[Path, ...]: ...

    @property
    def credit(self) -> str: ...

    def sheets(self, area: Area, progress: Progress | None) -> Sequence[Sheet]:
        """Those that the area reaches, fetched first if they must be."""


def reached(raster: Dem, area: Area, progress: Progress | None) -> list[TileGroup]:
    """A raster's groups that have a tile within the bounds of an area."""
    tiles = raster.internal
    if area.planned and not isinstance(tiles.tiles, Mosaic):
        return tiles.planned().groups
    groups = tiles.mosaic(area.lat, area.lon, enclosed=area.enclosed, progress=progress).groups
    tiles.doubts.warn()
    return [group for group in groups if group.reaches(area.lat, area.lon)]


def resample(
    source: TileGroup,
    grid: Grid,
    rows: slice,
    cols: slice,
    out: Floats32,
    kind: Literal["classes", "heights", "altitudes"],
) -> None:
    """Fill `out` with the values of `source` in a window of `grid`.

    Classes take the nearest cell. So do heights, which keeps walls upright and streets open, unless they are
    the coarser. Altitudes are treated as the DEM is, so that bare slopes do not come out as clutter.
    """
    steps = _steps(source.grid, grid, rows, cols)
    if np.allclose(steps, np.eye(2), rtol=0, atol=0.01 / max(grid.shape)):
        corner = np.array(grid.cells_in(source.grid, rows.start, cols.start))
        if abs(corner - corner.round()).max() < 0.01:
            top, left = corner.round().astype(int).tolist()
            source.read(slice(top, top + out.shape[0]), slice(left, left + out.shape[1]), out)
            return
    scale = float(abs(np.linalg.det(steps))) ** 0.5
    is_nearest = kind == "classes" or (kind == "heights" and scale * _ALIKE > 1)
    is_mean = kind == "altitudes" and scale > _ALIKE and grid.is_parallel_to(source.grid)
    is_mean = is_mean and bool((np.diag(steps) >= 1).all())
    for band in row_bands(shape_of(rows, cols), int(_CELLS_PER_READ / max(1, scale) ** 2)):
        row, col = _positions(source, grid, moved(band, rows.start), cols)
        # Off the raster there is nothing to read, however far off.
        row, col = (
            np.clip(np.nan_to_num(at, nan=-1e9), -2 * scale - 2, size + 2 * scale + 1) if not is_mean else at
            for at, size in zip((row, col), source.grid.shape, strict=True)
        )
        down, across = (span_round(at, 2 + int(steps.max() * is_mean)) for at in (row, col))
        values = np.empty(shape_of(down, across), np.float32)
        source.read(down, across, values)
        row, col = row - down.start, col - across.start
        if is_nearest:
            # The nudge settles a point on the edge between two cells, whatever the rounding.
            out[band] = values[(row + 0.5001).astype(np.intp), (col + 0.5001).astype(np.intp)]
        elif is_mean:
            edges = (
                np.append(at.ravel(), at.flat[-1] + step) - step / 2 + 0.5
                for at, step in zip((row, col), np.diag(steps), strict=True)
            )
            out[band] = box_mean(values, *edges)
        else:
            out[band] = bilinear_to_the_edge(values, row, col)


def _steps(source: Grid, grid: Grid, rows: slice, cols: slice) -> Floats:
    """The rows and columns of `source` in one row and in one column of `grid`, amid a window."""
    middle = [[(span.start + span.stop) // 2] for span in (rows, cols)]
    found = np.array(grid.cells_in(source, *np.array([[0, 1, 0], [0, 0, 1]]) + middle))
    with np.errstate(invalid="ignore"):
        steps = found[:, 1:] - found[:, :1]
    if turn := source.columns_per_turn:
        steps[1] -= turn * np.rint(steps[1] / turn)
    return steps if np.isfinite(steps).all() else np.eye(2)[::-1]


def _positions(source: TileGroup, grid: Grid, rows: slice, cols: slice) -> tuple[Floats, Floats]:
    """Where the cells of a window lie in `source`, as arrays that broadcast."""
    row, col = np.arange(rows.start, rows.stop), np.arange(cols.start, cols.stop)
    if grid.is_parallel_to(source.grid):
        return grid.cells_in(source.grid, row, col[0])[0][:, None], grid.cells_in(source.grid, row[0], col)[1]
    # The nodes are the same for every window, and so then are the positions.
    down, across = (np.arange(at[0] // _NODE_SPACING, at[-1] // _NODE_SPACING + 2) for at in (row, col))
    nodes = grid.cells_in(
        source.grid, *np.meshgrid(down * _NODE_SPACING, across * _NODE_SPACING, indexing="ij")
    )
    if not np.isfinite(nodes).all() or (source.turn and np.ptp(nodes[1]) > source.turn / 2):
        return grid.cells_in(source.grid, *np.meshgrid(row, col, indexing="ij"))
    at = (row / _NODE_SPACING - down[0])[:, None], col / _NODE_SPACING - across[0]
    return bilinear(nodes[0], *at), bilinear(nodes[1], *at)  # type: ignore[arg-type]
