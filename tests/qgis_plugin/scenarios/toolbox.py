"""The Processing algorithms: from Python, in their dialogs, in a model, in a batch and from qgis_process."""

import json
import shutil
from contextlib import suppress
from pathlib import Path

import processing
from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
from qgis.core import (
    QgsApplication,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsProcessingOutputLayerDefinition,
    QgsSettings,
    QgsVectorLayer,
)
from qgis.utils import iface

from tests.qgis_plugin.scenarios.user import SLOPE, SUMMIT, VALLEY, cells, project_point, wait_until

NAMES = [
    "broadcastcontours",
    "contours",
    "coverage",
    "link",
    "panorama",
    "sight",
    "totalviewshed",
    "viewshed",
]
NEW = "TEMPORARY_OUTPUT"


def _utm(place):
    point = project_point(place)
    return f"{point.x():.4f},{point.y():.4f} [EPSG:32616]"


def _run(user, name, feedback=None, **values):
    return processing.run(f"visada:{name}", {"DEM": user.dem, "OUTPUT": NEW, **values}, feedback=feedback)


def _refusal(user, name, **values):
    try:
        _run(user, name, **values)
    except QgsProcessingException as error:
        return str(error)
    raise AssertionError("it was not refused")


def _expected_view(user, height):
    path = user.folder / f"expected{height}.tif"
    record = user.visada(
        "viewshed", "--site", "36.56,-84.19", "--height", height, "--radius", "4km", "-o", path
    )
    return cells(path), record["visible_area_km2"]


def _algorithm(name):
    return QgsApplication.processingRegistry().createAlgorithmById(f"visada:{name}")


def check_the_provider_has_its_algorithms_with_help(user):
    algorithms = QgsApplication.processingRegistry().providerById("visada").algorithms()
    assert sorted(algorithm.name() for algorithm in algorithms) == NAMES
    tagged = {
        word: [each.name() for each in algorithms if word in each.tags()]
        for word in ("intervisibility", "fresnel")
    }
    assert (sorted(tagged["intervisibility"]), tagged["fresnel"]) == (["link", "sight"], ["link"])
    assert "visibility" in _algorithm("viewshed").tags()
    for algorithm in algorithms:
        assert algorithm.shortHelpString().startswith(algorithm.shortDescription() + "\n")
        assert algorithm.parameterDefinition("HEIGHT").description().endswith("(m)")
        assert "above the ground" in algorithm.parameterDefinition("HEIGHT").help()


def check_viewshed(user):
    outputs = _run(user, "viewshed", SITE=_utm(SLOPE), HEIGHT=30, RADIUS=4, AREAS=NEW)
    assert (cells(outputs["OUTPUT"]), outputs["VISIBLE_AREA_KM2"]) == _expected_view(user, 30)
    (area,) = outputs["AREAS"].getFeatures()
    assert area["name"] == "Visible area"
    assert area.geometry().isGeosValid()
    assert outputs["FAILED"] == 0


def check_coverage(user):
    values = {"FREQUENCY": 450, "POWER": 25, "RADIUS": 4, "LEVEL": [60, 75], "POLARIZATION": 2}
    outputs = _run(user, "coverage", SITE="-84.19,36.56 [EPSG:4326]", AREAS=NEW, CONTOURS=NEW, **values)
    options = "--frequency 450MHz --power 25W --radius 4km --level 60 --level 75 --polarization vertical"
    record = user.visada("coverage", "--site", "36.56,-84.19", *options.split(), "-o", "expected.tif")
    assert cells(outputs["OUTPUT"]) == cells(user.folder / "expected.tif")
    served = {area["field_dbuv_m"]: area["area_km2"] for area in outputs["AREAS"].getFeatures()}
    assert served == {level["field_dbuv_m"]: float(f"{level['area_km2']:.12g}") for level in record["levels"]}
    assert sorted(each["name"] for each in outputs["CONTOURS"].getFeatures()) == ["60 dBµV/m", "75 dBµV/m"]


