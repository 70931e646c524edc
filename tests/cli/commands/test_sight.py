import subprocess
import sys

import pytest

from tests.tables import write_text

GASPARD = ["--distance", "443km", "--altitude", 2826, "--target-altitude", 3880]
INVERSION = "altitude_m,refractivity\n0,300\n40,299\n60,289\n1000,265.5"


@pytest.fixture
def over_dem(sample_dem):
    return ["sight", "--dem", sample_dem, "--site", "36.485,-84.2308", "--target", "36.6,-84.3"]


def test_json_has_a_result_for_each_pair_of_models(cli):
    models = [
        "--earth",
        "6371km",
        "--earth",
        "flat",
        "--air",
        "none",
        "--air",
        "standard",
        "--wavelength",
        "633nm",
    ]
    record = cli("sight", *GASPARD, *models, "--json").json
    assert [result["visibility"] for result in record["results"]] == ["hidden", "partial", "full", "full"]
    result = record["results"][1]
    assert (result["earth"], result["air"], result["images"]) == ("6371km", "standard (633 nm)", 1)
    assert result["visible_intervals_m"] == [pytest.approx([3652.3, 3880], abs=1)]
    assert (result["needed_height_m"], result["visible_height_m"]) == pytest.approx((3652.3, 228), abs=1)
    assert result["visible_fraction"] == pytest.approx(228 / 3880, abs=3e-4)
    assert result["lift_deg"] == pytest.approx(result["apparent_angle_deg"] - result["geometric_angle_deg"])
    (horizon,) = result["horizons"]
    assert (horizon["altitude_m"], horizon["cuts_target_at_m"]) == pytest.approx((0, 3652.3), abs=1)
    assert 190_000 < horizon["distance_m"] < 220_000
    assert record["warnings"] == []


def test_the_summary_opens_with_the_verdict(cli):
    lines = cli("sight", *GASPARD).out.splitlines()
    assert lines[0].startswith(
        "Partly visible: the top 65.8 m of 3880 m (1.7 %); the rest is hidden behind the horizon"
    )
    assert "Earth: wgs84. Air: optical." in lines
    assert cli("sight", *GASPARD, "--air", "none").out.startswith(
        "Hidden behind the horizon at 189.73 km: the target would have to be 1157.7 m higher."
    )


def test_several_models_make_a_table(cli):
    lines = cli("sight", *GASPARD, "--air", "none", "--air", "optical").out.splitlines()
    assert lines[0] == "Visible under 1 of 2 models."
    assert [line.split()[:4] for line in lines[3:5]] == [
        ["wgs84", "none", "hidden", "0"],
        ["wgs84", "optical", "partial", "65.8"],
    ]


def test_a_file_of_air_gives_a_mirage_and_its_duct(cli, tmp_path):
    arguments = [
        "sight",
        "--distance",
        "70km",
        "--height",
        20,
        "--target-height",
        100,
        "--air",
        write_text(tmp_path, INVERSION),
    ]
    summary = cli(*arguments).out
    for words in (
        "the top is hidden",
        "up to 2 images",
        "from 40 to 60 m",
        "follows the standard atmosphere",
    ):
        assert words in summary
    (duct,) = cli(*arguments, "--json").json["results"][0]["ducts"]
    assert (duct["bottom_m"], duct["top_m"]) == (40, 60)


def test_a_profile_and_a_base(cli, tmp_path):
    profile = write_text(tmp_path, "distance_m,elevation_m\n0,100\n400,112\n500,0\n1000,100")
    options = ["--height", 2, "--target-base", 17, "--target-height", 37, "--earth", "flat", "--air", "none"]
    (result,) = cli("sight", "--profile", profile, *options, "--json").json["results"]
    assert result["visible_intervals_m"] == [pytest.approx([27, 37])]
    assert result["visible_fraction"] == pytest.approx(0.5)


def test_over_a_dem_ridges_have_places_and_targets_snap(cli, over_dem):
    record = cli(*over_dem, "--target-snap", "100m", "--json").json
    obstacle = record["results"][0]["obstacle"]
    assert 36.485 < obstacle["lat"] < 36.6
    assert obstacle["cuts_target_at_m"] == pytest.approx(
        record["target_elevation_m"] + record["results"][0]["needed_height_m"]
    )
    assert record["target_snap"]["distance_m"] <= 100


def test_a_site_just_behind_its_summit_gets_a_hint(cli, over_dem):
    arguments = [*over_dem[:3], "--site", "36.484,-84.2308", "--target", "36.7,-84.13", "--target-height", 60]
    assert "give --snap 200m" in cli(*arguments).err
    snapped = cli(*arguments, "--snap", "200m", "--json").json
    assert (snapped["results"][0]["visibility"], snapped["warnings"]) == ("full", [])


def test_missing_terrain_is_said_plainly(cli, over_dem):
    outcome = cli(*over_dem[:5], "--height", 30, "--target", "35.56,-83.5", "--target-altitude", 2025)
    assert outcome.out.startswith("Unknown: visible unless missing terrain hides it.")
    assert "has no terrain" in outcome.err


def test_a_wavelength_that_changes_nothing_gets_a_warning(cli):
    assert "--wavelength changes nothing" in cli("sight", *GASPARD, "--wavelength", "radio").err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "--dem, --profile and --distance"),
        (["--distance", 5, "--profile", "p.csv"], "just one of"),
        ([*GASPARD, "--air", "standrd"], "no model and no file"),
        ([*GASPARD, "--air", "standard", "--wavelength", 550], "550"),
        ([*GASPARD, "--height", 2], "keep one"),
        ([*GASPARD, "--snap", 50], "--dem"),
        ([*GASPARD, "--site", "1,2"], "--target"),
        ([*GASPARD, "-o", "a.png", "-o", "a.kml"], "no place on a map"),
        ([*GASPARD, "-o", "a.tif"], ".tif does not suit"),
    ],
)
def test_bad_input_gets_one_line_and_writes_nothing(cli, tmp_path, monkeypatch, arguments, words):
    monkeypatch.chdir(tmp_path)
    assert words in cli("sight", *arguments).refusal
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("command", ["sight", "horizon"])
def test_the_file_of_air_is_never_overwritten(cli, tmp_path, command):
    air = write_text(tmp_path, INVERSION)
    assert "also an input" in cli(command, *GASPARD, "--air", air, "-o", air).refusal


def test_constant_curvature_needs_no_numba_to_be_read():
    code = "import sys; from visada.air.models import as_air; as_air('k=1.2').lapse"
    code += "; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
