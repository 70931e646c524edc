"""What a scenario does to QGIS, with the mouse and the keyboard wherever a user would use them."""

import html
import json
import os
import subprocess
import time
from functools import cache
from pathlib import Path

import processing
import qgis.utils
from osgeo import gdal
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsFeature,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsRasterLayer,
    QgsSettings,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QEvent, QEventLoop, QPoint, QPointF, Qt, QTimer
from qgis.PyQt.QtGui import QMouseEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QCheckBox, QComboBox, QFileDialog, QLineEdit
from qgis.utils import iface

PLUGIN = "visada_qgis"
SUMMIT, VALLEY, SLOPE = (36.485, -84.2308), (36.62, -84.33), (36.56, -84.19)
WGS84, UTM = QgsCoordinateReferenceSystem("EPSG:4326"), QgsCoordinateReferenceSystem("EPSG:32616")
NEW = "TEMPORARY_OUTPUT"
LEFT = Qt.MouseButton.LeftButton


def pause(seconds):
    loop = QEventLoop()
    QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()
    # The main loop would do this, but every scenario runs inside one of its events.
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def wait_until(condition, seconds=240):
    """The limit only ends a hang. It must allow for compiling kernels on a busy machine."""
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, f"still waiting after {seconds} s"
        pause(0.002)


def project_point(place, crs=UTM):
    return QgsCoordinateTransform(WGS84, crs, QgsProject.instance()).transform(QgsPointXY(place[1], place[0]))


def as_point(place):
    """As Processing writes one."""
    return f"{place[1]},{place[0]} [EPSG:4326]"


def cells(path):
    """A raster's values and georeferencing, as QGIS's GDAL reads them."""
    raster = gdal.Open(str(path))
    return raster.ReadRaster(), raster.GetGeoTransform(), raster.RasterXSize, raster.GetProjection()


def is_running(pid):
    return Path(f"/proc/{pid}").exists()


def _plain_environment():
    return {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "GDAL"))}


