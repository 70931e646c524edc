"""The least refraction, a summit's own flank, and sixteen photographed views of the Tatras."""

import csv
import math

import numpy as np
import pytest

import visada
from visada import Profile, Site
from visada.report.sight.words import verdict

GASPARD = {"distance": 443_000, "altitude": 2826, "target_altitude": 3880, "earth": "6371km"}


@pytest.fixture(scope="module")
def carpathians(reference):
    return visada.open_dem([reference / "dem" / "jeseniky_tatras", *(reference / "sightings").glob("*.hgt")])


def test_the_least_coefficient_over_the_sea_joins_the_two_horizons():
    least = visada.sight(**GASPARD, air="standard").least_coefficient
    radius = 6_371_000 / (1 - least)
    horizons = sum(radius * math.acos(radius / (radius + altitude)) for altitude in (2826, 3880))
    assert horizons == pytest.approx(443_000, abs=5)


def test_the_top_shows_just_over_the_least_coefficient_and_not_under_it(sample_dem):
    dem, random, decided = visada.open_dem(sample_dem), np.random.default_rng(3), 0
    for lat, lon in random.uniform((36.5, -84.38), (36.7, -84.1), (20, 2)):
        ends = Site(36.485, -84.2308, height=20), Site(lat, lon, height=30)
        least = visada.sight(dem, *ends).least_coefficient
        tried = np.clip([least - 0.002, least + 0.002], -20, 20)
        under, over = visada.sight(dem, *ends, air=[f"coefficient={each}" for each in tried]).results
        assert (under.visibility == "hidden") == (least > -20)
        assert (over.visibility == "hidden") == (least > 20)
        decided += math.isfinite(least)
    assert decided >= 5


@pytest.mark.filterwarnings("ignore::visada.MissingTerrainWarning")
def test_photographed_views_need_raised_refraction_where_the_observers_say_so(reference, carpathians):
    with (reference / "sightings" / "tatras.csv").open(encoding="utf-8") as table:
        rows = list(csv.DictReader(table))
    assert len(rows) == 16
    for row in rows:
        camera = Site(float(row["lat"]), float(row["lon"]))
        peak = Site(float(row["peak_lat"]), float(row["peak_lon"]), altitude=float(row["peak_m"]))
        view = visada.sight(carpathians, camera, peak, air="coefficient=0.13")
        needed = row["refraction_needed"] == "raised"
        assert (view.visibility == "hidden", view.least_coefficient > 0.13) == (needed, needed), row
        if row["published_least_k"]:
            assert view.least_coefficient == pytest.approx(float(row["published_least_k"]), abs=0.03)


def test_the_flank_of_lomnica_is_no_obstacle(carpathians):
    view = visada.sight(carpathians, Site(49.97322, 21.63659), Site(49.1951431, 20.2130329, altitude=2634))
    assert view.obstacle is None
    # From 390 m, the ray over a ridge of 517 m at 27.33 km, on 7/6 of the Earth's radius.
    drop, near, far = 1 / (2 * 7_433_000), 27_330, 134_480
    cut = 390 + (517 - 390 - drop * near**2) * far / near + drop * far**2
    assert view.clearance == pytest.approx(2634 - cut, abs=6)
    assert verdict(view).startswith("Visible: the target is in sight; its top shows 6")


@pytest.mark.parametrize(
    ("col", "target", "is_own"),
    [
        (995, {"target_altitude": 1030}, True),
        (900, {"target_altitude": 1030}, False),
        (995, {"target_height": 35}, False),
    ],
)
def test_a_ridge_is_the_targets_own_without_a_col_or_a_mast(col, target, is_own):
    ground = Profile([0, 4900, 5000, 5100, 9000, 9800, 9900, 10_000], [0, 0, 300, 0, 0, 1000, col, 995])
    view = visada.sight(ground, height=0.001, earth="flat", air="none", **target)
    over_flank, over_ridge = 1030 - 1000 / 0.98, 1030 - 600
    assert (view.obstacle is None) == is_own
    assert view.clearance == pytest.approx(over_ridge if is_own else over_flank, abs=0.01)
    assert view.visible_height == pytest.approx(over_flank, abs=0.01)
