"""The edge of a contour, between and through its vertices."""

import numpy as np
from numpy.typing import NDArray

from visada.arrays import Floats
from visada.geodesy import direct, inverse
from visada.geodesy.site import Site

#: Degrees of azimuth between the points of a curve: a chord then strays by 0.004 % of the distance.
_CURVE_STEP = 1.0
#: Degrees of longitude that one edge may span. GIS programs draw it straight in longitude and latitude.
_LONGEST_SPAN = 1.0
_MAX_HALVINGS = 20
#: Metres. Between two ranges of exactly zero, straight edges would enclose nothing and their vertex be lost.
_SHORTEST = 0.005


def outline(
    site: Site, azimuth: Floats, distance: Floats, *, closed: bool, curved: bool
) -> tuple[Floats, NDArray[np.intp]]:
    """A closed, clockwise ring of longitudes and latitudes, and the index of each vertex in it.

    A curve's distance is linear in azimuth, so contours that coincide or nest at their vertices do so
    between them. A contour that is not `closed` returns through the site.
    """
    turned = azimuth[0] + np.append(0, np.cumsum(np.diff(azimuth) % 360))
    if not curved:
        distance = np.maximum(distance, _SHORTEST)
    if closed:
        turned, distance = np.append(turned, turned[0] + 360), np.append(distance, distance[0])
    pieces = np.ceil(np.diff(turned) / _CURVE_STEP - 1e-6).clip(1) if curved else np.ones(len(turned) - 1)
    vertex_at = np.append(0, np.cumsum(pieces)).astype(np.intp)
    every = np.arange(vertex_at[-1] + 1)
    lat, lon, _ = direct(
        site.lat, site.lon, np.interp(every, vertex_at, turned), np.interp(every, vertex_at, distance)
    )
    ring = np.column_stack([lon, lat])
    if not closed:
        ring = np.vstack([ring, (site.lon, site.lat), ring[0]])
    ring[-1] = ring[0]
    return along_geodesics(ring, vertex_at[: len(azimuth)])


def along_geodesics(line: Floats, marked: NDArray[np.intp]) -> tuple[Floats, NDArray[np.intp]]:
    """Halve the edges that are long or pass near a pole. Also returns where the `marked` points now are."""
    for _ in range(_MAX_HALVINGS):
        spans = np.abs((np.diff(line[:, 0]) + 180) % 360 - 180)
        wide = np.flatnonzero(spans > _LONGEST_SPAN)
        if not wide.size:
            break
        (lon, lat), (next_lon, next_lat) = line[wide].T, line[wide + 1].T
        edge = inverse(lat, lon, next_lat, next_lon)
        middle = direct(lat, lon, edge.azimuth, edge.distance / 2)
        line = np.insert(line, wide + 1, np.column_stack([middle.lon, middle.lat]), axis=0)
        marked = marked + np.searchsorted(wide, marked)
    return line, marked


def enclosed_area_km2(ring: Floats) -> float:
    """The area on WGS 84 inside a ring of longitudes and latitudes."""
    from pyproj import Geod

    area, _ = Geod(ellps="WGS84").polygon_area_perimeter(ring[:, 0], ring[:, 1])
    return abs(area) / 1e6
