"""Hand the wedges of a map to the kernel that suits its air, on threads."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from visada.air.models import Air
from visada.arrays import Bytes, Floats32
from visada.geodesy.earth import Earth
from visada.geodesy.site import Site
from visada.terrain.sampling.window import Terrain
from visada.terrain.spans import row_bands
from visada.visibility.codes import HIDDEN, NOT_COMPUTED, VISIBLE
from visada.visibility.sweep import ray_tables
from visada.visibility.sweep.bands import BLOCK, find_tops
from visada.visibility.sweep.rises import SPARE_COLUMNS, WORK_ROWS, Eye, Map
from visada.visibility.sweep.rows import ROW, rows_of
from visada.visibility.sweep.wedges import Wedge, observer_cell
from visada.workers import Progress, run_chunks, thread_count

# Wrong answers fall with nearly the square of the radials to a cell at the rim, which is one at least.
# Coarse cells, which are rough, get more, and so does a small map, which can afford them.
_COARSE_CELL, _MOST_FOR_COARSE_CELLS = 30.0, 6.0
_RADIALS_FOR_SMALL_MAPS, _MOST_FOR_SMALL_MAPS = 8192, 8.0
# Clutter that is finer than the DEM has single roofs and crowns, whose shadows have sharp sides.
_MORE_FOR_FINE_CLUTTER = 2
_MOST_CELLS_IN_ONE_CALL = 4_000_000

#: Wedges for one call of a kernel, each with its rows.
_Batch: TypeAlias = list[tuple[Wedge, Any, Eye]]


@dataclass(frozen=True)
class Question:
    """Who looks, at what, how far and through what."""

    site: Site
    altitude: float
    radius: float
    target_height: float
    earth: Earth
    air: Air
    #: Whether `target_height` is counted from sea level, and not from the ground.
    over_sea: bool = False
    #: Whether the needed heights are wanted too. Without them, most hidden ground is passed over.
    heights: bool = True


def sweep(
    terrain: Terrain, wedges: list[Wedge], question: Question, progress: Progress | None
) -> tuple[Floats32, Bytes]:
    """The needed height and the visibility code of each cell of `wedges`.

    Heights that are not wanted come back empty, unless they cost nothing more.
    """
    grid, elevation = terrain.grid, terrain.elevation
    run_kernel, keeps_heights = _kernel_for(question)
    needed = np.empty(grid.shape if keeps_heights else (0, 0), np.float32)
    visible = np.empty(grid.shape, np.uint8)
    cell = observer_cell(grid, question.site)
    # The terrain's edge is carried on a little for radials that run along it, but not in front of the DEM.
    frames = _frames(terrain, needed, visible, 2 if grid.contains(*cell) else 0, question.air)
    is_sharp = terrain.is_refined and terrain.source is not None and not terrain.source.is_typical
    asked = question.altitude, question.air.curvature or 0.0, question.target_height, question.over_sea

    def run(some: list[Wedge]) -> None:
        batch, widest = [], 0
        for wedge in some:
            if len(rows := rows_of(wedge, grid.shape, question.radius)):
                radials = _radial_count(rows, _MORE_FOR_FINE_CLUTTER if is_sharp else 1)
                batch.append((wedge, rows, Eye(*asked, wedge.start, wedge.row_spacing, radials)))
                widest = max(widest, radials, int((rows["high"] - rows["low"]).max()))
        if batch:
            # An odd number of cache lines to a row, so that the rows do not compete for the same cache sets.
            room = 16 * ((widest + SPARE_COLUMNS) // 16 + 1 | 1)
            run_kernel(frames, batch, np.zeros((WORK_ROWS, room), np.float32))

    # Beside other threads with maps of their own, each return to Python is a wait for the GIL.
    # The slower sweeps, which keep the heights, must still return often enough to be cancelled.
    is_one_call = not keeps_heights and thread_count() == 1 and visible.size <= _MOST_CELLS_IN_ONE_CALL
    run_chunks(run, [wedges] if is_one_call else [[wedge] for wedge in wedges], progress)

    under = tuple(cell.astype(int))
    if (cell == under).all() and grid.contains(*cell) and not np.isnan(elevation[under]):
        own = 0 if terrain.clutter is None else terrain.clutter[under]
        target = np.float32(question.target_height - question.over_sea * elevation[under])
        visible[under] = VISIBLE if own <= target else HIDDEN
        if keeps_heights:
            needed[under] = own
    return needed, visible


def _frames(terrain: Terrain, needed: Floats32, visible: Bytes, apron: int, air: Air) -> tuple[Map, Map]:
    """The map for wedges that cross rows, and for those that cross columns, with its answers cleared."""
    clutter = np.empty(0, np.float32) if terrain.clutter is None else terrain.clutter
    flat = terrain.elevation.reshape(-1), clutter.reshape(-1), needed.reshape(-1), visible.reshape(-1)
    height, width = visible.shape
    # A block's bound is for rays of constant curvature.
    blocks = (0, 0) if air.curvature is None else ((height - 1) // BLOCK, (width - 1) // BLOCK)
    tops = np.empty(blocks, np.float32)
    by_rows = Map(*flat, tops, height, width, width, 1, apron, terrain.beyond)

    def prepare(rows: slice) -> None:
        needed[rows], visible[rows] = np.nan, NOT_COMPUTED
        first, stop = (min(edge // BLOCK, len(tops)) for edge in (rows.start, rows.stop))
        find_tops(by_rows, first, stop, np.empty(width, np.float32))

    run_chunks(prepare, row_bands(visible.shape, 1 << 21))
    return by_rows, Map(*flat, tops.T.copy(), width, height, 1, width, apron, terrain.beyond)


def _radial_count(rows: Any, factor: int) -> int:
    coarse = min(rows["distance2"][0, 2] / _COARSE_CELL**2, _MOST_FOR_COARSE_CELLS)
    small = min(_RADIALS_FOR_SMALL_MAPS / (8 * len(rows)), _MOST_FOR_SMALL_MAPS)
    return max(round(float(factor * max(1, coarse, small) * rows["width"].max())), 16) + 1


def _kernel_for(question: Question) -> tuple[Callable[[tuple[Map, Map], _Batch, Floats32], None], bool]:
    """The kernel, and whether it stores the needed heights."""
    earth, lat = question.earth, question.site.lat
    # Radials run on a little past the radius.
    trace_to = (question.altitude, 1.02 * question.radius)
    lift = ray_tables.lift_of(question.air, float(earth.curvature(lat, 45)), *trace_to)
    if lift is not None:
        from visada.visibility.sweep.ordered import sweep_ordered

        def run_ordered(frames: tuple[Map, Map], batch: _Batch, scratch: Floats32) -> None:
            # As bytes, which NumPy joins far sooner than records.
            rows = np.concatenate([own.view(np.uint8) for _, own, _ in batch]).view(ROW)
            wedges = np.array([(wedge.axis, len(own), *eye) for wedge, own, eye in batch], np.float64)
            sweep_ordered(frames, rows, wedges, lift if lift.table.size else None, scratch)

        return run_ordered, question.heights

    from visada.visibility.sweep.crossing import sweep_crossing

    fans = ray_tables.RayTables(question.air, earth, lat, *trace_to)

    def run_crossing(frames: tuple[Map, Map], batch: _Batch, scratch: Floats32) -> None:
        for wedge, rows, eye in batch:
            rays = fans.toward(wedge.azimuth)
            given, room = (frames[wedge.axis], rows, eye, rays, wedge.paces), len(rays.unbroken) + 14
            while not sweep_crossing(*given, np.zeros((2, eye.radials + 2, room)), scratch):
                room *= 4

    return run_crossing, True
