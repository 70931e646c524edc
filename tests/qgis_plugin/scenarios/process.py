"""The engine's life and death, and the plugin's."""

import os
import signal
import sys

import qgis.utils
from qgis.core import Qgis, QgsApplication, QgsTask
from qgis.gui import QgsVertexMarker
from qgis.PyQt.QtWidgets import QDockWidget
from qgis.utils import iface

from tests.qgis_plugin.scenarios.user import PLUGIN, SLOPE, is_running, pause, wait_until

RUNNING = QgsTask.TaskStatus.Running


def _start_long_run(user):
    """Start a large coverage, and wait until it reports progress."""
    user.fine_dem()
    user.choose("Coverage")
    user.select(user.bench.terrain, "Fine")
    user.place((36.59, -84.25))
    user.fill(radius="14")
    user.press(user.bench.run_button)
    wait_until(lambda: user.bench.progress.bar.value() > 0)
    assert len(_running_tasks()) == 1


def _running_tasks():
    tasks = QgsApplication.taskManager().activeTasks()
    return [task for task in tasks if task.description().startswith("Visada") and task.status() == RUNNING]


def _view(user):
    user.choose("Viewshed")
    user.select(user.bench.terrain, "Jacksboro")
    user.place(SLOPE)
    user.wait()
    assert user.bench.tab.result.answer.record["visible_area_km2"] > 0


def check_the_engine_is_one_process_whose_libraries_stay_out_of_qgis(user):
    pid = user.plugin.engine.pid
    _view(user)
    user.run()
    assert user.plugin.engine.pid == pid != os.getpid()
    assert not {"visada", "numba", "rasterio", "geopandas"} & set(sys.modules)


def check_cancel_stops_a_run_and_leaves_nothing(user):
    before = user.result_folders()
    _start_long_run(user)
    user.press(user.bench.progress.cancel_button)
    user.wait()
    assert (user.groups(), user.result_folders()) == ({}, before)
    assert all(level == Qgis.MessageLevel.Info for level, _ in user.messages())
    assert not user.bench.progress.isVisible()
    _view(user)


def check_qgis_stays_alive_while_the_engine_hangs_and_its_own_cancel_ends_that(user):
    pid = user.plugin.engine.pid
    os.kill(pid, signal.SIGSTOP)
    try:
        user.place(SLOPE)
        wait_until(_running_tasks)  # one that is cancelled while it is queued never meets the engine
        pause(0.2)
        assert user.bench.runner.running
        QgsApplication.taskManager().cancelAll()
        user.wait()
        assert not is_running(pid)
    finally:
        user.plugin.engine.stop()  # or a failure here would hang every later scenario
    _view(user)


def check_a_killed_engine_is_reported_and_restarted(user):
    _start_long_run(user)
    pid = user.plugin.engine.pid
    os.kill(pid, signal.SIGKILL)
    user.wait()
    ((level, text),) = user.messages()
    assert (level, text[:31]) == (Qgis.MessageLevel.Critical, "The engine stopped unexpectedly")
    _view(user)
    assert user.plugin.engine.pid not in (pid, None)


def check_unloading_in_mid_run_ends_the_engine_and_reloading_works(user):
    _start_long_run(user)
    pid = user.plugin.engine.pid
    assert qgis.utils.unloadPlugin(PLUGIN)
    assert not is_running(pid)
    wait_until(lambda: not QgsApplication.taskManager().countActiveTasks())
    wait_until(lambda: not iface.mainWindow().findChild(QDockWidget, "VisadaPanel"))
    assert QgsApplication.processingRegistry().providerById("visada") is None
    assert type(user.canvas.mapTool()).__name__ != "PickTool"
    assert not [
        item for item in user.canvas.scene().items() if isinstance(item, QgsVertexMarker) and item.isVisible()
    ]
    assert "&Visada" not in [action.text() for action in iface.rasterMenu().actions()]
    assert not user.groups()
    user.load_plugin()
    wait_until(lambda: not QgsApplication.taskManager().countActiveTasks())
    assert user.plugin.engine.pid is None  # nothing starts until the panel is opened
    user.open_panel()
    _view(user)
