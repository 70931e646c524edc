"""Panoramas against closed forms on made-up land, and against `sight` on real land."""

import pickle

import numpy as np
import pytest

import visada
from tests.air.airs import INVERSION
from tests.visibility.landscapes import LAT, LON, hills, local_dem, middle
from visada import Site
from visada.geodesy import direct

SUMMIT = Site(36.485, -84.2308, height=10)
PLAIN = {"earth": "flat", "air": "none"}


def at(azimuth, distance, **more):
    lat, lon, _ = direct(LAT, LON, azimuth, distance)
    return Site(float(lat), float(lon), **more)


@pytest.fixture
def walled(tmp_path):
    """A plain of 10 km, with a wall 50 m high 1 km to the east, and a cone of 400 m 4 km to the east."""
    north, east = (np.indices((401, 401)) - 200) * 25.0
    elevation = np.maximum(400 - np.hypot(north, east - 4000), 0)
    elevation[:, 240] = 50
    return local_dem(tmp_path / "walled.tif", elevation, 25)


def test_the_skyline_and_the_picture_are_plain_geometry_on_a_flat_earth(walled):
    view = visada.panorama(walled, middle(height=10), sector=(60, 120), angular_resolution=1, **PLAIN)
    assert view.azimuth.tolist() == list(range(60, 121))
    assert (view.distance[30], view.elevation[30]) == pytest.approx((4000, 400), abs=0.1)
    assert view.angle[30] == pytest.approx(np.degrees(np.arctan(390 / 4000)), abs=1e-3)
    to_wall = 1000 / np.sin(np.radians(view.azimuth[:20]))
    assert view.angle[:20] == pytest.approx(np.degrees(np.arctan(40 / to_wall)), abs=1e-3)
    slope = np.tan(np.radians(view.image_angle))
    # Where each ray meets the plain, the wall's face and the cone's.
    meets = np.select(
        [slope < -10 / 975, slope < 0.04, slope < 0.0975],
        [-10 / slope, 1960 / (2 - slope), 3610 / (1 - slope)],
        np.nan,
    )
    assert view.image[:, 30] == pytest.approx(meets, abs=0.5, nan_ok=True)


@pytest.mark.parametrize("air", ["optical", "standard"])
def test_the_skyline_is_where_sight_has_it(sample_dem, air):
    dem = visada.open_dem(sample_dem)
    site = Site(36.6, -84.25, height=15)
    view = visada.panorama(dem, site, radius=10_000, angular_resolution=9, air=air)
    for azimuth, angle in zip(view.azimuth, view.angle, strict=True):
        lat, lon, _ = direct(site.lat, site.lon, azimuth, 10_000)
        seen = visada.sight(dem, site, Site(float(lat), float(lon), height=3000), air=air)
        assert angle == pytest.approx(np.degrees(seen.internal.lowest), abs=0.01)


def test_the_sea_goes_on_to_its_horizon(tmp_path):
    island = local_dem(tmp_path / "island.tif", np.full((21, 21), 100.0), 10, voids="sea")
    view = visada.panorama(island, middle(altitude=300), earth="6371km", air="none", angular_resolution=10)
    dip = np.arccos(6_371_000 / 6_371_300)
    assert view.angle == pytest.approx(-np.degrees(dip), abs=1e-3)
    assert view.distance == pytest.approx(6_371_000 * dip, rel=0.01)
    assert not view.cut_short.any()


def test_the_skyline_is_cut_short_where_farther_land_could_show(walled):
    view = visada.panorama(walled, middle(height=10), angular_resolution=10, **PLAIN)
    # Land of 400 m at the DEM's edge would show everywhere but behind the cone.
    assert view.azimuth[~view.cut_short].tolist() == [90]


def test_a_mirage_shows_a_cliff_as_often_as_sight_counts(tmp_path):
    elevation = np.zeros((3, 1501))
    elevation[:, 1450:] = 100
    coast = local_dem(tmp_path / "coast.tif", elevation, 100, voids="sea")
    air = {"air": INVERSION, "earth": "6371km"}
    mast = at(90, 69_800, height=100)
    view = visada.panorama(
        coast, middle(height=20), sector=(89.95, 90.05), vertical_sector=(-0.2, 0.25), exaggeration=0.3,
        angular_resolution=0.05, targets=[mast], **air,
    )  # fmt: skip
    expected = visada.sight(distance=69_800, height=20, target_height=100, **air)
    assert expected.images == 2
    assert view.targets[0].visible_height == pytest.approx(expected.visible_height, abs=0.5)
    fan = expected.internal.fan
    reaches = np.interp(np.radians(view.image_angle), fan.angles, fan.clear & (fan.rays.altitude < 100)) > 0.5
    on_cliff = abs(view.image[:, 1] - 69_950) < 100
    assert reaches.mean() > 0.3
    assert np.mean(on_cliff != reaches) < 0.01


