"""What the panel says and shows."""

from pathlib import Path

from qgis.core import QgsPointXY
from qgis.PyQt.QtCore import QLocale, QPoint, QPointF, Qt
from qgis.PyQt.QtGui import QTextCursor, QTextDocument, QWheelEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QTextBrowser

from tests.qgis_plugin.scenarios.user import LEFT, SLOPE, SUMMIT, VALLEY, pause, project_point

GREEN, AMBER, RED = "#1a9641", "#e69500", "#b2182b"
BELOW_THE_SUMMIT = 36.49, -84.2208


def _refusal(user):
    user.press(user.bench.run_button)
    user.wait()
    assert user.bench.tab.result is None
    return user.messages()[0][1]


def _link(user, target=VALLEY, **fields):
    user.choose("Sight and link", "Radio link")
    user.place(SUMMIT)
    user.fill(**fields)
    user.place(target, "target")
    user.wait()
    return user.bench.tab.result


def check_a_doubtful_number_is_refused(user):
    user.choose("Coverage")
    user.place(SLOPE)
    user.fill(radius="5000")
    assert _refusal(user).endswith("Write 5000m, or 5000km if you do mean that.")
    usual = QLocale()
    QLocale.setDefault(QLocale("pt_BR"))
    try:
        user.fill(radius="1,5", power="1.000")
        assert _refusal(user) == "Power: 1.000 could be 1000 or 1. Write 1000 or 1."
        user.fill(power="1.000,0")
        record = user.run().answer.record
    finally:
        QLocale.setDefault(usual)
    assert (record["power_dbm"], record["radius_m"]) == (60, 1500)


def check_messages_name_fields(user):
    user.place(SLOPE)
    user.fill(height="tall")
    assert "“Eye height”" in _refusal(user)
    _link(user)
    details = user.bench.tab.answer.details.text()
    assert "“Frequency” 868" in details
    assert "--" not in details


def check_a_preset_shows_its_numbers(user):
    user.choose("Coverage")
    editors = user.bench.tab.form.editors

    def hints(*flags):
        return [editors[flag].placeholderText() for flag in flags]

    assert hints("frequency", "power", "erp", "level") == ["98", "ERP 1000", "1000", "74; 66; 54"]
    user.fill(preset="LoRa 868 MHz")
    assert hints("frequency", "power", "erp", "gain", "target-height") == ["868", "0.0251", "", "2.15", "2"]
    assert editors["polarization"].currentText() == "Vertical (preset)"
    user.fill(erp="5")
    assert hints("power", "gain") == ["", ""]


def check_a_link_follows_a_dragged_end_and_leaves_one_folder(user):
    before = user.result_folders()
    first = _link(user)
    user.bench.target.pick()
    user.drag([VALLEY, SLOPE, BELOW_THE_SUMMIT])
    user.wait()
    record, line = user.bench.tab.result.answer.record, user.bench.path.line
    assert user.bench.target.position.text() == f"{record['target_lat']:.7f},{record['target_lon']:.7f}"
    assert record["distance_m"] < 1200 < first.answer.record["distance_m"]
    drawn = line.asGeometry()
    *_, end = drawn.vertices()
    assert QgsPointXY(end).distance(project_point((record["target_lat"], record["target_lon"]))) < 0.1
    assert (user.groups(), len(user.result_folders() - before)) == ({}, 1)
    user.run()
    assert line.numberOfVertices() == 0


def check_only_a_link_with_signal_to_spare_is_green(user):
    received = _link(user, BELOW_THE_SUMMIT, height="100", target_height="100").answer.record["received_dbm"]
    for margin, color in ((20, GREEN), (3, AMBER), (-3, RED)):
        user.fill(sensitivity=f"{received - margin:.2f}")
        user.wait()
        assert user.bench.path.line.strokeColor().name() == color
        assert user.run().answer.record["line_of_sight"]
        (category,) = next(iter(user.groups().values()))["Link"].renderer().categories()
        assert category.symbol().color().name() == color


