"""Runs inside QGIS: installs the zip as a user would, calls the scenarios, and quits."""

import faulthandler
import json
import os
import runpy
import sys
import time
import traceback
from functools import partial
from pathlib import Path

import pyplugin_installer
from qgis.core import QgsProject
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QApplication
from qgis.utils import iface, plugins

from tests.qgis_plugin.scenarios.user import PLUGIN, User, pause

# The real set-up may have to download every library.
SECONDS_FOR_ONE = 1000


def start():
    faulthandler.enable(sys.__stderr__)
    QTimer.singleShot(0, _run_all)


def _run_all():
    plan = json.loads(Path(os.environ["VISADA_TEST_PLAN"]).read_text())
    escaped = []  # errors raised in slots, for which QGIS would open a dialog
    sys.excepthook = lambda *error: escaped.append("".join(traceback.format_exception(*error)))
    watchdog = QTimer(interval=5000, timeout=partial(_close_stray_dialog, [], escaped))
    watchdog.start()
    try:
        iface.mainWindow().setGeometry(0, 0, 1366, 768)
        pyplugin_installer.instance().installFromZipFile(plan["zip"])
        assert PLUGIN in plugins, "installing the zip did not start the plugin"
        for number, scenario in enumerate(plan["scenarios"]):
            result = _run_one(scenario, plan, Path(plan["folder"], f"scenario {number}"), escaped)
            with Path(plan["folder"], "results.jsonl").open("a") as results:
                print(json.dumps([scenario, result]), file=results)
    except BaseException:
        traceback.print_exc(file=sys.__stderr__)
    finally:
        QgsProject.instance().clear()
        pause(0.1)
        QgsProject.instance().setDirty(False)
        iface.actionExit().trigger()


def _close_stray_dialog(seen, escaped):
    """A question that no scenario answers fails that scenario, and lets the others run."""
    dialog = QApplication.activeModalWidget()
    seen[:] = [*seen, dialog] if dialog else []
    if seen[-3:] == [dialog] * 3:
        escaped.append(f"nobody answered the dialog {dialog.windowTitle()!r}")
        dialog.close()


def _run_one(scenario, plan, folder, escaped):
    path, name = scenario.split("::")
    folder.mkdir()
    # If it hangs, this says where, and ends QGIS.
    faulthandler.dump_traceback_later(SECONDS_FOR_ONE, exit=True, file=sys.__stderr__)
    started, result = time.monotonic(), {}
    try:
        with User(plan, folder) as user:
            result["value"] = runpy.run_path(path)[name](user)
    except Exception as error:
        result["error"] = _describe(error)
    if escaped:
        result["error"] = "\n".join([*escaped, result.get("error", "")])
        escaped.clear()
    return {**result, "seconds": time.monotonic() - started}


def _describe(error):
    """The traceback, and the last frame's variables, since nothing here rewrites a bare assert."""
    *_, (frame, _) = traceback.walk_tb(error.__traceback__)
    variables = [f"  {name} = {value!r:.800}\n" for name, value in frame.f_locals.items()]
    return "".join([*traceback.format_exception(error), *variables])
