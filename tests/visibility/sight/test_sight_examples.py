"""The worked examples. docs/validation.md gives their sources."""

import numpy as np
import pytest

import visada
from tests.air.airs import INVERSION, PLAIN, STATIONS, THIN, WARM_SURFACE

GASPARD = {"distance": 443_000, "altitude": 2826, "target_altitude": 3880, "earth": "6371km"}
LOMNICKY = {"altitude": 1250, "target_altitude": 2634, "earth": 6_367_443}


@pytest.mark.parametrize(
    ("air", "hidden", "visibility", "top"),
    [
        ("none", 5037.7, "hidden", 0),
        ("coefficient=0.13", 3921.1, "hidden", 0),
        ("optical", 3814.2, "partial", 66),
        ("standard", 3652.3, "partial", 228),
    ],
)
def test_pic_gaspard_from_finestrelles(air, hidden, visibility, top):
    view = visada.sight(**GASPARD, air=air, wavelength=633e-9)
    assert view.needed_height == pytest.approx(hidden, abs=0.5 if air == "standard" else 0.06)
    assert (view.visibility, view.visible_height) == (visibility, pytest.approx(top, abs=0.5))
    assert view.obstacle.cuts_target_at == pytest.approx(view.needed_height)
    over_sea = visada.horizon(**GASPARD, air=air, wavelength=633e-9)
    assert over_sea.hidden_height == pytest.approx(view.needed_height)


def test_pic_gaspard_is_out_of_reach_in_a_vacuum():
    view = visada.horizon(**GASPARD, air="none")
    assert (view.max_line_of_sight, view.max_distance) == pytest.approx((412_164, 412_017), abs=0.5)


def test_green_light_shows_7_m_more_of_pic_gaspard_than_red():
    red, green = (visada.sight(**GASPARD, air="standard", wavelength=light) for light in (633e-9, None))
    assert green.visible_height - red.visible_height == pytest.approx(7, abs=1)


def test_lomnicky_stit_without_air():
    view = visada.horizon(**LOMNICKY, distance=240_000, air="none")
    assert (view.horizon_distance, view.hidden_height) == pytest.approx((126_158.65, 1017.80), abs=0.01)
    view = visada.sight(**LOMNICKY, distance=240_000, air="none")
    line = np.interp(
        np.array([10, 40, 80, 130, 180, 230]) * 1000, view.profile.distance, view.blocking_altitude
    )
    assert line == pytest.approx([1127.02, 852.35, 706.01, 876.47, 1439.61, 2395.63], abs=0.15)


def test_lomnicky_stit_behind_a_ridge_through_measured_air():
    ridge = visada.Profile([0, 129_000, 130_000, 131_000, 240_000], [0, 0, 864.16, 0, 0])
    view = visada.sight(ridge, **LOMNICKY, air=STATIONS, wavelength=633e-9)
    assert view.visible_height == pytest.approx(311, abs=1)
    assert view.lift == pytest.approx(0.1508, abs=0.0001)
    assert (view.obstacle.distance, view.obstacle.altitude) == pytest.approx((130_000, 864.16))


@pytest.mark.parametrize(
    ("air", "ridges"),
    [("none", [(127.7, 828, 2512)]), ("optical", [(127.7, 828, 2219), (235.6, 2456, 2499)])],
)
def test_lomnicky_stit_over_real_terrain(reference, air, ridges):
    site, target = visada.Site(50.0158, 17.1767, altitude=1250), visada.Site(49.1950, 20.2133, altitude=2634)
    view = visada.sight(reference / "dem" / "jeseniky_tatras", site, target, air=air)
    assert view.distance == pytest.approx(237_690, abs=5)
    for km, altitude, cut in ridges:
        (ridge,) = [ridge for ridge in view.horizons if abs(ridge.distance - km * 1000) <= 50]
        assert ridge.altitude == pytest.approx(altitude, abs=1)
        assert ridge.cuts_target_at == pytest.approx(cut, abs=8)
    assert view.clearance == pytest.approx(2634 - cut, abs=8)


def test_plain_air_hides_the_far_target():
    view = visada.sight(distance=70_000, height=20, target_height=100, air=PLAIN)
    assert (view.visibility, view.visible_intervals, view.images) == ("hidden", (), 0)
    assert view.needed_height == pytest.approx(182.5, abs=0.5)


def test_an_inversion_shows_its_middle_but_not_its_top():
    view = visada.sight(distance=70_000, height=20, target_height=100, air=INVERSION)
    assert (view.visibility, view.images) == ("partial", 2)
    assert np.array(view.visible_intervals) == pytest.approx(np.array([[9.3, 48.9]]), abs=0.1)
    assert view.visible_fraction == pytest.approx(0.396, abs=0.001)
    expected = np.array([[9.3, 16.1, 2], [16.1, 24.4, 1], [24.4, 48.9, 2]])
    assert np.array(view.image_intervals) == pytest.approx(expected, abs=0.1)


@pytest.mark.parametrize(("air", "lowest", "images"), [(THIN, 0.4, 1), (WARM_SURFACE, 3.2, 2)])
def test_a_warm_surface_hides_more_and_mirrors_the_rest(air, lowest, images):
    view = visada.sight(distance=12_000, height=6, target_height=20, air=air)
    assert np.array(view.image_intervals) == pytest.approx(np.array([[lowest, 20, images]]), abs=0.1)
    assert view.images == images
    assert (view.obstacle is None) == (images == 2)  # it is the mirage that hides the foot, not the sea