def _is_brown(color):
    return 25 < color.hue() < 50 and 50 < color.saturation() < 130


def check_pointing_at_the_profile_marks_the_map(user):
    _link(user)
    plot, spot = user.bench.tab.answer.plot, user.bench.path.spot._item
    pause(0.1)
    # The ends of the ground are found by its brown, and not by what the engine says of its axes.
    shown, above_the_legend = plot.grab().toImage(), range(plot.height() // 2)
    ground = [
        x for x in range(shown.width()) if any(_is_brown(shown.pixelColor(x, y)) for y in above_the_legend)
    ]
    site, target = project_point(SUMMIT), project_point(VALLEY)
    for x, share in ((ground[0], 0), ((ground[0] + ground[-1]) // 2, 0.5), (ground[-1], 1)):
        user.point_at(plot, x)
        assert spot.isVisible()
        assert spot.center().distance(site + (target - site) * share) < 0.015 * site.distance(target)
    user.point_at(plot, 1)
    assert not spot.isVisible()


def check_the_profile_can_be_enlarged_and_saved(user):
    _link(user)
    answer, window = user.bench.tab.answer, user.panel._actions.exports.window
    user.press(answer.enlarge_button)
    user.wait()
    assert window.plot.picture.width() > 2 * answer.plot.picture.width()
    user.point_at(window.plot, window.plot.width() // 2)
    assert user.bench.path.spot._item.isVisible()
    user.answer_file_dialog(user.folder / "profile.svg")
    user.press(window.save_button)
    user.wait()
    assert "The link will not work" in (user.folder / "profile.svg").read_text()
    user.choose("Coverage")
    assert not window.isVisible()


def check_runs_that_differ_get_names_and_colours_that_differ(user):
    user.live.setChecked(False)
    user.place(SLOPE)
    for height in ("10", "50", "50"):
        user.fill(height=height, radius="2")
        user.run()
    name, groups = "Viewshed: 36.56,-84.19", user.groups()
    assert list(groups) == [f"{name} (Eye height 50 m) (2)", f"{name} (Eye height 50 m)", name]
    hues = sorted(layers["Visibility"].legendSymbologyItems()[0][1].hue() for layers in groups.values())
    assert min(hues[1] - hues[0], hues[2] - hues[1], 360 + hues[0] - hues[2]) > 60


def _follow(browser, words):
    """Click on the link with these words."""
    browser.moveCursor(QTextCursor.MoveOperation.Start)
    assert browser.find(words, QTextDocument.FindFlag.FindCaseSensitively)
    browser.moveCursor(QTextCursor.MoveOperation.Right)
    browser.moveCursor(QTextCursor.MoveOperation.PreviousWord)
    QTest.mouseClick(browser.viewport(), LEFT, pos=browser.cursorRect().center() + QPoint(4, 0))
    pause(0.05)


def check_help_opens_the_manual_from_the_zip(user):
    user.press(user.bench.help_button)
    browser = user.bench.findChild(QTextBrowser)
    assert browser.toPlainText().startswith("The QGIS plugin")
    for words in ("Total viewshed", "reference"):
        _follow(browser, words)
    assert browser.toPlainText().startswith("Total viewshed")
    _follow(browser, "estimates")
    assert browser.cursorForPosition(QPoint(30, 8)).block().text() == "Total viewshed"
    browser.home()
    for words in ("rest of the manual", "Contours", "station"):
        _follow(browser, words)
    assert Path(user.plan["root"], "examples", "station.csv").read_text().strip() in browser.toPlainText()
    browser.window().close()


def check_scrolling_the_form_changes_no_choice(user):
    user.choose("Coverage")
    preset = user.bench.tab.form.editors["preset"]
    at, free = QPointF(5, 5), (Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier)
    turn = QWheelEvent(at, at, QPoint(), QPoint(0, -120), *free, Qt.ScrollPhase.NoScrollPhase, False)
    QApplication.sendEvent(preset, turn)
    assert preset.currentText() == "FM broadcast"
