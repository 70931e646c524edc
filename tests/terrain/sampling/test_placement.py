import warnings

import numpy as np
import pytest

from tests.terrain.builders import STRICT, hgt_bytes, site_at, slope, write_raster
from visada import InputError, Site, open_dem, snap
from visada.errors import SiteWarning, TooLargeError
from visada.terrain.sampling.placement import _warn_if_hemmed_in, place
from visada.terrain.sampling.window import read_around

pytestmark = pytest.mark.filterwarnings(STRICT)


@pytest.fixture
def dem(tmp_path):
    values = slope()
    values[20, 20] = np.nan
    return open_dem(write_raster(tmp_path / "dem.tif", values))


def test_a_site_stands_on_the_bilinear_ground(dem):
    placed = place(dem, site_at(2.5, 4.25), default_height=1.75)
    assert (placed.site.height, placed.elevation, placed.altitude) == pytest.approx((1.75, 117.75, 119.5))
    assert place(dem, site_at(0, 0, height=0), default_height=9).altitude == pytest.approx(100)
    assert place(dem, site_at(-0.5, -0.5), default_height=0).altitude == pytest.approx(100)


@pytest.mark.parametrize("cell", [(20, 20), (-100, 3)], ids=["void", "outside"])
def test_an_altitude_needs_no_ground(dem, cell):
    placed = place(dem, site_at(*cell, altitude=900), default_height=2)
    assert (np.isnan(placed.elevation), placed.altitude) == (True, 900)


def test_a_void_and_the_underground_are_refused(dem):
    with pytest.raises(InputError, match=r"'Mast' at .* is on a void.*--voids fill"):
        place(dem, site_at(20.4, 20, name="Mast"), default_height=2)
    with pytest.raises(InputError, match=r"target .* under the ground.* 30 m.* 125\.0 m.*--target-altitude"):
        place(dem, site_at(5, 5, altitude=30), default_height=2, role="target")


@pytest.mark.parametrize("voids", ["unknown", "sea"])
@pytest.mark.parametrize(
    ("site", "hint"),
    [
        (Site(-84.23, 36.485), r"swapping latitude and longitude would fit \(36.485,-84.23\)"),
        (Site(36.485, 84.23), "36.485,-84.23 would fit"),
        (Site(10, 10), "give --altitude"),
    ],
)
def test_outside_gives_the_bounds_and_a_hint(sample_dem, voids, site, hint):
    bounds = r"latitude 36\.446\d to 36\.7329 and longitude -84\.413\d to -84\.0779"
    with pytest.raises(InputError, match=f"outside the DEM, which spans {bounds}.*{hint}"):
        place(open_dem(sample_dem, voids=voids), site, default_height=2)


def test_with_voids_as_sea_a_site_off_the_dem_stands_on_the_sea(sample_dem):
    turbine = place(open_dem(sample_dem, voids="sea"), Site(36.5, -83.9, height=200), default_height=2)
    assert (turbine.elevation, turbine.altitude) == (0, 200)


def test_outside_names_the_tile_to_get(tmp_path):
    for name, west in [("S17E179", 179), ("S17W180", -180)]:
        (tmp_path / f"{name}.hgt").write_bytes(hgt_bytes(-17, west, lambda lat, lon: 0 * lat))
    with pytest.raises(InputError, match=r"longitude 178\.99\d+ to -178\.99\d+ and lacks the tile S18E178"):
        place(open_dem(tmp_path), Site(-17.5, 178.5), default_height=2)


@pytest.fixture
def knolls(tmp_path):
    values = np.full((41, 41), 100, "float32")
    values[20, 23], values[16, 20], values[25, 25], values[20, 19] = 110, 110, 150, np.nan
    return write_raster(tmp_path / "dem.tif", values)


@pytest.mark.parametrize(
    ("distance", "cell"), [(0, (20, 20)), (80, (20, 20)), (200, (20, 23)), (215, (25, 25))]
)
def test_snap_takes_the_highest_cell_in_the_circle_and_the_nearest_of_equals(knolls, distance, cell):
    moved, expected = snap(knolls, site_at(20, 20, height=7, name="A"), distance), site_at(*cell)
    assert (moved.lat, moved.lon) == pytest.approx((expected.lat, expected.lon), abs=1e-9)
    assert (moved.height, moved.name) == (7, "A")


def test_snap_leaves_a_void_and_stays_put_off_the_dem(knolls):
    assert snap(knolls, site_at(20, 19), 125).lon == pytest.approx(site_at(20, 23).lon)
    assert snap(knolls, Site(0, 15), 200) == Site(0, 15)


def test_snap_has_limits(knolls, monkeypatch):
    with pytest.raises(InputError, match="snap is nan"):
        snap(knolls, site_at(20, 20), np.nan)
    monkeypatch.setattr("visada.terrain.sampling.summit.MAX_SNAP_CELLS", 100)
    with pytest.raises(TooLargeError):
        snap(knolls, site_at(20, 20), 500)


@pytest.mark.parametrize(
    ("cell", "height", "hemmed"),
    [
        ((20, 20), 1.75, False),
        ((20, 22), 1.75, True),
        ((20, 22), 30, False),
        ((20, 30), 1.75, False),
        ((8, 8), 1.75, True),
        ((32, 20), 1.75, False),  # in a valley, which is open only downstream
        ((20, 8), 1.75, False),  # beside a knoll on the hill's flank
    ],
)
def test_a_site_in_a_pit_or_beside_a_summit_is_hemmed_in_but_not_on_a_hillside_or_in_a_valley(
    tmp_path, cell, height, hemmed
):
    cone = 900 - 10 * np.hypot(*(np.indices((41, 41)) - 20))
    cone[8, 8] -= 30
    cone[26:, 20] -= 30
    cone[20, 7] += 60
    dem, site = open_dem(write_raster(tmp_path / "dem.tif", cone)), site_at(*cell, height=height)
    with warnings.catch_warnings(record=True, action="always") as given:
        _warn_if_hemmed_in(read_around(dem, site, 500, bytes_per_cell=4), place(dem, site, default_height=0))
    assert [(w.category, "--snap" in str(w.message)) for w in given] == [(SiteWarning, True)] * hemmed
