"""Tiles whose cells lie on one lattice, joined without any resampling."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from visada.arrays import Bools, Floats, Floats32, Ints
from visada.terrain.sources.reader import Reader
from visada.terrain.sources.tile import Tile
from visada.terrain.spans import shared, window_round

# In cells. Headers in text round their corners, so neighbours seldom line up exactly.
_ALIGNMENT = 0.02


class Layer:
    """`grid` spans all the tiles, and `boxes` holds the top, left, bottom and right of each one in it."""

    def __init__(self, tiles: Sequence[Tile], corners: Ints) -> None:
        self.tiles = tiles
        self.turn = round(tiles[0].grid.columns_per_turn or 0)
        boxes = np.hstack([corners, corners + [tile.grid.shape for tile in tiles]])
        if self.turn and len(tiles) > 1:
            boxes[:, 1::2] += _shifts_across_the_cut(boxes[:, 1], boxes[:, 3], self.turn)[:, None]
        (top, left), (bottom, right) = boxes[:, :2].min(0), boxes[:, 2:].max(0)
        self.grid = tiles[0].grid.crop(slice(top, bottom), slice(left, right))
        self.boxes: Ints = boxes - [top, left, top, left]

    @cached_property
    def cell_size(self) -> float:
        """The side in metres of a square with a cell's area; for degrees, at the equator."""
        crs = self.grid.crs
        unit = crs.units_factor[1] * 6_378_137 if crs.is_geographic else crs.linear_units_factor[1]
        return float(abs(self.grid.transform.determinant) ** 0.5 * unit)

    def overlaps(
        self, rows: slice, cols: slice
    ) -> Iterator[tuple[Tile, tuple[slice, slice], tuple[slice, slice]]]:
        """Each tile that a window touches, with the shared part as slices of the tile and of the window."""
        top, left, bottom, right = self.boxes.T
        in_rows = (top < rows.stop) & (bottom > rows.start)
        hits = [
            (int(index), shift)
            for shift in self._shifts
            for index in np.flatnonzero(in_rows & (left < cols.stop - shift) & (right > cols.start - shift))
        ]
        for index, shift in sorted(hits):
            box = self.boxes[index].tolist()
            of_rows = shared(slice(box[0], box[2]), rows)
            of_cols = shared(slice(box[1] + shift, box[3] + shift), cols)
            yield self.tiles[index], (of_rows[0], of_cols[0]), (of_rows[1], of_cols[1])

    @property
    def _shifts(self) -> tuple[int, ...]:
        return (-self.turn, 0, self.turn) if self.turn else (0,)

    def read(self, reader: Reader, rows: slice, cols: slice, out: Floats32) -> None:
        """Fill `out` with a window, NaN where no tile has a value. Where tiles overlap, the last one wins."""
        parts = list(self.overlaps(rows, cols))
        if not parts or out[parts[0][2]].shape != out.shape:
            out[:] = np.nan
        for order, (tile, of_tile, of_window) in enumerate(parts):
            values = np.empty_like(out[of_window]) if order else out[of_window]
            reader.read(tile, *of_tile, values)
            if order:
                np.copyto(out[of_window], values, where=~np.isnan(values))

    def covers(self, row: Floats, col: Floats) -> Bools:
        """Whether each point lies on some tile, be it on a void."""
        covered = np.zeros(np.shape(row), bool)
        if window := window_round(row, col, 1):
            rows, cols = window
            for _, _, (down, across) in self.overlaps(rows, cols):
                below, beside = row - rows.start + 0.5, col - cols.start + 0.5
                covered |= (
                    (below >= down.start)
                    & (below <= down.stop)
                    & (beside >= across.start)
                    & (beside <= across.stop)
                )
        return covered


def _shifts_across_the_cut(left: Ints, right: Ints, turn: int) -> Ints:
    """Whole turns that bring tiles together, so that E179 and W180 are neighbours and not a world apart."""
    shifts: Ints = -((left - left.min()) // turn) * turn
    order = np.argsort(left + shifts)
    starts, reached = (left + shifts)[order], np.maximum.accumulate((right + shifts)[order])
    gaps = starts[1:] - reached[:-1]
    if gaps.max() > max(0, starts[0] + turn - reached[-1]):
        shifts[order[: gaps.argmax() + 1]] += turn
    return shifts


def join(tiles: Sequence[Tile]) -> list[Layer]:
    """Sort tiles into layers: the finest first, and among equals the last given."""
    alike = defaultdict(list)
    for tile in tiles:
        t = tile.grid.transform
        alike[tile.grid.crs.wkt, f"{t.a:.6e} {t.b + 0.0:.6e} {t.d + 0.0:.6e} {t.e:.6e}"].append(tile)
    layers = [layer for group in alike.values() for layer in _aligned(group)]
    layers.reverse()
    return sorted(layers, key=lambda layer: float(f"{layer.cell_size:.5e}"))


def _aligned(tiles: list[Tile]) -> Iterator[Layer]:
    origins = np.array([(tile.grid.transform.f, tile.grid.transform.c) for tile in tiles])
    remaining = np.arange(len(tiles))
    while remaining.size:
        t = tiles[remaining[0]].grid.transform
        corners = (origins[remaining] - (t.f, t.c)) @ np.linalg.inv([[t.e, t.b], [t.d, t.a]])
        fits = (abs(corners - corners.round()) <= _ALIGNMENT).all(axis=1)
        yield Layer([tiles[index] for index in remaining[fits]], corners[fits].round().astype(np.int64))
        remaining = remaining[~fits]