def check_sight_from_multipoints_with_heights_from_a_field(user):
    targets = user.points(
        [("Twins", 250.0, VALLEY, SLOPE), ("Bare", None, VALLEY), ("Far", 5.0, (37.5, -85.0))]
    )
    values = {
        "TARGETS": targets,
        "TARGET_HEIGHT_FIELD": "mast",
        "TARGET_NAME_FIELD": "label",
        "TARGET_HEIGHT": 7,
    }
    feedback = QgsProcessingFeedback()
    outputs = _run(user, "sight", feedback, SITE=_utm(SUMMIT), HEIGHT=30, OBSTACLES=NEW, **values)
    paths = {path["target_name"]: path for path in outputs["OUTPUT"].getFeatures()}
    statuses = {
        name: (path["status"], path["target_height_m"]) for name, path in paths.items() if name != "Far"
    }
    assert statuses == {
        "Twins (1)": ("Partly visible", 250),
        "Twins (2)": (paths["Twins (2)"]["status"], 250),
        "Bare": ("Hidden", 7),
    }
    assert (paths["Far"]["status"], outputs["FAILED"]) == ("Failed", 1)
    assert paths["Far"]["error"] in feedback.textLog()
    ends = "--site", "36.485,-84.2308", "--target", "36.62,-84.33", "--height", 30, "--target-height", 250
    (expected,) = user.visada("sight", *ends)["results"]
    assert paths["Twins (1)"]["visible_fraction"] == expected["visible_fraction"]
    (ridge,) = [each for each in outputs["OBSTACLES"].getFeatures() if each["path"].endswith("Twins (1)")]
    assert ridge.geometry().asPoint().y() == expected["obstacle"]["lat"]
    assert paths["Twins (1)"].geometry().distance(ridge.geometry()) < 1e-5


def check_link(user):
    outputs = _run(user, "link", SITE=_utm(SUMMIT), TARGET=_utm(VALLEY), PRESET=3, HEIGHT=30, OBSTACLES=NEW)
    ends = "--site", "36.485,-84.2308", "--target", "36.62,-84.33", "--height", 30
    expected = user.visada("link", *ends, "--preset", "lora868")
    (path,), (obstacle,) = outputs["OUTPUT"].getFeatures(), outputs["OBSTACLES"].getFeatures()
    for key in ("verdict", "path_loss_db", "margin_db", "line_of_sight"):
        assert path[key] == expected[key]
    assert (path["status"], obstacle["distance_m"]) == ("Too weak", expected["obstacle"]["distance_m"])


def check_contours_of_each_site_and_of_a_table(user):
    sites = user.points([("Summit", 45.0, SUMMIT), ("Slope", 20.0, SLOPE), ("Nowhere", 1.0)])
    values = {"HEIGHT_FIELD": "mast", "NAME_FIELD": "label", "TARGET_HEIGHT": "2, 30", "RADIUS": 3}
    feedback = QgsProcessingFeedback()
    contours = _run(user, "contours", feedback, SITES=sites, **values)["OUTPUT"]
    areas = {(each["site"], each["name"]): each["area_km2"] for each in contours.getFeatures()}
    options = "--site 36.56,-84.19 --height 20 --target-height 30 --radius 3km"
    (expected,) = user.visada("contours", *options.split())["contours"]
    assert len(areas) == 4
    assert areas["Slope", "Target 30 m"] == round(expected["area_km2"], 6)
    assert "Left out for want of a geometry: Nowhere" in feedback.textLog()
    table = user.folder / "station.csv"
    table.write_text("LAT,-9.9\nLON,-48.1\nazimuth,C1 (km)\n0,4\n90,4\n180,4\n270,4\n")
    (circle,) = _run(user, "contours", DEM=None, TABLE=str(table))["OUTPUT"].getFeatures()
    assert abs(circle["area_km2"] - 3.14159 * 4**2) < 0.05


