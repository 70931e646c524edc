"""Lay the terrain out for the kernel, and run that over the map on threads."""

import logging
import math
import time
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from visada.arrays import Bools, Floats, Floats32
from visada.errors import InputError
from visada.terrain.grid import HIGHEST_GROUND, Grid
from visada.terrain.sampling.window import Terrain
from visada.terrain.spans import moved, row_bands, shared
from visada.units import format_length
from visada.visibility.total_viewshed.cells import cell_shapes
from visada.visibility.total_viewshed.options import TotalViewshedOptions
from visada.visibility.total_viewshed.stencil import (
    GROUND,
    MISSING,
    MOST_LANES,
    NEAR_TOP,
    TOP,
    Cell,
    Layout,
    Stencil,
    radial_count,
    stencil_for,
)
from visada.visibility.viewpoint import LOWEST_EYE
from visada.workers import Progress, run_chunks, stage

# Runs of observers times steps of their radials: a few hundredths of a second.
_STEPS_PER_CHUNK = 1_500_000
# Cells whose sizes differ by less than this share have one stencil.
_SIZE_STEP = 1e-3
# A stencil takes all the cells in range to be the observer's size, which evens out within this share.
_MOST_CHANGE_IN_RANGE = 0.1
_SECONDS_TO_ESTIMATE, _SECONDS_WORTH_A_NOTICE = 2, 30


class _Chunk(NamedTuple):
    rows: slice
    cols: slice
    cell: Cell
    cell_km2: float


def seen_from_each(
    terrain: Terrain,
    window: tuple[slice, slice],
    wanted: Bools,
    options: TotalViewshedOptions,
    curvature: float,
    progress: Progress | None,
) -> tuple[Floats32, Bools]:
    """The km² that the `wanted` cells of a window see, and whether terrain is missing in their range."""
    # Here, so that bad input is refused without the wait for numba.
    from visada.visibility.total_viewshed.kernel import count_seen
    from visada.visibility.total_viewshed.simd import LANES

    chunks = _chunks(terrain.grid.crop(*window), wanted, options.radius)
    reach = np.max([cell.reach(options.radius) for cell in {chunk.cell for chunk in chunks}], axis=0)
    down, across = (np.minimum(reach, terrain.grid.shape) + 1).tolist()
    shape = wanted.shape[0] + 2 * down, wanted.shape[1] + 2 * across + MOST_LANES
    layout = Layout(shape, (down, across), (terrain.source.clearing or 0.0) if terrain.source else None)
    corner = window[0].start - down, window[1].start - across
    planes = _planes(terrain, corner, layout, options.height, stage(progress, 0, 0.01))
    area, partial = np.full(wanted.shape, np.nan, np.float32), np.zeros(wanted.shape, bool)
    heights = max(options.height, LOWEST_EYE), options.target_height

    @lru_cache(maxsize=4)
    def stencil_of(cell: Cell) -> Stencil:
        return stencil_for(cell, options.radius, curvature, layout)

    def run(chunk: _Chunk) -> None:
        stencil, cells = stencil_of(chunk.cell), (chunk.rows, chunk.cols)
        row, col = np.ogrid[chunk.rows, chunk.cols.start : chunk.cols.stop : LANES]
        starts = layout.offset(GROUND, row + down, col + across)
        seen, missing = np.empty((2, starts.size * LANES), np.float32)
        count_seen(planes, stencil, starts.ravel(), heights, _aligned(stencil.radials * LANES), seen, missing)
        seen, missing = (each.reshape(len(row), -1)[:, : area[cells].shape[1]] for each in (seen, missing))
        np.copyto(area[cells], seen * np.float32(chunk.cell_km2), where=wanted[cells])
        partial[cells] = wanted[cells] & (missing > 0)

    run(chunks[0])  # any wait for the compiler is no part of the estimate
    run_chunks(run, chunks[1:], _estimating(stage(progress, 0.01, 1), max(chunks[0].cell[:2])))
    if progress:
        progress(1)
    return area, partial


