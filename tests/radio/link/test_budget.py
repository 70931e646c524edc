"""Aiming, the way back, gases, fading and reflection."""

import math

import numpy as np
import pytest
import rasterio

import visada
from visada import InputError, ModelWarning, Profile, Site, link
from visada.radio.decibels import parse_sensitivity
from visada.radio.equipment.antenna import Antenna, Cut

HILL = Profile([0, 500, 5000], [400, 100, 100])
VALLEY = Profile([0, 100, 17_900, 18_000], [400, 0, 0, 310])
RADIOS = {"power_dbm": 10, "gain_dbi": 34, "target_gain_dbi": 34, "sensitivity_dbm": -70}
MICROWAVE = {"frequency": 13e9, "model": "diffraction", "height": 20, "target_height": 20, "latitude": -10.2}


def plain(km, **more):
    return Profile([0, 1000 * km], [100, 100], **more)


def with_margin(margin, terrain=VALLEY, **options):
    options = MICROWAVE | options
    return link(
        terrain, **options, eirp_dbm=50, sensitivity_dbm=50 - link(terrain, **options).path_loss_db - margin
    )


@pytest.mark.parametrize("end", ["", "target_"])
def test_a_dish_is_aimed_and_a_sector_stays_level(end):
    def loss(**pattern):
        own = {end + name: value for name, value in pattern.items()}
        return (
            link(HILL, frequency=5.8e9, **RADIOS).received_dbm
            - link(HILL, frequency=5.8e9, **RADIOS, **own).received_dbm
        )

    slope = math.degrees(300 / 5000) + (-0.02 if end else 0.015)
    assert loss(beamwidth=3, vertical_beamwidth=3) == pytest.approx(0)
    assert loss(beamwidth=3, vertical_beamwidth=3, downtilt=0) == pytest.approx(
        12 * (slope / 3) ** 2, abs=0.1
    )
    with pytest.warns(ModelWarning, match="--target-downtilt -3.42 aims" if end else "--downtilt 3.45 aims"):
        assert loss(beamwidth=90, vertical_beamwidth=5) == pytest.approx(12 * (slope / 5) ** 2, abs=0.1)
    assert loss(beamwidth=90, vertical_beamwidth=5, downtilt=-3.42 if end else 3.45) == pytest.approx(
        0, abs=0.01
    )


def test_a_lopsided_pattern_has_its_peak_on_the_other_end_and_brings_its_gain():
    antenna = Antenna("Skewed", 12, horizontal=Cut(np.array([0.0, 40, 200]), np.array([9.0, 0, 20])))
    result = link(HILL, frequency=868e6, power_dbm=0, antenna=antenna, target_antenna=antenna)
    assert result.received_dbm == pytest.approx(24 - result.path_loss_db)


def test_the_verdict_weighs_the_low_k():
    flat = {"frequency": 5.8e9, "height": 55, "target_height": 55}
    result = link(plain(50), **flat, eirp_dbm=40, sensitivity_dbm=-114)
    assert (result.clearance.ratio, result.low_k_clearance.ratio) == pytest.approx((0.71, -0.73), abs=0.01)
    assert result.margin_db > 10
    assert "marginal" in result.verdict
    assert "at k = 0.667 an obstacle at 25 km blocks the ray, which costs" in result.verdict
    assert "clear enough" not in result.verdict
    bulge, zone = 25_000**2 / (2 * 2 / 3 * 6_371_000), math.sqrt(0.051688 * 12_500)
    assert result.low_k_clearance.masts_for_30_percent.both == pytest.approx(
        [bulge + 0.3 * zone] * 2, abs=0.01
    )
    assert "leaves only 2" in link(plain(50), frequency=5.8e9, height=80, target_height=80).verdict


def test_the_way_back_is_the_link_from_the_other_end(sample_dem):
    hill, valley = Site(36.485, -84.2308, height=30), Site(36.6, -84.15, height=2)
    repeater = {"gain_dbi": 8, "losses_db": 2, "beamwidth": 90, "bearing": 0}
    handheld = {"gain_dbi": -3, "losses_db": 0.5}

    def way(near, far, site, target, **more):
        theirs = {f"target_{name}": value for name, value in far.items()}
        return link(sample_dem, site, target, frequency=145e6, **near, **theirs, **more)

    back = way(handheld, repeater, valley, hill, power_dbm=37, sensitivity_dbm=-72)
    answer = {"return_power_dbm": 37, "return_sensitivity_dbm": -72}
    both = way(repeater, handheld, hill, valley, power_dbm=44, sensitivity_dbm=-110, **answer)
    assert (both.return_received_dbm, both.return_margin_db) == pytest.approx(
        (back.received_dbm, back.margin_db), abs=0.05
    )
    assert (both.weaker_direction, back.weaker_direction) == ("return", None)
    assert both.return_margin_db < 0 < both.margin_db
    assert both.verdict.startswith("The link will not work")
    assert "the way back, the weaker" in both.verdict
    with pytest.raises(InputError, match="in place of --erp"):
        link(HILL, frequency=145e6, erp_dbm=44, **answer)


def test_microvolts_are_across_50_ohms():
    assert parse_sensitivity("1µV") == pytest.approx(10 * math.log10(1e-12 / 50 * 1000))
    with pytest.raises(InputError):
        parse_sensitivity("0uV")


