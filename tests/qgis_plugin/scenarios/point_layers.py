"""A point layer gives what a table of the same sites gives on the command line."""

import processing
from qgis.core import Qgis, QgsCoordinateReferenceSystem, QgsProcessingFeedback

from tests.qgis_plugin.scenarios.user import NEW, SLOPE, SUMMIT, VALLEY, as_point, cells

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
    outputs = _run(user, "viewshed", [*ROWS, LOST], RADIUS=5, AREAS=NEW, UNION=NEW)
    record = _expected(user, "viewshed", "--radius", "5km", "-o", "expected.tif", lost=True)
    assert cells(outputs["OUTPUT"]) == cells(user.folder / "expected.tif")
    assert (outputs["VISIBLE_AREA_KM2"], outputs["FAILED"]) == (record["visible_area_km2"], 1)
    areas, (union,) = list(outputs["AREAS"].getFeatures()), outputs["UNION"].getFeatures()
    assert [(area["name"], area["height_m"]) for area in areas] == list(zip(NAMES, [45, 20, 20], strict=True))
    own = sum(site["visible_area_km2"] for site in record["sites"])
    assert abs(sum(area["visible_area_km2"] for area in areas) - own) < 1e-6
    assert abs(union["area_km2"] - record["visible_area_km2"]) < 1e-6


def check_the_coverage_algorithm(user):
    outputs = _run(user, "coverage", ROWS, RADIUS=3, PRESET=3, AREAS=NEW)
    _expected(user, "coverage", "--radius", "3km", "--preset", "lora868", "-o", "expected.tif")
    assert cells(outputs["OUTPUT"]) == cells(user.folder / "expected.tif")
    assert [area["name"] for area in outputs["AREAS"].getFeatures()] == NAMES


def check_the_link_algorithm(user):
    outputs = _run(user, "link", [*ROWS, LOST], PRESET=3)
    paths = [path for path in outputs["OUTPUT"].getFeatures() if path["status"] != "Failed"]
    links = _expected(user, "link", "--preset", "lora868")["links"]
    assert [path["path_loss_db"] for path in paths] == [link["path_loss_db"] for link in links]
    assert len(paths) == 3
    assert all(path.geometry().length() > 0.05 for path in paths)
    assert outputs["FAILED"] == 1


TITLES = ["name", "height", "azimuth", "beamwidth", "ERP (W)", "radius", "owner", "lat"]
SECTORS = [
    (SLOPE, "North", 30.125, 0, 60, 0.002, 3000, "Ana", 1.5),
    (SLOPE, "West", 25, 270, 45, 0.001, 2000, "Bo", 1.5),
]


def _sectors_on_the_command_line(user, rows):
    lines = ["{},{},{},{},{},{},{},{}".format(*place, *values[:6]) for place, *values in rows]
    (user.folder / "sectors.csv").write_text("\n".join([",".join(["lat", "lon", *TITLES[:6]]), *lines]))
    return user.visada("coverage", "--sites", "sectors.csv", "--preset", "fm", "-o", "expected.tif")


def check_every_column_reaches_the_engine_and_the_recognised_ones_are_shown(user):
    user.table(TITLES, *SECTORS)
    user.press(user.bench.site.layer_button)
    user.choose("Coverage")
    result = user.run()
    expected = _sectors_on_the_command_line(user, SECTORS)
    assert cells(result.files[".tif"]) == cells(user.folder / "expected.tif")
    assert result.answer.record["sites"] == expected["sites"]
    details = user.bench.tab.answer.details.text()
    assert "azimuth as Bearing" in details
    assert "Not read: owner, lat." in details


def check_one_selected_point_keeps_its_columns(user):
    user.table(TITLES, *SECTORS).selectByExpression("name = 'West'")
    user.press(user.bench.site.layer_button)
    user.bench.site.selected_only.setChecked(True)
    user.choose("Coverage")
    user.fill(power="500")
    result = user.run()
    options = (
        "--site 36.56,-84.19 --height 25 --bearing 270 --beamwidth 45 --erp 0.001W --radius 2km --preset fm"
    )
    expected = user.visada("coverage", *options.split(), "-o", "expected.tif")
    assert (result.title, result.answer.record["levels"]) == ("Coverage: West", expected["levels"])
    assert cells(result.files[".tif"]) == cells(user.folder / "expected.tif")


def check_a_pattern_is_found_beside_the_layer_and_a_chosen_height_wins(user):
    gains = [0 if 80 <= azimuth <= 100 else -30 for azimuth in range(360)]
    (user.folder / "east.ant").write_text("\n".join(map(str, gains + [0] * 360)))
    layer = user.table(["height", "hub", "antenna", "freq_mhz"], (SLOPE, 5, 80, "east.ant", 450))
    values = {"DEM": user.dem, "SITES": layer, "HEIGHT_FIELD": "HUB", "BEARING": 0, "POWER": 1, "OUTPUT": NEW}
    feedback = QgsProcessingFeedback()
    outputs = processing.run(
        "visada:link", {**values, "TARGET": "-84.19,36.6 [EPSG:4326]"}, feedback=feedback
    )
    (path,) = outputs["OUTPUT"].getFeatures()
    assert (path["height_m"], path["frequency_hz"], round(abs(path["pattern_db"]))) == (80, 450e6, 30)
    assert (path["site_height"], path["site_antenna"]) == (5, "east.ant")
    assert "hub as height" in feedback.textLog()


def check_a_layers_own_columns_reach_the_results(user):
    layer = user.table(
        ["name", "height", "owner", "rating"], (SLOPE, "A", 30, "Ana", 3), (SUMMIT, "B", 9, "Bo", 5)
    )
    user.press(user.bench.site.layer_button)
    user.fill(radius="2")
    user.run()
    user.choose("Sight and link", "Radio link")
    user.run()
    groups = user.groups()
    areas = user.process("viewshed", SITES=layer, RADIUS=2, AREAS=NEW)["AREAS"]
    for each in (groups["Viewshed: 2 sites"]["Sites"], areas):
        assert [(row["owner"], row["rating"]) for row in each.getFeatures()] == [("Ana", 3), ("Bo", 5)]
    (lines,) = (each for name, each in groups["Link: 2 sites"].items() if name != "Sites")
    for each in (lines, user.process("link", SITES=layer, PRESET=3)["OUTPUT"]):
        assert [(row["site_owner"], row["target_owner"]) for row in each.getFeatures()] == [("Ana", "Bo")]


def check_a_column_that_has_no_field_does_not_change_the_analysis(user):
    layer = user.table(TITLES, SECTORS[0])
    (contour,) = user.process("contours", SITES=layer)["OUTPUT"].getFeatures()
    expected = user.visada("contours", "--site", "36.56,-84.19", "--height", 30.125, "--radius", 3000)
    assert abs(contour["area_km2"] - expected["contours"][0]["area_km2"]) < 1e-3
    (path,) = user.process("sight", SITES=layer, TARGET=as_point(VALLEY))["OUTPUT"].getFeatures()
    assert path["distance_m"] > 3000
