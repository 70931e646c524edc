"""Geodesics on an ellipsoid, over arrays."""

from visada.geodesy.ellipsoid import WGS84, Ellipsoid
from visada.geodesy.vincenty import Destination, Geodesic, direct, inverse

__all__ = ["WGS84", "Destination", "Ellipsoid", "Geodesic", "direct", "inverse"]