def _aligned(count: int) -> Floats32:
    """Room that starts on a cache line."""
    room = np.empty(count + 16, np.float32)
    return room[-room.ctypes.data // 4 % 16 :][:count]


def _chunks(grid: Grid, wanted: Bools, radius: float) -> list[_Chunk]:
    """Blocks of observers, each with the size of its cells, and those of one size together."""
    steps = radius / float(np.min(grid.spacing(*np.divmod(wanted.argmax(), grid.shape[1]))))
    runs = max(1, int(_STEPS_PER_CHUNK / (min(steps, max(grid.shape)) * radial_count(steps))))
    height, width = min(runs, 16), MOST_LANES * int(np.clip(runs // 16, 1, 4))
    blocks = [
        (slice(top, min(top + height, grid.shape[0])), slice(left, min(left + width, grid.shape[1])))
        for top, left in product(range(0, grid.shape[0], height), range(0, grid.shape[1], width))
    ]
    blocks = [block for block in blocks if wanted[block].any()]
    row, col = np.array([[(span.start + span.stop - 1) / 2 for span in block] for block in blocks]).T
    shapes = _even_shapes(grid, row, col, radius)
    sizes = np.exp(np.rint(np.log(shapes[:, :2] / shapes[0, :2]) / _SIZE_STEP) * _SIZE_STEP) * shapes[0, :2]
    cells = np.column_stack([sizes, shapes[:, 2].round(3)])
    areas = sizes.prod(axis=1) * np.sqrt(1 - cells[:, 2] ** 2) / 1e6
    chunks = [
        _Chunk(*block, Cell(*cell), area)
        for block, cell, area in zip(blocks, cells.tolist(), areas.tolist(), strict=True)
    ]
    return sorted(chunks, key=lambda chunk: chunk.cell)


def _even_shapes(grid: Grid, row: Floats, col: Floats, radius: float) -> Floats:
    """The shapes of cells, unless they change too much within a range, as degrees do near a pole."""
    shapes = cell_shapes(grid, row, col)
    with np.errstate(invalid="ignore", divide="ignore"):
        change = [
            abs(np.array(grid.spacing(*beside)) / shapes.T[:2] - 1) * radius / shapes[:, axis]
            for axis, beside in enumerate([(row + 1, col), (row, col + 1)])
        ]
    if not (np.max(change) <= _MOST_CHANGE_IN_RANGE and abs(shapes[:, 2]).max() < 0.9):
        raise InputError(
            f"the DEM's cells change their size too much within {format_length(radius)}, as near a pole: "
            "reproject it, or give a shorter --radius, or --around and --within"
        )
    return shapes


def _planes(
    terrain: Terrain, corner: tuple[int, int], layout: Layout, height: float, progress: Progress | None
) -> Floats32:
    """The terrain from a `corner` on. Beyond its edge nothing stops a ray; over a void anything may."""
    planes = np.empty((3 if terrain.clutter is None else 4, *layout.shape), np.float32)
    all_rows, all_cols = (slice(0, size) for size in terrain.grid.shape)
    cols, from_cols = shared(moved(slice(0, layout.shape[1]), corner[1]), all_cols)

    def fill(band: slice) -> None:
        part = planes[:, band]
        part[:] = np.nan
        rows, from_rows = shared(moved(band, corner[0]), all_rows)
        if rows.start < rows.stop:
            inside, ground = part[:, rows, cols], terrain.elevation[from_rows, from_cols]
            inside[GROUND] = ground
            inside[TOP:] = np.where(np.isnan(ground), HIGHEST_GROUND, ground)
            if terrain.clutter is not None:
                clutter = terrain.clutter[from_rows, from_cols]
                inside[TOP] += clutter
                if not layout.clearing:  # as in a viewshed, an eye under the top has its own cell cleared
                    inside[NEAR_TOP] += clutter * (clutter < height - 0.01)
        np.cumsum(np.isnan(part[GROUND]), axis=1, dtype=np.float32, out=part[MISSING])

    run_chunks(fill, row_bands(layout.shape, 1 << 20), progress)
    return planes.reshape(-1)


def _estimating(progress: Progress | None, cell: float) -> Progress:
    """Pass progress on, and say early how long a long run will take."""
    started, is_due = time.monotonic(), True

    def tell(done: float) -> None:
        nonlocal is_due
        if is_due and (taken := time.monotonic() - started) > _SECONDS_TO_ESTIMATE:
            is_due = False
            if taken / done > _SECONDS_WORTH_A_NOTICE:
                logging.getLogger("visada").info(
                    f"This will take about {_duration(taken / done)}. --resolution {2 * cell:.3g} would take "
                    "an eighth of that, and --around with --within maps only a part."
                )
        if progress:
            progress(done)

    return tell


def _duration(seconds: float) -> str:
    unit, size = ("h", 3600) if seconds > 7200 else ("min", 60) if seconds > 90 else ("s", 1)
    return f"{math.ceil(seconds / size)} {unit}"
