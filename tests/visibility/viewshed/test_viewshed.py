"""Properties that any viewshed must have."""

from itertools import pairwise

import numpy as np
import pytest

import visada
from tests.visibility.brute_force import GEOD, BruteForce
from tests.visibility.landscapes import LAT, LON, centres, hills, local_dem, middle

pytestmark = pytest.mark.filterwarnings("ignore::visada.SiteWarning")
R = 6_371_000


@pytest.fixture
def dem_of(tmp_path):
    names = iter(range(99))
    return lambda elevation, cell=30, **options: local_dem(
        tmp_path / f"{next(names)}.tif", elevation, cell, **options
    )


def hidden_height(radius, altitude, distance):
    beyond = np.maximum(distance / radius - np.arccos(radius / (radius + altitude)), 0)
    return radius / np.cos(beyond) - radius


@pytest.mark.parametrize(("air", "radius"), [("none", R), ("optical", R * 7 / 6), ("radio", R * 4 / 3)])
def test_a_smooth_sphere_has_the_analytic_horizon(dem_of, air, radius):
    view = visada.viewshed(
        dem_of(np.zeros((401, 401)), 100), middle(height=10), radius=20_000, earth="6371km", air=air
    )
    distance = np.hypot(*centres(view))
    inside, horizon = distance < 19_999, radius * np.arccos(radius / (radius + 10))
    np.testing.assert_allclose(
        view.needed_height[inside], hidden_height(radius, 10, distance[inside]), atol=0.005
    )
    assert (view.visible[distance < horizon] == 1).all()
    assert (view.visible[inside & (distance > horizon + 100)] == 0).all()
    assert (view.visible[distance > 20_001] == 255).all()
    assert np.isnan(view.needed_height[distance > 20_001]).all()
    assert view.visible_area_km2 == pytest.approx(np.pi * horizon**2 / 1e6, rel=0.01)
    np.testing.assert_allclose(view.reach.distance, horizon, atol=130)


def test_the_ellipsoid_curves_more_to_the_north_than_to_the_east(dem_of):
    dem = dem_of(np.zeros((801, 801)), 250)
    needed, exact = (
        visada.viewshed(dem, middle(height=10), air="none").needed_height,
        BruteForce(dem.files[0]),
    )
    for cell in (0, 400), (800, 400), (400, 800):
        assert needed[cell] == pytest.approx(
            exact.needed_height(middle(), 10, *exact.position(*cell), 0), abs=0.1
        )
    assert needed[0, 400] > needed[400, 800] + 2


def test_an_observer_at_1000_km(dem_of):
    dem = dem_of(np.zeros((401, 401)), 20_000)
    view = visada.viewshed(dem, middle(altitude=1e6), radius=3.9e6, earth="6371km", air="none")
    distance = np.hypot(*centres(view))
    inside, horizon = distance < 3.9e6, R * np.arccos(R / (R + 1e6))
    np.testing.assert_allclose(view.needed_height[inside], hidden_height(R, 1e6, distance[inside]), atol=20)
    assert (view.visible[distance < horizon - 20_000] == 1).all()
    assert (view.visible[inside & (distance > horizon + 20_000)] == 0).all()


@pytest.mark.parametrize("height", [0, 1.75])
def test_all_of_a_tilted_plane_is_seen(dem_of, height):
    row, col = np.indices((301, 301))
    view = visada.viewshed(
        dem_of(500 + 2.0 * row - 1.0 * col), middle(height=height), earth="flat", air="none"
    )
    assert (view.visible == 1).all()


def test_a_crater_casts_a_round_shadow(dem_of):
    distance = 10 * np.hypot(*np.indices((601, 601)) - 300.0)
    rim = 20 * np.exp(-(((distance - 1000) / 200) ** 2))
    view = visada.viewshed(dem_of(rim, 10), middle(height=50), radius=3000, earth="flat", air="none")
    along = np.linspace(1, 1500, 100_000)
    slope = ((20 * np.exp(-(((along - 1000) / 200) ** 2)) - 50) / along).max()
    ring = (distance > 1200) & (distance < 3000)
    expected = np.maximum(50 + slope * distance - rim, 0)
    np.testing.assert_allclose(view.needed_height[ring], expected[ring], atol=0.03)


