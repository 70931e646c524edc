"""The DEM as every analysis sees it: one grid, at the chosen resolution, after the voids policy."""

import math
from collections.abc import Iterator

import numpy as np
from affine import Affine

from visada.arrays import Bools, Floats32
from visada.terrain.grid import Grid
from visada.terrain.interpolation import box_mean
from visada.terrain.mosaic.composite import Composite
from visada.terrain.spans import cropped, shape_of, span_round

#: How far into a void ``fill`` reaches, in the DEM's own cells.
FILL_REACH = 100

_FILL_PATCH = 256
# Passes of a 3 by 3 mean over the filled cells, without which they are speckled.
_FILL_SMOOTHINGS = 3
_CELLS_PER_READ = 6_000_000


class Surface:
    """A cell's value never depends on the window through which it is read, so maps and profiles agree.

    `factors` says how many of the composite's rows and columns make one here.
    """

    def __init__(self, composite: Composite, factors: tuple[float, float], voids: str) -> None:
        self._composite, self._factors, self.voids = composite, factors, voids
        self.wraps = composite.wraps
        #: The elevation beyond the grid.
        self.beyond = 0.0 if voids == "sea" else math.nan
        own, (down, across) = composite.grid, factors
        t = own.transform
        # A last, partial cell is kept unless it is a mere sliver.
        rows, cols = (
            max(1, math.ceil((size - 0.15) / factor)) for size, factor in zip(own.shape, factors, strict=True)
        )
        self.grid = Grid(
            own.crs, Affine(t.a * across, t.b * down, t.c, t.d * across, t.e * down, t.f), (rows, cols)
        )

    @property
    def coarsening(self) -> float:
        """How many of the DEM's own cells make the side of one here."""
        return math.sqrt(self._factors[0] * self._factors[1])

    def tile_count(self, rows: slice, cols: slice) -> int:
        """As `Composite.tile_count`."""
        down, across = (
            slice(math.floor(span.start * factor), math.ceil(span.stop * factor))
            for span, factor in zip((rows, cols), self._factors, strict=True)
        )
        return self._composite.tile_count(down, across)

    def strips(self, rows: slice, width: int) -> list[slice]:
        """Cut rows into reads of a fraction of a second, along the usual edges of a file's blocks."""
        most = _CELLS_PER_READ / (width * self.coarsening**2 * self._composite.cost)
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
        for down, across in _patches(missing):
            self._fill(rows.start + down.start, cols.start + across.start, out[down, across])
        return missing & ~np.isnan(out)

    def _read_known(self, rows: slice, cols: slice, out: Floats32) -> None:
        if self._factors == (1, 1):
            self._composite.read(rows, cols, out)
            return
        down, across = self._factors
        step = max(1, int(_CELLS_PER_READ / (out.shape[1] * down * across)))
        col_edges = np.arange(cols.start, cols.stop + 1) * across
        for top in range(0, len(out), step):
            part = out[top : top + step]
            row_edges = (rows.start + top + np.arange(len(part) + 1)) * down
            window = [
                slice(math.floor(edges[0]), math.ceil(edges[-1]) + 1) for edges in (row_edges, col_edges)
            ]
            fine = np.empty(shape_of(*window), np.float32)
            self._composite.read(window[0], window[1], fine)
            part[:] = box_mean(fine, row_edges - window[0].start, col_edges - window[1].start)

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
        return np.asarray(self._composite.covered(rows, cols, wanted)[centres])


def _patches(missing: Bools) -> Iterator[tuple[slice, slice]]:
    for top in range(0, missing.shape[0], _FILL_PATCH):
        for left in range(0, missing.shape[1], _FILL_PATCH):
            patch = slice(top, top + _FILL_PATCH), slice(left, left + _FILL_PATCH)
            if missing[patch].any():
                yield patch
