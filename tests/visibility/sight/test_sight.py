import numpy as np
import pytest

import visada
from tests.air.airs import ELEVATED_DUCT, INVERSION, STATIONS, WARM_SURFACE, R, san_diego
from tests.visibility.brute_force import BruteForce
from tests.visibility.landscapes import LAT, LON, local_dem, middle
from visada import InputError, MissingTerrainWarning, Profile, Site, TooLargeError, sight
from visada.air.rays import trace

WALL = Profile([0, 399, 400, 401, 1000], [0, 0, 12, 0, 0])
PLAIN_GEOMETRY = {"earth": "flat", "air": "none"}


def rough(seed, length=150_000):
    """Ground from 0 to about 550 m, under the ducts of the tests."""
    walk = np.cumsum(np.random.default_rng(seed).normal(size=600))
    return Profile(np.linspace(0, length, 600), 550 * (walk - walk.min()) / np.ptp(walk))


def sample_sites(seed, count):
    random = np.random.default_rng(seed)
    return [Site(random.uniform(36.46, 36.72), random.uniform(-84.4, -84.1)) for _ in range(count)]


def test_a_flat_earth_without_air_is_plain_geometry():
    view = sight(WALL, height=2, target_height=50, **PLAIN_GEOMETRY)
    shadow = 2 + (12 - 2) * 1000 / 400
    assert (view.needed_height, *view.visible_intervals[0]) == pytest.approx((shadow, shadow, 50), abs=1e-5)
    assert view.visible_fraction == pytest.approx(23 / 50)
    assert view.apparent_angle == pytest.approx(np.degrees(np.arctan(48 / 1000)))
    assert view.lift == pytest.approx(0, abs=1e-9)
    assert view.horizons == (view.obstacle,)
    assert (view.obstacle.distance, view.obstacle.altitude, view.clearance) == pytest.approx((400, 12, 23))
    assert view.blocking_altitude == pytest.approx(2 + 0.048 * view.profile.distance)


@pytest.mark.parametrize(
    ("base", "top", "visibility", "fraction"),
    [
        (0, 26, "hidden", 0),
        (17, 37, "partial", 0.5),
        (30, 40, "full", 1),
        (26.99, 26.99, "hidden", 0),
        (27.01, 27.01, "full", 1),
    ],
)
def test_the_target_runs_from_its_base_to_its_top(base, top, visibility, fraction):
    view = sight(WALL, height=2, target_base=base, target_height=top, **PLAIN_GEOMETRY)
    assert (view.visibility, view.visible_fraction) == (visibility, pytest.approx(fraction))
    assert view.images == (visibility != "hidden")


@pytest.mark.parametrize(("air", "k"), [("none", 1), ("radio", 4 / 3)])
def test_the_ground_itself_is_seen_up_to_the_horizon_and_no_farther(air, k):
    horizon = k * R * np.arccos(k * R / (k * R + 10))
    near, far = (sight(distance=horizon + offset, height=10, air=air) for offset in (-20, 20))
    assert (near.visibility, near.needed_height, near.visible_intervals) == ("full", 0, ((0, 0),))
    assert (far.visibility, far.visible_fraction) == ("hidden", 0)
    assert far.obstacle.distance == pytest.approx(horizon, abs=0.1)


def test_an_eye_on_the_ground_sees_along_a_plane_but_not_along_a_sphere():
    assert sight(distance=5000, height=0, **PLAIN_GEOMETRY).visibility == "full"
    view = sight(distance=5000, height=0, air="none")
    assert view.needed_height == pytest.approx(R / np.cos(5000 / R) - R, abs=1e-3)


def test_steep_and_far_sights():
    assert sight(distance=1, height=2, target_height=800).apparent_angle == pytest.approx(89.9282, abs=1e-4)
    assert sight(distance=3e6, altitude=1e6, air="standard").visibility == "full"
    round_the_back = sight(distance=15e6, target_height=100, air="standard")
    assert (round_the_back.needed_height, round_the_back.apparent_angle) == (np.inf, None)


def test_clutter_blocks_between_the_ends_only():
    wood = Profile([0, 1, 500, 999, 1000], [0] * 5, clutter=[30, 0, 12, 0, 30])
    assert sight(wood, height=2, **PLAIN_GEOMETRY).needed_height == pytest.approx(22)


def test_each_ridge_is_listed():
    x = np.array([0, 900, 1000, 1100, 2900, 3000, 3100, 4900, 5000, 5100, 8000])
    peaks = Profile(x, [0, 0, 20, 0, 0, 30, 0, 0, 110, 0, 0])  # the second is hidden by the first
    ridges = sight(peaks, height=10, **PLAIN_GEOMETRY).horizons
    found = [(ridge.distance, ridge.altitude, ridge.cuts_target_at) for ridge in ridges]
    assert np.array(found) == pytest.approx(np.array([(1000, 20, 90), (5000, 110, 170)]), abs=0.01)


