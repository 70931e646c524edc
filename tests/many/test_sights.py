import csv
import json

import numpy as np
import pytest

import visada
from tests.tables import write_text
from visada import Site

TABLE = "name,lat,lon,height\nA,36.485,-84.2308,30\nB,36.6,-84.15,\nC,36.69,-84.14,150"


def scattered(count, seed, **height):
    places = np.random.default_rng(seed).uniform((36.47, -84.39), (36.71, -84.1), (count, 2))
    return [Site(*place, name=f"{seed}.{number}", **height) for number, place in enumerate(places, 1)]


@pytest.mark.parametrize(
    ("count", "options"),
    [(8, {}), (3, {"target_base": 50, "earth": "flat"}), (2, {"clutter": 10}), (2, {"air": "standard"})],
)
def test_each_row_is_what_sight_says(sample_dem, count, options):
    dem, sites, targets = (
        visada.open_dem(sample_dem),
        scattered(count, 1, height=80),
        scattered(8, 2, height=200),
    )
    rows = visada.sights(dem, sites, targets, **options).records
    pairs = [(site, target) for site in sites for target in targets]
    assert len({row["visibility"] for row in rows}) > 1
    for row, (site, target) in zip(rows, pairs, strict=True):
        one = visada.sight(dem, site, target, **options)
        assert (row["name"], row["target_name"], row["visibility"]) == (
            site.name,
            target.name,
            one.visibility,
        )
        assert row["needed_height_m"] == pytest.approx(one.needed_height, abs=0.2, rel=1e-3)
        assert row["visible_height_m"] == pytest.approx(one.visible_height, abs=0.3)
        assert row["least_coefficient"] == pytest.approx(one.least_coefficient, abs=0.05)
        assert row["apparent_angle_deg"] == pytest.approx(one.apparent_angle, abs=1e-4)


def test_points_on_the_ground_are_judged_as_by_sight(sample_dem):
    dem, summit, targets = visada.open_dem(sample_dem), Site(36.485, -84.2308, height=50), scattered(60, 3)
    rows = visada.sights(dem, summit, targets).records
    assert [row["visibility"] for row in rows] == [
        visada.sight(dem, summit, each).visibility for each in targets
    ]
    assert 5 < sum(row["visibility"] == "full" for row in rows) < 55


def test_a_target_off_the_dem_is_unknown_or_bad(sample_dem):
    far = [Site(36.6, -83.5, altitude=5000, name="Plane"), Site(36.6, -83.5, height=9, name="Lost")]
    with pytest.warns(visada.VisadaWarning) as given:
        table = visada.sights(sample_dem, Site(36.485, -84.2308, height=50), far)
    assert [row["visibility"] for row in table.records] == ["unknown"]
    assert [bad.name for bad in table.bad] == ["Lost"]
    assert {each.category for each in given} == {visada.SiteWarning, visada.MissingTerrainWarning}


def test_one_list_gives_each_pair_once(cli, sample_dem, tmp_path):
    asked = "sight", "--dem", sample_dem, "--sites", write_text(tmp_path, TABLE)
    table, lines = tmp_path / "pairs.csv", tmp_path / "pairs.geojson"
    record = cli(*asked, "-o", table, "-o", lines, "-o", tmp_path / "pairs.kmz", "--json").json
    with table.open() as file:
        assert [row["name"] + row["target_name"] for row in csv.DictReader(file)] == ["AB", "AC", "BC"]
    kinds = [each["geometry"]["type"] for each in json.loads(lines.read_text())["features"]]
    assert (kinds.count("LineString"), kinds.count("Point"), record["warnings"]) == (3, 3, [])
    assert not list(tmp_path.glob("*.checkpoint"))
    near = cli(*asked, "--radius", "16km", "--json").json
    assert ([row["name"] + row["target_name"] for row in near["pairs"]], near["pairs_left_out"]) == (
        ["AB", "BC"],
        1,
    )


def test_either_end_may_be_typed(cli, sample_dem, tmp_path):
    listed, dem = write_text(tmp_path, TABLE), ("sight", "--dem", sample_dem, "--json")
    outward = cli(*dem, "--site", "36.5,-84.25", "--targets", listed, "--target-height", 7).json["pairs"]
    inward = cli(*dem, "--sites", listed, "--height", 7, "--target", "36.5,-84.25").json["pairs"]
    assert [row["target_altitude_m"] for row in outward] == [row["altitude_m"] for row in inward]
    assert (
        "leave out --target"
        in cli(*dem, "--sites", listed, "--targets", listed, "--target", "36.5,-84.2").refusal
    )
    assert "one Earth and one air" in cli(*dem, "--sites", listed, "--air", "none", "--air", "radio").refusal
    assert (
        "--radius is for"
        in cli(*dem, "--site", "36.5,-84.25", "--target", "36.6,-84.2", "--radius", 9).refusal
    )
