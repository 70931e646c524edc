import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from affine import Affine
from pyproj import Geod
from rasterio.crs import CRS

from tests.terrain.builders import UTM, UTM_30M, site_at
from visada.terrain.grid import Grid

GEOD = Geod(ellps="WGS84")


def grid_of(crs, transform, shape=(200, 300)):
    return Grid(CRS.from_user_input(crs), transform, shape)


GRIDS = {
    "utm": (UTM, UTM_30M),
    "rotated": (UTM, Affine(26, 10, 400_000, 15, -17.32, 5_000_000)),
    "degrees": ("EPSG:4326", Affine(0.01, 0, 10, 0, -0.005, 70)),
    "0 to 360": ("EPSG:4326", Affine(0.01, 0, 275, 0, -0.01, 37)),
    "across 180": ("EPSG:4326", Affine(0.01, 0, 179, 0, -0.01, -16)),
    "mercator across 180": ("EPSG:3857", Affine(1000, 0, 19_900_000, 0, -1000, 9_000_000)),
    "round the pole": ("EPSG:3031", Affine(100, 0, -15_000, 0, -100, 10_000)),
    "grads from Paris": ("EPSG:4807", Affine(0.001, 0, 1, 0, -0.001, 52)),
    "feet": ("EPSG:2263", Affine(10, 0, 1_000_000, 0, -10, 200_000)),
}


@pytest.fixture(params=GRIDS.values(), ids=GRIDS)
def grid(request):
    return grid_of(*request.param)


def test_whole_numbers_are_the_centres_that_gdal_gives(grid):
    for cell in [(0, 0), (199, 299), (50, 170)]:
        site = site_at(*cell, grid.transform, grid.crs)
        assert grid.to_cell(site.lat, site.lon) == pytest.approx(cell, abs=1e-4)
        assert grid.to_latlon(*cell) == pytest.approx((site.lat, site.lon), abs=1e-7)


def test_spacing_is_the_geodesic_between_centres(grid):
    here, below, beside = (grid.to_latlon(*cell)[::-1] for cell in [(20, 30), (21, 30), (20, 31)])
    expected = GEOD.inv(*here, *below)[2], GEOD.inv(*here, *beside)[2]
    assert grid.spacing(20, 30) == pytest.approx(expected, rel=2e-4)


def test_area_is_that_of_the_geodesic_polygon(grid):
    mask = np.zeros(grid.shape, bool)
    mask[13:77, 41:290] = True
    lat, lon = grid.crop(slice(13, 77), slice(41, 290)).to_latlon(
        *Grid(grid.crs, grid.transform, (64, 249)).edge(200)
    )
    assert grid.area_km2(mask) == pytest.approx(abs(GEOD.polygon_area_perimeter(lon, lat)[0]) / 1e6, rel=2e-4)


def test_the_whole_earth_has_its_known_area():
    world = grid_of("EPSG:4326", Affine(0.25, 0, -180, 0, -0.25, 90), (720, 1440))
    assert world.area_km2(np.ones(world.shape, bool)) == pytest.approx(510_065_622, rel=1e-4)


def test_a_grid_serves_threads_and_pickles_after_use():
    grid = grid_of(UTM, UTM_30M)
    cells = np.arange(200.0)
    expected = grid.to_latlon(cells, cells)
    with ThreadPoolExecutor(4) as pool:
        for result in pool.map(lambda _: grid.to_latlon(cells, cells), range(8)):
            np.testing.assert_array_equal(result, expected)
    assert pickle.loads(pickle.dumps(grid)) == grid
