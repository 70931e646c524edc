"""The sweep against exact lines of sight."""

import numpy as np
import pytest
from affine import Affine
from pyproj import Transformer

import visada
from tests.visibility.brute_force import GEOD, BruteForce
from tests.visibility.landscapes import centres, hills, write_dem

pytestmark = pytest.mark.filterwarnings("ignore::visada.VisadaWarning")


def needed_at(view, lat, lon):
    x, y = Transformer.from_crs("EPSG:4326", view.crs.to_wkt(), always_xy=True).transform(lon, lat)
    a, b, c, d, e, f = (~view.transform)[:6]
    return view.needed_height[(d * x + e * y + f).astype(int), (a * x + b * y + c).astype(int)]


@pytest.mark.parametrize(
    ("table", "dem", "site", "radius"),
    [
        ("missoula", "missoula_valley.tif", visada.Site(46.96236268, -114.02992399, height=30), 8000),
        ("bigtujunga", "bigtujunga.tif", visada.Site(34.34745671, -118.17047344, height=10), 6000),
        ("lysa_hora", "jeseniky_tatras", visada.Site(49.54583333, 18.44666667, height=30), 50_000),
    ],
)
def test_reference_viewsheds(reference, table, dem, site, radius):
    lat, lon, expected = np.loadtxt(reference / "viewshed" / f"{table}.csv", delimiter=",", skiprows=1).T
    needed = needed_at(visada.viewshed(reference / "dem" / dem, site, radius=radius), lat, lon)
    assert np.isfinite(needed).all()
    assert np.mean((needed <= 2) != (expected <= 2)) <= 0.002
    assert np.median(abs(needed - expected)) < 0.05


def compare(path, sites, radius, cells=250):
    """Needed heights by the sweep and by brute force, on random cells."""
    exact, random, pairs = BruteForce(path), np.random.default_rng(0), []
    for site in sites:
        view = visada.viewshed(path, site, radius=radius)
        x, y = (values[np.isfinite(view.needed_height)] for values in centres(view))
        picked = random.choice(len(x), cells, replace=False)
        lon, lat = exact.project.transform(x[picked], y[picked], direction="INVERSE")
        altitude = site.altitude or exact.ground(site.lat, site.lon)[0] + site.height
        expected = [exact.needed_height(site, altitude, *point) for point in zip(lat, lon, strict=True)]
        pairs.append([needed_at(view, lat, lon), expected])
    return np.concatenate(pairs, axis=1)


def assert_agree(needed, expected):
    assert np.mean([(needed <= target) != (expected <= target) for target in (0.01, 2, 10, 30)]) <= 0.002
    assert np.median(abs(needed - expected) / (1 + expected)) < 0.005


def random_sites(path, heights):
    exact, random = BruteForce(path), np.random.default_rng(7)
    cells = random.uniform(0.1, 0.9, (len(heights), 2)) * exact.elevation.shape
    return [
        visada.Site(*exact.position(*cell), height=height)
        for cell, height in zip(cells, heights, strict=True)
    ]


def test_random_sites_on_the_sample(sample_dem):
    assert_agree(*compare(sample_dem, random_sites(sample_dem, [1.75, 1.75, 10, 30, 100, 400]), 12_000))


@pytest.mark.parametrize(
    ("dem", "radius"), [("athens_DSM.tif", 200), ("bigtujunga.tif", 5000), ("N45E006.hgt", 12_000)]
)
def test_random_sites_on_rough_terrain(reference, dem, radius):
    path = reference / "dem" / dem
    assert_agree(*compare(path, random_sites(path, [1.75, 15, 60, 300]), radius))


@pytest.mark.parametrize("cell", [(40, 0), (0, 0), (79.4, 99.4), (-0.4, 50.3), (40.5, 50.5), (40, 50.001)])
def test_observer_anywhere_in_a_cell_or_at_the_edge(tmp_path, cell):
    path = write_dem(tmp_path / "dem.tif", hills((80, 100), 1), Affine(20, 0, 5e5, 0, -45, 5e6), "EPSG:32632")
    site = visada.Site(*BruteForce(path).position(*cell), height=25)
    assert_agree(*compare(path, [site], None, cells=500))


def test_rays_follow_geodesics_in_degrees(tmp_path):
    """At 70° a geodesic bows 500 m off the grid's straight line over 100 km, and a shadow with it."""
    elevation = np.zeros((301, 1301))
    transform = Affine(0.002, 0, 9.999, 0, -0.0005, 70.07525)
    site = visada.Site(70, 10, height=50)
    lon, lat, _ = GEOD.fwd(10, 70, 89, 45_000)
    elevation[round((70.075 - lat) / 0.0005), round((lon - 10) / 0.002)] = 500
    view = visada.viewshed(
        write_dem(tmp_path / "dem.tif", elevation, transform, "EPSG:4326"), site, earth="flat", air="none"
    )
    x, y = centres(view)
    deepest = np.nanargmax(view.needed_height[:, 1200])
    assert GEOD.inv(10, 70, x[deepest, 1200], y[deepest, 1200])[0] == pytest.approx(89, abs=0.05)


@pytest.mark.parametrize("site_lat", [89.95, 90])
def test_a_pole_within_range_of_a_dem_in_degrees(tmp_path, site_lat):
    transform = Affine(1, 0, -180, 0, -0.002, 90)
    path = write_dem(tmp_path / "dem.tif", np.zeros((150, 360)), transform, "EPSG:4326")
    with pytest.warns(visada.TerrainWarning, match="resampled"):
        view = visada.viewshed(
            path, visada.Site(site_lat, 30, height=10), radius=20_000, earth="6371km", air="none"
        )
    lon, lat = centres(view)
    distance = GEOD.inv(30 + 0 * lon, site_lat + 0 * lat, lon, lat)[2]
    horizon = np.sqrt(2 * 6_371_000 * 10)
    assert (view.visible[distance < horizon - 200] == 1).all()
    assert (view.visible[(distance > horizon + 200) & (distance < 19_800)] == 0).all()
