"""The whole QGIS window at each tab. The pictures go to the folder VISADA_SCREENSHOTS, if that is set."""

import os
from pathlib import Path

import processing
from qgis.core import QgsApplication, QgsHillshadeRenderer, QgsSettings
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QDockWidget, QLabel, QTextBrowser, QWidget
from qgis.utils import iface

from tests.qgis_plugin.scenarios.user import SUMMIT, VALLEY, pause, wait_until

RIDGE = (36.5858, -84.2667)


def _shade_relief(user):
    relief = QgsHillshadeRenderer(user.dem.dataProvider(), 1, 315, 50)
    relief.setZFactor(1 / 100_000)
    user.dem.setRenderer(relief)
    user.dem.dataProvider().setZoomedInResamplingMethod(user.dem.dataProvider().ResamplingMethod.Bilinear)
    user.dem.setResamplingStage(type(user.dem.resamplingStage())(1))
    user.dem.brightnessFilter().setBrightness(25)
    user.project.layerTreeRoot().findLayer(user.dem).setExpanded(False)
    window = iface.mainWindow()
    window.findChild(QDockWidget, "Browser").hide()
    window.resizeDocks(
        [window.findChild(QDockWidget, "Layers"), user.panel], [290, 400], Qt.Orientation.Horizontal
    )
    iface.statusBarIface().clearMessage()
    pause(0.05)
    user.look_at(user.dem)


def _photograph(user, name, widget=None):
    """Save the window, having checked that nothing in the panel is cut off at its side."""
    for _ in range(10):  # each turn of the event loop settles one level of nested layouts
        pause(0.025)
    wait_until(lambda: not user.canvas.isDrawing())
    if folder := os.environ.get("VISADA_SCREENSHOTS"):
        for item in iface.messageBar().items():
            if item.title() == "Task complete":  # QGIS's own, after a slow run
                iface.messageBar().popWidget(item)
        pause(0.5)
        assert (widget or iface.mainWindow()).grab().save(str(Path(folder, f"qgis-{name}.png")))
    assert user.panel.width() <= 420
    view = iface.layerTreeView()
    assert all(view.isExpanded(view.node2index(group)) for group in user.project.layerTreeRoot().findGroups())
    assert (iface.mainWindow().width(), iface.mainWindow().height()) == (1366, 768)
    tab = user.bench.tab
    if tab.isVisible():
        for area in filter(QWidget.isVisible, (tab.form_area, tab.answer_area)):
            assert area.widget().width() <= area.viewport().width()
        if tab.result:
            assert tab.answer.verdict.visibleRegion().boundingRect() == tab.answer.verdict.rect()
        for label in tab.form.findChildren(QLabel):
            assert not label.isVisible() or label.width() >= label.sizeHint().width(), label.text()


def _clear_results(user):
    for group in user.project.layerTreeRoot().findGroups():
        user.project.layerTreeRoot().removeChildNode(group)


def check_viewshed_tab(user):
    _shade_relief(user)
    user.fill(height="30", target_height="2", radius="12")
    user.click(RIDGE)
    user.wait()
    _photograph(user, "live")
    user.run()
    _photograph(user, "viewshed")
    user.bench.tab.form.more.setCollapsed(False)
    user.fill(value="Height needed to be seen")
    _clear_results(user)
    user.run()
    _photograph(user, "needed-height")


def check_panorama_and_total_viewshed(user):
    _shade_relief(user)
    user.table(["name"], (SUMMIT, "Summit"), (RIDGE, "Ridge"))
    user.choose("Viewshed", "Panorama")
    user.live.setChecked(False)
    user.click((36.585, -84.145))
    user.fill(height="15", sector="205:325", targets="Masts")
    user.run()
    pause(0.1)
    plot = user.bench.tab.answer.plot
    user.point_at(plot, 0.55 * plot.width(), plot.height() * sum(plot._strips[0]["down"]) / 2)
    _photograph(user, "panorama")
    _clear_results(user)
    user.choose("Viewshed", "Total viewshed")
    user.click(RIDGE)
    user.fill(radius="2")
    user.run()
    _photograph(user, "total-viewshed")


