"""Evenly spaced points along a line on the Earth."""

import math

import numpy as np

from visada.arrays import Floats
from visada.errors import TooLargeError
from visada.geodesy.vincenty import direct, inverse

#: A small outline still gets a point on each side.
_FEWEST_ON_A_RING = 4


def points_along(lat: Floats, lon: Floats, spacing: float, most: int) -> tuple[Floats, Floats, Floats]:
    """Points at equal steps of at most `spacing` along the geodesics between vertices, both ends included.

    Returns their latitudes, their longitudes and their places among the vertices (1.5 is halfway from the
    second to the third). A ring's first point is not repeated. More than `most` points are refused.

    >>> points_along(np.array([0.0, 0.0]), np.array([0.0, 0.003]), 150, 10)[1].round(6).tolist()
    [0.0, 0.001, 0.002, 0.003]
    """
    legs = inverse(lat[:-1], lon[:-1], lat[1:], lon[1:])
    reached = np.append(0, np.cumsum(legs.distance))
    if reached[-1] == 0:
        return lat[:1], lon[:1], np.zeros(1)
    is_ring = bool(lat[0] == lat[-1] and lon[0] == lon[-1])
    # A length of 1000.1 m is ten steps of 100 m, not eleven.
    steps = max(math.ceil(reached[-1] / spacing * 0.999), _FEWEST_ON_A_RING if is_ring else 1)
    if steps + (not is_ring) > most:
        raise TooLargeError(f"a spacing of {spacing:g} m gives too many sites: give a larger --spacing")
    along = np.linspace(0, reached[-1], steps + 1)[: steps if is_ring else None]
    leg = np.minimum(np.searchsorted(reached, along, side="right"), len(lat) - 1) - 1
    rest = along - reached[leg]
    found = direct(lat[leg], lon[leg], legs.azimuth[leg], rest)
    return found.lat, found.lon, leg + rest / np.maximum(legs.distance[leg], 1e-9)
