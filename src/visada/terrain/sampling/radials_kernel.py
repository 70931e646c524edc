"""The compiled loop that samples terrain along radials."""

import math

import numpy as np

from visada.arrays import Floats, Floats32
from visada.kernels import kernel
from visada.terrain.interpolation import ON_CENTRE


@kernel
def sample_fan(
    elevation: Floats32, beyond: float, nodes: Floats, azimuths: Floats, steps: Floats, ground: Floats32
) -> None:
    """Fill `ground` as `interpolation.bilinear` would.

    `nodes` holds rows and columns by north and east, with the site in the middle. `azimuths` are in
    radians, and `steps` are the distances in units of the nodes' spacing: one row, or one for each.
    """
    rows, cols = elevation.shape
    half, one = nodes.shape[1] // 2, np.uintp(1)
    for radial in range(len(azimuths)):
        northward, eastward = math.cos(azimuths[radial]), math.sin(azimuths[radial])
        along = steps[radial if len(steps) > 1 else 0]
        for point in range(len(along)):
            step = along[point]
            if point and step == along[point - 1]:
                ground[radial, point] = ground[radial, point - 1]
                continue
            north, east = half + step * northward, half + step * eastward
            # Unsigned indices spare numba its test for negative ones.
            i, j = np.uintp(min(int(north), 2 * half - 1)), np.uintp(min(int(east), 2 * half - 1))
            u, v = north - i, east - j
            a, b, c, d = (1 - u) * (1 - v), (1 - u) * v, u * (1 - v), u * v
            row = a * nodes[0, i, j] + b * nodes[0, i, j + one] + c * nodes[0, i + one, j]
            col = a * nodes[1, i, j] + b * nodes[1, i, j + one] + c * nodes[1, i + one, j]
            row, col = row + d * nodes[0, i + one, j + one], col + d * nodes[1, i + one, j + one]
            if not (-0.5 <= row <= rows - 0.5 and -0.5 <= col <= cols - 0.5):
                ground[radial, point] = beyond
                continue
            row, col = min(max(row, 0.0), rows - 1.0), min(max(col, 0.0), cols - 1.0)
            top, left = np.uintp(int(row + ON_CENTRE)), np.uintp(int(col + ON_CENTRE))
            down, across = row - top, col - left
            bottom, right = top + np.uintp(down > ON_CENTRE), left + np.uintp(across > ON_CENTRE)
            upper = elevation[top, left] + (elevation[top, right] - elevation[top, left]) * across
            lower = elevation[bottom, left] + (elevation[bottom, right] - elevation[bottom, left]) * across
            ground[radial, point] = upper + (lower - upper) * down
