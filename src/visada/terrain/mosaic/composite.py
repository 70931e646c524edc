"""All the layers of a DEM on the lattice of one of them."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from visada.arrays import Bools, Floats, Floats32
from visada.terrain.grid import Grid
from visada.terrain.interpolation import bilinear_to_the_edge
from visada.terrain.mosaic.layer import Layer
from visada.terrain.sources.reader import Reader
from visada.terrain.spans import meet, moved, shape_of, span_round

#: A projection folds or fails well beyond this many metres from its home, so nothing is projected farther.
MAX_PROJECTED_REACH = 2_500_000.0

_CELLS_PER_RESAMPLING = 250_000


class Composite:
    """The `base` layer cell for cell, and the others resampled into its gaps, the finest first.

    `grid` is the base's lattice out to the bounds of all the layers. Windows may reach beyond it.
    """

    def __init__(self, base: Layer, layers: Sequence[Layer], reader: Reader) -> None:
        self.base, self._reader = base, reader
        rows, cols = (slice(0, size) for size in base.grid.shape)
        self._others = [(layer, self._footprint(layer)) for layer in layers if layer is not base]
        for _, (down, across) in self._others:
            rows = slice(min(rows.start, down.start), max(rows.stop, down.stop))
            cols = slice(min(cols.start, across.start), max(cols.stop, across.stop))
        self._top, self._left = rows.start, cols.start
        self.grid = base.grid.crop(rows, cols)
        #: Whether the columns go right round the Earth, and so have no ends.
        self.wraps = bool(base.turn) and self.grid.shape[1] >= base.turn

    @cached_property
    def cost(self) -> int:
        """Roughly how many plain cells can be read in the time of one of these, at the worst."""
        costs = (4 if layer.grid.is_parallel_to(self.grid) else 30 for layer, _ in self._others)
        return max(costs, default=1)

    def _footprint(self, layer: Layer) -> tuple[slice, slice]:
        """The window of the base's lattice whose centres lie within a layer's bounds."""
        base = self.base
        row, col = layer.grid.cells_in(base.grid, *layer.grid.edge())
        reach = round(MAX_PROJECTED_REACH / base.cell_size)
        is_vast = max(layer.grid.shape) * layer.cell_size > MAX_PROJECTED_REACH
        if not np.isfinite(row + col).all() or (is_vast and layer.grid.crs != base.grid.crs):
            return slice(-reach, base.grid.shape[0] + reach), slice(-reach, base.grid.shape[1] + reach)
        if base.turn:
            col = np.unwrap(col, period=base.turn)
        rows, cols = (
            slice(math.ceil(values.min() - 1e-3), math.floor(values.max() + 1e-3) + 1)
            for values in (row, col)
        )
        return rows, cols

    def read(self, rows: slice, cols: slice, out: Floats32) -> None:
        """Fill `out` with a window of `grid`, NaN where no layer has a value."""
        rows, cols = self._in_base(rows, cols)
        self.base.read(self._reader, rows, cols, out)
        for layer in self._others_in(rows, cols):
            step = max(1, _CELLS_PER_RESAMPLING // out.shape[1])
            for top in range(0, len(out), step):
                strip = slice(rows.start + top, min(rows.start + top + step, rows.stop))
                self._resample(layer, self.base.grid.crop(strip, cols), out[top : top + step])

    def covered(self, rows: slice, cols: slice, wanted: Bools) -> Bools:
        """Which of the `wanted` cells of a window lie on a tile, as against beyond or between tiles."""
        rows, cols = self._in_base(rows, cols)
        covered = np.zeros_like(wanted)
        for _, _, of_window in self.base.overlaps(rows, cols):
            covered[of_window] = True
        for layer in self._others_in(rows, cols):
            row, col = np.nonzero(wanted & ~covered)
            covered[row, col] = layer.covers(*self.base.grid.crop(rows, cols).cells_in(layer.grid, row, col))
        return covered & wanted

    def tile_count(self, rows: slice, cols: slice) -> int:
        """How many of the base's tiles, and other layers, a window touches."""
        rows, cols = self._in_base(rows, cols)
        return len(list(self.base.overlaps(rows, cols))) + len(self._others_in(rows, cols))

    def _in_base(self, rows: slice, cols: slice) -> tuple[slice, slice]:
        return moved(rows, self._top), moved(cols, self._left)

    def _others_in(self, rows: slice, cols: slice) -> list[Layer]:
        turn = self.base.turn
        return [
            layer
            for layer, (down, across) in self._others
            if meet(rows, down) and any(meet(cols, moved(across, shift)) for shift in (0, -turn, turn))
        ]

    def _resample(self, layer: Layer, grid: Grid, out: Floats32) -> None:
        missing = np.isnan(out)
        if not missing.any():
            return
        if grid.is_parallel_to(layer.grid):
            self._resample_parallel(layer, grid, missing, out)
            return
        gaps = np.nonzero(missing)
        row, col = grid.cells_in(layer.grid, *gaps)
        on_layer = layer.covers(row + 1e-3, col + 1e-3) | layer.covers(row - 1e-3, col - 1e-3)
        if not on_layer.any():
            return
        out[gaps[0][on_layer], gaps[1][on_layer]] = self._sample(layer, row[on_layer], col[on_layer])

    def _resample_parallel(self, layer: Layer, grid: Grid, missing: Bools, out: Floats32) -> None:
        """Several times quicker, for the usual case: rows map to rows, and columns to columns."""
        row, _ = grid.cells_in(layer.grid, np.arange(len(out)), 0)
        _, col = grid.cells_in(layer.grid, 0, np.arange(out.shape[1]))
        rows = np.flatnonzero(missing.any(axis=1) & (row > -1) & (row < layer.grid.shape[0]))
        cols = np.flatnonzero(missing.any(axis=0) & (col > -1) & (col < layer.grid.shape[1]))
        if rows.size and cols.size:
            part = slice(rows[0], rows[-1] + 1), slice(cols[0], cols[-1] + 1)
            values = self._sample(layer, row[part[0], None], col[part[1]])
            np.copyto(out[part], values, where=missing[part])

    def _sample(self, layer: Layer, row: Floats, col: Floats) -> Floats:
        if layer.turn:  # keep together the two sides of a layer that goes right round
            col = col - layer.turn * np.rint((col - col[0]) / layer.turn)
        rows, cols = (span_round(position, 1) for position in (row, col))
        source = np.empty(shape_of(rows, cols), np.float32)
        layer.read(self._reader, rows, cols, source)
        return bilinear_to_the_edge(source, row - rows.start, col - cols.start)
