"""Units, voids and what is done about them."""

import numpy as np
import pytest
import rasterio
from affine import Affine

from tests.terrain.builders import STRICT, read_all, site_at, slope, write_raster
from visada import open_dem, profile
from visada.errors import TerrainWarning
from visada.terrain.sampling.window import read_around

pytestmark = pytest.mark.filterwarnings(STRICT)

FEET_GRID = Affine(100, 0, 1_000_000, 0, -100, 200_000), "EPSG:2263"


@pytest.mark.parametrize(
    ("unit", "metres"),
    [
        ("ft", 0.3048),
        ("Feet", 0.3048),
        ("US survey foot", 1200 / 3937),
        ("Foot_US", 1200 / 3937),
        ("cm", 0.01),
        ("metre", 1),
        ("meters above sea level", 1),
    ],
)
def test_the_band_gives_the_unit(tmp_path, unit, metres):
    path = write_raster(tmp_path / "dem.tif", slope(), attributes={"units": unit})
    np.testing.assert_allclose(read_all(path).elevation, slope() * metres, rtol=2e-7)
    np.testing.assert_array_equal(read_all(path, z_unit="m").elevation, slope())


@pytest.mark.parametrize("driver", ["GTiff", "GPKG"])
def test_the_vertical_crs_gives_the_unit(tmp_path, driver):
    path = write_raster(tmp_path / f"dem.{driver}", slope(), FEET_GRID[0], "EPSG:2263+6360", driver=driver)
    terrain = read_all(path, site_at(5, 5, *FEET_GRID))
    np.testing.assert_allclose(terrain.elevation, slope() * 1200 / 3937, rtol=2e-7)
    assert terrain.grid.crs.to_epsg() == 2263


def test_feet_without_a_height_unit_states_the_assumption(tmp_path):
    path, site = write_raster(tmp_path / "dem.tif", slope(), *FEET_GRID), site_at(5, 5, *FEET_GRID)
    with pytest.warns(TerrainWarning, match="taken as metres.*--z-unit ft"):
        assert read_all(path, site).elevation[0, 0] == 100
    assert read_all(path, site, z_unit="ft").elevation[0, 0] == pytest.approx(30.48)


def test_doubtful_heights_are_warned_of(tmp_path):
    with pytest.warns(TerrainWarning, match="'degC'"):
        open_dem(write_raster(tmp_path / "a.tif", slope(), attributes={"units": "degC"}))
    with pytest.warns(TerrainWarning, match="above Everest.*--z-unit ft"):
        assert read_all(write_raster(tmp_path / "b.tif", slope() + 9800)).elevation[0, 33] == 9999


def test_scale_and_offset_apply_after_no_data(tmp_path):
    stored = ((slope() - 500) * 10).astype("int16")
    stored[3, 4], stored[6, 6] = -32768, -3500
    path = write_raster(
        tmp_path / "dem.tif", stored, nodata=-32768, attributes={"scales": 0.1, "offsets": 500}
    )
    expected = slope()
    expected[3, 4], expected[6, 6] = np.nan, 150
    np.testing.assert_allclose(read_all(path).elevation, expected, atol=1e-4)


def holed(value, dtype="float32"):
    values = slope(dtype=dtype)
    values[10:14, 20:25] = value
    return values


@pytest.mark.parametrize(
    ("value", "dtype", "nodata"),
    [
        (np.nan, "float32", None),
        (0, "int16", 0),
        (-9999.9, "float64", -9999.9),
        (-1.7976931348623157e308, "float64", -1.7976931348623157e308),
        (-3.4028235e38, "float32", -3.40282e38),
        (65535, "uint16", 65535),
    ],
)
def test_declared_voids_need_no_warning(tmp_path, value, dtype, nodata):
    terrain = read_all(write_raster(tmp_path / "dem.tif", holed(value, dtype), nodata=nodata))
    np.testing.assert_array_equal(terrain.elevation, holed(np.nan))


@pytest.mark.parametrize("kind", ["mask", "alpha"])
def test_masks_are_voids(tmp_path, kind):
    valid = np.isfinite(holed(np.nan))
    if kind == "alpha":
        path = write_raster(tmp_path / "dem.tif", np.uint16([slope(), valid * 65535]), alpha="yes")
    else:
        with rasterio.open(path := write_raster(tmp_path / "dem.tif", slope()), "r+") as file:
            file.write_mask(valid)
    np.testing.assert_array_equal(read_all(path).elevation, holed(np.nan))


