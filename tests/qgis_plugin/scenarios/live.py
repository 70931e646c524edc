"""Live mode."""

import os
import signal

from qgis.core import QgsPointXY

from tests.qgis_plugin.scenarios.user import SLOPE, SUMMIT, VALLEY, cells, pause


def _live_layer(user):
    assert list(user.groups()) == ["Live viewshed"]
    return user.groups()["Live viewshed"]["Visibility"]


def _count_shown(user):
    shown = []
    user.bench.tab.changed.connect(lambda: shown.append(user.bench.tab.result))
    return shown


def check_the_one_layer_follows_a_drag_and_leaves_one_file(user):
    before = user.result_folders()
    user.click(SUMMIT)
    user.wait()
    layer, first = _live_layer(user), cells(_live_layer(user).source())
    layer.renderer().setOpacity(0.3)
    user.drag([(36.5 + step / 200, -84.25) for step in range(20)] + [VALLEY])
    user.wait()
    assert _live_layer(user) is layer
    assert layer.renderer().opacity() == 0.3
    user.visada("viewshed", "--site", user.bench.site.position.text(), "--radius", "10km", "-o", "last.tif")
    assert first != cells(layer.source()) == cells(user.folder / "last.tif")
    assert layer.extent().contains(QgsPointXY(VALLEY[1], VALLEY[0]))
    assert len(user.result_folders() - before) == 1


def check_stale_requests_are_dropped(user):
    shown, pid = _count_shown(user), user.plugin.engine.pid
    os.kill(pid, signal.SIGSTOP)
    try:
        for place in (SUMMIT, VALLEY, SUMMIT, SLOPE):
            user.place(place)
            pause(0.02)
    finally:
        os.kill(pid, signal.SIGCONT)
    user.wait()
    assert [result.answer.record["lat"] for result in shown] == [SLOPE[0]]
    assert user.plugin.engine.pid == pid


def check_it_follows_the_fields_until_switched_off(user):
    user.click(SLOPE)
    user.wait()
    low = user.bench.tab.result.answer.record["visible_area_km2"]
    user.fill(height="300")
    user.wait()
    assert user.bench.tab.result.answer.record["visible_area_km2"] > 1.5 * low
    source = _live_layer(user).source()
    user.live.setChecked(False)
    user.click(VALLEY)
    user.wait()
    assert _live_layer(user).source() == source
    assert user.run().title == next(iter(user.groups()))
    assert len(user.groups()) == 1


def check_no_old_view_stands_for_a_site_that_failed(user):
    user.click(SLOPE)
    user.wait()
    user.place((10, 10))
    user.wait()
    assert not user.groups()
    assert not user.bench.export_button.isEnabled()


def check_a_removed_layer_comes_back(user):
    user.click(SLOPE)
    user.wait()
    user.project.removeMapLayer(_live_layer(user))
    user.click(SUMMIT)
    user.wait()
    assert len(user.project.layerTreeRoot().findGroups()) == 1
    assert _live_layer(user).isValid()


def check_a_result_does_not_arrive_in_the_next_project(user):
    user.place(SLOPE)
    user.project.clear()
    user.wait()
    assert not user.project.mapLayers()
