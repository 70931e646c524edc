"""Real DEMs, as their makers publish them."""

import warnings

import numpy as np
import pytest
import rasterio

import visada
from tests.terrain.builders import site_at
from visada.errors import MissingTerrainWarning, SiteWarning, TerrainWarning
from visada.terrain.sampling.window import read_around
from visada.terrain.sources.headers import read_header


def test_every_file_reads_as_gdal_reads_it_and_gives_a_view(reference):
    paths = sorted(path for path in (reference / "dem").rglob("*") if path.is_file())
    assert len(paths) >= 21
    for path in paths:
        with rasterio.open(path) as file:
            stored, transform, crs = file.read(1, masked=True), file.transform, file.crs or "EPSG:4326"
        cell = np.unravel_index(stored[20:-20, 20:-20].argmax(), np.subtract(stored.shape, 40))
        site = site_at(cell[0] + 20, cell[1] + 20, transform, crs, height=10)
        with warnings.catch_warnings(record=True, action="always") as given:
            dem = visada.open_dem(path, dem_crs=None if file.crs else crs)
            terrain = read_around(dem, site, None, bytes_per_cell=4)
            view = visada.viewshed(dem, site, radius=100 * float(min(terrain.grid.spacing(0, 0))))
        np.testing.assert_array_equal(terrain.elevation, stored.astype("float32").filled(np.nan), path.name)
        assert terrain.grid.transform.almost_equals(transform, 1e-9), path.name
        assert 0 < view.visible_area_km2 < view.computed_area_km2, path.name
        doubts = [w.category for w in given if w.category not in (MissingTerrainWarning, SiteWarning)]
        assert doubts == [TerrainWarning] * ("feet" in path.name), path.name
        if header := read_header(str(path)):
            assert header.transform.almost_equals(transform, 1e-9), path.name


def test_pico_is_seen_across_the_sea_from_the_next_zipped_tile(reference):
    dem = visada.open_dem(reference / "dem" / "azores")
    summit = visada.snap(dem, visada.Site(38.468, -28.399), 1000)
    ground = visada.profile(dem, summit, visada.Site(38.73, -27.32))
    assert 2250 < ground.elevation[0] <= 2351  # the surveyed height; a 90 m cell rounds the cone off
    assert np.isfinite(ground.elevation).all()


def test_fill_closes_the_voids_of_mont_blanc(reference):
    dem = visada.open_dem(reference / "dem" / "N45E006.hgt", voids="fill")
    terrain = read_around(dem, visada.Site(45.5, 6.5), None, bytes_per_cell=4)
    assert terrain.touched == pytest.approx(33_000 / 1201**2, rel=0.01)
    assert 200 < terrain.elevation.min() < terrain.elevation.max() < 4810
