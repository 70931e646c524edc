import math

import numpy as np
import pytest
from pyproj import Geod

import visada
from tests.terrain.builders import site_at, write_raster
from visada import InputError, MissingTerrainWarning, ModelWarning, Profile, Site, link

TOWER, FARM = Site(36.485, -84.2308, height=30), Site(36.6, -84.15, height=12)
#: A ridge of 40 m, a quarter of the way along 20 km.
RIDGE = Profile([0, 5000, 10_000, 15_000, 20_000], [0, 40, -200, -200, 0])
OPEN = Profile([0, 500, 1000], [0, -500, 0])


@pytest.fixture(scope="module")
def dem(sample_dem):
    return visada.open_dem(sample_dem)


def test_clearance_and_masts_over_one_ridge():
    result = link(RIDGE, height=50, target_height=70, frequency=2.998e9)
    radius = math.sqrt(0.1 * 5000 * 15_000 / 20_000)
    for worst, k in ((result.clearance, 4 / 3), (result.low_k_clearance, 2 / 3)):
        room = 55 - 40 - 5000 * 15_000 / (2 * k * 6_371_000)
        assert (worst.k, worst.distance, worst.altitude) == pytest.approx((k, 5000, 40))
        assert (worst.clearance, worst.fresnel_radius, worst.ratio) == pytest.approx(
            (room, radius, room / radius)
        )
        for masts, ratio in zip(worst.masts, (0, 0.6, 1), strict=True):
            lack = ratio * radius - room
            expected = ratio, 50 + lack / 0.75, 70 + lack / 0.25, 50 + lack, 70 + lack
            assert (masts.ratio, masts.site, masts.target, *masts.both) == pytest.approx(expected)
    assert result.line_of_sight is True
    assert result.tilt == pytest.approx(math.degrees(20 / 20_000 - 10_000 / 8_494_667), abs=1e-5)
    assert result.target_tilt == pytest.approx(math.degrees(-20 / 20_000 - 10_000 / 8_494_667), abs=1e-5)


def test_the_masts_that_it_names_give_that_clearance(dem):
    low = Site(FARM.lat, FARM.lon, height=2)
    for ratio, site, target, both in link(dem, TOWER, low, frequency=868e6).clearance.masts:
        for near, far in ((site, 2), (30, target), both):
            raised = link(dem, TOWER, low, height=near, target_height=far, frequency=868e6)
            assert raised.clearance_ratio == pytest.approx(ratio, abs=1e-6)


def test_distance_and_azimuths_are_the_geodesics(dem):
    forward, back, distance = Geod(ellps="WGS84").inv(TOWER.lon, TOWER.lat, FARM.lon, FARM.lat)
    result = link(dem, TOWER, FARM, frequency=868e6)
    assert (result.distance, result.azimuth, result.target_azimuth) == pytest.approx(
        (distance, forward, back % 360)
    )


def test_line_of_sight_is_that_of_sight_and_the_loss_is_reciprocal(dem):
    random, seen = np.random.default_rng(3), []
    for lat, lon in zip(random.uniform(36.46, 36.7, 25), random.uniform(-84.3, -84.09, 25), strict=True):
        target = Site(lat, lon, height=10)
        there, back = link(dem, TOWER, target, frequency=433e6), link(dem, target, TOWER, frequency=433e6)
        needed = visada.sight(dem, TOWER, target, air="radio").needed_height
        assert there.clearance.masts[0].target == pytest.approx(needed, abs=0.05, rel=1e-3)
        assert there.path_loss_db == pytest.approx(back.path_loss_db, abs=0.01)
        seen.append(there.line_of_sight)
    assert set(seen) == {True, False}


@pytest.mark.parametrize(
    ("options", "eirp", "received"),
    [
        ({"power_dbm": 20, "gain_dbi": 10, "losses_db": 2, "target_gain_dbi": 5}, 28, 33),
        ({"eirp_dbm": 30, "losses_db": 2, "target_gain_dbi": 5}, 30, 33),
        ({"erp_dbm": 30}, 32.15, 32.15),
        ({"preset": "amateur2m", "erp_dbm": 30}, 32.15, 32.15),
        ({"preset": "fm", "power_dbm": 30}, 30, 30),
        ({"preset": "lora868", "power_dbm": 20}, 22.15, 24.3),
    ],
)
def test_the_budget(options, eirp, received):
    result = link(OPEN, target_height=10, frequency=1e9, model="free-space", sensitivity_dbm=-90, **options)
    assert result.eirp_dbm == pytest.approx(eirp)
    assert result.received_dbm == pytest.approx(received - 92.448, abs=0.001)
    assert result.margin_db == pytest.approx(received - 2.448, abs=0.001)


@pytest.mark.parametrize(
    ("height", "power", "words"),
    [
        (100, 40, ["The link should work", "so is its whole first Fresnel zone"]),
        (60, 32, ["marginal", "clear enough: 80 %"]),
        (50, None, ["There is line of sight, but an obstacle at 5 km leaves only 28 %"]),
        (30, 0, ["will not work", "blocked: an obstacle at 5 km rises 14.4 m"]),
    ],
)
def test_the_verdict(height, power, words):
    result = link(
        RIDGE, height=height, target_height=height, frequency=2.998e9, eirp_dbm=power, sensitivity_dbm=-100
    )
    assert result.verdict.startswith(("The link", "There is"))
    assert all(word in result.verdict for word in words), result.verdict


