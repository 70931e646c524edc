"""The models, the equipment and the curves give the command line's answers."""

from pathlib import Path

from tests.qgis_plugin.scenarios.user import NEW, SLOPE, SUMMIT, VALLEY, as_point, cells

PATH = "link --site 36.485,-84.2308 --target 36.62,-84.33 --height 30"
ENDS = {"SITE": as_point(SUMMIT), "TARGET": as_point(VALLEY), "HEIGHT": 30}


def _link(user, **texts):
    user.choose("Sight and link", "Radio link")
    user.live.setChecked(False)
    user.place(SUMMIT)
    user.place(VALLEY, "target")
    user.fill(height="30", **texts)
    return user.run()


def _assert_alike(expected, record, path, *keys):
    assert {**record, "outputs": []} == expected
    assert [path[key] for key in keys] == [expected[key] for key in keys]
    assert all(expected[key] for key in keys)


def check_longley_rice_with_surroundings_and_extra_loss(user):
    options = "--preset lora868 --model itm --climate 6 --ground 25,0.02 --confidence 90 --variability 3"
    options += " --time 95 --surroundings forest --target-surroundings urban --extra-loss -2.5"
    expected = user.visada(*PATH.split(), *options.split())
    texts = {"model": "Longley-Rice (ITM)", "climate": "6 Maritime temperate, land", "ground": "25,0.02"}
    texts |= {"surroundings": "Forest", "target_surroundings": "Urban", "extra_loss": "-2.5"}
    result = _link(user, **texts, confidence="90", variability="3", time="95")
    values = {"PRESET": 3, "MODEL": 3, "CLIMATE": 6, "GROUND": "25,0.02", "CONFIDENCE": 90, "VARIABILITY": 3}
    values |= {"TIME": 95, "SURROUNDINGS": 5, "TARGET_SURROUNDINGS": 3, "EXTRA_LOSS": -2.5}
    (path,) = user.process("link", **ENDS, **values)["OUTPUT"].getFeatures()
    _assert_alike(
        expected, result.answer.record, path, "path_loss_db", "surroundings_loss_db", "extra_loss_db"
    )


def check_availability_and_the_receivers_pattern(user):
    options = "--preset wifi5800 --target-height 400 --power 10W --rain K --dn1 -300"
    expected = user.visada(*PATH.split(), *options.split(), "--target-beamwidth", 20, "--target-bearing", 145)
    texts = {"preset": "Wi-Fi 5.8 GHz", "target_height": "400", "power": "10", "rain": "K", "dn1": "-300"}
    result = _link(user, **texts, target_beamwidth="20", target_bearing="145")
    values = {"PRESET": 5, "TARGET_HEIGHT": 400, "POWER": 10, "RAIN": "K", "DN1": -300}
    values |= {"TARGET_BEAMWIDTH": 20, "TARGET_BEARING": 145}
    (path,) = user.process("link", **ENDS, **values)["OUTPUT"].getFeatures()
    _assert_alike(expected, result.answer.record, path, "availability_percent", "target_pattern_db")


def check_a_link_is_rated_by_its_weaker_way(user):
    options = "--preset lora868 --target-height 400 --return-power 1e-7W --return-sensitivity -100dBm"
    expected = user.visada(*PATH.split(), *options.split())
    assert expected["margin_db"] > 10 > 0 > expected["return_margin_db"]
    result = _link(user, target_height="400", return_power="1e-7", return_sensitivity="-100")
    values = {"PRESET": 3, "TARGET_HEIGHT": 400, "RETURN_POWER": 1e-7, "RETURN_SENSITIVITY": -100}
    (path,) = user.process("link", **ENDS, **values)["OUTPUT"].getFeatures()
    _assert_alike(expected, result.answer.record, path, "return_margin_db")
    assert (path["status"], path["rating"]) == ("Too weak", "Too weak")
    (category,) = user.groups()[result.title]["Link"].renderer().categories()
    assert (category.label(), category.symbol().color().name()) == ("Too weak", "#b2182b")


def check_a_count_of_coverages_by_longley_rice(user):
    layer = user.table(["name"], (SLOPE, "A"), ((36.57, -84.2), "B"))
    options = "--preset lora868 --radius 2km --model itm --value count -o expected.tif"
    user.visada("coverage", "--sites", layer.source(), *options.split())
    user.press(user.bench.site.layer_button)
    user.choose("Coverage")
    user.fill(preset="LoRa 868 MHz", radius="2", model="Longley-Rice (ITM)", value="How many sites serve")
    raster = user.process("coverage", SITES=layer, PRESET=3, RADIUS=2, MODEL=3, VALUE=4)["OUTPUT"]
    assert cells(user.run().raster) == cells(raster) == cells(user.folder / "expected.tif")


def check_contours_by_itus_curves_which_are_remembered(user):
    user.choose("Contours", "Broadcast contours (P.1546)")
    user.place((36.59, -84.25))
    user.fill(preset="ANATEL FM", erp="5kW", height="60")
    user.press(user.bench.run_button)
    user.wait()
    assert "“ITU's curves”" in user.messages()[0][1]
    user.fill(curves=str(Path(user.plan["reference"], "curves", "p1546.xls")))
    record = user.run().answer.record
    station = "contours --site 36.59,-84.25 --preset anatel-fm --erp 5kW --height 60"
    assert record["contours"] == user.visada(*station.split())["contours"]
    user.select(user.bench.terrain, "Choose a DEM…")
    user.project.removeMapLayer(user.dem)
    user.fill(curves="", haat="150")
    (expected,) = user.visada(*station.split(), "--haat", 150, terrain=False)["contours"]
    assert user.run().answer.record["contours"] == [expected]
    user.dem = None
    values = {"SITE": as_point((36.59, -84.25)), "PRESET": 1, "ERP": 5000, "HEIGHT": 60, "HAAT": 150}
    (contour,) = user.process("broadcastcontours", **values, POINTS=NEW)["OUTPUT"].getFeatures()
    assert abs(contour["area_km2"] - expected["area_km2"]) < 1e-3
