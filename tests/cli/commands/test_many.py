import csv
import json
import zipfile

import geopandas
import numpy as np
import pytest
import rasterio
from PIL import Image
from pyproj import Geod

import visada
from tests.many.builders import read, scattered, write_sites

TABLE = (
    "name,lat,lon,height,radius\nSummit,36.485,-84.2308,30,4km\nA & <b>,36.6,-84.14,,\n"
    "Atlantis,10,10,,\nTypo,36.5,west,,\nKnob,36.55667,-84.24167,,\n"
)
FORMATS = (".tif", ".kml", ".kmz", ".geojson", ".gpkg", ".csv", ".png")


@pytest.fixture
def run(cli, sample_dem, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sites.csv").write_text(TABLE)
    return lambda line: cli(*line.split(), "--dem", sample_dem)


def rows_of(path):
    with open(path, encoding="utf-8-sig", newline="") as file:  # noqa: PTH123
        return list(csv.DictReader(file))


def km2(geometry):
    return abs(Geod(ellps="WGS84").geometry_area_perimeter(geometry)[0]) / 1e6


def test_viewsheds_write_every_format_and_name_the_bad_sites(run, sample_dem, tmp_path):
    outputs = " ".join(f"-o out{extension}" for extension in FORMATS)
    outcome = run(f"viewshed --sites sites.csv --height 20 --radius 3km --json {outputs}")
    record = json.loads(outcome.out)
    assert outcome.code == 2
    assert [bad["name"] for bad in record["bad_sites"]] == ["Typo", "Atlantis"]
    assert [(row["name"], row["height_m"], row["radius_m"]) for row in record["sites"]] == [
        ("Summit", 30, 4000),
        ("A & <b>", 20, 3000),
        ("Knob", 20, 3000),
    ]
    alone = visada.viewshed(sample_dem, visada.Site(36.6, -84.14, height=20), radius=3000)
    assert record["sites"][1]["visible_area_km2"] == alone.visible_area_km2
    assert {path.name for path in tmp_path.iterdir()} == {"sites.csv", *(f"out{each}" for each in FORMATS)}

    areas = [row["visible_area_km2"] for row in record["sites"]]
    from_json = geopandas.read_file("out.geojson").query("layer == 'Visible from each site'")
    for frame in (geopandas.read_file("out.gpkg", layer="Visible from each site"), from_json):
        assert frame["name"].tolist() == ["Summit", "A & <b>", "Knob"]
        assert frame.is_valid.all()
        assert list(map(km2, frame.geometry)) == pytest.approx(areas, rel=0.01)
    (together,) = geopandas.read_file("out.gpkg", layer="Visible area").geometry
    assert km2(together) == pytest.approx(record["visible_area_km2"], rel=0.01)
    assert [(row["name"], bool(row["error"])) for row in rows_of("out.csv")][2:] == [
        ("Knob", False),
        ("Typo", True),
        ("Atlantis", True),
    ]
    with rasterio.open("out.tif") as raster, rasterio.open(sample_dem) as dem:
        corner = np.subtract(raster.bounds, dem.bounds) / dem.res[0]
        assert corner == pytest.approx(corner.round(), abs=1e-6)
        assert (raster.res, raster.nodata, raster.tags()["sites"]) == (dem.res, -9999, "3")
        assert next(raster.sample([(-84.2308, 36.485)])) == 1
    assert zipfile.ZipFile("out.kmz").read("doc.kml").count(b"<name>A &amp; &lt;b&gt;</name>") == 2
    assert Image.open("out.png").width > 500


def test_the_summary_lists_the_choice_and_the_failures(run):
    outcome = run("viewshed --sites sites.csv --height 20 --radius 3km --choose 2 -o out.csv")
    assert outcome.out.startswith("Sites: 2 chosen of 3, and 2 that failed\n")
    assert "\n1. Summit " in outcome.out
    assert "\nFailed: Atlantis: the site 'Atlantis' at 10, 10 is outside the DEM" in outcome.out
    assert sorted(row["rank"] for row in rows_of("out.csv")) == ["", "", "", "1", "2"]


def test_polygons_are_written_in_batches_and_too_many_for_kml_are_announced(run, tmp_path, monkeypatch):
    monkeypatch.setattr("visada.export.vector.features.MAX_VERTICES", 3000)
    monkeypatch.setattr("visada.export.vector.features._MOST_STREAMED_ON_A_GLOBE", 39)
    write_sites(tmp_path / "sites.csv", scattered(40))
    record = run("viewshed --sites sites.csv --radius 1km --json -o a.gpkg -o a.geojson -o a.kml").json
    frame = geopandas.read_file("a.gpkg", layer="Visible from each site")
    assert frame["name"].tolist() == [f"S{index}" for index in range(40)]
    assert len(geopandas.read_file("a.geojson")) == 40 + 1 + 40
    assert any("KML leaves out the 40 areas" in warning for warning in record["warnings"])


def test_snap_and_altitude_apply_to_every_site(run, tmp_path):
    (tmp_path / "sites.csv").write_text("lat,lon\n36.486,-84.231\n36.5565,-84.242\n")
    rows = run("viewshed --sites sites.csv --radius 1km --snap 200 --altitude 1200 --json").json["sites"]
    assert [(row["lat"], row["altitude_m"]) for row in rows] == [
        (pytest.approx(36.485), 1200),
        (pytest.approx(36.556667), 1200),
    ]


def test_coverages_write_every_format_and_a_kept_checkpoint_gives_the_second_raster(run):
    command = "coverage --sites sites.csv --preset fm --radius 2km --checkpoint fm.checkpoint"
    outcome = run(f"{command} --json " + " ".join(f"-o out{extension}" for extension in FORMATS))
    record = json.loads(outcome.out)
    assert (outcome.code, len(record["levels"]), len(record["bad_sites"])) == (2, 3, 2)
    frame = geopandas.read_file("out.gpkg", layer="Served by each site")
    assert list(map(km2, frame.geometry)) == pytest.approx(frame["served_area_km2"].tolist(), rel=0.01)
    again = run(f"{command} --value site -o site.tif -o site.png -o site.kmz")
    assert "Resuming: 3 of 4" in again.err
    assert set(np.unique(read("site.tif"))) == {0, *(row["number"] for row in record["sites"])}
    np.testing.assert_array_equal(read("site.tif") == 0, np.isnan(read("out.tif")))


def test_links_are_a_table_and_lines(run, tmp_path):
    outcome = run("link --sites sites.csv --preset lora868 --height 15 -o out.csv -o out.geojson")
    assert (outcome.code, "Failed: Atlantis" in outcome.out) == (2, True)
    rows = rows_of("out.csv")
    assert [(row["name"], row["target_name"], row["height_m"], row["target_height_m"]) for row in rows] == [
        ("Summit", "A & <b>", "30", "15"),
        ("Summit", "Knob", "30", "15"),
        ("A & <b>", "Knob", "15", "15"),
    ]
    assert (geopandas.read_file("out.geojson").geom_type == "LineString").sum() == 3
    assert not list(tmp_path.glob("*.checkpoint"))
    record = json.loads(
        run("link --sites sites.csv --preset fm --target 36.5,-84.2 --target-height 7 --json").out
    )
    assert [(row["target_lat"], row["target_height_m"]) for row in record["links"]] == [(36.5, 7)] * 3


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("viewshed --sites good.csv --site 36.5,-84.2", "leave out --site"),
        ("viewshed --sites good.csv --name X", "leave out --name"),
        ("viewshed --site 36.5,-84.2 --choose 2", "--choose is for many sites"),
        ("viewshed --site 36.5,-84.2 --scheduler x", "--scheduler is for many sites"),
        ("viewshed --sites good.csv --choose -1 -o a.tif", "choose is -1"),
        ("viewshed --sites good.csv --value needed-height", "is for one site"),
        ("viewshed --sites good.csv --radius 5 -o a.tif", "for kilometres write 5km"),
        ("viewshed --sites good.csv -o good.csv", "also an input"),
        ("viewshed --sites good.csv -o a.tif --checkpoint a.tif", "also an output"),
        ("viewshed --sites good.csv --checkpoint good.csv", "some other kind of file"),
        ("viewshed --sites good.csv --radius 1km --max-memory 200kB -o a.tif", "one raster of these sites"),
        ("viewshed --sites absent.csv", "absent.csv"),
        ("coverage --sites good.csv -o a.tif", "no frequency"),
        ("coverage --sites good.csv --frequency 100MHz -o a.gpkg", "give --level"),
        ("link --sites good.csv --preset fm --links good.csv", "leave out --links"),
        ("link --sites good.csv --preset fm --target-height 3", "give --target"),
        ("link --sites good.csv --preset fm --latitude 3", "--latitude describes one path"),
    ],
)
def test_bad_input_is_refused_in_one_line_and_leaves_nothing(run, tmp_path, line, words):
    before = write_sites(tmp_path / "good.csv", scattered(4)).read_text()
    assert words in run(line).refusal
    assert sorted(path.name for path in tmp_path.iterdir()) == ["good.csv", "sites.csv"]
    assert (tmp_path / "good.csv").read_text() == before


