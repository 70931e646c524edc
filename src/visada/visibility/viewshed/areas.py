"""The areas of a viewshed's answers, in one pass over its cells."""

import numpy as np

from visada.arrays import Bytes, Ints
from visada.kernels import lean_kernel
from visada.terrain.grid import Grid
from visada.visibility.codes import NOT_COMPUTED, UNKNOWN, VISIBLE


def areas_km2(codes: Bytes, grid: Grid) -> list[float]:
    """The ground areas that are visible, unknown and computed."""
    row_edges, col_edges, areas = grid.patches
    return [float((areas * each).sum() / 1e6) for each in count_codes(codes, row_edges, col_edges)]


def count_codes(codes: Bytes, row_edges: list[int], col_edges: list[int]) -> Ints:
    """How many cells of each of those kinds lie in each patch between some edges."""
    counts = np.zeros((3, len(row_edges) - 1, len(col_edges) - 1), np.int64)
    _count(codes, np.array(row_edges), np.array(col_edges), counts)
    return counts


@lean_kernel
def _count(codes: Bytes, row_edges: Ints, col_edges: Ints, counts: Ints) -> None:
    for down in range(len(row_edges) - 1):
        for row in range(row_edges[down], row_edges[down + 1]):
            for across in range(len(col_edges) - 1):
                cells = codes[row, col_edges[across] : col_edges[across + 1]]
                visible = unknown = computed = np.int32(0)
                for n in range(len(cells)):
                    visible = np.int32(visible + (cells[n] == VISIBLE))
                    unknown = np.int32(unknown + (cells[n] == UNKNOWN))
                    computed = np.int32(computed + (cells[n] != NOT_COMPUTED))
                counts[0, down, across] += visible
                counts[1, down, across] += unknown
                counts[2, down, across] += computed
