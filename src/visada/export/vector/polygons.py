"""Trace cells of a grid as polygons that are valid, light, and of the cells' own area."""

import math
from typing import TYPE_CHECKING, Any, cast

import numpy as np
import shapely

from visada.arrays import Bools, Floats, Ints
from visada.export.vector.wrapping import cut_at_antimeridian

if TYPE_CHECKING:
    from visada.terrain.grid import Grid

#: About 8 MB as GeoJSON.
MAX_VERTICES = 400_000
#: The tracer takes 28 bytes for each cell.
_MAX_CELLS = 16_000_000
#: An edge that is straight in the grid curves in longitude and latitude, so none may span more cells.
_LONGEST_EDGE = 32
#: Near a pole even short edges bend, so they are halved until they stray by less than this share of a cell.
_MOST_BEND, _MOST_HALVINGS = 0.01, 10


def trace_cells(mask: Bools, grid: "Grid", *, max_vertices: int = MAX_VERTICES) -> shapely.MultiPolygon:
    """The true cells of `mask` in longitude and latitude, with their holes, cut at longitude 180.

    The outline passes between the centres of true and false cells. Where that would take more than about
    `max_vertices`, square blocks of cells stand in for the cells. Either way the area is kept.
    """
    rows = np.flatnonzero(mask.any(axis=1))
    if not rows.size:
        return shapely.MultiPolygon()
    cols = np.flatnonzero(mask.any(axis=0))
    mask = mask[rows[0] : rows[-1] + 1, cols[0] : cols[-1] + 1]
    area = int(np.count_nonzero(mask))
    blocks, size = _lighten(mask, area, max_vertices)
    points, rings, polygons = _outline(blocks, area / size**2)
    lonlat, rings = _on_earth(points * size + (size - 1) / 2 + (cols[0], rows[0]), rings, grid)
    # Further digits would only fill files: these place a vertex within a fiftieth of a cell.
    cell_degrees = max(size * float(np.min(grid.spacing(rows[0], cols[0]))), 0.03) / 111_320
    lonlat = lonlat.round(math.ceil(-math.log10(cell_degrees / 25)))
    parts = shapely.from_ragged_array(shapely.GeometryType.POLYGON, lonlat, (rings, polygons))
    return _joined(shapely.get_parts(cut_at_antimeridian(_joined(parts))))


def _joined(polygons: Any) -> shapely.MultiPolygon:
    return cast(shapely.MultiPolygon, shapely.multipolygons(polygons))


def _on_earth(points: Floats, rings: Ints, grid: "Grid") -> tuple[Floats, Ints]:
    """Rings in longitude and latitude, with more points where meridians converge so fast that edges bend."""
    lonlat = np.column_stack(grid.to_latlon(points[:, 1], points[:, 0])[::-1])
    for _ in range(_MOST_HALVINGS):
        turn = np.radians(np.abs((np.diff(lonlat[:, 0]) + 180) % 360 - 180))
        bends = turn * np.abs(np.diff(points, axis=0)).sum(axis=1) / 4 > _MOST_BEND
        bends[rings[1:-1] - 1] = False
        if not (starts := np.flatnonzero(bends)).size:
            break
        middles = (points[starts] + points[starts + 1]) / 2
        points = np.insert(points, starts + 1, middles, axis=0)
        lat, lon = grid.to_latlon(middles[:, 1], middles[:, 0])
        lonlat = np.insert(lonlat, starts + 1, np.column_stack([lon, lat]), axis=0)
        rings = rings + np.searchsorted(starts, rings)
    return lonlat, rings