def test_a_pattern_faces_the_target_unless_it_has_a_bearing(dem):
    beam = {"frequency": 868e6, "eirp_dbm": 30, "beamwidth": 60}
    aimed = link(dem, TOWER, FARM, **beam)
    assert aimed.eirp_dbm == pytest.approx(30)
    assert link(dem, TOWER, FARM, bearing=aimed.azimuth - 30, **beam).eirp_dbm == pytest.approx(27, abs=0.01)
    low = link(dem, TOWER, FARM, vertical_beamwidth=4, downtilt=2 - aimed.tilt, **beam)
    assert low.eirp_dbm == pytest.approx(27, abs=0.02)


def test_a_blocked_signal_leaves_towards_the_ridge():
    steep = Profile([0, 1000, 20_000], [0, 10 + 1000 * math.tan(math.radians(3)), 0])
    result = link(steep, frequency=868e6, eirp_dbm=30, vertical_beamwidth=6)
    assert result.eirp_dbm == pytest.approx(27, abs=0.02)


def test_clutter_as_a_height_a_column_or_a_raster(tmp_path):
    ground = write_raster(tmp_path / "ground.tif", np.full((20, 200), 100, "float32"))
    trees = np.zeros((20, 200), "float32")
    trees[:, 90:110], trees[:, :20] = 25, np.nan
    forest = write_raster(tmp_path / "trees.tif", trees)
    ends = site_at(10, 5), site_at(10, 195)
    bare, wooded, even = (link(ground, *ends, frequency=868e6, clutter=each) for each in (None, forest, 25))
    assert (bare.line_of_sight, wooded.line_of_sight, wooded.clearance.altitude) == (True, False, 125)
    assert 2500 < wooded.clearance.distance < 3200
    assert bare.path_loss_db + 5 < wooded.path_loss_db < even.path_loss_db
    assert link(wooded.profile, frequency=868e6).path_loss_db == pytest.approx(wooded.path_loss_db)
    altitudes = write_raster(tmp_path / "surface.tif", np.full((20, 200), 400, "float32"))
    with pytest.raises(InputError, match="heights above the ground, not altitudes"):
        link(ground, *ends, frequency=868e6, clutter=altitudes)


def test_sea_level_is_sea_on_request_and_depressions_never():
    x, options = np.linspace(0, 60_000, 11), {"height": 30, "frequency": 1e8, "polarization": "v"}
    options |= {"air": "gradient=-45", "latitude": 10, "time_percent": 10}
    assert link(Profile(x, 0 * x), sea=True, **options).path_loss_db == pytest.approx(127.762, abs=0.001)
    assert link(Profile(x, 0 * x), sea=True, clutter=20, **options).path_loss_db == pytest.approx(
        127.762, abs=0.001
    )
    assert link(Profile(x, 0 * x), **options).path_loss_db > 135
    assert link(Profile(x, 0 * x - 400), sea=True, **options).path_loss_db > 135


def test_a_profile_of_air_gives_the_fall_over_its_lowest_kilometre(tmp_path):
    (tmp_path / "air.csv").write_text("altitude_m,refractivity\n0,330\n400,300\n1000,270\n3000,250\n")
    layered, even = (
        link(RIDGE, frequency=1e8, air=air) for air in (visada.read_air(tmp_path / "air.csv"), "gradient=-60")
    )
    assert layered.path_loss_db == pytest.approx(even.path_loss_db)
    assert layered.clearance.k == pytest.approx(157 / 97)


