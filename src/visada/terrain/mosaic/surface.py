"""The DEM as every analysis sees it: one grid, at the chosen resolution, after the voids policy."""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np

from visada.arrays import Bools, Floats32
from visada.terrain.interpolation import box_mean
from visada.terrain.mosaic.tile_group import TileGroup
from visada.terrain.projection import MAX_PROJECTED_REACH
from visada.terrain.spans import cropped, meet, moved, row_bands, shape_of, span_round

#: How far into a void ``fill`` reaches, in the DEM's own cells.
FILL_REACH = 100

_BLOCK_SIDE = 256
_FILL_PATCH = 256
# Passes of a 3 by 3 mean over the filled cells, without which they are speckled.
_FILL_SMOOTHINGS = 3
_CELLS_PER_READ = 6_000_000
_CELLS_PER_RESAMPLING = 250_000


class Surface:
    """A cell's value never depends on the window through which it is read, so maps and profiles agree.

    It is the `base` group cell for cell, with the other `groups` resampled into its gaps, the finest first.
    `grid` reaches the bounds of them all, and windows may reach beyond it. `factors` says how many of the
    base's rows and columns make one here.
    """

    def __init__(
        self, base: TileGroup, groups: Sequence[TileGroup], factors: tuple[float, float], voids: str
    ) -> None:
        self._base, self._factors, self.voids = base, factors, voids
        rows, cols = (slice(0, size) for size in base.grid.shape)
        self._others = [(group, _footprint(base, group)) for group in groups if group is not base]
        for _, (down, across) in self._others:
            rows = slice(min(rows.start, down.start), max(rows.stop, down.stop))
            cols = slice(min(cols.start, across.start), max(cols.stop, across.stop))
        self._top, self._left = rows.start, cols.start
        fine = base.grid.crop(rows, cols)
        # A last, partial cell is kept unless it is a mere sliver.
        height, width = (max(1, math.ceil((fine.shape[axis] - 0.15) / factors[axis])) for axis in (0, 1))
        self.grid = fine.coarsened(*factors, (height, width))
        #: Whether the columns go right round the Earth, and so have no ends.
        self.wraps = bool(base.turn) and fine.shape[1] >= base.turn
        #: The elevation beyond the grid.
        self.beyond = 0.0 if voids == "sea" else math.nan
        #: How many of the DEM's own cells make the side of one here.
        self.coarsening = math.sqrt(factors[0] * factors[1])
        #: Of the blocks that a cache keeps: smaller when coarsened, where each cell costs many to read.
        self.block_side = int(np.clip(2 * _BLOCK_SIDE / self.coarsening, 8, _BLOCK_SIDE))
        # Roughly how many plain cells can be read in the time of one of these, at the worst.
        self._cost = max(
            (4 if group.grid.is_parallel_to(fine) else 30 for group, _ in self._others), default=1
        )

    def tile_count(self, rows: slice, cols: slice) -> int:
        """How many of the base's tiles, and other groups, a window touches."""
        down, across = (
            slice(math.floor(span.start * factor), math.ceil(span.stop * factor))
            for span, factor in zip((rows, cols), self._factors, strict=True)
        )
        rows, cols, others = self._in_base(down, across)
        return len(list(self._base.overlaps(rows, cols))) + len(others)

    def strips(self, rows: slice, width: int) -> list[slice]:
        """Cut rows into reads of a fraction of a second, along the usual edges of a file's blocks."""
        most = _CELLS_PER_READ / (width * self.coarsening**2 * self._cost)
        height = 2 ** int(np.clip(math.log2(most), 0, 9))
        tops = range(rows.start // height * height, rows.stop, height)
        return [slice(max(top, rows.start), min(top + height, rows.stop)) for top in tops]

    def read(self, rows: slice, cols: slice, out: Floats32) -> Bools | None:
        """Fill `out` with a window. Returns the cells that the voids policy changed, if there are any."""
        self._read_known(rows, cols, out)
        if self.voids == "unknown" or not (missing := np.isnan(out)).any():
            return None
        if self.voids == "sea":
            out[missing] = 0
            return missing
        for top, left in product(*(range(0, size, _FILL_PATCH) for size in out.shape)):
            patch = slice(top, top + _FILL_PATCH), slice(left, left + _FILL_PATCH)
            if missing[patch].any():
                self._fill(rows.start + top, cols.start + left, out[patch])
        return missing & ~np.isnan(out)

    def _read_known(self, rows: slice, cols: slice, out: Floats32) -> None:
        if self._factors == (1, 1):
            self._read_fine(rows, cols, out)
            return
        down, across = self._factors
        col_edges = np.arange(cols.start, cols.stop + 1) * across
        for band in row_bands(shape_of(rows, cols), int(_CELLS_PER_READ / (down * across))):
            row_edges = (rows.start + np.arange(band.start, band.stop + 1)) * down
            window = [
                slice(math.floor(edges[0]), math.ceil(edges[-1]) + 1) for edges in (row_edges, col_edges)
            ]
            fine = np.empty(shape_of(*window), np.float32)
            self._read_fine(window[0], window[1], fine)
            edges = row_edges - window[0].start, col_edges - window[1].start
            if self._base.is_classes:
                out[band] = fine[np.ix_(*(((each[:-1] + each[1:]) / 2).astype(np.int64) for each in edges))]
            else:
                out[band] = box_mean(fine, *edges)

    def _read_fine(self, rows: slice, cols: slice, out: Floats32) -> None:
        """Fill `out` with a window in the DEM's own cells, NaN where no tile has a value."""
        rows, cols, others = self._in_base(rows, cols)
        self._base.read(rows, cols, out)
        for group in others:
            for band in row_bands(shape_of(rows, cols), _CELLS_PER_RESAMPLING):
                group.resample(self._base.grid.crop(moved(band, rows.start), cols), out[band])

    def _in_base(self, rows: slice, cols: slice) -> tuple[slice, slice, list[TileGroup]]:
        """A window in the DEM's own cells, counted from the base's corner, and the other groups in it."""
        rows, cols = moved(rows, self._top), moved(cols, self._left)
        others = [
            group
            for group, (down, across) in self._others
            if meet(rows, down) and any(meet(cols, moved(across, shift)) for shift in self._base.shifts)
        ]
        return rows, cols, others

    def _fill(self, top: int, left: int, out: Floats32) -> None:
        """Interpolate the voids of a patch from all the ground within reach, which is read afresh."""
        from rasterio.fill import fillnodata

        wanted = self._on_tiles(top, left, np.isnan(out))
        if not wanted.any():
            return
        reach = max(2, round(FILL_REACH / self.coarsening))
        row, col = np.nonzero(wanted)
        rows, cols = (span_round(index, reach + _FILL_SMOOTHINGS) for index in (top + row, left + col))
        rows = cropped(rows, slice(0, self.grid.shape[0]))
        cols = cols if self.wraps else cropped(cols, slice(0, self.grid.shape[1]))
        wanted[max(0, rows.stop - top) :] = wanted[:, max(0, cols.stop - left) :] = False
        row, col = np.nonzero(wanted)
        around = np.empty(shape_of(rows, cols), np.float32)
        self._read_known(rows, cols, around)
        if np.isnan(around).all():
            return
        filled = fillnodata(around, ~np.isnan(around), reach, _FILL_SMOOTHINGS)
        out[row, col] = filled[row + (top - rows.start), col + (left - cols.start)]

    def _on_tiles(self, top: int, left: int, missing: Bools) -> Bools:
        """Keep the voids alone: an absent tile, or the land past the DEM's edge, is not to be made up."""
        row, col = (
            ((start + np.arange(size) + 0.5) * factor).astype(np.int64)
            for start, size, factor in zip((top, left), missing.shape, self._factors, strict=True)
        )
        rows, cols = slice(int(row[0]), int(row[-1]) + 1), slice(int(col[0]), int(col[-1]) + 1)
        centres = np.ix_(row - rows.start, col - cols.start)
        wanted = np.zeros(shape_of(rows, cols), bool)
        wanted[centres] = missing
        rows, cols, others = self._in_base(rows, cols)
        covered = np.zeros_like(wanted)
        for _, _, of_window in self._base.overlaps(rows, cols):
            covered[of_window] = True
        for group in others:
            row, col = np.nonzero(wanted & ~covered)
            covered[row, col] = group.covers(*self._base.grid.crop(rows, cols).cells_in(group.grid, row, col))
        return np.asarray((covered & wanted)[centres])


def _footprint(base: TileGroup, group: TileGroup) -> tuple[slice, slice]:
    """The window of the base's grid whose centres lie within a group's bounds."""
    row, col = group.grid.cells_in(base.grid, *group.grid.edge())
    reach = round(MAX_PROJECTED_REACH / base.cell_size)
    is_vast = max(group.grid.shape) * group.cell_size > MAX_PROJECTED_REACH
    if not np.isfinite(row + col).all() or (is_vast and group.grid.crs != base.grid.crs):
        return slice(-reach, base.grid.shape[0] + reach), slice(-reach, base.grid.shape[1] + reach)
    if base.turn:
        col = np.unwrap(col, period=base.turn)
    rows, cols = (
        slice(math.ceil(values.min() - 1e-3), math.floor(values.max() + 1e-3) + 1) for values in (row, col)
    )
    return rows, cols
