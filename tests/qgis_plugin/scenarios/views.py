"""Exposure, limits, routes, pairs, panoramas and total viewsheds give the command line's answers."""

import json
from pathlib import Path

from qgis.core import QgsGeometry
from qgis.PyQt.QtGui import QImage

from tests.qgis_plugin.scenarios.user import (
    NEW,
    SLOPE,
    SUMMIT,
    UTM,
    VALLEY,
    as_point,
    cells,
    pause,
    project_point,
)

SITE = ["--site", "36.56,-84.19"]
ROAD = "LINESTRING (-84.2 36.56, -84.19 36.56, -84.19 36.565)"
FIELD = "POLYGON ((-84.2 36.56, -84.19 36.56, -84.19 36.565, -84.2 36.56))"


def check_the_exposed_height_and_angle(user):
    user.place(SLOPE)
    user.fill(height="120", target_height="2", radius="3")
    choices = {"exposed": (2, "Height of the site that shows"), "angle": (3, "Angle that the site fills")}
    for value, (number, label) in choices.items():
        options = f"--height 120 --target-height 2 --radius 3km --value {value} -o expected.tif"
        user.visada("viewshed", *SITE, *options.split())
        user.fill(value=label)
        outputs = user.process(
            "viewshed", SITE=as_point(SLOPE), HEIGHT=120, TARGET_HEIGHT=2, RADIUS=3, VALUE=number
        )
        assert cells(user.run().raster) == cells(outputs["OUTPUT"]) == cells(user.folder / "expected.tif")


def check_a_target_altitude_and_the_limits_of_view(user):
    options = "--radius 3km --target-altitude 900 --min-radius 500 --vertical-sector -10:15"
    user.visada("viewshed", *SITE, *options.split(), "-o", "expected.tif")
    user.live.setChecked(False)
    user.place(SLOPE)
    texts = {"radius": "3", "target_altitude": "900", "min_radius": "0.5", "vertical_sector": "-10:15"}
    user.fill(**texts)
    values = {"SITE": as_point(SLOPE), **{name.upper(): text for name, text in texts.items()}}
    outputs = user.process("viewshed", **values)
    assert cells(user.run().raster) == cells(outputs["OUTPUT"]) == cells(user.folder / "expected.tif")
    (contour,) = user.process("contours", **values)["OUTPUT"].getFeatures()
    (expected,) = user.visada("contours", *SITE, *options.split())["contours"]
    assert abs(contour["area_km2"] - expected["area_km2"]) < 1e-3


