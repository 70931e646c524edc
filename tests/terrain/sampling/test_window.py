import pickle
import re
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import rasterio
from affine import Affine
from pyproj import Geod

from tests.terrain.builders import (
    STRICT,
    cell_positions,
    centres,
    degree_plane,
    hgt_bytes,
    read_all,
    site_at,
    slope,
    write_raster,
)
from visada import InputError, Site, open_dem
from visada.errors import TerrainWarning, TooLargeError
from visada.terrain.sampling.window import read_around, relief_around
from visada.terrain.sources.reader import Reader
from visada.units import parse_length

pytestmark = pytest.mark.filterwarnings(STRICT)


@pytest.fixture(scope="module")
def plane(tmp_path_factory):
    return write_raster(tmp_path_factory.mktemp("plane") / "plane.tif", slope((1500, 1500)))


@pytest.fixture
def cells_read(monkeypatch):
    counts, read = [], Reader.read
    monkeypatch.setattr(Reader, "read", lambda *given: counts.append(given[-1].size) or read(*given))
    return counts


def test_the_window_is_the_range_and_two_cells_on_the_dems_own_grid(plane):
    terrain = read_around(open_dem(plane), site_at(700, 800), 3000, bytes_per_cell=4)
    np.testing.assert_array_equal(terrain.elevation, slope((1500, 1500))[598:803, 698:903])
    assert terrain.grid.transform == Affine(30, 0, 500_000 + 698 * 30, 0, -30, 5_000_000 - 598 * 30)
    assert (terrain.elevation.dtype, terrain.elevation.flags.c_contiguous) == (np.float32, True)


def test_no_radius_reaches_the_farthest_corner(plane, cells_read):
    site, corner, done = site_at(100, 100), site_at(1499.5, 1499.5), []
    terrain = read_around(open_dem(plane), site, None, bytes_per_cell=4, progress=done.append)
    assert terrain.radius == pytest.approx(
        Geod(ellps="WGS84").inv(site.lon, site.lat, corner.lon, corner.lat)[2]
    )
    np.testing.assert_array_equal(terrain.elevation, slope((1500, 1500)))
    assert sum(cells_read) == 1500**2
    assert (done, done[-1]) == (sorted(done), 1)


def test_raising_in_progress_cancels_the_read(plane, cells_read, monkeypatch):
    def cancel(_):
        raise KeyboardInterrupt

    monkeypatch.setenv("VISADA_THREADS", "1")
    with pytest.raises(KeyboardInterrupt):
        read_around(open_dem(plane), site_at(100, 100), None, bytes_per_cell=4, progress=cancel)
    assert sum(cells_read) < 1500**2 / 2


def test_nearby_sites_share_what_was_read(plane, cells_read):
    dem = open_dem(plane)
    read_around(dem, site_at(630, 630), 2000, bytes_per_cell=4).elevation[:] = 0
    cells_read.clear()
    assert read_around(dem, site_at(640, 650), 2000, bytes_per_cell=4).elevation.min() > 100
    assert not cells_read


def test_the_cache_is_bounded_and_serves_threads(plane, monkeypatch):
    monkeypatch.setattr("visada.terrain.mosaic.cache.CACHE_BYTES", 1_000_000)
    dem = open_dem(plane)

    def middle(row):
        site = site_at(row, row)
        return read_around(dem, site, 2000, bytes_per_cell=4).sample(site.lat, site.lon)

    rows = np.arange(100, 1400, 50)
    with ThreadPoolExecutor(4) as pool:
        np.testing.assert_allclose(list(pool.map(middle, rows)), 100 + 5 * rows, atol=1e-3)
    assert sum(block.elevation.nbytes for block in dem.internal.tiles.cache._blocks.values()) <= 1_000_000


def test_sampling_is_bilinear_holds_at_the_edge_and_feels_only_weighted_voids(tmp_path):
    values = np.zeros((4, 4), "float32")
    values[0, 0], values[2, 2] = 80, np.nan
    terrain = read_all(write_raster(tmp_path / "dem.tif", values), site_at(1, 1))
    cases = {
        (0.25, 0.5): 30,
        (-0.4, -0.4): 80,
        (-0.6, 0): np.nan,
        (1, 2): 0,
        (2, 1): 0,
        (1.1, 1.1): np.nan,
        (3.4, 2): 0,
    }
    found = terrain.sample(*terrain.grid.to_latlon(*np.transpose(list(cases))))
    np.testing.assert_allclose(found, list(cases.values()), atol=1e-4)


def test_a_radius_under_two_cells_suggests_kilometres(plane):
    with pytest.raises(InputError, match=r"50 m, is under two cells of 30 m.*50km"):
        read_around(open_dem(plane), site_at(9, 9), 50, bytes_per_cell=4)
    with pytest.raises(InputError, match="finer --resolution"):
        read_around(open_dem(plane, resolution=600), site_at(9, 9), 1000, bytes_per_cell=4)


@pytest.mark.parametrize("site", [Site(46, 15), Site(-45, -165), Site(0, 105)])
def test_a_range_that_misses_the_dem_is_refused(plane, site):
    with pytest.raises(InputError, match="no part of the DEM lies within 5 km"):
        read_around(open_dem(plane), site, 5000, bytes_per_cell=4)


