"""From a click to a layer, in a project whose CRS is not the DEM's."""

import threading
import zipfile
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from osgeo import gdal
from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsMapRendererSequentialJob,
    QgsRasterLayer,
    QgsRasterRange,
)
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QApplication

from tests.qgis_plugin.scenarios.user import SLOPE, SUMMIT, VALLEY, cells, project_point

VIEW = ("--height", "30", "--target-height", "2", "--radius", "6km")


def _view_from(user, place):
    user.live.setChecked(False)
    user.fill(height="30", target_height="2", radius="6")
    user.place(place)
    return user.run()


def _same_as_command(user, layer, *arguments):
    expected = user.folder / "expected.tif"
    user.visada(*arguments, "-o", expected)
    return cells(layer.source()) == cells(expected)


def _only_group(user):
    (layers,) = user.groups().values()
    return layers


def _painted(user, layer, place):
    settings = user.canvas.mapSettings()
    settings.setLayers([layer])
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    return QColor(job.renderedImage().pixel(user.pixel(place))).name()


def check_a_click_gives_the_command_lines_viewshed(user):
    assert (user.dem.crs().authid(), user.project.crs().authid()) == ("EPSG:4326", "EPSG:32616")
    user.fill(height="30", target_height="2", radius="6")
    user.click(SLOPE)
    user.wait()
    position = user.bench.site.position.text()
    miss = project_point(list(map(float, position.split(",")))).distance(project_point(SLOPE))
    assert miss <= user.canvas.mapUnitsPerPixel()
    layer = user.groups()["Live viewshed"]["Visibility"]
    assert _same_as_command(user, layer, "viewshed", "--site", position, *VIEW)


def check_run_adds_a_group_of_named_and_styled_layers(user):
    result = _view_from(user, SUMMIT)
    layers = user.groups()["Viewshed: 36.485,-84.2308"]
    assert list(layers) == ["Site", "Reach contour", "Visible area", "Visibility"]
    nodes = user.project.layerTreeRoot().findGroups()[0].findLayers()
    assert [node.name() for node in nodes if node.isVisible()] == ["Site", "Visibility"]
    assert [label for label, _ in layers["Visibility"].legendSymbologyItems()] == ["Visible", "Hidden"]
    assert _painted(user, layers["Visibility"], SUMMIT) != "#ffffff"
    assert _painted(user, layers["Visibility"], VALLEY) == "#ffffff"
    assert f"{result.answer.record['visible_area_km2']:.1f}" in user.bench.tab.answer.verdict.text()
    assert user.bench.terrain.currentLayer() is user.dem
    assert user.bench.terrain.findText("Visibility") < 0


def check_a_typed_site_may_be_in_degrees_minutes_and_seconds(user):
    user.fill(height="100ft", radius="3000m")
    user.type(user.bench.site.position, "36°29'06\"N 84°13'48\"W")
    record = user.run().answer.record
    assert [round(record[key], 6) for key in ("lat", "lon", "height_m", "radius_m")] == [
        36.485,
        -84.23,
        30.48,
        3000,
    ]


def check_a_dem_without_a_crs_takes_the_one_it_is_given_in_qgis(user):
    placed, bare = str(user.folder / "placed.tif"), str(user.folder / "sem projeção [1].tif")
    gdal.Warp(placed, user.dem_path, dstSRS="EPSG:2274", xRes=400, yRes=400, dstNodata=-32768)
    copy = gdal.Translate(bare, placed)
    copy.SetProjection("")
    copy.GetRasterBand(1).SetUnitType("")
    del copy
    layer = user.project.addMapLayer(QgsRasterLayer(bare, "Bare"))
    assert not layer.dataProvider().crs().isValid()
    layer.setCrs(QgsCoordinateReferenceSystem("EPSG:2274"))
    user.select(user.bench.terrain, "Bare")
    _view_from(user, SLOPE)
    site = "{},{}".format(*SLOPE)
    assert _same_as_command(
        user, _only_group(user)["Visibility"], "viewshed", "--dem", placed, "--site", site, *VIEW
    )
    ((level, text),) = user.messages()
    assert (level, "“DEM heights in" in text) == (Qgis.MessageLevel.Warning, True)


def check_a_no_data_value_that_only_qgis_knows_is_refused(user):
    user.dem.dataProvider().setUserNoDataValue(1, [QgsRasterRange(0, 400)])
    user.place(SUMMIT)
    user.wait()
    assert "additional no-data value" in user.messages()[0][1]
    assert not user.groups()