def test_missing_terrain_is_unknown_unless_the_rest_decides():
    def over(ridge, **options):
        with pytest.warns(MissingTerrainWarning, match="missing on 10 km"):
            return link(
                Profile(RIDGE.distance, [0, ridge, -50, np.nan, 0]), frequency=1e9, erp_dbm=30, **options
            )

    unknown, blocked = over(-50), over(100)
    assert (unknown.line_of_sight, blocked.line_of_sight) == (None, False)
    assert np.isnan(
        [unknown.path_loss_db, blocked.path_loss_db, unknown.clearance_ratio, unknown.received_dbm]
    ).all()
    assert "unknown" in unknown.verdict
    aloft = over(0, altitude=9000, target_altitude=9000, model="free-space")
    assert (aloft.line_of_sight, aloft.path_loss_db) == (True, pytest.approx(118.47, abs=0.01))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"frequency": 24e9}, "24 GHz.*30 MHz to 6 GHz.*--model diffraction"),
        ({"frequency": 7e6}, "7 MHz.*30 MHz to 6 GHz.*--model free-space"),
        ({"frequency": 868}, "868 MHz is 868e6"),
        ({"frequency": None}, "give --frequency"),
        ({"target_height": 0.5}, "target's height is 0.5 m.*1 to 3000 m.*--model diffraction"),
        ({"height": 0, "model": "diffraction"}, "site's height is 0 m"),
        ({"time_percent": 90}, "time is 90: give a number from 1 to 50"),
        ({"locations_percent": math.nan}, "locations is nan"),
        ({"air": "gradient=-200"}, "ΔN under 157.*free-space"),
        ({"earth": "flat"}, "flat or hollow.*free-space"),
        ({"erp_dbm": 30, "power_dbm": 20}, "--power and --erp are both given"),
        ({"eirp_dbm": 30, "gain_dbi": 6}, "--eirp already includes it"),
        ({"gain_dbi": 6}, "give --power too"),
        ({"power_dbm": 20, "losses_db": -2}, "a loss is positive"),
        ({"antenna": "panel.msi"}, "read_antenna"),
        ({"beamwidth": 60, "bearing": 10}, "has no azimuth"),
        ({"preset": "tv"}, "give one of fm, dtv"),
        ({"altitude": -5}, "under the ground"),
        ({"clutter": -1}, "clutter is -1"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(InputError, match=message):
        link(RIDGE, **{"frequency": 868e6, **options})


@pytest.mark.parametrize(
    ("profile", "options", "message"),
    [
        (RIDGE, {"frequency": 24e9, "model": "free-space"}, "leaves out gases"),
        (Profile([0, 50, 100], [0, 0, 0]), {}, "100 m.*0.25 to 3000 km.*diffraction"),
        (RIDGE, {"time_percent": 10}, "give --latitude"),
        (RIDGE, {"time_percent": 10, "model": "diffraction"}, "ignores --time: see"),
        (RIDGE, {"downtilt": 3}, "changes nothing"),
        (RIDGE, {"beamwidth": 30, "power_dbm": 20}, "states no gain"),
    ],
)
def test_doubts_are_said(profile, options, message):
    with pytest.warns(ModelWarning, match=message):
        assert link(profile, **{"frequency": 868e6, **options}).path_loss_db > 70


def test_ends_that_do_not_match_their_profile_are_doubted():
    with pytest.warns(visada.SiteWarning, match="14.67 km apart, but the profile is 20 km long"):
        assert link(RIDGE, TOWER, FARM, frequency=1e9).distance == 20_000


def test_a_misspelt_keyword_is_not_ignored():
    with pytest.raises(TypeError, match="'power'"):
        link(RIDGE, frequency=1e9, power=20)


@pytest.mark.parametrize("rows", [[0, 40_000], [0, 1000, 39_000, 40_000], np.arange(0, 40_001, 8000)])
def test_the_earth_bulges_between_the_rows_of_a_profile(rows):
    sea = Profile(rows, np.zeros(len(rows)))
    result = link(sea, height=23, target_height=23, frequency=600e6)
    assert result.clearance.distance == 20_000
    assert result.clearance.clearance == pytest.approx(23 - 20_000**2 / (2 * 4 / 3 * 6_371_000))
    assert result.line_of_sight is False
    assert visada.sight(sea, height=23, target_base=23, target_height=23, air="radio").visibility == "hidden"


def test_a_wide_gap_in_a_profile_does_not_hide_the_horizon_from_the_loss():
    def loss(x):
        ground = np.interp(x, [0, 1000, 99_000, 100_000], [5, 0, 0, 5])
        profile = Profile(x, ground, zone=np.where(ground > 0, "coastal", "sea"))
        return link(profile, frequency=600e6, time_percent=1, latitude=50).path_loss_db

    assert loss([0, 1000, 99_000, 100_000]) == pytest.approx(loss(np.arange(0, 100_001, 1000)), abs=0.5)


def test_a_gap_is_filled_on_the_map_too():
    profile = Profile([0, 22_264], [0, 0], lat=[0, 0], lon=[179.9, -179.9])
    filled = link(profile, frequency=600e6).profile
    assert len(filled.lon) > 50
    assert filled.lon % 360 == pytest.approx(179.9 + 0.2 * filled.distance / 22_264)


@pytest.mark.parametrize(
    ("keyword", "hint"),
    [
        ("power", "give power_dbm, a number in dBm"),
        ("erp", "give erp_dbm"),
        ("erp_kw", "give erp_dbm"),
        ("target_gain", "give target_gain_dbi"),
        ("gain_dbd", "give gain_dbi"),
        ("time", "give time_percent"),
        ("frequncy", "did you mean 'frequency'"),
        ("colour", "the radio options are .*frequency, preset"),
    ],
)
def test_a_wrong_keyword_is_told_the_right_one(dem, keyword, hint):
    options = {"frequency": 868e6, keyword: 20}
    for call, ends in ((link, (TOWER, FARM)), (visada.coverage, (TOWER,)), (visada.links, ([TOWER, FARM],))):
        with pytest.raises(TypeError, match=f"'{keyword}': {hint}"):
            call(dem, *ends, **options)


def test_a_clutter_height_as_text_is_not_taken_for_a_file():
    with pytest.raises(InputError, match="clutter is '15m': give a number"):
        link(OPEN, frequency=868e6, clutter="15m")
