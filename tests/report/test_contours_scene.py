import json
import math
import zipfile

import geopandas
import numpy as np
import pytest
import shapely
from lxml import etree
from matplotlib.figure import Figure
from pyproj import Geod

import visada
from visada import ContourTable, Site
from visada.export.pictures.maps import draw_map
from visada.report.contours.scene import scene

GEOD = Geod(ellps="WGS84")
KML = {"k": "http://www.opengis.net/kml/2.2"}
AZIMUTH = np.array([0, 22.5, 60, 90, 135.123456, 180, 225, 270, 315])
DISTANCES = {
    "=A & <b>$B$</b>": 30_000 + 1234.56 * np.arange(9),
    "Crossing (66 dBµV/m)": 45_000 - 2000.0 * np.arange(9),
    "Same": 45_000 - 2000.0 * np.arange(9),
    "Pinched": np.array([0, 9000, 9000, 0, 8000, 8000, 0, 0, 7000.0]),
}
TOWER = Site(36.5858, -84.2667, height=60, name="Mast, 1")


def drawn(lat=-9.874, lon=-48.112, **options):
    return visada.contours(ContourTable(AZIMUTH, DISTANCES), Site(lat, lon, name="Tower"), **options)


def read_kml(path):
    return etree.fromstring(
        zipfile.ZipFile(path).read("doc.kml") if path.suffix == ".kmz" else path.read_bytes()
    )


def polygons(path):
    if path.suffix == ".geojson":
        features = json.loads(path.read_text())["features"]
        return {each["properties"]["name"]: shapely.geometry.shape(each["geometry"]) for each in features}
    if path.suffix == ".gpkg":
        layers = [geopandas.read_file(path, layer=name) for name in geopandas.list_layers(path)["name"]]
        return {
            name: shape for layer in layers for name, shape in zip(layer["name"], layer.geometry, strict=True)
        }
    return {
        mark.findtext("k:name", namespaces=KML): shapely.MultiPolygon(
            [
                shapely.Polygon([point.split(",")[:2] for point in ring.text.split()])
                for ring in mark.iterfind(".//k:coordinates", KML)
            ]
        )
        for mark in read_kml(path).xpath("//k:Placemark[.//k:Polygon]", namespaces=KML)
    }


@pytest.mark.parametrize("extension", [".kml", ".kmz", ".geojson", ".gpkg"])
@pytest.mark.parametrize("edges", ["curved", "straight"])
@pytest.mark.parametrize("place", [(-9.874, -48.112), (-16.8, 179.9), (89.9, 30), (-90, 0)])
def test_every_vertex_is_within_a_centimetre_of_the_geodesic(tmp_path, extension, edges, place):
    result = drawn(*place, edges=edges)
    visada.save(result, path := tmp_path / f"a{extension}")
    shapes = polygons(path)
    for name, distance in DISTANCES.items():
        assert shapes[name].is_valid
        written = shapely.get_coordinates(shapes[name])
        assert np.abs(written[:, 0]).max() <= 180
        for azimuth, length in zip(AZIMUTH, distance, strict=True):
            lon, lat, _ = GEOD.fwd(place[1], place[0], azimuth, length)
            assert GEOD.inv(*np.broadcast_arrays(lon, lat, *written.T))[2].min() < 0.01


@pytest.mark.parametrize(
    "place", [(0, 180), (65, -179.5), (89.5, 100), (90, 0), (-89.105, -20), (-89.103, 0)]
)
def test_a_circle_over_longitude_180_or_a_pole_has_its_area_and_holds_what_it_should(tmp_path, place):
    result = visada.contours(ContourTable(np.arange(0, 360, 30), {"A": [100_000] * 12}), Site(*place))
    visada.save(result, path := tmp_path / "a.geojson")
    shape = polygons(path)["A"]
    assert result[0].area_km2 == pytest.approx(math.pi * 100**2, rel=2e-4)
    assert GEOD.geometry_area_perimeter(shapely.segmentize(shape, 0.5))[0] / 1e6 == pytest.approx(
        math.pi * 100**2, rel=1e-3
    )
    for distance in (30_000, 99_900, 100_100, 900_000):
        lon, lat, _ = GEOD.fwd(*np.broadcast_arrays(place[1], place[0], np.arange(0.3, 360, 7), distance))
        assert (shapely.contains_xy(shape, lon, lat) == (distance < 100_000)).all()


def test_the_kml_is_laid_out_for_google_earth(tmp_path):
    visada.save(drawn(), path := tmp_path / "a.kml")
    document = read_kml(path)

    def find(element, query):
        return element.xpath(query, namespaces=KML)

    def style(folder, part):
        (name,) = set(find(folder, ".//k:styleUrl/text()"))
        return find(document, f"//k:Style[@id='{name[1:]}']//k:{part}/text()")[0]

    folders = {find(folder, "k:name")[0].text: folder for folder in find(document, "//k:Folder")}
    shown = [name for name, folder in folders.items() if find(folder, "k:visibility")[0].text == "1"]
    assert shown == [*DISTANCES, "Antenna"]
    assert len({style(folders[name], "LineStyle/k:color") for name in DISTANCES}) == 4
    assert "triangle" in style(folders["Antenna"], "href")
    assert set(find(document, "//k:Polygon/k:altitudeMode/text()")) == {"clampToGround"}
    assert len(find(folders["Radials"], ".//k:LineString")) == 9
    assert find(folders["Vertices of Same"], "k:Placemark/k:name/text()")[1] == "22.5°: 43 km"
    view = {child.tag.split("}")[1]: child.text for child in find(document, "//k:LookAt")[0]}
    assert GEOD.inv(-48.112, -9.874, float(view["longitude"]), float(view["latitude"]))[2] < 15_000
    assert 90_000 < float(view["range"]) < 250_000