def check_copernicus_comes_from_a_mirror_on_loopback(user):
    name = "Copernicus_DSM_COG_10_N36_00_W085_00_DEM"
    (user.folder / name).mkdir()
    (user.folder / "tileList.txt").write_text(name + "\n")
    half = 0.5 / 3600
    bounds = -85 - half, 36 + half, -84 - half, 37 + half
    layout = {"width": 3600, "height": 3600, "creationOptions": ["COMPRESS=DEFLATE", "TILED=YES"]}
    gdal.Warp(str(user.folder / name / f"{name}.tif"), user.dem_path, outputBounds=bounds, **layout)
    quiet = type("Quiet", (SimpleHTTPRequestHandler,), {"log_message": lambda *_: None})
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(quiet, directory=user.folder)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        user.select(user.bench.terrain, "Copernicus GLO-30 (download)")
        user.fill(options=f"--copernicus-url http://127.0.0.1:{server.server_port}")
        shown = []
        user.bench.runner.noticed.connect(lambda _: shown.extend(user.messages()))
        record = _view_from(user, SLOPE).answer.record
        server.shutdown()
    assert record["dem"] == "Copernicus GLO-30"
    assert any("N36W085" in text for _, text in shown)
    assert record["visible_area_km2"] > 1
    assert "Copernicus WorldDEM-30" in user.bench.tab.answer.details.text()


def check_copernicus_is_never_chosen_unasked(user):
    user.project.removeMapLayer(user.dem)
    user.place(SUMMIT)
    assert user.messages()[0][1].startswith("Choose the terrain")


def check_an_error_is_shown_in_the_engines_words(user):
    before = user.result_folders()
    user.type(user.bench.site.position, "-84.2308, 36.485")
    user.wait()
    arguments = ["viewshed", "--dem", user.dem_path, "--site", "-84.2308, 36.485", "--radius", "10km"]
    said = user.shell([user.plan["python"], "-m", "visada", *arguments]).stderr
    assert user.messages() == [(Qgis.MessageLevel.Critical, said.strip().removeprefix("error: "))]
    assert user.bench.tab.answer.remarks.text() == user.messages()[0][1]
    assert (user.groups(), user.result_folders()) == ({}, before)
    _view_from(user, SUMMIT)
    assert not user.bench.tab.answer.remarks.isVisible()
    assert not [text for level, text in user.messages() if level == Qgis.MessageLevel.Critical]


def check_markup_stays_text(user):
    user.fill(options="--name 'A & <b>B</b>'")
    _view_from(user, SUMMIT)
    assert "A &amp; &lt;b&gt;B&lt;/b&gt;" in user.bench.tab.answer.details.text()
    user.fill(air="<i>thin</i>")
    user.press(user.bench.run_button)
    user.wait()
    assert "&lt;i&gt;thin&lt;/i&gt;" in user.raw_messages()[0]


def check_the_copied_command_gives_the_same_files(user):
    assert not user.bench.copy_button.isEnabled()
    result = _view_from(user, SUMMIT)
    user.press(user.bench.copy_button)
    done = user.shell(QApplication.clipboard().text(), shell=True)
    assert done.stdout.splitlines()[:-1] == result.answer.summary[:-1] != [], done.stderr
    assert cells(user.folder / "viewshed.tif") == cells(_only_group(user)["Visibility"].source())


def check_export_writes_the_kmz_of_the_last_result(user):
    _view_from(user, SUMMIT)
    user.fill(height="99")
    user.answer_file_dialog(user.folder / "vista de São João")
    user.press(user.bench.export_button)
    user.wait()
    user.visada("viewshed", "--site", "36.485,-84.2308", *VIEW, "-o", "expected.kmz")
    ours, expected = (
        zipfile.ZipFile(user.folder / name) for name in ("vista de São João.kmz", "expected.kmz")
    )
    assert ours.read("doc.kml") == expected.read("doc.kml")
    assert user.messages()[-1][0] == Qgis.MessageLevel.Success


def check_results_survive_saving_and_reopening(user):
    _view_from(user, SUMMIT)
    path = str(user.folder / "plan.qgz")
    assert user.project.write(path)
    user.choose("Coverage")
    user.fill(radius="3")
    assert user.run().folder.parent == user.folder / "plan_visada"
    user.choose("Viewshed")
    user.live.setChecked(True)
    user.click(SLOPE)
    user.wait()

    def state():
        layers = [layer for group in user.groups().values() for layer in group.values()]
        assert all(layer.isValid() and Path(layer.source().split("|")[0]).is_file() for layer in layers)
        return [
            (layer.name(), _painted(user, layer, SUMMIT), _painted(user, layer, SLOPE)) for layer in layers
        ]

    saved = state()
    assert user.project.write()
    user.click(VALLEY)  # the saved project still needs the live layer's earlier file
    user.wait()
    user.project.clear()
    assert user.project.read(path)
    user.look_at(user.project.mapLayersByName("Jacksboro")[0])
    assert len(user.groups()) == 3
    reopened = state()
    assert reopened == saved
    assert user.bench.terrain.currentText() == "Jacksboro"


