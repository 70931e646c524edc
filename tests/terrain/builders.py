"""Made-up DEMs whose right values are known."""

import numpy as np
import rasterio
from affine import Affine

from visada import Site, open_dem
from visada.terrain.sampling.window import read_around

UTM = "EPSG:32633"
#: 30 m cells, from a corner on the central meridian of that zone, near 45° N.
UTM_30M = Affine(30, 0, 500_000, 0, -30, 5_000_000)
STRICT = "error::visada.errors.VisadaWarning"


def write_raster(
    path, values, transform=UTM_30M, crs=UTM, *, driver="GTiff", attributes=(), tags=(), **options
):
    """`attributes` are set on the open file: its units, scales, offsets or descriptions."""
    bands = np.asarray(values).reshape(-1, *np.shape(values)[-2:])
    count, height, width = bands.shape
    path.parent.mkdir(parents=True, exist_ok=True)
    with rasterio.open(
        path, "w", driver, width, height, count, crs, transform, bands.dtype, **options
    ) as file:
        file.write(bands)
        file.update_tags(**dict(tags))
        for name, value in dict(attributes).items():
            setattr(file, name, [value])
    return path


def centres(transform, shape):
    """The x and y of every cell's centre."""
    row, col = np.indices(shape) + 0.5
    t = transform
    return t.a * col + t.b * row + t.c, t.d * col + t.e * row + t.f


def slope(shape=(40, 50), dtype="float32"):
    """A plane: 100 m in the first cell, and 2 m more for each row and 3 m for each column."""
    row, col = np.indices(shape)
    return (100 + 2 * row + 3 * col).astype(dtype)


def site_at(row, col, transform=UTM_30M, crs=UTM, **options):
    """The site on a cell's centre, placed by GDAL."""
    from rasterio.warp import transform as project

    x, y = rasterio.transform.xy(transform, row, col)
    (lon,), (lat,) = project(crs, "EPSG:4326", [x], [y])
    return Site(lat, lon, **options)


def read_all(source, site=None, **options):
    """The whole of a DEM."""
    return read_around(open_dem(source, **options), site or site_at(5, 5), None, bytes_per_cell=4)


def degree_plane(lat, lon):
    """A plane in degrees that is a whole number of metres on every 30 seconds."""
    return 1000 + 120 * (lat - 49) + 240 * ((lon - 18 + 180) % 360 - 180)


def hgt_bytes(south, west, ground=degree_plane, side=121):
    lat, lon = np.meshgrid(south + np.linspace(1, 0, side), west + np.linspace(0, 1, side), indexing="ij")
    return np.rint(ground(lat, lon)).astype(">i2").tobytes()


def write_degree_tile(path, south, west, rows=120, cols=120, ground=degree_plane, **options):
    """A GeoTIFF laid out as Copernicus tiles are: centres on the north and west edges only."""
    transform = Affine(1 / cols, 0, west - 0.5 / cols, 0, -1 / rows, south + 1 + 0.5 / rows)
    lon, lat = centres(transform, (rows, cols))
    values = ground(lat, lon).astype("float32")
    return write_raster(path, values, transform, "EPSG:4326", tags={"AREA_OR_POINT": "Point"}, **options)


def cell_positions(terrain):
    rows, cols = terrain.grid.shape
    return terrain.grid.to_latlon(*np.indices((rows, cols)))