def test_a_structure_shows_what_stands_over_the_wall(walled):
    masts = [at(90, 2000, height=height, name=str(height)) for height in (80, 150)]
    targets = [*masts, at(270, 2000, height=30), at(80, 500, height=30), at(90, 4500, height=10)]
    view = visada.panorama(
        walled,
        middle(height=10),
        targets=targets,
        sector=(60, 120),
        radius=4200,
        angular_resolution=1,
        **PLAIN,
    )
    assert [each.visibility for each in view.targets] == ["hidden", "partial", "outside", "full", "outside"]
    assert [each.visible for each in view.targets] == [False, True, None, True, None]
    assert view.targets[1].visible_height == pytest.approx(150 - 90, abs=0.15)
    assert view.targets[1].spans == (pytest.approx(np.degrees(np.arctan([0.04, 0.07])), abs=0.005),)


def test_a_peak_listed_just_behind_its_summit_is_matched_to_it(walled):
    def look(**options):
        peak = at(90, 4120, altitude=420)
        return visada.panorama(walled, middle(height=10), targets=[peak], angular_resolution=10, **options)

    (matched,), (as_listed,) = look(**PLAIN).targets, look(target_snap=0, target_height=1, **PLAIN).targets
    assert (matched.visible, matched.distance, matched.altitude) == (True, pytest.approx(4000, abs=0.1), 420)
    assert as_listed.distance == pytest.approx(4120)
    behind = [at(90, 4120)]
    unmatched = visada.panorama(walled, middle(), targets=behind, target_snap=0, angular_resolution=10)
    assert unmatched.targets[0].visible is False


def test_clutter_raises_the_skyline(walled):
    look = {"sector": (60, 70), "angular_resolution": 5, **PLAIN}
    view = visada.panorama(walled, middle(height=30), clutter=20, **look)
    assert view.elevation == pytest.approx(70, abs=0.1)


def test_missing_terrain_leaves_a_target_in_doubt(tmp_path):
    elevation = np.zeros((101, 101))
    elevation[:, 70] = np.nan
    dem = local_dem(tmp_path / "void.tif", elevation, 100)
    with pytest.warns(visada.MissingTerrainWarning, match="'Mast' in doubt"):
        view = visada.panorama(
            dem, middle(), targets=[at(90, 4000, height=50, name="Mast")], sector=(80, 100)
        )
    assert (view.targets[0].visibility, view.targets[0].visible) == ("unknown", None)


def test_it_can_be_cancelled_limited_and_pickled(sample_dem):
    done = []
    view = visada.panorama(sample_dem, SUMMIT, angular_resolution=1, progress=done.append)
    assert done == sorted(done)
    assert done[-1] == pytest.approx(1)
    assert repr(pickle.loads(pickle.dumps(view))) == repr(view)
    with pytest.raises(ZeroDivisionError):
        visada.panorama(sample_dem, SUMMIT, progress=lambda done: 1 / (done < 0.3))
    with pytest.raises(visada.TooLargeError, match="--max-memory leaves"):
        visada.panorama(visada.open_dem(sample_dem, max_memory="5MB"), SUMMIT, sector=(0, 10))


@pytest.mark.filterwarnings("ignore::visada.MissingTerrainWarning")
@pytest.mark.parametrize(
    "options", [{}, {"air": INVERSION}, {"vertical_sector": (0.5, 2)}, {"vertical_sector": (-3, -1)}]
)
def test_passing_over_hidden_ground_changes_nothing(tmp_path, monkeypatch, options):
    elevation = np.maximum(hills((301, 301), 3, relief=20) - 300, 0)
    elevation[60:64, 200:204] = np.nan
    dem = local_dem(tmp_path / "hills.tif", elevation, 200)
    asked = {"sector": (20, 60), "angular_resolution": 0.1, "radius": 40_000, **options}
    quick = visada.panorama(dem, middle(height=40), **asked)
    monkeypatch.setattr("visada.visibility.panorama.rays._BOUNDS_EVERY", 0)
    whole = visada.panorama(dem, middle(height=40), **asked)
    for name in ("angle", "distance", "elevation", "cut_short", "image"):
        np.testing.assert_allclose(getattr(quick, name) * 1.0, getattr(whole, name), rtol=1e-6, atol=1e-9)
