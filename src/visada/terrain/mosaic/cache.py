"""Keep the terrain last read in square blocks, for nearby sites and repeated profiles."""

import math
import threading
from collections import OrderedDict
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from visada.arrays import Bools, Floats, Floats32, Ints
from visada.errors import InputError
from visada.terrain.interpolation import blend, bracket, corner_indices
from visada.terrain.mosaic.surface import Surface
from visada.terrain.spans import moved, shape_of, shared
from visada.workers import interruptibly

#: The most that one DEM keeps.
CACHE_BYTES = 128_000_000

# Larger windows go straight from the files into their array: keeping them would only evict all else.
_MAX_WINDOW_CELLS = 2_000_000

_shared_bytes = ContextVar("shared_bytes", default=0.0)


@contextmanager
def shared_reads(room: float) -> Iterator[None]:
    """Keep whatever window this thread reads, in at least `room` bytes: other sites will want it too."""
    token = _shared_bytes.set(room)
    try:
        yield
    finally:
        _shared_bytes.reset(token)


class _Block(NamedTuple):
    """With one more row and column than its side, so that any point's four corners are in one block."""

    elevation: Floats32
    touched: Bools | None


class BlockCache:
    """Reads surfaces through the blocks used last. `is_quick` is False where a read may stall."""

    def __init__(self, *, is_quick: bool) -> None:
        self._is_quick = is_quick
        self._blocks: OrderedDict[tuple[Surface, int, int], _Block] = OrderedDict()
        self._bytes, self._room = 0, 0.0
        self._loading: dict[tuple[Surface, int, int], threading.Lock] = {}
        self._lock = threading.Lock()

    def sample(self, surface: Surface, row: Floats, col: Floats) -> tuple[Floats, Bools]:
        """The surface along a path, and the points that the voids policy touched."""
        side = surface.block_side
        top, down, in_rows = bracket(row, surface.grid.shape[0])
        left, across, in_cols = bracket(col, None if surface.wraps else surface.grid.shape[1])
        (block_row, top), (block_col, left) = divmod(top, side), divmod(left, side)
        on_grid = in_rows & in_cols
        indices = corner_indices(top, left, down, across, side + 1)
        changes = (block_row[1:] != block_row[:-1]) | (block_col[1:] != block_col[:-1])
        breaks = np.flatnonzero(changes | (on_grid[1:] != on_grid[:-1])) + 1
        corners = np.full(indices.shape, surface.beyond, np.float32)
        touched = ~on_grid & (surface.beyond == 0)
        for start, stop in pairwise([0, *breaks.tolist(), len(row)]):
            if on_grid[start]:
                place = int(block_row[start]), int(block_col[start])
                try:
                    block = self._block(surface, *place)
                except InputError:  # the damage may lie in a part of the block that the path does not need
                    block = _load_part(surface, *place, top[start:stop], left[start:stop])
                corners[:, start:stop] = block.elevation.take(indices[:, start:stop])
                if block.touched is not None:
                    touched[start:stop] = block.touched.take(indices[:, start:stop]).any(axis=0)
        return blend(corners, down, across), touched

    def suits(self, surface: Surface, rows: slice, cols: slice) -> bool:
        """Whether a window is small enough to keep, and its blocks would draw in no tile that it does not."""
        if 8 * math.prod(shape_of(rows, cols)) <= (room := _shared_bytes.get()) and room:
            self._room = max(self._room, room)
            return True
        if math.prod(shape_of(rows, cols)) > _MAX_WINDOW_CELLS:
            return False
        side = surface.block_side
        down, across = (
            slice(span.start // side * side, -(-span.stop // side) * side + 1) for span in (rows, cols)
        )
        return surface.tile_count(down, across) == surface.tile_count(rows, cols)

    def read(self, surface: Surface, rows: slice, cols: slice, out: Floats32) -> Bools | None:
        """As `Surface.read`."""
        side, touched = surface.block_side, None
        spans = (range(span.start // side, (span.stop - 1) // side + 1) for span in (rows, cols))
        for block_row, block_col in product(*spans):
            try:
                block = self._block(surface, block_row, block_col)
            except InputError:  # the damage may lie outside the window
                return surface.read(rows, cols, out)
            down = shared(slice(block_row * side, (block_row + 1) * side), rows)
            across = shared(slice(block_col * side, (block_col + 1) * side), cols)
            of_block, of_window = zip(down, across, strict=True)
            out[of_window] = block.elevation[of_block]
            if block.touched is not None:
                touched = np.zeros(out.shape, bool) if touched is None else touched
                touched[of_window] = block.touched[of_block]
        return touched

    def _block(self, surface: Surface, block_row: int, block_col: int) -> _Block:
        key = surface, block_row, block_col
        with self._lock:
            if block := self._blocks.get(key):
                self._blocks.move_to_end(key)
                return block
            loading = self._loading.setdefault(key, threading.Lock())
        try:
            with loading:  # neighbouring sites want the same block at the same time
                return self._blocks.get(key) or self._admit(key)
        finally:
            self._loading.pop(key, None)

    def _admit(self, key: tuple[Surface, int, int]) -> _Block:
        block = _load(*key) if self._is_quick else interruptibly(partial(_load, *key))
        with self._lock:
            if key not in self._blocks:
                self._blocks[key] = block
                self._bytes += _size(block)
            while self._bytes > max(CACHE_BYTES, self._room):
                self._bytes -= _size(self._blocks.popitem(last=False)[1])
        return block


def _load(surface: Surface, block_row: int, block_col: int) -> _Block:
    side = surface.block_side
    rows, cols = (slice(index * side, (index + 1) * side + 1) for index in (block_row, block_col))
    elevation = np.empty(shape_of(rows, cols), np.float32)
    return _Block(elevation, surface.read(rows, cols, elevation))


def _load_part(surface: Surface, block_row: int, block_col: int, top: Ints, left: Ints) -> _Block:
    """A block that holds only the corners of some cells."""
    side = surface.block_side
    rows, cols = (slice(int(index.min()), int(index.max()) + 2) for index in (top, left))
    elevation = np.full((side + 1, side + 1), np.nan, np.float32)
    touched = np.zeros(elevation.shape, bool)
    window = moved(rows, block_row * side), moved(cols, block_col * side)
    if (changed := surface.read(*window, elevation[rows, cols])) is not None:
        touched[rows, cols] = changed
    return _Block(elevation, touched)


def _size(block: _Block) -> int:
    return block.elevation.nbytes + (0 if block.touched is None else block.touched.nbytes)
