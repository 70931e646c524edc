import json
import zipfile

import numpy as np
import pytest
import rasterio
from lxml import etree
from shapely.geometry import shape

import visada
from tests.export.builders import area_km2, read_kml

ASKED = ["--site", "36.485,-84.2308", "--height", "30", "--radius", "4km"]
ASKED += ["--frequency", "868MHz", "--erp", "25mW"]


@pytest.fixture
def coverage(cli, sample_dem):
    return lambda *arguments: cli("coverage", "--dem", sample_dem, *ASKED, *arguments)


@pytest.fixture(scope="module")
def result(sample_dem):
    site = visada.Site(36.485, -84.2308, height=30)
    return visada.coverage(
        sample_dem, site, radius=4000, frequency=868e6, erp_dbm=13.9794, level=[50, "-110dBm"]
    )


@pytest.mark.parametrize(
    ("value", "attribute"), [("field", "field_dbuv_m"), ("power", "power_dbm"), ("loss", "loss_db")]
)
def test_display_options_never_change_the_raster(coverage, result, tmp_path, value, attribute):
    display = "--scale", "-20:20", "--colormap", "magma", "--level", "90"
    assert coverage("--value", value, *display, "-o", tmp_path / "c.tif").code == 0
    with rasterio.open(tmp_path / "c.tif") as file:
        assert (file.dtypes, file.transform, file.tags()["model"]) == (
            ("float32",),
            result.transform,
            "p1812",
        )
        np.testing.assert_allclose(file.read(1), getattr(result, attribute), atol=1e-4)


def test_each_level_has_its_area_and_its_contour_in_every_export(coverage, result, tmp_path, reference):
    files = [word for name in ("c.geojson", "c.csv", "c.kmz", "c.svg") for word in ("-o", tmp_path / name)]
    answer = coverage("--level", "-110dBm", "--level", "50", *files, "--json").json
    features = {
        each["properties"]["name"]: each
        for each in json.loads((tmp_path / "c.geojson").read_text())["features"]
    }
    table = visada.contours(visada.read_contours(tmp_path / "c.csv"))
    assert [level["name"] for level in answer["levels"]] == ["50 dBµV/m", "-110 dBm"]
    for level, contour in zip(answer["levels"], result.contours, strict=True):
        name = level["name"]
        assert area_km2(shape(features[f"Served at {name}"]["geometry"])) == pytest.approx(
            level["area_km2"], rel=0.02
        )
        assert area_km2(shape(features[name]["geometry"])) == pytest.approx(contour.area_km2, rel=0.001)
        assert table[name].distance == pytest.approx(contour.distance, abs=0.05)
    etree.XMLSchema(etree.parse(reference / "schemas" / "ogckml22.xsd")).assertValid(
        read_kml(tmp_path / "c.kmz")
    )
    assert any("legend" in name for name in zipfile.ZipFile(tmp_path / "c.kmz").namelist())
    assert "Field strength (dBµV/m)" in (tmp_path / "c.svg").read_text(encoding="utf-8")


def test_a_level_that_is_never_reached_can_still_be_written(coverage, tmp_path):
    files = [
        word for suffix in ("geojson", "gpkg", "kml", "png") for word in ("-o", tmp_path / f"c.{suffix}")
    ]
    (level,) = coverage("--level", "180", *files, "--json").json["levels"]
    assert (level["area_km2"], level["max_distance_m"]) == (0, 0)
    assert all(
        shape(each["geometry"]).is_valid
        for each in json.loads((tmp_path / "c.geojson").read_text())["features"]
    )


def test_the_summary_says_what_was_assumed_and_what_the_contours_are_not(cli, sample_dem):
    summary = cli("coverage", "--dem", sample_dem, *ASKED[:6], "--preset", "fm", "--target-height", "2").out
    assert "Preset fm set: --frequency 98MHz --erp 1kW --polarization horizontal --level 74" in summary
    assert "not official contours: ANATEL and the FCC" in summary
    assert "ERP 1 kW (assumed" in cli("coverage", "--dem", sample_dem, *ASKED[:8]).out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["-o", "c.csv"], "give --level"),
        (["--scale", "90:40"], "lower end first"),
        (["--colormap", "jet"], "viridis"),
        (["--value", "visible"], "field, power, loss"),
        (["--level", "-110"], "-110dBm"),
        (["--time", "95"], "1 to 50"),
    ],
)
def test_refusals(coverage, arguments, words, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    assert words in coverage(*arguments).refusal
    assert not list(tmp_path.iterdir())