def check_bad_input_is_refused_in_a_line(user):
    site = _utm(SLOPE)
    assert _refusal(user, "viewshed") == "Give a site, or a layer of them."
    assert "keep one" in _refusal(user, "viewshed", SITE=site, SITES=user.points([("A", 1.0, SLOPE)]))
    assert "no points" in _refusal(user, "viewshed", SITES=user.points([]))
    assert "outside" in _refusal(user, "viewshed", SITE="10,10")
    assert "not on the Earth" in _refusal(user, "viewshed", SITE="751000,4050000 [EPSG:4326]")
    assert "height is -5" in _refusal(user, "viewshed", SITE=site, HEIGHT=-5)
    assert "tif" in _refusal(user, "viewshed", SITE=site, OUTPUT=str(user.folder / "view.png"))
    assert "same place" in _refusal(user, "sight", SITE=site, TARGET=site)
    assert "Give a DEM" in _refusal(user, "viewshed", SITE=site, DEM=None)


def check_an_algorithm_can_be_cancelled(user):
    feedback, output = QgsProcessingFeedback(), user.folder / "field.tif"
    feedback.progressChanged.connect(feedback.cancel)
    values = {"SITE": _utm(SLOPE), "PRESET": 1, "OUTPUT": str(output), "DEM": user.fine_dem()}
    assert _refusal(user, "coverage", feedback=feedback, **values) == "Cancelled."
    assert not output.exists()


def check_the_dialog_runs_in_the_background_and_styles_its_layers(user):
    runs = {
        "viewshed": {"SITE": _utm(SLOPE), "HEIGHT": 30, "RADIUS": 4},
        "sight": {"SITE": _utm(SUMMIT), "TARGET": _utm(VALLEY)},
    }
    for name, values in runs.items():
        user.run_dialog(name, **values)
    (view,), (paths,) = user.project.mapLayersByName("Viewshed"), user.project.mapLayersByName("Paths")
    assert cells(view.source()) == _expected_view(user, 30)[0]
    assert [label for label, _ in view.legendSymbologyItems()] == ["Visible", "Hidden"]
    assert [category.label() for category in paths.renderer().categories()] == ["Hidden"]
    user.run_dialog("viewshed", **runs["viewshed"] | {"HEIGHT": 90})
    (higher,) = user.project.mapLayersByName("Viewshed (Eye height 90 m)")
    assert higher.legendSymbologyItems()[0][1] != view.legendSymbologyItems()[0][1]


def check_vector_outputs_load_from_any_format(user):
    said = []
    QgsApplication.messageLog().messageReceived.connect(
        listen := lambda text, tag, _: said.append((tag, text))
    )
    for extension in ("shp", "csv", "xlsx", "tab"):
        files = {name: str(user.folder / f"{name}.{extension}") for name in ("OUTPUT", "OBSTACLES", "AREAS")}
        areas = files.pop("AREAS")
        user.run_dialog("link", SITE=_utm(SUMMIT), TARGET=_utm(VALLEY), PRESET=3, **files)
        user.run_dialog("viewshed", SITE=_utm(SLOPE), RADIUS=1, AREAS=_loaded(user, areas))
    QgsApplication.messageLog().messageReceived.disconnect(listen)
    assert not [text for tag, text in said if tag == "Visada"]
    layers = {Path(each.source().split("|")[0]).name: each for each in user.project.mapLayers().values()}
    assert len([name for name in layers if name.startswith(("OBSTACLES", "AREAS"))]) == 8
    assert iface.layerTreeView().updatesEnabled()
    for extension in ("shp", "tab"):
        (category,) = layers[f"OUTPUT.{extension}"].renderer().categories()
        assert (category.label(), category.symbol().color().name()) == ("Too weak", "#b2182b")
    assert layers["AREAS.shp"].renderer().symbol().color().name() == "#ff8410"


