import subprocess
import sys
from pathlib import Path

import pytest

from tests.tables import write_text

STATION = Path(__file__).parents[3] / "examples" / "station.csv"
PLAIN = "azimuth,Protected\n0,10\n90,10\n180,10\n270,10\n"


def test_a_table_with_its_own_position(cli, tmp_path):
    outcome = cli("contours", "--table", STATION, "-o", tmp_path / "a.kml")
    assert (outcome.code, outcome.err) == (0, "")
    assert "Example FM (36.5858, -84.2667)" in outcome.out
    assert "<name>Suburban</name>" in (tmp_path / "a.kml").read_text()


def test_a_typed_site_a_unit_and_straight_edges(cli, tmp_path):
    typed = ["--site", "09S5230;48W0730", "--unit", "km", "--edges", "straight", "--json"]
    record = cli("contours", "--table", write_text(tmp_path, PLAIN), *typed).json
    assert (record["lat"], record["lon"], record["azimuth_deg"]) == (-9.875, -48.125, [0, 90, 180, 270])
    assert record["contours"][0]["area_km2"] == pytest.approx(200, rel=1e-5)


def test_a_table_against_terrain_reports_verdicts_and_heights(cli, sample_dem, tmp_path):
    command = ["contours", "--table", STATION, "--dem", sample_dem, "--height", 60, "--target-height", 10]
    record = cli(*command, "--json").json
    protected, haat = record["contours"][0], record["haat"]["anatel"]
    assert protected["status"] == [
        "clear" if height <= 10 else "blocked" for height in protected["needed_height_m"]
    ]
    assert (haat["station_m"], haat["radials_m"][9]) == (None, None)  # the DEM ends 13 km to the west
    summary = cli(*command, "-o", tmp_path / "a.csv").out
    assert f"{protected['status'].count('blocked')} blocked" in summary
    assert f"{haat['radials_m'][0]:.1f} m" in summary
    assert f",{round(haat['radials_m'][0], 1):g}," in (tmp_path / "a.csv").read_text()


def test_terrain_alone(cli, sample_dem):
    heights = ["--target-height", 100, "--target-height", "2m"]
    command = ["contours", "--dem", sample_dem, "--site", "36.485,-84.2308", "--height", 60, *heights]
    command += ["--step", 10, "--rule", "unbroken", "--radius", "3km", "--air", "standard"]
    low, high = cli(*command, "--json").json["contours"]
    assert (low["target_height_m"], high["target_height_m"]) == (2, 100)
    assert low["area_km2"] < high["area_km2"]
    assert high["cut_short"] == [distance == 3000 for distance in high["distance_m"]]
    assert f"{sum(high['cut_short'])} cut short" in cli(*command).out


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ([], "--table FILE, --dem SOURCE"),
        (["--table", "PLAIN", "--site", "1,2"], "--unit km"),
        (["--table", "PLAIN", "--unit", "km"], "give --site"),
        (["--table", "PLAIN", "-o", "PLAIN"], "also an input"),
        (["--table", "absent.csv"], "cannot open absent.csv"),
        (["--table", STATION, "-o", "a.tif"], ".tif does not suit"),
        (["--table", STATION, "--air", "radio"], "without --dem"),
        (["--table", STATION, "--crs", "EPSG:32616"], "--crs is the CRS of --site"),
        (["--table", STATION, "--snap", "100"], "give --dem too"),
    ],
)
def test_refusals(cli, tmp_path, arguments, complaint):
    plain = write_text(tmp_path, PLAIN)
    assert complaint in cli("contours", *(plain if each == "PLAIN" else each for each in arguments)).refusal


def test_a_table_needs_none_of_the_slow_imports(tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "visada", "contours", "--table", STATION]
    done = subprocess.run([*command, "-o", tmp_path / "a.kml"], capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "shapely" in imported
    assert not imported & {"numba", "geopandas", "matplotlib", "rasterio", "python_calamine"}


def test_a_list_of_heights_does_not_pass_silently_for_a_decimal_comma(cli, sample_dem):
    where = ["--dem", sample_dem, "--site", "36.485,-84.2308", "--height", 30, "--radius", "1km"]
    (warning,) = cli("contours", *where, "--step", 90, "--target-height", "2,30", "--json").json["warnings"]
    assert "2,30 is taken as 2.3 m" in warning


@pytest.mark.parametrize("words", [["-9.874,", "-48.112"], ["9", "52", "27", "S", "48", "6", "45", "W"]])
def test_a_position_that_the_shell_split(cli, words):
    assert "in quotes" in cli("contours", "--table", STATION, "--site", *words).refusal


def test_a_longitude_past_90_given_first(cli):
    assert "swapping" in cli("contours", "--table", STATION, "--site", "-118.17,34.35").refusal