@pytest.mark.parametrize("air", ["optical", "standard", STATIONS, ELEVATED_DUCT])
def test_swapping_the_ends_keeps_the_answer(air):
    answers = []
    for seed in range(5):
        ground = rough(seed)
        back = Profile(150_000 - ground.distance[::-1], ground.elevation[::-1])
        view = sight(ground, altitude=580, target_height=1500, air=air)
        edges = np.ravel(view.visible_intervals)
        for height in {0, 100, *(edges - 0.2).clip(0), *(edges + 0.2).clip(max=1500)}:
            expected = any(low <= height <= high for low, high in view.visible_intervals)
            reverse = sight(
                back, height=height, target_altitude=580, target_base=580 - ground.elevation[0], air=air
            )
            assert (reverse.visibility == "full") == expected
            answers.append(expected)
    assert 0 < sum(answers) < len(answers)


def test_swapping_the_ends_keeps_the_answer_on_the_ellipsoid(sample_dem):
    dem, sites = visada.open_dem(sample_dem), sample_sites(3, 12)
    for site, target in zip(sites[:6], sites[6:], strict=True):
        needed = sight(dem, site, target, height=20).needed_height
        back = sight(dem, target, site, height=needed)
        assert needed > 0
        assert back.needed_height == pytest.approx(20, abs=0.01)


def test_more_refraction_never_shows_less():
    for ground in map(rough, range(3)):
        for model, values in (("coefficient", [-1, 0, 0.13, 0.5, 0.99]), ("gradient", [100, 0, -40, -156])):
            views = sight(ground, height=30, target_height=3000, air=[f"{model}={each}" for each in values])
            assert np.diff([view.needed_height for view in views.results]).max() <= 0
            assert np.diff([view.visible_fraction for view in views.results]).min() >= 0


def test_a_constant_gradient_shows_what_its_constant_curvature_does():
    traced, curved = sight(rough(1), height=30, air=["gradient=-39.25", "radio"]).results
    assert traced.needed_height == pytest.approx(curved.needed_height, abs=0.5)
    assert traced.lift == pytest.approx(np.degrees(0.25 * 150_000 / (2 * R)), rel=2e-3)


@pytest.mark.parametrize(
    "case",
    [
        {"distance": 70_000, "height": 20, "target_height": 100, "air": INVERSION},
        {"distance": 200_000, "height": 45, "target_height": 100, "air": INVERSION},
        {"distance": 12_000, "height": 6, "target_height": 20, "air": WARM_SURFACE},
        {"terrain": rough(2), "altitude": 580, "target_height": 1500, "air": ELEVATED_DUCT},
    ],
)
def test_the_defaults_are_converged(case):
    usual, fine = sight(**case), sight(**case, angular_resolution=1e-4, vertical_resolution=0.002)
    assert len(fine.internal.fan.angles) > 2 * len(usual.internal.fan.angles)
    assert np.ravel(usual.visible_intervals) == pytest.approx(np.ravel(fine.visible_intervals), abs=0.05)
    assert usual.images == fine.images > 0
    assert usual.visible_fraction <= 1


def test_under_the_san_diego_duct_it_finds_just_what_a_dense_fan_does(reference):
    air, angles, gaps = san_diego(reference), np.linspace(-0.015, 0.025, 20_001), 0
    for seed in range(4):
        ground = rough(seed)
        view = sight(ground, altitude=600, target_height=2500, air=air)
        rays = trace(air, 1 / R, 600, angles, ground.distance)
        heights = np.sort(rays[(rays >= ground.elevation).all(axis=1), -1] - ground.elevation[-1])
        heights = heights[heights < 2500]
        inside = [(heights > low - 0.05) & (heights < high + 0.05) for low, high in view.visible_intervals]
        assert np.any(inside, axis=0).all()
        for (low, high), mask in zip(view.visible_intervals, inside, strict=True):
            assert np.diff([low, *heights[mask], high]).max() < 25  # rays fan out fast at the top of a duct
        gaps += len(view.visible_intervals) - 1
    assert gaps > 0


def test_it_agrees_with_a_brute_force_line_of_sight(sample_dem):
    dem, slow = visada.open_dem(sample_dem), BruteForce(sample_dem)
    site = Site(36.485, -84.2308, height=30)
    views = [(sight(dem, site, target), target) for target in sample_sites(1, 40)]
    for view, target in views:
        expected = slow.needed_height(site, view.altitude, target.lat, target.lon)
        assert view.needed_height == pytest.approx(expected, abs=0.5, rel=0.01)
        assert (view.visibility == "full") == (view.needed_height == 0)
    assert 3 < sum(view.visibility == "full" for view, _ in views) < 37


