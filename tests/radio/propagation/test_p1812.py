"""The loss models against figures from outside: the ITU's validation cases, and worked examples."""

import csv
import math

import numpy as np
import pytest
from scipy.special import fresnel
from scipy.stats import norm

import visada
from visada.radio.propagation.normal import inverse_normal_tail
from visada.radio.propagation.p1812.knife_edge import knife_edge_loss
from visada.radio.propagation.p1812.losses import diffraction, obstruction, span_of
from visada.radio.propagation.p1812.smooth_surface import effective_heights, fitted_ends
from visada.radio.propagation.p1812.zones import Zones, ducting_percent, running_zones

HILLS = [100, 120, 150, 210, 180, 160, 190, 170, 130, 110, 105]
FLAT = [0] * 11


def validation_cases(reference):
    with (reference / "p1812" / "cases.csv").open() as file:
        cases = list(csv.DictReader(file))
    assert len(cases) == 63
    return cases


def arguments_of(case, reference):
    return [
        *("link", "--profile", reference / "p1812" / "profiles" / f"{case['profile']}.csv", "--json"),
        *("--frequency", f"{case['frequency_ghz']}GHz", "--time", case["time_percent"], "--n0", case["n0"]),
        *("--height", case["tx_height_m"], "--target-height", case["rx_height_m"]),
        *("--polarization", case["polarization"], "--air", f"gradient=-{case['delta_n']}"),
    ]


def test_all_itu_cases_through_the_command(cli, reference):
    for case in validation_cases(reference):
        far_from_coast = "--coast-distance", "500km", "--target-coast-distance", "500km"
        answer = cli(*arguments_of(case, reference), "--latitude", case["mid_lat"], *far_from_coast).json
        for key in ("path_loss_db", "free_space_db", "ducting_db", "troposcatter_db"):
            assert answer[key] == pytest.approx(float(case[key]), abs=1e-6), (case["profile"], key)
        assert answer["diffraction_db"] == pytest.approx(float(case["diffraction_median_db"]), abs=1e-6)


def test_all_itu_cases_with_latitude_and_coasts_found_from_the_ends(cli, reference):
    for case in validation_cases(reference):
        ends = (
            "--site",
            f"{case['tx_lat']},{case['tx_lon']}",
            "--target",
            f"{case['rx_lat']},{case['rx_lon']}",
        )
        answer = cli(*arguments_of(case, reference), *ends).json
        assert answer["path_loss_db"] == pytest.approx(float(case["path_loss_db"]), abs=0.001), case[
            "profile"
        ]


@pytest.mark.parametrize(
    ("ground", "zone", "km", "heights", "ghz", "polarization", "expected"),
    [
        (HILLS, "inland", 20, (30, 10), 0.1, "h", (25.725, 10.553, 24.466, 39.637, 98.421, 138.054, 135.650)),
        (HILLS, "inland", 20, (150, 80), 0.6, "h", (5.669, 0, 0, 5.669, 113.984, 119.653, 116.698)),
        (HILLS, "inland", 20, (300, 300), 2.4, "h", (0, 0, 0, 0, 126.025, 126.025, 124.453)),
        (FLAT, "inland", 20, (50, 10), 0.6, "h", (4.691, 4.691, 6.542, 6.542, 113.984, 120.526, 117.340)),
        (FLAT, "sea", 60, (30, 10), 0.1, "v", (16.651, 16.651, 39.567, 39.567, 107.963, 146.697, 127.762)),
    ],
)
@pytest.mark.filterwarnings("ignore:.*has no troposcatter")
def test_worked_examples(ground, zone, km, heights, ghz, polarization, expected):
    profile = visada.Profile(np.linspace(0, 1000 * km, 11), ground, zone=[zone] * 11)
    options = {"height": heights[0], "target_height": heights[1], "frequency": ghz * 1e9, "latitude": 10}
    options |= {"polarization": polarization, "air": "gradient=-45"}
    median, rare = (visada.link(profile, time_percent=time, **options) for time in (50, 10))
    path = median.internal.route.path(10, {})
    parts = diffraction(path, 1 / 8_930_777, ghz * 1e9, polarization == "v")
    found = (*parts, median.diffraction_db, median.free_space_db, median.path_loss_db, rare.path_loss_db)
    assert found == pytest.approx(expected, abs=0.001)
    simple = visada.link(profile, model="diffraction", **options)
    assert simple.path_loss_db == pytest.approx(expected[3] + expected[4], abs=0.001)
    if ground is HILLS:
        assert fitted_ends(span_of(path)) == pytest.approx((161.75, 142.75))
        assert effective_heights(span_of(path), obstruction(path.intrusion(0.0))) == pytest.approx(heights)


def test_knife_edge():
    assert knife_edge_loss(np.array([-0.8, -0.5, 0, 1, 2.4])) == pytest.approx(
        [0, 1.959, 6.033, 13.926, 20.539], abs=5e-4
    )
    nu = np.linspace(-0.77, 30, 500)
    s, c = fresnel(nu)
    assert knife_edge_loss(nu) == pytest.approx(-20 * np.log10(np.hypot(1 - c - s, c - s) / 2), abs=0.13)


def test_a_kilowatt_gives_106_9_at_a_kilometre_in_free_space():
    result = visada.link(
        visada.Profile([0, 500, 1000], [0, 0, 0]), frequency=100e6, erp_dbm=60, model="free-space"
    )
    assert result.path_loss_db == pytest.approx(72.45, abs=0.005)
    assert result.field_dbuv_m == pytest.approx(106.92, abs=0.005)
    assert math.isnan(result.diffraction_db)


def test_inverse_normal_tail():
    probability = np.linspace(0.01, 0.99, 99)
    assert inverse_normal_tail(probability) == pytest.approx(norm.isf(probability), abs=5e-4)


@pytest.mark.parametrize(
    ("zone", "spread", "extra"), [("inland", None, 9.047), ("inland", 8, 13.159), ("sea", 8, 0)]
)
def test_more_locations_cost_their_spread_on_land_only(zone, spread, extra):
    profile = visada.Profile(np.linspace(0, 20_000, 11), HILLS, zone=["inland"] * 10 + [zone])
    half, most = (
        visada.link(profile, frequency=100e6, locations_percent=share, location_spread_db=spread)
        for share in (50, 95)
    )
    assert most.path_loss_db - half.path_loss_db == pytest.approx(extra, abs=0.005)


def test_ducts_are_as_common_on_both_sides_of_70_degrees():
    sea = Zones(1.0, 0.0, 0.0)
    assert ducting_percent(sea, 0) == pytest.approx(10**1.67)
    assert ducting_percent(sea, -80) == pytest.approx(4.17)
    land = Zones.inland(100_000.0)
    assert ducting_percent(land, 70.001) == pytest.approx(ducting_percent(land, 70), rel=0.01)


def test_each_point_owns_the_stretch_to_its_midpoints():
    x = np.array([0.0, 2, 4, 10, 12, 20, 22])
    sea, inland = np.array([0, 0, 1, 1, 0, 0, 0], bool), np.array([1, 0, 0, 0, 0, 1, 1], bool)
    zones = running_zones(x, sea, inland)
    assert zones.sea_fraction * x[1:] == pytest.approx([0, 1, 7, 8, 8, 8])
    assert zones.longest_land.tolist() == [2, 3, 3, 3, 9, 11]
    assert zones.longest_inland.tolist() == [1, 1, 1, 1, 4, 6]
    assert zones.coast_distance[1:].tolist() == [3] * 5
    assert zones.target_coast_distance.tolist() == [500_000, 0, 0, 1, 9, 11]