def _route(user, kind, text):
    shape = json.loads(QgsGeometry.fromWkt(text).asJson())
    features = [{"type": "Feature", "geometry": shape, "properties": {"name": "Way"}}]
    (user.folder / "way.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return user.shapes(kind, kind, ("Way", 7, text), crs=UTM)


def check_lines_and_polygons_are_routes(user):
    user.press(user.bench.site.layer_button)
    user.fill(radius="1")
    for kind, text in (("LineString", ROAD), ("Polygon", FIELD)):
        layer = _route(user, kind, text)
        options = "viewshed --sites way.geojson --spacing 400 --radius 1km -o expected.tif"
        expected = user.visada(*options.split())
        user.select(user.bench.site.layer, kind)
        assert user.bench.site.spacing.isVisible()
        user.type(user.bench.site.spacing, "400")
        result = user.run()
        assert (result.title, result.answer.record["sites"]) == (f"Viewshed: {kind}", expected["sites"])
        outputs = user.process("viewshed", SITES=layer, SPACING=400, RADIUS=1)
        assert cells(result.raster) == cells(outputs["OUTPUT"]) == cells(user.folder / "expected.tif")


def check_each_site_of_a_route_gets_its_path(user):
    layer = _route(user, "LineString", ROAD)
    options = "sight --sites way.geojson --spacing 400 --target 36.485,-84.2308 --target-height 50"
    pairs = user.visada(*options.split())["pairs"]
    values = {"SITES": layer, "SPACING": 400, "TARGET": as_point(SUMMIT), "TARGET_HEIGHT": 50}
    for more in ({}, {"WITHIN": 50}):
        paths = user.process("sight", **values, **more)["OUTPUT"].getFeatures()
        found = [
            (path["site_name"], path["visibility"], path["distance_m"], path["site_top"]) for path in paths
        ]
        assert found == [(pair["name"], pair["visibility"], pair["distance_m"], 7) for pair in pairs]


def check_intervisibility(user):
    rows = (SLOPE, "A", 30), (SUMMIT, "B", 30), (VALLEY, "C", 300)
    layer = user.table(["name", "height"], *rows)
    pairs = user.visada("sight", "--sites", layer.source(), "--radius", "15km")["pairs"]
    assert len(pairs) == 2
    user.press(user.bench.site.layer_button)
    user.choose("Sight and link")
    user.fill(within="15")
    assert user.run().answer.record["pairs"] == pairs
    paths = user.process("sight", SITES=layer, WITHIN=15)["OUTPUT"].getFeatures()
    keys = "target_name", "visibility", "visible_fraction"
    assert [[path[key] for key in keys] for path in paths] == [[pair[key] for key in keys] for pair in pairs]
    user.press(user.bench.site.layer_button)
    user.place((36.57, -84.2))
    user.press(user.bench.target.layer_button)
    result = user.run()
    expected = user.visada("sight", "--site", "36.57,-84.2", "--targets", layer.source(), "--radius", "15km")
    assert (result.title, result.answer.record["pairs"]) == (
        "Sight: 36.57,-84.2 to 3 targets",
        expected["pairs"],
    )


def check_the_panorama_and_pointing_at_it(user):
    masts = user.table(["name", "height"], (SUMMIT, "Mast", 200))
    options = f"--height 80 --angular-resolution 0.2 --targets {masts.source()}".split(maxsplit=5)
    expected = user.visada("panorama", *SITE, *options, "-o", "expected.png", "-o", "expected.csv")
    user.choose("Viewshed", "Panorama")
    user.fill(height="80", angular_resolution="0.2", targets="Masts")
    user.place(SLOPE)
    user.wait()
    assert user.bench.tab.result.answer.record["angle_deg"] == expected["angle_deg"]
    assert not user.groups()
    result = user.run()
    assert result.answer.record["targets"] == expected["targets"]
    assert {"Skyline", "Targets seen"} <= user.groups()[result.title].keys()
    assert "Distance (m)" not in user.groups()[result.title]
    pause(0.1)
    _check_pointing(user, expected)
    values = {"SITE": as_point(SLOPE), "HEIGHT": 80, "ANGULAR_RESOLUTION": 0.2, "TARGETS": masts}
    outputs = user.process("panorama", **values, PICTURE=NEW, HORIZON=NEW, POINTS=NEW)
    assert Path(outputs["HORIZON"]).read_text() == (user.folder / "expected.csv").read_text()
    assert QImage(outputs["PICTURE"]) == QImage(str(user.folder / "expected.png"))
    (mast,) = outputs["POINTS"].getFeatures()
    assert mast["visible_height_m"] == expected["targets"][0]["visible_height_m"]
    assert outputs["OUTPUT"].featureCount() > 0


def _check_pointing(user, record):
    """In each strip, a sight to the marked ground has the azimuth and the angle that were pointed at."""
    plot, spot, looked = user.bench.tab.answer.plot, user.bench.path.spot._item, []
    plot.looked.connect(looked.append)
    frame, strips = plot._frame(), plot._strips
    assert len(strips) > 1
    for strip in strips:
        x, (bottom, top) = frame.x() + frame.width() * sum(strip["across"]) / 2, strip["down"]
        user.point_at(plot, x, frame.height() * top + 2)
        assert looked[-1][1] > record["angle_deg"][round(looked[-1][0] / 0.2)]
        assert not spot.isVisible()
        user.point_at(plot, x, frame.height() * bottom - 2)
        assert spot.isVisible()
        azimuth, angle = looked[-1]
        assert abs(azimuth - sum(strip["azimuth_deg"]) / 2) < 1
        place = project_point(SLOPE)
        assert place.distance(spot.center()) > 50
        there = user.visada(
            "sight", *SITE, "--height", 80, "--target", f"16N {spot.center().x()} {spot.center().y()}"
        )
        assert abs(there["azimuth_deg"] - azimuth) < 0.01
        assert abs(there["results"][0]["apparent_angle_deg"] - angle) < 0.15
    plot.leaveEvent(None)
    assert not spot.isVisible()


def check_the_total_viewshed(user):
    options = "total-viewshed --around 36.56,-84.19 --within 1km --radius 1km --height 10 --best 3"
    expected = user.visada(*options.split(), "-o", "expected.tif")
    user.choose("Viewshed", "Total viewshed")
    user.place(SLOPE)
    user.fill(height="10", radius="1", within="1", best="3")
    result = user.run()
    assert user.groups()["Total viewshed: 36.56,-84.19"]["Best places"].featureCount() == 3
    values = {"SITE": as_point(SLOPE), "WITHIN": 1, "RADIUS": 1, "HEIGHT": 10, "BEST": 3, "BEST_PLACES": NEW}
    outputs = user.process("totalviewshed", **values)
    assert cells(result.raster) == cells(outputs["OUTPUT"]) == cells(user.folder / "expected.tif")
    assert outputs["GREATEST_AREA_KM2"] == expected["greatest_area_km2"]
    assert outputs["BEST_PLACES"].featureCount() == 3
    user.fill(within="", resolution="500")
    expected = user.visada(
        "total-viewshed", "--radius", "1km", "--height", 10, "--best", 3, "--resolution", 500
    )
    result = user.run()
    assert (result.title, result.answer.record["best"]) == ("Total viewshed: Jacksboro", expected["best"])
