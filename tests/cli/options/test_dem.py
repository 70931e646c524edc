import numpy as np
import pytest
import rasterio

from tests.terrain.builders import hgt_bytes, site_at, write_raster

SITE, TARGET = site_at(50, 50).position, site_at(50, 90).position
COMMANDS = {
    "viewshed": ["--radius", "1200"],
    "sight": ["--target", TARGET],
    "contours": ["--radius", "1200", "--height", "30", "--target-height", "2", "--step", "30"],
    "link": ["--target", TARGET, "--frequency", "868MHz"],
    "coverage": ["--radius", "1200", "--frequency", "868MHz", "--erp", "1W"],
}


@pytest.fixture
def holed(tmp_path):
    """Level ground at 100 m, with 100 void cells between the site and the target."""
    values = np.full((101, 101), 100, "float32")
    values[45:55, 65:75] = np.nan
    return write_raster(tmp_path / "holed.tif", values)


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_owns_up_to_voids_and_says_what_the_policy_touched(cli, holed, command):
    arguments = [command, "--dem", holed, "--site", SITE, *COMMANDS[command]]
    unknown = cli(*arguments, "--json")
    assert unknown.code == 2 or unknown.json["warnings"]
    assert "--voids" in unknown.err
    share = 11 / 40 if "--target" in arguments else 100 * 30**2 / (np.pi * 1200**2)
    record = cli(*arguments, "--voids", "fill", "--json").json
    assert (record["voids"], record["voids_touched_fraction"]) == ("fill", pytest.approx(share, rel=0.1))
    assert "voids taken as sea (" in cli(*arguments, "--voids", "sea").out


def test_the_options_reach_the_dem(cli, tmp_path):
    path = write_raster(tmp_path / "bare.tif", np.full((101, 101), -100, "int16"), crs=None)
    arguments = ["viewshed", "--dem", path, "--site", SITE, "--height", "0"]
    assert "--dem-crs" in cli(*arguments).refusal
    arguments += ["--dem-crs", "EPSG:32633", "--z-unit", "ft"]
    assert cli(*arguments, "--json").json["altitude_m"] == pytest.approx(-30.48)
    assert cli(*arguments, "--water-level", "-2", "--json").json["altitude_m"] == -2
    summary = cli(*arguments, "--resolution", "60", "-o", tmp_path / "view.tif").out
    assert "Terrain: bare.tif, cells of 60 m, heights in ft" in summary
    with rasterio.open(tmp_path / "view.tif") as view:
        assert view.res == (60, 60)
    assert "--resolution" in cli(*arguments, "--radius", "5km", "--max-memory", "100kB").refusal


def test_a_result_saved_among_the_tiles_is_not_taken_for_one(cli, tmp_path):
    for west in (17, 18):
        (tmp_path / f"N49E0{west}.hgt").write_bytes(hgt_bytes(49, west))
    arguments = [
        "viewshed",
        "--dem",
        tmp_path,
        "--site",
        "49.5,18",
        "--radius",
        "20km",
        "--height",
        "30",
        "--json",
    ]
    first, second = (
        cli(*arguments, "--value", "needed-height", "-o", tmp_path / "view.tif").json for _ in range(2)
    )
    assert first == second


def test_a_setting_without_a_dem_is_refused(cli):
    assert "--z-unit needs a DEM" in cli("sight", "--distance", "9km", "--z-unit", "ft").refusal