def _loaded(user, path):
    return QgsProcessingOutputLayerDefinition(path, user.project)


def check_a_radius_that_looks_like_metres_is_warned_of(user):
    feedback = QgsProcessingFeedback()
    with suppress(QgsProcessingException):
        _run(user, "viewshed", feedback, SITE=_utm(SLOPE), RADIUS=1200)
    assert "Radius is in km, and 1200 km is very far" in feedback.textLog()


def check_a_model_feeds_the_visible_area_to_another_algorithm(user):
    source, model = QgsProcessingModelChildParameterSource, QgsProcessingModelAlgorithm("view", "tests")
    view = QgsProcessingModelChildAlgorithm("visada:viewshed")
    view.setChildId("view")
    for name, value in {"DEM": user.dem_path, "SITE": _utm(SLOPE), "HEIGHT": 30, "RADIUS": 4}.items():
        view.addParameterSources(name, [source.fromStaticValue(value)])
    project = QgsProcessingModelChildAlgorithm("native:reprojectlayer")
    project.setChildId("project")
    project.addParameterSources("INPUT", [source.fromChildOutput("view", "AREAS")])
    project.addParameterSources("TARGET_CRS", [source.fromStaticValue("EPSG:32616")])
    output = QgsProcessingModelOutput("areas")
    output.setChildId("project")
    output.setChildOutputName("OUTPUT")
    project.setModelOutputs({"areas": output})
    model.addChildAlgorithm(view)
    model.addChildAlgorithm(project)
    model.updateDestinationParameters()
    path = str(user.folder / "areas.gpkg")
    processing.run(model, {"project:areas": path})
    (area,) = QgsVectorLayer(path).getFeatures()
    assert abs(area.geometry().area() / 1e6 / _expected_view(user, 30)[1] - 1) < 0.02


def check_batch_mode_runs_each_row(user):
    dialog = BatchAlgorithmDialog(_algorithm("viewshed"))
    panel = dialog.mainWidget()
    while panel.batchRowCount() < 2:
        panel.addRow()
    context = processing.tools.dataobjects.createContext()
    for row, height in enumerate((30, 90)):
        values = {"DEM": user.dem_path, "SITE": _utm(SLOPE), "HEIGHT": height, "RADIUS": 4}
        for name, value in values.items():
            panel.wrappers[row][panel.parameter_to_column[name]].setParameterValue(value, context)
        output = panel.tblParameters.cellWidget(row + 1, panel.parameter_to_column["OUTPUT"])
        output.setValue(str(user.folder / f"row{row}.tif"))
    dialog.show()
    dialog.runAlgorithm()
    # Since QGIS 3.26 a batch runs in the background.
    wait_until(lambda: (user.folder / "row1.tif").exists() and dialog.runButton().isEnabled())
    wait_until(lambda: not QgsApplication.taskManager().countActiveTasks())
    dialog.close()
    for row, height in enumerate((30, 90)):
        assert cells(user.folder / f"row{row}.tif") == _expected_view(user, height)[0]


def check_qgis_process_runs_it_without_a_display(user):
    QgsSettings().sync()
    # Debian's wrapper of the plain name is broken.
    command = [
        "env",
        "-u",
        "DISPLAY",
        "QT_QPA_PLATFORM=offscreen",
        f"QGIS_CUSTOM_CONFIG_PATH={user.plan['profiles']}",
    ]
    command += [shutil.which("qgis_process.bin") or "qgis_process", "--json", "run", "visada:viewshed", "--"]
    done = user.shell(
        [*command, f"DEM={user.dem_path}", f"SITE={_utm(SLOPE)}", "HEIGHT=30", "RADIUS=4", "OUTPUT=view.tif"]
    )
    assert done.returncode == 0, done.stderr
    area = json.loads(done.stdout)["results"]["VISIBLE_AREA_KM2"]
    assert (cells(user.folder / "view.tif"), area) == _expected_view(user, 30)
