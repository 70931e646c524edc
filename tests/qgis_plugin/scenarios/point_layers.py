"""A point layer of several sites goes to the engine as one ``--sites`` job."""

import processing
from qgis.core import Qgis, QgsCoordinateReferenceSystem

from tests.qgis_plugin.scenarios.user import SLOPE, SUMMIT, VALLEY, cells

NEW = "TEMPORARY_OUTPUT"
MERCATOR = QgsCoordinateReferenceSystem("EPSG:3857")
ROWS = [('São "João", sul', 45.0, SUMMIT), ("# Twins", None, SLOPE, VALLEY)]
NAMES = ['São "João", sul', "# Twins (1)", "# Twins (2)"]
LOST = ("Lost", 10.0, (40.0, -80.0))


def _expected(user, command, *options, lost=False):
    """The command line's answer for a table of the same sites, with 20 m where the layer has no height."""
    table = user.folder / "masts.csv"
    rows = "A,36.485,-84.2308,45\nB,36.56,-84.19,20\nC,36.62,-84.33,20\n" + "D,40,-80,10\n" * lost
    table.write_text("name,lat,lon,height\n" + rows)
    return user.visada(command, "--sites", table, *options, exit_code=2 if lost else 0)


def _run(user, name, rows, **values):
    fields = {
        "SITES": user.points(rows, MERCATOR),
        "HEIGHT_FIELD": "mast",
        "NAME_FIELD": "label",
        "HEIGHT": 20,
    }
    return processing.run(f"visada:{name}", {"DEM": user.dem, "OUTPUT": NEW, **fields, **values})


def check_the_panel_counts_views_and_names_a_bad_site(user):
    user.points([*ROWS, LOST], MERCATOR)
    user.take_sites_from_layer()
    user.fill(height="20", radius="5")
    result = user.run()
    assert "--sites" in result.arguments
    assert [site["name"] for site in result.answer.record["sites"]] == NAMES
    assert [level for level, text in user.messages() if "Lost" in text] == [Qgis.MessageLevel.Warning]
    *_, raster = user.groups()["Viewshed: 4 sites"].values()
    _expected(user, "viewshed", "--radius", "5km", "-o", "expected.tif")
    assert cells(raster.source()) == cells(user.folder / "expected.tif")


def check_the_panel_links_every_pair(user):
    user.points(ROWS)
    user.take_sites_from_layer()
    user.choose("Sight and link", "Radio link")
    user.run()
    layers = user.groups()["Link: 3 sites"]
    assert layers.pop("Sites").featureCount() == sum(layer.featureCount() for layer in layers.values()) == 3
    assert not user.bench.tab.answer.plot.isVisible()


def check_the_viewshed_algorithm(user):
    outputs = _run(user, "viewshed", [*ROWS, LOST], RADIUS=5, AREAS=NEW)
    record = _expected(user, "viewshed", "--radius", "5km", "-o", "expected.tif", lost=True)
    assert cells(outputs["OUTPUT"]) == cells(user.folder / "expected.tif")
    assert (outputs["VISIBLE_AREA_KM2"], outputs["FAILED"]) == (record["visible_area_km2"], 1)
    assert set(NAMES) <= {area["name"] for area in outputs["AREAS"].getFeatures()}


def check_the_coverage_algorithm(user):
    outputs = _run(user, "coverage", ROWS, RADIUS=3, PRESET=3, AREAS=NEW)
    _expected(user, "coverage", "--radius", "3km", "--preset", "lora868", "-o", "expected.tif")
    assert cells(outputs["OUTPUT"]) == cells(user.folder / "expected.tif")
    assert set(NAMES) <= {area["name"] for area in outputs["AREAS"].getFeatures()}


def check_the_link_algorithm(user):
    outputs = _run(user, "link", [*ROWS, LOST], PRESET=3)
    paths = [path for path in outputs["OUTPUT"].getFeatures() if path["status"] != "Failed"]
    links = _expected(user, "link", "--preset", "lora868")["links"]
    assert [path["path_loss_db"] for path in paths] == [link["path_loss_db"] for link in links]
    assert len(paths) == 3
    assert all(path.geometry().length() > 0.05 for path in paths)
    assert outputs["FAILED"] == 1
