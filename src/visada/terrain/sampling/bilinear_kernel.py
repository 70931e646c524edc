"""The bilinear surface at one place, for kernels."""

import math
from typing import Any

import numpy as np

from visada.arrays import Floats32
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
