"""What belongs to a project, and what the first release left in profiles and projects."""

import json
from pathlib import Path

import processing
from osgeo import gdal
from qgis.core import QgsApplication, QgsRasterLayer, QgsSettings
from qgis.utils import iface

from tests.qgis_plugin.scenarios.user import SLOPE, SUMMIT, VALLEY

COPERNICUS = "Copernicus GLO-30 (download)"


def _add_copy(user, name):
    path = str(user.folder / f"{name}.tif")
    gdal.Translate(path, user.dem_path)
    return user.project.addMapLayer(QgsRasterLayer(path, name))


def check_each_project_keeps_its_terrain_and_its_site(user):
    user.live.setChecked(False)
    _add_copy(user, "DSM"), _add_copy(user, "DTM")
    saved = {"DTM": SLOPE, "DSM": VALLEY}
    for name, place in saved.items():
        user.select(user.bench.terrain, name)
        user.place(place)
        assert user.project.write(str(user.folder / f"{name}.qgz"))
    iface.newProject(False)
    assert user.bench.site.position.text() == ""
    for name, place in saved.items():
        assert user.project.read(str(user.folder / f"{name}.qgz"))
        assert not user.project.isDirty()
        record = user.run().answer.record
        assert (record["dem"], record["lat"], record["lon"]) == (f"{name}.tif", *place)


def check_the_project_keeps_a_layer_of_sites_with_its_columns(user):
    user.points([("Other", 5.0, SUMMIT)]).setName("Another layer")
    user.table(["label", "mast"], (SLOPE, "Slope", 12.5))
    site = user.bench.site
    user.press(site.layer_button)
    for combo, text in ((site.layer, "Masts"), (site.height_field, "mast"), (site.name_field, "label")):
        user.select(combo, text)
    path = str(user.folder / "plan.qgz")
    assert user.project.write(path)
    iface.newProject(False)
    assert (site.layer_button.isChecked(), user.project.isDirty()) == (False, False)
    assert user.project.read(path)
    user.reopen_panel()
    assert (user.live.isEnabled(), user.project.isDirty()) == (False, False)
    user.reopen_project()
    user.fill(radius="1")
    result = user.run()
    assert (result.title, result.answer.record["height_m"]) == ("Viewshed: Slope", 12.5)
    user.project.removeMapLayer(user.bench.site.layer.currentLayer())
    assert user.bench.site.layer.currentLayer() is None


def check_a_new_project_shows_the_terrain_that_run_would_use(user):
    user.select(user.bench.terrain, "Jacksboro")
    iface.newProject(False)
    assert user.bench.terrain.currentText() == "Choose a DEM…"
    user.select(user.bench.terrain, COPERNICUS)
    iface.newProject(False)
    assert user.bench.terrain.currentText() == COPERNICUS
    assert user.bench.terrain.terrain().arguments == ["--dem", "copernicus"]


def check_a_saved_live_view_gives_way_to_the_next(user):
    user.click(SLOPE)
    user.wait()
    saved = Path(user.groups()["Live viewshed"]["Visibility"].source())
    user.reopen_project()
    user.place(SUMMIT)
    user.wait()
    (group,) = user.project.layerTreeRoot().findGroups()
    (node,) = group.findLayers()
    assert node.layer().source() == str(user.bench.tab.result.files[".tif"]) != str(saved)
    assert saved.exists()


def check_a_hillshade_is_not_taken_for_terrain(user):
    path = str(user.folder / "output.tif")
    processing.run("native:hillshade", {"INPUT": user.dem, "Z_FACTOR": 1e-5, "OUTPUT": path})
    user.project.removeMapLayer(user.dem)
    for name in ("Hillshade", "Result"):
        user.project.addMapLayer(QgsRasterLayer(path, name))
    assert user.bench.terrain.currentLayer() is None
    _add_copy(user, "Copy")
    assert user.bench.terrain.currentText() == "Copy"


def check_the_first_releases_settings_and_project_still_work(user):
    """It kept everything in the profile, and nothing in the project but layers."""
    chosen = _add_copy(user, "DTM")
    released = {
        "terrain": chosen.id(),
        "site": "36.56,-84.19",
        "target": "36.62,-84.33",
        "tab": "1",
        "live": "off",
    }
    released |= {
        "sight/analysis": "link",
        "link/preset": "amateur2m",
        "link/height": "12,5",
        "link/power": "0.5",
    }
    for key, value in released.items():
        QgsSettings().setValue(f"visada/{key}", value)
    user.reopen_panel()
    user.reopen_project()
    record = user.run().answer.record
    keys = ("dem", "lat", "target_lat", "preset", "height_m")
    assert [record[key] for key in keys] == ["DTM.tif", 36.56, 36.62, "amateur2m", 12.5]
    assert round(record["power_dbm"]) == 27
    user.choose("Viewshed")
    assert not user.live.isChecked()


def check_the_first_releases_parameters_are_unchanged(user):
    """released.json is `describe_algorithms` in that release. Later ones may only add to it."""
    now = describe_algorithms(user)
    for name, parameters in json.loads(Path(__file__).with_name("released.json").read_text()).items():
        for key, (kind, is_optional, default, options) in parameters.items():
            assert now[name][key][:3] == [kind, is_optional, default], (name, key)
            assert now[name][key][3][: len(options)] == options, (name, key)


def describe_algorithms(_):
    def described(algorithm):
        fields = {field.flag.replace("-", "_").upper(): field for field in algorithm.analysis.fields}
        outputs = {each.name(): [each.type(), False, None, []] for each in algorithm.outputDefinitions()}
        return outputs | {
            each.name(): [
                each.type(),
                bool(each.flags() & each.FlagOptional),
                each.defaultValue() or None,
                [value for value, _ in fields[each.name()].choices] if each.type() == "enum" else [],
            ]
            for each in algorithm.parameterDefinitions()
        }

    algorithms = QgsApplication.processingRegistry().providerById("visada").algorithms()
    return {algorithm.id(): described(algorithm) for algorithm in algorithms}