@pytest.mark.parametrize("radius", [3e6, 1.9e7])
def test_a_vast_range_holds_the_whole_dem(sample_dem, plane, radius):
    assert read_around(open_dem(plane), site_at(9, 9), radius, bytes_per_cell=4).grid.shape == (1500, 1500)
    assert read_around(open_dem(sample_dem), Site(36.5, -84.2), radius, bytes_per_cell=4).grid.shape == (
        344,
        403,
    )


@pytest.mark.parametrize("dem", ["plane", "sample_dem"])
def test_a_job_past_the_limit_is_refused_unread_and_both_suggestions_fit(request, dem, cells_read):
    path, site = request.getfixturevalue(dem), site_at(750, 750) if dem == "plane" else Site(36.6, -84.25)
    with pytest.raises(TooLargeError, match="--max-memory is 1 MB") as refusal:
        read_around(open_dem(path, max_memory="1MB"), site, 15_000, bytes_per_cell=40)
    assert not cells_read
    radius, resolution = map(
        parse_length, re.search(r"--radius (\S+) or --resolution (\S+)$", str(refusal.value)).groups()
    )
    smaller = read_around(open_dem(path, max_memory="1MB"), site, radius, bytes_per_cell=40)
    coarser = read_around(
        open_dem(path, max_memory="1MB", resolution=resolution), site, 15_000, bytes_per_cell=40
    )
    assert 0.7e6 < 40 * smaller.elevation.size <= 1e6
    assert 0.7e6 < 40 * coarser.elevation.size <= 1e6


def test_the_default_limit_is_the_available_memory(plane):
    with pytest.raises(TooLargeError, match="the available memory is"):
        read_around(open_dem(plane), site_at(750, 750), 20_000, bytes_per_cell=1e7)


def test_no_radius_stops_at_the_limit_and_says_so(plane):
    with pytest.warns(TerrainWarning, match=r"only 7\.[34] km fits in 1 MB"):
        terrain = read_around(open_dem(plane, max_memory=1e6), site_at(750, 750), None, bytes_per_cell=4)
    assert terrain.elevation.nbytes <= 1e6


@pytest.mark.parametrize(("resolution", "cell"), [(90, 90), (50, 50), (77.7, 77.7), (10, 30)])
def test_coarsening_keeps_a_plane_in_its_place(plane, resolution, cell):
    terrain = read_around(open_dem(plane, resolution=resolution), site_at(700, 800), 6000, bytes_per_cell=4)
    assert (terrain.grid.transform.a, terrain.grid.transform.e) == pytest.approx((cell, -cell))
    x, y = centres(terrain.grid.transform, terrain.grid.shape)
    expected = 100 + 2 * ((5_000_000 - y) / 30 - 0.5) + 3 * ((x - 500_000) / 30 - 0.5)
    # The mean takes cells as level steps, so it misses the plane by up to an eighth of a step on each axis.
    np.testing.assert_allclose(terrain.elevation, expected, atol=5 / 8 if resolution % 30 else 1e-3)


def test_coarsening_keeps_the_last_partial_cell(tmp_path):
    terrain = read_all(write_raster(tmp_path / "dem.tif", slope((7, 7))), site_at(0, 0), resolution=90)
    assert terrain.elevation[2, 2] == slope((7, 7))[6, 6]


def test_coarsening_averages_the_known_ground(tmp_path):
    values = np.float32([[1, 3, np.nan, 8, np.nan, np.nan], [5, 7, np.nan, 2, np.nan, np.nan]] * 4)
    coarse = read_all(write_raster(tmp_path / "dem.tif", values), site_at(0, 0), resolution=60)
    np.testing.assert_array_equal(coarse.elevation, [[4, 5, np.nan]] * 4)


def test_coarsening_crosses_tiles_and_makes_degrees_square(tmp_path):
    for west in (17, 18):
        (tmp_path / f"N49E0{west}.hgt").write_bytes(hgt_bytes(49, west))
    terrain = read_around(open_dem(tmp_path, resolution=3000), Site(49.5, 18), 30_000, bytes_per_cell=4)
    assert terrain.grid.spacing(12, 12) == pytest.approx((3000, 3000), rel=0.01)
    np.testing.assert_allclose(terrain.elevation, degree_plane(*cell_positions(terrain)), atol=0.2)


def test_coarsening_reads_an_overview_where_there_is_one(tmp_path, cells_read):
    with rasterio.open(path := write_raster(tmp_path / "dem.tif", slope((400, 400))), "r+") as file:
        file.build_overviews([2, 4, 16], rasterio.enums.Resampling.average)
    coarse = read_all(path, resolution=240)
    np.testing.assert_allclose(
        coarse.elevation, slope((400, 400)).reshape(50, 8, 50, 8).mean((1, 3)), atol=1e-3
    )
    assert sum(cells_read) == 100 * 100


def test_a_window_pickles_and_its_margin_falls_back_on_it_once_the_files_are_gone(tmp_path):
    path, site = write_raster(tmp_path / "dem.tif", np.ones((101, 101), "float32")), site_at(50, 50)
    terrain = read_around(open_dem(path), site, 300, bytes_per_cell=4)
    stored = pickle.dumps(terrain)
    assert relief_around(pickle.loads(stored), site, 900)[0].shape == (65, 65)  # 30 cells and 2, each way
    path.unlink()
    elevation, grid = relief_around(pickle.loads(stored), site, 900)
    assert (elevation.shape, grid) == ((25, 25), terrain.grid)
