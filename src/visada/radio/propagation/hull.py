"""The upper convex hull of the ground along a radial, kept up as a map's kernel walks outward.

`y` holds altitudes relative to the site's antenna, less the Earth's drop, so that rays are straight. Every
horizon is then a corner of the hull. `hull` holds the corners' indices, up to the one at `top`.
"""

from typing import Any

from visada.kernels import part


@part
def add_to_hull(hull: Any, top: int, y: Any, i: int) -> int:
    """Put sample `i` on the hull, whose first corner is the site's antenna. Returns its place."""
    while top > 0:
        before, corner = hull[top - 1], hull[top]
        if (y[corner] - y[before]) * (i - before) > (y[i] - y[before]) * (corner - before):
            break
        top -= 1
    hull[top + 1] = i
    return top + 1


@part
def seen_from(hull: Any, top: int, y: Any, x: float, altitude: float) -> int:
    """The corner that is the horizon of a point beyond the hull's end."""
    low, high = 1, top
    while low < high:
        half = (low + high) >> 1
        i, j = hull[half], hull[half + 1]
        if (y[j] - altitude) * (x - i) >= (y[i] - altitude) * (x - j):
            low = half + 1
        else:
            high = half
    return low
