"""On a national datum QGIS and the engine may shift positions differently, which must not move anything."""

import processing
from osgeo import gdal, osr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsDatumTransform,
    QgsFeature,
    QgsGeometry,
    QgsPointXY,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtTest import QTest

from tests.qgis_plugin.scenarios.user import LEFT, WGS84, pause

NEW = "TEMPORARY_OUTPUT"
#: A CRS, a tower's place in it, and whether the project is told to ignore the datum shift.
CASES = [
    ("EPSG:5514", -743_000, -1_043_000, False),
    ("EPSG:26716", 748_000, 4_041_000, False),
    ("EPSG:23030", 440_000, 4_474_000, False),
    ("EPSG:23030", 440_000, 4_474_000, True),
]


def _town(user, code, x, y, ballpark):
    """Level ground at 200 m in cells of 1 m, with a roof 3 m wide at 250 m that is centred on x, y."""
    path, crs = str(user.folder / f"{code[5:]}{ballpark}.tif"), QgsCoordinateReferenceSystem(code)
    raster = gdal.GetDriverByName("GTiff").Create(path, 501, 501, 1, gdal.GDT_Int16)
    raster.SetGeoTransform((x - 250.5, 1, 0, y + 250.5, 0, -1))
    reference = osr.SpatialReference()
    reference.SetFromUserInput(code)
    raster.SetSpatialRef(reference)
    raster.GetRasterBand(1).Fill(200)
    raster.WriteRaster(249, 249, 3, 3, bytes([250] * 9), buf_type=gdal.GDT_Byte)
    del raster
    context = QgsCoordinateTransformContext()
    if ballpark:
        (plain,) = [each for each in QgsDatumTransform.operations(crs, WGS84) if "Ballpark" in each.name]
        context.addCoordinateOperation(crs, WGS84, plain.proj)
    user.project.setTransformContext(context)
    user.project.setCrs(crs)
    layer = user.project.addMapLayer(QgsRasterLayer(path, f"{code}{ballpark}"))
    user.select(user.bench.terrain, layer.name())
    return layer


def _as_drawn(user, layer):
    """The geometry of a layer's first feature, where the map has it."""
    geometry = next(layer.getFeatures()).geometry()
    geometry.transform(QgsCoordinateTransform(layer.crs(), user.project.crs(), user.project))
    return geometry


def _miss(geometry, x, y):
    """How far a point, or the middle of a round area, is from x, y."""
    return geometry.boundingBox().center().distance(QgsPointXY(x, y))


def check_a_click_on_a_roof_is_on_the_roof_and_its_outline_on_the_raster(user):
    user.live.setChecked(False)
    user.fill(height="100", radius="40m")
    for code, x, y, ballpark in CASES:
        _town(user, code, x, y, ballpark)
        pause(0.05)
        user.canvas.setCenter(QgsPointXY(x, y))
        user.canvas.zoomScale(100)
        user.bench.site.pick()
        pixel = user.canvas.getCoordinateTransform().transform(QgsPointXY(x, y))
        QTest.mouseClick(user.canvas.viewport(), LEFT, pos=pixel.toQPointF().toPoint())
        result = user.run()
        record, layers = result.answer.record, next(iter(user.groups().values()))
        assert round(record["altitude_m"], 2) == 350, code
        assert _miss(_as_drawn(user, layers["Site"]), x, y) < 0.1, code
        assert _miss(_as_drawn(user, layers["Visible area"]), x, y) <= 0.6, code
        assert user.bench.site.position.text() == f"{record['lat']:.7f},{record['lon']:.7f}"


def check_algorithms_keep_points_and_outlines_on_the_dem(user):
    for code, x, y, ballpark in CASES:
        towers = QgsVectorLayer(f"Point?crs={code}", "Towers", "memory")
        tower = QgsFeature()
        tower.setGeometry(QgsGeometry.fromPointXY(QgsPointXY(x, y)))
        towers.dataProvider().addFeature(tower)
        values = {"DEM": _town(user, code, x, y, ballpark), "SITES": towers, "HEIGHT": 100, "OUTPUT": NEW}
        areas = processing.run("visada:viewshed", {**values, "RADIUS": 0.04, "AREAS": NEW})["AREAS"]
        assert (areas.crs(), next(areas.getFeatures())["altitude_m"]) == (WGS84, 350), code
        assert _miss(_as_drawn(user, areas), x, y) <= 0.6, code
        paths = processing.run("visada:sight", {**values, "TARGET": f"{x + 40},{y} [{code}]"})["OUTPUT"]
        assert next(paths.getFeatures())["altitude_m"] == 350, code
        assert _miss(_as_drawn(user, paths), x + 20, y) < 0.1, code