@cache
def _terminal(python):
    command = [python, "-P", Path(__file__).parents[1] / "terminal.py"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    return subprocess.Popen(command, env=_plain_environment(), text=True, bufsize=1, **pipes)


class User:
    """Starts each scenario from a new project in UTM that holds the sample DEM, which is in degrees."""

    def __init__(self, plan, folder):
        self.plan, self.folder = plan, folder
        self.project, self.canvas = QgsProject.instance(), iface.mapCanvas()
        self.dem_path = str(Path(plan["root"], "sample_dem", "jacksboro.tif"))

    def __enter__(self):
        iface.newProject(False)
        self.dem = QgsRasterLayer(self.dem_path, "Jacksboro")
        self.project.addMapLayer(self.dem)
        pause(0)  # QGIS gives a project the CRS of its first layer, a moment later
        self.project.setCrs(UTM)
        if PLUGIN not in qgis.utils.plugins:
            self.load_plugin()
        QgsSettings().remove("visada")
        QgsSettings().setValue("visada/engine", self.plan["python"])
        self.reopen_panel()
        self.look_at(self.dem)
        return self

    def __exit__(self, *_):
        if PLUGIN in qgis.utils.plugins:
            self.bench.runner.cancel()
            self.wait()

    def reopen_panel(self):
        """Build the panel anew from the settings. The engine lives on, since starting one is slow."""
        plugin = self.plugin
        engine, plugin.engine = plugin.engine, type(plugin.engine)(None, "")
        plugin.unload()
        plugin.engine = engine
        plugin.initGui()
        self.open_panel()

    def load_plugin(self):
        assert qgis.utils.loadPlugin(PLUGIN)
        assert qgis.utils.startPlugin(PLUGIN)

    def open_panel(self):
        self.plugin.action.trigger()
        wait_until(self.panel.isVisible)
        pause(0.02)
        self.wait()
        iface.messageBar().clearWidgets()

    @property
    def plugin(self):
        return qgis.utils.plugins[PLUGIN]

    @property
    def panel(self):
        return self.plugin.panel

    @property
    def bench(self):
        return self.panel.bench

    @property
    def live(self):
        return self.bench.tab.live

    def look_at(self, layer):
        self.canvas.setExtent(self.canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent()))
        self.canvas.refresh()

    def wait(self):
        wait_until(lambda: not self.bench.runner.running and not self.panel.set_up.runner.running, 900)

    def press(self, button):
        assert button.isVisible()
        assert button.isEnabled()
        QTest.mouseClick(button, LEFT)

    def run(self):
        """Press Run, wait, and return the result, which there must be."""
        self.press(self.bench.run_button)
        self.wait()
        assert self.bench.tab.result, self.messages()
        return self.bench.tab.result

    def choose(self, tab, analysis=None):
        tabs = self.bench.tabs
        tabs.setCurrentIndex([tabs.tabText(index) for index in range(tabs.count())].index(tab))
        if analysis:
            self.select(self.bench.tab.chooser, analysis)

    def select(self, combo, text):
        index = combo.findText(text)
        assert index >= 0, [combo.itemText(index) for index in range(combo.count())]
        combo.setCurrentIndex(index)
        combo.activated.emit(index)

    def type(self, line, text):
        line.clear()
        line.insert(text)
        line.setModified(True)
        QTest.keyClick(line, Qt.Key.Key_Return)

    def fill(self, **texts):
        for name, text in texts.items():
            editor = self.bench.tab.form.editors[name.replace("_", "-")]
            if isinstance(editor, QLineEdit):
                self.type(editor, text)
            elif isinstance(editor, QComboBox):
                self.type(editor.lineEdit(), text) if editor.isEditable() else self.select(editor, text)
            elif isinstance(editor, QCheckBox):
                editor.setChecked(text)
            else:
                editor.setFilePath(text)

    def place(self, place, end="site"):
        self.type(getattr(self.bench, end).position, "{},{}".format(*place))

    def pixel(self, place):
        point = self.canvas.getCoordinateTransform().transform(project_point(place, self.project.crs()))
        return QPoint(round(point.x()), round(point.y()))

    def point_at(self, widget, x, y=40):
        free = Qt.MouseButton.NoButton, Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier
        QApplication.sendEvent(widget, QMouseEvent(QEvent.Type.MouseMove, QPointF(x, y), *free))

    def click(self, place, end="site"):
        button = getattr(self.bench, end).pick_button
        if not button.isChecked():
            self.press(button)
        QTest.mouseClick(self.canvas.viewport(), LEFT, pos=self.pixel(place))

    def drag(self, places):
        view = self.canvas.viewport()
        QTest.mousePress(view, LEFT, pos=self.pixel(places[0]))
        for place in places[1:]:
            held = Qt.MouseButton.NoButton, LEFT, Qt.KeyboardModifier.NoModifier
            QApplication.sendEvent(
                view, QMouseEvent(QEvent.Type.MouseMove, QPointF(self.pixel(place)), *held)
            )
        QTest.mouseRelease(view, LEFT, pos=self.pixel(places[-1]))

    def answer_file_dialog(self, path):
        """Type `path` into the next file dialog that opens."""

        def answer():
            dialog = QApplication.activeModalWidget()
            if isinstance(dialog, QFileDialog):
                name = dialog.findChild(QLineEdit, "fileNameEdit")
                name.setText(str(path))
                QTest.keyClick(name, Qt.Key.Key_Return)
            else:
                QTimer.singleShot(20, answer)

        QTimer.singleShot(0, answer)

    def messages(self):
        """The level and the text of each message of the plugin's in the bar."""
        items = [item for item in iface.messageBar().items() if item.title() == "Visada"]
        return [(item.level(), html.unescape(item.text())) for item in items]

    def raw_messages(self):
        return [item.text() for item in iface.messageBar().items()]

    def take_sites_from_layer(self):
        site = self.bench.site
        self.press(site.layer_button)
        self.select(site.height_field, "mast")
        self.select(site.name_field, "label")

    def groups(self):
        """Each group's layers by name, from the top."""
        return {
            group.name(): {node.name(): node.layer() for node in group.findLayers()}
            for group in self.project.layerTreeRoot().findGroups()
        }

    def points(self, rows, crs=UTM):
        """Add a multipoint layer from rows of a name, a height and places."""
        layer = QgsVectorLayer(
            f"MultiPoint?crs={crs.authid()}&field=label:string&field=mast:double", "Masts", "memory"
        )
        for name, height, *places in rows:
            feature = QgsFeature(layer.fields())
            feature.setAttributes([name, height])
            if places:
                feature.setGeometry(
                    QgsGeometry.fromMultiPointXY([project_point(place, crs) for place in places])
                )
            layer.dataProvider().addFeature(feature)
        return self.project.addMapLayer(layer)

    def shapes(self, name, kind, *rows, crs=WGS84):
        """Add a layer in memory, from rows of a name, a number in the column `top`, and WKT on WGS 84."""
        layer = QgsVectorLayer(
            f"{kind}?crs={crs.authid()}&field=name:string&field=top:double", name, "memory"
        )
        for *values, text in rows:
            feature, geometry = QgsFeature(layer.fields()), QgsGeometry.fromWkt(text)
            geometry.transform(QgsCoordinateTransform(WGS84, crs, self.project))
            feature.setAttributes(values)
            feature.setGeometry(geometry)
            layer.dataProvider().addFeature(feature)
        return self.project.addMapLayer(layer)

    def table(self, titles, *rows):
        """Add a point layer in a GeoPackage, from rows of a place and a value for each of the titles."""
        features = [
            {
                "type": "Feature",
                "geometry": {"type": "Point", "coordinates": place[::-1]},
                "properties": dict(zip(titles, values, strict=True)),
            }
            for place, *values in rows
        ]
        text, path = self.folder / "masts.geojson", str(self.folder / "masts.gpkg")
        text.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
        gdal.VectorTranslate(path, str(text))
        return self.project.addMapLayer(QgsVectorLayer(path, "Masts"))

    def reopen_project(self):
        path = str(self.folder / "plan.qgz")
        assert self.project.write(path)
        iface.newProject(False)
        assert self.project.read(path)
        pause(0.05)

    def process(self, name, **values):
        """Run an algorithm on the sample DEM."""
        return processing.run(f"visada:{name}", {"DEM": self.dem, "OUTPUT": NEW, **values})

    def run_dialog(self, name, **values):
        """Run an algorithm from its dialog, which loads and styles the outputs."""
        dialog = processing.createAlgorithmDialog(f"visada:{name}", {"DEM": self.dem.id(), **values})
        dialog.show()
        dialog.runAlgorithm()
        wait_until(dialog.wasExecuted)
        dialog.close()
        pause(0.05)

    def fine_dem(self):
        """Add the sample DEM at some ten million cells, for runs that last long enough to be stopped."""
        path = str(self.folder / "fine.vrt")
        gdal.Translate(path, self.dem_path, width=4000, height=4000)
        return self.project.addMapLayer(QgsRasterLayer(path, "Fine"))

    def shell(self, command, **options):
        """Run a program as from a terminal that knows nothing of QGIS."""
        return subprocess.run(
            command, env=_plain_environment(), capture_output=True, text=True, cwd=self.folder, **options
        )

    def visada(self, *arguments, exit_code=0, terrain=True):
        """The JSON of the real command line, on the sample DEM unless another is given."""
        dem = ["--dem", self.dem_path] if terrain and "--dem" not in arguments else []
        terminal = _terminal(self.plan["python"])
        print(json.dumps([str(self.folder), [*map(str, arguments), *dem, "--json"]]), file=terminal.stdin)
        code, out, err = json.loads(terminal.stdout.readline())
        assert code == exit_code, err
        return json.loads(out)

    def result_folders(self):
        return set(Path(QgsApplication.qgisSettingsDirPath(), "visada", "results").glob("*"))
