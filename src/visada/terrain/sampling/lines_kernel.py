"""The compiled loops that read the surface along lines."""

import math

import numpy as np

from visada.arrays import Floats, Floats32, Ints
from visada.kernels import lean_kernel, part
from visada.terrain.interpolation import ON_CENTRE

# A chord misses the surface by an angle that goes as its length squared, over its distance. So steps grow
# with the root of the distance, from the first, in cells, until they are half a cell long. Far out, half
# as many pieces do.
_FIRST_STEP, _GROWTH, _NEAR, _FAR = 1 / 256, 0.035, 200, 400


@part
def _at(surface: Floats32, beyond: float, row: float, col: float) -> float:
    """As `interpolation.bilinear`."""
    rows, cols = surface.shape
    if not (-0.5 <= row <= rows - 0.5 and -0.5 <= col <= cols - 0.5):
        return beyond
    row, col = min(max(row, 0.0), rows - 1.0), min(max(col, 0.0), cols - 1.0)
    # Unsigned indices spare numba its test for negative ones.
    top, left = np.uintp(int(row + ON_CENTRE)), np.uintp(int(col + ON_CENTRE))
    down, across = row - top, col - left
    bottom, right = top + np.uintp(down > ON_CENTRE), left + np.uintp(across > ON_CENTRE)
    upper = surface[top, left] + (surface[top, right] - surface[top, left]) * across
    lower = surface[bottom, left] + (surface[bottom, right] - surface[bottom, left]) * across
    return float(upper + (lower - upper) * down)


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
    for line in range(len(knots)):
        size, here = 0, 0.0
        for leg in range(knots.shape[1] - 1):
            start, length = knots[line, leg], knots[line, leg + 1] - knots[line, leg]
            row, col = rows[line, leg], cols[line, leg]
            down, across = rows[line, leg + 1] - row, cols[line, leg + 1] - col
            next_row = next_col = per_row = per_col = math.inf
            is_off = _is_off(row, down, surface.shape[0]) or _is_off(col, across, surface.shape[1])
            if math.isfinite(down + across) and not is_off:
                next_row, per_row = _first_crossing(row, down)
                next_col, per_col = _first_crossing(col, across)
            share, per_metre = 0.0, 1 / length
            while share < 1:
                share = min(next_row, next_col, 1.0)
                next_row += per_row if next_row == share else 0.0
                next_col += per_col if next_col == share else 0.0
                end = start + share * length
                longest = (end - here) * (1 if here < _FAR * cell else 2) / pieces
                while end - here > 1e-6:
                    step = longest
                    if here < _NEAR * cell:
                        step = min(step, _GROWTH * math.sqrt(here * cell), here / 4)
                        step = max(step, min(longest, _FIRST_STEP * cell))
                    here = end if here + 1.01 * step > end else here + step
                    if size == distance.shape[1]:
                        return False
                    along = (here - start) * per_metre
                    distance[line, size] = here
                    ground[line, size] = _at(surface, beyond, row + along * down, col + along * across)
                    size += 1
        sizes[line] = size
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
            out[0, line, point] = _at(surface, beyond, row, col)
            out[1, line, point] = _at(surface, beyond, row + 0.5, col) - _at(surface, beyond, row - 0.5, col)
            out[2, line, point] = _at(surface, beyond, row, col + 0.5) - _at(surface, beyond, row, col - 0.5)