def test_geojson_has_one_polygon_a_contour_with_its_name_and_area(tmp_path):
    visada.save(drawn(), path := tmp_path / "a.geojson")
    areas = [
        each for each in json.loads(path.read_text())["features"] if "Polygon" in each["geometry"]["type"]
    ]
    assert [each["properties"]["name"] for each in areas] == list(DISTANCES)
    for each in areas:
        area, _ = GEOD.geometry_area_perimeter(shapely.geometry.shape(each["geometry"]))
        assert each["properties"]["area_km2"] == pytest.approx(area / 1e6, rel=1e-6)


@pytest.fixture(scope="module")
def results(sample_dem):
    table = ContourTable(AZIMUTH, {name: distance / 4 for name, distance in DISTANCES.items()})
    return {
        "table": drawn(),
        "tested": visada.contours(sample_dem, TOWER, table=table, target_height=10),
        "terrain": visada.contours(sample_dem, TOWER, target_height=[2, 30], step=5),
        "sector": visada.contours(sample_dem, TOWER, radius=400, sector=(300, 20), rule="unbroken"),
    }


@pytest.mark.filterwarnings("error::visada.VisadaWarning")
@pytest.mark.parametrize("kind", ["table", "tested", "terrain", "sector"])
def test_the_csv_reads_back_to_the_same_contours(tmp_path, results, kind):
    result = results[kind]
    visada.save(result, path := tmp_path / "a.csv")
    again = visada.contours(visada.read_contours(path))
    assert (again.site.lat, again.site.lon, again.site.name) == (
        result.site.lat,
        result.site.lon,
        result.site.name,
    )
    assert again.azimuth.tolist() == result.azimuth.tolist()
    for before, after in zip(result, again, strict=True):
        assert (after.name, after.cut_short.tolist()) == (before.name, before.cut_short.tolist())
        assert after.distance == pytest.approx(before.distance, abs=1e-6)
        assert after.area_km2 == pytest.approx(before.area_km2)
    assert ",=" not in path.read_text()
    with pytest.raises(visada.InputError, match="also an input"):
        visada.save(again, path)


@pytest.mark.parametrize("kind", ["table", "tested", "terrain"])
def test_the_kml_is_valid(tmp_path, results, reference, kind):
    visada.save(results[kind], path := tmp_path / "a.kmz")
    etree.XMLSchema(etree.parse(reference / "schemas" / "ogckml22.xsd")).assertValid(read_kml(path))


def test_outputs_mark_what_is_clear_blocked_and_cut_short(tmp_path, results):
    visada.save(results["tested"], path := tmp_path / "a.gpkg")
    blocked, obstacles = (geopandas.read_file(path, layer=name) for name in ("Blocked", "Obstacles"))
    assert len(blocked) + len(geopandas.read_file(path, layer="Clear")) == 36
    assert (blocked["needed_height_m"] >= 10).all()
    assert obstacles.geometry.x.tolist() == pytest.approx(blocked["obstacle_lon"].tolist(), abs=1e-6)

    contour = results["terrain"][0]
    visada.save(results["terrain"], path := tmp_path / "a.geojson")
    marks = polygons(path)["Target 2 m, cut short"]
    near = shapely.distance(marks, shapely.points(contour.lon, contour.lat)) < 1e-7
    assert near.tolist() == contour.cut_short.tolist()
    assert 0 < near.sum() < len(near)


@pytest.mark.parametrize(("kind", "words"), [("table", "20 km"), ("tested", "Blocked")])
def test_a_table_is_a_polar_plot_and_terrain_a_map(tmp_path, results, kind, words):
    visada.save(results[kind], path := tmp_path / "a.svg")
    texts = etree.parse(path).xpath("//text()")
    assert words in texts
    assert any(text.startswith("=A & <b>$B$</b>") for text in texts)
    assert ("<image" in path.read_text()) == (kind == "tested")


def test_a_contour_shows_from_under_one_that_coincides(tmp_path):
    visada.save(visada.contours(table=ContourTable(AZIMUTH, DISTANCES), site=TOWER), tmp_path / "a.geojson")
    features = json.loads((tmp_path / "a.geojson").read_text())["features"]
    width = {each["properties"]["name"]: each["properties"].get("stroke-width") for each in features}
    assert width["Crossing (66 dBµV/m)"] >= width["Same"] + 2
    assert width["Same"] == width["Pinched"]


def test_relief_fills_the_margin_of_a_map(sample_dem):
    circle = ContourTable([0, 90, 180, 270], {"Service": [5000] * 4})
    draw_map(figure := Figure(), scene(visada.contours(sample_dem, TOWER, table=circle)))
    image = figure.axes[0].images[0].get_array()
    for edge in (image[0], image[-1], image[:, 0], image[:, -1]):
        assert (edge == 255).all(axis=1).mean() < 0.2
