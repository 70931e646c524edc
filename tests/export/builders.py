"""Made-up scenes, and ways to read back what was written of them."""

import io
import zipfile

import numpy as np
import pyproj
import shapely
from affine import Affine
from lxml import etree
from PIL import Image
from rasterio.crs import CRS

from visada.export.scene import Category, Feature, Layer, Raster, Region, Scene, Style
from visada.terrain.grid import Grid

GEOD = pyproj.Geod(ellps="WGS84")
KML = {"k": "http://www.opengis.net/kml/2.2"}
AWKWARD = "A & <b>B</b> $x_$ <![CDATA[ ]]> \"é'"
CLASSES = [Category(1, "Visible", "#ff8000", 0.6), Category(0, "Hidden", "#d0d0d0", 0)]


def grid_at(crs, lat, lon, cell, shape=(60, 80), turn=0, south_up=False):
    """A grid centred on a place, with `cell` in the CRS's own unit."""
    x, y = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(lon, lat)
    transform = (
        Affine.translation(lon if lon > 180 else x, y)
        @ Affine.rotation(turn)
        @ Affine.scale(cell, cell if south_up else -cell)
        @ Affine.translation(-shape[1] / 2, -shape[0] / 2)
    )
    return Grid(CRS.from_user_input(crs), transform, shape)


GRIDS = {
    "degrees": grid_at(4326, 36.5, -84.2, 1 / 1200),
    "0-360": grid_at(4326, -9.9, 311.9, 1 / 1200),
    "south-up": grid_at(4326, 60, 10, 1 / 1200, south_up=True),
    "degrees across 180": grid_at(4326, -16.8, 179.99, 1 / 1200),
    "utm": grid_at(32634, 49.5, 18.4, 30),
    "utm across 180": grid_at(32760, -16.8, 179.995, 30),
    "rotated": grid_at(32634, 49.5, 18.4, 1, turn=30),
    "feet": grid_at(2253, 42.3, -83.7, 10),
    "other datum": grid_at(23032, 45, 9, 10),
    "mercator": grid_at(3857, 70, 25, 100),
    "85 north": grid_at(3413, 85, 100, 100),
    "south pole": grid_at(3031, -89.999, 40, 100),
}


def cell_centres(grid):
    """Longitude (-180 to 180) and latitude of every cell, by pyproj alone."""
    row, col = np.indices(grid.shape) + 0.5
    t = grid.transform
    to_wgs84 = pyproj.Transformer.from_crs(grid.crs.to_wkt(), 4326, always_xy=True)
    lon, lat = to_wgs84.transform(t.a * col + t.b * row + t.c, t.d * col + t.e * row + t.f)
    return (lon + 180) % 360 - 180, lat


def blotches(shape, seed=0, size=2.0):
    """A mask with islands, holes and ragged edges."""
    from scipy.ndimage import gaussian_filter

    return gaussian_filter(np.random.default_rng(seed).normal(size=shape), size) > 0


def area_km2(geometry):
    """Geodesic area, with edges that are straight in longitude and latitude as in a GIS."""
    rings = shapely.orient_polygons(shapely.segmentize(geometry, 0.2))
    return sum(GEOD.geometry_area_perimeter(part)[0] for part in shapely.get_parts(rings)) / 1e6


def ring(lat, lon, metres, step=1):
    """Longitudes and latitudes, clockwise, round a place."""
    azimuth = np.arange(0.0, 360, step)
    lons, lats, _ = GEOD.fwd(0 * azimuth + lon, 0 * azimuth + lat, azimuth, 0 * azimuth + metres)
    return np.column_stack([lons, lats])


def raster_scene(grid, mask, name="Site", **parts):
    lon, lat = (each[grid.shape[0] // 2, grid.shape[1] // 2] for each in cell_centres(grid))
    area = Layer("Area", [], "outline", [Region("Area", mask, grid, Style("#ff8000", fill=0.5))])
    site = Layer("Site", [Feature(name, shapely.Point(lon, lat), Style("#0000ff", marker="triangle"))])
    raster = Raster("Visibility", mask.astype(np.uint8), grid, 255, CLASSES)
    return Scene(name, **{"raster": lambda: raster, "layers": lambda: [area, site], **parts})


def feature_scene(*features, role="main"):
    return Scene("Title", layers=lambda: [Layer("Layer", features, role)])


def read_kml(path):
    if path.suffix == ".kml":
        return etree.parse(path)
    with zipfile.ZipFile(path) as archive:
        return etree.parse(archive.open(archive.namelist()[0]))


def packed_image(path, name):
    with zipfile.ZipFile(path) as archive:
        return np.asarray(Image.open(io.BytesIO(archive.read(name))).convert("RGBA"))


def kml_points(element):
    text = element.findtext(".//k:coordinates", namespaces=KML)
    return np.array([point.split(",") for point in text.split()], float)


def kml_polygons(element):
    """As a strict reader sees them: one ring to a boundary."""
    return shapely.MultiPolygon(
        [
            (
                kml_points(polygon.find("k:outerBoundaryIs", KML))[:, :2],
                [kml_points(hole)[:, :2] for hole in polygon.findall("k:innerBoundaryIs", KML)],
            )
            for polygon in element.iterfind(".//k:Polygon", KML)
        ]
    )
