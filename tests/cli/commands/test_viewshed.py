import json
import subprocess
import sys

import numpy as np
import pytest
import rasterio
from affine import Affine

import visada
from tests.visibility.landscapes import write_dem

SUMMIT = "36.485,-84.2308"


def test_the_command_gives_the_librarys_answer(cli, sample_dem, tmp_path):
    options = ["--height", "100ft", "--radius", "8km", "--target-height", "2", "--sector", "300:60"]
    options += ["--earth", "6371km", "--air", "k=1.2", "--value", "needed-height", "-o", tmp_path / "a.tif"]
    answer = cli("viewshed", "--dem", sample_dem, "--site", SUMMIT, *options, "--json").json
    site = visada.Site(36.485, -84.2308, height=30.48)
    view = visada.viewshed(
        sample_dem, site, radius=8000, target_height=2, sector=(300, 60), earth=6371e3, air="k=1.2"
    )
    with rasterio.open(tmp_path / "a.tif") as file:
        np.testing.assert_array_equal(file.read(1), view.needed_height)
    assert answer["visible_area_km2"] == view.visible_area_km2
    assert answer["computed_area_km2"] == pytest.approx(np.pi * 8**2 / 3, rel=0.01)
    assert answer["warnings"] == []


def test_the_summary_states_the_assumptions(cli, sample_dem):
    outcome = cli("viewshed", "--dem", sample_dem, "--site", "36°29'06\"N 84°13'51\"W", "--name", "Tower")
    assert outcome.code == 0
    for words in "Visible: ", "Tower", "1.75 m above the ground", "wgs84", "optical", "jacksboro.tif":
        assert words in outcome.out


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--site 40,-84", ["outside", "36.446", "-84.413"]),
        ("--site -84.2308,36.485", ["swapping"]),
        (f"--site {SUMMIT} --altitude 900", ["under the ground", "1075.8"]),
        (f"--site {SUMMIT} --radius 15", ["15", "km"]),
        (f"--site {SUMMIT} --radius nan", ["nan"]),
        (f"--site {SUMMIT} --height -5", ["-5"]),
        (f"--site {SUMMIT} --sector 90", ["FROM:TO"]),
        (f"--site {SUMMIT} --value slope", ["slope", "needed-height"]),
        (f"--site {SUMMIT} -o view.docx", ["view.docx", ".kmz"]),
        (f"--site {SUMMIT} -o nowhere/view.tif", ["nowhere"]),
        ("", ["--site"]),
    ],
)
def test_bad_input_gets_one_line(cli, sample_dem, options, words):
    line = cli("viewshed", "--dem", sample_dem, *options.split()).refusal
    assert all(word in line for word in words), line


def test_a_void_a_missing_crs_and_no_dem(cli, tmp_path):
    ground, transform = np.zeros((20, 20)), Affine(0.001, 0, 10, 0, -0.001, 45.02)
    ground[9:11, 9:11] = np.nan
    holed, unplaced = (
        write_dem(tmp_path / f"{bool(crs)}.tif", ground, transform, crs) for crs in ("EPSG:4326", None)
    )
    assert "void" in cli("viewshed", "--dem", holed, "--site", "45.01,10.01").refusal
    assert "--dem-crs" in cli("viewshed", "--dem", unplaced, "--site", "45.005,10.005").refusal
    assert "--dem" in cli("viewshed", "--site", SUMMIT).refusal
    answer = cli("viewshed", "--dem", holed, "--site", "45.005,10.005", "--json").json
    assert answer["unknown_area_km2"] > 0
    assert "missing terrain" in answer["warnings"][0]


def test_the_first_run_says_that_it_is_compiling(sample_dem, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    command = [sys.executable, "-m", "visada", "viewshed", "--dem", sample_dem, "--site", SUMMIT, "--json"]
    first, second = (subprocess.run(command, capture_output=True, text=True, check=True) for _ in range(2))
    assert "Compiling" in first.stderr
    assert second.stderr == ""
    assert json.loads(first.stdout) == json.loads(second.stdout)
