"""The direct and inverse geodesic problems, by T. Vincenty's series (Survey Review 23(176), 1975).

Symbols follow that paper: u is the reduced latitude, sigma the arc on the auxiliary sphere, alpha the
azimuth at the equator, and lam the longitude on the auxiliary sphere.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from visada.arrays import Floats
from visada.errors import InputError
from visada.geodesy.ellipsoid import WGS84, Ellipsoid

_TOLERANCE = 1e-12
_MAX_ITERATIONS = 60
# The truncated series err by about 0.1 mm on the Earth, and as the fourth power of the flattening.
_MAX_FLATTENING = 1 / 200


class Destination(NamedTuple):
    """Where a geodesic ends, and the azimuth in which it is heading there."""

    lat: Floats
    lon: Floats
    final_azimuth: Floats


class Geodesic(NamedTuple):
    """The shortest path between two points: its length, and its heading at the start and at the end."""

    distance: Floats
    azimuth: Floats
    final_azimuth: Floats


def direct(
    lat: ArrayLike, lon: ArrayLike, azimuth: ArrayLike, distance: ArrayLike, *, ellipsoid: Ellipsoid = WGS84
) -> Destination:
    """Follow a geodesic from a point. Arguments broadcast; they are degrees and metres.

    Longitudes come back from -180 to 180, azimuths from 0 to 360.

    Examples
    --------
    >>> end = direct(0, 0, 90, 111_319.491)
    >>> print(f"{end.lon:.6f}")
    1.000000
    """
    lat, lon = _latitudes(lat), _finite("longitude", lon)
    azimuth, distance = _finite("azimuth", azimuth), _finite("distance", distance)
    f = ellipsoid.flattening
    if f > _MAX_FLATTENING:
        lon2, lat2, back = _karney(ellipsoid).fwd(*np.broadcast_arrays(lon, lat, azimuth, distance))
        return Destination(np.asarray(lat2)[()], np.asarray(lon2)[()], _compass(np.asarray(back) + 180))

    sin_u1, cos_u1 = _reduced(lat, f)
    sin_az, cos_az = np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))
    twice_sigma1 = 2 * np.arctan2(sin_u1, cos_u1 * cos_az)
    sin_alpha = cos_u1 * sin_az
    cos2_alpha = 1 - sin_alpha**2
    metres_per_radian, b = _arc_series(cos2_alpha, ellipsoid)

    sigma = spherical = distance / metres_per_radian
    for _ in range(_MAX_ITERATIONS):
        previous = sigma
        sigma = spherical + _arc_excess(b, np.sin(sigma), np.cos(sigma), np.cos(twice_sigma1 + sigma))
        if (abs(sigma - previous) <= _TOLERANCE).all():
            break

    sin_s, cos_s = np.sin(sigma), np.cos(sigma)
    north = cos_u1 * cos_s * cos_az - sin_u1 * sin_s
    lat2 = np.arctan2(sin_u1 * cos_s + cos_u1 * sin_s * cos_az, (1 - f) * np.hypot(sin_alpha, north))
    lam = np.arctan2(sin_s * sin_az, cos_u1 * cos_s - sin_u1 * sin_s * cos_az)
    lag = _longitude_lag(f, sin_alpha, cos2_alpha, sigma, sin_s, cos_s, np.cos(twice_sigma1 + sigma))
    lon2 = wrap_longitude(lon + np.degrees(lam - lag))
    final = np.degrees(np.arctan2(sin_alpha, north))
    zero = 0 * lon2  # gives every field the full broadcast shape
    return Destination(np.degrees(lat2) + zero, lon2, _compass(final + zero))


def inverse(
    lat1: ArrayLike, lon1: ArrayLike, lat2: ArrayLike, lon2: ArrayLike, *, ellipsoid: Ellipsoid = WGS84
) -> Geodesic:
    """Find the shortest path between two points. Arguments broadcast; they are degrees.

    Near the antipode, where Vincenty's iteration does not settle, pyproj gives the answer.

    Examples
    --------
    >>> path = inverse(50.0158, 17.1767, 49.1950, 20.2133)
    >>> print(f"{path.distance / 1000:.2f} km")
    237.69 km
    """
    lat1, lon1 = _latitudes(lat1), _finite("longitude", lon1)
    lat2, lon2 = _latitudes(lat2), _finite("longitude", lon2)
    f = ellipsoid.flattening
    sin_u1, cos_u1 = _reduced(lat1, f)
    sin_u2, cos_u2 = _reduced(lat2, f)

    lam = span = np.radians(wrap_longitude(lon2 - lon1))
    for _ in range(_MAX_ITERATIONS):
        sin_lam, cos_lam = np.sin(lam), np.cos(lam)
        east, north = cos_u2 * sin_lam, cos_u1 * sin_u2 - sin_u1 * cos_u2 * cos_lam
        sin_s, cos_s = np.hypot(east, north), sin_u1 * sin_u2 + cos_u1 * cos_u2 * cos_lam
        sigma = np.arctan2(sin_s, cos_s)
        # The added truth values avoid 0/0 for coincident points and along the equator.
        sin_alpha = cos_u1 * east / (sin_s + (sin_s == 0))
        cos2_alpha = 1 - sin_alpha**2
        cos_2sm = cos_s - 2 * sin_u1 * sin_u2 / (cos2_alpha + (cos2_alpha <= 0))
        previous, lam = lam, span + _longitude_lag(f, sin_alpha, cos2_alpha, sigma, sin_s, cos_s, cos_2sm)
        settled = abs(lam - previous) <= _TOLERANCE
        if settled.all():
            break

    metres_per_radian, b = _arc_series(cos2_alpha, ellipsoid)
    distance = metres_per_radian * (sigma - _arc_excess(b, sin_s, cos_s, cos_2sm))
    azimuth = np.degrees(np.arctan2(east, north))
    final = np.degrees(np.arctan2(cos_u1 * sin_lam, cos_u1 * sin_u2 * cos_lam - sin_u1 * cos_u2))

    # At the antipode itself the iteration can settle at once, on a path that is not the shortest.
    doubtful = ~settled | (sigma > np.pi * (1 - f) - 1e-6) | (f > _MAX_FLATTENING)
    if doubtful.any():
        distance, azimuth, final = np.array(distance), np.array(azimuth), np.array(final)
        ends = (
            np.broadcast_to(value, doubtful.shape)[doubtful].tolist() for value in (lon1, lat1, lon2, lat2)
        )
        azimuth[doubtful], back, distance[doubtful] = _karney(ellipsoid).inv(*ends)
        final[doubtful] = np.add(back, 180)
    return Geodesic(distance[()], _compass(azimuth), _compass(final))


def wrap_longitude(lon: Any) -> Any:
    """Bring degrees into -180 to 180, leaving those already there untouched."""
    return lon - 360 * np.rint(lon / 360)


def _compass(degrees: Any) -> Any:
    return degrees % 360 % 360  # the first remainder of a tiny negative angle is 360


def _finite(name: str, values: ArrayLike) -> Any:
    try:
        array = np.asarray(values, dtype=np.float64)[()]
    except (TypeError, ValueError):
        raise InputError(f"{name} is {values!r}: give a number or an array of numbers") from None
    if not np.isfinite(array).all():
        raise InputError(f"{name} is {np.extract(~np.isfinite(array), array)[0]}: give a finite number")
    return array


def _latitudes(values: ArrayLike) -> Any:
    lat = _finite("latitude", values)
    if (abs(lat) > 90).any():
        raise InputError(f"latitude is {np.extract(abs(lat) > 90, lat)[0]:g}: give -90 to 90 degrees")
    return lat


def _reduced(lat: Any, flattening: float) -> tuple[Any, Any]:
    sine, cosine = (1 - flattening) * np.sin(np.radians(lat)), np.cos(np.radians(lat))
    norm = np.hypot(sine, cosine)
    return sine / norm, cosine / norm


def _arc_series(cos2_alpha: Any, ellipsoid: Ellipsoid) -> tuple[Any, Any]:
    """The polar radius times A, and B: equations 3 and 4."""
    ratio = 1 - ellipsoid.flattening
    u2 = cos2_alpha * (1 / ratio**2 - 1)
    a = 1 + u2 / 16384 * (4096 + u2 * (-768 + u2 * (320 - 175 * u2)))
    return ellipsoid.equatorial_radius * ratio * a, u2 / 1024 * (256 + u2 * (-128 + u2 * (74 - 47 * u2)))


def _arc_excess(b: Any, sin_s: Any, cos_s: Any, cos_2sm: Any) -> Any:
    """Delta sigma: equation 6."""
    third = b / 6 * cos_2sm * (4 * sin_s**2 - 3) * (4 * cos_2sm**2 - 3)
    return b * sin_s * (cos_2sm + b / 4 * (cos_s * (2 * cos_2sm**2 - 1) - third))


def _longitude_lag(
    f: float, sin_alpha: Any, cos2_alpha: Any, sigma: Any, sin_s: Any, cos_s: Any, cos_2sm: Any
) -> Any:
    """How far the longitude on the ellipsoid falls short of lam: equations 10 and 11."""
    c = f / 16 * cos2_alpha * (4 + f * (4 - 3 * cos2_alpha))
    return (1 - c) * f * sin_alpha * (sigma + c * sin_s * (cos_2sm + c * cos_s * (2 * cos_2sm**2 - 1)))


def _karney(ellipsoid: Ellipsoid) -> Any:
    from pyproj import Geod

    return Geod(a=ellipsoid.equatorial_radius, f=ellipsoid.flattening)
