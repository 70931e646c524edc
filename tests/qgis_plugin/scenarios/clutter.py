"""Trees and buildings from the project's layers give what their files give on the command line."""

import json
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

from osgeo import gdal
from qgis.core import QgsRasterLayer, QgsRasterRange, QgsVectorLayer

from tests.qgis_plugin.scenarios.user import SLOPE, UTM, as_point, cells

VIEW = ["viewshed", "--site", "36.56,-84.19", "--height", "30", "--radius", "3km", "--target-height", "2"]
SAME = {"SITE": as_point(SLOPE), "HEIGHT": 30, "RADIUS": 3, "TARGET_HEIGHT": 2}
WALL = [
    (-84.1863, 36.5502),
    (-84.1841, 36.5502),
    (-84.1841, 36.5702),
    (-84.1863, 36.5702),
    (-84.1863, 36.5502),
]


def _raster(user, name, low, high, kind=gdal.GDT_Float32, ground=(0, 1000)):
    """Add the DEM, with its `ground` scaled to run from `low` to `high`."""
    path = str(user.folder / f"{name}.tif")
    gdal.Translate(path, user.dem_path, scaleParams=[[*ground, low, high]], outputType=kind, noData="none")
    return user.project.addMapLayer(QgsRasterLayer(path, name))


def _wall(user):
    shape = {"type": "Polygon", "coordinates": [WALL]}
    features = [{"type": "Feature", "geometry": shape, "properties": {"top": 90, "height": 1}}]
    (user.folder / "wall.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return user.project.addMapLayer(QgsVectorLayer(str(user.folder / "wall.geojson"), "Wall"))


def _start(user):
    user.live.setChecked(False)
    user.place(SLOPE)
    user.fill(height="30", radius="3", target_height="2")


def _expected(user, *options):
    """The cells, which must not be those of the bare ground."""
    user.visada(*VIEW, "-o", "bare.tif")
    user.visada(*VIEW, *options, "-o", "expected.tif")
    assert cells(user.folder / "expected.tif") != cells(user.folder / "bare.tif")
    return cells(user.folder / "expected.tif")


def check_a_raster_and_polygons_with_a_clearing(user):
    trees, wall = _raster(user, "Trees", 0, 2), _wall(user)
    expected = _expected(user, "--clutter", "Trees.tif", "--clutter", "wall.geojson:top", "--clearing", "100")
    _start(user)
    user.fill(clutter_raster="Trees", clutter_polygons="Wall", clutter_field="top", clearing="100")
    result = user.run()
    assert cells(result.raster) == expected
    assert f"{wall.source()}:top" in result.arguments
    values = {"CLUTTER_RASTER": trees, "CLUTTER_POLYGONS": wall, "CLUTTER_FIELD": "top", "CLEARING": 100}
    assert cells(user.process("viewshed", **SAME, **values)["OUTPUT"]) == expected


def check_polygons_count_as_qgis_shows_them(user):
    _wall(user)
    ring = ", ".join(f"{x} {y}" for x, y in WALL)
    everywhere = "POLYGON ((-85 36, -84 36, -84 37, -85 36))"
    rows = ("Wall", 90, f"POLYGON (({ring}))"), ("Filtered out", 50, everywhere)
    user.shapes("Plans: 1/2", "Polygon", *rows, crs=UTM).setSubsetString("top > 60")
    _start(user)
    user.fill(clutter_polygons="Plans: 1/2", clutter_field="top")
    assert cells(user.run().raster) == _expected(user, "--clutter", "wall.geojson:top")


def check_a_surface_model_and_land_cover(user):
    surface, cover = _raster(user, "DSM", 0, 1003), _raster(user, "Cover", 1, 3, gdal.GDT_Byte)
    table = user.folder / "classes.csv"
    table.write_text("class,height\n1,0\n2,0\n3,20\n")
    expected = _expected(
        user, "--surface", "DSM.tif", "--land-cover", "Cover.tif", "--land-cover-table", table
    )
    _start(user)
    user.fill(surface="DSM", land_cover="Cover", land_cover_table=str(table))
    assert cells(user.run().raster) == expected
    values = {"SURFACE": surface, "LAND_COVER": cover, "LAND_COVER_TABLE": str(table)}
    assert cells(user.process("viewshed", **SAME, **values)["OUTPUT"]) == expected
    surface.dataProvider().setUserNoDataValue(1, [QgsRasterRange(0, 0)])
    user.press(user.bench.run_button)
    assert "Surface model: the engine would not read 'DSM' as QGIS does" in user.messages()[0][1]


def check_the_project_keeps_the_layers_and_none_is_picked_unasked(user):
    trees, _ = _raster(user, "Trees", 0, 2), _wall(user)
    assert user.bench.tab.form.layers() == {}
    user.fill(clutter_raster="Trees", clutter_polygons="Wall", clutter_field="top")
    user.bench.tab.form.more.setCollapsed(True)
    trees = trees.id()
    user.reopen_project()
    form = user.bench.tab.form
    assert [form.texts()[f"clutter-{each}"] for each in ("raster", "polygons", "field")] == [
        "Trees",
        "Wall",
        "top",
    ]
    assert not form.more.isCollapsed()
    user.project.removeMapLayer(trees)
    assert list(form.layers()) == ["clutter-polygons"]


@contextmanager
def _mirror(folder):
    class Ranges(SimpleHTTPRequestHandler):
        def do_GET(self):
            (tile,) = folder.glob("ESA*")
            whole, (first, last) = tile.read_bytes(), map(int, self.headers["Range"][6:].split("-"))
            part = whole[first : last + 1]
            self.send_response(206)
            self.send_header("Content-Range", f"bytes {first}-{first + len(part) - 1}/{len(whole)}")
            self.send_header("Content-Length", len(part))
            self.end_headers()
            self.wfile.write(part)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Ranges, directory=folder)) as server:
        threading.Thread(target=partial(server.serve_forever, 0.01), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def check_worldcover_comes_from_a_mirror_on_loopback(user):
    path = str(user.folder / "ESA_WorldCover_10m_2021_v200_N36W087_Map.tif")
    layout = ["TILED=YES", "BLOCKXSIZE=1024", "BLOCKYSIZE=1024", "COMPRESS=DEFLATE", "SPARSE_OK=YES"]
    tile = gdal.GetDriverByName("GTiff").Create(path, 36000, 36000, 1, gdal.GDT_Byte, layout)
    tile.SetGeoTransform([-87, 1 / 12000, 0, 39, 0, -1 / 12000])
    tile.SetProjection(gdal.Open(user.dem_path).GetProjection())
    tile.WriteRaster(32768, 28672, 2048, 1024, bytes([10]) * 2048 * 1024)
    del tile
    _start(user)
    with _mirror(user.folder) as url:
        user.fill(worldcover=True, radius="1", options=f"--worldcover-url {url}")
        record = user.run().answer.record
        expected = user.visada(
            *VIEW, "--radius", "1km", "--land-cover", "worldcover", "--worldcover-url", url
        )
    assert record["hidden_by_clutter_km2"] == expected["hidden_by_clutter_km2"] > 0.5


def check_a_no_data_value_from_the_layer_or_the_field(user):
    value = gdal.Open(user.dem_path).ReadAsArray()[205, 275].item()
    expected = _expected(user, "--nodata", value)
    assert cells(user.process("viewshed", **SAME, NODATA=value)["OUTPUT"]) == expected
    user.dem.dataProvider().setUserNoDataValue(1, [QgsRasterRange(value, value)])
    _start(user)
    assert cells(user.run().raster) == expected
