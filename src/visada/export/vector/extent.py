"""Where on the Earth a scene lies."""

from collections.abc import Sequence

import numpy as np
import shapely

from visada.arrays import Floats
from visada.export.scene import Layer
from visada.geodesy.earth import MEAN_RADIUS


def vertices(layers: Sequence[Layer]) -> tuple[Floats, Floats]:
    """The latitudes and longitudes of the layers' features."""
    lon, lat = shapely.get_coordinates([each.geometry for layer in layers for each in layer.features]).T
    return lat, lon


def middle(lat: Floats, lon: Floats) -> tuple[float, float, float]:
    """The latitude and longitude amid some points, and about how many metres away the farthest is."""
    lat, lon = np.radians(lat), np.radians(lon)
    points = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    x, y, z = centre = (points.min(axis=0) + points.max(axis=0)) / 2
    if (length := np.linalg.norm(centre)) < 1e-6:  # all round the Earth
        return 0, 0, MEAN_RADIUS
    reach = np.linalg.norm(points - centre / length, axis=1).max() * MEAN_RADIUS
    return float(np.degrees(np.arctan2(z, np.hypot(x, y)))), float(np.degrees(np.arctan2(y, x))), float(reach)