def test_all_of_a_cone_is_seen_from_a_tower_on_its_top(dem_of):
    distance = 30 * np.hypot(*np.indices((301, 301)) - 150.0)
    view = visada.viewshed(dem_of(2000 - 0.2 * distance), middle(height=10), radius=4400)
    np.testing.assert_array_equal(view.visible == 1, np.hypot(*centres(view)) <= 4400)


@pytest.mark.parametrize("mirror", [np.fliplr, np.flipud, np.transpose])
def test_mirrored_terrain_gives_the_mirrored_result(dem_of, mirror):
    ground = hills((201, 201), 2)
    one, other = (
        visada.viewshed(dem_of(z), middle(height=40), earth="6371km") for z in (ground, mirror(ground))
    )
    np.testing.assert_allclose(mirror(one.needed_height), other.needed_height, atol=0.05)
    assert np.mean(mirror(one.visible) != other.visible) < 1e-4


@pytest.mark.parametrize(
    "series",
    [
        [{"height": height} for height in (0, 1.75, 1.8, 30, 31, 500)],
        [{"target_height": height} for height in (0, 0.1, 2, 50)],
        [{"air": air} for air in ("k=0.6", "none", "optical", "radio", "coefficient=1", "coefficient=2")],
    ],
)
def test_more_height_or_more_refraction_never_hides_a_cell(sample_dem, series):
    dem, views = visada.open_dem(sample_dem), []
    for options in map(dict, series):
        site = visada.Site(36.485, -84.2308, height=options.pop("height", 30))
        views.append(visada.viewshed(dem, site, **options).visible == 1)
    for less, more in pairwise(views):
        assert not (less & ~more).any()
    assert views[0].sum() < views[-1].sum()


def test_one_void_spoils_only_what_lies_behind_it(dem_of):
    ground = hills((201, 201), 3, relief=10)
    whole = visada.viewshed(dem_of(ground), middle(height=200))
    ground[80, 140] = np.nan
    with pytest.warns(visada.MissingTerrainWarning):
        view = visada.viewshed(dem_of(ground), middle(height=200))
    assert view.visible[80, 140] == 255
    assert np.isnan(view.needed_height[80, 140])
    assert view.visible[60, 180] == 2
    assert view.unknown_area_km2 == pytest.approx((view.visible == 2).sum() * 900e-6, rel=1e-3)
    east, north = (values / 30 for values in centres(view))
    # The void has a say in the four patches round it.
    behind = (east >= 39) & (north > east * 18.9 / 41) & (north < east * 21.1 / 39)
    np.testing.assert_array_equal(view.visible[~behind], whole.visible[~behind])
    np.testing.assert_array_equal(view.needed_height[~behind], whole.needed_height[~behind])


@pytest.mark.filterwarnings("ignore::visada.MissingTerrainWarning")
def test_known_terrain_still_hides_behind_a_void(dem_of):
    ground = np.zeros((101, 101))
    ground[:, 60], ground[:, 80] = np.nan, 100
    view = visada.viewshed(dem_of(ground), middle(height=10))
    assert view.visible[50, [55, 60, 70, 80, 90]].tolist() == [1, 255, 2, 2, 0]


def off_the_dem(distance, altitude):
    lon, lat, _ = GEOD.fwd(LON, LAT, 250, distance)
    return visada.Site(lat, lon, altitude=altitude)


def test_from_off_the_dem_all_is_unknown_unless_the_gap_is_sea(dem_of):
    site, ground = off_the_dem(30_000, 20), np.full((101, 101), 0.0)
    with pytest.warns(visada.MissingTerrainWarning):
        assert (visada.viewshed(dem_of(ground), site, target_height=50).visible == 2).all()
    view = visada.viewshed(dem_of(ground, voids="sea"), site, earth="6371km", air="none")
    assert view.needed_height[50, 50] == pytest.approx(hidden_height(R, 20, 30_000), abs=0.01)


