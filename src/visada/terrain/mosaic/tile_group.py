"""Tiles whose cells lie on one grid, and so are joined without any resampling."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from visada.arrays import Bools, Floats, Floats32, Ints
from visada.terrain.grid import Grid
from visada.terrain.interpolation import bilinear_to_the_edge
from visada.terrain.projection import metres_per_unit
from visada.terrain.sources.reader import Reader
from visada.terrain.sources.tile import Tile
from visada.terrain.spans import shape_of, shared, span_round, window_round

# In cells. Headers in text round their corners, so neighbours seldom line up exactly.
_ALIGNMENT = 0.02
_PATCH = 1024


class TileGroup:
    """`grid` spans all the tiles, and `boxes` holds the top, left, bottom and right of each one in it."""

    def __init__(self, tiles: Sequence[Tile], corners: Ints, reader: Reader) -> None:
        self.tiles, self._reader = tiles, reader
        self.is_classes = reader.reading.is_classes
        self.turn = round(tiles[0].grid.columns_per_turn or 0)
        self.shifts = (-self.turn, 0, self.turn) if self.turn else (0,)
        boxes = np.hstack([corners, corners + [tile.grid.shape for tile in tiles]])
        if self.turn and len(tiles) > 1:
            boxes[:, 1::2] += _shifts_across_the_cut(boxes[:, 1], boxes[:, 3], self.turn)[:, None]
        (top, left), (bottom, right) = boxes[:, :2].min(0), boxes[:, 2:].max(0)
        self.grid = tiles[0].grid.crop(slice(top, bottom), slice(left, right))
        self.boxes: Ints = boxes - [top, left, top, left]

    @cached_property
    def cell_size(self) -> float:
        """The side in metres of a square with a cell's area; for degrees, at the equator."""
        return float(abs(self.grid.transform.determinant) ** 0.5 * metres_per_unit(self.grid.crs))

    def overlaps(
        self, rows: slice, cols: slice
    ) -> Iterator[tuple[Tile, tuple[slice, slice], tuple[slice, slice]]]:
        """Each tile that a window touches, with the shared part as slices of the tile and of the window."""
        top, left, bottom, right = self.boxes.T
        in_rows = (top < rows.stop) & (bottom > rows.start)
        hits = [
            (int(index), shift)
            for shift in self.shifts
            for index in np.flatnonzero(in_rows & (left < cols.stop - shift) & (right > cols.start - shift))
        ]
        for index, shift in sorted(hits):
            box = self.boxes[index].tolist()
            of_rows = shared(slice(box[0], box[2]), rows)
            of_cols = shared(slice(box[1] + shift, box[3] + shift), cols)
            yield self.tiles[index], (of_rows[0], of_cols[0]), (of_rows[1], of_cols[1])

    def reaches(self, lat: Floats, lon: Floats) -> bool:
        """Whether any tile lies within the bounds of some points."""
        row, col = self.grid.to_cell(lat, lon)
        window = window_round(row, np.unwrap(col, period=self.turn) if self.turn else col, 0)
        return window is not None and any(self.overlaps(*window))

    def read(self, rows: slice, cols: slice, out: Floats32) -> None:
        """Fill `out` with a window, NaN where no tile has a value. Where tiles overlap, the last one wins."""
        parts = list(self.overlaps(rows, cols))
        if not parts or out[parts[0][2]].shape != out.shape:
            out[:] = np.nan
        for order, (tile, of_tile, of_window) in enumerate(parts):
            values = np.empty_like(out[of_window]) if order else out[of_window]
            self._reader.read(tile, *of_tile, values)
            if order:
                np.copyto(out[of_window], values, where=~np.isnan(values))

    def covers(self, row: Floats, col: Floats) -> Bools:
        """Whether each point lies on some tile, be it on a void."""
        covered = np.zeros(np.shape(row), bool)
        if window := window_round(row, col, 1):
            rows, cols = window
            below, beside = row - rows.start + 0.5, col - cols.start + 0.5
            for _, _, (down, across) in self.overlaps(rows, cols):
                in_rows = (below >= down.start) & (below <= down.stop)
                covered |= in_rows & (beside >= across.start) & (beside <= across.stop)
        return covered

    def nearest(self, row: Floats, col: Floats) -> Floats32:
        """The cells under points, read a patch at a time so that memory does not grow with their spread."""
        values = np.full(len(row), np.nan, np.float32)
        height, width = self.grid.shape
        on_grid = np.flatnonzero((row >= -0.5) & (row < height - 0.5) & (col >= -0.5) & (col < width - 0.5))
        down, across = ((position[on_grid] + 0.5).astype(np.int64) for position in (row, col))
        patch = down // _PATCH * (width // _PATCH + 1) + across // _PATCH
        order = np.argsort(patch, kind="stable")
        for points in np.split(order, np.flatnonzero(np.diff(patch[order])) + 1) if order.size else ():
            rows, cols = (
                slice(int(index.min()), int(index.max()) + 1) for index in (down[points], across[points])
            )
            cells = np.empty(shape_of(rows, cols), np.float32)
            self.read(rows, cols, cells)
            values[on_grid[points]] = cells[down[points] - rows.start, across[points] - cols.start]
        return values

    def resample(self, grid: Grid, out: Floats32) -> None:
        """Interpolate these tiles into the gaps of `out`, which lies on `grid`."""
        missing = np.isnan(out)
        if not missing.any():
            return
        if grid.is_parallel_to(self.grid):
            self._resample_parallel(grid, missing, out)
            return
        gaps = np.nonzero(missing)
        row, col = grid.cells_in(self.grid, *gaps)
        on_tiles = self.covers(row + 1e-3, col + 1e-3) | self.covers(row - 1e-3, col - 1e-3)
        if on_tiles.any():
            out[gaps[0][on_tiles], gaps[1][on_tiles]] = self._sample(row[on_tiles], col[on_tiles])

    def _resample_parallel(self, grid: Grid, missing: Bools, out: Floats32) -> None:
        """Several times quicker, for the usual case: rows map to rows, and columns to columns."""
        row, _ = grid.cells_in(self.grid, np.arange(len(out)), 0)
        _, col = grid.cells_in(self.grid, 0, np.arange(out.shape[1]))
        rows = np.flatnonzero(missing.any(axis=1) & (row > -1) & (row < self.grid.shape[0]))
        cols = np.flatnonzero(missing.any(axis=0) & (col > -1) & (col < self.grid.shape[1]))
        if rows.size and cols.size:
            part = slice(rows[0], rows[-1] + 1), slice(cols[0], cols[-1] + 1)
            values = self._sample(row[part[0], None], col[part[1]])
            np.copyto(out[part], values, where=missing[part])

    def _sample(self, row: Floats, col: Floats) -> Floats:
        if self.turn:  # keep together the two sides of tiles that go right round
            col = col - self.turn * np.rint((col - col[0]) / self.turn)
        rows, cols = (span_round(position, 1) for position in (row, col))
        source = np.empty(shape_of(rows, cols), np.float32)
        self.read(rows, cols, source)
        if self.is_classes:
            down, across = (np.floor(position + 0.5).astype(np.int64) for position in (row, col))
            return np.asarray(source[down - rows.start, across - cols.start], float)
        return bilinear_to_the_edge(source, row - rows.start, col - cols.start)