def test_gases_sink_a_hop_at_60_ghz_but_leave_free_space_pure():
    radios = RADIOS | {"gain_dbi": 38, "target_gain_dbi": 38, "frequency": 60e9}
    result = link(plain(3), model="diffraction", **radios)
    assert (result.gas_loss_db, result.margin_db) == pytest.approx((44.33, -25.87), abs=0.03)
    with pytest.warns(ModelWarning, match="take 44.3 dB"):
        pure = link(plain(3), model="free-space", **radios)
    assert pure.path_loss_db == pure.free_space_db
    assert math.isnan(link(plain(3), frequency=6e9).gas_loss_db)


def test_a_map_counts_gases_as_a_link_does(sample_dem):
    site = Site(36.485, -84.2308, height=500)
    options = {"frequency": 60e9, "model": "diffraction", "air": "stations=0:1013:15:60,2000:795:2:60"}
    served = visada.coverage(sample_dem, site, radius=1500, **options)
    row, col = np.unravel_index(np.nanargmax(served.loss_db), served.loss_db.shape)
    lon, lat = rasterio.transform.xy(served.transform, row, col)
    there = link(sample_dem, site, Site(lat, lon), **options)
    assert 15 < there.gas_loss_db < 14.78 * 1.5
    assert served.loss_db[row, col] == pytest.approx(there.path_loss_db, abs=0.05)


def test_the_worked_example_through_the_command(cli, tmp_path):
    (tmp_path / "hop.csv").write_text("distance_km,elevation_m\n0,400\n0.1,0\n17.9,0\n18,310\n")
    words = "--height 20 --target-height 20 --frequency 13GHz --polarization v --model diffraction"
    words += " --rain 80 --dn1 -300 --roughness 90 --air stations=375:980:25:64.85,1375:874:18.5:60"
    words += " --latitude -10.2 --eirp 50dBm --sensitivity -128.343dBm"
    command = "link", "--profile", tmp_path / "hop.csv", *words.split()
    answer = cli(*command, "--json").json
    assert answer["warnings"] == []
    assert answer["margin_db"] == pytest.approx(38, abs=0.01)
    expected = {
        "gas_loss_db": 0.5584,
        "rain_outage_percent": 0.007127,
        "multipath_outage_percent": 1.345e-5,
        "multipath_worst_month_percent": 6.263e-5,
        "outage_minutes_per_year": 37.6,
    }
    assert {key: answer[key] for key in expected} == pytest.approx(expected, rel=2e-3)
    assert answer["availability_percent"] == pytest.approx(99.99286, abs=1e-5)
    assert answer["needed_margins"][2] == {
        "availability_percent": 99.999,
        "margin_db": pytest.approx(67.087, abs=0.01),
        "bound": "at least",
    }
    assert "up for 99.9928 % of the year, and loses 37.6 minutes" in cli(*command).out


def test_the_margins_that_it_names_give_those_availabilities():
    climate = {"rain": "N", "dn1": -300}
    for percent in (99.9, 99.99):
        needed = with_margin(20, **climate).internal.fading.needed(percent)
        assert needed.bound is None
        assert with_margin(needed.margin_db, **climate).availability_percent == pytest.approx(
            percent, abs=1e-6
        )


def test_beyond_the_rain_formulas_range_there_are_bounds():
    ample, poor, dead = (with_margin(margin, rain=80, polarization="v") for margin in (70, 3, -1))
    assert (ample.availability_percent, ample.availability_bound) == (99.999, "at least")
    assert (poor.availability_percent, poor.availability_bound) == (99, "at most")
    assert "at least 99.999 % of the year, and loses at most 5.26 minutes to rain alone" in ample.verdict
    assert math.isnan(dead.availability_percent)
    assert "marginal" in with_margin(12, rain=80, polarization="v").verdict  # 0.1 % takes 12.8 dB


def test_without_a_rain_rate_the_verdict_says_what_rain_would_take():
    heavy = with_margin(40, rain=100).internal.fading.needed(99.99).margin_db
    assert f"heavy rain (100 mm/h) {heavy:.1f} dB" in with_margin(40).verdict
    assert "rain" not in with_margin(40, frequency=8e9).verdict


def test_multipath_is_doubted_outside_its_fit_and_left_out_behind_a_hill():
    with pytest.warns(ModelWarning, match="the dN1 is -78"):
        link(VALLEY, **MICROWAVE, dn1=-78)
    with pytest.warns(ModelWarning, match="not counted"):
        hidden = with_margin(20, Profile([0, 4000, 8000], [0, 100, 0]), dn1=-300)
    assert math.isnan(hidden.multipath_outage_percent)


def test_diffraction_alone_is_doubted_beyond_the_horizon():
    with pytest.warns(ModelWarning, match=r"beyond the horizon \(45.15 km\).*itm"):
        link(plain(150), frequency=6.1e9, model="diffraction", height=30, target_height=30)


def test_the_reflection_point_over_water():
    x = np.arange(0, 20_001, 50.0)
    sea, ends = np.zeros(len(x)), {"frequency": 5e9, "height": 120, "target_height": 40, "sea": True}
    with pytest.warns(ModelWarning, match="water reflects"):
        point = link(Profile(x, sea), **ends).reflection
    # The closed form of ITU-R P.530, for an Earth of 4/3 the radius.
    c, m = 80 / 160, 20_000**2 / (4 * 8_494_667 * 160)
    b = (
        2
        * math.sqrt((m + 1) / (3 * m))
        * math.cos(math.pi / 3 + math.acos(1.5 * c * math.sqrt(3 * m / (m + 1) ** 3)) / 3)
    )
    assert (point.distance, point.screened) == (pytest.approx(10_000 * (1 + b), abs=1), False)
    assert link(Profile(x, sea + 38 * (x == 19_500)), **ends).reflection.screened
    assert link(Profile(x, sea + 2 * (x > 10_000)), **ends).reflection is None