def check_sight_and_link_show_verdict_and_plot_and_mark_the_obstacle(user):
    ends = "--site", "36.485,-84.2308", "--target", "36.62,-84.33", "--height", "30", "--target-height", "20"
    sight, link = user.visada("sight", *ends), user.visada("link", *ends, "--preset", "lora868")
    cases = [
        ("Line of sight", "Hidden", "Blocking ridge", sight["results"][0]["obstacle"]),
        ("Radio link", "The link will not work", "Worst obstacle", link["obstacle"]),
    ]
    for analysis, verdict, layer_name, obstacle in cases:
        user.choose("Sight and link", analysis)
        user.live.setChecked(False)
        user.place(SUMMIT)
        user.place(VALLEY, "target")
        user.fill(height="30", target_height="20")
        result, answer = user.run(), user.bench.tab.answer
        assert verdict in answer.verdict.text()
        assert answer.plot.isVisible()
        assert answer.plot.picture.width() > answer.plot.width() > 200
        (mark,) = user.groups()[result.title][layer_name].getFeatures()
        point = mark.geometry().asPoint()
        assert abs(point.x() - obstacle["lon"]) + abs(point.y() - obstacle["lat"]) < 1e-7


def check_coverage_equals_the_command_lines(user):
    user.choose("Coverage")
    user.place(SLOPE)
    user.fill(preset="None", frequency="450", power="25", height="20", radius="4")
    user.run()
    ((name, layer),) = _only_group(user).items()  # with no level there is nothing to outline
    assert name == "Field strength (dBµV/m)"
    options = "--frequency", "450MHz", "--power", "25W", "--height", "20", "--radius", "4000"
    assert _same_as_command(user, layer, "coverage", "--site", "36.56,-84.19", *options)
    user.fill(level="60, -80dBm")
    levels = user.run().answer.record["levels"]
    assert (levels[0]["field_dbuv_m"], round(levels[1]["power_dbm"], 6)) == (60, -80)


def check_contours_from_terrain_from_a_table_and_tested(user):
    user.choose("Contours")
    user.place(SLOPE)
    user.fill(height="40", radius="5")
    user.run()
    assert {"Target 2 m", "Target 30 m", "Target 100 m", "Antenna"} <= set(_only_group(user))
    table = user.folder / "station.csv"
    rows = "".join(f"{azimuth},4\n" for azimuth in range(0, 360, 30))
    table.write_text(f"LAT,36.6\nLON,-84.25\nazimuth,Service (km)\n{rows}")
    user.choose("Contours", "Contours from a table")
    user.fill(table=str(table))
    assert user.run().answer.record["lat"] == 36.6
    (circle,) = user.groups()["Contours: station"]["Service"].getFeatures()
    assert abs(circle["area_km2"] - 3.14159 * 4**2) < 0.05
    user.choose("Contours", "A table tested against terrain")
    user.fill(table=str(table), height="40")
    user.bench.tab.at_site.setChecked(True)
    record = user.run().answer.record
    assert (record["lat"], len(record["contours"][0]["status"])) == (SLOPE[0], 12)


def check_one_selected_point_is_the_site_with_its_name_and_height(user):
    layer = user.points([("Summit", 45.0, SUMMIT), ("Slope", 12.5, SLOPE)])
    user.take_sites_from_layer()
    user.choose("Contours")
    user.press(user.bench.run_button)
    user.wait()
    assert "has 2 points" in user.messages()[0][1]
    layer.selectByExpression("label = 'Slope'")
    user.bench.site.selected_only.setChecked(True)
    user.fill(height="99", radius="3")
    result = user.run()
    assert [result.answer.record[key] for key in ("lat", "lon", "height_m")] == [*SLOPE, 12.5]
    assert result.title == "Contours: Slope"


def check_settings_are_remembered(user):
    user.choose("Coverage")
    user.fill(preset="Digital TV", radius="", height="77")
    user.choose("Sight and link", "Radio link")
    user.fill(downtilt="3")
    user.place(VALLEY)
    user.reopen_panel()
    assert user.bench.site.position.text() == "36.62,-84.33"
    form = user.bench.tab.form
    assert (form.analysis.title, form.texts()["downtilt"], form.more.isCollapsed()) == (
        "Radio link",
        "3",
        False,
    )
    user.choose("Coverage")
    form = user.bench.tab.form
    assert [form.texts()[flag] for flag in ("preset", "radius", "height")] == ["dtv", "", "77"]
    assert form.more.isCollapsed()
    assert not form.editors["downtilt"].isVisible()
