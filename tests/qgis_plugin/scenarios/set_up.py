"""Getting an engine: by the button, for real, or by pointing at one."""

import importlib.util
import os
import sys
from pathlib import Path
from unittest.mock import patch

from qgis.core import Qgis, QgsApplication, QgsSettings

from tests.qgis_plugin.launch import recording_proxy
from tests.qgis_plugin.scenarios.user import SLOPE, cells, wait_until


def _start_without_engine(user):
    user.plugin.engine.stop()
    QgsSettings().remove("visada/engine")
    user.reopen_panel()
    page = user.panel.set_up
    assert page.isVisible()
    assert not page.back_button.isVisible()
    return page


def _point_at(user, program):
    user.answer_file_dialog(program)
    user.press(user.panel.set_up.existing_button)
    user.wait()


def _environment():
    return Path(QgsApplication.qgisSettingsDirPath(), "visada", "engine")


def check_an_existing_install_is_tried_before_it_is_trusted(user):
    page = _start_without_engine(user)
    _point_at(user, sys.executable)
    assert "No module named visada" in page.status.text()
    assert not QgsSettings().contains("visada/engine")
    _point_at(user, Path(user.plan["python"]).with_name("visada"))
    assert user.bench.isVisible()
    user.click(SLOPE)
    user.wait()
    assert "Live viewshed" in user.groups()


def check_an_engine_of_another_version_is_explained(user):
    older = user.folder / "visada"
    code = "import visada; visada.__version__ = '0.0.9'; from visada.cli import main; main()"
    older.write_text(f'#!/bin/sh\nexec "{user.plan["python"]}" -c "{code}" "$@"\n')
    older.chmod(0o755)
    user.plugin.engine.stop()
    QgsSettings().setValue("visada/engine", str(older))
    user.place(SLOPE)
    user.wait()
    ((level, text),) = user.messages()
    assert level == Qgis.MessageLevel.Critical
    assert "is version 0.0.9, and the two must match" in text
    assert user.panel.set_up.isVisible()
    assert user.panel.set_up.status.text() == text
    assert user.plugin.engine.pid is None


def check_a_cancelled_set_up_leaves_nothing(user):
    page = _start_without_engine(user)
    with patch.dict(os.environ, no_proxy="*"):
        user.press(page.install_button)
        wait_until(_environment().exists)
        user.press(page.progress.cancel_button)
        user.wait()
    assert not _environment().exists()
    assert page.status.text() == "The set-up was cancelled."
    assert page.install_button.isEnabled()


def check_a_set_up_goes_through_qgiss_proxy_and_says_when_that_fails(user):
    page, settings = _start_without_engine(user), QgsSettings()
    port = settings.value("proxy/proxyPort")
    # The index is a server of ours too, under a name that the plugin does not exempt from the proxy.
    with recording_proxy() as (own, requests), patch.dict(os.environ, PIP_RETRIES="1", PIP_FIND_LINKS=""):
        os.environ |= {"PIP_INDEX_URL": f"https://127.1:{own}/simple", "PIP_CONFIG_FILE": os.devnull}
        for name in [name for name in os.environ if name.lower().endswith(("_proxy", "extra_index_url"))]:
            del os.environ[name]
        settings.setValue("proxy/proxyPort", own)
        try:
            user.press(page.install_button)
            user.wait()
        finally:
            settings.setValue("proxy/proxyPort", port)
    assert requests[0].startswith(f"CONNECT 127.1:{own}")
    assert "Settings > Options > Network" in page.status.text(), page.log.toPlainText()
    assert not _environment().exists()


def check_the_button_installs_a_working_engine(user):
    page, stages = _start_without_engine(user), {}
    page.runner.advanced.connect(stages.__setitem__)
    with patch.dict(os.environ, no_proxy="*"):  # QGIS's proxy here only records, and pip must get through
        user.press(page.install_button)
        user.wait()
    log = page.log.toPlainText()
    assert user.bench.isVisible(), log
    assert "Successfully installed" in log
    assert min(stages["Installing the engine"], stages["Preparing the engine"]) > 0.3
    assert importlib.util.find_spec("visada") is None
    user.place(SLOPE)
    user.wait()
    command = Path(f"/proc/{user.plugin.engine.pid}/cmdline").read_text()
    assert str(_environment()) in command
    user.visada("viewshed", "--site", "36.56,-84.19", "--radius", "10km", "-o", "expected.tif")
    assert cells(user.groups()["Live viewshed"]["Visibility"].source()) == cells(user.folder / "expected.tif")
    # The kernels were compiled by the set-up, so no first run has to.
    notices = []
    user.bench.runner.noticed.connect(notices.append)
    user.place((36.6, -84.25), "target")
    for tab in (
        ["Coverage"],
        ["Contours"],
        ["Sight and link", "Line of sight"],
        ["Sight and link", "Radio link"],
    ):
        user.choose(*tab)
        user.run()
    user.live.setChecked(False)
    for tab, texts in (
        (["Coverage"], {"model": "Longley-Rice (ITM)", "radius": "2"}),
        (["Viewshed", "Total viewshed"], {"within": "0.5", "radius": "1"}),
        (["Viewshed", "Panorama"], {"angular_resolution": "1"}),
        (["Viewshed", "Viewshed"], {"value": "Height of the site that shows", "height": "50", "radius": "2"}),
    ):
        user.choose(*tab)
        user.fill(**texts)
        user.run()
    user.points([("A", 30, SLOPE), ("B", 30, (36.6, -84.25))])
    user.choose("Sight and link", "Line of sight")
    user.press(user.bench.site.layer_button)
    user.run()
    user.press(user.bench.site.layer_button)
    user.choose("Viewshed")
    user.fill(value="What is visible")
    user.fill(air="stations=400:965:0,460:958:30", height="50", radius="25")
    assert user.run().answer.record["ducts"]
    assert notices == []
    user.plugin.engine.stop()