def check_the_folded_options_fit_the_panel(user):
    _shade_relief(user)
    for tab in user.bench.all_tabs:
        user.bench.tabs.setCurrentWidget(tab)
        for number, form in enumerate(tab.forms):
            tab.chooser.setCurrentIndex(number)
            assert sum(not field.folded for field in form.analysis.fields) <= 7
            assert form.more.isCollapsed()
            form.more.setCollapsed(False)
            _photograph(user, f"options-{form.analysis.key}", tab.form_area.widget())


def check_sight_and_link_tab(user):
    _shade_relief(user)
    user.choose("Sight and link")
    user.click(SUMMIT)
    user.click(VALLEY, "target")
    user.fill(height="30", target_height="250")
    user.run()
    _photograph(user, "sight")
    _clear_results(user)
    user.choose("Sight and link", "Radio link")
    user.fill(height="30", target_height="20")
    user.run()
    _photograph(user, "link")
    user.press(user.bench.tab.answer.enlarge_button)
    user.wait()
    _photograph(user, "profile", user.panel._actions.exports.window)


def check_coverage_tab(user):
    _shade_relief(user)
    user.choose("Coverage")
    user.click(RIDGE)
    user.fill(height="30", radius="12", level="66, 80")
    user.run()
    _photograph(user, "coverage")


def check_contours_tab(user):
    _shade_relief(user)
    user.choose("Contours")
    user.click(RIDGE)
    user.fill(height="60", radius="12")
    user.run()
    _photograph(user, "contours")


def check_many_sites(user):
    _shade_relief(user)
    places = [SUMMIT, RIDGE, (36.6725, -84.2942), (36.5267, -84.3575), (36.6267, -84.1675)]
    masts = user.points(
        [(f"Mast {letter}", 40.0, place) for letter, place in zip("ABCDE", places, strict=True)]
    )
    user.project.layerTreeRoot().findLayer(masts).setItemVisibilityChecked(False)
    user.take_sites_from_layer()
    user.run()
    _photograph(user, "many-views")
    for name, tab in {"links": ["Sight and link", "Radio link"], "coverages": ["Coverage"]}.items():
        _clear_results(user)
        user.choose(*tab)
        user.run()
        _photograph(user, f"many-{name}")


def check_an_error_and_a_run_under_way(user):
    _shade_relief(user)
    user.place(RIDGE[::-1])
    user.wait()
    user.bench.progress.show()
    user.bench.progress.show_stage("Viewshed", 0.4)
    _photograph(user, "error")


def check_algorithm_dialog(user):
    dialog = processing.createAlgorithmDialog("visada:viewshed", {"DEM": user.dem.id()})
    dialog.resize(900, 800)
    dialog.show()
    _photograph(user, "algorithm", dialog)
    assert "Maps what can be seen" in dialog.findChild(QTextBrowser, "textShortHelp").toPlainText()
    dialog.close()


def check_help_window(user):
    user.press(user.bench.help_button)
    window = user.bench.findChild(QTextBrowser).window()
    _photograph(user, "help", window)
    window.close()


def check_defaults_are_legible_in_the_dark_theme(user):
    palette = QgsApplication.palette()
    QgsApplication.setUITheme("Night Mapping")
    try:
        user.reopen_panel()
        _shade_relief(user)
        user.choose("Sight and link", "Radio link")
        user.click(SUMMIT)
        user.click(RIDGE, "target")
        user.wait()
        _photograph(user, "dark")
        for flag in ("height", "air"):
            editor = user.bench.tab.form.editors[flag]
            user.bench.tab.form.more.setCollapsed(False)
            pause(0.05)
            image = editor.grab().toImage()
            inside = [(x, y) for x in range(4, 50) for y in range(4, image.height() - 4)]
            shades = sorted(image.pixelColor(x, y).lightness() for x, y in inside)
            background = shades[len(shades) // 2]  # which in QGIS 3.22 is lighter than the text
            assert max(shades[-1] - background, background - shades[0]) > 70, flag
    finally:
        QgsApplication.setUITheme("default")
        QgsApplication.setPalette(palette)


def check_set_up_page(user):
    _shade_relief(user)
    QgsSettings().remove("visada/engine")
    user.press(user.bench.engine_button)
    _photograph(user, "set-up")
