"""The upper convex hull of the ground along a radial, kept up as a map's kernel walks outward.

`hull` has a row for each corner, from the site's antenna at the origin up to the one at `top`. `X` counts
samples. `Y` is the altitude less the Earth's drop, so that rays are straight and every horizon is a corner.
"""

from typing import Any

import numpy as np

from visada.arrays import Floats
from visada.kernels import part

X, Y = 0, 1
#: Corners are counted without a sign, which spares numba its test for negative indices.
ONE = np.uintp(1)


@part
def add_to_hull(hull: Floats, top: Any, x: float, y: float) -> Any:
    """Put a point beyond the hull's end on it. Returns the new `top`."""
    while top > 0:
        x0, y0 = hull[top - ONE, X], hull[top - ONE, Y]
        if (hull[top, Y] - y0) * (x - x0) > (y - y0) * (hull[top, X] - x0):
            break
        top -= ONE
    hull[top + ONE, X], hull[top + ONE, Y] = x, y
    return top + ONE


@part
def seen_from(hull: Floats, top: Any, x: float, y: float) -> Any:
    """The corner that is the horizon of a point beyond the hull's end."""
    low, high = ONE, top
    while low < high:
        half = (low + high) >> ONE
        if (hull[half + ONE, Y] - y) * (x - hull[half, X]) >= (hull[half, Y] - y) * (x - hull[half + ONE, X]):
            low = half + ONE
        else:
            high = half
    return low
