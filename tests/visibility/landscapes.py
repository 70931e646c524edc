"""Made-up DEMs in an equidistant projection, where distance and azimuth from the middle are plain."""

import numpy as np
import rasterio
from affine import Affine
from scipy.ndimage import gaussian_filter

import visada

LAT, LON = 45.0, 10.0


def write_dem(path, elevation, transform, crs):
    height, width = elevation.shape
    with rasterio.open(path, "w", "GTiff", width, height, 1, crs, transform, "float32") as file:
        file.write(elevation.astype("float32"), 1)
    return path


def local_dem(path, elevation, cell, **options):
    rows, cols = elevation.shape
    transform = Affine(cell, 0, -cell * cols / 2, 0, -cell, cell * rows / 2)
    crs = f"+proj=aeqd +lat_0={LAT} +lon_0={LON} +datum=WGS84"
    return visada.open_dem(write_dem(path, elevation, transform, crs), **options)


def middle(**height):
    return visada.Site(LAT, LON, **height)


def centres(view):
    """The x and y of each cell of a result."""
    row, col = np.indices(view.visible.shape) + 0.5
    a, b, c, d, e, f = view.transform[:6]
    return a * col + b * row + c, d * col + e * row + f


def hills(shape, seed, relief=60):
    random = np.random.default_rng(seed)
    layers = [gaussian_filter(random.normal(size=shape), size) for size in (1, 4, 12)]
    return 300 + relief * sum(
        share * layer / layer.std() for share, layer in zip((0.05, 0.3, 1), layers, strict=True)
    )