def test_every_shapefile_is_named_and_the_exposure_is_summed_up(run, tmp_path):
    (tmp_path / "two.csv").write_text("name,lat,lon,height\nA,36.485,-84.2308,30\nB,36.6,-84.14,50")
    lines = run("viewshed --sites two.csv --radius 500 --value exposed -o x.shp").out.splitlines()
    assert lines[-1] == "Wrote x.shp, x_points.shp"
    assert any(line.startswith("Exposed: at most 50 m of one structure;") for line in lines)


def test_spacing_reaches_the_lines_of_targets(run, tmp_path):
    # 0.009° of latitude is 999 m: four steps of 250 m, and so five points.
    (tmp_path / "road.csv").write_text('name,wkt\nRoad,"LINESTRING (-84.22 36.49, -84.22 36.499)"')
    (tmp_path / "one.csv").write_text("name,lat,lon,height\nA,36.485,-84.2308,30")
    for ends in (
        "--site 36.485,-84.2308 --targets road.csv",
        "--sites one.csv --targets road.csv",
        "--sites road.csv --targets one.csv",
    ):
        record = run(f"sight {ends} --spacing 250 --json").json
        assert (len(record["pairs"]), record["warnings"]) == (5, [])
    assert "--spacing changes nothing" in run("sight --sites one.csv --targets one.csv --spacing 250").err
    look = "panorama --site 36.485,-84.2308 --radius 2km --angular-resolution 1 --spacing 250"
    assert len(run(f"{look} --targets road.csv --json").json["targets"]) == 5
    assert "give --targets" in run(look).refusal
