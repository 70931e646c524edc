"""What holds for GeoJSON, GeoPackage and KML alike, and what is GeoJSON's or GeoPackage's own."""

import json
import shutil
import sqlite3
import subprocess
from contextlib import closing

import numpy as np
import pyogrio
import pytest
import shapely

from tests.export.builders import (
    AWKWARD,
    GEOD,
    GRIDS,
    area_km2,
    blotches,
    feature_scene,
    kml_polygons,
    raster_scene,
    read_kml,
    ring,
)
from visada.export.files import write_scene
from visada.export.scene import Feature, Layer, Scene, Style

FORMATS = [".geojson", ".gpkg", ".kml", ".kmz"]


def first_polygon(scene, path):
    write_scene(scene, path)
    if path.suffix == ".geojson":
        return shapely.geometry.shape(json.loads(path.read_bytes())["features"][0]["geometry"])
    if path.suffix == ".gpkg":
        return pyogrio.read_dataframe(path, layer=0).geometry[0]
    return kml_polygons(read_kml(path))


@pytest.mark.parametrize("extension", FORMATS)
@pytest.mark.parametrize(("lat", "lon"), [(-9.874, -48.112), (-17, 179.9), (89.9, 10)])
def test_vertices_stay_within_a_centimetre(lat, lon, extension, tmp_path):
    points = ring(lat, lon, 35_915, step=5)
    polygon = first_polygon(feature_scene(Feature("C1", shapely.Polygon(points))), tmp_path / f"a{extension}")
    assert polygon.is_valid
    assert polygon.contains(shapely.Point(lon, lat))
    assert not polygon.contains(shapely.Point(lon - 90, lat - 1))
    pairs = np.broadcast_arrays(*points.T[:, :, None], *shapely.get_coordinates(polygon).T)
    assert GEOD.inv(*pairs)[2].min(axis=1).max() < 0.002


@pytest.mark.parametrize("extension", FORMATS)
def test_regions_are_valid_and_wound_and_keep_their_holes(extension, tmp_path):
    grid = GRIDS["utm across 180"]
    mask = blotches(grid.shape, size=1)
    polygons = first_polygon(raster_scene(grid, mask), tmp_path / f"a{extension}")
    holes = [hole for polygon in polygons.geoms for hole in polygon.interiors]
    assert polygons.is_valid
    assert all(polygon.exterior.is_ccw for polygon in polygons.geoms)
    assert len(holes) > 5
    assert not any(hole.is_ccw for hole in holes)
    assert max(np.ptp(polygon.exterior.xy[0]) for polygon in polygons.geoms) < 1
    assert area_km2(polygons) == pytest.approx(mask.sum() * 0.03**2, rel=0.005)


@pytest.mark.parametrize("extension", FORMATS)
def test_nothing_visible_is_an_empty_area(extension, tmp_path):
    grid = GRIDS["utm"]
    assert first_polygon(raster_scene(grid, np.zeros(grid.shape, bool)), tmp_path / f"a{extension}").is_empty


def test_a_contour_pinched_at_its_site_is_mended(tmp_path):
    pinched = shapely.Polygon([(0, 0), (1, 1), (1, -1), (0, 0), (0, 0), (-1, -1), (-1, 1)])
    polygon = first_polygon(feature_scene(Feature("C1", pinched)), tmp_path / "a.geojson")
    assert polygon.is_valid
    assert polygon.area == 2


def mixed_scene():
    point, line = shapely.Point(1, 2), shapely.LineString([(1, 2, 300), (3, 4, 500)])
    features = [
        Feature(
            AWKWARD,
            point,
            Style("#102030", marker="triangle"),
            {"n": np.int64(3), "clear": True, "name": None},
        ),
        Feature("bad \udcff\x00", point, properties={"loss_db": float("nan"), "fid": "x", "Name": "y"}),
        Feature("ray", line, properties={"loss_db": np.float32(0.5)}),
        Feature("mast", shapely.LineString([(1, 2, 0), (1, 2, 300)])),
    ]
    layers = [Layer("=Link", features), Layer("=link", features[:1]), Layer("Radials", features, "detail")]
    return Scene(AWKWARD, parameters={"radius_m": 5.0, "k": np.inf}, layers=lambda: [*layers, layers[1]])


def test_geojson_is_strict_json_with_names_as_typed(tmp_path):
    write_scene(mixed_scene(), tmp_path / "a.geojson")
    collection = json.loads((tmp_path / "a.geojson").read_bytes(), parse_constant=pytest.fail)
    ray, named, bad, *rest = collection["features"]
    assert "crs" not in collection
    assert collection["parameters"] == {"radius_m": 5, "k": None}
    assert ray["geometry"] == {"type": "LineString", "coordinates": [[1, 2, 300], [3, 4, 500]]}
    expected = {"name": AWKWARD, "n": 3, "clear": True, "layer": "=Link", "marker-color": "#102030"}
    assert expected.items() <= named["properties"].items()
    assert bad["properties"]["loss_db"] is None
    assert len(rest) == 2  # the mast and the detail layer are for KML alone


def test_a_geopackage_has_a_table_for_each_layer_and_shape(tmp_path):
    path = tmp_path / "a.gpkg"
    write_scene(mixed_scene(), path)
    assert pyogrio.list_layers(path).tolist() == [
        ["Layer =Link lines", "LineString Z"],
        ["Layer =Link points", "Point"],
        ["Layer =link", "Point"],
        ["Layer =link 2", "Point"],
    ]
    with closing(sqlite3.connect(path)) as database:
        rows = database.execute('select name, n, clear, "fid 2" from "Layer =Link points"').fetchall()
    assert repr(rows) == repr([(AWKWARD, 3, 1, None), ("bad   ", None, None, "x")])
    assert pyogrio.read_info(path, layer=0)["dataset_metadata"]["radius_m"] == "5"


@pytest.mark.skipif(not shutil.which("ogrinfo"), reason="no GDAL programs")
@pytest.mark.parametrize("extension", FORMATS)
def test_the_systems_gdal_reads_it_without_complaint(extension, tmp_path):
    grid = GRIDS["utm"]
    write_scene(raster_scene(grid, blotches(grid.shape)), tmp_path / f"a{extension}")
    done = subprocess.run(
        ["ogrinfo", "-al", "-geom=summary", tmp_path / f"a{extension}"], capture_output=True
    )
    assert (done.returncode, done.stderr) == (0, b"")
    assert b"MULTIPOLYGON" in done.stdout


def test_a_geopackage_table_has_one_type_of_geometry(tmp_path):
    lines = [[(1, 2), (3, 4)], [(179, 0), (-179, 0)], [(1, 2, 3), (4, 5, 6)]]
    write_scene(
        feature_scene(*(Feature("a", shapely.LineString(line)) for line in lines)), tmp_path / "a.gpkg"
    )
    assert pyogrio.list_layers(tmp_path / "a.gpkg").tolist() == [["Layer", "MultiLineString Z"]]


@pytest.mark.parametrize("extension", FORMATS)
def test_a_scene_without_features_is_still_a_file_of_its_format(extension, tmp_path):
    path = tmp_path / f"a{extension}"
    write_scene(feature_scene(), path)
    assert not (
        read_kml(path).findall(".//{*}Placemark") if "km" in extension else len(pyogrio.read_dataframe(path))
    )
