import numpy as np
import pytest
import rasterio
from affine import Affine
from pyproj import Geod, Transformer
from scipy.ndimage import map_coordinates

from tests.terrain.builders import STRICT, site_at, slope, write_raster
from visada import InputError, Profile, Site, open_dem, profile
from visada.errors import TooLargeError
from visada.terrain.sampling.radials import plane_coordinates, sample_radials
from visada.terrain.sampling.samplers import exact_profile, profile_and_surface
from visada.terrain.sampling.window import read_around
from visada.terrain.sources.reader import Reader

pytestmark = pytest.mark.filterwarnings(STRICT)

GEOD = Geod(ellps="WGS84")
GRIDS = {
    "utm": (Affine(30, 0, 300_000, 0, -30, 5_000_000), "EPSG:32633"),
    "degrees": (Affine(0.001, 0, 10, 0, -0.0005, 60), "EPSG:4326"),
    "85 north": (Affine(0.01, 0, 10, 0, -0.001, 85), "EPSG:4326"),
    "over the pole": (Affine(90, 0, -27_000, 0, -90, 27_000), "EPSG:3413"),
    "rotated": (Affine(26, 10, 400_000, 15, -17.32, 5_000_000), "EPSG:32633"),
}


@pytest.fixture(scope="module", params=GRIDS.values(), ids=GRIDS)
def rough(request, tmp_path_factory):
    """Neighbouring cells differ by up to 10 m, so a centimetre of height is about a thousandth of a cell."""
    values = np.random.default_rng(2).uniform(100, 110, (600, 600)).astype("float32")
    return write_raster(tmp_path_factory.mktemp("rough") / "dem.tif", values, *request.param), request.param


def true_ground(path, site, azimuth, distance):
    """By Karney's geodesics, PROJ and SciPy."""
    lon, lat, _ = GEOD.fwd(*np.broadcast_arrays(site.lon, site.lat, azimuth, distance))
    with rasterio.open(path) as file:
        x, y = Transformer.from_crs(4326, file.crs, always_xy=True).transform(lon, lat)
        t = ~file.transform
        cells = [t.d * x + t.e * y + t.f - 0.5, t.a * x + t.b * y + t.c - 0.5]
        return map_coordinates(file.read(1).astype(float), cells, order=1)


def test_a_profile_follows_the_geodesic_over_the_bilinear_surface(rough):
    path, grid = rough
    site, target = site_at(10.3, 20.7, *grid), site_at(580, 570.2, *grid)
    azimuth, _, length = GEOD.inv(site.lon, site.lat, target.lon, target.lat)
    ground = profile(path, site, target)
    assert len(ground.distance) == pytest.approx(np.hypot(570, 550), abs=3)
    np.testing.assert_allclose(ground.distance, np.linspace(0, length, len(ground.distance)), atol=1e-3)
    np.testing.assert_allclose(ground.elevation, true_ground(path, site, azimuth, ground.distance), atol=0.02)
    lon, lat, _ = GEOD.fwd(*np.broadcast_arrays(site.lon, site.lat, azimuth, ground.distance))
    assert GEOD.inv(lon, lat, ground.lon, ground.lat)[2].max() < 0.05
    assert ground.azimuth == pytest.approx(azimuth % 360)


def test_an_exact_profile_misses_no_crest(rough):
    path, grid = rough
    site = site_at(300.3, 220.7, *grid)
    ground = exact_profile(path, site, site_at(262, 290.2, *grid))
    dense = np.linspace(0, ground.distance[-1], 40_000)
    truth, lines = (
        true_ground(path, site, ground.azimuth, dense),
        np.interp(dense, ground.distance, ground.elevation),
    )
    peaks = np.flatnonzero((truth[1:-1] > truth[:-2]) & (truth[1:-1] > truth[2:])) + 1
    assert len(peaks) > 20
    np.testing.assert_allclose(lines[peaks], truth[peaks], atol=0.02)
    # Half a cell's diagonal, twisted by at most 20 m, sags by a sixteenth of that.
    assert abs(lines - truth).max() < 20 / 16


def test_one_pass_gives_both_profiles(sample_dem):
    dem, ends = open_dem(sample_dem), (Site(36.5, -84.2), Site(36.6, -84.3))
    even, *surface = profile_and_surface(dem, *ends, 100)
    exact = exact_profile(dem, *ends)
    np.testing.assert_array_equal(even.elevation, profile(dem, *ends, step=100).elevation)
    np.testing.assert_array_equal(surface, (exact.distance, exact.elevation))


def test_radials_follow_geodesics_over_the_bilinear_surface(rough):
    path, grid = rough
    site, azimuths, distances = (
        site_at(300.3, 280.7, *grid),
        np.arange(0, 360, 7.5),
        np.linspace(0, 5000, 300),
    )
    terrain = read_around(open_dem(path), site, 5000, bytes_per_cell=4)
    expected = true_ground(path, site, azimuths[:, None], distances)
    np.testing.assert_allclose(sample_radials(terrain, site, azimuths, distances), expected, atol=0.2)
    own = distances[: 2 * len(azimuths)].reshape(-1, 2)
    found = sample_radials(terrain, site, azimuths, own, reach=5000)
    np.testing.assert_allclose(found, true_ground(path, site, azimuths[:, None], own), atol=0.2)