def _shifts_across_the_cut(left: Ints, right: Ints, turn: int) -> Ints:
    """Whole turns that bring tiles together, so that E179 and W180 are neighbours and not a world apart."""
    shifts: Ints = -((left - left.min()) // turn) * turn
    order = np.argsort(left + shifts)
    starts, reached = (left + shifts)[order], np.maximum.accumulate((right + shifts)[order])
    gaps = starts[1:] - reached[:-1]
    if gaps.max() > max(0, starts[0] + turn - reached[-1]):
        shifts[order[: gaps.argmax() + 1]] += turn
    return shifts


def join(tiles: Sequence[Tile], reader: Reader) -> list[TileGroup]:
    """Sort tiles into groups: the finest first, and among equals the last given."""
    alike = defaultdict(list)
    for tile in tiles:
        t = tile.grid.transform
        alike[tile.grid.crs.wkt, f"{t.a:.6e} {t.b + 0.0:.6e} {t.d + 0.0:.6e} {t.e:.6e}"].append(tile)
    groups = [group for kind in alike.values() for group in _aligned(kind, reader)]
    groups.reverse()
    return sorted(groups, key=lambda group: float(f"{group.cell_size:.5e}"))


def _aligned(tiles: list[Tile], reader: Reader) -> Iterator[TileGroup]:
    origins = np.array([(tile.grid.transform.f, tile.grid.transform.c) for tile in tiles])
    remaining = np.arange(len(tiles))
    while remaining.size:
        t = tiles[remaining[0]].grid.transform
        corners = (origins[remaining] - (t.f, t.c)) @ np.linalg.inv([[t.e, t.b], [t.d, t.a]])
        fits = (abs(corners - corners.round()) <= _ALIGNMENT).all(axis=1)
        yield TileGroup(
            [tiles[index] for index in remaining[fits]], corners[fits].round().astype(np.int64), reader
        )
        remaining = remaining[~fits]