@pytest.mark.parametrize(("azimuth", "radius"), [(0, 6_367_382), (90, 6_388_838)])
def test_the_ellipsoid_curves_by_azimuth(azimuth, radius):
    ends = visada.geodesy.direct(45, 10, [azimuth + 180, azimuth], 100_000)
    site, target = map(Site, ends.lat, ends.lon)
    on_ellipsoid, on_sphere = sight(None, site, target, distance=200_000, earth=["wgs84", radius]).results
    assert on_ellipsoid.needed_height == pytest.approx(on_sphere.needed_height, abs=0.01)


def test_models_are_compared_by_the_same_procedure():
    case = {"distance": 50_000, "height": 20, "target_height": 200}
    results = sight(**case, earth=["flat", "6371km"], air=["none", "standard"]).results
    names = [(view.earth.name, view.air.name.split()[0]) for view in results]
    assert names == [("flat", "none"), ("flat", "standard"), ("6371km", "none"), ("6371km", "standard")]
    for view, (earth, air) in zip(results, names, strict=True):
        assert view.visible_intervals == sight(**case, earth=earth, air=air).visible_intervals


class TestMissingTerrain:
    HOLED = Profile([0, 100, 200, 300, 400, 500, 1000], [0, 0, np.nan, 0, 12, 0, 0])

    def test_what_it_might_hide_is_unknown(self):
        with pytest.warns(MissingTerrainWarning, match="200 m of the path has no terrain, first at 100 m"):
            view = sight(self.HOLED, height=2, target_height=50, **PLAIN_GEOMETRY)
        assert (view.visibility, view.needed_height) == ("unknown", pytest.approx(27))

    def test_what_known_terrain_hides_is_hidden(self):
        with pytest.warns(MissingTerrainWarning):
            assert sight(self.HOLED, height=2, target_height=5, **PLAIN_GEOMETRY).visibility == "hidden"

    @pytest.mark.filterwarnings("error")
    def test_it_does_not_matter_over_the_highest_mountain(self):
        assert sight(self.HOLED, altitude=20_000, target_height=10).visibility == "full"

    def test_it_is_sea_only_if_asked(self, tmp_path):
        elevation = np.zeros((201, 21))
        elevation[40:60] = np.nan
        target = Site(LAT + 0.08, LON, height=30)
        with pytest.warns(MissingTerrainWarning, match="--voids"):
            assert (
                sight(local_dem(tmp_path / "a.tif", elevation, 100), middle(), target).visibility == "unknown"
            )
        sea = local_dem(tmp_path / "b.tif", elevation, 100, voids="sea")
        assert sight(sea, middle(), target).visibility == "partial"

    def test_a_target_off_the_dem_is_a_point_at_its_altitude(self, sample_dem):
        with pytest.warns(MissingTerrainWarning):
            view = sight(sample_dem, Site(36.485, -84.2308, height=30), Site(35.56, -83.5, altitude=2025))
        assert (view.visibility, view.target_height, view.needed_height) == ("unknown", 0, 0)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "no ground"),
        ({"distance": np.nan}, "distance is nan"),
        ({"distance": 1000, "terrain": WALL}, "smooth sea"),
        ({"distance": 1000, "height": 1, "altitude": 2}, "keep one"),
        ({"distance": 1000, "altitude": -5}, "under the ground"),
        ({"distance": 1000, "target_height": 5, "target_base": 6}, "above the target's top"),
        ({"distance": 1000, "air": []}, "empty"),
        ({"distance": 1000, "vertical_resolution": 0}, "vertical_resolution"),
        ({"distance": 1000, "site": Site(0, 0)}, "give both"),
        ({"terrain": WALL, "site": Site(0, 0), "target": Site(1, 0)}, "110.574 km apart"),
        ({"terrain": Profile([0, 10], [np.nan, 0])}, "give its altitude"),
        ({"terrain": "dem.tif"}, "positions"),
        ({"terrain": "dem.tif", "site": Site(1, 2), "target": Site(1, 2)}, "both at 1, 2"),
        ({"distance": 1000, "altitude": 4e7, "earth": "flat"}, "too high"),
    ],
)
def test_bad_input_is_refused(options, words):
    with pytest.raises(InputError, match=words):
        sight(**options)


def test_too_many_rays_are_refused():
    with pytest.raises(TooLargeError, match="angular-resolution"):
        sight(distance=400_000, altitude=3000, angular_resolution=1e-7)
