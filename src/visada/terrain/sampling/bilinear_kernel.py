"""The bilinear surface, for kernels: at one place, or quicker at many."""

import math
from typing import Any

import numpy as np

from visada.arrays import Floats, Floats32
from visada.kernels import part
from visada.terrain.interpolation import ON_CENTRE


@part
def surface_at(surface: Floats32, beyond: float, row: float, col: float) -> float:
    """As `interpolation.bilinear`. Most places are away from the edges and from voids, and need less care."""
    rows, cols = surface.shape
    if 0 <= row < rows - 1 and 0 <= col < cols - 1:
        # Unsigned indices spare numba its test for negative ones.
        top, left, one = np.uintp(int(row)), np.uintp(int(col)), np.uintp(1)
        found = _between(surface, top, left, top + one, left + one, row - int(row), col - int(col))
        if not math.isnan(found):
            return found
    if not (-0.5 <= row <= rows - 0.5 and -0.5 <= col <= cols - 0.5):
        return beyond
    row, col = min(max(row, 0.0), rows - 1.0), min(max(col, 0.0), cols - 1.0)
    top, left = np.uintp(int(row + ON_CENTRE)), np.uintp(int(col + ON_CENTRE))
    down, across = row - top, col - left
    bottom, right = top + np.uintp(down > ON_CENTRE), left + np.uintp(across > ON_CENTRE)
    return _between(surface, top, left, bottom, right, down, across)


@part
def _between(
    surface: Floats32, top: Any, left: Any, bottom: Any, right: Any, down: Any, across: Any
) -> float:
    upper = surface[top, left] + (surface[top, right] - surface[top, left]) * across
    lower = surface[bottom, left] + (surface[bottom, right] - surface[bottom, left]) * across
    return float(upper + (lower - upper) * down)


def room_for(count: int) -> tuple[Floats, Any, Floats32]:
    """For `surface_at_each`: the places, for its caller to fill in, and their corners and weights.

    Python makes it, since a kernel that allocates takes longer to compile.
    """
    return np.empty((2, count)), np.empty((2, count), np.int32), np.empty((2, count), np.float32)


@part
def surface_at_each(surface: Floats32, beyond: float, room: Any, found: Floats32) -> None:
    """Fill `found` with `surface_at` the rows and columns in `room`, in single precision.

    The first loop reads no terrain, so the compiler takes several places at once. The second has little left.
    """
    (places, corners, weights), (rows, cols), one = room, surface.shape, np.uintp(1)
    for i in range(len(found)):
        row, col = places[0, i], places[1, i]
        inside = (row >= 0) & (row < rows - 1) & (col >= 0) & (col < cols - 1)
        top, left = np.floor(row if inside else 0.0), np.floor(col if inside else 0.0)
        corners[0, i], corners[1, i] = top, left
        weights[0, i], weights[1, i] = row - top if inside else np.nan, col - left
    for i in range(len(found)):
        top, left = np.uintp(corners[0, i]), np.uintp(corners[1, i])
        if rows > 1 and cols > 1:
            found[i] = _between(surface, top, left, top + one, left + one, weights[0, i], weights[1, i])
            if not math.isnan(found[i]):
                continue
        found[i] = surface_at(surface, beyond, places[0, i], places[1, i])