@pytest.mark.filterwarnings("ignore::visada.MissingTerrainWarning")
def test_no_missing_terrain_reaches_a_steep_ray_from_orbit(dem_of):
    view = visada.viewshed(dem_of(np.zeros((101, 101)), 200), off_the_dem(100_000, 1e6))
    assert (view.visible[10:-10, 10:-10] == 1).all()


@pytest.mark.filterwarnings("ignore::visada.MissingTerrainWarning")
def test_a_distant_satellite_gets_an_answer_for_every_cell_or_a_refusal(dem_of):
    site = off_the_dem(3_000_000, 35_786_000)
    assert np.isin(visada.viewshed(dem_of(np.zeros((90, 110))), site, air="none").visible, (1, 2)).all()
    with pytest.raises(visada.TooLargeError, match=r"--resolution of 1[45]m"):
        visada.viewshed(dem_of(np.zeros((90, 110)), 1), site, air="none")


@pytest.mark.parametrize("sector", [(30, 100), (300, 60), (10, 9), (90, 180), (44.5, 45.5)])
def test_a_sector_is_that_part_of_the_whole(dem_of, sector):
    dem = dem_of(hills((201, 201), 4))
    whole, view = (visada.viewshed(dem, middle(height=40), sector=part) for part in (None, sector))
    east, north = centres(view)
    inside = (np.degrees(np.arctan2(east, north)) - sector[0] + 1e-6) % 360 <= (
        sector[1] - sector[0]
    ) % 360 + 2e-6
    inside[100, 100] = True
    np.testing.assert_array_equal(view.visible != 255, inside)
    np.testing.assert_allclose(view.needed_height[inside], whole.needed_height[inside], atol=0.05)
    assert view.reach.azimuth[[0, -1]].tolist() == list(sector)


def test_results_do_not_depend_on_the_thread_count(sample_dem, monkeypatch):
    needed = []
    for threads in "15":
        monkeypatch.setenv("VISADA_THREADS", threads)
        needed.append(visada.viewshed(sample_dem, visada.Site(36.6, -84.3)).needed_height)
    assert np.isfinite(needed[0]).all()
    np.testing.assert_array_equal(*needed)


@pytest.mark.parametrize(("analysis", "options"), [("viewshed", {}), ("coverage", {"preset": "fm"})])
def test_a_keyword_replaces_one_sites_height_and_fills_in_for_many(dem_of, analysis, options):
    def run(site, **given):
        return getattr(visada, analysis)(dem, site, **options, **given)

    dem = dem_of(np.full((41, 41), 100.0))
    assert run(middle(height=30), height=50).altitude == 150
    assert run(middle(height=30), altitude=400).altitude == 400
    assert [each.altitude for each in run([middle(height=30), middle()], altitude=400).sites] == [130, 400]


def test_defaults_and_progress(sample_dem):
    done = []
    view = visada.viewshed(sample_dem, visada.Site(36.485, -84.2308), progress=done.append)
    assert (view.site.height, view.target_height, view.air.name, view.earth.name) == (
        1.75,
        0,
        "optical",
        "wgs84",
    )
    assert view.visible.shape == (344, 403)
    assert done == sorted(done)
    assert done[-1] == 1


@pytest.mark.parametrize(
    "options",
    [
        {"radius": np.nan},
        {"radius": -1},
        {"target_height": np.inf},
        {"earth": "round"},
        {"air": "thin"},
        {"sector": 5},
    ],
)
def test_bad_options_are_refused(sample_dem, options):
    with pytest.raises(visada.InputError, match=next(iter(options))):
        visada.viewshed(sample_dem, visada.Site(36.485, -84.2308), **options)


def test_a_radius_that_falls_short_of_the_dem_is_refused(dem_of):
    with pytest.raises(visada.InputError, match="radius"):
        visada.viewshed(dem_of(np.zeros((50, 50))), off_the_dem(30_000, 100), radius=5000)