def _lighten(mask: Bools, area: int, max_vertices: int) -> tuple[Bools, int]:
    """The mask in the smallest blocks that the limits allow, with a false border, and their size in cells."""
    size = math.ceil(math.sqrt(mask.size / _MAX_CELLS))
    while True:
        blocks = np.pad(mask if size == 1 else _fullest_blocks(mask, size, area), 1)
        changes = blocks[:, 1:] ^ blocks[:, :-1]
        excess = np.count_nonzero(changes[1:] ^ changes[:-1]) / max_vertices  # a vertex to a corner
        if excess <= 1 or 4 * size**2 > area:
            return blocks, size
        size = min(max(size + 1, int(size * excess**0.6)), math.isqrt(area))


def _fullest_blocks(mask: Bools, size: int, area: int) -> Bools:
    """As many blocks as make up `area` cells. A majority rule would lose all scattered cells."""
    counts = _block_sums(mask, size)
    wanted = max(1, round(area / size**2))
    at_least = np.cumsum(np.bincount(counts.ravel())[::-1])[::-1]
    threshold = np.flatnonzero(at_least >= wanted)[-1]
    blocks: Bools = counts > threshold
    tied, missing = np.flatnonzero(counts == threshold), wanted - np.count_nonzero(blocks)
    blocks.flat[tied[np.arange(missing) * tied.size // missing]] = True
    return blocks


def _block_sums(mask: Bools, size: int) -> Ints:
    """How many cells are true in each block of `size` by `size`."""
    height, width = (-(-length // size) for length in mask.shape)
    strips = np.zeros((height, width * size), np.min_scalar_type(size * size))
    for offset in range(size):
        part = mask[offset::size].view(np.uint8)
        strips[: len(part), : mask.shape[1]] += part
    return sum((strips[:, offset::size] for offset in range(1, size)), strips[:, ::size])


def _outline(bordered: Bools, area: float) -> tuple[Floats, Ints, Ints]:
    """Points as (column, row) inside the border, where each ring starts, and each polygon's first ring."""
    from contourpy import contour_generator

    tracer = contour_generator(z=bordered, fill_type="ChunkCombinedOffsetOffset", corner_mask=False)
    # At this level each point lies a quarter of a cell outside its cell's edge, which tells the way out.
    (points,), (rings,), (polygons,) = cast(Any, tracer.filled(0.25, 2))
    quarters = np.rint(points * 4).astype(np.int32)
    outward = np.array([0, -1, 0, 1], np.int32)[quarters & 3]
    quarters -= outward
    keep = _turning_points(quarters, np.asarray(rings, np.int64))
    rings = np.concatenate([[0], np.cumsum(keep)])[rings]
    middles, outward = quarters[keep] / 4 - 1, outward[keep]
    return (
        middles + outward * _offset_for_area(middles, outward, rings, area),
        rings,
        np.asarray(polygons, np.int64),
    )


def _turning_points(points: Ints, rings: Ints) -> Bools:
    steps = np.diff(points, axis=0)
    keep = np.ones(len(points), bool)
    keep[1:-1] = (steps[1:, 0] != steps[:-1, 0]) | (steps[1:, 1] != steps[:-1, 1])
    keep[rings[:-1]] = keep[rings[1:] - 1] = True
    index = np.arange(len(points))
    return np.asarray((index - np.maximum.accumulate(index * keep)) % _LONGEST_EDGE == 0)


def _offset_for_area(middles: Floats, outward: Ints, rings: Ints, area: float) -> float:
    """How far out to move every point for the rings to enclose `area`.

    Cutting corners takes half a cell from each island and gives half to each hole, which adds up in a
    speckled view. Each point stays between the same two cell centres, so no rings cross.
    """

    def enclosed(offset: float) -> float:
        x, y = (middles + outward * offset).T
        crosses = x[:-1] * y[1:] - x[1:] * y[:-1]
        return abs(float(crosses.sum() - crosses[rings[1:-1] - 1].sum())) / 2

    trials = [-0.4, 0, 0.4]
    offsets = np.linspace(-0.4, 0.4, 81)
    areas = np.polyval(np.polyfit(trials, [enclosed(offset) for offset in trials], 2), offsets)  # exact
    return float(np.interp(area, areas, offsets))