def test_plane_coordinates_are_within_a_hundredth_of_a_cell(rough):
    path, grid = rough
    site = site_at(200.3, 280.7, *grid)
    cells = read_around(open_dem(path), site, None, bytes_per_cell=4).grid
    north, east = plane_coordinates(cells, site, slice(150, 220))
    azimuth, distance = np.degrees(np.arctan2(east, north)), np.hypot(east, north)
    lon, lat, _ = GEOD.fwd(*np.broadcast_arrays(site.lon, site.lat, azimuth, distance))
    np.testing.assert_allclose(cells.to_cell(lat, lon), np.mgrid[150:220, :600], atol=0.011)


def test_radials_keep_voids_and_the_edge(tmp_path):
    values = slope()
    values[5, 8] = np.nan
    path, site = write_raster(tmp_path / "dem.tif", values), site_at(5, 5)
    for voids, missing in [("unknown", np.nan), ("sea", 0)]:
        terrain = read_around(open_dem(path, voids=voids), site, 500, bytes_per_cell=4)
        found = sample_radials(terrain, site, [90, 270], np.array([0, 3, 5.4, 6]) * 30 / 0.9996)
        np.testing.assert_allclose(found, [[125, missing, 141.2, 143], [125, 116, 110, missing]], atol=0.1)


def test_radials_cross_a_pole_in_degrees(tmp_path):
    values = np.repeat(np.arange(100, dtype="float32")[:, None], 360, axis=1)
    path, site = (
        write_raster(tmp_path / "dem.tif", values, Affine(1, 0, -180, 0, -0.01, 90), "EPSG:4326"),
        Site(89.9, 0),
    )
    terrain = read_around(open_dem(path), site, 50_000, bytes_per_cell=4)
    lat = GEOD.fwd([0, 0], [89.9, 89.9], [0, 120], [40_000, 40_000])[1]
    np.testing.assert_allclose(
        sample_radials(terrain, site, [0, 120], [40_000])[:, 0], (90 - np.array(lat)) * 100 - 0.5, atol=1e-3
    )


@pytest.mark.parametrize("sample", [profile, exact_profile])
def test_missing_terrain_is_nan_unless_it_is_sea(tmp_path, sample):
    values = slope()
    values[10, 20] = np.nan
    path, ends = write_raster(tmp_path / "dem.tif", values), (site_at(10, -10), site_at(10, 40))
    ground = sample(path, *ends)
    col = ground.distance / ground.distance[-1] * 50 - 10
    missing = (col < -0.51) | (abs(col - 20) < 0.99)
    assert np.isnan(ground.elevation[missing]).all()
    assert np.isfinite(ground.elevation[(col > -0.49) & (abs(col - 20) > 1.01)]).all()
    assert sample(open_dem(path, voids="sea"), *ends).elevation[0] == 0


def test_a_diagonal_path_reads_a_band_once(tmp_path, monkeypatch):
    path = write_raster(tmp_path / "dem.tif", np.zeros((3000, 3000), "int16"), tiled=True)
    counts, read = [], Reader.read
    monkeypatch.setattr(Reader, "read", lambda *given: counts.append(given[-1].size) or read(*given))
    dem = open_dem(path)
    for _ in range(5):
        profile(dem, site_at(0, 100), site_at(2900, 2999))
    assert 0 < sum(counts) < 3000**2 / 5


def test_step_is_the_longest_step(sample_dem):
    ground = profile(sample_dem, Site(36.5, -84.2), Site(36.6, -84.3), step=1000)
    assert len(ground.distance) == 16  # 14.26 km
    with pytest.raises(TooLargeError, match="longer step"):
        profile(sample_dem, Site(36.5, -84.2), Site(36.6, -84.3), step=0.001)
    with pytest.raises(InputError, match=r"both at 36\.5, -84\.2"):
        profile(sample_dem, Site(36.5, -84.2), Site(36.5, -84.2))
    with pytest.raises(InputError, match="target is"):
        profile(sample_dem, Site(36.5, -84.2), (36.6, -84.3, 30))


@pytest.mark.parametrize(
    ("fields", "named"),
    [
        ({"distance": [5, 6, 7]}, "start at 0"),
        ({"distance": [0, 5, 5]}, "rise"),
        ({"distance": [0, np.nan, 5]}, "distance at point 2 is nan"),
        ({"elevation": [1, 2]}, "elevation has the shape"),
        ({"elevation": [1, -32768, 2]}, "elevation at point 2 is -32768"),
        ({"elevation": "abc"}, "list of numbers"),
        ({"clutter": [0, 0, -1]}, "clutter at point 3"),
        ({"zone": ["sea", "lake", "sea"]}, "'lake'"),
        ({"zone": [1, 2, 3]}, "zone is 2"),
        ({"lat": [1, 2, 3]}, "both or neither"),
    ],
)
def test_a_bad_profile_is_refused(fields, named):
    with pytest.raises(InputError, match=named):
        Profile(**{"distance": [0, 1, 2], "elevation": [1, np.nan, 3], **fields})


def test_a_profile_shows_its_length_and_its_known_elevations():
    assert repr(Profile([0, 500, 1500], [140, np.nan, 90])) == "<Profile of 1.5 km, elevation 90 to 140 m>"
    assert repr(Profile([0, 500], [np.nan, np.nan])) == "<Profile of 500 m, elevation unknown>"
