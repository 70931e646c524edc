"""A slow line of sight that shares nothing with the library: pyproj's geodesics, and vectors in space."""

import numpy as np
import rasterio
from pyproj import Geod, Transformer
from scipy.ndimage import map_coordinates

GEOD = Geod(ellps="WGS84")
TO_SPACE = Transformer.from_crs("EPSG:4979", "EPSG:4978", always_xy=True)


class BruteForce:
    def __init__(self, path):
        with rasterio.open(path) as file:
            self.elevation = file.read(1, masked=True).astype(float).filled(np.nan)
            self.transform = file.transform
            self.project = Transformer.from_crs("EPSG:4326", file.crs.to_wkt(), always_xy=True)

    def cell(self, lat, lon):
        x, y = self.project.transform(lon, lat)
        a, b, c, d, e, f = (~self.transform)[:6]
        return np.array([d * x + e * y + f, a * x + b * y + c]) - 0.5

    def position(self, row, col):
        x, y = rasterio.transform.xy(self.transform, row, col)
        return self.project.transform(x, y, direction="INVERSE")[::-1]

    def ground(self, lat, lon):
        cells = self.cell(np.atleast_1d(lat), np.atleast_1d(lon))
        bilinear, nearest = (map_coordinates(self.elevation, cells, order=n, mode="nearest") for n in (1, 0))
        # On a centre, a void next door has no weight.
        return np.where((abs(cells - cells.round()) < 1e-6).all(0), nearest, bilinear)

    def needed_height(self, site, altitude, lat, lon, coefficient=1 / 7, samples=32):
        """From `samples` to a cell. A bent ray is a straight one over terrain raised by the ray's drop."""
        azimuth, _, length = GEOD.inv(site.lon, site.lat, lon, lat)
        count = int(samples * abs(self.cell(lat, lon) - self.cell(site.lat, site.lon)).max()) + 32
        distance = np.linspace(0, length, count + 1)[1:]
        lons, lats, _ = GEOD.fwd(
            *(np.full(count, value) for value in (site.lon, site.lat, azimuth)), distance
        )
        raised = self.ground(lats, lons) + coefficient * distance**2 / (2 * 6_371_000)
        eye = np.array(TO_SPACE.transform(site.lon, site.lat, altitude))
        up = np.array(TO_SPACE.transform(site.lon, site.lat, altitude + 1000)) / 1000 - eye / 1000

        def rise_and_run(lon, lat, altitude):
            line = np.array(TO_SPACE.transform(lon, lat, altitude)).T - eye
            return line @ up, np.linalg.norm(np.cross(line, up), axis=-1)

        horizon = np.nanmax(np.divide(*rise_and_run(lons, lats, raised)))
        gaps = [np.dot(rise_and_run(lon, lat, raised[-1] + height), [-1, horizon]) for height in (0, 100)]
        return np.maximum(0.0, 100 * gaps[0] / (gaps[0] - gaps[1]))
