import csv
import json

import numpy as np
import pytest
from lxml import etree

import visada
from tests.air.airs import INVERSION
from tests.export.builders import AWKWARD, KML, kml_points, read_kml
from visada.report.sight.scene import scene


@pytest.fixture(scope="module")
def view(sample_dem):
    site, target = visada.Site(36.485, -84.2308, name=AWKWARD), visada.Site(36.6, -84.3, height=600)
    return visada.sight(sample_dem, site, target, air="standard")


def columns(path):
    with path.open(encoding="utf-8-sig") as file:
        titles, *rows = csv.reader(file)
    return dict(zip(titles, np.array(rows, float).T, strict=True))


def test_the_table_has_the_least_blocking_altitude_at_round_distances(tmp_path):
    view = visada.sight(distance=240_000, altitude=1250, target_altitude=2634, earth=6_367_443, air="none")
    visada.save(view, tmp_path / "sight.csv")
    table = columns(tmp_path / "sight.csv")
    rows = np.isin(table["distance_km"], [10, 130, 230])
    for title in ("ray_m", "blocking_altitude_m", "straight_line_m"):
        assert table[title][rows] == pytest.approx([1127.02, 876.47, 2395.63], abs=0.15)
    assert table["grazing_ray_m"][-1] == pytest.approx(1017.8, abs=0.01)


def test_a_ridge_at_the_blocking_altitude_just_hides_a_mirage():
    case = {"height": 20, "target_height": 100, "air": INVERSION}
    view = visada.sight(distance=70_000, **case)
    altitude = np.interp(30_000, view.profile.distance, view.blocking_altitude)
    for extra, visibility in ((-0.1, "partial"), (0.1, "hidden")):
        wall = visada.Profile([0, 29_999, 30_000, 30_001, 70_000], [0, 0, altitude + extra, 0, 0])
        assert visada.sight(wall, **case).visibility == visibility


def test_the_table_reads_back_as_a_profile(view, tmp_path):
    visada.save(view, tmp_path / "sight.csv")
    again = visada.sight(visada.read_profile(tmp_path / "sight.csv"), target_height=600, air="standard")
    assert again.needed_height == pytest.approx(view.needed_height, abs=0.3)


def test_kml_has_the_rays_in_the_air_and_the_blocking_ridge(view, tmp_path, reference):
    visada.save(view, tmp_path / "sight.kml")
    document = read_kml(tmp_path / "sight.kml")
    etree.XMLSchema(etree.parse(reference / "schemas" / "ogckml22.xsd")).assertValid(document)
    marks = {
        mark.findtext("k:name", namespaces=KML): mark for mark in document.iterfind(".//k:Placemark", KML)
    }
    assert marks["Ray"].findtext(".//k:altitudeMode", namespaces=KML) == "absolute"
    ends = [[-84.2308, 36.485, view.altitude], [-84.3, 36.6, view.target_altitude]]
    assert kml_points(marks["Ray"])[[0, -1]] == pytest.approx(np.array(ends), rel=1e-5)
    ridge = np.array([view.obstacle.lon, view.obstacle.lat, view.obstacle.altitude])
    assert abs(kml_points(marks["Grazing ray"]) / ridge - 1).max(axis=1).min() < 1e-5
    folder = document.xpath("//k:Folder[k:name='Blocking ridge']", namespaces=KML)[0]
    assert kml_points(folder)[0] == pytest.approx(ridge, rel=1e-5)


def test_geojson_names_each_model_of_a_comparison(sample_dem, tmp_path):
    ends = visada.Site(36.485, -84.2308), visada.Site(36.6, -84.3)
    visada.save(visada.sight(sample_dem, *ends, air=["none", "radio"]), tmp_path / "sight.geojson")
    features = json.loads((tmp_path / "sight.geojson").read_text(encoding="utf-8"))["features"]
    rays = [each["properties"] for each in features if each["properties"]["name"] == "Blocked ray"]
    assert [(ray["air"], ray["visibility"]) for ray in rays] == [("none", "hidden"), ("radio", "hidden")]


def test_the_plot_shows_every_part(view, tmp_path):
    visada.save(view, tmp_path / "sight.svg")
    words = {text.text for text in etree.parse(tmp_path / "sight.svg").iter("{*}text")}
    assert {"Terrain", "Rays", "Grazing ray", "Straight line", "Ridges", "Visible", "Hidden"} <= words
    assert any(AWKWARD in text for text in words)


def test_the_plot_bulges_so_that_the_straight_line_is_straight():
    view = visada.sight(distance=443_000, altitude=2826, target_altitude=3880)
    series = {each.label: each for each in scene(view).charts()[0].series}
    line = series["Straight line"]
    assert line.y == pytest.approx(np.interp(line.x, [0, 443], [2826, 3880]), abs=5)
    assert max(series["Sea"].y) == pytest.approx(443_000**2 / (8 * 6_371_000))
    assert series["Visible"].y[:2] == pytest.approx([3814.2, 3880], abs=0.1)


def test_a_path_with_no_place_has_no_map(tmp_path):
    with pytest.raises(visada.InputError, match="no place on a map"):
        visada.save(visada.sight(distance=1000), tmp_path / "sight.kml")
    assert not list(tmp_path.iterdir())


@pytest.mark.filterwarnings("ignore::visada.MissingTerrainWarning", "error::RuntimeWarning")
@pytest.mark.parametrize(
    "case",
    [
        {"distance": 70_000, "height": 20, "target_height": 100, "air": INVERSION},
        {"distance": 70_000, "height": 20, "target_height": 30, "target_base": 30, "air": INVERSION},
        {"distance": 15e6, "air": "standard"},
        {"distance": 0.5, "height": 0, "earth": "flat", "air": "none"},
        {"terrain": visada.Profile([0, 9000], [np.nan] * 2), "altitude": 5, "target_altitude": 9},
        {"distance": 9000, "air": ["none", "radio"], "earth": ["flat", "wgs84"]},
    ],
)
def test_odd_sights_have_a_frame_that_holds_both_ends(case):
    charts = scene(visada.sight(**case)).charts()
    assert all(np.isfinite([chart.x_range, chart.y_range]).all() for chart in charts)
    low, high = charts[0].y_range
    assert all(low < y < high for y in charts[0].series[-1].y)