@pytest.mark.parametrize("value", [-32768, -32767, -9999, -999, -3.4e38, 9999, 32767, 1e20, np.inf])
@pytest.mark.parametrize("z_unit", ["m", "ft"])
def test_undeclared_sentinels_are_voids_with_a_warning(tmp_path, value, z_unit):
    with pytest.warns(TerrainWarning, match="without declaring it as no-data") as given:
        terrain = read_all(write_raster(tmp_path / "dem.tif", holed(value)), z_unit=z_unit)
    assert len(given) == 1
    np.testing.assert_array_equal(np.isnan(terrain.elevation), np.isnan(holed(np.nan)))


def test_a_sentinel_is_found_beside_the_dead_sea_in_the_same_file(tmp_path):
    values = holed(-999) - 530 * (holed(-999) > 0)
    with pytest.warns(TerrainWarning, match="holds -999"):
        terrain = read_all(write_raster(tmp_path / "dem.tif", values))
    assert (np.isnan(terrain.elevation).sum(), terrain.elevation[0, 0]) == (20, -430)


@pytest.mark.parametrize("voids", ["unknown", "sea", "fill"])
def test_the_dead_sea_stays_deep(tmp_path, voids):
    path = write_raster(tmp_path / "dem.tif", slope() - 530)
    np.testing.assert_array_equal(read_all(path, voids=voids).elevation, slope() - 530)


def test_bathymetry_is_real_until_the_water_surface_is_asked_for(tmp_path):
    floor = np.linspace(-1500, 499, 2000).reshape(40, 50).round().astype("int16")
    path = write_raster(tmp_path / "dem.tif", floor)
    assert (floor == -999).any()
    with pytest.warns(TerrainWarning, match="sea floor.*--water-level 0"):
        np.testing.assert_array_equal(read_all(path).elevation, floor)
    np.testing.assert_array_equal(read_all(path, water_level=0).elevation, np.maximum(floor, 0))


def test_sea_levels_the_voids_and_counts_them_in_range(tmp_path):
    values = slope((201, 201))
    values[90:110, 80:110] = values[:50, :50] = np.nan  # the second is in the window's corner, out of range
    dem = open_dem(write_raster(tmp_path / "dem.tif", values), voids="sea")
    terrain = read_around(dem, site_at(100, 100), 2000, bytes_per_cell=4)
    assert terrain.touched == pytest.approx(600 * 30**2 / (np.pi * 2000**2), rel=0.01)
    assert (terrain.sample(*terrain.grid.to_latlon(69, 69)), terrain.beyond) == (0, 0)


def test_fill_bridges_a_void_and_leaves_the_rest(tmp_path):
    terrain = read_all(write_raster(tmp_path / "dem.tif", holed(np.nan)), voids="fill")
    error = terrain.elevation - slope()
    level_patch = slope()[10:14, 20:25] - slope()[10:14, 20:25].mean()
    assert abs(error).sum() < abs(level_patch).sum() / 2
    assert not error[np.isfinite(holed(np.nan))].any()
    assert terrain.touched == 20 / 2000
    assert np.isnan(terrain.beyond)


def test_fill_leaves_the_heart_of_a_vast_void_unknown(tmp_path):
    values = slope((260, 260))
    values[10:250, 10:250] = np.nan
    missing = np.isnan(read_all(write_raster(tmp_path / "dem.tif", values), voids="fill").elevation)
    assert missing[130, 130]
    assert not missing[100, 130]


def test_a_filled_cell_is_the_same_in_any_window(tmp_path, monkeypatch):
    values = np.random.default_rng(1).uniform(100, 900, (400, 400)).astype("float32")
    values[220:300, 230:290] = np.nan
    path = write_raster(tmp_path / "dem.tif", values)
    ground = profile(open_dem(path, voids="fill"), site_at(200, 200), site_at(310, 320))
    monkeypatch.setattr("visada.terrain.mosaic.cache._MAX_WINDOW_CELLS", 0)
    small = read_around(open_dem(path, voids="fill"), site_at(260, 260), 600, bytes_per_cell=4)
    seen = small.sample(ground.lat, ground.lon)[65:100]
    np.testing.assert_allclose(seen, ground.elevation[65:100], atol=0.05)
    assert ground.voids_touched_fraction == pytest.approx(0.5, abs=0.03)
