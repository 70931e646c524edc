"""Notice files in one folder that cover the same ground and disagree, as a DTM and its DSM do."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from visada.errors import VisadaError
from visada.terrain.mosaic.mosaic import Mosaic
from visada.terrain.mosaic.tile_group import TileGroup, join
from visada.terrain.sources.heights import Reading
from visada.terrain.sources.reader import Reader
from visada.terrain.sources.tile import Doubts, Source, Tile
from visada.terrain.spans import shape_of, span_round
from visada.wording import first_few

# Pairs of files that are compared: in all, and of those whose names differ only in their digits.
_MOST_PAIRS, _MOST_ALIKE = 12, 3
_HALF_PATCH = 96


def note_disagreement(mosaic: Mosaic, reading: Reading, doubts: Doubts) -> None:
    """Compare patches of files that overlap by half or more. Separate sources are layered on purpose."""
    if sum(bool(tile.source and tile.source.found) for tile in mosaic.tiles) < 2:
        return
    reader, tried = Reader(reading, Doubts()), Counter[str]()
    hides: dict[Source, dict[Source, float]] = {}
    for (used, one), (hidden, other) in _pairs(mosaic):
        kind = re.sub(r"[0-9]+", "", f"{one.label} {other.label}")
        if tried.total() == _MOST_PAIRS:
            break
        if tried[kind] < _MOST_ALIKE:
            tried[kind] += 1
            with suppress(VisadaError):  # a damaged tile stops only the jobs that reach it
                if difference := _difference(join([used], reader)[0], join([hidden], reader)[0]):
                    hides.setdefault(one, {})[other] = difference
    if hides:
        one, others = next(iter(hides.items()))
        is_ambiguous = any(other.name == one.name for other in others)
        first, *rest = (source.label if is_ambiguous else source.name for source in (one, *others))
        by = "" if reading.is_classes else f" by up to {max(others.values()):.0f} m"
        doubts.note(
            "overlap",
            f"{first} covers the same ground as {first_few(rest)} and differs{by}; {first} is used: "
            "name the files that you mean, or give a glob",
        )


def _pairs(mosaic: Mosaic) -> Iterator[tuple[tuple[Tile, Source], tuple[Tile, Source]]]:
    """Tiles of which one holds the middle of the other, with the one that is used first."""
    import shapely

    tiles, outlines = list[Tile](), []
    for group in mosaic.groups:
        top, left, bottom, right = group.boxes[::-1].T - 0.5
        lat, lon = group.grid.to_latlon([top, top, bottom, bottom], [left, right, right, left])
        outlines.append(np.nan_to_num([np.unwrap(lon, period=360, axis=0), lat], posinf=0, neginf=0).T)
        tiles += group.tiles[::-1]
    corners = np.concatenate(outlines)
    tree = shapely.STRtree(np.asarray(shapely.polygons(corners)))
    for start in range(0, len(tiles), 256):  # a folder of copies of one tile has pairs past counting
        inner, outer = tree.query(shapely.points(corners[start : start + 256].mean(axis=1)), "within")
        for first, second in np.unique(np.sort([inner + start, outer], axis=0), axis=1).T:
            one, other = tiles[first].source, tiles[second].source
            if first != second and one and other and one.origin == other.origin:
                yield (tiles[first], one), (tiles[second], other)


def _difference(used: TileGroup, hidden: TileGroup) -> float:
    """The greatest difference in some patches, or 0 if the two agree as well as their cells let them."""
    smaller = min(used, hidden, key=lambda group: np.prod(group.grid.shape, dtype=float) * group.cell_size**2)
    along = np.outer(smaller.grid.shape, [0.5, 0.25, 0.75])
    gaps = []
    for row, col in zip(*smaller.grid.cells_in(used.grid, *along), strict=True):
        if not np.isfinite(row + col):
            continue
        rows, cols = (span_round(np.array([at]), _HALF_PATCH) for at in (row, col))
        ours, theirs = np.full((2, *shape_of(rows, cols)), np.nan, np.float32)
        used.read(rows, cols, ours)
        hidden.resample(used.grid.crop(rows, cols), theirs)
        gaps.append(abs(ours - theirs)[~np.isnan(ours + theirs)])
    gap = np.concatenate([[], *gaps])
    # On one grid only rounding parts two copies. On two, so does the relief within a cell.
    is_one_grid = used.grid.transform.almost_equals(hidden.grid.transform)
    tolerance, share = (1.0, 0.002) if is_one_grid else (1 + hidden.cell_size / 4, 0.05)
    return float(gap.max()) if np.count_nonzero(gap > tolerance) > share * gap.size else 0.0
