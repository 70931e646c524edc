"""The compiled loops that read the surface along lines."""

import math

import numpy as np

from visada.arrays import Floats, Floats32, Ints
from visada.kernels import lean_kernel, part
from visada.terrain.sampling.bilinear_kernel import surface_at

# A chord misses the surface by an angle that goes as its length squared, over its distance. So steps grow
# with the root of the distance, from the first, in cells, until they are half a cell long. Far out, half
# as many pieces do.
_FIRST_STEP, _GROWTH, _NEAR, _FAR = 1 / 256, 0.035, 200, 400


@part
def _first_crossing(start: float, change: float) -> tuple[float, float]:
    """The share of a leg at which a position is first a whole number, and the share from one to the next."""
    if change == 0:
        return math.inf, math.inf
    ahead = math.floor(start) + 1 - start if change > 0 else start + 1 - math.ceil(start)
    return ahead / abs(change), 1 / abs(change)


@part
def _is_off(start: float, change: float, size: int) -> bool:
    return not (max(start, start + change) >= -0.5 and min(start, start + change) <= size - 0.5)


@part
def sample_leg(
    surface: Floats32,
    beyond: float,
    line: tuple[Floats, Floats, Floats],
    leg: int,
    cell: float,
    pieces: int,
    distance: Floats,
    ground: Floats,
    size: int,
) -> int:
    """Add the samples of one leg of a line to the `size` there are. Returns their number; -1 for no room."""
    knots, rows, cols = line
    start, length, row, col = knots[leg], knots[leg + 1] - knots[leg], rows[leg], cols[leg]
    down, across = rows[leg + 1] - row, cols[leg + 1] - col
    next_row = next_col = per_row = per_col = math.inf
    is_off = _is_off(row, down, surface.shape[0]) or _is_off(col, across, surface.shape[1])
    if math.isfinite(down + across) and not is_off:
        next_row, per_row = _first_crossing(row, down)
        next_col, per_col = _first_crossing(col, across)
    share, here, first, per_piece = 0.0, start, size, 1 / pieces
    while share < 1:
        share = min(next_row, next_col, 1.0)
        next_row += per_row if next_row == share else 0.0
        next_col += per_col if next_col == share else 0.0
        end = start + share * length
        longest = (end - here) * (per_piece if here < _FAR * cell else 2 * per_piece)
        while end - here > 1e-6:
            step = longest
            if here < _NEAR * cell:
                step = min(step, _GROWTH * math.sqrt(here * cell), here / 4)
                step = max(step, min(longest, _FIRST_STEP * cell))
            here = end if here + 1.01 * step > end else here + step
            if size == len(distance):
                return -1
            distance[np.uintp(size)] = here
            size += 1
    down, across = down / length, across / length
    for n in range(np.uintp(first), np.uintp(size)):
        along = distance[n] - start
        ground[n] = surface_at(surface, beyond, row + along * down, col + along * across)
    return size


@lean_kernel
def fill_sections(
    surface: Floats32,
    beyond: float,
    knots: Floats,
    rows: Floats,
    cols: Floats,
    cell: float,
    pieces: int,
    distance: Floats,
    ground: Floats,
    sizes: Ints,
) -> bool:
    """Fill the fields of `lines.Sections`. False if they have too little room."""
    for n in range(len(knots)):
        line, sizes[n] = (knots[n], rows[n], cols[n]), 0
        for leg in range(knots.shape[1] - 1):
            sizes[n] = sample_leg(surface, beyond, line, leg, cell, pieces, distance[n], ground[n], sizes[n])
            if sizes[n] < 0:
                return False
    return True


@lean_kernel
def fill_gradients(
    surface: Floats32, beyond: float, knots: Floats, rows: Floats, cols: Floats, at: Floats32, out: Floats32
) -> None:
    """For the distances `at` along each line: the altitude, and its rise over a row and over a column."""
    for line in range(len(knots)):
        leg = 0
        for point in range(at.shape[1]):
            here = at[line, point]
            if not math.isfinite(here):
                continue
            while leg > 0 and knots[line, leg] > here:
                leg -= 1
            while leg < knots.shape[1] - 2 and knots[line, leg + 1] < here:
                leg += 1
            along = (here - knots[line, leg]) / (knots[line, leg + 1] - knots[line, leg])
            row = rows[line, leg] + along * (rows[line, leg + 1] - rows[line, leg])
            col = cols[line, leg] + along * (cols[line, leg + 1] - cols[line, leg])
            out[0, line, point] = surface_at(surface, beyond, row, col)
            out[1, line, point] = surface_at(surface, beyond, row + 0.5, col) - surface_at(
                surface, beyond, row - 0.5, col
            )
            out[2, line, point] = surface_at(surface, beyond, row, col + 0.5) - surface_at(
                surface, beyond, row, col - 0.5
            )
